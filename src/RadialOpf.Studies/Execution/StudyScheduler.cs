using System.Text.Json.Serialization;
using RadialOpf.Studies.Planning;

namespace RadialOpf.Studies.Execution;

/// <summary>Enough to carry on after a restart. Work after <paramref name="FirstOpenJob"/> is found again in storage.</summary>
internal sealed record StudyCheckpoint(
    int FirstOpenJob, [property: JsonPropertyName("units_computed")] long SlicesComputed, IReadOnlyList<int> FailedJobs,
    long Retries = 0)
{
    public static StudyCheckpoint Start { get; } = new(0, 0, []);
}

/// <summary>
/// Decides what a study runs next: each job's slices, then its merge, then those of the second stage, and at the end the
/// publishing. It plans one job at a time, so its memory follows the work in flight and not the size of the study. It does no I/O
/// and keeps no clock.
/// </summary>
internal sealed class StudyScheduler
{
    public const int MaxCrashes = 3;

    // A slice may be lost with a machine through no fault of its own, but one that kills machines must not go on for ever.
    public const int MaxLosses = 10;

    // Beyond this many, storage is down: new steps would only fail too, until the whole study was in memory.
    public const int MostWaitingForStorage = 8;
    private static readonly TimeSpan RetryDelay = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan LongestRetryDelay = TimeSpan.FromSeconds(30);

    private readonly StudyPlan plan;
    private readonly TimeSpan storagePatience;
    private readonly SortedDictionary<int, OpenJob> open = [];
    private readonly HashSet<WorkItem> taken = [];
    private readonly PriorityQueue<WorkItem, DateTimeOffset> due = new();
    private readonly Dictionary<WorkItem, Setbacks> setbacks = [];
    private readonly Dictionary<WorkItem, (DateTimeOffset Since, string? Cause)> waitingForStorage = [];
    private readonly SortedSet<int> failedJobs;
    private int nextJob;
    private long closedSlices;
    private long closedScenarios;
    private long failedSlices;
    private long slicesComputed;
    private bool publishing;

    /// <param name="plan">The study.</param>
    /// <param name="checkpoint">Where to start.</param>
    /// <param name="storagePatience">How long a step waits for failing storage before the study stops.</param>
    public StudyScheduler(StudyPlan plan, StudyCheckpoint checkpoint, TimeSpan storagePatience)
    {
        this.plan = plan;
        this.storagePatience = storagePatience;
        failedJobs = [.. checkpoint.FailedJobs];
        failedSlices = failedJobs.Sum(job => (long)Counted(job).Slices);
        slicesComputed = checkpoint.SlicesComputed;
        Retries = checkpoint.Retries;
        for (; nextJob < checkpoint.FirstOpenJob; nextJob++)
        {
            if (!failedJobs.Contains(nextJob))
                CountDone(Counted(nextJob));
        }
    }

    public bool IsPublished { get; private set; }

    /// <summary>Why the study cannot go on, if it cannot.</summary>
    public string? FatalError { get; private set; }

    /// <summary>What storage answered, while any step is waiting for it.</summary>
    public string? StorageError => waitingForStorage.Values.FirstOrDefault().Cause;

    public IReadOnlyCollection<int> FailedJobs => failedJobs;

    public long Retries { get; private set; }

    public long SlicesDone => closedSlices + OpenInFirstStage.Sum(job => (long)job.SlicesDone);

    public long SlicesLeft => plan.Slices - failedSlices - SlicesDone;

    /// <summary>The slices that are left, and the jobs of the second stage.</summary>
    public long WorkLeft =>
        SlicesLeft + plan.JobCount - Math.Max(nextJob, plan.FirstStageJobs) + open.Count - OpenInFirstStage.Count();

    /// <summary>A slice that was computed twice still counts once.</summary>
    public long SlicesComputed => Math.Min(slicesComputed, SlicesDone);

    public long ScenariosDone =>
        closedScenarios + OpenInFirstStage.Sum(job => (long)((double)job.Size.Scenarios * job.SlicesDone / job.Size.Slices));

    public StudyCheckpoint Checkpoint =>
        new(open.Count > 0 ? open.Keys.First() : nextJob, slicesComputed, [.. failedJobs], Retries);

    private IEnumerable<OpenJob> OpenInFirstStage => open.Where(job => job.Key < plan.FirstStageJobs).Select(job => job.Value);

    /// <summary>The next step, or null when all that is left waits for something.</summary>
    public WorkItem? Take(DateTimeOffset now)
    {
        WorkItem? item = FatalError is null ? NextDue(now) ?? NextSlice() ?? NextPublish() : null;
        if (item is { } found)
            taken.Add(found);
        return item;
    }

    /// <summary>Records how a step ended. A second report of the same step is ignored.</summary>
    public void Report(WorkItem item, WorkOutcome outcome, DateTimeOffset now)
    {
        if (!taken.Remove(item) || !(item.IsPublish || open.ContainsKey(item.Job)))
        {
            ForgetSetbacks(item);
            return;
        }
        if (outcome.Kind == OutcomeKind.HandedBack)
        {
            due.Enqueue(item, now + RetryDelay);
            return;
        }
        if (outcome.Kind is not (OutcomeKind.Done or OutcomeKind.JobAlreadyMerged))
        {
            RetryOrGiveUp(item, outcome, now);
            return;
        }
        ForgetSetbacks(item);
        slicesComputed += outcome.SlicesComputed;
        if (item.IsPublish)
        {
            IsPublished = true;
        }
        else if (item.IsMerge || outcome.Kind == OutcomeKind.JobAlreadyMerged)
        {
            CountDone(Counted(item.Job));
            open.Remove(item.Job);
        }
        else if (++open[item.Job].SlicesDone == open[item.Job].Size.Slices)
        {
            due.Enqueue(WorkItem.Merge(item.Job), now);
        }
    }

    // Doubling lets the limit on losses outlast the time that a cluster takes to drop a dead machine, and gives busy storage a
    // rest. Jitter keeps the steps that failed together from coming back together.
    private static TimeSpan PauseAfter(OutcomeKind kind, Setbacks setbacks)
    {
        int times =
            kind switch { OutcomeKind.Lost => setbacks.Losses, OutcomeKind.StorageFailed => setbacks.StorageFailures, _ => 1 };
        double jitter = kind == OutcomeKind.StorageFailed ? 1 - Random.Shared.NextDouble() / 2 : 1;
        return jitter * RetryDelay * Math.Min(Math.Pow(2, times - 1), LongestRetryDelay / RetryDelay);
    }

    private Analyses.JobSize Counted(int job) => job < plan.FirstStageJobs ? plan.SizeOf(job) : default;

    private void CountDone(Analyses.JobSize size)
    {
        closedSlices += size.Slices;
        closedScenarios += size.Scenarios;
    }

    private WorkItem? NextDue(DateTimeOffset now)
    {
        while (due.TryPeek(out WorkItem item, out DateTimeOffset when) && when <= now)
        {
            due.Dequeue();
            if (item.IsPublish || open.ContainsKey(item.Job))
                return item;
            ForgetSetbacks(item);
        }
        return null;
    }

    private WorkItem? NextSlice()
    {
        if (waitingForStorage.Count >= MostWaitingForStorage)
            return null;
        if (open.TryGetValue(nextJob - 1, out OpenJob? last) && last.NextSlice < last.Size.Slices)
            return new WorkItem(nextJob - 1, last.NextSlice++);
        while (failedJobs.Contains(nextJob))
            nextJob++;
        if (nextJob == plan.JobCount || (plan.StartsRound(nextJob) && open.Count > 0))
            return null;
        int job = nextJob++;
        open[job] = new OpenJob(plan.SizeOf(job)) { NextSlice = 1 };
        return open[job].Size.Slices == 1 ? WorkItem.Merge(job) : new WorkItem(job, 0);
    }

    private WorkItem? NextPublish()
    {
        if (publishing || open.Count > 0 || nextJob < plan.JobCount)
            return null;
        publishing = true;
        return WorkItem.Publish;
    }

    private void RetryOrGiveUp(WorkItem item, WorkOutcome outcome, DateTimeOffset now)
    {
        Setbacks before = setbacks.GetValueOrDefault(item);
        Setbacks after = setbacks[item] = new Setbacks(
            before.Crashes + (outcome.Kind == OutcomeKind.Crashed ? 1 : 0),
            before.Losses + (outcome.Kind == OutcomeKind.Lost ? 1 : 0),
            before.StorageFailures + (outcome.Kind == OutcomeKind.StorageFailed ? 1 : 0));
        if (outcome.Kind == OutcomeKind.StorageFailed)
            waitingForStorage.TryAdd(item, (now, outcome.Message));
        else
            waitingForStorage.Remove(item);
        bool storageGone = waitingForStorage.TryGetValue(item, out var wait) && now - wait.Since >= storagePatience;
        if (outcome.Kind != OutcomeKind.Refused && after.Crashes < MaxCrashes && after.Losses < MaxLosses && !storageGone)
        {
            Retries++;
            DateTimeOffset next = now + PauseAfter(outcome.Kind, after), last = wait.Since + storagePatience;
            due.Enqueue(item, outcome.Kind == OutcomeKind.StorageFailed && last < next ? last : next);
            return;
        }
        ForgetSetbacks(item);
        if (item.IsPublish || storageGone)
        {
            FatalError = outcome.Message ?? "The results could not be written.";
            return;
        }
        failedSlices += Counted(item.Job).Slices;
        open.Remove(item.Job);
        failedJobs.Add(item.Job);
    }

    private void ForgetSetbacks(WorkItem item)
    {
        setbacks.Remove(item);
        waitingForStorage.Remove(item);
    }

    private sealed class OpenJob(Analyses.JobSize size)
    {
        public Analyses.JobSize Size { get; } = size;

        public int NextSlice { get; set; }

        public int SlicesDone { get; set; }
    }

    private readonly record struct Setbacks(int Crashes, int Losses, int StorageFailures);
}
