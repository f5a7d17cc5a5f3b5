namespace RadialOpf.Core.ThreePhase;

/// <summary>
/// The supplied buses as a spanning tree from the source, found breadth first. Parallel branches and those that close loops are
/// listed among the branches, but are no part of the tree. A further source that the tree does not reach has one of its own.
/// </summary>
internal sealed class BusTree
{
    public BusTree(ThreePhaseNetwork network)
    {
        NodeTable table = network.Table;
        var touching = new List<Primitive>[table.BusNames.Count];
        foreach (Primitive primitive in network.Primitives)
        {
            Terminal[] closed = Array.FindAll(primitive.Terminals, terminal => IsClosed(primitive, terminal, table));
            if (Array.TrueForAll(closed, terminal => terminal.Bus == closed[0].Bus))
                continue;
            Branches.Add((primitive, closed));
            foreach (Terminal terminal in closed)
                (touching[terminal.Bus] ??= []).Add(primitive);
        }

        PlaceOf = [.. Enumerable.Repeat(-1, touching.Length)];
        int next = 0;
        foreach (int root in network.Sources.Select(source => table.BusOf(source.Description.Bus)).Where(bus => PlaceOf[bus] < 0))
        {
            for (Reach(root, -1, null); next < Buses.Count; next++)
            {
                foreach (Primitive primitive in touching[Buses[next].Bus] ?? [])
                {
                    foreach (Terminal end in primitive.Terminals)
                    {
                        if (PlaceOf[end.Bus] < 0 && IsClosed(primitive, end, table))
                            Reach(end.Bus, next, primitive);
                    }
                }
            }
        }
        Branches.RemoveAll(branch => PlaceOf[branch.Ends[0].Bus] < 0);
        foreach (var (_, ends) in Branches)
        {
            if (ends.Length > 2 || PlaceOf[ends[0].Bus] > PlaceOf[ends[1].Bus])
                ends.OrderBy(end => PlaceOf[end.Bus]).ToArray().CopyTo(ends, 0);
        }
    }

    /// <summary>
    /// Parents come first. Each has its bus in the <see cref="NodeTable"/>, its parent's place, and a branch from there.
    /// </summary>
    public List<(int Bus, int Parent, Primitive? Feeding)> Buses { get; } = [];

    /// <summary>The place in <see cref="Buses"/> of each bus of the <see cref="NodeTable"/>; −1 without supply.</summary>
    public int[] PlaceOf { get; }

    /// <summary>What joins different buses, with its closed ends from the source outwards.</summary>
    public List<(Primitive Primitive, Terminal[] Ends)> Branches { get; } = [];

    private static bool IsClosed(Primitive primitive, Terminal terminal, NodeTable table)
    {
        foreach (int node in primitive.Nodes.AsSpan(terminal.First..terminal.End))
        {
            if (table.IsSupplied(node) && table.Nodes[node].Number > 0)
                return true;
        }
        return false;
    }

    private void Reach(int bus, int parent, Primitive? feeding)
    {
        PlaceOf[bus] = Buses.Count;
        Buses.Add((bus, parent, feeding));
    }
}
