using Orleans.Concurrency;
using Orleans.Placement;
using RadialOpf.Core.Linear;
using RadialOpf.Core.Linear.Multiphase;
using RadialOpf.Grains.Silo;

namespace RadialOpf.Grains.Feeders;

/// <summary>A connected part of a feeder. Its key is the part's number and the feeder's hash.</summary>
[Alias("subtree")]
internal interface ISubtreeGrain : IGrainWithIntegerCompoundKey
{
    /// <summary>The aggregate of this part and all below it.</summary>
    [Alias("aggregate")]
    Task<SubtreeAnswer> AggregateAsync(ScreenQuery query);

    /// <summary>Gives this part of a three-phase feeder its flows at one operating point, with the queue and the taps.</summary>
    [Alias("keep-phases")]
    Task KeepAsync(string key, PhasePart part);

    /// <summary>The multiphase aggregate of this part and all below it. Null if any of them lacks that operating point.</summary>
    [Alias("aggregate-phases")]
    Task<PhaseAnswer?> AggregatePhasesAsync(PhaseQuery query);
}

[GenerateSerializer, Immutable, Alias("phase-answer")]
internal sealed record PhaseAnswer(NodeAggregate[] Aggregates, int PartsComputed);

[GenerateSerializer, Immutable, Alias("subtree-answer")]
internal sealed record SubtreeAnswer(SubtreeAggregate Aggregate, int PartsComputed);

/// <summary>
/// Keeps its aggregates for the operating points that it was last asked about. An added project is passed only to the parts
/// on its path, so all others answer from what they kept. Parts stay with their feeder, whose network that silo has loaded.
/// </summary>
[Reentrant, PreferLocalPlacement, GrainType("subtree")]
internal sealed class SubtreeGrain(FeederCache cache) : Grain, ISubtreeGrain
{
    private const int MostKept = 16;
    private readonly Dictionary<ScreenQuery, SubtreeAggregate> kept = [];
    private readonly OrderedDictionary<string, (PhasePart Part, NodeAggregate[]? Aggregates)> keptPhases = [];

    public Task KeepAsync(string key, PhasePart part)
    {
        if (keptPhases.TryAdd(key, (part, null)) && keptPhases.Count > MostKept)
            keptPhases.RemoveAt(0);
        return Task.CompletedTask;
    }

    public async Task<PhaseAnswer?> AggregatePhasesAsync(PhaseQuery query)
    {
        if (!keptPhases.TryGetValue(query.Key, out var own))
            return null;
        if (query.Path.Length == 0 && own.Aggregates is { } known)
            return new PhaseAnswer(known, 0);
        int part = (int)this.GetPrimaryKeyLong(out string? hash);
        PhaseAnswer?[] children = await Task.WhenAll(own.Part.Children.Select(child =>
            GrainFactory.GetGrain<ISubtreeGrain>(child, hash!).AggregatePhasesAsync(query.AsSeenBy(child))));
        if (children.Contains(null))
            return null;
        NodeAggregate[] aggregates =
            own.Part.Aggregate([.. children.SelectMany(child => child!.Aggregates), .. query.AddedIn(part)]);
        if (query.Path.Length == 0 && keptPhases.ContainsKey(query.Key))
            keptPhases[query.Key] = (own.Part, aggregates);
        return new PhaseAnswer(aggregates, 1 + children.Sum(child => child!.PartsComputed));
    }

    public async Task<SubtreeAnswer> AggregateAsync(ScreenQuery query)
    {
        if (kept.TryGetValue(query, out SubtreeAggregate? known))
            return new SubtreeAnswer(known, 0);
        int part = (int)this.GetPrimaryKeyLong(out string? hash);
        SubtreeModel model = await cache.GetSubtreesAsync(hash!);
        SubtreeAnswer[] children = await Task.WhenAll(model.Parts[part].Children.Select(child =>
            GrainFactory.GetGrain<ISubtreeGrain>(child, hash!).AggregateAsync(model.AsSeenBy(child, query))));
        SubtreeAggregate aggregate = model.Aggregate(part, query, [.. children.Select(child => child.Aggregate)]);
        if (query.Project is null)
        {
            if (kept.Count == MostKept)
                kept.Clear();
            kept[query] = aggregate;
        }
        return new SubtreeAnswer(aggregate, 1 + children.Sum(child => child.PartsComputed));
    }
}
