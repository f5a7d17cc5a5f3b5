using RadialOpf.Core.Hosting;
using RadialOpf.Query.Fleet;
using RadialOpf.Server.Web.Parts;
using RadialOpf.Server.Web.Pictures;
using RadialOpf.Studies.Analyses.Hosting;
using TotalColumn = RadialOpf.Server.Web.Parts.GridColumn<System.Linq.IGrouping<string?, RadialOpf.Query.Fleet.FleetRow>>;

namespace RadialOpf.Server.Web.Views;

/// <summary>Which feeders are in trouble. The summary covers the whole fleet, and the filters narrow only the table.</summary>
public sealed class FleetView
{
    private const int PageSize = 25, MostTotals = 50;
    private readonly GridColumn<FleetRow>[] columns;

    internal FleetView(StudyView study)
    {
        PageQuery query = study.Query;
        Study = study;
        Rows = FleetQuery.Run(study.Results, study.Choice);
        columns = FleetColumns.Of(study, Rows);
        FleetDistribution[] distributions = FleetDistribution.Of(Rows);
        Histograms = [.. distributions.Select(distribution => distribution.Draw(Rows, query))];

        IEnumerable<FleetRow> listed = Rows.Where(
            row => query.Matches([row.Name, Show.Word(row.HostingLimit), .. row.Feeder.Tags.Values]));
        foreach (FleetDistribution distribution in distributions)
        {
            foreach (var (range, label) in distribution.Labels.Index()
                .Where(entry => distribution.KeyOf(entry.Index) == query["range"]))
            {
                listed = listed.Where(row => distribution.RangeOf(row) == range);
                Filters.Add(($"{distribution.Title}: {label}", query.Here!.Without("range", "page")));
            }
        }
        if (query["tag"] is { } tag)
        {
            listed = listed.Where(
                row => row.Feeder.Tags.GetValueOrDefault(tag) is var value && (value is "" ? null : value) == query["value"]);
            Filters.Add(($"{tag}: {query["value"] ?? "not set"}", query.Here!.Without("tag", "value", "page")));
        }
        Table = Grid.Of(listed, PageSize, query, Rankings.FirstOrDefault("name"), columns);
        TotalsTag = study.Results.Tags.FirstOrDefault(
            name => name == query["by"], study.Results.Tags is [var first, ..] ? first : null);
        if (Rows.FirstOrDefault(row => row.HostingKw is not null) is { } assessed)
        {
            HostingSummaryRow one =
                study.Results.Read(HostingAnalysis.Summary, study.Choice.NameOf<HostingAnalysis>(), assessed.Name)[0];
            bool haveOwn = Rows.Any(row => row.Feeder.Facts?.HasProfile == true);
            HostingBasis = HostingWords.Basis(one, haveOwn) +
                $" {Secondaries().Describe(study.Choice.SettingsOf<HostingAnalysis>()!.Judge)}" +
                (Rows.Count(row => row.HostingLacksData) is > 0 and int lacking
                    ? $" On {Show.Count(lacking, "feeder")}, marked *, a criterion lacks data and is not assessed." : "") +
                study.Choice.SettingsOf<HostingAnalysis>()!.Queue?.Describe(study.Manifest.Feeders) +
                HostingSummary.ProfileWarnings(
                    study.Choice.SettingsOf<HostingAnalysis>()!, [one.Profile, .. haveOwn ? [""] : Array.Empty<string>()]);
        }
    }

    internal StudyView Study { get; }

    internal IReadOnlyList<FleetRow> Rows { get; }

    internal IReadOnlyList<Histogram> Histograms { get; }

    /// <summary>Those in force, each with the link that lifts it.</summary>
    internal List<(string Label, Address Without)> Filters { get; } = [];

    internal Grid Table { get; }

    /// <summary>Null when the study judged none.</summary>
    internal Grid? Substations =>
        Study.Results.Read(HostingAnalysis.SubstationTable, Study.Choice.NameOf<HostingAnalysis>(), feeder: null) is [_, ..] rows
            ? ConnectionGrids.Substations(Study, rows)
            : null;

    /// <summary>What the hosting capacities assume.</summary>
    internal string? HostingBasis { get; }

    /// <summary>Null when no feeder has a tag.</summary>
    internal string? TotalsTag { get; }

    private IEnumerable<string> Rankings =>
        FleetColumns.WorstFirst.Where(sort => columns.Any(column => column.Key == sort.TrimStart('-')));

    internal static double? Median(IEnumerable<double> values) =>
        values.Order().ToArray() is [_, ..] sorted ? (sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2 : null;

    private SecondaryCount Secondaries() => new(
        Rows.Sum(row => row.Secondaries.Buses), Rows.Sum(row => row.Secondaries.BusesOutsideLimits),
        Rows.Sum(row => row.Secondaries.BranchesOverloaded));

    /// <summary>The worst by each ranking in turn, and then the second worst by each.</summary>
    internal IEnumerable<FleetRow> Worst()
    {
        FleetRow[] readable = [.. Rows.Where(row => row.Feeder.Facts is not null)];
        IEnumerable<FleetRow> Ranked(string sort)
        {
            Func<FleetRow, IComparable?> key = columns.First(column => column.Key == sort.TrimStart('-')).SortBy!;
            IEnumerable<FleetRow> known = readable.Where(row => key(row) is not null);

            // A figure on which all feeders agree, such as no risk anywhere, singles none out.
            return known.DistinctBy(key)
                .Count() < 2 ? [] : sort.StartsWith('-') ? known.OrderByDescending(key) : known.OrderBy(key);
        }
        return Rankings.SelectMany(sort => Ranked(sort).Index()).OrderBy(entry => entry.Index).Select(entry => entry.Item)
            .Concat(readable).DistinctBy(row => row.Name);
    }

    internal Grid Totals(string tag)
    {
        TotalColumn? Counted(string title, bool wanted, Func<FleetRow, bool> counts) =>
            wanted ? new TotalColumn(title, group => new Cell(Show.Number(group.Count(counts)), IsTrouble: group.Any(counts)))
                .Number("feeders") : null;
        bool hasHosting = HostingBasis is not null;
        return Grid.Of(
            Rows.GroupBy(row => row.Feeder.Tags.GetValueOrDefault(tag) is { Length: > 0 } value ? value : null)
                .OrderBy(group => group.Key is null).ThenBy(group => Grid.NaturalOrder(group.Key ?? ""), StringComparer.Ordinal),
            Study.Query.Here is null ? MostTotals : Rows.Count,
            new TotalColumn(tag, group =>
                new Cell(group.Key ?? "not set", Study.Page()?.With("by", tag).With("tag", tag).With("value", group.Key))),
            new TotalColumn("Feeders", group => Show.Number(group.Count())).Number(),
            new TotalColumn("Load", group => Show.Number(group.Sum(row => row.Feeder.Facts?.LoadKw))).Number("kW"),
            new TotalColumn("PV", group => Show.Number(group.Sum(row => row.Feeder.Facts?.PvKw))).Number("kW"),
            hasHosting
                ? new TotalColumn("Typical capacity", group =>
                    Show.Capacity(Median(group.Select(row => row.HostingKw).OfType<double>()))).Number("kW")
                : null,
            Counted("With a full bus", hasHosting, row => row.BusesWithoutCapacity > 0),
            Counted("At risk", Rows.Any(row => row.Risk is not null), row => row.Risk > 0),
            Counted("Failed", !Study.Manifest.Complete, row => row.Failures.Count > 0));
    }
}
