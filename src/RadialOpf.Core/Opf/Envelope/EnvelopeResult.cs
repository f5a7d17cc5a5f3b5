using System.Numerics;
using RadialOpf.Core.Exactness;

namespace RadialOpf.Core.Opf.Envelope;

/// <summary>How a search for a joint capacity ended.</summary>
public enum EnvelopeStatus
{
    /// <summary>Safe, and the largest allocation that the model allows.</summary>
    Optimal,

    /// <summary>It passed every check, and nothing shows it to be the largest that would.</summary>
    Reduced,

    /// <summary>Not even zero is allowed.</summary>
    Infeasible,

    /// <summary>No limit holds the sites back.</summary>
    Unbounded,

    /// <summary>The solver reached no answer.</summary>
    Stalled,
}

/// <summary>What a set of sites can use together. Without a safe allocation, the figures are null and the lists empty.</summary>
public sealed record EnvelopeResult(EnvelopeStatus Status, string Summary)
{
    /// <summary>Whether it is proven to be the largest.</summary>
    public bool Exact => Status == EnvelopeStatus.Optimal;

    /// <summary>Of all sites together.</summary>
    public double? TotalKw { get; init; }

    /// <summary>Plain SOCP's optimum: no allocation above it meets the limits even with every site at full output.</summary>
    public double? UpperBoundKw { get; init; }

    /// <summary>The kind of limit that holds the total back most, or "max-kw" for a site's own.</summary>
    public string? Limit { get; init; }

    /// <summary>The node or branch of that limit.</summary>
    public string? At { get; init; }

    /// <summary>When that is, with a profile.</summary>
    public string? Hour { get; init; }

    /// <summary>Each site's share.</summary>
    public IReadOnlyList<SiteAllocation> Sites { get; init; } = [];

    /// <summary>What is proven of it, and what was checked.</summary>
    public EnvelopeCertificate? Certificate { get; init; }
}

/// <summary>A site may inject any share of this, at this power factor. It absorbs, so its kvar is never above zero.</summary>
public sealed record SiteAllocation(string Bus, double Kw, double Kvar, double Pf)
{
    /// <summary>Its share of that in the combination of outputs that sets the limit, where one is known.</summary>
    public double? LimitingShare { get; init; }

    internal static SiteAllocation Of(Site site, Complex kva) =>
        new(site.Bus, kva.Real, kva.Imaginary + 0.0, kva.Real > 0 ? kva.Real / kva.Magnitude : 1);
}

/// <summary>The evidence for an allocation.</summary>
public sealed record EnvelopeCertificate
{
    internal static readonly string[] NeverAssessed = ["voltage-change", "reverse-flow", "protection"];

    /// <summary>The limits that are proven to hold for every combination of outputs up to the allocation.</summary>
    public required IReadOnlyList<string> Proven { get; init; }

    /// <summary>The limits that held in every sample, and are not proven.</summary>
    public required IReadOnlyList<string> Sampled { get; init; }

    /// <summary>The limits that were not looked at.</summary>
    public required IReadOnlyList<string> NotAssessed { get; init; }

    /// <summary>How many combinations of outputs were checked by a power flow.</summary>
    public required int Samples { get; init; }

    /// <summary>The share of the model's optimum that passed them all.</summary>
    public required double SafeShare { get; init; }

    /// <summary>Whether the samples held every combination of sites that are on and off, in every hour.</summary>
    public bool EveryCorner { get; init; }

    /// <summary>The largest total that SOCP-m allows, where that was solved.</summary>
    public required double? BoundKw { get; init; }

    /// <summary>The assumptions of the proof that this feeder does not meet.</summary>
    public required IReadOnlyList<string> FailedAssumptions { get; init; }

    /// <summary>With every site at its allocation.</summary>
    public bool C1Holds => BoundKw is not null && C1Violation is null;

    /// <summary>Where condition C1 fails, if it does.</summary>
    public required C1Violation? C1Violation { get; init; }

    /// <summary>How far the relaxation's point is from a real power flow.</summary>
    public required double? ConeGapKw { get; init; }

    /// <summary>The AC power flow with every site at full output.</summary>
    public required ReplayReport Replay { get; init; }
}
