using Orleans.Runtime.Placement;
using RadialOpf.Grains.Scenarios;
using RadialOpf.Grains.Silo;
using RadialOpf.Studies.Execution;

namespace RadialOpf.Grains.Studies;

/// <summary>
/// Places one study's work where there are free cores, and notices work that was lost. Each study keeps only a few items
/// per compute thread on a silo, so a new study waits for a few units of the others at most.
/// </summary>
internal sealed class Dispatcher(string study, StudyScheduler scheduler, SiloDirectory silos, IGrainFactory grains)
{
    // One computes, while the others wait on storage or on the network.
    private const int ItemsPerThread = 3;
    private static readonly TimeSpan AskAgainAfter = TimeSpan.FromSeconds(5);
    private readonly Dictionary<WorkItem, Placed> inFlight = [];
    private readonly Dictionary<SiloAddress, int> load = [];

    public void FillSilos()
    {
        IReadOnlyDictionary<SiloAddress, int> threads = silos.GetThreads();
        double Fullness(SiloAddress silo) => (double)load.GetValueOrDefault(silo) / (threads[silo] * ItemsPerThread);
        while (threads.Keys.MinBy(Fullness) is { } silo && Fullness(silo) < 1 && scheduler.Take(DateTimeOffset.UtcNow) is { } item)
        {
            load[silo] = load.GetValueOrDefault(silo) + 1;
            Send(new WorkOrder(study, item.Job, item.Unit, item.IsPublish ? [.. scheduler.FailedJobs] : []), silo);
        }
    }

    public void Report(WorkItem item, WorkOutcome outcome)
    {
        if (inFlight.Remove(item, out Placed? placed) && --load[placed.Silo] == 0)
            load.Remove(placed.Silo);
        scheduler.Report(item, outcome, DateTimeOffset.UtcNow);
    }

    /// <summary>Takes back the work of silos that are gone, and repeats old orders, in case an order or its report was lost.</summary>
    public void CheckOnWork()
    {
        IReadOnlyDictionary<SiloAddress, int> alive = silos.GetThreads();
        foreach (Placed placed in inFlight.Values.ToList())
        {
            if (!alive.ContainsKey(placed.Silo))
                Report(placed.Order.Item, new WorkOutcome(OutcomeKind.Lost, Message: $"Silo {placed.Silo} is gone."));
            else if (DateTimeOffset.UtcNow - placed.Sent > AskAgainAfter)
                Send(placed.Order, placed.Silo);
        }
    }

    public void StopAll()
    {
        foreach (Placed placed in inFlight.Values)
            grains.GetGrain<IScenarioGrain>(placed.Order.GrainKey).StopAsync().Ignore();
    }

    private void Send(WorkOrder order, SiloAddress silo)
    {
        inFlight[order.Item] = new Placed(order, silo, DateTimeOffset.UtcNow);
        RequestContext.Set(IPlacementDirector.PlacementHintKey, silo);
        grains.GetGrain<IScenarioGrain>(order.GrainKey).StartAsync(order).Ignore();
        RequestContext.Remove(IPlacementDirector.PlacementHintKey);
    }

    private sealed record Placed(WorkOrder Order, SiloAddress Silo, DateTimeOffset Sent);
}
