using System.Text.Json.Serialization;

namespace RadialOpf.Core.ThreePhase;

/// <summary>Which of an element's phases a control measures.</summary>
public enum PhaseChoice
{
    /// <summary>The element's first phase.</summary>
    First,

    /// <summary>Its second.</summary>
    Second,

    /// <summary>Its third.</summary>
    Third,

    /// <summary>Whichever is highest.</summary>
    Max,

    /// <summary>Whichever is lowest.</summary>
    Min,

    /// <summary>The mean of its phases.</summary>
    Average,
}

/// <summary>Moves a transformer's tap to hold a voltage. Volts are on the secondary of its potential transformer.</summary>
public sealed record RegulatorControl : NamedElement
{
    /// <summary>The name of the transformer.</summary>
    public required string Transformer { get; init; }

    /// <summary>The winding that is measured, from 1.</summary>
    public int Winding { get; init; } = 1;

    /// <summary>The winding whose tap moves, from 1.</summary>
    public int TapWinding { get; init; } = 1;

    /// <summary>The lowest ratio, per unit.</summary>
    public double MinTap { get; init; } = 0.9;

    /// <summary>The highest ratio, per unit.</summary>
    public double MaxTap { get; init; } = 1.1;

    /// <summary>How many steps lie between those.</summary>
    public int Steps { get; init; } = 32;

    /// <summary>What it holds while power flows forwards.</summary>
    public RegulatorSetting Setting { get; init; } = new();

    /// <summary>Of its potential transformer.</summary>
    public double PtRatio { get; init; } = 60;

    /// <summary>The primary rating of its current transformer.</summary>
    public double CtAmps { get; init; } = 300;

    /// <summary>Which phase it measures.</summary>
    public PhaseChoice Phase { get; init; }

    /// <summary>Of the controls that want to act, those with the shortest delay go first.</summary>
    public double DelaySeconds { get; init; } = 15;

    /// <summary>The wait between further taps in a time series; by default 2 s.</summary>
    public double? TapDelaySeconds { get; init; }

    /// <summary>Whether it acts sooner the further the voltage is outside the band.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool InverseTime { get; init; }

    /// <summary>0 holds the tap where it is.</summary>
    public int MostStepsAtOnce { get; init; } = 16;

    /// <summary>A ceiling at the winding itself, whatever the line-drop compensation asks for.</summary>
    public double? LimitVolts { get; init; }

    /// <summary>Null if it ignores the direction of the power.</summary>
    public ReverseFlow? Reverse { get; init; }

    /// <summary>A bus that is measured in place of the winding.</summary>
    public string? RemoteBus { get; init; }

    /// <summary>The nodes of that bus.</summary>
    public int[]? RemoteNodes { get; init; }

    /// <summary>Of the potential transformer at that bus.</summary>
    public double? RemotePtRatio { get; init; }
}

/// <summary>A target, its band, and the line-drop compensation at rated current: R and X, or a magnitude Z.</summary>
public sealed record RegulatorSetting
{
    /// <summary>The middle of the band.</summary>
    public double Volts { get; init; } = 120;

    /// <summary>The whole width of the band.</summary>
    public double BandVolts { get; init; } = 3;

    /// <summary>The resistive part of the compensation.</summary>
    public double RVolts { get; init; }

    /// <summary>The reactive part of the compensation.</summary>
    public double XVolts { get; init; }

    /// <summary>Compensation by the size of the current alone.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public double ZVolts { get; init; }
}

/// <summary>What a regulator does once more than <see cref="ThresholdKw"/> flows backwards through it.</summary>
public sealed record ReverseFlow
{
    /// <summary>What it does then.</summary>
    public ReverseAction Action { get; init; }

    /// <summary>What it holds then.</summary>
    public RegulatorSetting Setting { get; init; } = new();

    /// <summary>The reverse power at which it turns round.</summary>
    public double ThresholdKw { get; init; } = 100;

    /// <summary>The wait before it turns round.</summary>
    public double DelaySeconds { get; init; } = 60;

    /// <summary>The wait between taps on its way to neutral.</summary>
    public double NeutralDelaySeconds { get; init; } = 2;
}

/// <summary>What a regulator does under reverse flow.</summary>
public enum ReverseAction
{
    /// <summary>Regulates its other side.</summary>
    RegulateSourceSide,

    /// <summary>Runs to the neutral tap.</summary>
    Neutral,

    /// <summary>Goes on regulating the same side, with the reverse setting.</summary>
    Cogeneration,
}

/// <summary>What a capacitor's control measures.</summary>
public enum CapacitorSensing
{
    /// <summary>Amps, after the current transformer.</summary>
    Current,

    /// <summary>Volts, after the potential transformer.</summary>
    Voltage,

    /// <summary>The reactive power into the terminal.</summary>
    Kvar,

    /// <summary>The power factor at the terminal.</summary>
    PowerFactor,
}

/// <summary>Switches a capacitor's steps by what it measures at a terminal of an element.</summary>
public sealed record CapacitorControl : NamedElement
{
    /// <summary>The name of the capacitor.</summary>
    public required string Capacitor { get; init; }

    /// <summary>The name of the element that it watches.</summary>
    public required string Element { get; init; }

    /// <summary>From 1.</summary>
    public int Terminal { get; init; } = 1;

    /// <summary>What it measures.</summary>
    public CapacitorSensing Sensing { get; init; }

    /// <summary>In secondary volts or amps, in kvar, or a power factor that is negative when it leads.</summary>
    public required double On { get; init; }

    /// <summary>Where a step opens, in the same unit.</summary>
    public required double Off { get; init; }

    /// <summary>Of its potential transformer.</summary>
    public double PtRatio { get; init; } = 60;

    /// <summary>Of its current transformer.</summary>
    public double CtRatio { get; init; } = 60;

    /// <summary>Which phase's voltage it measures.</summary>
    public PhaseChoice VoltagePhase { get; init; }

    /// <summary>Which phase's current it measures.</summary>
    public PhaseChoice CurrentPhase { get; init; }

    /// <summary>Whether it measures the voltage between phases.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool LineToLine { get; init; }

    /// <summary>The wait before it closes.</summary>
    public double OnDelaySeconds { get; init; } = 15;

    /// <summary>The wait before it opens.</summary>
    public double OffDelaySeconds { get; init; } = 15;

    /// <summary>The further wait before a bank that has just opened may close.</summary>
    public double DeadSeconds { get; init; } = 300;

    /// <summary>Power factor control closes only when the kvar exceeds this share of the bank.</summary>
    public double LeastKvarPct { get; init; } = 50;

    /// <summary>A floor and a ceiling, beyond which the voltage alone decides.</summary>
    public double[]? OverrideVolts { get; init; }

    /// <summary>Where that voltage is measured, if not at the terminal.</summary>
    public string? OverrideBus { get; init; }
}
