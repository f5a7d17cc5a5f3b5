using System.CommandLine;
using RadialOpf.Cli.Output;
using RadialOpf.Core.Opf;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Cli.Commands;

/// <summary>A command on one feeder's optimal power flow problem.</summary>
internal abstract class RelaxationCommand : FeederCommand
{
    private readonly Option<OpfModel> model;
    private readonly Option<OpfObjective> objective;
    private readonly Option<double?> vMin, vMax, epsilon;
    private readonly Option<OnOrOff> ratings;
    private readonly Func<ParseResult, Scales> scales;

    protected RelaxationCommand(string name, string description, Terminal terminal) : base(name, description, terminal)
    {
        model = Choice<OpfModel>(
            "--model", "Whether the balanced network's ceiling is on the linear voltage, the real one, or that less epsilon.");
        objective = Choice<OpfObjective>("--objective", "What to minimise.");
        scales = ScaleOptions();
        vMin = Number("--v-min", "A voltage floor in pu, in place of the feeder's own.");
        vMax = Number("--v-max", "A voltage ceiling in pu, in place of the feeder's own.");
        ratings = Choice<OnOrOff>("--ratings", "Whether lines and transformers must stay within their ratings.");
        epsilon = Number("--epsilon", "What opf-epsilon takes off the squared ceiling. [default: the sampled modification gap]");
    }

    protected OpfOptions ReadOptions(ParseResult parsed) =>
        Given(parsed, model) is { } given ? ReadLimits(parsed) with { Model = given } : ReadLimits(parsed);

    private OpfOptions ReadLimits(ParseResult parsed) => new()
    {
        Objective = parsed.GetValue(objective),
        Scales = scales(parsed),
        VMinPu = parsed.GetValue(vMin),
        VMaxPu = parsed.GetValue(vMax),
        Ratings = parsed.GetValue(ratings) == OnOrOff.On,
        Epsilon = parsed.GetValue(epsilon),
    };
}
