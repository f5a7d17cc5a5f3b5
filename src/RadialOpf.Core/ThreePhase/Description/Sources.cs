using RadialOpf.Core.Network;

namespace RadialOpf.Core.ThreePhase;

/// <summary>A balanced voltage behind sequence impedances. <see cref="Kv"/> is line to line, even with a single node.</summary>
internal sealed record ThreePhaseSource : Located
{
    public required string Bus { get; init; }

    public IReadOnlyList<int> Nodes { get; init; } = [1, 2, 3];

    /// <summary>The node at the other end of each phase, if that is not ground.</summary>
    public IReadOnlyList<int>? ReturnNodes { get; init; }

    public required double Kv { get; init; }

    public double VPu { get; init; } = 1;

    public double AngleDeg { get; init; }

    public required double R1Ohm { get; init; }

    public required double X1Ohm { get; init; }

    public required double R0Ohm { get; init; }

    public required double X0Ohm { get; init; }

    /// <summary>Resistance and reactance of the negative sequence, where they are not those of the positive one.</summary>
    public double[]? Z2Ohm { get; init; }

    /// <summary>
    /// Whether it holds the positive sequence at its bus. Its impedance then acts on unbalance and faults only.
    /// </summary>
    public bool? Held { get; init; }

    /// <summary>Limits on its import, and the cost of that.</summary>
    public DispatchLimits? Dispatch { get; init; }
}

/// <summary>A current of fixed size and angle into the first node of each leg. It supplies nothing by itself.</summary>
internal sealed record CurrentSource : ShuntElement
{
    public required double Amps { get; init; }

    /// <summary>Of the first leg. Each further one lags by <see cref="ShiftDeg"/>.</summary>
    public double AngleDeg { get; init; }

    public double ShiftDeg { get; init; } = 120;
}
