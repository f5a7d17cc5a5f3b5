using Microsoft.Extensions.Hosting;
using RadialOpf.Grains.Silo;

namespace RadialOpf.Grains.Catalog;

/// <summary>
/// Wakes the running studies when this silo starts and whenever another dies, sooner than the catalog's reminder would.
/// On a folder, whose reminders are in memory, it is also what sets that reminder again.
/// </summary>
internal sealed class StudyWaker(
    IClusterMembershipService membership, IGrainFactory grains, Workload workload, TimeProvider time) : BackgroundService
{
    private static readonly TimeSpan RetryPause = TimeSpan.FromSeconds(1);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        HashSet<SiloAddress>? known = null;
        await foreach (ClusterMembershipSnapshot cluster in membership.MembershipUpdates.WithCancellation(stoppingToken))
        {
            HashSet<SiloAddress> alive =
                [.. cluster.Members.Values.Where(silo => silo.Status != SiloStatus.Dead).Select(silo => silo.SiloAddress)];
            while (known?.IsSubsetOf(alive) != true && !workload.IsDraining && !await TryWakeAsync())
                await Task.Delay(RetryPause, time, stoppingToken);
            known = alive;
        }
    }

    private async Task<bool> TryWakeAsync()
    {
        try
        {
            return await grains.GetGrain<ICatalogGrain>(0).WakeAsync();
        }
        // Whatever a reminder table or a storage provider throws, it must not stop the host. Orleans has logged it.
        catch (Exception)
        {
            return false;
        }
    }
}
