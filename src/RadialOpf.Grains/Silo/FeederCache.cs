using RadialOpf.Core.Linear;
using RadialOpf.Core.Network;
using RadialOpf.Grains.Feeders;
using RadialOpf.Studies.Planning;

namespace RadialOpf.Grains.Silo;

/// <summary>The feeders that this silo is working on, each fetched once: from its grain, or if large from its blob.</summary>
internal sealed class FeederCache(IGrainFactory grains, FeederLibrary library)
{
    // About a kilobyte each.
    private const int NodesKept = 50_000;
    private const int NodesWorthOfOverhead = 100;

    private readonly RecentlyUsed<Entry> entries = new(
        async hash => new Entry(FeederLibrary.FromDocument(
            (await grains.GetGrain<IFeederGrain>(hash).GetDocumentAsync()).Value ?? await library.ReadDocumentAsync(hash))),
        entry => entry.Weight, NodesKept);

    public async Task<Feeder> GetAsync(string hash) => (await entries.GetAsync(hash)).Feeder;

    public async Task<SubtreeModel> GetSubtreesAsync(string hash) => (await entries.GetAsync(hash)).Subtrees.Value;

    private sealed record Entry(Feeder Feeder)
    {
        public long Weight { get; } = Feeder.Layout.Nodes.Length + NodesWorthOfOverhead;

        public Lazy<SubtreeModel> Subtrees { get; } = new(() => new SubtreeModel(Feeder.ToBalanced().Network));
    }
}
