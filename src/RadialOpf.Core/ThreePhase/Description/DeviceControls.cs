using RadialOpf.Core.Network;

namespace RadialOpf.Core.ThreePhase;

/// <summary>Straight pieces between points of rising x. Beyond its ends it goes on straight.</summary>
internal sealed record Curve : Located
{
    public required double[] X { get; init; }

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
internal enum KvarBase
{
    /// <summary>What the kVA leaves beside the kW.</summary>
    Available,

    /// <summary>The inverter's limit in that direction.</summary>
    Limit,
    Kva,
}

/// <summary>
/// How an inverter sets its power. Curves are places in the feeder's list, from 0, and voltages are per unit of the device's own.
/// </summary>
internal sealed record InverterControl : Located
{
    public int? VoltVar { get; init; }

    /// <summary>The most kW at each voltage, as a share of <see cref="VoltWattBaseKw"/>.</summary>
    public int? VoltWatt { get; init; }

    /// <summary>The same for a battery while it charges.</summary>
    public int? ChargingVoltWatt { get; init; }

    /// <summary>The power factor at each share of <see cref="RatedKw"/>; negative absorbs.</summary>
    public int? WattPf { get; init; }

    public int? WattVar { get; init; }

    public KvarBase KvarBase { get; init; }

    /// <summary>The voltages that its curves follow, where those are not its own.</summary>
    public MonitoredVoltage[]? Monitors { get; init; }

    /// <summary>Which of its voltages it follows.</summary>
    public PhaseChoice Phase { get; init; } = PhaseChoice.Average;

    /// <summary>What it would give without any limit of the inverter's; by default the device's kW.</summary>
    public double? AvailableKw { get; init; }

    public required double RatedKw { get; init; }

    /// <summary>By default what is available.</summary>
    public double? VoltWattBaseKw { get; init; }

    /// <summary>Without a curve for kvar: this times its kW, or else the device's kvar.</summary>
    public double? KvarPerKw { get; init; }

    public required InverterLimits Limits { get; init; }

    /// <summary>In place of the device's kvar, which its multiplier would scale.</summary>
    internal double? FixedKvar { get; init; }
}

/// <summary>The voltage between two nodes of a bus, in per unit of <see cref="Kv"/>.</summary>
internal sealed record MonitoredVoltage : Located
{
    public required string Bus { get; init; }

    public required int[] Nodes { get; init; }

    public required double Kv { get; init; }
}

/// <summary>What gives way when an inverter is asked for more than its kVA.</summary>
internal enum InverterPriority
{
    Kvar,
    Kw,
    PowerFactor,
}

/// <summary>The limits on an inverter's kvar, beside its kVA.</summary>
internal sealed record InverterLimits : Located
{
    public required double MaxKvar { get; init; }

    public required double MaxAbsorbedKvar { get; init; }

    public double NoKvarBelowKw { get; init; }

    /// <summary>Below this the limits shrink in proportion to the kW.</summary>
    public double FullKvarFromKw { get; init; }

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
internal sealed record VoltageHold : Located
{
    public required double VPu { get; init; }

    public required double MinKvar { get; init; }

    public required double MaxKvar { get; init; }
}

/// <summary>A single-cage machine, in per unit of the device's kVA. It takes the slip that gives its kW.</summary>
internal sealed record InductionMachine : Located
{
    public required double StatorRPu { get; init; }

    public required double StatorXPu { get; init; }

    public required double RotorRPu { get; init; }

    public required double RotorXPu { get; init; }

    public required double MagnetizingXPu { get; init; }

    public double MaxSlip { get; init; } = 0.1;

    /// <summary>With this, the kW follows from the slip instead.</summary>
    public double? FixedSlip { get; init; }
}

/// <summary>Runs batteries to keep the power into a terminal of a line or transformer between two targets.</summary>
internal sealed record StorageControl : NamedElement
{
    public required string Element { get; init; }

    /// <summary>From 1.</summary>
    public int Terminal { get; init; } = 1;

    /// <summary>A single phase's power counts once for each phase.</summary>
    public PhaseChoice Phase { get; init; } = PhaseChoice.Average;

    public required string[] Storage { get; init; }

    /// <summary>Each battery's part of the work; by default equal.</summary>
    public double[]? Weights { get; init; }

    /// <summary>The batteries discharge once this is passed by half of <see cref="BandKw"/>.</summary>
    public double? DischargeAboveKw { get; init; }

    public double BandKw { get; init; }

    public double? ChargeBelowKw { get; init; }

    public double ChargeBandKw { get; init; }

    /// <summary>Whether the targets and bands are a current in amps, in place of kW.</summary>
    public bool? InAmps { get; init; }

    /// <summary>
    /// In a time series, the power at this time of day becomes the target, unless it is below <see cref="LeastTargetKw"/>.
    /// </summary>
    public double? TargetAtHour { get; init; }

    public double? LeastTargetKw { get; init; }

    /// <summary>In a time series, batteries that have run out wait until all hold this much again; by default 80.</summary>
    public double? ResumeAtPct { get; init; }
}

/// <summary>A fuse, recloser or relay. It stays closed, and a power flow warns when it would not.</summary>
internal sealed record Protection : NamedElement
{
    public required string Element { get; init; }

    /// <summary>From 1.</summary>
    public int Terminal { get; init; } = 1;

    /// <summary>The least current in a phase that opens it, given time.</summary>
    public required double OpensAtA { get; init; }
}
