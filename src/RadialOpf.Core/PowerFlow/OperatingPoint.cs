using System.Text.Json.Serialization;
using RadialOpf.Core.Network;

namespace RadialOpf.Core.PowerFlow;

/// <summary>
/// The power of every device at one moment, on either kind of feeder. A device gives its nameplate, times the scale of its kind,
/// times the factor of its shape, unless it has a set point. Units that are not in the feeder's file come on top.
/// </summary>
/// <param name="Scales">The factor on each kind of device.</param>
internal sealed record OperatingPoint(Scales Scales)
{
    /// <summary>The factor of the shape that loads share.</summary>
    public double Load { get; init; } = 1;

    /// <summary>The factor of the shape that PV systems share.</summary>
    public double Pv { get; init; } = 1;

    /// <summary>
    /// A factor for each of <see cref="FlowLayout.Shapes"/>. A device that has a shape of its own takes that factor, in place of
    /// the shared one. When this is empty, all devices follow the shared shapes.
    /// </summary>
    public IReadOnlyList<double> ShapeFactors { get; init; } = [];

    public IReadOnlyList<DevicePower> SetPoints { get; init; } = [];

    public IReadOnlyList<AddedUnit> Units { get; init; } = [];

    /// <summary>The multiplier on a device that has no set point.</summary>
    public double MultiplierOf(FlowDevice device) => device.Shape is { } shape && ShapeFactors.Count > 0
        ? Scales.Of(device.Kind) * ShapeFactors[shape]
        : SharedMultiplierOf(device.Kind);

    public double SharedMultiplierOf(DeviceKind kind) => Scales.Of(kind) * kind switch
    {
        DeviceKind.Load or DeviceKind.ControllableLoad => Load,
        DeviceKind.Pv => Pv,
        _ => 1,
    };
}

/// <summary>
/// Holds a device of the layout at a constant injection, shared equally among its own terminals. It is for the devices that can
/// be dispatched: a load that ignores multipliers would go on drawing beside it.
/// </summary>
internal sealed record DevicePower(int Device, double Kw, double Kvar);

/// <summary>A constant-power unit at a bus of the layout. Generation is positive.</summary>
internal sealed record AddedUnit(int Bus, double Kw, double Kvar)
{
    /// <summary>
    /// It shares its power equally among those of these phases that the bus has. A balanced feeder ignores this.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public Phases? Phases { get; init; }
}
