using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Network;

internal enum LandmarkKind
{
    Substation,
    Regulator,
    Capacitor,
    Pv,
    Generator,
    Storage,
    OpenSwitch,
    Queued,
}

/// <summary>Equipment that a diagram gives a symbol.</summary>
/// <param name="Kind">Which symbol.</param>
/// <param name="Bus">A bus of the feeder's layout.</param>
/// <param name="Name">As in the file.</param>
/// <param name="Kw">Its size, where it makes or takes power.</param>
internal sealed record Landmark(LandmarkKind Kind, int Bus, string Name, double Kw = 0)
{
    /// <summary>The sources, capacitors and generation of either kind of feeder.</summary>
    public static IEnumerable<Landmark> In(FlowLayout layout) =>
    [
        .. layout.Buses.Index().Where(bus => bus.Item.Parent < 0)
            .Select(bus => new Landmark(LandmarkKind.Substation, bus.Index, bus.Item.Name)),
        .. layout.Devices.Where(device => device.Kind is not (DeviceKind.Load or DeviceKind.ControllableLoad))
            .Select(device => device.Kind == DeviceKind.Capacitor ? new Landmark(LandmarkKind.Capacitor, device.Bus, device.Name)
                : new(device.Kind == DeviceKind.Pv ? LandmarkKind.Pv : LandmarkKind.Generator, device.Bus, device.Name,
                    device.Kw)),
    ];

    /// <summary>At the first of these buses that is supplied; nothing if none is.</summary>
    public static IEnumerable<Landmark> At(FlowLayout layout, LandmarkKind kind, string name, params string[] buses) =>
        buses.Select(layout.PlaceOf).Where(bus => bus >= 0).Take(1).Select(bus => new Landmark(kind, bus, name));
}
