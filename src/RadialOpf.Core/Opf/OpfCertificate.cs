using RadialOpf.Core.Exactness;

namespace RadialOpf.Core.Opf;

/// <summary>The evidence for an answer. Objectives and bounds are in the result's unit.</summary>
public sealed record OpfCertificate
{
    /// <summary>The assumption of the theorem that every three-phase model fails.</summary>
    internal const string Unbalance = "phases that are not alike";

    /// <summary>The one that a balanced feeder outside the paper's model fails.</summary>
    internal const string NoTree = "a loop, or a load that depends on voltage";

    /// <summary>Whether the theorem's assumptions hold.</summary>
    public bool AssumptionsHold => FailedAssumptions.Count == 0;

    /// <summary>Those that fail, and where. An answer can still be shown exact by its replay.</summary>
    public required IReadOnlyList<string> FailedAssumptions { get; init; }

    /// <summary>Whether condition C1 holds. It is no condition on three phases or with loops, and is false there.</summary>
    public bool C1Holds => C1Violation is null && IsInPaperModel;

    internal bool IsInPaperModel => !FailedAssumptions.Intersect([Unbalance, NoTree]).Any();

    /// <summary>Where C1 fails.</summary>
    public required C1Violation? C1Violation { get; init; }

    /// <summary>Whether the linear voltages at the relaxation's set points are all within their ceilings.</summary>
    public bool? C2Holds { get; init; }

    /// <summary>Where C2 fails worst.</summary>
    public LimitViolation? C2Violation { get; init; }

    /// <summary>
    /// The largest ℓ - (P² + Q²) / v of any line, per unit. It means little on a line with almost no impedance.
    /// </summary>
    public double? ConeGapPu { get; init; }

    /// <summary>The real power that the relaxation loses beyond what its flows explain, over all lines.</summary>
    public double? ConeGapKw { get; init; }

    /// <summary>No dispatch within the chosen model's limits has a lower objective.</summary>
    public double? Bound { get; init; }

    /// <summary>Why a dispatch has no <see cref="Bound"/>.</summary>
    public string? WhyNoBound { get; init; }

    /// <summary>Whether the paper's theorem shows these to be the only optimal flows and voltages of SOCP-m.</summary>
    public bool Unique { get; init; }

    /// <summary>The convex steps of the local search, where there was one.</summary>
    public int? Steps { get; init; }

    /// <summary>The objective of the replay less <see cref="Bound"/>, where the replay meets every limit.</summary>
    public double? Gap { get; init; }

    /// <summary>The relaxation's set points in the AC power flow.</summary>
    public ReplayReport? Replay { get; init; }

    /// <summary>The same set points on the three-phase model, for a feeder that has one.</summary>
    public ReplayReport? ThreePhaseReplay { get; init; }

    /// <summary>How plain SOCP ended, when another model was chosen.</summary>
    public OpfStatus? SocpStatus { get; init; }

    /// <summary>Plain SOCP's bound: no dispatch within the feeder's real limits has a lower objective.</summary>
    public double? SocpBound { get; init; }

    /// <summary>The most that the stricter ceiling of SOCP-m or OPF-ε can have cost.</summary>
    public double? ModificationCost { get; init; }

    /// <summary>The ε of OPF-ε, in pu².</summary>
    public double? Epsilon { get; init; }

    /// <summary>Relaxations solved by the search over switched capacitors.</summary>
    public int? Nodes { get; init; }

    /// <summary>How the cone solver ended, such as "solved", "almost-solved" or "stalled".</summary>
    public required string SolverStatus { get; init; }

    /// <summary>Its largest relative residual or gap.</summary>
    public required double SolverPrecision { get; init; }

    /// <summary>Its iterations.</summary>
    public required int SolverIterations { get; init; }
}

/// <summary>Set points run through an AC power flow.</summary>
public sealed record ReplayReport
{
    /// <summary>Whether the power flow has a solution.</summary>
    public required bool Converged { get; init; }

    /// <summary>Whether it has one that meets every limit.</summary>
    public bool MeetsLimits => Converged && Violations.Count == 0;

    /// <summary>The objective there, on the model that was solved.</summary>
    public double? Objective { get; init; }

    /// <summary>Loss in lines and transformers.</summary>
    public double? LossKw { get; init; }

    /// <summary>The lowest voltage of a bus that has limits.</summary>
    public double? VMinPu { get; init; }

    /// <summary>The highest.</summary>
    public double? VMaxPu { get; init; }

    /// <summary>The largest current over its rating; 0 when nothing is rated.</summary>
    public double? MaxLoadingPct { get; init; }

    /// <summary>The limits that it misses, worst first.</summary>
    public IReadOnlyList<LimitViolation> Violations { get; init; } = [];
}
