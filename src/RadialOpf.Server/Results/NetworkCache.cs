using RadialOpf.Core.Network;
using RadialOpf.Grains.Silo;
using RadialOpf.Studies.Planning;

namespace RadialOpf.Server.Results;

/// <summary>
/// The feeders that people are looking at, by hash, since reading a large one takes far longer than drawing it.
/// </summary>
internal sealed class NetworkCache(FeederLibrary library)
{
    private const int NodesKept = 40_000;
    private readonly RecentlyUsed<Feeder> feeders = new(
        hash => library.ReadAsync(hash), feeder => feeder.Layout.Nodes.Length + 100, NodesKept);

    public Task<Feeder> GetAsync(string hash) => feeders.GetAsync(hash);
}
