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
    public static void Validate(RadialNetwork network)
    {
        var byJunction = new Dictionary<int, NetworkDevice>();
        foreach (NetworkDevice device in Holders(network))
        {
            int junction = device.Bus;
            while (network.Parent[junction] >= 0 && network.X[junction] == 0)
                junction = network.Parent[junction];
            NetworkDevice first = byJunction.TryAdd(junction, device) ? device : byJunction[junction];
            string? problem =
                network.Parent[junction] < 0 ? "no reactance lies between it and the source, so it cannot hold a voltage"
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
