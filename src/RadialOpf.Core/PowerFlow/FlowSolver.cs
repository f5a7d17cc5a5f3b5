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
        flow.SetScales([scales]);
        flow.Solve();
        return flow.Describe(0);
    }

    internal static void SetScales(this IBatchFlow flow, int lane, Scales scales)
    {
        FlowDevice[] devices = flow.Layout.Devices;
        Span<double> multipliers = flow.Multipliers;
        for (int device = 0; device < devices.Length; device++)
            multipliers[device * Batch.Lanes + lane] = scales.Of(devices[device].Kind);
    }

    /// <summary>Sets every lane. The scales repeat until the lanes are full.</summary>
    internal static void SetScales(this IBatchFlow flow, ReadOnlySpan<Scales> scales)
    {
        const int Kinds = (int)DeviceKind.Generator + 1;
        Span<double> rows = stackalloc double[Kinds * Batch.Lanes], multipliers = flow.Multipliers;
        for (int at = 0; at < rows.Length; at++)
            rows[at] = scales[at % Batch.Lanes % scales.Length].Of((DeviceKind)(at / Batch.Lanes));
        FlowDevice[] devices = flow.Layout.Devices;
        for (int device = 0; device < devices.Length; device++)
        {
            rows.Slice((int)devices[device].Kind * Batch.Lanes, Batch.Lanes).CopyTo(
                multipliers.Slice(device * Batch.Lanes, Batch.Lanes));
        }
    }
}
