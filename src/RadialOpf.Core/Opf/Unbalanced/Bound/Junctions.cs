using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Opf.Unbalanced.Bound;

/// <summary>A bus, or the buses that a loop or a transformer of three buses ties together.</summary>
internal sealed class Junction
{
    public Junction? Parent { get; init; }

    public List<Junction> Children { get; } = [];

    /// <summary>Its rows of the admittance matrix.</summary>
    public List<int> Rows { get; } = [];

    /// <summary>The branches from its parent, and those within it.</summary>
    public List<Primitive> Branches { get; } = [];
}

/// <summary>A feeder as a tree in which every branch lies within a junction, or between one and its parent.</summary>
internal sealed class Junctions
{
    private readonly Junction?[] ofRow;
    private readonly Dictionary<Junction, int> places = [];

    public Junctions(ThreePhaseFeeder feeder)
    {
        (ThreePhaseNetwork network, BusTree tree) = (feeder.Network, feeder.Buses.Tree);
        int[] busOf = [.. network.Table.Nodes.Select(node => node.Number > 0 ? tree.PlaceOf[node.Bus] : -1)];
        var merged = new Partition();
        int ParentOf(int bus) => merged.Representative(tree.Buses[bus].Parent);
        foreach (int[] nodes in network.Primitives.Select(branch => Array.FindAll(branch.Nodes, node => node != NodeTable.Ground)))
        {
            // The loose end of an open conductor belongs where the rest of its branch does.
            int home = Math.Max(0, nodes.Max(node => busOf[node]));
            foreach (int node in nodes.Where(node => busOf[node] < 0))
                busOf[node] = home;
            while (nodes.Select(node => merged.Representative(busOf[node])).Distinct().Order().ToArray() is [.., _, int last] buses
                && !(buses.Length == 2 && ParentOf(last) == buses[0]))
            {
                merged.Join(last, buses[..^1].FirstOrDefault(other => ParentOf(other) == ParentOf(last), ParentOf(last)));
            }
        }

        var ofBus = new Junction[tree.Buses.Count];
        for (int bus = 0; bus < ofBus.Length; bus++)
        {
            int first = merged.Representative(bus);
            ofBus[bus] = first < bus ? ofBus[first] : Add(bus == 0 ? null : ofBus[ParentOf(bus)]);
        }
        ofRow = new Junction?[network.Pattern.Count + 1];
        foreach (var (node, bus) in busOf.Index().Where(each => each.Item >= 0))
            (ofRow[network.Pattern.RowOf(node)] = ofBus[bus]).Rows.Add(network.Pattern.RowOf(node));
        foreach (Primitive branch in network.Primitives)
            Holding(branch.Nodes.Select(network.Pattern.RowOf))!.Branches.Add(branch);
    }

    /// <summary>Parents come first.</summary>
    public List<Junction> All { get; } = [];

    /// <summary>The junction farthest from the source that has one of some rows, or null if none is supplied.</summary>
    public Junction? Holding(IEnumerable<int> rows) => rows.Select(row => ofRow[row]).OfType<Junction>().MaxBy(own => places[own]);

    private Junction Add(Junction? parent)
    {
        var junction = new Junction { Parent = parent };
        parent?.Children.Add(junction);
        places[junction] = All.Count;
        All.Add(junction);
        return junction;
    }
}
