using RadialOpf.Query.Fleet;
using RadialOpf.Server.Web.Pictures;

namespace RadialOpf.Server.Web.Views;

/// <summary>The ranges into which one figure sorts a fleet. Range i holds the values above edge i - 1, up to edge i.</summary>
internal sealed record FleetDistribution(
    string Key, string Title, string RangeTitle, Func<FleetRow, double?> Figure, double[] Edges, string[] Labels,
    Func<int, bool> IsTrouble)
{
    private const int CapacityRanges = 6;

    /// <summary>Those for which the fleet has figures.</summary>
    public static FleetDistribution[] Of(IReadOnlyList<FleetRow> rows) =>
    [
        .. new[]
        {
            Capacity(rows),
            new FleetDistribution(
                "risk", "Violation risk", "Share of samples", row => row.Risk, [0, 0.001, 0.01, 0.05, 0.2, 0.5],
                ["none seen", "up to 0.1%", "0.1–1%", "1–5%", "5–20%", "20–50%", "over 50%"], range => range > 0),
            new FleetDistribution(
                "c1", "C1 margin", "× today's generation", row => row.C1Margin, [1, 1.5, 2, 3, 5, 10],
                ["C1 fails", "1–1.5", "1.5–2", "2–3", "3–5", "5–10", "over 10"], range => range == 0),
        }.Where(distribution => rows.Any(row => distribution.Figure(row) is not null)),
    ];

    /// <summary>The name of a range in the URL.</summary>
    public string KeyOf(int range) => $"{Key}-{range}";

    public int? RangeOf(FleetRow row) => Figure(row) is { } value ? Edges.Count(edge => value > edge) : null;

    public Histogram Draw(IReadOnlyList<FleetRow> rows, PageQuery query)
    {
        ILookup<int?, FleetRow> counts = rows.ToLookup(RangeOf);
        return new Histogram(Title, RangeTitle,
        [
            .. Labels.Select((label, range) => new Histogram.Bar(
                label, counts[range].Count(), IsTrouble(range), query.Here?.Without("page").With("range", KeyOf(range)),
                query["range"] == KeyOf(range))),
        ]);
    }

    private static FleetDistribution Capacity(IReadOnlyList<FleetRow> rows)
    {
        // The step follows the bulk of the fleet, so that a few very strong feeders do not squeeze the rest into one bar.
        double[] sorted =
            [.. rows.Select(row => row.HostingKw).OfType<double>().Where(double.IsFinite).Order().DefaultIfEmpty(0)];
        double step = Axis.RoundStep(Math.Max(2, sorted[sorted.Length * 3 / 4] / CapacityRanges));
        double[] edges = [Math.BitDecrement(1.0), .. Enumerable.Range(1, CapacityRanges - 1).Select(i => i * step)];
        return new FleetDistribution(
            "hosting", "Hosting capacity", "Median bus (kW)", row => row.HostingKw, edges,
            ["under 1", .. edges.Zip(edges.Skip(1), (low, high) => $"{low:N0}–{high:N0}"), $"over {edges[^1]:N0}"],
            range => range == 0);
    }
}
