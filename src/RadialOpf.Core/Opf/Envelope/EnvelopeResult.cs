using System.Numerics;
using RadialOpf.Core.Exactness;

namespace RadialOpf.Core.Opf.Envelope;

internal enum EnvelopeStatus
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
internal sealed record EnvelopeResult(EnvelopeStatus Status, string Summary)
{
    public bool Exact => Status == EnvelopeStatus.Optimal;

    public double? TotalKw { get; init; }

    /// <summary>Plain SOCP's optimum: no allocation above it meets the limits even with every site at full output.</summary>
    public double? UpperBoundKw { get; init; }

    /// <summary>The kind of limit that holds the total back most, or "max-kw" for a site's own.</summary>
    public string? Limit { get; init; }

    public string? At { get; init; }

    /// <summary>When that is, with a profile.</summary>
    public string? Hour { get; init; }

    public IReadOnlyList<SiteAllocation> Sites { get; init; } = [];

    public EnvelopeCertificate? Certificate { get; init; }
}

/// <summary>A site may inject any share of this, at this power factor. It absorbs, so its kvar is never above zero.</summary>
internal sealed record SiteAllocation(string Bus, double Kw, double Kvar, double Pf)
{
    /// <summary>Its share of that in the combination of outputs that sets the limit, where one is known.</summary>
    public double? LimitingShare { get; init; }

    public static SiteAllocation Of(Site site, Complex kva) =>
        new(site.Bus, kva.Real, kva.Imaginary + 0.0, kva.Real > 0 ? kva.Real / kva.Magnitude : 1);
}

internal sealed record EnvelopeCertificate
{
    internal static readonly string[] NeverAssessed = ["voltage-change", "reverse-flow", "protection"];

    /// <summary>The limits that are proven to hold for every combination of outputs up to the allocation.</summary>
    public required IReadOnlyList<string> Proven { get; init; }

    /// <summary>The limits that held in every sample, and are not proven.</summary>
    public required IReadOnlyList<string> Sampled { get; init; }

    public required IReadOnlyList<string> NotAssessed { get; init; }

    public required int Samples { get; init; }

    /// <summary>The share of the model's optimum that passed them all.</summary>
    public required double SafeShare { get; init; }

    /// <summary>Whether the samples held every combination of sites that are on and off, in every hour.</summary>
    public bool EveryCorner { get; init; }

    /// <summary>The largest total that SOCP-m allows, where that was solved.</summary>
    public required double? BoundKw { get; init; }

    public required IReadOnlyList<string> FailedAssumptions { get; init; }

    /// <summary>With every site at its allocation.</summary>
    public bool C1Holds => BoundKw is not null && C1Violation is null;

    public required C1Violation? C1Violation { get; init; }

    public required double? ConeGapKw { get; init; }

    /// <summary>The AC power flow with every site at full output.</summary>
    public required ReplayReport Replay { get; init; }
}
