using System.CommandLine;
using RadialOpf.Cli.Output;
using RadialOpf.Core.Network;
using RadialOpf.Core.Opf;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Formats;

namespace RadialOpf.Cli.Commands;

/// <summary>A command on one feeder. It starts no silo.</summary>
internal abstract class FeederCommand : CliCommand
{
    private readonly Argument<string> path;

    protected FeederCommand(string name, string description, Terminal terminal) : base(name, description, terminal) =>
        path = Positional("FEEDER", "A feeder file in any supported format, or builtin:NAME.");

    /// <summary>Returns the exit code.</summary>
    protected abstract int Run(Feeder feeder, ParseResult parsed);

    protected sealed override Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        Feeder feeder = FeederFile.Read(parsed.GetRequiredValue(path));
        Terminal.Warn(feeder.Warnings);
        return Task.FromResult(Run(feeder, parsed));
    }

    /// <summary>Declares the three scales, and returns what reads them.</summary>
    protected Func<ParseResult, Scales> ScaleOptions()
    {
        Option<double?> load = Number("--load-scale", "The factor on every load. [default: 1]");
        Option<double?> pv = Number("--pv-scale", "The factor on every PV plant. [default: 1]");
        Option<double?> capacitor = Number("--cap-scale", "The factor on every capacitor. [default: 1]");
        return parsed => new Scales
        {
            Load = parsed.GetValue(load) ?? 1,
            Pv = parsed.GetValue(pv) ?? 1,
            Capacitor = parsed.GetValue(capacitor) ?? 1,
        };
    }

    /// <summary>Declares which model is solved and how it is run, and returns what reads that.</summary>
    protected Func<ParseResult, (NetworkModel? Network, bool Controls, JudgedPart Judge)> NetworkOptions(string networkByDefault)
    {
        var network = Choice<NetworkModel>("--network", "Every conductor, or the paper's balanced reduction.", networkByDefault);
        var controls = Choice<OnOrOff>("--controls", "Whether a three-phase feeder's regulators and switched capacitors act.");
        var judge = Choice<JudgedPart>("--judge", "Whose limits count. A low-voltage network with a unit on it always does.");
        return parsed => (Given(parsed, network), parsed.GetValue(controls) == OnOrOff.On, parsed.GetValue(judge));
    }

    /// <summary>The feeder in the paper's model, saying so if that is an approximation.</summary>
    protected BalancedFeeder Balanced(Feeder feeder)
    {
        BalancedFeeder balanced = feeder.ToBalanced();
        if (feeder.IsThreePhase)
        {
            Terminal.Warn(
            [
                "This is a three-phase feeder, so its balanced equivalent is used.", .. balanced.Warnings.Except(feeder.Warnings),
            ]);
        }
        return balanced;
    }
}
