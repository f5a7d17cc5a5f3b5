using System.Text.Json.Serialization;

namespace RadialOpf.Core.Network;

/// <summary>Something connected to one bus.</summary>
public abstract record Device : Located
{
    /// <summary>By default the kind and the bus, such as "pv@45".</summary>
    [JsonPropertyOrder(-2)]
    public string? Name { get; init; }

    /// <summary>The bus.</summary>
    [JsonPropertyOrder(-1)]
    public required string Bus { get; init; }
}

/// <summary>A substation bus, held at a fixed voltage. Its power limits bind optimal power flow only.</summary>
public sealed record Source : Device
{
    /// <summary>Voltage magnitude.</summary>
    public double VPu { get; init; } = 1;

    /// <summary>Voltage angle.</summary>
    public double? AngleDeg { get; init; }

    /// <summary>The least import; negative allows export.</summary>
    public double? MinKw { get; init; }

    /// <summary>The most import.</summary>
    public double? MaxKw { get; init; }

    /// <summary>The least reactive import.</summary>
    public double? MinKvar { get; init; }

    /// <summary>The most reactive import.</summary>
    public double? MaxKvar { get; init; }

    /// <summary>Cost of the imported power.</summary>
    public Cost? Cost { get; init; }
}

/// <summary>
/// A load: kW with kvar or a power factor, or kVA with a power factor. Negative is generation. Its power is that at 1 pu, and is
/// constant but for the shares that are given as an impedance or a current.
/// </summary>
public sealed record Load : Device
{
    /// <summary>Real power drawn.</summary>
    public double? Kw { get; init; }

    /// <summary>Reactive power drawn.</summary>
    public double? Kvar { get; init; }

    /// <summary>Apparent power drawn.</summary>
    public double? Kva { get; init; }

    /// <summary>Power factor: positive lags, negative leads.</summary>
    public double? Pf { get; init; }

    /// <summary>The share of its real power that grows as the square of the voltage.</summary>
    public double? KwImpedancePct { get; init; }

    /// <summary>The share of its real power that grows in proportion to the voltage.</summary>
    public double? KwCurrentPct { get; init; }

    /// <summary>The share of its reactive power that grows as the square of the voltage.</summary>
    public double? KvarImpedancePct { get; init; }

    /// <summary>The share of its reactive power that grows in proportion to the voltage.</summary>
    public double? KvarCurrentPct { get; init; }

    /// <summary>Its class of customer, for which a profile may have a column.</summary>
    public string? Class { get; init; }

    internal (double KwZ, double KwI, double KvarZ, double KvarI) SharesPct =>
        (KwImpedancePct ?? 0, KwCurrentPct ?? 0, KvarImpedancePct ?? 0, KvarCurrentPct ?? 0);

    internal bool DependsOnVoltage => SharesPct != default;
}

/// <summary>A load that may take any power within a range, at a constant power factor.</summary>
public sealed record ControllableLoad : Device
{
    /// <summary>The least that it draws.</summary>
    public double MinKw { get; init; }

    /// <summary>The most that it draws.</summary>
    public required double MaxKw { get; init; }

    /// <summary>Power factor: positive lags, negative leads.</summary>
    public double Pf { get; init; } = 1;

    /// <summary>What it draws in a power flow; by default <see cref="MaxKw"/>.</summary>
    public double? SetKw { get; init; }

    /// <summary>Cost as a function of the power drawn; a negative slope is the value of serving it.</summary>
    public Cost? Cost { get; init; }
}

/// <summary>A reactive injection between zero and its nameplate, whatever the voltage.</summary>
public sealed record Capacitor : Device
{
    /// <summary>Nameplate.</summary>
    public required double Kvar { get; init; }

    /// <summary>What it injects in a power flow; by default its nameplate.</summary>
    public double? SetKvar { get; init; }
}

/// <summary>Panels behind an inverter.</summary>
public sealed record PvInverter : Device
{
    /// <summary>The inverter's nameplate.</summary>
    public required double Kva { get; init; }

    /// <summary>The panels' capacity; by default <see cref="Kva"/>.</summary>
    public double? Kw { get; init; }

    /// <summary>What it injects in a power flow; by default the lesser of panels and inverter.</summary>
    public double? SetKw { get; init; }

    /// <summary>Reactive injection in a power flow; by default none.</summary>
    public double? SetKvar { get; init; }

    /// <summary>Cost of its output.</summary>
    public Cost? Cost { get; init; }
}

/// <summary>A dispatchable generator. No scale applies to it.</summary>
public sealed record Generator : Device
{
    /// <summary>Real injection in a power flow.</summary>
    public required double Kw { get; init; }

    /// <summary>Reactive injection in a power flow, unless it holds a voltage.</summary>
    public double? Kvar { get; init; }

    /// <summary>The voltage that it holds in a power flow, within its reactive limits.</summary>
    public double? VPu { get; init; }

    /// <summary>The least output; by default <see cref="Kw"/>.</summary>
    public double? MinKw { get; init; }

    /// <summary>The most output; by default <see cref="Kw"/>.</summary>
    public double? MaxKw { get; init; }

    /// <summary>The least reactive output; by default <see cref="Kvar"/>, or no limit if it holds a voltage.</summary>
    public double? MinKvar { get; init; }

    /// <summary>The most reactive output; by default <see cref="Kvar"/>, or no limit if it holds a voltage.</summary>
    public double? MaxKvar { get; init; }

    /// <summary>Cost of its output.</summary>
    public Cost? Cost { get; init; }
}

/// <summary>A constant admittance, given by its power at 1 pu.</summary>
public sealed record Shunt : Device
{
    /// <summary>Real power drawn.</summary>
    public double? Kw { get; init; }

    /// <summary>Reactive power injected: positive for a capacitor bank, negative for a reactor.</summary>
    public double? Kvar { get; init; }
}

/// <summary>Cost per hour as a function of real power: a polynomial, or straight pieces through points.</summary>
public sealed record Cost : Located
{
    /// <summary>The constant term.</summary>
    public double? Fixed { get; init; }

    /// <summary>The linear term.</summary>
    public double? PerKw { get; init; }

    /// <summary>The quadratic term.</summary>
    public double? PerKwSquared { get; init; }

    /// <summary>Corners of a piecewise linear cost, by rising power.</summary>
    public IReadOnlyList<CostPoint> Points { get; init; } = [];
}

/// <summary>A corner of a piecewise linear cost.</summary>
public sealed record CostPoint
{
    /// <summary>The power.</summary>
    public required double Kw { get; init; }

    /// <summary>The cost per hour at that power.</summary>
    public required double Cost { get; init; }
}
