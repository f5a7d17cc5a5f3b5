using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Inspection;

/// <summary>Finds phases that nothing feeds, and loads that no source reaches.</summary>
internal static class SupplyChecks
{
    public static IEnumerable<Finding> Run(Feeder feeder) =>
        [.. feeder is ThreePhaseFeeder threePhase ? DeadPhases(threePhase) : [], .. LostLoads(feeder)];

    private static IEnumerable<Finding> LostLoads(Feeder feeder)
    {
        var unsupplied = feeder.UnsuppliedBuses.ToHashSet(StringComparer.Ordinal);
        IEnumerable<(string Bus, double Kw)> loads = feeder.Document switch
        {
            ThreePhaseDescription threePhase => threePhase.Loads.Select(load => (load.Bus, load.Kw)),
            FeederDescription balanced => balanced.Loads.Select(load => (load.Bus, NetworkDevices.Power(load).Kw)),
            _ => [],
        };
        (string Bus, double Kw)[] lost = [.. loads.Where(load => load.Kw > 0 && unsupplied.Contains(load.Bus))
            .GroupBy(load => load.Bus, (bus, own) => (bus, Kw: own.Sum(load => load.Kw))).OrderByDescending(bus => bus.Kw)];
        return Finding.About(FindingKind.Supply, lost.Select(each => (each.Bus, $"{each.Kw:#,0.#} kW")),
            $"{lost.Sum(each => each.Kw):#,0.#} kW of load is on buses that no source reaches",
            "Look for an open switch, a misspelt bus or a wrong phase on the way to them, or remove what another feeder serves.");
    }

    private static IEnumerable<Finding> DeadPhases(ThreePhaseFeeder feeder)
    {
        NodeTable table = feeder.Network.Table;
        var wiring = new Wiring(feeder);
        HashSet<int> fed = FedGroups(feeder, wiring);
        int Place(int node) => feeder.Buses.Tree.PlaceOf[table.Nodes[node].Bus];
        IEnumerable<(string Name, int Group)> Touching(string name, string bus, int[][] legs) =>
            Groups(table, wiring, bus, legs.SelectMany(leg => leg)).Distinct().Select(group => (name, group));
        ILookup<int, string> users = feeder.Description.ShuntElements
            .SelectMany(element => Touching(element.Name, element.Bus, element.Across))
            .Concat(feeder.Description.Transformers.SelectMany(unit =>
                unit.Windings.SelectMany(winding => Touching(unit.Name, winding.Bus, winding.Across))))
            .Where(user => !fed.Contains(user.Group)).ToLookup(user => user.Group, user => user.Name);
        var dead = Enumerable.Range(0, table.Nodes.Count)
            .Where(node => IsPhase(table.Nodes[node].Number) && Place(node) >= 0 && !fed.Contains(wiring.GroupOf(node)))
            .OrderBy(Place).GroupBy(wiring.GroupOf).Select(group => (
                Bus: table.BusNames[table.Nodes[group.First()].Bus], table.Nodes[group.First()].Number, Buses: group.Count(),
                Users: users[group.Key].Distinct().ToArray())).ToList();
        static string Phase(int number) => $"{PhaseNames.OfNumber(number).Letters()} (node {number})";
        return
        [
            .. Finding.Capped(
                dead.Where(phase => phase.Users.Length > 0).Select(phase => Finding.Naming(FindingKind.Supply, phase.Users,
                    $"Nothing feeds phase {Phase(phase.Number)} at bus {phase.Bus}{(phase.Buses > 1 ? " and beyond" : "")}, " +
                    $"which supplies {Finding.Some(phase.Users)}. Correct their phases, or those of the branch before.")),
                "More elements are on phases that nothing feeds"),
            .. Finding.About(FindingKind.Supply,
                dead.Where(phase => phase is { Users: [], Buses: > 1 })
                    .Select(phase => (phase.Bus, $"phase {PhaseNames.OfNumber(phase.Number).Letters()}")),
                "Lines have a phase that nothing feeds and nothing uses, from these buses on",
                "A project there gets the other phases only. Check the phases of the lines on both sides.", Severity.Warning),
        ];
    }

    /// <summary>
    /// A coil passes power on only if all its ends are fed. The solver also counts a phase as live when a delta winding feeds it
    /// backwards, which hides the fault.
    /// </summary>
    private static HashSet<int> FedGroups(ThreePhaseFeeder feeder, Wiring wiring)
    {
        NodeTable table = feeder.Network.Table;
        var coils = new List<(int[] Needs, int[] Feeds)>();
        foreach (Primitive primitive in feeder.Network.Primitives)
        {
            if (primitive.Element is not ThreePhaseTransformer unit)
                continue;
            ThreePhaseWinding first = unit.Windings.MinBy(winding => (uint)feeder.Buses.Tree.PlaceOf[table.BusOf(winding.Bus)])!;
            coils.AddRange(first.Across.Index().Where(coil => coil.Item.Min() >= 0).Select(coil => (
                Groups(table, wiring, first.Bus, coil.Item).ToArray(),
                unit.Windings.SelectMany(winding => Groups(table, wiring, winding.Bus, winding.Across[coil.Index])).ToArray())));
        }
        var waiting = coils.SelectMany(coil => coil.Needs, (coil, group) => (coil, group)).ToLookup(e => e.group, e => e.coil);
        var fed = new HashSet<int>();
        var queue = new Queue<int>(
            table.SourceNodes.Select(wiring.GroupOf)
                .Concat(coils.Where(coil => coil.Needs is []).SelectMany(coil => coil.Feeds)));
        while (queue.TryDequeue(out int group))
        {
            if (!fed.Add(group))
                continue;
            foreach (int next in waiting[group].Where(coil => coil.Needs.All(fed.Contains)).SelectMany(coil => coil.Feeds))
                queue.Enqueue(next);
        }
        return fed;
    }

    private static IEnumerable<int> Groups(NodeTable table, Wiring wiring, string bus, IEnumerable<int> numbers) =>
        numbers.Where(IsPhase).Select(number => wiring.GroupOf(table.Find(bus, number)!.Value));

    private static bool IsPhase(int number) => number is > 0 and <= NodeTable.LastPhase;
}
