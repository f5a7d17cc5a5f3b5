using System.Text.Json;
using RadialOpf.Core;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.TimeSeries;
using RadialOpf.Formats.Documents;

namespace RadialOpf.Cli.Output;

/// <summary>A time series on one feeder.</summary>
/// <param name="feeder">The feeder.</param>
/// <param name="clock">Names its times.</param>
/// <param name="runs">One, or one without a proposed project and then one with it.</param>
internal sealed class TimeSeriesReport(Feeder feeder, RunClock clock, TimeSeriesResult[] runs)
{
    private readonly PlaceNames places = new(feeder.IsThreePhase);

    private const int MostViolations = 10;

    private string[] Titles => runs.Length == 1 ? ["Over the run"] : ["Without the project", "With it"];

    public object ToJson() => new OrderedDictionary<string, object?>(
        [new("feeder", feeder.Name), .. Keys(runs[^1]), new("without_project", runs.Length > 1 ? Keys(runs[0]) : null)]);

    public void Print(Terminal terminal)
    {
        string At(string? place, double? hour) =>
            $"{(place is null ? "" : $" at {place}")}{(hour is { } time ? $" on {clock.Label(time)}" : "")}";
        static string? Any(double figure, string text) => figure > 0 ? text : null;
        (string Title, Func<TimeSeriesTotals, string?> Figure)[] lines =
        [
            ("Energy from the source", run => $"{run.SourceKwh:N1} kWh"),
            ("Losses", run => $"{run.LossKwh:N1} kWh"),
            ("Peak", run => run.PeakKw is null ? null : $"{run.PeakKw:N1} kW{At(null, run.PeakHour)}"),
            ("Lowest voltage",
                run => run.VMinPu is null ? null : $"{run.VMinPu:0.0000} pu{At(places.Node(run.VMinAt), run.VMinHour)}"),
            ("Highest voltage",
                run => run.VMaxPu is null ? null : $"{run.VMaxPu:0.0000} pu{At(places.Node(run.VMaxAt), run.VMaxHour)}"),
            ("Highest loading",
                run => run.LoadingPct is null ? null : $"{run.LoadingPct:N1}%{At(run.LoadingAt, run.LoadingHour)}"),
            ("Overvoltage", run => Any(run.OvervoltageHours, Hours(run.OvervoltageHours))),
            ("Undervoltage", run => Any(run.UndervoltageHours, Hours(run.UndervoltageHours))),
            ("Overload", run => Any(run.OverloadHours, Hours(run.OverloadHours))),
            ("Reverse flow", run =>
                Any(run.ReverseHours, $"{Hours(run.ReverseHours)}, {run.ReverseKwh:N1} kWh, up to {run.ReversePeakKw:N1} kW")),
            ("PV curtailed", run => Any(run.CurtailedKwh, $"{run.CurtailedKwh:N1} kWh")),
            ("The project",
                run => run.ProjectKwh is null ? null
                    : $"{run.ProjectKwh:N1} kWh, and {run.ProjectCurtailedKwh:N1} kWh curtailed"),
        ];
        terminal.Table(["Figure", .. Titles], lines.Where(line => runs.Any(run => line.Figure(run.Totals) is not null))
            .Select(IReadOnlyList<string> (line) => [line.Title, .. runs.Select(run => line.Figure(run.Totals) ?? "none")]));
        terminal.Table(
            ["Control", .. Titles.SelectMany(title => new[] { runs.Length == 1 ? "Operations" : title, "Ends at" })],
            runs[0].Controls.Select(IReadOnlyList<string> (control, k) =>
                [control.Element,
                    .. runs.SelectMany(run => new[] { $"{run.Controls[k].Operations:N0}", $"{Final(run.Controls[k])}" })]));
        terminal.Table(["Battery", "Discharged kWh", "Charged kWh", "Ends at kWh"], runs[^1].Storage.Select(battery =>
            new[] { battery.Element, $"{battery.DischargedKwh:N1}", $"{battery.ChargedKwh:N1}", $"{battery.Kwh:N1}" }));
        IReadOnlyList<ViolationHistory> violations = runs[^1].Violations;
        terminal.Table(
            [runs.Length > 1 ? "Violation with the project" : "Violation", "At", "Hours", "Worst", "On"],
            violations.GroupBy(each => each.Limit).SelectMany(alike => alike.Take(MostViolations / 2)).Select(each => new[]
            {
                Spelling.Word(each.Limit), places.At(each.Limit, each.At), $"{each.Hours:#,0.###}",
                each.Limit == Limit.Thermal ? $"{100 * each.Worst:N1}%" : $"{each.Worst:0.0000} pu", clock.Label(each.WorstHour),
            }));
        TimeSeriesTotals totals = runs[^1].Totals;
        terminal.Line(
            $"{feeder.Name}: {totals.Steps:N0} steps of {totals.StepSeconds:#,0.###} s from {clock.Label(totals.StartHour)}, " +
            "on profile " +
            $"'{totals.Profile}'{(feeder.IsThreePhase ? $" with {Spelling.Word(totals.ControlMode)} controls" : "")}. " +
            (violations.Count == 0 ? "No limit is broken."
                : $"Limits are broken at {violations.Count:N0} place(s); --json lists them all."));
    }

    private static string Hours(double hours) => hours < 1 ? $"{60 * hours:0.#} min" : $"{hours:#,0.##} h";

    private static object Final(ControlHistory control) =>
        control.IsRegulator ? control.Position : control.Position > 0 ? "closed" : "open";

    /// <summary>Without its class, as OpenDSS names a control's element.</summary>
    private static string Bare(string element) => element[(element.IndexOf('.', StringComparison.Ordinal) + 1)..];

    private OrderedDictionary<string, object?> Keys(TimeSeriesResult run) => new(
        JsonSerializer.SerializeToElement(run.Totals, DocumentWriter.ResultOptions).EnumerateObject()
            .Select(figure => KeyValuePair.Create(figure.Name, (object?)figure.Value)))
    {
        ["controls"] = run.Controls.Select(each => new
        {
            Name = Bare(each.Element),
            each.Element,
            Kind = each.IsRegulator ? "regulator" : "capacitor",
            each.Operations,
            Final = Final(each),
            each.Position,
        }),
        ["storage"] = run.Storage.Select(
            each => new { Name = Bare(each.Element), each.Element, each.Kwh, each.DischargedKwh, each.ChargedKwh }),
        ["violations"] = run.Violations,
        ["series"] = run.Series,
        ["warnings"] = feeder.Warnings.Concat(run.Warnings),
    };
}
