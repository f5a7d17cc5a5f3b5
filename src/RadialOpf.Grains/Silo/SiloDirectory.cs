using System.Globalization;
using Microsoft.Extensions.Options;
using Orleans.Runtime.MembershipService.SiloMetadata;

namespace RadialOpf.Grains.Silo;

/// <summary>The active silos, and the compute threads that each announced when it joined.</summary>
internal sealed class SiloDirectory(
    IClusterMembershipService membership, ISiloMetadataCache metadata, ILocalSiloDetails self, IOptions<GridOptions> options)
{
    public const string ThreadsKey = "threads";

    public IReadOnlyDictionary<SiloAddress, int> GetThreads() => membership.CurrentSnapshot.Members.Values
        .Where(member => member.Status == SiloStatus.Active)
        .ToDictionary(member => member.SiloAddress, member => ThreadsOf(member.SiloAddress));

    // A silo that has just joined counts as one thread until its announcement arrives.
    private int ThreadsOf(SiloAddress silo) =>
        silo.Equals(self.SiloAddress) ? options.Value.Threads
        : metadata.GetSiloMetadata(silo).Metadata.TryGetValue(ThreadsKey, out string? threads) ? int.Parse(threads, CultureInfo.InvariantCulture)
        : 1;
}
