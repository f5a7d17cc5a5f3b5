using System.Text.Json.Serialization;

namespace RadialOpf.Core.ThreePhase;

/// <summary>Which of an element's phases a control measures.</summary>
internal enum PhaseChoice
{
    First,
    Second,
    Third,
    Max,
    Min,
    Average,
}

/// <summary>Moves a transformer's tap to hold a voltage. Volts are on the secondary of its potential transformer.</summary>
internal sealed record RegulatorControl : NamedElement
{
    public required string Transformer { get; init; }

    /// <summary>The winding that is measured, from 1.</summary>
    public int Winding { get; init; } = 1;

    public int TapWinding { get; init; } = 1;

    public double MinTap { get; init; } = 0.9;

    public double MaxTap { get; init; } = 1.1;

    public int Steps { get; init; } = 32;

    public RegulatorSetting Setting { get; init; } = new();

    public double PtRatio { get; init; } = 60;

    public double CtAmps { get; init; } = 300;

    public PhaseChoice Phase { get; init; }

    /// <summary>Of the controls that want to act, those with the shortest delay go first.</summary>
    public double DelaySeconds { get; init; } = 15;

    /// <summary>The wait between further taps in a time series; by default 2 s.</summary>
    public double? TapDelaySeconds { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool InverseTime { get; init; }

    public int MostStepsAtOnce { get; init; } = 16;

    /// <summary>A ceiling at the winding itself, whatever the line-drop compensation asks for.</summary>
    public double? LimitVolts { get; init; }

    /// <summary>Null if it ignores the direction of the power.</summary>
    public ReverseFlow? Reverse { get; init; }

    /// <summary>A bus that is measured in place of the winding.</summary>
    public string? RemoteBus { get; init; }

    public int[]? RemoteNodes { get; init; }

    public double? RemotePtRatio { get; init; }
}

/// <summary>A target, its band, and the line-drop compensation at rated current: R and X, or a magnitude Z.</summary>
internal sealed record RegulatorSetting
{
    public double Volts { get; init; } = 120;

    public double BandVolts { get; init; } = 3;

    public double RVolts { get; init; }

    public double XVolts { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public double ZVolts { get; init; }
}

/// <summary>What a regulator does once more than <see cref="ThresholdKw"/> flows backwards through it.</summary>
internal sealed record ReverseFlow
{
    public ReverseAction Action { get; init; }

    public RegulatorSetting Setting { get; init; } = new();

    public double ThresholdKw { get; init; } = 100;

    public double DelaySeconds { get; init; } = 60;

    public double NeutralDelaySeconds { get; init; } = 2;
}

internal enum ReverseAction
{
    RegulateSourceSide,
    Neutral,

    /// <summary>Goes on regulating the same side, with the reverse setting.</summary>
    Cogeneration,
}

internal enum CapacitorSensing
{
    Current,
    Voltage,
    Kvar,
    PowerFactor,
}

/// <summary>Switches a capacitor's steps by what it measures at a terminal of an element.</summary>
internal sealed record CapacitorControl : NamedElement
{
    public required string Capacitor { get; init; }

    public required string Element { get; init; }

    /// <summary>From 1.</summary>
    public int Terminal { get; init; } = 1;

    public CapacitorSensing Sensing { get; init; }

    /// <summary>In secondary volts or amps, in kvar, or a power factor that is negative when it leads.</summary>
    public required double On { get; init; }

    public required double Off { get; init; }

    public double PtRatio { get; init; } = 60;

    public double CtRatio { get; init; } = 60;

    public PhaseChoice VoltagePhase { get; init; }

    public PhaseChoice CurrentPhase { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool LineToLine { get; init; }

    public double OnDelaySeconds { get; init; } = 15;

    public double OffDelaySeconds { get; init; } = 15;

    /// <summary>The further wait before a bank that has just opened may close.</summary>
    public double DeadSeconds { get; init; } = 300;

    /// <summary>Power factor control closes only when the kvar exceeds this share of the bank.</summary>
    public double LeastKvarPct { get; init; } = 50;

    /// <summary>A floor and a ceiling, beyond which the voltage alone decides.</summary>
    public double[]? OverrideVolts { get; init; }

    public string? OverrideBus { get; init; }
}
