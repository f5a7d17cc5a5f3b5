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
        if (!Directory.Exists(named))
            return Task.FromResult(InspectOne(named, parsed));
        FoundFeeders found = FeederFinder.Under(named);
        return Task.FromResult(found.Feeders switch
        {
            [] => InspectOne(named, parsed),
            var all when all.Any(each => Path.GetRelativePath(named, each) == ".") && FeederFinder.HasTable(named) =>
                InspectOne(named, parsed),
            [var only] => InspectOne(Path.Join(named, Path.GetRelativePath(named, only)), parsed),
            _ => InspectFleet(named, found, parsed),
        });
    }

    private int InspectOne(string named, ParseResult parsed)
    {
        Feeder feeder = FeederFile.Read(named);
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

    private int InspectFleet(string folder, FoundFeeders found, ParseResult parsed)
    {
        if (parsed.GetValue(voltages) is not null)
        {
            throw new InputException($"--voltages is for one feeder, and this folder holds {found.Feeders.Length:N0}. Name one.",
                file: folder);
        }
        string Relative(string full) => Path.GetRelativePath(folder, full).Replace('\\', '/');
        FleetInspection fleet = FleetInspection.Of(
            [.. found.Feeders.Select(Relative)], each => FeederFile.Read(Path.Join(folder, each)), threads(parsed)) with
        {
            PassedOver = [.. found.PassedOver.Select(other => new PassedOverFile(Relative(other.Path), other.Reason))],
        };
        if (WantsJson(parsed))
            Terminal.Json(fleet);
        else
            InspectReport.Print(Terminal, fleet);
        if (fleet.Feeders.Any(entry => entry.Inspection is not null))
            return ExitCode.Done;
        throw new InputException("None of the folder's feeders can be read. Repair the causes that are listed.", file: folder);
    }
}
