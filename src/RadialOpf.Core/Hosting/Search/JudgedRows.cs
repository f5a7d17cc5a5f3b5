using System.Numerics;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Hosting.Search;

/// <summary>
/// Tracks which of a batch flow's voltages (nodes) and currents (gauges) are judged in each lane. Some are judged for every
/// project. The others belong to one low-voltage network, their owner in the <c>Scope</c>, and count only in the lanes that
/// have a project in that network.
/// </summary>
internal sealed class JudgedRows
{
    private readonly Scope scope;
    private readonly ILookup<int, int> nodes, gauges;
    private readonly Dictionary<int, Owned> byOwner = [];

    /// <param name="problem">The question.</param>
    /// <param name="gaugeBranches">The branch of each of the flow's gauges.</param>
    public JudgedRows(HostingProblem problem, int[] gaugeBranches)
    {
        scope = problem.Scope;
        FlowNode[] all = problem.Layout.Nodes;
        nodes = Enumerable.Range(0, all.Length).Where(node => all[node].IsJudged).ToLookup(scope.OwnerOfNode);
        gauges = Enumerable.Range(0, gaugeBranches.Length).ToLookup(gauge => scope.OwnerOfBranch(gaugeBranches[gauge]));
        InUse = [Of(Scope.Everyone)];
        InUse[0].Lanes = uint.MaxValue;
    }

    /// <summary>
    /// The rows that are always judged come first, and then those of the networks in the order of their owners.
    /// </summary>
    public List<Owned> InUse { get; }

    public IEnumerable<Owned> InLane(int lane) => InUse.Where(owned => (owned.Lanes >> lane & 1) != 0);

    public void AddProject(int lane, int bus)
    {
        if (scope.OwnerOfBus(bus) == Scope.Everyone)
            return;
        Owned owned = Of(scope.OwnerOfBus(bus));

        // Of two equal strains the first is named, so the order must not depend on what the other lanes hold.
        if (owned.Lanes == 0)
            InUse.Insert(InUse.FindLastIndex(other => other.Owner < owned.Owner) + 1, owned);
        owned.Lanes |= 1u << lane;
    }

    public void ForgetProjects()
    {
        for (int k = 1; k < InUse.Count; k++)
            InUse[k].Lanes = 0;
        InUse.RemoveRange(1, InUse.Count - 1);
    }

    private Owned Of(int owner) => byOwner.TryGetValue(owner, out Owned? owned)
        ? owned
        : byOwner[owner] = new Owned(owner, [.. nodes[owner]], [.. gauges[owner]]);

    internal sealed record Owned(int Owner, int[] Nodes, int[] Gauges)
    {
        /// <summary>A bit for each lane in which these rows count.</summary>
        public uint Lanes { get; set; }

        public Vector<long> Mask(int firstLane)
        {
            Span<long> mask = stackalloc long[Vector<long>.Count];
            for (int k = 0; k < mask.Length; k++)
                mask[k] = -(Lanes >> (firstLane + k) & 1);
            return new Vector<long>(mask);
        }
    }
}
