using System.Globalization;
using RadialOpf.Core;
using RadialOpf.Core.Connections;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Studies.Analyses.Hosting;

namespace RadialOpf.Cli.Output;

/// <summary>The answer to a what-if.</summary>
internal static class WhatIfReport
{
    public static void Print(Terminal terminal, WhatIfAnswer answer, PlaceNames places)
    {
        if (answer.Screen is { TightestBus: not null } screen)
        {
            string voltages = screen.BelowCeiling ? "within the ceiling" : "above the ceiling, which settles nothing";
            terminal.Line($"Linear screen: up to {screen.LinearVPu:0.0000} pu at bus {screen.TightestBus}, {voltages}.");
            terminal.Line(
                screen.ThreePhase ? "That is an estimate on the three phases, and no bound."
                : screen.C1Holds ? "Condition C1 holds with the project."
                : $"Condition C1 fails with the project, at line {screen.C1Line}.");
        }
        WhatIfFlow flow = answer.Flow;
        string when = answer.Hour is null ? "" : $" on {answer.Hour}";
        terminal.Line($"The AC power flow with the project{when}{(flow.Converged ? ":" : " has no solution.")}");
        string[][] rows =
        [
            ["Highest voltage, pu", $"{flow.VMaxPu:0.0000}", places.Node(flow.VMaxAt) ?? ""],
            ["Lowest voltage, pu", $"{flow.VMinPu:0.0000}", places.Node(flow.VMinAt) ?? ""],
            ["Voltage change at a trip, pu", $"{flow.VoltageChangePu:0.0000}", places.Node(flow.VoltageChangeAt) ?? ""],
            ["Highest loading, %", $"{flow.LoadingPct:0.0}", flow.LoadingAt ?? ""],
            ["Power from the source, kW", $"{flow.SourceKw:N1}", ""],
        ];
        terminal.Table(["Quantity", "Value", "At"], rows.Where(row => row[1] != ""));
        terminal.Table(["Criterion alone", "Allows kW", "Margin kW", "At", "Hour"], answer.Margins.Select(row => new[]
        {
            Spelling.Word(row.Criterion),
            row.Status == CriterionStatus.NotAssessed ? "not assessed" : Kw(row.HostingKw, row.Status),
            Kw(row.HostingKw - answer.Kw, row.Status), places.At(row.Criterion, row.At) ?? "", row.Hour ?? "",
        }));
        terminal.Table(["Remedy", "Verdict", "Largest kW", "Next limit", "At"], answer.Remedies.Select(remedy => new[]
        {
            remedy.Change, remedy.Allowed ? "passes" : "fails", HostingSummary.Kw(remedy.MaxKw), Spelling.Word(remedy.Limit),
            places.At(remedy.Limit, remedy.At) ?? "",
        }));
        if (answer.Flexible is { } flexible)
            Print(terminal, flexible);
        if (answer.Substation is { } substation)
        {
            terminal.Line(
                $"{Describe(substation)} The feeder alone takes {HostingSummary.Kw(answer.WithoutSubstationKw!.Value)} kW here.");
        }

        terminal.Line(answer.Verdict);
    }

    public static string Describe(SubstationState substation) =>
        $"The substation peaks at {substation.PeakKva:N0} kVA, and has {HostingSummary.Kw(substation.HeadroomKw)} kW left" +
        $"{(substation.HeadroomHour is { } hour ? $" on {hour}" : "")}.";

    private static string Kw(double? kw, CriterionStatus status) => kw is not { } value || !double.IsFinite(value) ? ""
        : $"{value:N1}{(status == CriterionStatus.Beyond ? " or more" : "")}";

    private static void Print(Terminal terminal, FlexibleConnection flexible)
    {
        terminal.Table(
            ["Limit kW", .. CultureInfo.InvariantCulture.DateTimeFormat.AbbreviatedMonthNames[..12]],
            Enumerable.Range(0, 24).Select(IReadOnlyList<string> (hour) =>
                [$"{hour:00}:00", .. flexible.Schedule.Select(month => $"{Math.Floor(month.LimitKw[hour]):N0}")]));
        terminal.Table(["Size kW", "Curtailed kWh", "Curtailed %", "Hours"], flexible.Curve.Where((_, step) => step % 2 == 0)
            .Select(point => new[] { $"{point.Kw:N1}", $"{point.CurtailedKwh:N0}", $"{point.CurtailedPct:0.00}",
                $"{point.CurtailedHours:N0}" }));
        terminal.Line(flexible.Describe());
    }
}
