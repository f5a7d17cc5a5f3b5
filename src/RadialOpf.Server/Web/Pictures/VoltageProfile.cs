using RadialOpf.Core.PowerFlow;
using RadialOpf.Studies.Analyses.MonteCarlo;

namespace RadialOpf.Server.Web.Pictures;

/// <summary>Voltage against distance from the source: one power flow as lines, over the bands of a Monte-Carlo study.</summary>
internal sealed class VoltageProfile
{
    private const int BandSteps = 200;
    private readonly FlowLayout layout;
    private readonly bool hasLengths, inMiles;

    /// <summary>Each node, after the node that feeds it; or after itself, where none does.</summary>
    private readonly (int From, int To)[] spans;

    public VoltageProfile(FlowLayout layout, bool withSecondaries, bool inMiles)
    {
        (this.layout, this.inMiles) = (layout, inMiles);
        hasLengths = layout.Buses.All(bus => bus.DistanceKm is not null) && layout.Buses.Any(bus => bus.DistanceKm > 0);
        Dictionary<(int, int?), int> nodes = layout.Nodes.Index()
            .ToDictionary(node => (node.Item.Bus, node.Item.Phase), node => node.Index);

        // Phases are renumbered across service transformers, so no line is drawn across a change of voltage.
        int Feeding(FlowNode node, int own) => layout.Buses[node.Bus] is { Parent: >= 0 } bus &&
            (node.Phase is null || layout.Buses[bus.Parent].BaseKv == bus.BaseKv)
                ? nodes.GetValueOrDefault((bus.Parent, node.Phase), own)
                : own;
        spans = [.. layout.Nodes.Select((node, index) => (Feeding(node, index), index))
            .Where(span => withSecondaries || layout.Buses[layout.Nodes[span.index].Bus].IsPrimary)];
    }

    /// <param name="voltagesPu">One per node; NaN throughout if the flow has no solution.</param>
    /// <param name="point">The flow's operating point, in words.</param>
    /// <param name="judged">The nodes with their limits.</param>
    /// <param name="statistics">What Monte Carlo found, if it ran.</param>
    public Chart Draw(double[] voltagesPu, string point, FlowNode[] judged, IReadOnlyList<BusStatisticsRow> statistics)
    {
        Dictionary<(string, int?), BusStatisticsRow> byNode = statistics.Where(row => double.IsFinite(row.VMeanPu))
            .ToDictionary(row => (row.Bus, row.Phase));
        BusStatisticsRow?[] sampled =
            [.. layout.Nodes.Select(node => byNode.GetValueOrDefault((layout.Buses[node.Bus].Name, node.Phase)))];
        VoltageLimitLines limits = VoltageLimitLines.Of(judged);
        var chart = new Chart(
            "Voltage along the feeder",
            (voltagesPu.Any(double.IsFinite)
                ? $"Lines are one power flow, at {point}."
                : $"The power flow at {point} has no solution.") +
            (spans.Length < layout.Nodes.Length ? " Secondaries are left out." : "") +
            (byNode.Count > 0 ? " Bands cover every bus at that distance, over the Monte-Carlo samples." : ""),
            new Axis(
                hasLengths ? $"Distance from the source ({(inMiles ? "miles" : "km")})" : "Impedance from the source (Ω)",
                spans.Select(span => Distance(span.To))),
            new Axis(
                "Voltage (pu)",
                [
                    .. spans.Select(span => voltagesPu[span.To]), .. limits.Values,
                    .. spans.Select(span => sampled[span.To]).OfType<BusStatisticsRow>()
                    .SelectMany(row => new[] { row.VMinPu, row.VMaxPu }),
                ]));
        chart.AddBand("outer", "All samples", Envelope(sampled, row => row.VMinPu, row => row.VMaxPu));
        chart.AddBand("inner", "Mean ± 1 standard deviation", Envelope(
            sampled, row => Math.Max(row.VMinPu, row.VMeanPu - row.VStdPu),
            row => Math.Min(row.VMaxPu, row.VMeanPu + row.VStdPu)));
        limits.AddTo(chart);
        double highestKv = layout.Buses.Max(bus => bus.BaseKv);
        int Series(int node) => layout.Nodes[node].Phase is not { } phase ? 0 : highestKv > 1
            && layout.Buses[layout.Nodes[node].Bus].BaseKv < 1 ? -1 : phase;
        foreach (IGrouping<int, (int From, int To)> series in spans.GroupBy(span => Series(span.To))
            .OrderBy(series => series.Key))
        {
            chart.AddLines(
                series.Key < 0 ? "faint" : $"thin colour-{Math.Max(1, series.Key)}",
                series.Key switch
                {
                    < 0 => "Low-voltage secondaries",
                    0 => "Power flow",
                    _ => $"Phase {PhaseNames.OfNumber(series.Key).Letters()}"
                },
                series.Select(span =>
                    new[] { (Distance(span.From), voltagesPu[span.From]), (Distance(span.To), voltagesPu[span.To]) }
                        .AsEnumerable()));
        }
        return chart;
    }

    private double Distance(int node) =>
        layout.Buses[layout.Nodes[node].Bus] is var bus && hasLengths ? Show.Distance(bus.DistanceKm!.Value, inMiles)
            : bus.DistanceOhm;

    /// <summary>The least and the most at each step of distance, over every span that passes there.</summary>
    private (double, double, double)[] Envelope(
        BusStatisticsRow?[] sampled, Func<BusStatisticsRow, double> low, Func<BusStatisticsRow, double> high)
    {
        double step = Math.Max(spans.Max(span => Distance(span.To)), 1e-12) / BandSteps;
        var bands = new SortedDictionary<int, (double Low, double High)>();
        foreach (var (from, to) in spans)
        {
            if (sampled[to] is not { } end)
                continue;
            BusStatisticsRow start = sampled[from] ?? end;
            int first = (int)Math.Round(Distance(from) / step), last = (int)Math.Round(Distance(to) / step);
            for (int at = first; at <= last; at++)
            {
                double share = first == last ? 1 : (double)(at - first) / (last - first);
                double least = double.Lerp(low(start), low(end), share), most = double.Lerp(high(start), high(end), share);
                bands[at] = bands.TryGetValue(at, out var known)
                    ? (Math.Min(known.Low, least), Math.Max(known.High, most))
                    : (least, most);
            }
        }
        return [.. bands.Select(band => (band.Key * step, band.Value.Low, band.Value.High))];
    }
}
