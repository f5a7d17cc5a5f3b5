using RadialOpf.Core.Hosting;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Storage.Tables;
using RadialOpf.Studies.Planning;

namespace RadialOpf.Studies.Analyses.Hosting;

/// <summary>Takes each bus's least capacity over the runs of hours, and sums up the feeder.</summary>
internal sealed class HostingMerger(HostingProblem problem) : ISliceMerger
{
    private readonly OrderedDictionary<string, HostingRow> buses = [];
    private readonly OrderedDictionary<(string Bus, Limit Criterion), HostingCriterionRow> criteria = [];
    private Findings? findings;
    private SearchMethod method = problem.Options.Search;

    /// <summary>What a slice hands on: the buses that it searched, the survey that it made, or both.</summary>
    public static byte[] StateOf(HostingProblem problem, SearchedBuses? found, Findings? findings)
    {
        BusCapacity[] own = found?.Buses ?? [];
        TableChunk[] rows =
        [
            HostingAnalysis.Table.ToChunk([.. own.Select(HostingRow.Of)]),
            HostingAnalysis.ByCriterion.ToChunk(
                problem.Options.EachCriterion ? [.. own.SelectMany(bus => HostingCriterionRow.Of(bus, problem.NotAssessed))]
                    : []),
        ];
        return new SliceOutput(rows, StoredJson.Write(new Notes(found?.Method, findings))).ToBytes();
    }

    public void Add(SliceOutput slice)
    {
        var state = SliceOutput.FromBytes(slice.State);
        foreach (HostingRow row in state.RowsOf(HostingAnalysis.Table))
            buses[row.Bus] = buses.GetValueOrDefault(row.Bus)?.Least(row) ?? row;
        foreach (HostingCriterionRow row in state.RowsOf(HostingAnalysis.ByCriterion))
        {
            if (!criteria.TryAdd((row.Bus, row.Criterion), row) && row.HostingKw < criteria[(row.Bus, row.Criterion)].HostingKw)
                criteria[(row.Bus, row.Criterion)] = row;
        }
        Notes notes = StoredJson.Read<Notes>(state.State, "a slice's state", newestKnown: 1);
        (method, findings) = (notes.Method ?? method, notes.Findings ?? findings);
    }

    /// <summary>The tables of a feeder's buses, with the figures of its summary worked out from them.</summary>
    public static TableChunk[] TablesOf(IReadOnlyList<HostingRow> rows, HostingSummaryRow summary, FlowLayout layout)
    {
        HostingRow[] finite = [.. rows.Where(row => double.IsFinite(row.HostingKw)).OrderBy(row => row.HostingKw)];
        HostingLimitRow[] limits = [.. finite.CountBy(row => row.Limit).OrderByDescending(count => count.Value)
            .Select(count => new HostingLimitRow(count.Key, count.Value))];
        double Kw(int place) => finite.ElementAtOrDefault(place)?.HostingKw ?? double.PositiveInfinity;
        var medians = HostingMedians.Of(finite, layout);
        summary = summary with
        {
            Buses = finite.Length,
            MinKw = Kw(0),
            MedianKw = Kw((finite.Length - 1) / 2),
            MaxKw = Kw(finite.Length - 1),
            MinBus = finite.FirstOrDefault()?.Bus,
            BusesWithoutCapacity = finite.Count(row => row.HostingKw == 0),
            MainLimit = limits.FirstOrDefault()?.Limit ?? Limit.Unbounded,
            PrimaryMedianKw = medians.PrimaryKw,
            ThreePhaseMedianKw = medians.ThreePhaseKw,
            LateralMedianKw = medians.LateralKw,
            PvMedianKw = medians.PvKw,
        };
        return [HostingAnalysis.Table.ToChunk(rows), HostingAnalysis.Summary.ToChunk([summary]),
            HostingAnalysis.Limits.ToChunk(limits)];
    }

    public IEnumerable<TableChunk> Finish()
    {
        var ((violations, secondaries, _), remedies) = findings!;
        HeldDown? heldDown = Diagnosis.Explain(
            problem.Layout,
            buses.Values.Select(row => (row.Bus, row.Level.GetValueOrDefault(), row.HostingKw, row.AlreadyViolated == true)),
            violations, () => remedies);
        var words = new HostingSummaryRow(
            problem.Options.Direction, problem.Hours.Count, problem.Year?.Profile.Name, 0, 0, 0, 0, null, 0, Limit.Unbounded,
            string.Join("; ", violations), string.Join("; ", problem.NotAssessed),
            string.Join(' ', [.. problem.Year?.Warnings ?? [], .. BaseCase.Warnings(problem, method)]),
            problem.Scope.Part, null, null, null, null, secondaries.Buses, secondaries.BusesOutsideLimits,
            secondaries.BranchesOverloaded, heldDown?.Buses ?? buses.Values.Count(row => row.AlreadyViolated == true),
            heldDown?.ToString() ?? "");
        return [.. TablesOf(buses.Values, words, problem.Layout), HostingAnalysis.ByCriterion.ToChunk(criteria.Values)];
    }

    /// <summary>The feeder without any project, and what other settings would give if that holds it down.</summary>
    internal sealed record Findings(Survey Survey, Remedy[] Remedies);

    private sealed record Notes(SearchMethod? Method, Findings? Findings);
}
