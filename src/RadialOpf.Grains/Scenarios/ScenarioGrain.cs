using Microsoft.Extensions.Logging;
using RadialOpf.Core;
using RadialOpf.Grains.Silo;
using RadialOpf.Grains.Studies;
using RadialOpf.Studies.Execution;
using RadialOpf.Studies.Planning;

namespace RadialOpf.Grains.Scenarios;

/// <summary>Runs one work item of one study, on the silo that its key names.</summary>
[Alias("scenario")]
internal interface IScenarioGrain : IGrainWithStringKey
{
    /// <summary>
    /// Starts the work unless it is running, and returns at once: a call held open would wait out its whole timeout if this
    /// silo died. The outcome goes to <see cref="IStudyGrain.ReportAsync"/>.
    /// </summary>
    [Alias("start")]
    Task StartAsync(WorkOrder order);

    [Alias("stop")]
    Task StopAsync();
}

/// <param name="Study">The study's id.</param>
/// <param name="Job">See <see cref="WorkItem"/>.</param>
/// <param name="Slice">See <see cref="WorkItem"/>.</param>
/// <param name="FailedJobs">For publishing only.</param>
[GenerateSerializer, Immutable, Alias("work-order")]
internal sealed record WorkOrder(string Study, int Job, int Slice, int[] FailedJobs)
{
    public WorkItem Item => new(Job, Slice);

    public string Name => FormattableString.Invariant($"{Study}/{Job}/{Slice}");
}

[OnNamedSilo, GrainType("scenario")]
internal sealed partial class ScenarioGrain(
    StudyExecutor executor, PlanCache plans, Workload workload, GridMetrics metrics, ILogger<ScenarioGrain> logger)
    : Grain, IScenarioGrain
{
    private Action? stopRunning;

    public Task StartAsync(WorkOrder order)
    {
        if (stopRunning is null)
            RunAsync(order).Ignore();
        return Task.CompletedTask;
    }

    public Task StopAsync()
    {
        if (stopRunning is null)
            DeactivateOnIdle();
        stopRunning?.Invoke();
        return Task.CompletedTask;
    }

    public override Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken)
    {
        stopRunning?.Invoke();
        return Task.CompletedTask;
    }

    private async Task RunAsync(WorkOrder order)
    {
        using var stop = new CancellationTokenSource();
        stopRunning = stop.Cancel;
        workload.Hold(order.Study);
        try
        {
            // The grain factory can be reached only in the grain's own turn, and the work runs outside it.
            IStudyGrain study = GrainFactory.GetGrain<IStudyGrain>(order.Study);
            WorkOutcome outcome = workload.IsDraining
                ? new WorkOutcome(OutcomeKind.Lost)
                : await Task.Run(() => ExecuteAsync(order, study, stop.Token));
            if (outcome.Kind == OutcomeKind.Lost && (workload.IsDraining || stop.IsCancellationRequested))
                outcome = new WorkOutcome(OutcomeKind.HandedBack);
            // If this report is lost, the study asks again, and the stored result answers.
            await study.ReportAsync(order, outcome);
        }
        finally
        {
            stopRunning = null;
            workload.Release(order.Study);
            DeactivateOnIdle();
        }
    }

    private async Task<WorkOutcome> ExecuteAsync(WorkOrder order, IStudyGrain study, CancellationToken stop)
    {
        StudyPlan plan;
        try
        {
            plan = await plans.GetAsync(order.Study);
        }
        catch (Exception error)
        {
            // Waiting does not mend a damaged plan, but the study has a whole one in memory.
            if (error is InputException)
                study.RestorePlanAsync().Ignore();
            return new WorkOutcome(OutcomeKind.StorageFailed, Message: error.Message);
        }
        WorkOutcome outcome = await executor.ExecuteAsync(
            plan, order.Item, order.FailedJobs, error => LogCrash(error, order.Name), stop);
        workload.CountComputed(outcome.SlicesComputed);
        if (!order.Item.IsPublish && order.Job < plan.FirstStageJobs && plan.SizeOf(order.Job) is var size)
            metrics.Scenarios.Add((double)size.Scenarios * outcome.SlicesComputed / size.Slices);
        return outcome;
    }

    [LoggerMessage(LogLevel.Error, "Work item {Item} crashed")]
    private partial void LogCrash(Exception error, string item);
}
