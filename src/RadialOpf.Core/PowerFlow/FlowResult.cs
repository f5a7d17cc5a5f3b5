using System.Text.Json.Serialization;

namespace RadialOpf.Core.PowerFlow;

/// <summary>One solved power flow. Without convergence, its figures are NaN and its lists are empty.</summary>
public sealed record FlowResult
{
    /// <summary>Whether a solution was found.</summary>
    public required bool Converged { get; init; }

    /// <summary>Iterations used.</summary>
    public required int Iterations { get; init; }

    /// <summary>Loss in lines and transformers.</summary>
    public double LossKw { get; init; } = double.NaN;

    /// <summary>Real power drawn from the sources; negative is export.</summary>
    public double SourceKw { get; init; } = double.NaN;

    /// <summary>Reactive power drawn from the sources.</summary>
    public double SourceKvar { get; init; } = double.NaN;

    /// <summary>The lowest voltage magnitude.</summary>
    public double VMinPu { get; init; } = double.NaN;

    /// <summary>The highest voltage magnitude.</summary>
    public double VMaxPu { get; init; } = double.NaN;

    /// <summary>Every supplied bus; on a three-phase feeder, every phase of it.</summary>
    public IReadOnlyList<BusVoltage> Buses { get; init; } = [];

    /// <summary>Every closed branch that is supplied.</summary>
    public IReadOnlyList<BranchFlow> Branches { get; init; } = [];

    /// <summary>Where regulators, switched capacitors and voltage-holding generators ended.</summary>
    public IReadOnlyList<ControlState> Controls { get; init; } = [];

    /// <summary>Why there is no solution, or what is unusual about it.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];
}

/// <summary>The voltage at a bus.</summary>
/// <param name="Bus">The name in the file.</param>
/// <param name="VPu">Magnitude.</param>
/// <param name="AngleDeg">Angle.</param>
/// <param name="Phase">1, 2 or 3 on a three-phase feeder.</param>
public sealed record BusVoltage(string Bus, double VPu, double AngleDeg, int? Phase = null)
{
    /// <summary>
    /// What limits judge, where that is not <see cref="VPu"/>: the voltage to the next phase on an ungrounded section, or to the
    /// neutral where that is a conductor of its own.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? VJudgedPu { get; init; }
}

/// <summary>The flow through a branch, with its ends as the file gives them.</summary>
/// <param name="Name">The name in the file, or "from-to".</param>
/// <param name="From">The end at which the power is measured.</param>
/// <param name="To">The other end.</param>
/// <param name="Kw">Real power entering at the from end.</param>
/// <param name="Kvar">Reactive power entering at the from end.</param>
/// <param name="CurrentA">Current at the from end, on its most loaded phase.</param>
/// <param name="LossKw">Real power lost in the branch.</param>
/// <param name="LoadingPct">Current as a share of the rating, at the worse end; null when unrated.</param>
public sealed record BranchFlow(
    string Name, string From, string To, double Kw, double Kvar, double CurrentA, double LossKw, double? LoadingPct);

/// <summary>Where a control ended.</summary>
/// <param name="Name">The controlled element.</param>
/// <param name="Quantity">What <paramref name="Value"/> is, with its unit, such as "tap_pu" or "kvar".</param>
/// <param name="Value">The final setting.</param>
/// <param name="AtLimit">Whether it ran out of range before it reached its target.</param>
public sealed record ControlState(string Name, string Quantity, double Value, bool AtLimit);
