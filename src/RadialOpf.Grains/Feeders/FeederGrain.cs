using Orleans.Concurrency;
using Orleans.Placement;
using RadialOpf.Core.Linear;
using RadialOpf.Grains.Silo;
using RadialOpf.Studies.Planning;

namespace RadialOpf.Grains.Feeders;

/// <summary>One immutable, validated network. Its key is the hash of its content.</summary>
[Alias("feeder")]
internal interface IFeederGrain : IGrainWithStringKey
{
    /// <summary>The feeder's JSON, checked against its hash. Null if it is too large for a message: read its blob.</summary>
    [Alias("document")]
    Task<Immutable<byte[]?>> GetDocumentAsync();

    /// <summary>Linear DistFlow and C1 for the balanced network, through the subtree grains.</summary>
    [Alias("screen")]
    Task<FeederScreen> ScreenAsync(ScreenQuery query);
}

/// <param name="Result">The answer.</param>
/// <param name="Parts">How many parts the feeder has.</param>
/// <param name="PartsComputed">How many of them had no aggregate kept for this question.</param>
[GenerateSerializer, Immutable, Alias("feeder-screen")]
internal sealed record FeederScreen(ScreenResult Result, int Parts, int PartsComputed);

/// <summary>
/// It keeps no copy of its own: the silo's bounded cache does, so that thousands of idle feeders cost no memory.
/// It is reentrant because filling that cache calls back here.
/// </summary>
[Reentrant, PreferLocalPlacement, GrainType("feeder")]
internal sealed class FeederGrain(FeederLibrary library, FeederCache cache) : Grain, IFeederGrain
{
    // Orleans refuses a message of 100 MiB, and probes wait behind a much smaller one.
    public const int LargestMessageBytes = 8 << 20;

    public async Task<Immutable<byte[]?>> GetDocumentAsync() =>
        new(await library.ReadDocumentUpToAsync(this.GetPrimaryKeyString(), LargestMessageBytes));

    public async Task<FeederScreen> ScreenAsync(ScreenQuery query)
    {
        string hash = this.GetPrimaryKeyString();
        SubtreeModel model = await cache.GetSubtreesAsync(hash);
        ISubtreeGrain top = GrainFactory.GetGrain<ISubtreeGrain>(0, hash);

        // Asked without a project, every part keeps its aggregate, those on this project's path too.
        int first = query.Project is null ? 0 : (await top.AggregateAsync(query with { Project = null })).PartsComputed;
        SubtreeAnswer whole = await top.AggregateAsync(query);
        return new FeederScreen(model.Conclude(query, whole.Aggregate), model.Parts.Length, Math.Max(first, whole.PartsComputed));
    }
}
