namespace RadialOpf.Core.Profiles;

/// <summary>What a meter at the head of a feeder records.</summary>
public enum MeasuredQuantity
{
    /// <summary>Real power.</summary>
    Kw,

    /// <summary>Apparent power.</summary>
    Kva,

    /// <summary>Current in the primary.</summary>
    Amps,
}

/// <summary>What was measured at the head of a feeder, in each hour of a <see cref="Profile"/>.</summary>
public sealed record HeadMeasurement
{
    /// <summary>The unit of <see cref="Total"/> and <see cref="Phases"/>.</summary>
    public MeasuredQuantity Quantity { get; init; }

    /// <summary>The sum of the phases' powers, or the mean of their currents.</summary>
    public required IReadOnlyList<double> Total { get; init; }

    /// <summary>The same for phases A, B and C, if each was measured.</summary>
    public IReadOnlyList<IReadOnlyList<double>> Phases { get; init; } = [];

    /// <summary>The reactive power, if that was measured beside the real power.</summary>
    public IReadOnlyList<double> Kvar { get; init; } = [];

    /// <summary>Whether it is as metered, with the feeder's PV at work. Otherwise it is what would flow without that.</summary>
    public bool IsNet { get; init; }

    internal bool Fits(int hours) => Phases.Count is 0 or 3
        && Phases.Append(Total).Append(Kvar.Count > 0 ? Kvar : Total)
            .All(values => values.Count == hours && values.All(double.IsFinite));
}
