using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Server.Web.Pictures;

/// <summary>The floor and the ceiling that most of a feeder's buses have.</summary>
internal sealed record VoltageLimitLines(double[] Values, bool AreShared)
{
    public static VoltageLimitLines Of(FlowNode[] nodes)
    {
        var pairs = nodes.Where(node => node.IsJudged).CountBy(node => (node.VMinPu, node.VMaxPu))
            .OrderByDescending(pair => pair.Value).ToList();
        return new VoltageLimitLines(pairs.Count == 0 ? [] : [pairs[0].Key.VMinPu, pairs[0].Key.VMaxPu], pairs.Count == 1);
    }

    public void AddTo(Chart chart)
    {
        foreach (var (pu, name) in Values.Zip(["Floor", "Ceiling"]))
            chart.AddLimit(pu, $"{name} {pu:0.00#} pu{(AreShared ? "" : " (most buses)")}");
    }
}
