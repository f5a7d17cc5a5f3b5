using System.CommandLine;
using System.Text.Json;
using System.Text.Json.Nodes;
using RadialOpf.Cli.Output;
using RadialOpf.Core;
using RadialOpf.Core.Network;
using RadialOpf.Core.Opf;
using RadialOpf.Core.Opf.Unbalanced.Bound;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Formats.Documents;

namespace RadialOpf.Cli.Commands;

internal sealed class OpfCommand : RelaxationCommand
{
    private readonly Option<CapacitorMode> capacitors;
    private readonly Option<int> nodeLimit;
    private readonly Option<bool> prices;
    private readonly Option<OnOrOff> bound;
    private readonly Func<ParseResult, (NetworkModel? Network, bool Controls, JudgedPart Judge)> network;

    public OpfCommand(Terminal terminal)
        : base("opf", "Find set points that meet every limit, and how near to the best they are.", terminal)
    {
        network = NetworkOptions("the feeder's own, or balanced with --model");
        bound = Choice<OnOrOff>(
            "--bound", "Whether to bound a three-phase dispatch from below.",
            $"on, up to {PhaseBound.MostLegsByDefault:N0} legs of loads and devices");
        capacitors = Choice<CapacitorMode>("--capacitors", "Whether a capacitor may take any output, or is on or off.");
        nodeLimit = Declare(new Option<int>("--node-limit")
        {
            Description = "The most relaxations that the search over switched capacitors may solve.",
            DefaultValueFactory = _ => new OpfOptions().NodeLimit,
        });
        prices = Flag("--prices", "Show every bus's voltage and nodal prices, which --json always gives.");
    }

    protected override int Run(Feeder feeder, ParseResult parsed)
    {
        OpfOptions options = ReadOptions(parsed) with
        {
            Capacitors = parsed.GetValue(capacitors),
            NodeLimit = parsed.GetValue(nodeLimit),
            Network = network(parsed).Network,
            Controls = network(parsed).Controls,
            Judge = network(parsed).Judge,
            Bound = Given(parsed, bound) is { } given ? given == OnOrOff.On : null,
        };
        bool onThreePhases = options.UsesThreePhases(feeder.IsThreePhase);
        OpfResult result = OptimalPowerFlow.Solve(feeder, options);
        Terminal.Warn([.. onThreePhases ? [] : feeder.ToBalanced().Warnings.Except(feeder.Warnings), .. result.Warnings]);
        if (WantsJson(parsed))
        {
            JsonObject json = JsonSerializer.SerializeToNode(result, DocumentWriter.ResultOptions)!.AsObject();
            json.Insert(0, "feeder", feeder.Name);
            json.Insert(1, "model", onThreePhases || !feeder.HasPaperModel ? "sequential" : Spelling.Word(options.Model));
            json.Insert(2, "balanced_equivalent", options.UsesEquivalentOf(feeder));
            json.Insert(3, "network", Spelling.Word(onThreePhases ? NetworkModel.ThreePhase : NetworkModel.Balanced));
            Terminal.Json(json);
        }
        else
        {
            OpfReport.Print(Terminal, feeder, result, parsed.GetValue(prices));
        }
        return result.Status is OpfStatus.Optimal or OpfStatus.Feasible ? ExitCode.Done : ExitCode.NoValidAnswer;
    }
}
