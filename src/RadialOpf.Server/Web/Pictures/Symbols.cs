using RadialOpf.Core.Network;

namespace RadialOpf.Server.Web.Pictures;

/// <summary>
/// The symbols of a one-line diagram, as paths in pixels about the origin. They differ in shape, not in colour alone.
/// </summary>
internal static class Symbols
{
    private const string Circle = "M-7 0a7 7 0 1 0 14 0a7 7 0 1 0-14 0", Box = "M-6.5-6.5h13v13h-13z";

    public static (string Label, string Path) Of(LandmarkKind kind) => kind switch
    {
        LandmarkKind.Substation => ("Substation", "M-8-8h16v16h-16zM-4.5 4h9l-4.5-8z"),
        LandmarkKind.Regulator => ("Regulator", Circle + "M-4 4L4-4m-4 0h4v4"),
        LandmarkKind.Capacitor => ("Capacitor", Box + "M-4-1.5h8M-4 1.5h8M0-6v4.5M0 6v-4.5"),
        LandmarkKind.Pv => ("PV", "M0-6.5L6.5 0L0 6.5L-6.5 0z"),
        LandmarkKind.Generator => ("Generator", Circle + "M-4 0q2-5 4 0t4 0"),
        LandmarkKind.Storage => ("Storage", "M-7-4.5h12v3h2v3h-2v3h-12zM-3.5 0h5M-1-2.5v5"),
        LandmarkKind.OpenSwitch => ("Open switch", Box + "M-6 2h3l5-5M3 2h3"),
        _ => ("Queued project", "M0-8L2.3-2.8 8-2.3 3.7 1.5 5 7 0 4-5 7-3.7 1.5-8-2.3-2.3-2.8z"),
    };
}
