using RadialOpf.Core.Network;

namespace RadialOpf.Core.PowerFlow;

/// <summary>The layout of a balanced feeder: buses and nodes are the network's, and branches follow their buses' order.</summary>
internal static class BalancedLayout
{
    public static FlowLayout Create(FeederDescription description, RadialNetwork network)
    {
        var details = description.Buses.ToDictionary(bus => bus.Name, StringComparer.Ordinal);
        bool hasLengths = network.Branches.OfType<Line>().All(line => line.LengthKm is not null);
        var buses = new FlowBus[network.Count];
        var nodes = new FlowNode[network.Count];
        var branches = new List<FlowBranch>(network.Count);
        for (int bus = 0; bus < network.Count; bus++)
        {
            int parent = network.Parent[bus];
            var line = network.Branches[bus] as Line;
            double km = parent < 0 ? 0 : buses[parent].DistanceKm.GetValueOrDefault() + (line?.LengthKm ?? 0);
            double ohm = parent < 0 ? 0 : buses[parent].DistanceOhm + double.Hypot(line?.ROhm ?? 0, line?.XOhm ?? 0);
            Bus? own = details.GetValueOrDefault(network.BusNames[bus]);
            buses[bus] = new FlowBus(
                network.BusNames[bus], parent, network.BaseKv[bus], hasLengths ? km : null, ohm, own?.X, own?.Y)
            {
                IsInternal = own?.Internal == true,
            };
            nodes[bus] =
                buses[bus].IsInternal ? FlowNode.Unjudged(bus) : new(bus, null, network.VMinPu[bus], network.VMaxPu[bus]);
            if (network.Branches[bus] is { } branch)
            {
                bool isRated = double.IsFinite(network.MaxCurrent[bus]);
                branches.Add(
                    new FlowBranch(branch.Label, parent, bus, branch is Transformer, isRated) { IsSwitch = branch is Switch });
            }
        }
        return new FlowLayout(buses, nodes, [.. branches], [.. network.Devices.Select(Device)], description.Geographic ?? false);
    }

    public static FlowDevice Device(NetworkDevice device) =>
        new(device.Name, device.Kind, device.Bus, device.P * RadialNetwork.BaseKva, device.Q * RadialNetwork.BaseKva)
        {
            NameplateKva = (device.Description as PvInverter)?.Kva,
            Class = (device.Description as Load)?.Class,
        };
}
