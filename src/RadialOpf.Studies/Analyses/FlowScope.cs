using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Studies.Analyses;

/// <summary>Which of a feeder's nodes and branches a <see cref="FlowAnalysis"/> judges, and which it reports.</summary>
internal sealed class FlowScope
{
    private readonly FlowLayout layout;

    public FlowScope(FlowAnalysis settings, FlowLayout layout)
    {
        var scope = new Scope(layout, settings.Judge);
        (this.layout, Part, Level, Nodes) = (layout, scope.Part, scope.LevelOr(settings.Level), settings.JudgedNodes(layout));
        HashSet<int> reported = [.. scope.BusesAt(Level)];
        int[] nodes = [.. Enumerable.Range(0, Nodes.Length)];
        JudgedNodes = Array.FindAll(nodes, node => scope.OwnerOfNode(node) == Scope.Everyone);
        ReportedNodes = Array.FindAll(nodes, node => reported.Contains(Nodes[node].Bus));
        SecondaryNodes = Array.FindAll(nodes, node => !layout.Buses[Nodes[node].Bus].IsPrimary);
        JudgedBranches =
            [.. Enumerable.Range(0, layout.Branches.Length).Where(branch => scope.OwnerOfBranch(branch) == Scope.Everyone)];
    }

    public JudgedPart Part { get; }

    public BusLevel Level { get; }

    /// <summary>Every node, with its limits.</summary>
    public FlowNode[] Nodes { get; }

    public int[] JudgedNodes { get; }

    public int[] ReportedNodes { get; }

    public int[] SecondaryNodes { get; }

    public int[] JudgedBranches { get; }

    public bool HasRatings => JudgedBranches.Any(branch => layout.Branches[branch].IsRated);

    /// <summary>How many secondary buses have a node whose lowest or highest voltage is outside its limits.</summary>
    public int CountSecondariesOutside(Func<int, (double Lowest, double Highest)> rangeOf) => SecondaryNodes
        .Where(node => rangeOf(node) is var (lowest, highest) && (lowest < Nodes[node].VMinPu || highest > Nodes[node].VMaxPu))
        .DistinctBy(node => Nodes[node].Bus).Count();
}
