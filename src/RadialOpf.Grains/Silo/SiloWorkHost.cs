using RadialOpf.Core.Linear;
using RadialOpf.Core.Network;
using RadialOpf.Grains.Feeders;
using RadialOpf.Studies.Execution;

namespace RadialOpf.Grains.Silo;

/// <summary>Gives work this silo's compute threads, and the feeder and subtree grains.</summary>
internal sealed class SiloWorkHost(FeederCache feeders, ComputePool pool, IGrainFactory grains) : IWorkHost
{
    public Task<Feeder> GetFeederAsync(string hash) => AcrossSilos(feeders.GetAsync(hash));

    public async Task<ScreenResult> ScreenAsync(string hash, ScreenQuery query) =>
        (await AcrossSilos(grains.GetGrain<IFeederGrain>(hash).ScreenAsync(query))).Result;

    public Task<T> ComputeAsync<T>(Func<T> compute, CancellationToken cancellation) => pool.RunAsync(compute, cancellation);

    private static async Task<T> AcrossSilos<T>(Task<T> call)
    {
        try
        {
            return await call;
        }
        catch (Exception error) when (error is TimeoutException or OrleansException)
        {
            throw new WorkLostException(error);
        }
    }
}
