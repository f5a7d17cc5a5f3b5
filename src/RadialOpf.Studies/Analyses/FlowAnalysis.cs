using RadialOpf.Core;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Studies.Planning;

namespace RadialOpf.Studies.Analyses;

/// <summary>The settings shared by analyses that judge power flows against limits.</summary>
internal abstract record FlowAnalysis : Analysis
{
    // Measured at a few nanoseconds per node and scenario, this many make a slice of a few tenths of a second.
    private const long NodeScenariosPerSlice = 50_000_000;
    private const int ThreePhaseCost = 8;
    private const int NodesWorthOfOverhead = 40;

    /// <summary>A floor for every bus, in place of the feeder's own.</summary>
    public double? VMinPu { get; init; }

    /// <summary>A ceiling for every bus, in place of the feeder's own.</summary>
    public double? VMaxPu { get; init; }

    /// <summary>Whose limits count.</summary>
    public JudgedPart Judge { get; init; }

    /// <summary>
    /// The buses whose voltages are reported: by default the primary ones where only those are judged, and else all.
    /// </summary>
    public BusLevel? Level { get; init; }

    /// <summary>The factor on every capacitor.</summary>
    public double CapScale { get; init; } = 1;

    /// <summary>Whether the regulators and switched capacitors of three-phase feeders act.</summary>
    public bool Regulators { get; init; } = true;

    public override void Validate()
    {
        if (VMinPu is <= 0 or >= 2 || VMaxPu is <= 0 or >= 2 || VMinPu >= VMaxPu)
            throw new InputException("v_min_pu must lie below v_max_pu, both per unit and above zero, such as 0.95 and 1.05.");
        new Scales { Capacitor = CapScale }.Validate();
    }

    /// <summary>The layout's nodes, with this analysis's limits on those that have any.</summary>
    public FlowNode[] JudgedNodes(FlowLayout layout) =>
        [
            .. layout.Nodes.Select(
                node => node.IsJudged ? node with { VMinPu = VMinPu ?? node.VMinPu, VMaxPu = VMaxPu ?? node.VMaxPu } : node),
        ];

    /// <summary>For a headline: what was judged, and how many secondary buses left their limits in some scenario.</summary>
    protected string JudgedInWords(long secondariesOutside) =>
        (Judge == JudgedPart.All ? " Every node and branch is judged." : " Only the primary is judged.")
        + (secondariesOutside > 0 ? $" {secondariesOutside:N0} secondary buses leave their voltage limits." : "");

    /// <summary>How many plain power flows make a slice: a whole number of batches.</summary>
    protected static long FlowsPerSlice(FeederFacts feeder)
    {
        long cost = (feeder.Nodes + NodesWorthOfOverhead) * (feeder.ThreePhase ? ThreePhaseCost : 1L);
        return Math.Max(1, NodeScenariosPerSlice / cost / Batch.Lanes) * Batch.Lanes;
    }
}
