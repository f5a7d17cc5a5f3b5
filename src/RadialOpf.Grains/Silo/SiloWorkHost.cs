using RadialOpf.Core.Linear;
using RadialOpf.Core.Network;
using RadialOpf.Grains.Feeders;
using RadialOpf.Storage.Blobs;
using RadialOpf.Studies.Execution;
using RadialOpf.Studies.Planning;

namespace RadialOpf.Grains.Silo;

/// <summary>Gives work this silo's compute threads, and the feeder and subtree grains.</summary>
internal sealed class SiloWorkHost(FeederCache feeders, ComputePool pool, Workload workload, IGrainFactory grains) : IWorkHost
{
    public Task<Feeder> GetFeederAsync(string hash) => AcrossSilos(feeders.GetAsync(hash));

    public async Task<ScreenResult> ScreenAsync(string hash, ScreenQuery query)
    {
        try
        {
            return await ScreenThroughGrainsAsync(hash, query);
        }
        catch (Exception error) when (ClusterFault.Is(error))
        {
            // The feeder's grains are on a silo that died, or that runs another build. The same parts give the same answer here.
            return (await AcrossSilos(feeders.GetSubtreesAsync(hash))).Screen(query);
        }
    }

    // A draining silo finishes what it has begun, and hands back what is still queued.
    public Task<T> ComputeAsync<T>(Func<T> compute, CancellationToken cancellation) => pool.RunAsync(
        () => workload.IsDraining
            ? throw new WorkLostException(new OperationCanceledException("The silo is draining."))
            : compute(),
        cancellation);

    private static async Task<T> AcrossSilos<T>(Task<T> call)
    {
        try
        {
            return await call;
        }
        catch (Exception error) when (ClusterFault.Is(error) && error is not BlobStoreException)
        {
            throw new WorkLostException(error);
        }
    }

    private async Task<ScreenResult> ScreenThroughGrainsAsync(string hash, ScreenQuery query)
    {
        RequestContext.Set(SameBuildFilter.EngineKey, Hashes.Engine);
        return (await grains.GetGrain<IFeederGrain>(hash).ScreenAsync(query)).Result;
    }
}
