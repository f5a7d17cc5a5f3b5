using Microsoft.Extensions.Logging;
using RadialOpf.Grains.Scenarios;
using RadialOpf.Grains.Silo;
using RadialOpf.Studies.Execution;

namespace RadialOpf.Grains.Studies;

/// <summary>
/// Places one study's work where there are free cores, and notices work that was lost. Each study keeps only a few items
/// per compute thread on a silo, so a new study waits for a few slices of the others at most.
/// </summary>
internal sealed partial class Dispatcher(
    string study, StudyScheduler scheduler, SiloDirectory silos, IGrainFactory grains, GridMetrics metrics, TimeProvider time,
    ILogger logger)
{
    // One computes, while the others wait on storage or on the network.
    private const int ItemsPerThread = 3;
    private static readonly TimeSpan AskAgainAfter = TimeSpan.FromSeconds(5);
    private readonly Dictionary<WorkItem, Placed> inFlight = [];
    private readonly Dictionary<SiloAddress, int> load = [];

    public void FillSilos()
    {
        while (LeastBusyWithRoom() is { } silo && scheduler.Take(time.GetUtcNow()) is { } item)
        {
            load[silo] = load.GetValueOrDefault(silo) + 1;
            Send(new WorkOrder(study, item.Job, item.Slice, item.IsPublish ? [.. scheduler.FailedJobs] : []), silo);
        }
    }

    public void Report(WorkOrder order, WorkOutcome outcome)
    {
        // Tables that were ordered before a cancel may leave out other jobs than those that have failed since.
        if (!inFlight.TryGetValue(order.Item, out Placed? placed) || !placed.Order.FailedJobs.SequenceEqual(order.FailedJobs))
            return;
        inFlight.Remove(order.Item);
        if (--load[placed.Silo] == 0)
            load.Remove(placed.Silo);
        var (retries, failed) = (scheduler.Retries, scheduler.FailedJobs.Count);
        scheduler.Report(order.Item, outcome, time.GetUtcNow());
        if (scheduler.Retries > retries)
        {
            metrics.Retries.Add(1);
            LogRetry(logger, study, order.Job, order.Slice, outcome.Kind, outcome.Message);
        }
        if (scheduler.FailedJobs.Count > failed)
        {
            metrics.FailedJobs.Add(1);
            LogSetAside(logger, study, order.Job, outcome.Message);
        }
    }

    /// <summary>
    /// Takes back the work of silos that are gone, and repeats old orders, in case an order or its report was lost.
    /// </summary>
    public void CheckOnWork()
    {
        foreach (Placed placed in inFlight.Values.ToList())
        {
            if (silos.IsGone(placed.Silo))
                Report(placed.Order, new WorkOutcome(OutcomeKind.Lost, Message: $"Silo {placed.Silo.Endpoint} is gone."));
            else if (time.GetUtcNow() - placed.Sent > AskAgainAfter)
                Send(placed.Order, placed.Silo);
        }
    }

    public void StopAll()
    {
        foreach (Placed placed in inFlight.Values)
            GrainFor(placed.Order, placed.Silo).StopAsync().Ignore();
    }

    [LoggerMessage(LogLevel.Warning, "Study {Study} will try job {Job}, slice {Slice} again after {Outcome}. {Cause}")]
    private static partial void LogRetry(ILogger logger, string study, int job, int slice, OutcomeKind outcome, string? cause);

    [LoggerMessage(LogLevel.Error, "Study {Study} set job {Job} aside. {Cause}")]
    private static partial void LogSetAside(ILogger logger, string study, int job, string? cause);

    private SiloAddress? LeastBusyWithRoom()
    {
        int Own(SiloReport silo) => load.GetValueOrDefault(silo.Address);
        int Others(SiloReport silo) => silo.Work.Values.Sum() - silo.Work.GetValueOrDefault(study);
        return silos.Available.Where(silo => Own(silo) < silo.Threads * ItemsPerThread)
            .MinBy(silo => (Own(silo) + Others(silo) + 1.0) / silo.Threads)?.Address;
    }

    private void Send(WorkOrder order, SiloAddress silo)
    {
        inFlight[order.Item] = new Placed(order, silo, time.GetUtcNow());
        GrainFor(order, silo).StartAsync(order).Ignore();
    }

    private IScenarioGrain GrainFor(WorkOrder order, SiloAddress silo) =>
        grains.GetGrain<IScenarioGrain>(NamedSiloPlacement.Key(silo, order.Name));

    private sealed record Placed(WorkOrder Order, SiloAddress Silo, DateTimeOffset Sent);
}
