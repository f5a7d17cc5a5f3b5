using RadialOpf.Core;
using RadialOpf.Core.Inspection;

namespace RadialOpf.Cli.Output;

/// <summary>What <c>inspect</c> prints for a feeder or a fleet.</summary>
internal static class InspectReport
{
    private const int MostDetailed = 20, FindingsEach = 3;

    public static void Print(Terminal terminal, FeederInspection feeder)
    {
        string length = feeder.LongestPathKm is { } km
            ? $", {km:0.##} km ({Server.Web.Show.Distance(km, inMiles: true):0.##} miles) to the furthest bus"
            : "";
        terminal.Line($"{feeder.Name}: {(feeder.ThreePhase ? "three-phase" : "balanced")}, " +
            $"{string.Join(" / ", feeder.BaseKv)} kV{length}.");
        terminal.Line($"Buses: {feeder.Buses:N0} supplied, {feeder.UnsuppliedBuses.Count:N0} unsupplied. " +
            $"Sources: {feeder.Sources}. Closed branches: {feeder.Branches:N0}, of which transformers: " +
            $"{feeder.Transformers:N0}.");
        terminal.Table(["device", "count", "kW", "kvar"], feeder.Devices.Select(total =>
            new[] { Spelling.Word(total.Kind), $"{total.Count:N0}", $"{total.Kw:N1}", $"{total.Kvar:N1}" }));
        if (feeder.Flow is { } flow)
        {
            string loading = flow.MaxLoadingPct is { } most ? $", loading up to {most:0.#}%" : "";
            terminal.Line($"At nameplate: import {flow.SourceKw:N1} kW, loss {flow.LossKw:N1} kW, " +
                $"voltage {flow.VMinPu:0.0000} to {flow.VMaxPu:0.0000} pu{loading}.");
        }
        if (feeder.Voltages is { } voltages)
            Print(terminal, voltages);
        if (feeder.Findings.Count == 0)
            terminal.Line("Nothing looks wrong.");
        foreach (var alike in feeder.Findings.GroupBy(finding => finding.Severity))
        {
            terminal.Line(alike.Key switch { Severity.Error => "\nErrors:", Severity.Warning => "\nTo check:", _ => "\nNotes:" });
            foreach (Finding finding in alike)
                terminal.Line(Bullet(finding));
        }
    }

    public static void Print(Terminal terminal, FleetInspection fleet)
    {
        int unreadable = fleet.Feeders.Count(entry => entry.Inspection is null);
        terminal.Line($"{fleet.Feeders.Count:N0} feeders: {unreadable:N0} unreadable, " +
            $"{fleet.Feeders.Count(entry => entry.Errors > 0):N0} with errors, " +
            $"{fleet.Feeders.Count(entry => entry is { Errors: 0, Warnings: > 0 }):N0} with only things to check.");
        terminal.Table(["rank", "feeder", "buses", "errors", "to check", "notes", "kinds"], fleet.Feeders.Select((entry, place) =>
            entry.Inspection is not { } feeder ? [$"{place + 1}", entry.Path, "", "", "", "", "unreadable"] : new[]
            {
                $"{place + 1}", entry.Path, $"{feeder.Buses:N0}", $"{entry.Errors}", $"{entry.Warnings}", $"{entry.Notes}",
                string.Join(", ", feeder.Findings.Select(finding => Spelling.Word(finding.Kind)).Distinct()),
            }));
        foreach (FleetEntry entry in fleet.Feeders.Take(unreadable))
        {
            terminal.Line(
                $"{entry.Path} cannot be read:\n- {entry.Unreadable!.Replace("\n", "\n- ", StringComparison.Ordinal)}\n");
        }
        foreach (FleetEntry entry in fleet.Feeders.Where(entry => entry.Errors > 0).Take(MostDetailed))
        {
            terminal.Line($"{entry.Path}:");
            terminal.Line(
                string.Join('\n', entry.Inspection!.Findings.Take(Math.Min(entry.Errors, FindingsEach)).Select(Bullet)) + "\n");
        }
        if (fleet.PassedOver.Count > 0)
        {
            terminal.Line(
                $"Passed over, as they are no feeders: {Finding.Some([.. fleet.PassedOver.Select(file => file.Path)])}.");
        }
        terminal.Line("Inspect one feeder, or add --json, for all its findings.");
    }

    private static void Print(Terminal terminal, VoltageComparison voltages)
    {
        static string Signed(double pu) => $"{pu:0.00000;-0.00000;0.00000}";
        terminal.Line(
            $"\nCompared {voltages.Compared:N0} voltages, read as {Spelling.Word(voltages.Unit)}: they differ by up to " +
            $"{voltages.MaxDifferencePu:0.00000} pu, and by {voltages.MeanDifferencePu:0.00000} on average. " +
            $"{voltages.BeyondTolerance:N0} differ by over {voltages.TolerancePu:G4} pu.");
        if (voltages.BeyondTolerance > 0)
        {
            terminal.Table(["bus", "phase", "ours pu", "theirs pu", "difference"], voltages.Worst.Select(row =>
                new[] { row.Bus, row.Phase ?? "", $"{row.VPu:0.00000}", $"{row.TheirVPu:0.00000}", Signed(row.DifferencePu) }));
            terminal.Line("Where the differences start:");
            terminal.Table(["bus", "phase", "branch", "step pu", "voltages", "check"], voltages.Starts.Select(start =>
                new[] { start.Bus, start.Phase ?? "", start.Branch ?? "", Signed(start.StepPu), $"{start.Beyond:N0}",
                    start.Check }));
        }
        if (voltages.NotInTable.Count > 0)
            terminal.Line($"Buses that the table lacks: {Finding.Some(voltages.NotInTable)}.");
    }

    private static string Bullet(Finding finding) => $"- {Spelling.Word(finding.Kind)}: {finding.Message}";
}
