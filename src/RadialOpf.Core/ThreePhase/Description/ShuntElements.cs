using System.Numerics;
using System.Text.Json.Serialization;
using RadialOpf.Core.Network;

namespace RadialOpf.Core.ThreePhase;

/// <summary>Something at one bus, made of equal legs that each lie across two nodes.</summary>
public abstract record ShuntElement : NamedElement
{
    /// <summary>The name of the bus.</summary>
    [JsonPropertyOrder(-2)]
    public required string Bus { get; init; }

    /// <summary>The two nodes of each leg, such as [1, 0] for phase A to ground.</summary>
    [JsonPropertyOrder(-1)]
    public required int[][] Across { get; init; }
}

/// <summary>
/// A load, PV system, generator or battery. Powers are totals at rated voltage: drawn by a load, and given by the others.
/// </summary>
public sealed record ThreePhaseDevice : ShuntElement
{
    /// <summary>Rated voltage of one leg.</summary>
    public required double Kv { get; init; }

    /// <summary>Real power.</summary>
    public required double Kw { get; init; }

    /// <summary>Reactive power.</summary>
    public double Kvar { get; init; }

    /// <summary>The nameplate of an inverter or machine.</summary>
    public double? Kva { get; init; }

    /// <summary>The place of its <see cref="VoltageResponse"/> in the list, from 0.</summary>
    public required int Response { get; init; }

    /// <summary>The place in the list, from 0, of the <see cref="LoadShape"/> that it follows through a year.</summary>
    public int? Shape { get; init; }

    /// <summary>The place of its shape for a day.</summary>
    public int? DailyShape { get; init; }

    /// <summary>The place of its duty cycle.</summary>
    public int? DutyShape { get; init; }

    /// <summary>How far ahead of the clock it reads its duty cycle.</summary>
    public double? DutyLeadHours { get; init; }

    /// <inheritdoc cref="Load.Class"/>
    public string? Class { get; init; }

    /// <summary>For PV that follows a shape.</summary>
    public Panels? Panels { get; init; }

    /// <summary>For storage, and for PV with <see cref="Panels"/>.</summary>
    public Converter? Converter { get; init; }

    /// <summary>Whether this load ignores multipliers.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool Fixed { get; init; }

    /// <summary>What optimal power flow may do with it, where that is not the default for its kind.</summary>
    public DispatchLimits? Dispatch { get; init; }

    /// <summary>For PV and storage whose power follows curves.</summary>
    public InverterControl? Inverter { get; init; }

    /// <summary>For a device whose kvar holds its voltage.</summary>
    public VoltageHold? Holds { get; init; }

    /// <summary>For a load that is an induction machine, whose kvar follows from its slip.</summary>
    public InductionMachine? Machine { get; init; }

    /// <summary>Whether its three currents are equal and evenly spaced, in place of its three powers being equal.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool BalancedCurrents { get; init; }

    /// <summary>For storage.</summary>
    public Battery? Battery { get; init; }

    internal ShapeChoice Shapes => new() { Yearly = Shape, Daily = DailyShape, Duty = DutyShape };

    /// <summary>A PV system's nameplate, which is at least its output.</summary>
    internal double InverterKva => Math.Max(Kva ?? 0, double.Hypot(Kw, Kvar));

    /// <summary>Itself as two devices, one with its kW and one with its kvar, so that each can have its own multiplier.</summary>
    internal ThreePhaseDevice[] WithKvarApart() =>
        [this with { Kvar = 0 }, this with { Name = $"{Name} (kvar)", Kw = 0, Dispatch = null, Inverter = null }];

    /// <summary>The corners of the box that its kW and kvar may be dispatched in. A load's kvar follows its kW.</summary>
    internal (Complex Least, Complex Most) RangeAs(DeviceKind kind)
    {
        DispatchLimits given = Dispatch ?? new();
        return kind switch
        {
            DeviceKind.Pv => (new Complex(given.MinKw ?? 0, given.MinKvar ?? -InverterKva),
                new Complex(Math.Clamp(given.MaxKw ?? Kw, 0, InverterKva), given.MaxKvar ?? InverterKva)),
            DeviceKind.Load => (given.MinKw ?? 0, given.MaxKw ?? Kw),
            _ => (new Complex(given.MinKw ?? Kw, given.MinKvar ?? Kvar), new Complex(given.MaxKw ?? Kw, given.MaxKvar ?? Kvar)),
        };
    }
}

/// <summary>What a storage device can hold and deliver.</summary>
public sealed record Battery : Located
{
    /// <summary>The most that it gives or takes.</summary>
    public required double RatedKw { get; init; }

    /// <summary>What it holds when it is full.</summary>
    public required double RatedKwh { get; init; }

    /// <summary>What it holds at the start.</summary>
    public required double StoredKwh { get; init; }

    /// <summary>It does not discharge below this.</summary>
    public double ReserveKwh { get; init; }

    /// <summary>The share of what it takes that is stored.</summary>
    public double ChargeEfficiencyPct { get; init; } = 100;

    /// <summary>The share of what leaves the store that it gives.</summary>
    public double DischargeEfficiencyPct { get; init; } = 100;

    /// <summary>What it draws while it neither charges nor discharges.</summary>
    public double IdleKw { get; init; }

    /// <summary>What starts and stops it in a time series.</summary>
    public BatterySchedule? Schedule { get; init; }
}

/// <summary>
/// The range and the cost of a source's or device's power, which bind optimal power flow only. Powers have the signs of the
/// element's own: a load's are drawn.
/// </summary>
public sealed record DispatchLimits : Located
{
    /// <summary>The least real power.</summary>
    public double? MinKw { get; init; }

    /// <summary>The most real power.</summary>
    public double? MaxKw { get; init; }

    /// <summary>The least reactive power.</summary>
    public double? MinKvar { get; init; }

    /// <summary>The most reactive power.</summary>
    public double? MaxKvar { get; init; }

    /// <summary>Of its real power.</summary>
    public Cost? Cost { get; init; }

    /// <summary>A source at a bus with these limits and this cost.</summary>
    internal Source ToSource(string bus) =>
        new() { Bus = bus, MinKw = MinKw, MaxKw = MaxKw, MinKvar = MinKvar, MaxKvar = MaxKvar, Cost = Cost, FileLine = FileLine };
}

/// <summary>A constant admittance in equal steps. Powers are totals at rated voltage with every step on.</summary>
public sealed record ThreePhaseCapacitor : ShuntElement
{
    /// <summary>Rated voltage of one leg.</summary>
    public required double Kv { get; init; }

    /// <summary>What it gives.</summary>
    public required double Kvar { get; init; }

    /// <summary>Loss in a tuning reactor.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public double Kw { get; init; }

    /// <summary>How many steps there are.</summary>
    public int Steps { get; init; } = 1;

    /// <summary>How many of them are open.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public int StepsOff { get; init; }

    internal double ShareOn => (double)(Steps - StepsOff) / Steps;
}

/// <summary>A shunt or grounding reactor, by the admittance of one leg in siemens.</summary>
public sealed record ThreePhaseShunt : ShuntElement
{
    private const double SolidGroundSiemens = 1e6;

    /// <summary>Conductance.</summary>
    public required double GSiemens { get; init; }

    /// <summary>Susceptance, which is negative for a reactor.</summary>
    public required double BSiemens { get; init; }

    internal static Complex Grounding(Complex ohm) => ohm == 0 ? SolidGroundSiemens : 1 / ohm;
}

/// <summary>How a device's power depends on its voltage, which is in per unit of its own rating.</summary>
public sealed record VoltageResponse : Located
{
    internal static VoltageResponse ConstantPower { get; } =
        new() { Kind = ResponseKind.ConstantPower, VMinPu = 0, VMaxPu = double.PositiveInfinity };

    internal static VoltageResponse ConstantImpedance { get; } =
        new() { Kind = ResponseKind.ConstantImpedance, VMinPu = 0, VMaxPu = 1 };

    /// <summary>Its law.</summary>
    public required ResponseKind Kind { get; init; }

    /// <summary>At and below this a load is its rated admittance.</summary>
    public double VLowPu { get; init; }

    /// <summary>The kind holds from here up to <see cref="VMaxPu"/>.</summary>
    public required double VMinPu { get; init; }

    /// <summary>Above this it is a constant impedance.</summary>
    public required double VMaxPu { get; init; }

    /// <summary>
    /// Exponential: the exponents of kW and kvar. ZIP: the three shares of kW, those of kvar, and a cut-off voltage.
    /// </summary>
    public double[]? Coefficients { get; init; }
}

/// <summary>The law by which power follows voltage.</summary>
public enum ResponseKind
{
    /// <summary>It does not change.</summary>
    ConstantPower,

    /// <summary>It grows as the square of the voltage.</summary>
    ConstantImpedance,

    /// <summary>It grows as the voltage.</summary>
    ConstantCurrent,

    /// <summary>Constant kW, with kvar that grows as the square of the voltage.</summary>
    Motor,

    /// <summary>It grows as a power of the voltage.</summary>
    Exponential,

    /// <summary>A mixture of constant impedance, current and power.</summary>
    Zip,

    /// <summary>Constant power, of which multipliers scale the kW only.</summary>
    FixedKvar,

    /// <summary>Constant kW and a reactance that multipliers do not scale.</summary>
    FixedReactance,

    /// <summary>Constant power, and a constant impedance outside the band.</summary>
    Generator,

    /// <summary>Constant power, and a constant current below the band.</summary>
    CurrentLimited,
}
