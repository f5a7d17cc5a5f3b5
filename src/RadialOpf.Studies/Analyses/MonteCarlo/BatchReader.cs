using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Studies.Analyses.MonteCarlo;

/// <summary>
/// Turns a solved batch into samples. Primary and secondary nodes are read apart, so that either may be judged or reported alone.
/// </summary>
internal sealed class BatchReader
{
    private const int Lanes = Batch.Lanes;
    private readonly IBatchFlow flow;
    private readonly FlowScope scope;
    private readonly (NodeStatistics Nodes, bool IsJudged, bool IsReported)[] levels;
    private readonly double[] gaps = new double[Lanes], loading;

    public BatchReader(IBatchFlow flow, FlowScope scope)
    {
        (this.flow, this.scope) = (flow, scope);
        int[] primary = [.. Enumerable.Range(0, scope.Nodes.Length).Except(scope.SecondaryNodes)];
        levels =
        [
            .. from level in new[] { (Is: BusLevel.Primary, Nodes: primary),
                (Is: BusLevel.Secondary, Nodes: scope.SecondaryNodes) }
               where level.Nodes.Length > 0
               select (new NodeStatistics(scope.Nodes, level.Nodes), level.Is == BusLevel.Primary || scope.Part == JudgedPart.All,
                   scope.Level == BusLevel.All || scope.Level == level.Is),
        ];
        loading = new double[scope.JudgedBranches.Length < flow.Layout.Branches.Length ? flow.Layout.Branches.Length * Lanes : 0];
    }

    /// <summary>Reads the first lanes of the last solve.</summary>
    public void Read(int lanes)
    {
        flow.ReadLinearGaps(gaps);
        foreach (var level in levels)
            level.Nodes.Add(flow.VoltagesPu, flow.ConvergedLanes() & ((1u << lanes) - 1));
        if (loading.Length > 0)
            flow.ReadLoading(loading);
    }

    public Sample SampleIn(int lane, long index)
    {
        var (lowest, highest, over, under) = (double.PositiveInfinity, double.NegativeInfinity, 0u, 0u);
        foreach (var (nodes, isJudged, isReported) in levels)
        {
            if (isReported)
                (lowest, highest) = (Math.Min(lowest, nodes.LaneMin[lane]), Math.Max(highest, nodes.LaneMax[lane]));
            if (isJudged)
                (over, under) = (over | nodes.LanesOver, under | nodes.LanesUnder);
        }
        LaneResult result = loading.Length == 0 ? flow.Results[lane] : flow.Results[lane] with { MaxLoading = MostLoading(lane) };
        return new Sample(index, result, lowest, highest, (over >> lane & 1) != 0, (under >> lane & 1) != 0, gaps[lane]);
    }

    public NodeTotals[] Totals()
    {
        var totals = new NodeTotals[scope.Nodes.Length];
        foreach (var level in levels)
            level.Nodes.WriteTotals(totals);
        return totals;
    }

    private double MostLoading(int lane)
    {
        double most = 0;
        foreach (int branch in scope.JudgedBranches)
            most = Math.Max(most, loading[branch * Lanes + lane]);
        return most;
    }
}
