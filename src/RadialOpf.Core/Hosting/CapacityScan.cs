using RadialOpf.Core.Hosting.Paths;
using RadialOpf.Core.Hosting.Search;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Hosting;

/// <summary>
/// Goes through buses and hours, 16 hours at a time. Where the path solver applies it answers first, and the search by full power
/// flows takes what it leaves undecided. When only minima are wanted, boxes of hours that are proven to take more are skipped.
/// </summary>
internal sealed class CapacityScan(HostingProblem problem, PathKernels? paths) : ICapacitySolver
{
    private const int Lanes = Batch.Lanes;
    private readonly int[] order = HourOrder.Of(problem);
    private readonly Capacity?[] found = new Capacity?[Lanes];
    private FlowSearch? search;

    public SearchMethod Run(BusTally[] tallies, CancellationToken cancellation)
    {
        bool prunes = paths is not null && !problem.Options.Hourly && order.Length > Lanes;
        foreach (int[] hours in order.Chunk(Lanes).Take(prunes ? 1 : order.Length))
        {
            Solve(hours, tallies, cancellation);
            problem.Progress?.Invoke((long)tallies.Length * (prunes ? order.Length : hours.Length));
        }
        if (!prunes)
            return paths is null ? SearchMethod.Full : SearchMethod.Fast;
        foreach (OpenHours[] batch in HourPruning.Run(problem, paths!, order[Lanes..], tallies, cancellation).Chunk(Lanes))
        {
            Solve(
                [.. batch.Select(open => open.Hours[0])],
                batch.SelectMany(open => open.Buses).Distinct().Select(bus => tallies[bus]), cancellation);
        }
        return SearchMethod.Fast;
    }

    private void Solve(int[] hours, IEnumerable<BusTally> tallies, CancellationToken cancellation)
    {
        double[] pv = Array.ConvertAll(hours, hour => problem.SizesPv ? problem.Hours[hour].Pv : 0);
        var waiting = new List<(BusTally Tally, Capacity?[] Found)>();
        var tasks = new List<SearchTask>();
        paths?.LoadHours(hours);
        foreach (BusTally tally in tallies)
        {
            cancellation.ThrowIfCancellationRequested();
            paths?.Solve(tally.Bus, found);
            Capacity?[]? kept = null;
            for (int lane = 0; lane < hours.Length; lane++)
            {
                if (found[lane] is null && tally.EnoughKw(pv[lane]) is > 0 and var enoughKw)
                    tasks.Add(new SearchTask(tally.Bus, lane, enoughKw, kept ??= [.. found]));
            }
            if (kept is null)
                Add(tally, found);
            else
                waiting.Add((tally, kept));
        }
        if (tasks.Count > 0)
            (search ??= new FlowSearch(problem)).Run(hours, tasks, cancellation);
        waiting.ForEach(entry => Add(entry.Tally, entry.Found));

        void Add(BusTally tally, Capacity?[] capacities)
        {
            for (int lane = 0; lane < hours.Length; lane++)
            {
                if (capacities[lane] is { } capacity)
                    tally.Add(hours[lane], pv[lane], capacity);
            }
        }
    }
}
