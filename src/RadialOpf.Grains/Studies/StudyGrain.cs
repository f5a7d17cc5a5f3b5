using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;
using RadialOpf.Core;
using RadialOpf.Grains.Scenarios;
using RadialOpf.Grains.Silo;
using RadialOpf.Grains.State;
using RadialOpf.Storage.Blobs;
using RadialOpf.Studies.Execution;
using RadialOpf.Studies.Planning;
using RadialOpf.Studies.Results;

namespace RadialOpf.Grains.Studies;

/// <summary>
/// Connects a study's scheduler to the cluster, and stores its checkpoint. Reports and ticks never wait for storage, so work
/// keeps moving while it is slow; but a study counts as started, cancelled or finished only once that is stored.
/// </summary>
[GrainType("study")]
internal sealed partial class StudyGrain(
    [PersistentState("study")] IPersistentState<StoredStudy> stored, PlanCache plans, SiloDirectory silos, Workload workload,
    IBlobStore store, GridMetrics metrics, IOptions<GridOptions> options, TimeProvider time, ILogger<StudyGrain> logger)
    : Grain, IStudyGrain
{
    // Work that kills the study's own silo also kills the count of its losses.
    public const int MaxFruitlessStarts = 10;
    private static readonly TimeSpan Tick = TimeSpan.FromSeconds(0.5);
    private static readonly TimeSpan CheckpointInterval = TimeSpan.FromSeconds(5);
    private Run? run;
    private DateTimeOffset nextCheckpoint;

    private DurableState<StoredStudy> State => field ??= new(stored, DeactivateOnIdle);

    private PublishedStudy Published => new(store, Id);

    private string Id => this.GetPrimaryKeyString();

    public override async Task OnActivateAsync(CancellationToken cancellationToken)
    {
        StoredStudy found = State.Value;
        if (found.Status.HasTables)
            return;
        // The state was lost, or another engine was stopped while it went over a finished study. Either way that study stands.
        if ((found.Status.Phase != StudyPhase.Running || found.Engine != Hashes.Engine)
            && found.AsPublished((await Published.FindManifestAsync(cancellationToken))?.Manifest) is { } published)
        {
            await State.WriteAsync(published);
            return;
        }
        if (found.Status.Phase != StudyPhase.Running)
            return;
        try
        {
            if (found.FruitlessStarts >= MaxFruitlessStarts)
            {
                throw new InputException(
                    $"Its silo died {MaxFruitlessStarts} times without progress. Look for a lack of memory.");
            }
            // A new build reuses no work, so it hands out all jobs again, or the one silo that publishes would compute them.
            StudyCheckpoint checkpoint = found.Engine == Hashes.Engine ? found.Checkpoint : StudyCheckpoint.Start;
            await BeginAsync(checkpoint, found.Status.Started, found.FruitlessStarts + 1);
        }
        catch (InputException error)
        {
            await EndAsync(found with { Status = found.Status with { Phase = StudyPhase.Failed, Error = error.Message } });
        }
    }

    public override async Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken)
    {
        if (run is null)
            return;
        workload.Coordinated.TryRemove(Id, out _);
        await TryAsync(State.WriteAsync(Snapshot(run, StudyPhase.Running) with { FruitlessStarts = 0 }));
    }

    public Task<StudyStatus> StartAsync() => State.Value.Status.Phase == StudyPhase.Complete ? GetStatusAsync() : ResumeAsync();

    public async Task<StudyStatus> ResumeAsync()
    {
        if (run is null && !(State.Value.Status.HasTables && State.Value.Engine != Hashes.Engine))
            await BeginAsync(StudyCheckpoint.Start, time.GetUtcNow(), fruitlessStarts: 0);
        return Status();
    }

    public Task<StudyStatus> GetStatusAsync() => Task.FromResult(Status());

    public async Task<StudyStatus> CancelAsync()
    {
        if (run is not null)
            await EndAsync(Snapshot(run, Ending(run) ?? StudyPhase.Cancelled));
        return Status();
    }

    public async Task<bool> ForgetAsync()
    {
        if (run is not null)
            return false;
        // The manifest goes first, or the study would be found again from it.
        await store.DeleteAsync(Published.BlobName(Manifest.FileName));
        await State.ClearAsync();
        return true;
    }

    public Task RestorePlanAsync() => run is null ? Task.CompletedTask : TryAsync(run.Plan.SaveAsync(store));

    public Task ReportAsync(WorkOrder order, WorkOutcome outcome)
    {
        if (run is not null)
        {
            run.Dispatcher.Report(order, outcome);
            Advance(run);
        }
        return Task.CompletedTask;
    }

    private static StudyPhase? Ending(Run current) =>
        current.Scheduler.FatalError is not null ? StudyPhase.Failed
        : !current.Scheduler.IsPublished ? null
        : current.Plan.UnreadableFeeders + current.Scheduler.FailedJobs.Count == 0 ? StudyPhase.Complete
        : StudyPhase.Incomplete;

    private async Task BeginAsync(StudyCheckpoint checkpoint, DateTimeOffset started, int fruitlessStarts)
    {
        Task asked = silos.RefreshAsync();
        StudyPlan plan = await plans.GetAsync(Id);
        var scheduler = new StudyScheduler(plan, checkpoint, options.Value.StoragePatience);
        var next = new Run(plan, scheduler, new Dispatcher(Id, scheduler, silos, GrainFactory, metrics, time, logger), started);
        await State.WriteAsync(Snapshot(next, StudyPhase.Running) with { FruitlessStarts = fruitlessStarts });
        await Task.WhenAny(asked, Task.Delay(Tick, time));
        nextCheckpoint = time.GetUtcNow() + CheckpointInterval;
        next.Timer = this.RegisterGrainTimer(TickAsync, new GrainTimerCreationOptions(TimeSpan.Zero, Tick) { KeepAlive = true });
        run = next;
        LogStart(Id, scheduler.SlicesDone, plan.Slices);
    }

    private Task TickAsync()
    {
        if (run is not { } current)
            return Task.CompletedTask;
        DateTimeOffset now = time.GetUtcNow();
        silos.RefreshAsync().Ignore();
        current.Dispatcher.CheckOnWork();
        current.Pace.Observe(now, current.Scheduler.SlicesDone);
        workload.Coordinated[Id] = current.Scheduler.WorkLeft;
        Advance(current);
        if (run is not null && now >= nextCheckpoint && !State.IsWriting && current.End.IsCompleted)
        {
            nextCheckpoint = now + CheckpointInterval;
            TryAsync(State.WriteAsync(Snapshot(current, StudyPhase.Running))).Ignore();
        }
        return Task.CompletedTask;
    }

    private void Advance(Run current)
    {
        if (Ending(current) is not { } phase)
            current.Dispatcher.FillSilos();
        else if (!State.IsWriting && current.End.IsCompleted)
            current.End = TryAsync(EndAsync(Snapshot(current, phase)));
    }

    private async Task EndAsync(StoredStudy last)
    {
        if (!last.Status.HasTables && last.Earlier is not null)
            last = last.AsPublished((await Published.FindManifestAsync())?.Manifest)!;
        await State.WriteAsync(last with { Status = last.Status with { Ended = time.GetUtcNow(), SecondsLeft = null } });
        run?.Timer?.Dispose();
        run?.Dispatcher.StopAll();
        run = null;
        workload.Coordinated.TryRemove(Id, out _);
        LogEnd(Id, last.Status.Phase, last.Status.SlicesDone, last.Status.Failed);
    }

    // The next tick writes again.
    private async Task TryAsync(Task write)
    {
        try
        {
            await write;
        }
        catch (BlobStoreException error)
        {
            LogUnsaved(Id, error.Message);
        }
    }

    private StudyStatus Status() =>
        (run is null ? State.Value : Snapshot(run, StudyPhase.Running)).Status with { Engine = State.Value.Engine };

    private StoredStudy Snapshot(Run current, StudyPhase phase)
    {
        var (plan, scheduler, _, started) = current;
        StudyCheckpoint checkpoint = scheduler.Checkpoint;
        return new StoredStudy
        {
            Checkpoint = checkpoint,
            Engine = Hashes.Engine,
            Earlier = phase is StudyPhase.Complete or StudyPhase.Incomplete ? null
                : State.Value.Status.HasTables ? State.Value.Status
                : State.Value.Earlier,
            FruitlessStarts = checkpoint.SlicesComputed > State.Value.Checkpoint.SlicesComputed ? 0 : State.Value.FruitlessStarts,
            Status = new StudyStatus
            {
                Phase = phase,
                Name = plan.Study.Name,
                Feeders = plan.Study.Feeders.Count,
                Slices = plan.Slices,
                SlicesDone = scheduler.SlicesDone,
                SlicesComputed = scheduler.SlicesComputed,
                Scenarios = plan.Scenarios,
                ScenariosDone = scheduler.ScenariosDone,
                Failed = plan.UnreadableFeeders + scheduler.FailedJobs.Count,
                Retries = scheduler.Retries,
                Error = scheduler.FatalError ?? scheduler.StorageError,
                Started = started,
                SecondsLeft = current.Pace.SecondsFor(scheduler.SlicesLeft),
            },
        };
    }

    [LoggerMessage(LogLevel.Information, "Study {Study} is running here, from slice {SlicesDone} of {Slices}")]
    private partial void LogStart(string study, long slicesDone, long slices);

    [LoggerMessage(LogLevel.Information, "Study {Study} ended as {Phase}, with {SlicesDone} slices done and {Failed} failed")]
    private partial void LogEnd(string study, StudyPhase phase, long slicesDone, int failed);

    [LoggerMessage(LogLevel.Warning, "Study {Study} could not store its progress. {Cause}")]
    private partial void LogUnsaved(string study, string cause);

    private sealed record Run(StudyPlan Plan, StudyScheduler Scheduler, Dispatcher Dispatcher, DateTimeOffset Started)
    {
        public Pace Pace { get; } = new();

        public IGrainTimer? Timer { get; set; }

        /// <summary>The last attempt to store its end.</summary>
        public Task End { get; set; } = Task.CompletedTask;
    }
}
