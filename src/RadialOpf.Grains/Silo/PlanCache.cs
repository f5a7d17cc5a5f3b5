using RadialOpf.Core;
using RadialOpf.Storage.Blobs;
using RadialOpf.Studies.Planning;

namespace RadialOpf.Grains.Silo;

/// <summary>The plans of the studies that this silo is working on. A plan never changes, as its id is its hash.</summary>
internal sealed class PlanCache(IBlobStore store)
{
    private const int FeedersKept = 200_000;
    private const int FeedersWorthOfOverhead = 1000;

    private readonly RecentlyUsed<StudyPlan> plans = new(
        async id => await StudyPlan.LoadAsync(store, id) ?? throw new InputException($"There is no study {id}."),
        plan => plan.Study.Feeders.Count + FeedersWorthOfOverhead, FeedersKept);

    public Task<StudyPlan> GetAsync(string id) => plans.GetAsync(id);
}
