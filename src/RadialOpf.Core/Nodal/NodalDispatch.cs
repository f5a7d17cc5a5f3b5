using RadialOpf.Core.Network;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Nodal;

/// <summary>What optimal power flow may do with a balanced feeder's sources and devices, in the nodal circuit's terms.</summary>
internal static class NodalDispatch
{
    private const double BaseKva = RadialNetwork.BaseKva;

    public static DispatchLimits Of(Source source) =>
        new()
        {
            MinKw = source.MinKw,
            MaxKw = source.MaxKw,
            MinKvar = source.MinKvar,
            MaxKvar = source.MaxKvar,
            Cost = source.Cost
        };

    /// <summary>Null for a device that stays as it is, or that has no range to search in.</summary>
    public static DispatchLimits? Of(NetworkDevice device) => device.Description switch
    {
        Load => null,
        _ when Lack(device) is not null => null,
        PvInverter pv => new() { MaxKw = device.MaxP * BaseKva, Cost = pv.Cost },
        ControllableLoad load => new() { MinKw = -device.MaxP * BaseKva, MaxKw = -device.MinP * BaseKva, Cost = load.Cost },
        _ => new()
        {
            MinKw = device.MinP * BaseKva,
            MaxKw = device.MaxP * BaseKva,
            MinKvar = device.MinQ * BaseKva,
            MaxKvar = device.MaxQ * BaseKva,
            Cost = (device.Description as Generator)?.Cost,
        },
    };

    /// <exception cref="InputException">A device could be dispatched, but has no range to search in.</exception>
    public static void RequireRanges(IEnumerable<NetworkDevice> devices)
    {
        string[] problems =
        [
            .. devices.GroupBy(Lack, device => device.Name).Where(alike => alike.Key is not null)
                .Select(alike => $"{ThreePhaseFeeder.Some([.. alike])}: {alike.Key}"),
        ];
        if (problems.Length > 0)
        {
            throw new InputException(
                "With a loop, or a load that depends on voltage, " +
                "optimal power flow is a search that needs more of some devices. " +
                string.Join(' ', problems));
        }
    }

    private static string? Lack(NetworkDevice device) =>
        !double.IsFinite(device.MaxQ - device.MinQ) ? "give it min_kvar and max_kvar, or a fixed kvar."
        : device is { Kind: DeviceKind.ControllableLoad, P: 0 } ? "give it a set_kw above zero to start from, or remove it."
        : null;
}
