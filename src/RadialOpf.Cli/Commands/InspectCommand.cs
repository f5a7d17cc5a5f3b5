using System.CommandLine;
using RadialOpf.Cli.Output;
using RadialOpf.Core;
using RadialOpf.Core.Inspection;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Formats;
using RadialOpf.Formats.Finding;
using RadialOpf.Formats.Voltages;

namespace RadialOpf.Cli.Commands;

internal sealed class InspectCommand : CliCommand
{
    private const double DefaultTolerancePu = 0.002;
    private readonly Argument<string> path;
    private readonly Option<string?> voltages;
    private readonly Option<double?> tolerance;
    private readonly Option<OnOrOff> controls;
    private readonly Func<ParseResult, int> threads;

    public InspectCommand(Terminal terminal)
        : base("inspect", "Summarise a feeder and warn of what looks wrong, or rank a folder of feeders.", terminal)
    {
        path = Positional("FEEDER", "A feeder file in any supported format, builtin:NAME, or a folder of feeders.");
        voltages = Text("--voltages", "A table of voltages from another tool, to compare with the power flow.");
        tolerance = Number("--tolerance-pu", $"With --voltages, the difference that counts. [default: {DefaultTolerancePu}]");
        controls = Choice<OnOrOff>("--controls", "With --voltages, whether regulators and switched capacitors act.");
        threads = ThreadsOption();
    }

    protected override Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        string named = parsed.GetRequiredValue(path);
        if (parsed.GetValue(voltages) is null && (parsed.GetValue(tolerance) is not null || Given(parsed, controls) is not null))
        {
            throw new InputException(
                "--tolerance-pu and --controls apply to a comparison. Add --voltages FILE, or leave them out.");
        }
        bool isFolder = Directory.Exists(named);
        FoundFeeders found = isFolder ? FeederFinder.Under(named) : new FoundFeeders([named], []);
        if (isFolder && found.Feeders.Any(each => Path.GetRelativePath(named, each) == ".") && FeederFinder.HasTable(named))
            return Task.FromResult(InspectOne(FeederFile.Read(named), parsed));
        string Relative(string full) => isFolder ? Path.GetRelativePath(named, full).Replace('\\', '/') : full;
        (string Path, Func<Feeder> Read)[] feeders = [.. found.Feeders.SelectMany(file =>
            FeedersIn(isFolder ? Path.Join(named, Relative(file)) : named, Relative(file)))];
        return Task.FromResult(feeders.Length <= 1
            ? InspectOne(feeders is [var only] ? only.Read() : FeederFile.Read(named), parsed)
            : InspectFleet(named, feeders,
                found.PassedOver.Select(other => new PassedOverFile(Relative(other.Path), other.Reason)), parsed));
    }

    private static IEnumerable<(string Path, Func<Feeder> Read)> FeedersIn(string file, string label)
    {
        if (SharedFile.List(file) is not { Parts.Count: > 1 } shared)
            return [(label, () => FeederFile.Read(file))];
        Feeder Read(FeederPart part)
        {
            try
            {
                shared.Open(null);
                return shared.Read(part);
            }
            finally
            {
                shared.Release();
            }
        }
        return shared.Parts.Select(part => (shared.Label(label, part), (Func<Feeder>)(() => Read(part))));
    }

    private int InspectOne(Feeder feeder, ParseResult parsed)
    {
        Terminal.Warn(feeder.Warnings);
        FeederInspection inspection = FeederInspector.Inspect(feeder);
        VoltageComparison? comparison = parsed.GetValue(voltages) is { } table ? Compare(feeder, table, parsed) : null;
        if (comparison is not null)
        {
            inspection = inspection with
            {
                Voltages = comparison,
                Findings = [.. inspection.Findings.Concat(comparison.Findings()).OrderBy(finding => finding.Severity)],
            };
        }
        if (WantsJson(parsed))
            Terminal.Json(inspection);
        else
            InspectReport.Print(Terminal, inspection);
        return comparison is null && parsed.GetValue(voltages) is not null ? ExitCode.NoValidAnswer : ExitCode.Done;
    }

    private VoltageComparison? Compare(Feeder feeder, string table, ParseResult parsed)
    {
        double tolerancePu = parsed.GetValue(tolerance) ?? DefaultTolerancePu;
        if (tolerancePu is <= 0 or >= 1)
        {
            throw new InputException(
                $"--tolerance-pu is {tolerancePu}. Give a value between 0 and 1, such as {DefaultTolerancePu}.");
        }
        var warnings = new List<string>();
        VoltageReadings readings = VoltageTable.Read(table, warnings);
        Terminal.Warn(warnings);
        FlowResult flow = FlowSolver.Solve(feeder, controls: parsed.GetValue(controls) == OnOrOff.On);
        if (flow.Converged)
            return InputException.InFile(table, () => VoltageComparer.Compare(feeder, flow, readings, tolerancePu));
        Terminal.Fail("The power flow has no solution, so there are no voltages to compare. Repair the findings first.");
        return null;
    }

    private int InspectFleet(
        string named, (string Path, Func<Feeder> Read)[] feeders, IEnumerable<PassedOverFile> passedOver, ParseResult parsed)
    {
        if (parsed.GetValue(voltages) is not null)
        {
            throw new InputException(
                $"--voltages is for one feeder, and this holds {feeders.Length:N0}. Name one, such as {feeders[0].Path}.",
                file: named);
        }
        FleetInspection fleet = FleetInspection.Of(feeders, threads(parsed)) with { PassedOver = [.. passedOver] };
        if (WantsJson(parsed))
            Terminal.Json(fleet);
        else
            InspectReport.Print(Terminal, fleet);
        if (fleet.Feeders.Any(entry => entry.Inspection is not null))
            return ExitCode.Done;
        throw new InputException("None of its feeders can be read. Repair the causes that are listed.", file: named);
    }
}
