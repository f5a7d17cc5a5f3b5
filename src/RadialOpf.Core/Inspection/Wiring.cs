using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Inspection;

/// <summary>What lines and switches join, leaving transformers out: nodes on a three-phase feeder, and otherwise buses.</summary>
internal sealed class Wiring
{
    private readonly Partition joined = new();
    private readonly List<(int From, int To, string Line)> wires = [];
    private ILookup<int, (int From, int To, string Line)>? leaving;

    public Wiring(Feeder feeder)
    {
        if (feeder is not ThreePhaseFeeder { Network.Table: var table, Description: var description })
        {
            foreach (FlowBranch branch in feeder.Layout.Branches.Where(branch => !branch.IsTransformer))
                Add(branch.UpstreamBus, branch.DownstreamBus, branch.Name);
            return;
        }
        foreach (ThreePhaseLine line in description.Lines)
        {
            foreach (var (from, to) in line.FromNodes.Zip(line.ToNodes).Where(ends => ends is ( > 0, > 0)))
                Add(table.Find(line.From, from)!.Value, table.Find(line.To, to)!.Value, line.Name);
        }
    }

    /// <summary>The same for all nodes that are joined.</summary>
    public int GroupOf(int node) => joined.Representative(node);

    /// <summary>The fewest lines that lead from one node to another of its group.</summary>
    public List<string> Path(int from, int to)
    {
        leaving ??= wires.Concat(wires.Select(wire => (From: wire.To, To: wire.From, wire.Line))).ToLookup(wire => wire.From);
        var reachedBy = new Dictionary<int, (int From, string Line)> { [to] = (to, "") };
        for (var queue = new Queue<int>([to]); !reachedBy.ContainsKey(from);)
        {
            foreach (var wire in leaving[queue.Dequeue()].Where(wire => reachedBy.TryAdd(wire.To, (wire.From, wire.Line))))
                queue.Enqueue(wire.To);
        }
        var lines = new List<string>();
        for (int at = from; at != to; at = reachedBy[at].From)
            lines.Add(reachedBy[at].Line);
        return lines;
    }

    private void Add(int from, int to, string line)
    {
        joined.Join(from, to);
        wires.Add((from, to, line));
    }
}
