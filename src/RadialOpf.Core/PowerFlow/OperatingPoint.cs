using System.Text.Json.Serialization;
using RadialOpf.Core.Network;

namespace RadialOpf.Core.PowerFlow;

/// <summary>
/// The power of every device at one moment, on either kind of feeder. A device gives its nameplate, times the scale of its kind,
/// times the factor of its shape, unless it has a set point. Projects that are not in the feeder's file come on top.
/// </summary>
/// <param name="Scales">The factor on each kind of device.</param>
internal sealed record OperatingPoint(Scales Scales)
{
    /// <summary>The factor of the shape that loads share.</summary>
    public double Load { get; init; } = 1;

    /// <summary>The factor of the shape that PV systems share.</summary>
    public double Pv { get; init; } = 1;

    /// <summary>Null when all devices follow the shared shapes.</summary>
    public GroupFactors? Groups { get; init; }

    public IReadOnlyList<DevicePower> SetPoints { get; init; } = [];

    public IReadOnlyList<AddedProject> Projects { get; init; } = [];

    /// <summary>The multiplier on a device that has no set point.</summary>
    public double MultiplierOf(FlowLayout layout, int device) => Groups?.GroupOfDevice[device] is >= 0 and var group
        ? Scales.Of(layout.Devices[device].Kind) * Groups.Factors[group]
        : SharedMultiplierOf(layout.Devices[device].Kind);

    public double[] MultipliersOf(FlowLayout layout) => [.. layout.Devices.Select((_, device) => MultiplierOf(layout, device))];

    public double SharedMultiplierOf(DeviceKind kind) => Scales.Of(kind) * kind switch
    {
        DeviceKind.Load or DeviceKind.ControllableLoad => Load,
        DeviceKind.Pv => Pv,
        _ => 1,
    };
}

/// <summary>
/// Factors for groups of devices, in place of the shared shapes. Two are equal only if they share their arrays.
/// </summary>
/// <param name="GroupOfDevice">A place among the factors for each device of the layout, or −1 for the shared shapes.</param>
/// <param name="Factors">One for each group.</param>
internal sealed record GroupFactors(int[] GroupOfDevice, double[] Factors);

/// <summary>
/// Holds a device of the layout at a constant injection, shared equally among its own terminals. It is for the devices that can
/// be dispatched: a load that ignores multipliers would go on drawing beside it.
/// </summary>
internal sealed record DevicePower(int Device, double Kw, double Kvar);

/// <summary>A constant-power device to write into a feeder. Its kind says which scale and shape it follows.</summary>
internal sealed record AddedDevice(string Name, DeviceKind Kind, AddedProject Power);

/// <summary>A constant-power project at a bus of the layout. Generation is positive.</summary>
internal sealed record AddedProject(int Bus, double Kw, double Kvar)
{
    /// <summary>
    /// It shares its power equally among those of these phases that the bus has. A balanced feeder ignores this.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public Phases? Phases { get; init; }
}
