using RadialOpf.Core.Hosting;
using RadialOpf.Studies.Analyses.C1Margin;
using RadialOpf.Studies.Analyses.DgScaling;
using RadialOpf.Studies.Analyses.Hosting;
using RadialOpf.Studies.Analyses.MonteCarlo;
using RadialOpf.Studies.Analyses.Opf;
using RadialOpf.Studies.Planning;
using RadialOpf.Studies.Results;

namespace RadialOpf.Query.Fleet;

/// <summary>A feeder's main figures. One is null when its analysis is absent, or failed on this feeder.</summary>
internal sealed record FleetRow(PlannedFeeder Feeder, IReadOnlyList<StudyFailure> Failures)
{
    public string Name => Feeder.Name;

    /// <summary>The median over the primary buses, or over all if none of those has a figure.</summary>
    public double? HostingKw { get; init; }

    /// <summary>Whether that is the primary's.</summary>
    public bool IsPrimary { get; init; }

    /// <summary>The median over the primary buses with three phases, and over the others.</summary>
    public double? ThreePhaseKw { get; init; }

    /// <inheritdoc cref="ThreePhaseKw"/>
    public double? LateralKw { get; init; }

    /// <summary>Null unless violations that are already there hold the capacities down.</summary>
    public string? HeldDown { get; init; }

    public SecondaryCount Secondaries { get; init; } = new(0, 0, 0);

    public double? LeastHostingKw { get; init; }

    public long? BusesWithoutCapacity { get; init; }

    public string? HostingLimit { get; init; }

    /// <summary>Whether a criterion lacks data, so that the capacities may be too high.</summary>
    public bool HostingLacksData { get; init; }

    /// <summary>Whether hosting capacity found a limit broken before anything is added.</summary>
    public bool ViolatesAlready { get; init; }

    public double? Risk { get; init; }

    /// <summary>The PV scale at the first violation; infinite when the sweep reached none.</summary>
    public double? PvLimitScale { get; init; }

    /// <summary>Whether the sweep found a limit broken with no PV at all.</summary>
    public bool ViolatesWithoutPv { get; init; }

    public double? C1Margin { get; init; }

    public long? OpfPoints { get; init; }

    /// <summary>Without those whose set points break a limit on the three-phase model.</summary>
    public long? OpfOptimal { get; init; }

    /// <summary>The points that have set points within every limit, whether or not those are shown to be optimal.</summary>
    public long? OpfDispatched { get; init; }
}

/// <summary>Joins each analysis's verdict on each feeder, in one query.</summary>
internal static class FleetQuery
{
    public static IReadOnlyList<FleetRow> Run(StudyResults results, AnalysisChoice choice)
    {
        ILookup<string, StudyFailure> failures = results.Manifest.Failures.ToLookup(failure => failure.Feeder);
        Dictionary<string, object?[]> found = results.Database.Query(Sql(results, choice, out List<object> names), names).Rows
            .ToDictionary(row => (string)row[0]!);
        return
        [
            .. results.Manifest.Feeders.Select(feeder => (feeder, row: found[feeder.Name])).Select(entry =>
                new FleetRow(entry.feeder, [.. failures[entry.feeder.Name]])
                {
                    HostingKw = (double?)(entry.row[13] ?? entry.row[1]),
                    LeastHostingKw = (double?)entry.row[2],
                    BusesWithoutCapacity = (long?)entry.row[3],
                    HostingLimit = (string?)entry.row[4],
                    HostingLacksData = entry.row[5] is true,
                    ViolatesAlready = entry.row[6] is true,
                    Risk = (double?)entry.row[7],
                    PvLimitScale = (double?)entry.row[8],
                    ViolatesWithoutPv = entry.row[9] is true,
                    C1Margin = (double?)entry.row[10],
                    OpfPoints = (long?)entry.row[11],
                    OpfOptimal = (long?)entry.row[12],
                    IsPrimary = entry.row[13] is not null,
                    ThreePhaseKw = (double?)entry.row[14],
                    LateralKw = (double?)entry.row[15],
                    HeldDown = entry.row[16] is string { Length: > 0 } explanation ? explanation : null,
                    Secondaries = new(Count(entry.row[17]), Count(entry.row[18]), Count(entry.row[19])),
                    OpfDispatched = (long?)entry.row[20],
                }),
        ];
    }

    /// <summary>The query, and the values of its parameters.</summary>
    public static string Sql(StudyResults results, AnalysisChoice choice, out List<object> names)
    {
        (string? Analysis, string Table, string[] Figures)[] parts =
        [
            (choice.NameOf<HostingAnalysis>(), HostingAnalysis.Summary.Name,
            [
                "min(median_kw)", "min(min_kw)", "min(buses_without_capacity)", "min(main_limit)", "bool_or(not_assessed <> '')",
                "bool_or(existing_violations <> '')",
            ]),
            (choice.NameOf<MonteCarloAnalysis>(), MonteCarloAnalysis.Table.Name, ["max(p_violation)"]),
            (choice.NameOf<DgScalingAnalysis>(), DgScalingAnalysis.LimitsByLoad.Name,
                ["coalesce(min(pv_scale), 'infinity')", "bool_or(violations_without_pv <> '')"]),
            (choice.NameOf<C1MarginAnalysis>(), C1MarginAnalysis.Table.Name, ["min(c1_margin)"]),
            (choice.NameOf<OpfAnalysis>(), OpfAnalysis.Table.Name,
                ["count(*)", "count(*) FILTER (exact AND three_phase_meets_limits IS NOT false)"]),
            (HasPrimaryMedians(results) ? choice.NameOf<HostingAnalysis>() : null, HostingAnalysis.Summary.Name,
            [
                "min(primary_median_kw)", "min(three_phase_median_kw)", "min(lateral_median_kw)", "min(explanation)",
                "min(secondary_buses)", "min(secondaries_outside_limits)", "min(secondaries_overloaded)",
            ]),
            (choice.NameOf<OpfAnalysis>(), OpfAnalysis.Table.Name,
                ["count(objective_kw) FILTER (three_phase_meets_limits IS NOT false)"]),
        ];
        names = [.. parts.Select(part => part.Analysis).OfType<string>()];
        IEnumerable<string> columns = parts.SelectMany((part, place) =>
            part.Figures.Select((_, i) => part.Analysis is null ? "NULL" : $"part{place}.c{i}"));
        IEnumerable<string> joins = parts.Select((part, place) => part.Analysis is null ? "" :
            $" LEFT JOIN (SELECT feeder, {string.Join(", ", part.Figures.Select((figure, i) => $"{figure} AS c{i}"))} " +
            $"FROM {results.Source(part.Table)} WHERE analysis = ? GROUP BY feeder) part{place} USING (feeder)");
        return $"SELECT feeder, {string.Join(", ", columns)} FROM {results.Source(StudyTables.Feeders.Name)}" +
            string.Concat(joins);
    }

    private static int Count(object? value) => (int)((long?)value ?? 0);

    /// <summary>Results of earlier releases lack them.</summary>
    private static bool HasPrimaryMedians(StudyResults results) => results.Has(HostingAnalysis.Summary.Name)
        && results.Table(HostingAnalysis.Summary.Name).Columns.Any(column => column.Name == "primary_median_kw");
}
