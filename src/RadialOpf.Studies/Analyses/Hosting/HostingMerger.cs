using RadialOpf.Core.Hosting;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.Profiles;
using RadialOpf.Storage.Tables;

namespace RadialOpf.Studies.Analyses.Hosting;

/// <summary>Takes each bus's least capacity over the runs of hours, and sums up the feeder.</summary>
internal sealed class HostingMerger(HostingProblem problem, Profile? profile) : IUnitMerger
{
    public static readonly ResultTable<ExistingViolation> Existing = new("existing");

    private readonly OrderedDictionary<string, HostingRow> buses = [];
    private readonly OrderedDictionary<(string Bus, Limit Criterion), HostingCriterionRow> criteria = [];
    private ExistingViolation[] violations = [];

    public static byte[] StateOf(HostingResult result, bool eachCriterion) => new UnitOutput(
        HostingAnalysis.Table.ToChunk([.. result.Buses.Select(HostingRow.Of)]),
        HostingAnalysis.ByCriterion.ToChunk(
            eachCriterion ? [.. result.Buses.SelectMany(bus => HostingCriterionRow.Of(bus, result))] : []),
        Existing.ToChunk(result.ExistingViolations)).ToBytes();

    public void Add(UnitOutput unit)
    {
        if (unit.State.Length == 0)
            return;
        var state = UnitOutput.FromBytes(unit.State);
        foreach (HostingRow row in state.RowsOf(HostingAnalysis.Table))
            buses[row.Bus] = buses.GetValueOrDefault(row.Bus)?.Least(row) ?? row;
        foreach (HostingCriterionRow row in state.RowsOf(HostingAnalysis.ByCriterion))
        {
            if (!criteria.TryAdd((row.Bus, row.Criterion), row) && row.HostingKw < criteria[(row.Bus, row.Criterion)].HostingKw)
                criteria[(row.Bus, row.Criterion)] = row;
        }
        violations = BaseCase.Worst([.. violations, .. state.RowsOf(Existing)]);
    }

    public IEnumerable<TableChunk> Finish()
    {
        HostingRow[] finite = [.. buses.Values.Where(row => double.IsFinite(row.HostingKw)).OrderBy(row => row.HostingKw)];
        HostingLimitRow[] limits =
            [
                .. finite.CountBy(row => row.Limit).OrderByDescending(count => count.Value).Select(
                    count => new HostingLimitRow(count.Key, count.Value)),
            ];
        double Kw(int place) => finite.ElementAtOrDefault(place)?.HostingKw ?? double.PositiveInfinity;
        var summary = new HostingSummaryRow(
            problem.Options.Direction, problem.Hours.Count, profile?.Name, finite.Length, Kw(0), Kw((finite.Length - 1) / 2),
            Kw(finite.Length - 1),
            finite.FirstOrDefault()?.Bus, finite.Count(row => row.HostingKw == 0),
            limits.FirstOrDefault()?.Limit ?? Limit.Unbounded,
            string.Join("; ", violations), string.Join("; ", problem.NotAssessed),
            string.Join(' ', [.. profile?.Warnings ?? [], .. BaseCase.Warnings(problem)]));
        return
        [
            HostingAnalysis.Table.ToChunk(buses.Values), HostingAnalysis.Summary.ToChunk([summary]),
            HostingAnalysis.Limits.ToChunk(limits),
            HostingAnalysis.ByCriterion.ToChunk(criteria.Values),
        ];
    }
}
