using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Hosting.Search;

/// <summary>
/// The worst value of each judged quantity in one flow, and where it is. A place is null where there is no such value.
/// </summary>
internal sealed record LaneExtremes(
    LaneResult Totals,
    double VMinPu,
    string? VMinAt,
    double VMaxPu,
    string? VMaxAt,
    double ChangePu,
    string? ChangeAt,
    double Loading,
    string? LoadingAt,
    double ReverseKw,
    string? ReverseAt)
{
    public static LaneExtremes Of(
        HostingProblem problem, int lane, LaneResult totals, ReadOnlySpan<double> voltages, ReadOnlySpan<double> tripped,
        int[] gauges, ReadOnlySpan<double> loading, ReadOnlySpan<double> downstreamKw)
    {
        FlowLayout layout = problem.Layout;
        Largest low = new(), high = new(), change = new(), loaded = new(), reverse = new();
        for (int node = 0, at = lane; node < layout.Nodes.Length; node++, at += Batch.Lanes)
        {
            if (!layout.Nodes[node].IsJudged)
                continue;
            low.Offer(-voltages[at], node);
            high.Offer(voltages[at], node);
            change.Offer(Math.Abs(voltages[at] - tripped[at]), node);
        }
        for (int gauge = 0; gauge < gauges.Length; gauge++)
            loaded.Offer(loading[gauge * Batch.Lanes + lane], gauges[gauge]);
        foreach (int branch in problem.ReverseBranches)
            reverse.Offer(-downstreamKw[branch * Batch.Lanes + lane], branch);
        if (problem.JudgesSourceFlow)
            reverse.Offer(totals.ReverseKw, -1);
        string? Node(Largest found) => found.At < 0 ? null : layout.NodeName(found.At);
        string? Branch(Largest found) => found.At < 0 ? null : layout.Branches[found.At].Name;
        return new LaneExtremes(
            totals, -low.Value, Node(low), high.Value, Node(high), change.Value, Node(change), loaded.Value, Branch(loaded),
            reverse.Value, Branch(reverse) ?? "the source");
    }

    private struct Largest()
    {
        public double Value = double.NegativeInfinity;
        public int At = -1;

        public void Offer(double value, int at)
        {
            if (value > Value)
                (Value, At) = (value, at);
        }
    }
}
