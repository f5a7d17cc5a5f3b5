using RadialOpf.Grains.Silo;
using RadialOpf.Storage.Blobs;

namespace RadialOpf.Server.Startup;

/// <summary>Whether this node can serve. Anyone may ask, so the answer is kept for a moment, and tells little.</summary>
internal sealed class Readiness(IGrainFactory grains, IBlobStore store, ClusterConnection? connection = null)
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan KeptFor = TimeSpan.FromSeconds(1);
    private readonly Lock gate = new();
    private Task<string?>? last;
    private DateTimeOffset lastStarted;
    private volatile bool isDraining;

    public bool HasJoined => connection?.IsMade ?? true;

    public void BeginDrain() => isDraining = true;

    /// <summary>Null when ready.</summary>
    public Task<string?> FindObstacleAsync()
    {
        if (isDraining || !HasJoined)
            return Task.FromResult<string?>(isDraining ? "draining" : "waiting for a worker");
        lock (gate)
        {
            if (last is null || (last.IsCompleted && DateTimeOffset.UtcNow - lastStarted > KeptFor))
                (last, lastStarted) = (Task.Run(CheckAsync), DateTimeOffset.UtcNow);
            return last;
        }
    }

    private static async Task<bool> AnswersAsync(Func<Task> call)
    {
        try
        {
            await call().WaitAsync(Patience);
            return true;
        }
        catch (Exception error) when (ClusterFault.Is(error))
        {
            return false;
        }
    }

    private async Task<string?> CheckAsync()
    {
        Task<bool> cluster = AnswersAsync(() => grains.GetGrain<IManagementGrain>(0).GetHosts(onlyActive: true));
        return !await AnswersAsync(() => store.ExistsAsync("ready")) ? "storage is not answering"
            : !await cluster ? "the cluster is not answering"
            : null;
    }
}
