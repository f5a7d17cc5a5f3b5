using RadialOpf.Core.Connections;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Server.Web.Parts;
using RadialOpf.Server.Web.Pictures;
using RadialOpf.Studies.Analyses.Connections;
using RadialOpf.Studies.Analyses.Hosting;

namespace RadialOpf.Server.Web.Views;

/// <summary>The tables and the chart of applications.</summary>
internal static class ConnectionGrids
{
    private const int MostProjects = 500;

    /// <param name="places">Those of the feeder.</param>
    /// <param name="rows">Each criterion's own limit.</param>
    /// <param name="askedKw">A size to give the margins for.</param>
    public static Grid Criteria(PlaceNames places, IReadOnlyList<HostingCriterionRow> rows, double? askedKw = null)
    {
        static string AtLeast(HostingCriterionRow row, string figure) =>
            row.Status == CriterionStatus.Beyond && row.HostingKw < double.PositiveInfinity ? $"at least {figure}" : figure;
        return Grid.Of(
            rows, Math.Max(1, rows.Count),
            new GridColumn<HostingCriterionRow>("Criterion", row => Show.Word(row.Criterion)),
            new GridColumn<HostingCriterionRow>("Capacity", row =>
                row.Status == CriterionStatus.NotAssessed ? "not assessed" : AtLeast(row, Show.Capacity(row.HostingKw)))
                    .Number("kW"),
            askedKw is not { } kw ? null : new GridColumn<HostingCriterionRow>("Margin", row => new Cell(
                row.HostingKw >= kw ? AtLeast(row, Show.Capacity(row.HostingKw - kw))
                    : row.Status == CriterionStatus.Limits ? $"−{Show.Number(kw - row.HostingKw, 1)}"
                    : row.Status == CriterionStatus.Beyond ? "not known" : Show.Missing,
                IsTrouble: row.Status == CriterionStatus.Limits && row.HostingKw < kw)).Number("kW"),
            new GridColumn<HostingCriterionRow>("Where", row => places.At(row.Criterion, row.At)),
            new GridColumn<HostingCriterionRow>("When", row => row.Hour is null ? null : Show.Hour(row.Hour)));
    }

    public static Grid Remedies(PlaceNames places, IReadOnlyList<SiteRemedy> remedies) => Grid.Of(
        remedies, Math.Max(1, remedies.Count),
        new GridColumn<SiteRemedy>("With", row => row.Change),
        new GridColumn<SiteRemedy>("Verdict", row => row.Allowed ? "passes" : "fails"),
        new GridColumn<SiteRemedy>("Capacity", row => Show.Capacity(row.MaxKw)).Number("kW"),
        new GridColumn<SiteRemedy>("Next limit", row => Show.Word(row.Limit)),
        new GridColumn<SiteRemedy>("Where", row => places.At(row.Limit, row.At)));

    public static Grid Verdicts(StudyView study, string feeder, PlaceNames places, IReadOnlyList<QueueRow> rows) => Grid.Of(
        rows, MostProjects,
        new GridColumn<QueueRow>("Project",
            row => new Cell(row.Project, study.Page("/filing")?.With("feeder", feeder).With("position", row.Position))),
        new GridColumn<QueueRow>("Bus", row => new Cell(row.Bus, study.BusLink(feeder, row.Bus))),
        new GridColumn<QueueRow>("Kind", row => Show.Kind(row.Kind)),
        new GridColumn<QueueRow>("Size", row => $"{row.Kw:#,0.#}").Number("kW"),
        new GridColumn<QueueRow>("Verdict", row => new Cell(row.Allowed ? "passes" : "fails", IsTrouble: !row.Allowed)),
        new GridColumn<QueueRow>("Largest", row => Show.Capacity(row.MaxKw)).Number("kW"),
        new GridColumn<QueueRow>("Limit", row => Show.Word(row.Limit)),
        new GridColumn<QueueRow>("Where", row => places.At(row.Limit, row.At)),
        new GridColumn<QueueRow>("When", row => row.Hour is null ? null : Show.Hour(row.Hour)));

    public static Grid Projects(IReadOnlyList<Project> projects) => Grid.Of(
        projects, MostProjects,
        new GridColumn<Project>("Project", row => row.Name), new GridColumn<Project>("Bus", row => row.Bus),
        new GridColumn<Project>("Kind", row => Show.Kind(row.Kind)),
        new GridColumn<Project>("Size", row => $"{row.Kw:#,0.#}").Number("kW"),
        new GridColumn<Project>("Status", row => row.Status), new GridColumn<Project>("Date", row => row.Date));

    public static Grid Substations(StudyView study, IEnumerable<SubstationRow> rows) => Grid.Of(
        rows.GroupBy(row => row.Substation, (_, own) => own.MinBy(row => row.HeadroomKw)!).OrderBy(row => row.HeadroomKw),
        MostProjects,
        new GridColumn<SubstationRow>("Substation", row =>
            new Cell(row.Substation, study.Page()?.With("tag", SubstationEntry.Tag).With("value", row.Substation))),
        new GridColumn<SubstationRow>("Rating", row => Show.Number(row.RatingKva)).Number("kVA"),
        new GridColumn<SubstationRow>("Peak", row => new Cell(Show.Number(row.PeakKva), IsTrouble: row.PeakKva > row.RatingKva))
            .Number("kVA"),
        new GridColumn<SubstationRow>("Reverse limit", row => Show.Number(row.MaxReverseKw)).Number("kW"),
        new GridColumn<SubstationRow>(
            "Least supplied", row => new Cell(Show.Number(row.LeastKw), IsTrouble: -row.LeastKw > row.MaxReverseKw)).Number("kW"),
        new GridColumn<SubstationRow>("Headroom", row => new Cell(Show.Capacity(row.HeadroomKw), IsTrouble: row.HeadroomKw < 1))
            .Number("kW"),
        new GridColumn<SubstationRow>("When", row => row.HeadroomHour is null ? null : Show.Hour(row.HeadroomHour)));

    /// <summary>Only the hours of the day in which some month has a limit below the size.</summary>
    public static Grid Schedule(FlexibleConnection flexible, double kw) => Grid.Of(
        Enumerable.Range(0, 24).Where(hour => flexible.Schedule.Any(month => month.LimitKw[hour] < kw)), 24,
        flexible.Schedule.Select(month => new GridColumn<int>(Show.Month(month.Month), hour =>
            month.LimitKw[hour] < kw ? Show.Capacity(month.LimitKw[hour]) : "full").Number())
            .Prepend(new GridColumn<int>("From", hour => $"{hour:00}:00")));

    public static Chart Curve(FlexibleConnection flexible, double kw)
    {
        var chart = new Chart(
            "Curtailment against size", "The share of a year's energy that is lost by following each hour's capacity.",
            new Axis("Size (kW)", [kw, .. flexible.Curve.Select(point => point.Kw)]),
            new Axis("Curtailed (%)", [0, .. flexible.Curve.Select(point => point.CurtailedPct)]));
        chart.AddLines("colour-1", "Curtailed", flexible.Curve.Select(point => (point.Kw, point.CurtailedPct)));
        chart.AddMark("margin", kw, "This size");
        return chart;
    }
}
