using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Hosting.Search;

/// <summary>One bus in one hour.</summary>
/// <param name="Bus">Its place in the layout.</param>
/// <param name="Hour">The hour's place in the batch.</param>
/// <param name="EnoughKw">If it takes this much, its capacity is not wanted.</param>
/// <param name="Found">Where the answer goes, at the hour's place.</param>
internal readonly record struct SearchTask(int Bus, int Hour, double EnoughKw, Capacity?[] Found)
{
    /// <summary>Where to start, if not from a small size.</summary>
    public Estimate? Estimate { get; init; }

    /// <summary>The share by which a search from there may end below the limit.</summary>
    public double Closeness { get; init; }
}

/// <summary>
/// Finds capacities by full power flows, on any feeder and under any option. It is the fallback and the referee of the faster
/// solvers.
/// <para>
/// Each lane runs its own <see cref="SizeSearch"/>, and one <c>ProjectTrial</c> advances all 16 by a step. A lane keeps its
/// hour, because the flow without a project and the taps belong to that hour, and takes the hour's next bus as soon as it has
/// finished one.
/// </para>
/// </summary>
internal sealed class FlowSearch
{
    private const int Lanes = Batch.Lanes;
    private readonly HostingProblem problem;
    private readonly CriteriaJudge judge;
    private readonly ProjectTrial trial;

    public FlowSearch(HostingProblem problem)
    {
        this.problem = problem;
        judge = new CriteriaJudge(problem);
        trial = new ProjectTrial(problem, judge);
    }

    /// <summary>Answers tasks in up to 16 of the problem's hours.</summary>
    public void Run(int[] hours, List<SearchTask> tasks, CancellationToken cancellation)
    {
        IGrouping<int, SearchTask>[] byHour = [.. tasks.GroupBy(task => task.Hour)];
        Queue<SearchTask>[] queues = Array.ConvertAll(byHour, group => new Queue<SearchTask>(group));
        int[] queueOfLane = ShareLanes(queues);
        judge.Load(Array.ConvertAll(queueOfLane, queue => problem.PointAt(hours[byHour[queue].Key])));
        for (int lane = 0; lane < Lanes && problem.Judges(Limit.Substation); lane++)
            judge.OthersKva[lane] = problem.Options.Substation!.Others.At(problem.Hours[hours[byHour[queueOfLane[lane]].Key]]);
        var running = new (SearchTask Task, SizeSearch? Search)[Lanes];
        while (true)
        {
            cancellation.ThrowIfCancellationRequested();
            for (int lane = 0; lane < Lanes; lane++)
            {
                while (running[lane].Search is null && queues[queueOfLane[lane]].TryDequeue(out SearchTask task))
                {
                    if (judge.HasBase(lane))
                        running[lane] = (task, Begin(task));
                    else
                        task.Found[task.Hour] = Capacity.Unsolvable;
                }
                (trial.Buses[lane], trial.SizesKw[lane]) = (running[lane].Task.Bus, running[lane].Search?.NextKw ?? 0);
                trial.ExpectedPu[lane] = running[lane].Task.Estimate?.TerminalPu;
            }
            if (Array.TrueForAll(running, lane => lane.Search is null))
                return;
            ReadOnlySpan<Strain> strains = trial.Run();
            for (int lane = 0; lane < Lanes; lane++)
            {
                if (running[lane] is (var task, { } search) && search.Observe(strains[lane]))
                    (task.Found[task.Hour], running[lane].Search) = (search.Result, null);
            }
        }
    }

    /// <summary>Gives each hour a lane, and the spare lanes to the hours with most to do.</summary>
    private static int[] ShareLanes(Queue<SearchTask>[] queues)
    {
        int[] lanes = Array.ConvertAll(queues, _ => 1);
        for (int spare = Lanes - queues.Length; spare > 0; spare--)
            lanes[Enumerable.Range(0, queues.Length).MaxBy(queue => (double)queues[queue].Count / lanes[queue])]++;
        return [.. lanes.SelectMany((count, queue) => Enumerable.Repeat(queue, count))];
    }

    private SizeSearch Begin(SearchTask task) => task.Estimate is { } estimate
        ? SizeSearch.From(estimate, task.EnoughKw, task.Closeness)
        : new SizeSearch(SizeSearch.FirstKw(problem.Layout.Buses[task.Bus]), task.EnoughKw);
}
