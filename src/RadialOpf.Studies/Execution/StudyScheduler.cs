using RadialOpf.Studies.Planning;

namespace RadialOpf.Studies.Execution;

/// <summary>Enough to carry on after a restart. Work after <paramref name="FirstOpenJob"/> is found again in storage.</summary>
internal sealed record StudyCheckpoint(int FirstOpenJob, long UnitsComputed, IReadOnlyList<int> FailedJobs)
{
    public static StudyCheckpoint Start { get; } = new(0, 0, []);
}

/// <summary>
/// Decides what a study runs next: each job's units, then its merge, and at the end the publishing. It plans one job at a
/// time, so its memory follows the work in flight and not the size of the study. It does no I/O and keeps no clock.
/// </summary>
internal sealed class StudyScheduler
{
    public const int MaxCrashes = 3;

    // A unit may be lost with a machine through no fault of its own, but one that kills machines must not go on for ever.
    public const int MaxLosses = 10;
    private static readonly TimeSpan RetryDelay = TimeSpan.FromSeconds(1);

    private readonly StudyPlan plan;
    private readonly TimeSpan storagePatience;
    private readonly SortedDictionary<int, OpenJob> open = [];
    private readonly HashSet<WorkItem> taken = [];
    private readonly PriorityQueue<WorkItem, DateTimeOffset> due = new();
    private readonly Dictionary<WorkItem, Setbacks> setbacks = [];
    private readonly SortedSet<int> failedJobs;
    private int nextJob;
    private long closedUnits;
    private long closedScenarios;
    private long unitsComputed;
    private bool publishing;

    /// <param name="plan">The study.</param>
    /// <param name="checkpoint">Where to start.</param>
    /// <param name="storagePatience">How long a step waits for failing storage before the study stops.</param>
    public StudyScheduler(StudyPlan plan, StudyCheckpoint checkpoint, TimeSpan storagePatience)
    {
        this.plan = plan;
        this.storagePatience = storagePatience;
        failedJobs = [.. checkpoint.FailedJobs];
        unitsComputed = checkpoint.UnitsComputed;
        for (; nextJob < checkpoint.FirstOpenJob; nextJob++)
        {
            if (!failedJobs.Contains(nextJob))
                CountDone(plan.SizeOf(nextJob));
        }
    }

    public bool IsPublished { get; private set; }

    /// <summary>Why the study cannot go on, if it cannot.</summary>
    public string? FatalError { get; private set; }

    public IReadOnlyCollection<int> FailedJobs => failedJobs;

    public long Retries { get; private set; }

    public long UnitsDone => closedUnits + open.Values.Sum(job => (long)job.UnitsDone);

    /// <summary>A unit that was computed twice still counts once.</summary>
    public long UnitsComputed => Math.Min(unitsComputed, UnitsDone);

    public long ScenariosDone => closedScenarios + open.Values.Sum(job => (long)((double)job.Size.Scenarios * job.UnitsDone / job.Size.Units));

    public StudyCheckpoint Checkpoint => new(open.Count > 0 ? open.Keys.First() : nextJob, unitsComputed, [.. failedJobs]);

    /// <summary>The next step, or null when all that is left waits for something.</summary>
    public WorkItem? Take(DateTimeOffset now)
    {
        WorkItem? item = FatalError is null ? NextDue(now) ?? NextUnit() ?? NextPublish() : null;
        if (item is { } found)
            taken.Add(found);
        return item;
    }

    /// <summary>Records how a step ended. A second report of the same step is ignored.</summary>
    public void Report(WorkItem item, WorkOutcome outcome, DateTimeOffset now)
    {
        if (!taken.Remove(item) || !(item.IsPublish || open.ContainsKey(item.Job)))
        {
            setbacks.Remove(item);
            return;
        }
        if (outcome.Kind is not (OutcomeKind.Done or OutcomeKind.JobAlreadyMerged))
        {
            RetryOrGiveUp(item, outcome, now);
            return;
        }
        setbacks.Remove(item);
        unitsComputed += outcome.UnitsComputed;
        if (item.IsPublish)
        {
            IsPublished = true;
        }
        else if (item.IsMerge || outcome.Kind == OutcomeKind.JobAlreadyMerged)
        {
            CountDone(open[item.Job].Size);
            open.Remove(item.Job);
        }
        else if (++open[item.Job].UnitsDone == open[item.Job].Size.Units)
        {
            due.Enqueue(WorkItem.Merge(item.Job), now);
        }
    }

    private void CountDone(Analyses.JobSize size)
    {
        closedUnits += size.Units;
        closedScenarios += size.Scenarios;
    }

    private WorkItem? NextDue(DateTimeOffset now)
    {
        while (due.TryPeek(out WorkItem item, out DateTimeOffset when) && when <= now)
        {
            due.Dequeue();
            if (item.IsPublish || open.ContainsKey(item.Job))
                return item;
            setbacks.Remove(item);
        }
        return null;
    }

    private WorkItem? NextUnit()
    {
        if (open.TryGetValue(nextJob - 1, out OpenJob? last) && last.NextUnit < last.Size.Units)
            return new WorkItem(nextJob - 1, last.NextUnit++);
        while (failedJobs.Contains(nextJob))
            nextJob++;
        if (nextJob == plan.JobCount)
            return null;
        int job = nextJob++;
        open[job] = new OpenJob(plan.SizeOf(job)) { NextUnit = 1 };
        return open[job].Size.Units == 1 ? WorkItem.Merge(job) : new WorkItem(job, 0);
    }

    private WorkItem? NextPublish()
    {
        if (publishing || open.Count > 0)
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
            outcome.Kind == OutcomeKind.StorageFailed ? before.StorageFailingSince ?? now : null);
        bool storageGone = now - after.StorageFailingSince >= storagePatience;
        if (outcome.Kind != OutcomeKind.Refused && after.Crashes < MaxCrashes && after.Losses < MaxLosses && !storageGone)
        {
            Retries++;
            due.Enqueue(item, now + RetryDelay);
            return;
        }
        setbacks.Remove(item);
        if (item.IsPublish || storageGone)
        {
            FatalError = outcome.Message ?? "The results could not be written.";
            return;
        }
        open.Remove(item.Job);
        failedJobs.Add(item.Job);
    }

    private sealed class OpenJob(Analyses.JobSize size)
    {
        public Analyses.JobSize Size { get; } = size;

        public int NextUnit { get; set; }

        public int UnitsDone { get; set; }
    }

    private readonly record struct Setbacks(int Crashes, int Losses, DateTimeOffset? StorageFailingSince);
}
