using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Opf.Unbalanced.Bound;

/// <summary>
/// A bus, or the buses that a loop or a transformer of three buses ties together. One without rows is a bundle of some of its
/// parent's legs and children.
/// </summary>
internal sealed class Junction
{
    public Junction? Parent { get; set; }

    public List<Junction> Children { get; } = [];

    /// <summary>Its rows of the admittance matrix.</summary>
    public List<int> Rows { get; } = [];

    /// <summary>The branches from its parent, and those within it.</summary>
    public List<Primitive> Branches { get; } = [];

    public List<RelaxedLeg> Legs { get; } = [];

    /// <summary>The rows that its legs and children are connected to.</summary>
    public List<int> Terminals => Rows.Count > 0 || Parent is null ? Rows : Parent.Terminals;
}

/// <summary>
/// Arranges a feeder as a tree of <see cref="Junction"/> objects, in which every branch lies within a junction, or between one
/// and its parent. <see cref="CliqueTree"/> needs that shape. Buses are numbered breadth first, and those that a loop or a
/// transformer of three buses ties together are merged. A junction with many legs and children passes some to a bundle, which
/// keeps its matrix small.
/// </summary>
internal sealed class Junctions
{
    // The work on a clique grows as a high power of its order, so more legs and children than this are put in bundles.
    private const int MostMembers = 8, MembersOfBundle = 5;

    private readonly Junction?[] ofRow;
    private readonly Dictionary<Junction, int> places = [];

    public Junctions(ThreePhaseFeeder feeder, RelaxedLeg[] legs)
    {
        ThreePhaseNetwork network = feeder.Network;
        int[][] branches = [.. network.Primitives.Select(branch => RowsOf(branch.Nodes, network.Pattern))];
        var (busOf, parents) = FindTree(feeder, legs, branches);
        var merged = new Partition();
        int ParentOf(int bus) => merged.Representative(parents[bus]);
        foreach (int[] rows in branches.Where(rows => busOf[rows[0]] >= 0))
        {
            while (rows.Select(row => merged.Representative(busOf[row])).Distinct().Order().ToArray() is [.., _, int last] buses
                && !(buses.Length == 2 && ParentOf(last) == buses[0]))
            {
                merged.Join(last, buses[..^1].FirstOrDefault(other => ParentOf(other) == ParentOf(last), ParentOf(last)));
            }
        }

        var ofBus = new Junction[parents.Count];
        for (int bus = 0; bus < ofBus.Length; bus++)
        {
            int first = merged.Representative(bus);
            ofBus[bus] = first < bus ? ofBus[first] : Add(bus == 0 ? null : ofBus[ParentOf(bus)]);
        }
        ofRow = new Junction?[network.Pattern.Count + 1];
        foreach (var (row, bus) in busOf.Index().Where(each => each.Item >= 0))
            (ofRow[row] = ofBus[bus]).Rows.Add(row);
        foreach (Primitive branch in network.Primitives)
            Holding(branch.Nodes.Select(network.Pattern.RowOf))?.Branches.Add(branch);
        foreach (RelaxedLeg leg in legs)
            Holding([leg.From, leg.To])?.Legs.Add(leg);

        All = [ofBus[0]];
        for (int next = 0; next < All.Count; next++)
        {
            while (All[next].Children.Count + All[next].Legs.Count(leg => !leg.IsFixed) > MostMembers)
                Bundle(All[next]);
            All.AddRange(All[next].Children);
        }
    }

    /// <summary>Parents come first.</summary>
    public List<Junction> All { get; }

    /// <summary>The junction farthest from the source that has one of some rows, or null if none is supplied.</summary>
    public Junction? Holding(IEnumerable<int> rows) =>
        rows.Select(row => ofRow[row]).OfType<Junction>().MaxBy(own => places[own]);

    private static int[] RowsOf(IEnumerable<int> nodes, SparseLdl pattern) =>
        [.. nodes.Where(node => node != NodeTable.Ground).Select(pattern.RowOf)];

    /// <summary>
    /// Numbers the buses breadth first, and gives each row its bus and each bus its parent. A bus here is a set of rows that some
    /// element joins, so two phases that reach one of the file's buses by different ways close no loop.
    /// </summary>
    private static (int[] BusOf, List<int> Parents) FindTree(ThreePhaseFeeder feeder, RelaxedLeg[] legs, int[][] branches)
    {
        (ThreePhaseNetwork network, SparseLdl pattern) = (feeder.Network, feeder.Network.Pattern);
        var together = new Partition();
        int[] source = RowsOf(network.Table.SourceNodes, pattern);
        IEnumerable<int[]> ends = network.Primitives.SelectMany(branch => branch.Nodes.Where(node => node != NodeTable.Ground)
            .GroupBy(node => network.Table.Nodes[node].Bus, (_, nodes) => RowsOf(nodes, pattern)));
        IEnumerable<int[]> pairs = legs.Select(leg => new[] { leg.From, leg.To })
            .Concat(feeder.Buses.NodeProbes.Select(probe => new[] { probe.Row, probe.OtherRow }));
        foreach (int[] rows in ends.Append(source).Concat(pairs.Where(pair => !pair.Contains(pattern.Ground))))
            Array.ForEach(rows, row => together.Join(row, rows[0]));

        ILookup<int, int> neighbours = branches.SelectMany(rows => rows.SelectMany(_ => rows, (a, b) => (a, b)))
            .ToLookup(pair => together.Representative(pair.a), pair => together.Representative(pair.b));
        List<int> order = [together.Representative(source[0])], parents = [-1];
        var placeOf = new Dictionary<int, int> { [order[0]] = 0 };
        for (int next = 0; next < order.Count; next++)
        {
            foreach (int reached in neighbours[order[next]].Where(other => placeOf.TryAdd(other, order.Count)))
            {
                order.Add(reached);
                parents.Add(next);
            }
        }
        return ([.. Enumerable.Range(0, pattern.Count)
            .Select(row => placeOf.GetValueOrDefault(together.Representative(row), -1))], parents);
    }

    private Junction Add(Junction? parent)
    {
        var junction = new Junction { Parent = parent };
        parent?.Children.Add(junction);
        places[junction] = places.Count;
        return junction;
    }

    /// <summary>Moves a junction's first legs, and then its first children, into a new last child.</summary>
    private void Bundle(Junction crowded)
    {
        RelaxedLeg[] legs = [.. crowded.Legs.Where(leg => !leg.IsFixed).Take(MembersOfBundle)];
        List<Junction> children = crowded.Children[..(MembersOfBundle - legs.Length)];
        crowded.Legs.RemoveAll(legs.Contains);
        crowded.Children.RemoveRange(0, children.Count);
        Junction bundle = Add(crowded);
        bundle.Legs.AddRange(legs);
        bundle.Children.AddRange(children);
        children.ForEach(child => child.Parent = bundle);
    }
}
