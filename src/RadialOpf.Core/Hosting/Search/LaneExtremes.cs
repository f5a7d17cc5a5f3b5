using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Hosting.Search;

/// <summary>
/// The lowest and highest voltage, largest voltage change and highest loading in one lane's flow, each with the name of its
/// place. A name is null where nothing of that kind is judged.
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
    string? LoadingAt)
{
    public static LaneExtremes Of(
        HostingProblem problem, JudgedRows rows, int lane, LaneResult totals, ReadOnlySpan<double> voltages,
        ReadOnlySpan<double> tripped, int[] gauges, ReadOnlySpan<double> loading)
    {
        FlowLayout layout = problem.Layout;
        Largest low = new(), high = new(), change = new(), loaded = new();
        foreach (int node in rows.InLane(lane).SelectMany(owned => owned.Nodes))
        {
            int at = node * Batch.Lanes + lane;
            low.Offer(-voltages[at], node);
            high.Offer(voltages[at], node);
            change.Offer(Math.Abs(voltages[at] - tripped[at]), node);
        }
        foreach (int gauge in rows.InLane(lane).SelectMany(owned => owned.Gauges))
            loaded.Offer(loading[gauge * Batch.Lanes + lane], gauges[gauge]);
        string? Node(Largest found) => found.At < 0 ? null : layout.NodeName(found.At);
        string? Branch(Largest found) => found.At < 0 ? null : layout.Branches[found.At].Name;
        return new LaneExtremes(
            totals, -low.Value, Node(low), high.Value, Node(high), change.Value, Node(change), loaded.Value, Branch(loaded));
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
