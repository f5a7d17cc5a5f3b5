using System.Numerics;
using System.Text.Json.Serialization;
using RadialOpf.Core.Network;

namespace RadialOpf.Core.ThreePhase;

/// <summary>
/// What a PV system's or battery's inverter does at powers other than the file's. Curves are places in the list.
/// </summary>
public sealed record Converter : Located
{
    /// <summary>The limits on its kvar.</summary>
    public required InverterLimits Limits { get; init; }

    /// <summary>Its kvar is this times its kW, plus <see cref="Kvar"/>.</summary>
    public double KvarPerKw { get; init; }

    /// <summary>The part of its kvar that does not follow its kW.</summary>
    public double Kvar { get; init; }

    /// <summary>The direct power at which it starts.</summary>
    public double CutInKw { get; init; }

    /// <summary>The direct power below which it stops.</summary>
    public double CutOutKw { get; init; }

    /// <summary>A curve of its efficiency, against its direct power as a share of its kVA.</summary>
    public int? Efficiency { get; init; }

    /// <summary>Whether it gives no kvar while it is stopped.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool KvarNeedsPower { get; init; }

    internal bool GivesKvar => KvarPerKw != 0 || Kvar != 0;

    /// <summary>
    /// A device's curves, for when its multiplier is its available power as a share of <paramref name="baseKw"/>.
    /// </summary>
    internal InverterControl Steering(InverterControl inverter, double baseKw) => inverter with
    {
        AvailableKw = baseKw,
        FixedKvar = Kvar,
        Limits = KvarNeedsPower ? Limits with { NoKvarBelowKw = Math.Max(Limits.NoKvarBelowKw, 1e-9) } : Limits,
    };

    internal Complex Output(double kw, double kva)
    {
        var (fitKw, fitKvar) = Limits.Fit(kw, kw == 0 && KvarNeedsPower ? 0 : KvarPerKw * kw + Kvar, kva);
        return new Complex(fitKw, fitKvar);
    }
}

/// <summary>The panels of a PV system that follows a shape.</summary>
public sealed record Panels : Located
{
    /// <summary>Their direct power when the shape is 1, before <see cref="ByTemperature"/>.</summary>
    public required double Kw { get; init; }

    /// <summary>A cap on the system's output.</summary>
    public required double MostKw { get; init; }

    /// <summary>A curve of the factor on their power, against degrees Celsius.</summary>
    public int? ByTemperature { get; init; }

    /// <summary>Their temperature, where no shape gives it.</summary>
    public double Celsius { get; init; } = 25;

    /// <summary>Shapes in degrees Celsius, in place of <see cref="Celsius"/>.</summary>
    public ShapeChoice? Temperatures { get; init; }
}

/// <summary>What starts and stops a battery in a time series. Once started, it runs until it is full or at its reserve.</summary>
public sealed record BatterySchedule : Located
{
    /// <summary>
    /// Whether it gives its shape times its rated kW. Otherwise its shape is the level that its triggers watch.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool FollowsShape { get; init; }

    /// <summary>Its power while it discharges.</summary>
    public double DischargeKw { get; init; }

    /// <summary>Its power while it charges.</summary>
    public double ChargeKw { get; init; }

    /// <summary>The level of its shape above which it discharges.</summary>
    public double? DischargeAbove { get; init; }

    /// <summary>The level of its shape below which it charges.</summary>
    public double? ChargeBelow { get; init; }

    /// <summary>A time of day.</summary>
    public double? DischargeAtHour { get; init; }

    /// <summary>A time of day.</summary>
    public double? ChargeAtHour { get; init; }

    /// <summary>From <see cref="DischargeAtHour"/>: how long its power rises, stays, and falls.</summary>
    public double[]? RampHours { get; init; }

    /// <summary>For how long after <see cref="ChargeAtHour"/> no storage control may discharge it.</summary>
    public double InhibitHours { get; init; }
}
