using RadialOpf.Core.PowerFlow;
using RadialOpf.Server.Web.Parts;
using RadialOpf.Server.Web.Pictures;
using RadialOpf.Storage.Tables;
using RadialOpf.Studies.Analyses.TimeSeries;

namespace RadialOpf.Server.Web.Views;

/// <summary>One feeder's time series: its totals, its course, its controls and where it breaks limits.</summary>
public sealed class TimeSeriesView
{
    private const int MostRows = 20;

    internal TimeSeriesView(StudyView study, string feeder, IReadOnlyList<TimeSeriesRow> runs, FlowLayout layout)
    {
        IReadOnlyList<TRow> Read<TRow>(ResultTable<TRow> table) where TRow : class =>
            study.Results.Read(table, study.Choice.NameOf<TimeSeriesAnalysis>(), feeder);
        TimeSeriesAnalysis settings = study.Choice.SettingsOf<TimeSeriesAnalysis>()!;
        TimeSeriesRow last = runs[^1];
        string Run(bool withProject) => withProject ? $"With {Show.Number(settings.Kw)} kW at {settings.Bus}" : "As it is";
        Basis = $"{Show.Number(last.Steps)} steps of {last.StepSeconds:#,0.###} s, on the profile “{last.Profile}”. " +
            $"{last.Warnings}";
        Totals = Grid.Of(
            runs, MostRows,
            new GridColumn<TimeSeriesRow>("Run", row => Run(row.WithProject)),
            new GridColumn<TimeSeriesRow>("From the source", row => Show.Number(row.SourceKwh)).Number("kWh"),
            new GridColumn<TimeSeriesRow>("Losses", row => Show.Number(row.LossKwh)).Number("kWh"),
            new GridColumn<TimeSeriesRow>("Overvoltage", row => Show.Number(row.OvervoltageHours, 2)).Number("hours"),
            new GridColumn<TimeSeriesRow>("Undervoltage", row => Show.Number(row.UndervoltageHours, 2)).Number("hours"),
            new GridColumn<TimeSeriesRow>("Overload", row => Show.Number(row.OverloadHours, 2)).Number("hours"),
            new GridColumn<TimeSeriesRow>("Reverse flow", row => Show.Number(row.ReverseHours, 2)).Number("hours"),
            new GridColumn<TimeSeriesRow>("Curtailed", row => Show.Number(row.CurtailedKwh + (row.ProjectCurtailedKwh ?? 0)))
                .Number("kWh"),
            new GridColumn<TimeSeriesRow>("Taps", row => Show.Number(row.TapOperations)).Number(),
            new GridColumn<TimeSeriesRow>("Switchings", row => Show.Number(row.CapacitorOperations)).Number());
        Charts = [.. new TimeCharts(Read(TimeSeriesAnalysis.StepTable), last.StartHour).Draw(
            [.. layout.Nodes.Select(node => node.IsJudged
                ? node with { VMinPu = settings.VMinPu ?? node.VMinPu, VMaxPu = settings.VMaxPu ?? node.VMaxPu }
                : node)])];
        if (Read(TimeSeriesAnalysis.ControlTable) is [_, ..] controls)
        {
            Controls = Grid.Of(
                controls.OrderByDescending(row => row.Operations), MostRows,
                new GridColumn<TimeSeriesControlRow>("Control", row => row.Element),
                new GridColumn<TimeSeriesControlRow>("Run", row => Run(row.WithProject)),
                new GridColumn<TimeSeriesControlRow>("Operations", row => Show.Number(row.Operations)).Number());
        }
        if (Read(TimeSeriesAnalysis.ViolationTable).Where(row => row.WithProject == last.WithProject)
            .ToList() is [_, ..] violations)
        {
            Violations = Grid.Of(
                violations, MostRows,
                new GridColumn<TimeSeriesViolationRow>("At", row => PlaceNames.Of(layout).At(row.Limit, row.At)),
                new GridColumn<TimeSeriesViolationRow>("Limit", row => Show.Word(row.Limit)),
                new GridColumn<TimeSeriesViolationRow>("Broken for", row => Show.Number(row.Hours, 2)).Number("hours"),
                new GridColumn<TimeSeriesViolationRow>("Worst", row => row.Limit == Limit.Thermal
                    ? Show.Number(100 * row.Worst, 1, "%")
                    : Show.Number(row.Worst, 4, " pu")).Number());
            ViolationsTitle = last.WithProject ? "Broken limits, with the project" : "Broken limits";
        }
    }

    internal string Basis { get; }

    internal Grid Totals { get; }

    internal Chart[] Charts { get; }

    internal Grid? Controls { get; }

    internal Grid? Violations { get; }

    internal string ViolationsTitle { get; } = "";
}
