using RadialOpf.Core.Network;

namespace RadialOpf.Core.PowerFlow;

/// <summary>Factors on the nameplates, or on the set points where the file gives them.</summary>
public sealed record Scales
{
    /// <summary>For loads, controllable ones included.</summary>
    public double Load { get; init; } = 1;

    /// <summary>For PV.</summary>
    public double Pv { get; init; } = 1;

    /// <summary>For capacitors.</summary>
    public double Capacitor { get; init; } = 1;

    internal double Of(DeviceKind kind) => kind switch
    {
        DeviceKind.Load or DeviceKind.ControllableLoad => Load,
        DeviceKind.Pv => Pv,
        DeviceKind.Capacitor => Capacitor,
        _ => 1,
    };

    internal void Validate()
    {
        foreach (var (name, value) in new[] { ("load", Load), ("PV", Pv), ("capacitor", Capacitor) })
        {
            if (!(value is >= 0 and <= 1e9))
                throw new InputException($"The {name} scale is {value}. Give a finite factor of zero or more.");
        }
    }
}

/// <summary>Solves one power flow.</summary>
public static class FlowSolver
{
    internal const double TightTolerancePu = 1e-11;

    /// <summary>Solves the AC power flow of a feeder.</summary>
    /// <param name="feeder">The feeder.</param>
    /// <param name="scales">Factors on loads, PV and capacitors; by default all 1.</param>
    /// <param name="controls">Whether the regulators and switched capacitors of a three-phase feeder act.</param>
    public static FlowResult Solve(Feeder feeder, Scales? scales = null, bool controls = true)
    {
        ArgumentNullException.ThrowIfNull(feeder);
        scales ??= new Scales();
        scales.Validate();
        IBatchFlow flow = feeder.CreateBatchFlow(
            new() { TolerancePu = TightTolerancePu, MaxIterations = 5000, Controls = controls });
        flow.Set(new OperatingPoint(scales));
        flow.Solve();
        return flow.Describe(0);
    }
}
