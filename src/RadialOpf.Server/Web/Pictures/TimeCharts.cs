using RadialOpf.Core.PowerFlow;
using RadialOpf.Studies.Analyses.TimeSeries;

namespace RadialOpf.Server.Web.Pictures;

/// <summary>A feeder's time series. Where there are more points than the picture is wide, it draws their range.</summary>
internal sealed class TimeCharts
{
    private const int MostColumns = 365;
    private const double LongestInMinutes = 3, LongestInHours = 96;

    private readonly (string Label, TimeSeriesStepRow[][] Columns)[] runs;
    private readonly double perHour;
    private readonly Axis time;
    private readonly bool isRange;

    public TimeCharts(IReadOnlyList<TimeSeriesStepRow> points, double startHour)
    {
        var byRun = points.GroupBy(point => point.WithProject).OrderBy(run => run.Key).ToArray();
        int each = (byRun[0].Count() + MostColumns - 1) / MostColumns;
        runs = [.. byRun.Select(run => (byRun.Length == 1 ? "" : run.Key ? "With the project" : "Without it",
            run.OrderBy(point => point.Hour).Chunk(each).ToArray()))];
        double endHour = points.Max(point => point.Hour);
        (perHour, string unit) = endHour <= LongestInMinutes ? (60, "minutes")
            : endHour - startHour <= LongestInHours ? (1, "hours") : (1 / 24.0, "days");
        (time, isRange) = (new Axis($"Time ({unit})", [startHour * perHour, endHour * perHour]), each > 1);
    }

    public IEnumerable<Chart> Draw(FlowNode[] judged)
    {
        VoltageLimitLines limits = VoltageLimitLines.Of(judged);
        Chart? voltage = Lines(
            "Voltage through time", "The highest and the lowest voltage on the feeder.", "Voltage (pu)", limits.Values,
            column => column.Max(point => point.VMaxPu), column => column.Min(point => point.VMinPu));
        if (voltage is not null)
            limits.AddTo(voltage);
        Chart? power = Range("Power from the source", "Below zero, it flows back.", "Power (kW)", point => point.SourceKw);
        Chart? loading = Lines(
            "Loading through time", "The most heavily loaded line or transformer.", "Loading (% of rating)", [0, 100],
            column => column.Max(point => point.LoadingPct));
        loading?.AddLimit(100, "Rating");
        return new[]
        {
            voltage, power, loading, Operations(),
            Range("Stored energy", "In all batteries.", "Energy (kWh)", point => point.StoredKwh),
            Range("Curtailed PV", "What the inverters' curves hold back.", "Power (kW)", point => point.CurtailedKw),
            Range("Losses", "In lines and transformers.", "Loss (kW)", point => point.LossKw),
        }.OfType<Chart>();
    }

    private static string Style(int run) => $"colour-{run + 1} dash-{run + 1}";

    private double At(TimeSeriesStepRow[] column) => column[^1].Hour * perHour;

    private Chart? Range(string title, string caption, string axis, Func<TimeSeriesStepRow, double?> figure) => isRange
        ? Lines(title, $"{caption} The two lines are its least and its most.", axis, [0], column => column.Min(figure),
            column => column.Max(figure))
        : Lines(title, caption, axis, [0], column => figure(column[0]));

    /// <summary>Null if there is nothing but zeros to draw.</summary>
    private Chart? Lines(
        string title, string caption, string axis, IEnumerable<double> shown,
        params Func<TimeSeriesStepRow[], double?>[] measures)
    {
        double[] values = [.. runs.SelectMany(run => run.Columns)
            .SelectMany(column => measures.Select(measure => measure(column))).OfType<double>()];
        if (values.All(value => value == 0))
            return null;
        var chart = new Chart(title, caption, time, new Axis(axis, [.. values, .. shown]));
        foreach (var (place, (label, columns)) in runs.Index())
        {
            chart.AddLines(
                Style(place), label == "" ? null : label,
                measures.Select(measure => columns.Select(column => (At(column), measure(column) ?? double.NaN))));
        }
        return chart;
    }

    private Chart? Operations()
    {
        var sums = new Dictionary<TimeSeriesStepRow[], double>();
        foreach (var (_, columns) in runs)
        {
            double sum = 0;
            foreach (TimeSeriesStepRow[] column in columns)
                sums[column] = sum += column.Sum(point => point.Operations);
        }
        return Lines("Taps and switchings", "Of all regulators and capacitors, added up from the start.", "Operations", [0],
            column => sums[column]);
    }
}
