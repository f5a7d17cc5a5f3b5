using System.Diagnostics.Metrics;
using Microsoft.Extensions.Hosting;
using RadialOpf.Grains.Silo;

namespace RadialOpf.Server.Startup;

/// <summary>
/// Looks at the storage every few seconds. It reports an outage as a metric, and ends the node if the storage is no longer the
/// one that it started on: its membership, reminders and cached state would all be of a cluster that is gone.
/// </summary>
/// <param name="isSameAsync">Throws while the storage is away.</param>
/// <param name="fate">Is told.</param>
/// <param name="meters">Gets the metric.</param>
/// <param name="time">Paces the looks.</param>
internal sealed class StorageWatch(
    Func<CancellationToken, Task<bool>> isSameAsync, NodeFate fate, IMeterFactory meters, TimeProvider time) : BackgroundService
{
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(3);
    private volatile bool isUp = true;

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        meters.Create(GridMetrics.MeterName).CreateObservableGauge(
            "radialopf.storage.up", () => isUp ? 1 : 0, description: "Whether the storage answered this node last time.");
        using var timer = new PeriodicTimer(Interval, time);
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            Task<bool> look = isSameAsync(stoppingToken);
            await ((Task)look).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            isUp = look.IsCompletedSuccessfully;
            if (isUp && !await look)
            {
                fate.OnStorageReplaced();
                return;
            }
        }
    }
}
