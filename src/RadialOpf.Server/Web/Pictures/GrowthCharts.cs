using RadialOpf.Core.PowerFlow;
using RadialOpf.Studies.Analyses.Deployment;
using RadialOpf.Studies.Analyses.DgScaling;

namespace RadialOpf.Server.Web.Pictures;

/// <summary>What happens to a feeder as PV grows.</summary>
internal static class GrowthCharts
{
    private const int MostCurves = 4;
    private const string ScaleTitle = "PV output (× today's nameplate)";

    /// <summary>Voltage, and then loading if anything is rated, with the first violation and the C1 margin marked.</summary>
    public static IEnumerable<Chart> OfScaling(
        IReadOnlyList<DgScalingRow> rows, DgLimitRow first, double? c1Margin, FlowNode[] judged)
    {
        double[] loads = [.. rows.Select(row => row.LoadScale).Distinct().Order()];
        double[] shown = [.. new[] { first.LoadScale, loads[0], loads[^1] }.Concat(loads).Distinct().Take(MostCurves).Order()];
        DgScalingRow[] drawn = [.. rows.Where(row => shown.Contains(row.LoadScale))];
        var x = new Axis(ScaleTitle, rows.Select(row => row.PvScale).Append(0));
        string remarks = (loads.Length > shown.Length ? $" {shown.Length} of {loads.Length} load levels are drawn." : "") +
            (drawn.Any(row => !row.Converged) ? " A curve ends where the power flow has no solution." : "");

        Chart Draw(string title, string caption, Axis y, params Func<DgScalingRow, double>[] measures)
        {
            var chart = new Chart(title, caption + remarks, x, y);
            foreach (var (index, load) in shown.Index())
            {
                chart.AddLines($"colour-{index + 1} dash-{index + 1}", $"{100 * load:0.#}% load", measures.Select(measure =>
                    drawn.Where(row => row.LoadScale == load)
                        .Select(row => (row.PvScale, row.Converged ? measure(row) : double.NaN))));
            }
            if (first.PvScale is { } violation)
                chart.AddMark("violation", violation, $"First violation: {Show.Word(first.Limit)} at {Show.Factor(violation)}");
            if (c1Margin <= x.Max)
                chart.AddMark("margin", c1Margin.Value, $"C1 margin {Show.Factor(c1Margin)}");
            return chart;
        }

        VoltageLimitLines limits = VoltageLimitLines.Of(judged);
        Chart voltage = Draw(
            "Voltage as PV grows",
            "The highest and the lowest voltage on the feeder." +
            (c1Margin > x.Max ? $" The C1 margin, {Show.Factor(c1Margin)}, is off the scale." : ""),
            new Axis("Voltage (pu)", [.. drawn.SelectMany(row => new[] { row.VMinPu, row.VMaxPu }), .. limits.Values]),
            row => row.VMaxPu, row => row.VMinPu);
        limits.AddTo(voltage);
        yield return voltage;
        if (!drawn.Any(row => row.LoadingPct is not null))
            yield break;
        Chart loading = Draw(
            "Loading as PV grows", "The most heavily loaded line or transformer.",
            new Axis("Loading (% of rating)", [0, 100, .. drawn.Select(row => row.LoadingPct ?? 0)]),
            row => row.LoadingPct ?? double.NaN);
        loading.AddLimit(100, "Rating");
        yield return loading;
    }

    public static Chart OfDeployment(IReadOnlyList<DeploymentRow> rows)
    {
        var chart = new Chart(
            "Random PV deployments",
            $"The share of {rows[0].Deployments:N0} random deployments that break a limit, by where the PV goes.",
            new Axis("PV added (% of peak load)", rows.Select(row => row.LevelPct).Append(0)),
            new Axis("Deployments that fail (%)", [0, 100]));
        foreach (var (index, placement) in rows.GroupBy(row => row.Placement).Index())
        {
            chart.AddLines(
                $"colour-{index + 1} dash-{index + 1}", Show.Word(placement.Key),
                placement.Select(row => (row.LevelPct, 100 * row.Probability)));
        }
        return chart;
    }
}
