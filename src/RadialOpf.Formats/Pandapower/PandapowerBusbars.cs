using RadialOpf.Core.Network;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.Pandapower;

/// <summary>pandapower fuses the buses that closed switches join into one busbar, and pools the devices on it.</summary>
internal static class PandapowerBusbars
{
    public static void Reconcile(PandapowerParts parts)
    {
        var numbers = new Dictionary<string, int>(StringComparer.Ordinal);
        int Number(string bus) => numbers.TryAdd(bus, numbers.Count) ? numbers.Count - 1 : numbers[bus];
        var busbars = new Partition();
        foreach (Branch closed in parts.Branches.Select(part => part.Branch).Where(branch => branch is Switch { IsClosed: true }))
            busbars.Join(Number(closed.From), Number(closed.To));
        var repeated = new HashSet<int>();
        foreach (IGrouping<int, int> places in
            Enumerable.Range(0, parts.Devices.Count)
                .ToLookup(place => busbars.Representative(Number(parts.Devices[place].Device.Bus))))
        {
            WarnOfPooledShares(parts, [.. places.Select(place => parts.Devices[place])]);
            LeaveOneHolder(parts, [.. places], repeated);
        }
        foreach (int place in repeated.OrderDescending())
            parts.Devices.RemoveAt(place);
    }

    private static void WarnOfPooledShares(PandapowerParts parts, (PandapowerRow Row, Device Device)[] together)
    {
        IEnumerable<Device> pooled = together.Select(part => part.Device)
            .Where(device => device is not (Shunt or Source or Generator { VPu: not null }));
        if (pooled.Select(device => (device as Load)?.SharesPct ?? default).Distinct().Count() < 2)
            return;
        foreach (var (row, _) in together.Where(part => part.Device is Load { DependsOnVoltage: true }))
        {
            parts.Warn(
                row, "it follows its own shares of constant impedance and current. pandapower applies the mean share of a " +
                "bus's loads to all the power at that bus, generation included, so its results differ.");
        }
    }

    /// <summary>Of those that hold one busbar at the same voltage, the first does it for all. Sources come first.</summary>
    private static void LeaveOneHolder(PandapowerParts parts, int[] places, HashSet<int> repeated)
    {
        int[] holders = Array.FindAll(places, place => parts.Devices[place].Device is Source or Generator { VPu: not null });
        foreach (int place in holders.Skip(1))
        {
            var (row, device) = parts.Devices[place];
            switch (parts.Devices[holders[0]].Device, device)
            {
                case (Source first, Source other) when (first.VPu, first.AngleDeg) == (other.VPu, other.AngleDeg):
                    repeated.Add(place);
                    break;
                case (Source first, Generator other) when first.VPu == other.VPu:
                    parts.Devices[place] = (row, WithoutVoltage(other));
                    break;
                case (Generator first, Generator other) when first.VPu == other.VPu && first.Bus != other.Bus:
                    parts.Devices[place] = (row, other with { Bus = first.Bus });
                    break;
                case (Source first, Source):
                    throw row.Error(
                        $"another source holds its busbar at {first.VPu} pu and {first.AngleDeg ?? 0}°. Make them agree.");
            }
        }
    }

    private static Generator WithoutVoltage(Generator generator) => generator with { VPu = null, MinKvar = null, MaxKvar = null };
}
