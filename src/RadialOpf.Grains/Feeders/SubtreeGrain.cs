using Orleans.Concurrency;
using Orleans.Placement;
using RadialOpf.Core.Linear;
using RadialOpf.Grains.Silo;

namespace RadialOpf.Grains.Feeders;

/// <summary>A connected part of a feeder. Its key is the part's number and the feeder's hash.</summary>
[Alias("subtree")]
internal interface ISubtreeGrain : IGrainWithIntegerCompoundKey
{
    /// <summary>The aggregate of this part and all below it.</summary>
    [Alias("aggregate")]
    Task<SubtreeAnswer> AggregateAsync(ScreenQuery query);
}

[GenerateSerializer, Immutable, Alias("subtree-answer")]
internal sealed record SubtreeAnswer(SubtreeAggregate Aggregate, int PartsComputed);

/// <summary>
/// Keeps its aggregates for the operating points that it was last asked about. An added unit is passed only to the parts
/// on its path, so all others answer from what they kept. Parts stay with their feeder, whose network that silo has loaded.
/// </summary>
[Reentrant, PreferLocalPlacement, GrainType("subtree")]
internal sealed class SubtreeGrain(FeederCache cache) : Grain, ISubtreeGrain
{
    private const int MostKept = 16;
    private readonly Dictionary<ScreenQuery, SubtreeAggregate> kept = [];

    public async Task<SubtreeAnswer> AggregateAsync(ScreenQuery query)
    {
        if (kept.TryGetValue(query, out SubtreeAggregate? known))
            return new SubtreeAnswer(known, 0);
        int part = (int)this.GetPrimaryKeyLong(out string? hash);
        SubtreeModel model = await cache.GetSubtreesAsync(hash!);
        SubtreeAnswer[] children = await Task.WhenAll(model.Parts[part].Children.Select(child =>
            GrainFactory.GetGrain<ISubtreeGrain>(child, hash!).AggregateAsync(model.AsSeenBy(child, query))));
        SubtreeAggregate aggregate = model.Aggregate(part, query, [.. children.Select(child => child.Aggregate)]);
        if (query.Unit is null)
        {
            if (kept.Count == MostKept)
                kept.Clear();
            kept[query] = aggregate;
        }
        return new SubtreeAnswer(aggregate, 1 + children.Sum(child => child.PartsComputed));
    }
}
