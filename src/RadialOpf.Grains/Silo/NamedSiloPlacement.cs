using Orleans.Placement;
using Orleans.Runtime.Placement;

namespace RadialOpf.Grains.Silo;

/// <summary>
/// Places a grain on the silo that its key starts with, or nowhere. A placement hint would not do: it is ignored for a silo that
/// has only just joined, and callers then keep going to wherever the grain first landed.
/// </summary>
[GenerateSerializer, Immutable, Alias("named-silo-placement")]
internal sealed class NamedSiloPlacement : PlacementStrategy
{
    /// <summary>The key says where the grain is, which saves two round trips per unit.</summary>
    public override bool IsUsingGrainDirectory => false;

    public static string Key(SiloAddress silo, string name) => $"{silo.ToParsableString()}/{name}";

    internal sealed class Director : IPlacementDirector
    {
        public Task<SiloAddress> OnAddActivation(PlacementStrategy strategy, PlacementTarget target, IPlacementContext context)
        {
            SiloAddress silo = SiloAddress.FromParsableString($"{target.GrainIdentity.Key}".Split('/')[0]);
            return context.GetCompatibleSilos(target).Contains(silo)
                ? Task.FromResult(silo)
                : throw new SiloUnavailableException($"Silo {silo} has left, or is not known yet.");
        }
    }
}

[AttributeUsage(AttributeTargets.Class)]
internal sealed class OnNamedSiloAttribute() : PlacementAttribute(new NamedSiloPlacement());
