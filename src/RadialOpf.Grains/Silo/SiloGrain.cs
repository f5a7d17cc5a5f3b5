using Microsoft.Extensions.Options;
using Orleans.Concurrency;
using RadialOpf.Studies.Planning;

namespace RadialOpf.Grains.Silo;

/// <summary>Speaks for one silo.</summary>
[Alias("silo")]
internal interface ISiloGrain : IGrainWithStringKey
{
    [Alias("describe"), ResponseTimeout("00:00:03")]
    Task<SiloReport> DescribeAsync();
}

/// <param name="Address">The silo.</param>
/// <param name="Engine">Its build. Work is only ever shared between equal builds.</param>
/// <param name="Threads">Its compute threads.</param>
/// <param name="BusyThreads">Those that are computing.</param>
/// <param name="SlicesComputed">Since it started.</param>
/// <param name="Draining">It takes no more work.</param>
/// <param name="Work">The items that it holds, by study.</param>
/// <param name="Coordinates">The studies whose grains run on it.</param>
[GenerateSerializer, Immutable, Alias("silo-report")]
internal sealed record SiloReport(
    SiloAddress Address, string Engine, int Threads, int BusyThreads, long SlicesComputed, bool Draining,
    Dictionary<string, int> Work, string[] Coordinates);

[Reentrant, OnNamedSilo, GrainType("silo")]
internal sealed class SiloGrain(ILocalSiloDetails self, Workload workload, ComputePool pool, IOptions<GridOptions> options)
    : Grain, ISiloGrain
{
    /// <summary>Null when the silo does not answer.</summary>
    public static async Task<SiloReport?> AskAsync(IGrainFactory grains, SiloAddress silo)
    {
        try
        {
            return await grains.GetGrain<ISiloGrain>(NamedSiloPlacement.Key(silo, "self")).DescribeAsync();
        }
        catch (Exception error) when (ClusterFault.Is(error))
        {
            return null;
        }
    }

    public Task<SiloReport> DescribeAsync() => Task.FromResult(new SiloReport(
        self.SiloAddress, Hashes.Engine, options.Value.Threads, pool.BusyThreads, workload.SlicesComputed, workload.IsDraining,
        workload.ItemsByStudy(), [.. workload.Coordinated.Keys]));
}
