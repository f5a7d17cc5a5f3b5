using System.Collections.Concurrent;
using RadialOpf.Studies.Planning;

namespace RadialOpf.Grains.Silo;

/// <summary>The silos that can take work, as they last described themselves. Only a silo that coordinates a study asks.</summary>
internal sealed class SiloDirectory(IClusterMembershipService membership, IGrainFactory grains)
{
    private readonly ConcurrentDictionary<SiloAddress, SiloReport> available = new();
    private readonly Dictionary<SiloAddress, Task> asking = [];

    /// <summary>Those that answered, are not draining, and run this silo's build.</summary>
    public IEnumerable<SiloReport> Available => available.Select(entry => entry.Value);

    /// <summary>A silo that is shutting down may still report its work.</summary>
    public bool IsGone(SiloAddress silo) => membership.CurrentSnapshot.GetSiloStatus(silo) == SiloStatus.Dead;

    /// <summary>Asks every active silo that is not being asked already. Each answer counts as soon as it arrives.</summary>
    public Task RefreshAsync()
    {
        ClusterMembershipSnapshot cluster = membership.CurrentSnapshot;
        lock (asking)
        {
            foreach (var (silo, _) in asking.Where(entry => entry.Value.IsCompleted).ToList())
                asking.Remove(silo);
            foreach (SiloAddress silo in available.Keys.Where(silo => cluster.GetSiloStatus(silo) != SiloStatus.Active))
                available.TryRemove(silo, out _);
            foreach (var (silo, member) in cluster.Members)
            {
                if (member.Status == SiloStatus.Active && !asking.ContainsKey(silo))
                    asking[silo] = Task.Run(() => AskAsync(silo));
            }
            return Task.WhenAll(asking.Values);
        }
    }

    private async Task AskAsync(SiloAddress silo)
    {
        if (await SiloGrain.AskAsync(grains, silo) is { Draining: false } report && report.Engine == Hashes.Engine)
            available[silo] = report;
        else
            available.TryRemove(silo, out _);
    }
}
