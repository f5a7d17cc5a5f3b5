using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Network;

/// <summary>A bus whose generators hold its voltage, with their summed reactive limits.</summary>
internal sealed record HeldBus(int Bus, double SquaredVoltage, double MinQ, double MaxQ);

/// <summary>Finds the voltage-controlled buses.</summary>
internal static class VoltageHolders
{
    private const int MaxHeldBuses = 500;

    public static HeldBus[] Find(RadialNetwork network) =>
    [
        .. Holders(network).GroupBy(device => device.Bus).Select(group => new HeldBus(
            group.Key, network.ToSquared(group.Key, SetPointPu(group.First())), group.Sum(d => d.MinQ), group.Sum(d => d.MaxQ))),
    ];

    /// <summary>Refuses voltages that reactive power cannot hold, or that contradict each other.</summary>
    /// <param name="network">The trees.</param>
    /// <param name="ties">The ends of further branches that have no reactance.</param>
    public static void Validate(RadialNetwork network, IEnumerable<(int From, int To)> ties)
    {
        // Buses with no reactance between them are one junction. A source's parent, -1, is the junction of all sources.
        var junctions = new Partition();
        foreach (var (from, to) in Enumerable.Range(0, network.Count).Where(bus => network.X[bus] == 0)
            .Select(bus => (bus, network.Parent[bus])).Concat(ties))
        {
            junctions.Join(from, to);
        }
        var byJunction = new Dictionary<int, NetworkDevice>();
        foreach (NetworkDevice device in Holders(network))
        {
            int junction = junctions.Representative(device.Bus);
            NetworkDevice first = byJunction.TryAdd(junction, device) ? device : byJunction[junction];
            string? problem =
                junction < 0 ? "no reactance lies between it and the source, so it cannot hold a voltage"
                : first.Bus != device.Bus ? $"no reactance lies between it and '{first.Name}', which also holds a voltage"
                : SetPointPu(first) != SetPointPu(device) ? $"'{first.Name}' holds the same bus at another voltage"
                : byJunction.Count > MaxHeldBuses ? $"more than {MaxHeldBuses} buses hold a voltage, which is the limit"
                : null;
            if (problem is not null)
            {
                throw new InputException(
                    $"{DescriptionValidator.Describe(device.Description)}: {problem}. Replace its v_pu with a fixed kvar.",
                    device.Description.FileLine);
            }
        }
    }

    private static IEnumerable<NetworkDevice> Holders(RadialNetwork network) =>
        network.Devices.Where(device => device.Description is Generator { VPu: not null });

    private static double SetPointPu(NetworkDevice device) => ((Generator)device.Description).VPu.GetValueOrDefault();
}
