using RadialOpf.Core.Hosting;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Storage.Tables;
using RadialOpf.Studies.Planning;

namespace RadialOpf.Studies.Analyses.Deployment;

/// <summary>Turns the counts of first failures into a probability at each level.</summary>
internal sealed class DeploymentMerger(DeploymentAnalysis settings, HostingProblem problem) : ISliceMerger
{
    private static readonly ResultTable<FirstFailures> Failures = new("failures");

    private readonly List<FirstFailures> failures = [];
    private Survey? survey;

    public static byte[] StateOf(FirstFailures[] failures, Survey survey) =>
        new SliceOutput([Failures.ToChunk(failures)], StoredJson.Write(survey)).ToBytes();

    public void Add(SliceOutput slice)
    {
        var state = SliceOutput.FromBytes(slice.State);
        failures.AddRange(state.RowsOf(Failures));
        survey = StoredJson.Read<Survey>(state.State, "a slice's state", newestKnown: 1);
    }

    public IEnumerable<TableChunk> Finish()
    {
        double peakKw = DeploymentGrowth.PeakLoadKw(problem);
        foreach (Placement placement in settings.Placements)
        {
            DeploymentRow[] levels = [.. Levels(placement, peakKw)];
            DeploymentRow? safe = levels.LastOrDefault(row => row.Failed == 0),
                lost = levels.FirstOrDefault(row => row.Failed == row.Deployments);
            yield return DeploymentAnalysis.Table.ToChunk(levels);
            yield return DeploymentAnalysis.Limits.ToChunk(
            [
                new DeploymentLimitRow(
                    placement, peakKw, safe?.LevelPct ?? 0, safe?.PvKw ?? 0, lost?.LevelPct, lost?.PvKw, levels[^1].Limit,
                    string.Join("; ", survey!.Violations), string.Join("; ", problem.NotAssessed), problem.Scope.Part,
                    survey.Secondaries.Buses, survey.Secondaries.BusesOutsideLimits, survey.Secondaries.BranchesOverloaded),
            ]);
        }
    }

    private IEnumerable<DeploymentRow> Levels(Placement placement, double peakKw)
    {
        ILookup<int, FirstFailures> byLevel = failures.Where(entry => entry.Placement == placement)
            .ToLookup(entry => entry.Level);
        var counts = new SortedDictionary<Limit, int>();
        foreach (var (level, pct) in settings.LevelsPct.Values.Index())
        {
            foreach (FirstFailures entry in byLevel[level])
                counts[entry.Limit] = counts.GetValueOrDefault(entry.Limit) + entry.Count;
            int failed = counts.Values.Sum();
            yield return new DeploymentRow(
                placement, pct, peakKw * pct / 100, settings.Deployments, failed, (double)failed / settings.Deployments,
                failed == 0 ? null : counts.MaxBy(count => count.Value).Key);
        }
    }
}
