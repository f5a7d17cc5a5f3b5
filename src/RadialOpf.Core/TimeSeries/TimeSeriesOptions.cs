using RadialOpf.Core.Hosting;
using RadialOpf.Core.Hosting.Search;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.Profiles;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.TimeSeries;

/// <summary>The settings of a time series. What is null follows the feeder's file, or else its shapes or the profile.</summary>
public sealed record TimeSeriesOptions
{
    internal const long MostSteps = 1_000_000_000;
    internal const int DefaultPoints = 100_000, MostPoints = 1_000_000;

    /// <summary>Null for the shapes in the feeder's file.</summary>
    public Profile? Profile { get; init; }

    /// <summary>Which of their shapes the devices follow.</summary>
    public ShapeSet? Shapes { get; init; }

    /// <summary>The length of a step.</summary>
    public double? StepSeconds { get; init; }

    /// <summary>How many steps there are.</summary>
    public long? Steps { get; init; }

    /// <summary>Hours from the start of the shapes, or a day and perhaps a time, as in "07-15 06:00".</summary>
    public string? Start { get; init; }

    /// <summary>When regulators and switched capacitors act.</summary>
    public ControlTiming? Controls { get; init; }

    /// <summary>Factors on all loads, PV and capacitors.</summary>
    public Scales Scales { get; init; } = new();

    /// <summary>Whose limits count.</summary>
    public JudgedPart Judge { get; init; }

    /// <summary>In place of the feeder's own limit.</summary>
    public double? VMinPu { get; init; }

    /// <inheritdoc cref="VMinPu"/>
    public double? VMaxPu { get; init; }

    /// <summary>With more steps than this, each point of the series stands for a run of them.</summary>
    public int Points { get; init; } = DefaultPoints;

    /// <summary>What is added to the feeder.</summary>
    public ProposedProject? Project { get; init; }

    internal void Validate()
    {
        Scales.Validate();
        (bool Fails, string Message)[] checks =
        [
            (StepSeconds is not (null or (>= 1 and <= 3600)), $"The step is {StepSeconds} s. Give from 1s to 1h."),
            (Steps is < 1 or > MostSteps, $"The number of steps is {Steps}. Give 1 to {MostSteps:N0}."),
            (Points is < 1 or > MostPoints, $"The number of points is {Points}. Give 1 to {MostPoints:N0}."),
            (VMinPu is <= 0 or >= 2 || VMaxPu is <= 0 or >= 2 || VMinPu >= VMaxPu,
                "Give a voltage floor below the ceiling, both per unit, such as 0.95 and 1.05."),
            (Project?.Kw is <= 0 or > Capacity.MostKw, $"The project's size is {Project?.Kw} kW. Give more than 0."),
            (Project?.PowerFactor is < 0.1 or > 1, $"The project's power factor is {Project?.PowerFactor}. Give 0.1 to 1."),
            (Project is { Kind: ProposedKind.Load, Inverter: not InverterMode.FixedPf },
                "The inverter curves are for generation."),
            (Project is { HasVoltVar: true, PowerFactor: < 1 },
                "The volt-var curve sets reactive power itself. Leave the power factor out."),
            (Start is not null && !StartTime.IsValid(Start),
                $"The start is '{Start}'. Give hours from the beginning, or a day and a time such as 07-15 06:00."),
        ];
        if (Array.Find(checks, check => check.Fails) is { Fails: true } failed)
            throw new InputException(failed.Message);
    }
}

/// <summary>How a proposed project runs.</summary>
public enum ProposedKind
{
    /// <summary>Generation that follows the sun.</summary>
    Pv,

    /// <summary>Generation at full power in every step.</summary>
    Generation,

    /// <summary>Load at full power in every step.</summary>
    Load,
}

/// <summary>A project that is not in the feeder's file. Its curves are those of hosting capacity.</summary>
public sealed record ProposedProject(string Bus, double Kw)
{
    /// <summary>How it runs.</summary>
    public ProposedKind Kind { get; init; }

    /// <summary>From 0.1 to 1.</summary>
    public double PowerFactor { get; init; } = 1;

    /// <summary>Which way its kvar flows.</summary>
    public ReactiveFlow Reactive { get; init; }

    /// <summary>The curves that it follows.</summary>
    public InverterMode Inverter { get; init; }

    internal bool HasVoltVar => Inverter is InverterMode.VoltVar or InverterMode.VoltVarWatt;

    /// <summary>What it injects with this share of its size available, at this voltage.</summary>
    internal (double Kw, double Kvar) Output(double share, double vPu)
    {
        bool curtails = Inverter is InverterMode.VoltWatt or InverterMode.VoltVarWatt;
        double kw = Kw * Math.Min(share, curtails ? InverterCurves.VoltWatt(vPu) : share);
        double kvar = HasVoltVar ? (share > 0 ? Kw * InverterCurves.VoltVar(vPu) : 0)
            : kw * NetworkDevices.KvarPerKw(PowerFactor) * (Reactive == ReactiveFlow.Injecting ? 1 : -1);
        return (Kind == ProposedKind.Load ? -kw : kw, kvar);
    }
}
