using RadialOpf.Core.Network;

namespace RadialOpf.Core.ThreePhase;

/// <summary>Straight pieces between points of rising x. Beyond its ends it goes on straight.</summary>
public sealed record Curve : Located
{
    /// <summary>The points' x.</summary>
    public required double[] X { get; init; }

    /// <summary>The points' y.</summary>
    public required double[] Y { get; init; }

    internal double At(double x)
    {
        if (X.Length == 1)
            return Y[0];
        int k = 1;
        while (k < X.Length - 1 && X[k] < x)
            k++;
        return X[k] == X[k - 1] ? Y[k] : Y[k - 1] + (Y[k] - Y[k - 1]) * (x - X[k - 1]) / (X[k] - X[k - 1]);
    }
}

/// <summary>What the y of a volt-var or watt-var curve is a share of.</summary>
public enum KvarBase
{
    /// <summary>What the kVA leaves beside the kW.</summary>
    Available,

    /// <summary>The inverter's limit in that direction.</summary>
    Limit,

    /// <summary>The inverter's kVA.</summary>
    Kva,
}

/// <summary>
/// How an inverter sets its power. Curves are places in the feeder's list, from 0, and voltages are per unit of the device's own.
/// </summary>
public sealed record InverterControl : Located
{
    /// <summary>Its kvar at each voltage, as a share of <see cref="KvarBase"/>.</summary>
    public int? VoltVar { get; init; }

    /// <summary>The most kW at each voltage, as a share of <see cref="VoltWattBaseKw"/>.</summary>
    public int? VoltWatt { get; init; }

    /// <summary>The same for a battery while it charges.</summary>
    public int? ChargingVoltWatt { get; init; }

    /// <summary>The power factor at each share of <see cref="RatedKw"/>; negative absorbs.</summary>
    public int? WattPf { get; init; }

    /// <summary>Its kvar at each share of <see cref="RatedKw"/>.</summary>
    public int? WattVar { get; init; }

    /// <summary>What those curves' kvar is a share of.</summary>
    public KvarBase KvarBase { get; init; }

    /// <summary>The voltages that its curves follow, where those are not its own.</summary>
    public MonitoredVoltage[]? Monitors { get; init; }

    /// <summary>Which of its voltages it follows.</summary>
    public PhaseChoice Phase { get; init; } = PhaseChoice.Average;

    /// <summary>What it would give without any limit of the inverter's; by default the device's kW.</summary>
    public double? AvailableKw { get; init; }

    /// <summary>What the curves over power are shares of.</summary>
    public required double RatedKw { get; init; }

    /// <summary>By default what is available.</summary>
    public double? VoltWattBaseKw { get; init; }

    /// <summary>Without a curve for kvar: this times its kW, or else the device's kvar.</summary>
    public double? KvarPerKw { get; init; }

    /// <summary>The limits on its kvar.</summary>
    public required InverterLimits Limits { get; init; }

    /// <summary>In place of the device's kvar, which its multiplier would scale.</summary>
    internal double? FixedKvar { get; init; }
}

/// <summary>The voltage between two nodes of a bus, in per unit of <see cref="Kv"/>.</summary>
public sealed record MonitoredVoltage : Located
{
    /// <summary>The name of the bus.</summary>
    public required string Bus { get; init; }

    /// <summary>The two nodes.</summary>
    public required int[] Nodes { get; init; }

    /// <summary>What counts as 1 pu.</summary>
    public required double Kv { get; init; }
}

/// <summary>What gives way when an inverter is asked for more than its kVA.</summary>
public enum InverterPriority
{
    /// <summary>It keeps its kvar, and gives up kW.</summary>
    Kvar,

    /// <summary>It keeps its kW, and gives up kvar.</summary>
    Kw,

    /// <summary>It gives up both in proportion.</summary>
    PowerFactor,
}

/// <summary>The limits on an inverter's kvar, beside its kVA.</summary>
public sealed record InverterLimits : Located
{
    /// <summary>The most that it injects.</summary>
    public required double MaxKvar { get; init; }

    /// <summary>The most that it absorbs, as a positive figure.</summary>
    public required double MaxAbsorbedKvar { get; init; }

    /// <summary>Below this it gives no kvar.</summary>
    public double NoKvarBelowKw { get; init; }

    /// <summary>Below this the limits shrink in proportion to the kW.</summary>
    public double FullKvarFromKw { get; init; }

    /// <summary>What gives way at its kVA.</summary>
    public InverterPriority Priority { get; init; }

    internal double ShareAt(double kw) =>
        Math.Abs(kw) < NoKvarBelowKw ? 0 : Math.Abs(kw) < FullKvarFromKw ? Math.Abs(kw) / FullKvarFromKw : 1;

    /// <summary>What an inverter gives when it is asked for this.</summary>
    internal (double Kw, double Kvar) Fit(double kw, double wantedKvar, double kva)
    {
        double share = ShareAt(kw), kvar = Math.Clamp(wantedKvar, 0 - share * MaxAbsorbedKvar, share * MaxKvar);
        if (Priority == InverterPriority.PowerFactor && kvar != wantedKvar && share == 1)
            kw *= kvar / wantedKvar;
        double overload = double.Hypot(kw, kvar) / kva;
        double Rest(double used, double sign) => Math.CopySign(Math.Sqrt(Math.Max(0, kva * kva - used * used)), sign);
        return overload <= 1 ? (kw, kvar) : Priority switch
        {
            InverterPriority.PowerFactor => (kw / overload, kvar / overload),
            InverterPriority.Kw => (Math.Clamp(kw, -kva, kva), Rest(kw, kvar)),
            _ => (Rest(kvar, kw), Math.Clamp(kvar, -kva, kva)),
        };
    }
}

/// <summary>A target for the mean voltage across a device, in per unit of its rating, and the kvar that it may use.</summary>
public sealed record VoltageHold : Located
{
    /// <summary>The target.</summary>
    public required double VPu { get; init; }

    /// <summary>The least reactive power.</summary>
    public required double MinKvar { get; init; }

    /// <summary>The most reactive power.</summary>
    public required double MaxKvar { get; init; }
}

/// <summary>A single-cage machine, in per unit of the device's kVA. It takes the slip that gives its kW.</summary>
public sealed record InductionMachine : Located
{
    /// <summary>The stator's resistance.</summary>
    public required double StatorRPu { get; init; }

    /// <summary>The stator's reactance.</summary>
    public required double StatorXPu { get; init; }

    /// <summary>The rotor's resistance.</summary>
    public required double RotorRPu { get; init; }

    /// <summary>The rotor's reactance.</summary>
    public required double RotorXPu { get; init; }

    /// <summary>The magnetising reactance.</summary>
    public required double MagnetizingXPu { get; init; }

    /// <summary>The largest slip, in either direction.</summary>
    public double MaxSlip { get; init; } = 0.1;

    /// <summary>With this, the kW follows from the slip instead.</summary>
    public double? FixedSlip { get; init; }
}

/// <summary>Runs batteries to keep the power into a terminal of a line or transformer between two targets.</summary>
public sealed record StorageControl : NamedElement
{
    /// <summary>The name of the element that it watches.</summary>
    public required string Element { get; init; }

    /// <summary>From 1.</summary>
    public int Terminal { get; init; } = 1;

    /// <summary>A single phase's power counts once for each phase.</summary>
    public PhaseChoice Phase { get; init; } = PhaseChoice.Average;

    /// <summary>The names of the batteries.</summary>
    public required string[] Storage { get; init; }

    /// <summary>Each battery's part of the work; by default equal.</summary>
    public double[]? Weights { get; init; }

    /// <summary>The batteries discharge once this is passed by half of <see cref="BandKw"/>.</summary>
    public double? DischargeAboveKw { get; init; }

    /// <summary>The width of the band around that target.</summary>
    public double BandKw { get; init; }

    /// <summary>The batteries charge below this.</summary>
    public double? ChargeBelowKw { get; init; }

    /// <summary>The width of the band around that target.</summary>
    public double ChargeBandKw { get; init; }

    /// <summary>Whether the targets and bands are a current in amps, in place of kW.</summary>
    public bool? InAmps { get; init; }

    /// <summary>
    /// In a time series, the power at this time of day becomes the target, unless it is below <see cref="LeastTargetKw"/>.
    /// </summary>
    public double? TargetAtHour { get; init; }

    /// <summary>The lowest target that it sets itself.</summary>
    public double? LeastTargetKw { get; init; }

    /// <summary>In a time series, batteries that have run out wait until all hold this much again; by default 80.</summary>
    public double? ResumeAtPct { get; init; }
}

/// <summary>A fuse, recloser or relay. It stays closed, and a power flow warns when it would not.</summary>
public sealed record Protection : NamedElement
{
    /// <summary>The name of the element that it watches.</summary>
    public required string Element { get; init; }

    /// <summary>From 1.</summary>
    public int Terminal { get; init; } = 1;

    /// <summary>The least current in a phase that opens it, given time.</summary>
    public required double OpensAtA { get; init; }
}
