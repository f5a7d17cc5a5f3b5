using RadialOpf.Query.Fleet;
using RadialOpf.Server.Web.Parts;
using RadialOpf.Studies.Analyses;
using RadialOpf.Studies.Analyses.C1Margin;
using RadialOpf.Studies.Analyses.DgScaling;
using RadialOpf.Studies.Analyses.Hosting;
using RadialOpf.Studies.Analyses.MonteCarlo;
using RadialOpf.Studies.Analyses.Opf;
using Column = RadialOpf.Server.Web.Parts.GridColumn<RadialOpf.Query.Fleet.FleetRow>;

namespace RadialOpf.Server.Web.Views;

/// <summary>The columns of the fleet's table. An analysis that the study lacks has none.</summary>
internal static class FleetColumns
{
    private const int MostTags = 2;

    /// <summary>The orders that put the worst feeders first, the most telling first.</summary>
    public static readonly string[] WorstFirst = ["hosting", "-risk", "pv-limit", "c1", "opf"];

    public static Column[] Of(StudyView study, IReadOnlyList<FleetRow> rows)
    {
        double mostKw = rows.Select(row => row.HostingKw).OfType<double>().Where(double.IsFinite).Append(1).Max();

        // A blank could be read as "nothing found", so a figure that is missing because its job failed says so.
        IEnumerable<Column> For<T>(params Column?[] columns) where T : Analysis => study.Choice.NameOf<T>() is not { } name
            ? []
            : columns.OfType<Column>().Select((column, place) => column with
            {
                Cell = row => !row.Failures.Any(failure => (failure.Analysis ?? name) == name) ? column.Cell(row)
                    : place == 0 ? new Cell("failed", IsTrouble: true) : Show.Missing,
            });

        return
        [
            new Column("Feeder", row => new Cell(
                    row.Name, study.FeederLink(row.Name),
                    Note: row.Feeder.Facts is { Warnings.Count: > 0 and int count } ? Show.Count(count, "warning") : null))
                .Sorted("name", row => Grid.NaturalOrder(row.Name)),
            .. study.Results.Tags.Take(MostTags).Select(tag => new Column(tag, row => row.Feeder.Tags.GetValueOrDefault(tag))
                .Sorted($"tag:{tag}", row => row.Feeder.Tags.GetValueOrDefault(tag))),
            new Column("Buses", row => Show.Number(row.Feeder.Facts?.Buses)).Number()
                .Sorted("buses", row => row.Feeder.Facts?.Buses, true),
            new Column("Load", row => Show.Number(row.Feeder.Facts?.LoadKw)).Number("kW")
                .Sorted("load", row => row.Feeder.Facts?.LoadKw, true),
            new Column("PV", row => Show.Number(row.Feeder.Facts?.PvKw)).Number("kW")
                .Sorted("pv", row => row.Feeder.Facts?.PvKw, true),
            .. For<HostingAnalysis>(
                new Column("Capacity", row =>
                    new Cell(Show.Capacity(row.HostingKw), Share: row.HostingKw / mostKw, IsTrouble: row.HostingKw < 1))
                    .Number(rows.Any(row => row.IsPrimary) ? "primary median, kW" : "median bus, kW")
                    .Sorted("hosting", row => row.HostingKw),
                rows.All(row => row.LateralKw is null) ? null : new Column("Three-phase", row => Show.Capacity(row.ThreePhaseKw))
                    .Number("median, kW").Sorted("three-phase", row => row.ThreePhaseKw),
                new Column("Least", row => new Cell(Show.Capacity(row.LeastHostingKw), IsTrouble: row.BusesWithoutCapacity > 0))
                    .Number("worst bus, kW").Sorted("least", row => row.LeastHostingKw),
                new Column("Main limit", row => new Cell(
                    Show.Word(row.HostingLimit),
                    Note: (row.HostingLacksData, row.HeldDown) switch
                    {
                        (true, null) => "*",
                        (true, _) => "* held down",
                        (false, null) => null,
                        _ => " held down",
                    }))
                    .Sorted("limit", row => row.HostingLimit)),
            .. For<MonteCarloAnalysis>(
                new Column("Risk", row => new Cell(Show.Percent(row.Risk), IsTrouble: row.Risk > 0)).Number("of a violation")
                    .Sorted("risk", row => row.Risk, true)),
            .. For<DgScalingAnalysis>(
                new Column("First violation", PvLimit).Number("× today's PV")
                    .Sorted("pv-limit", row => row.ViolatesWithoutPv ? -1.0 : row.PvLimitScale)),
            .. For<C1MarginAnalysis>(
                new Column("C1 margin", row => new Cell(Show.Factor(row.C1Margin), IsTrouble: row.C1Margin <= 1)).Number()
                    .Sorted("c1", row => row.C1Margin)),
            .. For<OpfAnalysis>(
                new Column("OPF", row => new Cell(OpfCounts(row), IsTrouble: row.OpfDispatched < row.OpfPoints))
                    .Number("points optimal").Sorted("opf", row => (row.OpfOptimal + row.OpfDispatched) / (2.0 * row.OpfPoints))),
        ];
    }

    private static Cell PvLimit(FleetRow row) =>
        row.ViolatesWithoutPv ? new Cell("without PV", IsTrouble: true)
        : row.PvLimitScale is double.PositiveInfinity ? row.Feeder.Facts?.PvKw == 0 ? "no PV" : "none"
        : new Cell(Show.Factor(row.PvLimitScale), IsTrouble: row.PvLimitScale <= 1);

    private static string OpfCounts(FleetRow row) => $"{row.OpfOptimal} of {row.OpfPoints}" +
        (row.OpfDispatched - row.OpfOptimal is > 0 and var feasible ? $", and {feasible} feasible" : "");
}
