using RadialOpf.Core.Network;

namespace RadialOpf.Core.ThreePhase;

/// <summary>A balanced voltage behind sequence impedances. <see cref="Kv"/> is line to line, even with a single node.</summary>
public sealed record ThreePhaseSource : Located
{
    /// <summary>The name of the bus.</summary>
    public required string Bus { get; init; }

    /// <summary>The node of each phase.</summary>
    public IReadOnlyList<int> Nodes { get; init; } = [1, 2, 3];

    /// <summary>The node at the other end of each phase, if that is not ground.</summary>
    public IReadOnlyList<int>? ReturnNodes { get; init; }

    /// <summary>Its nominal voltage.</summary>
    public required double Kv { get; init; }

    /// <summary>Its voltage behind the impedance.</summary>
    public double VPu { get; init; } = 1;

    /// <summary>Of its first phase.</summary>
    public double AngleDeg { get; init; }

    /// <summary>Positive-sequence resistance.</summary>
    public required double R1Ohm { get; init; }

    /// <summary>Positive-sequence reactance.</summary>
    public required double X1Ohm { get; init; }

    /// <summary>Zero-sequence resistance.</summary>
    public required double R0Ohm { get; init; }

    /// <summary>Zero-sequence reactance.</summary>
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
public sealed record CurrentSource : ShuntElement
{
    /// <summary>In each leg.</summary>
    public required double Amps { get; init; }

    /// <summary>Of the first leg. Each further one lags by <see cref="ShiftDeg"/>.</summary>
    public double AngleDeg { get; init; }

    /// <summary>How far each leg lags the one before.</summary>
    public double ShiftDeg { get; init; } = 120;
}
