using System.Numerics;
using System.Runtime.CompilerServices;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Linear.Multiphase;

/// <summary>The conductors of one line or winding that carry power away from the source, or those of a source.</summary>
/// <param name="Branch">Its place among the network's primitives; -1 for a source.</param>
/// <param name="Conductors">The primitive's conductors at the far end.</param>
/// <param name="From">The layout's node that feeds each; -1 for a source.</param>
/// <param name="To">The layout's node that each feeds.</param>
/// <param name="Ohm">Their impedance matrix, row by row, as seen from the far end.</param>
internal sealed record PhaseLink(int Branch, int[] Conductors, int[] From, int[] To, Complex[] Ohm);

/// <summary>
/// A three-phase feeder as a tree of nodes joined by <c>PhaseLink</c> records and cut into parts, which is the shape that
/// <see cref="PhasePart"/> needs. It is found breadth first from the source's nodes.
/// <para>
/// The tree is of nodes because banks of single-phase regulators make loops among the buses, while each node still has one
/// conductor that feeds it. A transformer's coil counts as joining its first node to that of the coil that feeds it, which is
/// exact for balanced power through any connection. Neutral wires count as grounded, and a loop as open. The buses on or behind
/// a loop too large to ignore are marked as not served.
/// </para>
/// </summary>
internal sealed class PhaseTree
{
    private static readonly ConditionalWeakTable<ThreePhaseFeeder, PhaseTree?> Known = [];
    private readonly bool[] isBehindLoop;

    private PhaseTree(FlowLayout layout, PhaseLink[] links, int[] networkNodes, bool[] inLargeLoop, int partBuses)
    {
        (NetworkNodes, isBehindLoop) = (networkNodes, inLargeLoop);
        int[] parents = Array.ConvertAll(layout.Buses, bus => bus.Parent);
        for (int bus = 1; bus < parents.Length; bus++)
            isBehindLoop[bus] |= parents[bus] >= 0 && isBehindLoop[parents[bus]];

        // A part hangs from one bus, so none may start between the two ends of a link that the tree of buses lacks.
        var isTied = new bool[parents.Length];
        foreach (PhaseLink link in links.Where(link => link.Branch >= 0))
        {
            var (from, to) = (layout.Nodes[link.From[0]].Bus, layout.Nodes[link.To[0]].Bus);
            for (bool isOwn = parents[to] == from; !isOwn && from != to && Math.Min(from, to) >= 0;)
                (isTied[Math.Max(from, to)], from, to) = (true, Math.Min(from, to), parents[Math.Max(from, to)]);
        }
        Parts = new SubtreePartition(parents, bus => !isTied[bus], partBuses).Parts;
        PartOfBus = new int[parents.Length];
        foreach (var (place, part) in Parts.Index())
            Array.ForEach(part.Buses, bus => PartOfBus[bus] = place);
        LinksOfPart = Enumerable.Reverse(links).ToLookup(link => PartOfBus[layout.Nodes[link.To[0]].Bus]);
        PartAbove = [.. Parts.Select(part => parents[part.Root] < 0 ? -1 : PartOfBus[parents[part.Root]])];
    }

    public SubtreePart[] Parts { get; }

    public int[] PartOfBus { get; }

    /// <summary>-1 for part 0.</summary>
    public int[] PartAbove { get; }

    /// <summary>Those furthest from the source come first.</summary>
    public ILookup<int, PhaseLink> LinksOfPart { get; }

    /// <summary>The network's node for each of the layout's.</summary>
    public int[] NetworkNodes { get; }

    /// <summary>False where a project's power would divide over a large loop, which the tree cannot follow.</summary>
    public bool Serves(int bus) => !isBehindLoop[bus];

    /// <summary>Null if the feeder has several sources, or a device follows its voltage by a control.</summary>
    public static PhaseTree? Of(ThreePhaseFeeder feeder) =>
        Known.GetValue(feeder, _ => Build(feeder, SubtreePartition.DefaultPartBuses));

    public static PhaseTree? Build(ThreePhaseFeeder feeder, int partBuses)
    {
        ThreePhaseNetwork network = feeder.Network;
        if (!network.HasOnePlainSource || feeder.Plan.Responders.All.Count > 0)
            return null;
        int[] nodes = [.. feeder.Buses.NodeProbes.Select(probe => network.Pattern.NodeOf(probe.Row))];
        var placeOfNode = nodes.Index().ToDictionary(node => node.Item, node => node.Index);
        int PlaceAt(Primitive branch, int conductor) => placeOfNode.GetValueOrDefault(branch.Nodes[conductor], -1);
        Way[] all = [.. network.Primitives.SelectMany(WaysOf).Select(way => way with
        {
            From = PlaceAt(network.Primitives[way.Branch], way.Near), To = PlaceAt(network.Primitives[way.Branch], way.Far),
        }).Where(way => way.From >= 0 && way.To >= 0)];
        ILookup<int, Way> ways = all.ToLookup(way => way.From);

        WiredSource source = network.Sources[0];
        int[] first = Array.ConvertAll(source.Nodes, node => placeOfNode.GetValueOrDefault(node, -1));
        if (first.Contains(-1) || SmallMatrix.Invert(source.Admittance) is not { } sourceOhm)
            return null;
        var (feeding, order) = (new Way?[nodes.Length], new List<int>(first));
        var inLargeLoop = new bool[feeder.Layout.Buses.Length];
        for (int next = 0; next < order.Count; next++)
        {
            foreach (Way way in ways[order[next]].Where(way => way.Branch != feeding[way.From]?.Branch))
            {
                if (feeding[way.To] is null && !first.Contains(way.To))
                {
                    feeding[way.To] = way;
                    order.Add(way.To);
                }
                else if (feeding[way.To]?.Branch != way.Branch
                    && !SharesCoil(network.Primitives[way.Branch], feeding[way.To], network))
                {
                    Array.ForEach(LargeLoop(feeder.Layout, way), bus => inLargeLoop[bus] = true);
                }
            }
        }
        if (order.Count < nodes.Length)
            return null;

        // A link can be crossed once all its conductors are fed, so it takes the place of its last.
        List<PhaseLink> links = [new(-1, [], [.. first.Select(_ => -1)], first, [.. sourceOhm.Cast<Complex>()])];
        var waiting = order.Skip(first.Length).GroupBy(node => (feeding[node]!.Branch, feeding[node]!.Terminal))
            .Select(link => Link(network.Primitives[link.Key.Branch], [.. link.Select(node => feeding[node]!)])).ToList();
        var isFed = new bool[nodes.Length];
        Array.ForEach(first, node => isFed[node] = true);
        for (int before = -1; links.Count > before;)
        {
            before = links.Count;
            waiting.RemoveAll(link =>
            {
                if (!Array.TrueForAll(link.From, node => isFed[node]))
                    return false;
                Array.ForEach(link.To, node => isFed[node] = true);
                links.Add(link);
                return true;
            });
        }
        return waiting.Count == 0 ? new PhaseTree(feeder.Layout, [.. links], nodes, inLargeLoop, partBuses) : null;
    }

    /// <summary>A loop's buses below its top, if opening it could move a primary voltage by over 0.003 pu per MW.</summary>
    private static int[] LargeLoop(FlowLayout layout, Way way)
    {
        var (one, other) = (layout.Buses[layout.Nodes[way.From].Bus], layout.Buses[layout.Nodes[way.To].Bus]);
        var (top, second) = (layout.Nodes[way.From].Bus, layout.Nodes[way.To].Bus);
        List<int> buses = [layout.Nodes[way.To].Bus];
        while (top != second)
        {
            buses.Add(Math.Max(top, second));
            (top, second) = (Math.Min(top, second), layout.Buses[buses[^1]].Parent);
        }
        double ohm = one.DistanceOhm + other.DistanceOhm - 2 * layout.Buses[top].DistanceOhm;

        // Parallel transformers have no length, but are never small.
        return other.IsPrimary && (one.BaseKv != other.BaseKv || layout.Buses[top].BaseKv != other.BaseKv
            || ohm > 0.003 * other.BaseKv * other.BaseKv) ? [.. buses] : [];
    }

    /// <summary>Whether a second way to a node may be the common phase of an open-delta bank, and so no loop.</summary>
    private static bool SharesCoil(Primitive branch, Way? other, ThreePhaseNetwork network) =>
        new[] { branch, other is null ? branch : network.Primitives[other.Branch] }.Any(each =>
            each.Element is ThreePhaseTransformer { Windings: [{ Across: [[> 0 and <= 3, > 0 and <= 3]] }, ..] });

    /// <summary>Each phase of a branch, from each of its terminals to each other one.</summary>
    private static IEnumerable<Way> WaysOf(Primitive branch, int place)
    {
        // The second half of a centre tap runs from ground to its node, and an open delta has one coil for two nodes.
        int[] Live(Terminal end) => branch.Element is ThreePhaseLine || end.Phases.Length > 1
            ? end.Phases
            : [.. Enumerable.Range(end.First, end.End - end.First)
                .Where(conductor => branch.Nodes[conductor] != NodeTable.Ground)];
        return
            from near in branch.Terminals
            from far in branch.Terminals.Index()
            where near != far.Item && Live(near).Length > 0
            from conductor in Live(far.Item).Index()
            select new Way(place, far.Index, Live(near)[Math.Min(conductor.Index, Live(near).Length - 1)], conductor.Item);
    }

    private static PhaseLink Link(Primitive branch, Way[] ways)
    {
        int count = ways.Length;
        Complex[,] ohm;
        if (branch.Element is ThreePhaseTransformer transformer)
        {
            int far = ways[0].Terminal, near = Array.FindIndex(branch.Terminals, end => ways[0].Near < end.End);
            ThreePhaseWinding winding = transformer.Windings[far];
            double kv = winding.Kv * winding.Tap, coils = winding.Across.Length;
            Complex own = transformer.ShortCircuitPct(near, far) * (10 * kv * kv * coils / transformer.Kva)
                / (winding.Delta && coils == 3 ? 3 : coils == 1 ? count : 1);
            ohm = SmallMatrix.Symmetric(count, (i, j) => i == j ? own : 0);
        }
        else
        {
            ohm = SmallMatrix.Invert(SmallMatrix.Symmetric(count, (i, j) => -branch.Y[ways[i].Near, ways[j].Far]))
                ?? new Complex[count, count];
        }
        return new(
            ways[0].Branch, [.. ways.Select(way => way.Far)], [.. ways.Select(way => way.From)], [.. ways.Select(way => way.To)],
            [.. ohm.Cast<Complex>()]);
    }

    /// <summary>From one of a branch's conductors to another, which lies at the given terminal.</summary>
    private sealed record Way(int Branch, int Terminal, int Near, int Far, int From = -1, int To = -1);
}
