namespace RadialOpf.Core.ThreePhase;

/// <summary>When a node is eliminated. Each stage follows the one before it.</summary>
internal enum NodeStage : byte
{
    /// <summary>Nothing injects current here, so iterations can leave the node out.</summary>
    Passive,

    /// <summary>Takes part in every iteration.</summary>
    Active,

    /// <summary>Touches a regulator, so its part of the factors differs from lane to lane.</summary>
    Tapped,
}

/// <summary>
/// Chooses the order in which <see cref="SparseLdl"/> eliminates the nodes of the admittance matrix, and finds the pattern of
/// its factors.
/// <para>
/// It is the minimum degree rule, applied to one <see cref="NodeStage"/> after another. Eliminating a node joins all its
/// neighbours, and the new edges are fill. On a tree the rule works inwards from the leaves and makes none. Passive nodes go
/// before active ones even in the middle of a line, which shortens every iteration. But one whose removal would add more edges
/// than it takes away, as at a junction, becomes active instead.
/// </para>
/// <para>
/// Within each stage the nodes are then sorted by their height in the elimination tree. That changes no fill, and neighbours in
/// the order no longer wait for each other's results, so the processor can overlap them.
/// </para>
/// </summary>
internal sealed class EliminationOrder
{
    private const int LargestPassiveDegree = 16;

    // A radial feeder needs about 20 updates per node.
    private const long MostUpdates = 60_000_000;

    private readonly HashSet<int>[] neighbours;
    private readonly NodeStage[] stages;
    private readonly int[]?[] columns;
    private readonly int[] heights;
    private long updates;

    /// <param name="stages">The earliest stage of each node.</param>
    /// <param name="cliques">The nodes of each element; a negative one is ground.</param>
    /// <param name="eliminatesAllPassive">Whether a passive node stays passive whatever fill that makes.</param>
    public EliminationOrder(NodeStage[] stages, IEnumerable<int[]> cliques, bool eliminatesAllPassive)
    {
        this.stages = [.. stages];
        neighbours = [.. stages.Select(_ => new HashSet<int>())];
        columns = new int[stages.Length][];
        heights = new int[stages.Length];
        foreach (int[] clique in cliques)
            Join(clique);
        foreach (NodeStage stage in Enum.GetValues<NodeStage>())
            EliminateStage(stage, sparesFill: stage == NodeStage.Passive && !eliminatesAllPassive);
    }

    public SparseLdl ToPattern()
    {
        int[] order = [.. Enumerable.Range(0, stages.Length)];
        long[] keys = Array.ConvertAll(order, node =>
            (long)stages[node] << 60 | (long)heights[node] << 36 | (long)columns[node]!.Length << 24 | (uint)node);
        Array.Sort(keys, order);
        return new SparseLdl(
            order, columns!, stages.Count(stage => stage < NodeStage.Active), stages.Count(stage => stage < NodeStage.Tapped));
    }

    private void EliminateStage(NodeStage stage, bool sparesFill)
    {
        var queue = new PriorityQueue<int, long>();
        for (int node = 0; node < stages.Length; node++)
        {
            if (columns[node] is null && stages[node] < stage)
                stages[node] = stage;
            Offer(node);
        }
        while (queue.TryDequeue(out int node, out long priority))
        {
            if (columns[node] is not null || priority != Priority(node) || (sparesFill && !IsWorthRemoving(node)))
                continue;
            int[] column = columns[node] = [.. neighbours[node]];
            Join(column);
            foreach (int other in column)
            {
                neighbours[other].Remove(node);
                heights[other] = Math.Max(heights[other], heights[node] + 1);
                Offer(other);
            }
        }

        long Priority(int node) => (long)neighbours[node].Count << 32 | (uint)node;

        void Offer(int node)
        {
            if (columns[node] is null && stages[node] == stage)
                queue.Enqueue(node, Priority(node));
        }
    }

    private bool IsWorthRemoving(int node)
    {
        int degree = neighbours[node].Count, fill = 0;
        if (degree > LargestPassiveDegree)
            return false;
        foreach (int a in neighbours[node])
        {
            foreach (int b in neighbours[node])
                fill += a < b && !neighbours[a].Contains(b) ? 1 : 0;
        }

        // The one exception is a three-phase bus between two others. Its first node adds nine edges and removes eight, but the
        // other two then add none.
        return fill < degree || (degree, fill) is (8, 9) or (0, 0);
    }

    private void Join(int[] clique)
    {
        if ((updates += (long)clique.Length * clique.Length) > MostUpdates)
            throw new InputException("The network is too heavily meshed for a solver of radial feeders. Open its loops.");
        foreach (int a in clique)
        {
            foreach (int b in clique)
            {
                if (a != b && a >= 0 && b >= 0)
                    neighbours[a].Add(b);
            }
        }
    }
}
