using Microsoft.Extensions.Options;
using RadialOpf.Grains.Scenarios;
using RadialOpf.Grains.Silo;
using RadialOpf.Studies.Execution;
using RadialOpf.Studies.Planning;

namespace RadialOpf.Grains.Studies;

/// <summary>Connects a study's scheduler to the cluster, and stores its checkpoint.</summary>
[GrainType("study")]
internal sealed class StudyGrain(
    [PersistentState("study")] IPersistentState<StudyState> stored, PlanCache plans, SiloDirectory silos, IOptions<GridOptions> options)
    : Grain, IStudyGrain
{
    private static readonly TimeSpan Tick = TimeSpan.FromSeconds(0.5);
    private static readonly TimeSpan CheckpointInterval = TimeSpan.FromSeconds(5);
    private Run? run;
    private DateTimeOffset lastSaved;

    public override Task OnActivateAsync(CancellationToken cancellationToken) =>
        stored.State.Status.Phase == StudyPhase.Running ? BeginAsync(stored.State.Checkpoint) : Task.CompletedTask;

    public async Task<StudyStatus> StartAsync()
    {
        if (run is null && stored.State.Status.Phase != StudyPhase.Complete)
        {
            await BeginAsync(StudyCheckpoint.Start);
            await SaveAsync(StudyPhase.Running);
        }
        return Status();
    }

    public Task<StudyStatus> GetStatusAsync() => Task.FromResult(Status());

    public async Task<StudyStatus> CancelAsync()
    {
        if (run is not null)
            await EndAsync(StudyPhase.Cancelled);
        return Status();
    }

    public Task ReportAsync(WorkOrder order, WorkOutcome outcome)
    {
        run?.Dispatcher.Report(order.Item, outcome);
        return AdvanceAsync();
    }

    private async Task BeginAsync(StudyCheckpoint checkpoint)
    {
        StudyPlan plan = await plans.GetAsync(this.GetPrimaryKeyString());
        var scheduler = new StudyScheduler(plan, checkpoint, options.Value.StoragePatience);
        IGrainTimer timer = this.RegisterGrainTimer(TickAsync, new GrainTimerCreationOptions(TimeSpan.Zero, Tick) { KeepAlive = true });
        run = new Run(plan, scheduler, new Dispatcher(plan.Id, scheduler, silos, GrainFactory), timer);
    }

    private async Task TickAsync()
    {
        run?.Dispatcher.CheckOnWork();
        await AdvanceAsync();
        if (run is not null && DateTimeOffset.UtcNow - lastSaved > CheckpointInterval)
            await SaveAsync(StudyPhase.Running);
    }

    private async Task AdvanceAsync()
    {
        if (run is null)
            return;
        if (run.Scheduler.FatalError is not null)
            await EndAsync(StudyPhase.Failed);
        else if (run.Scheduler.IsPublished)
            await EndAsync(Status().Failed == 0 ? StudyPhase.Complete : StudyPhase.Incomplete);
        else
            run.Dispatcher.FillSilos();
    }

    private async Task EndAsync(StudyPhase phase)
    {
        await SaveAsync(phase);
        run!.Timer.Dispose();
        run.Dispatcher.StopAll();
        run = null;
    }

    private Task SaveAsync(StudyPhase phase)
    {
        lastSaved = DateTimeOffset.UtcNow;
        stored.State = new StudyState { Status = Status() with { Phase = phase }, Checkpoint = run!.Scheduler.Checkpoint };
        return stored.WriteStateAsync();
    }

    private StudyStatus Status() => run is null ? stored.State.Status : new StudyStatus
    {
        Phase = StudyPhase.Running,
        Units = run.Plan.Units,
        UnitsDone = run.Scheduler.UnitsDone,
        UnitsComputed = run.Scheduler.UnitsComputed,
        Scenarios = run.Plan.Scenarios,
        ScenariosDone = run.Scheduler.ScenariosDone,
        Failed = run.Plan.UnreadableFeeders + run.Scheduler.FailedJobs.Count,
        Retries = run.Scheduler.Retries,
        Error = run.Scheduler.FatalError,
    };

    private sealed record Run(StudyPlan Plan, StudyScheduler Scheduler, Dispatcher Dispatcher, IGrainTimer Timer);
}
