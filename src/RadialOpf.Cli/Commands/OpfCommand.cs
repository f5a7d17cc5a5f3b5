using System.CommandLine;
using System.Text.Json;
using System.Text.Json.Nodes;
using RadialOpf.Cli.Output;
using RadialOpf.Core;
using RadialOpf.Core.Network;
using RadialOpf.Core.Opf;
using RadialOpf.Formats.Documents;

namespace RadialOpf.Cli.Commands;

internal sealed class OpfCommand : RelaxationCommand
{
    private readonly Option<CapacitorMode> capacitors;
    private readonly Option<int> nodeLimit;
    private readonly Option<bool> prices;

    public OpfCommand(Terminal terminal)
        : base("opf", "Find globally optimal set points, with the evidence that they are.", terminal)
    {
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
        OpfOptions options =
            ReadOptions(parsed) with { Capacitors = parsed.GetValue(capacitors), NodeLimit = parsed.GetValue(nodeLimit) };
        OpfResult result = OptimalPowerFlow.Solve(feeder, options);
        Terminal.Warn([.. feeder.ToBalanced().Warnings.Except(feeder.Warnings), .. result.Warnings]);
        if (WantsJson(parsed))
        {
            JsonObject json = JsonSerializer.SerializeToNode(result, DocumentWriter.ResultOptions)!.AsObject();
            json.Insert(0, "feeder", feeder.Name);
            json.Insert(1, "model", Spelling.Word(options.Model));
            json.Insert(2, "balanced_equivalent", feeder.IsThreePhase);
            Terminal.Json(json);
        }
        else
        {
            OpfReport.Print(Terminal, feeder, result, parsed.GetValue(prices));
        }
        return result.Exact ? ExitCode.Done : ExitCode.NoValidAnswer;
    }
}
