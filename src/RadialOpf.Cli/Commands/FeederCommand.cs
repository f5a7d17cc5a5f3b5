using System.CommandLine;
using RadialOpf.Cli.Output;
using RadialOpf.Core;
using RadialOpf.Core.Network;
using RadialOpf.Core.Opf;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Formats;
using RadialOpf.Studies.Analyses;
using RadialOpf.Studies.Analyses.Connections;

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

    /// <summary>When the feeder's file was last written; null for a built-in one.</summary>
    protected DateTime? WrittenAt(ParseResult parsed) =>
        Path.Exists(parsed.GetRequiredValue(path)) ? File.GetLastWriteTime(parsed.GetRequiredValue(path)) : null;

    /// <summary>Declares the queue and perhaps the substation, and returns what reads them.</summary>
    protected Func<ParseResult, Feeder, Connections> ConnectionOptions(string queueMeans, bool withSubstation)
    {
        Option<string?> queue = Text("--queue", $"A table of projects, with the columns project, bus and kw. {queueMeans}");
        Option<string?> name = Text("--feeder-name", "What the queue calls this feeder. [default: its name in its file]");
        Option<double?>? rating =
            withSubstation ? Number("--substation-kva", "The rating of the transformer that feeds it.") : null;
        Option<double?>? reverse =
            withSubstation ? Number("--substation-reverse-kw", "The most that may flow back through that.") : null;
        Option<string?>? others =
            withSubstation ? Text("--substation-feeders", "The files of the feeders that share it, with commas between.") : null;
        return (parsed, feeder) =>
        {
            T? Value<T>(Option<T?>? option) => option is null ? default : parsed.GetValue(option);
            NamedFeeder[] members =
            [
                new(parsed.GetValue(name) ?? feeder.Name, feeder),
                .. (Value(others) ?? "").Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
                    .Select(FeederFile.Read).Select(other => new NamedFeeder(other.Name, other)),
            ];
            SubstationEntry? substation = members.Length == 1 && (Value(rating) ?? Value(reverse)) is null ? null
                : new()
                {
                    Name = Core.Connections.SubstationLoad.Unnamed,
                    RatingKva = Value(rating),
                    MaxReverseKw = Value(reverse)
                };
            substation?.Validate();
            if (parsed.GetValue(queue) is not { } file)
                return new(members, null, substation);
            return members.DistinctBy(each => each.Name).Count() == members.Length
                ? new(members, Connections.ReadQueue(file, [.. members.Select(each => each.Name)], Terminal), substation)
                : throw new InputException("Two feeders of the substation have one name, so the queue cannot tell them apart.");
        };
    }

    /// <summary>Declares which model is solved and how it is run, and returns what reads that.</summary>
    protected Func<ParseResult, (NetworkModel? Network, bool Controls, JudgedPart Judge)> NetworkOptions(string networkByDefault)
    {
        var network = Choice<NetworkModel>("--network", "Every conductor, or the paper's balanced reduction.", networkByDefault);
        var controls = Choice<OnOrOff>("--controls", "Whether a three-phase feeder's regulators and switched capacitors act.");
        var judge = Choice<JudgedPart>("--judge", "Whose limits count. A low-voltage network with a project on it always does.");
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
