namespace RadialOpf.Server.Web.Pictures;

/// <summary>
/// Sorts values into a few classes. Capacity and loading use steps of the viridis map, which differ in lightness and are darkest
/// where the feeder is tightest; voltage runs from blue to orange. No scale sets red against green.
/// </summary>
public sealed class ColourScale
{
    internal const string Unknown = "#c3c9d1";
    private const string Alarm = "#e8590c", CapacityTitle = "Hosting capacity (kW)";

    // Below this, nothing worth connecting fits.
    private const double LeastCapacityKw = 1;
    private static readonly string[] Viridis = ["#440154", "#414487", "#2a788e", "#22a884", "#7ad151", "#d2c21b"];
    private readonly double[] thresholds;

    private ColourScale(string title, double[] thresholds, string[] colours, Func<double, string> write)
    {
        Title = title;
        this.thresholds = thresholds;
        Classes =
        [
            .. colours.Select((colour, i) => (colour,
                i == 0 ? $"under {write(thresholds[0])}"
                : i == thresholds.Length ? $"{write(thresholds[^1])} or more"
                : $"{write(thresholds[i - 1])}–{write(thresholds[i])}")),
        ];
    }

    internal static ColourScale Voltage { get; } = new(
        "Voltage (pu)", [0.95, 0.97, 0.99, 1.01, 1.03, 1.05],
        ["#08306b", "#3a86c0", "#8fc1de", "#9aa1aa", "#f2c879", "#ea9429", "#9c2a00"], pu => $"{pu:0.00}");

    internal static ColourScale Loading { get; } = new(
        "Loading (% of rating)", [20, 40, 60, 80, 100], [.. Viridis[..5].Reverse(), Alarm], percent => $"{percent}");

    /// <summary>With the unit.</summary>
    internal string Title { get; }

    internal IReadOnlyList<(string Colour, string Label)> Classes { get; }

    /// <summary>
    /// For a feeder's buses, which span decades: classes of about equal size, at the roundest numbers that tell them apart.
    /// </summary>
    internal static ColourScale ForBuses(IReadOnlyList<double> capacitiesKw) => ForCapacity(capacitiesKw, sorted =>
    {
        double[] Steps(int digits) =>
        [
            .. Enumerable.Range(1, Viridis.Length - 1)
                .Select(step => RoundDown(sorted[step * sorted.Length / Viridis.Length], digits))
                .Where(kw => kw > sorted[0]).Distinct(),
        ];
        return Enumerable.Range(1, 2).Select(Steps).MaxBy(steps => steps.Length)!;
    });

    /// <summary>For one bus's hours: classes of equal width, so that hours which hardly differ look alike.</summary>
    internal static ColourScale ForHours(IReadOnlyList<double> capacitiesKw) => ForCapacity(capacitiesKw, sorted =>
    {
        double exact = Math.Max(1, (sorted[^1] - sorted[0]) / Viridis.Length), unit = Math.Pow(10, Math.Floor(Math.Log10(exact)));
        double start = Math.Floor(sorted[0] / unit) * unit, width = Math.Ceiling(exact / unit) * unit;
        return [.. Enumerable.Range(1, Viridis.Length - 1).Select(step => start + step * width).Where(kw => kw <= sorted[^1])];
    });

    /// <summary>Whether white reads better on a colour than black does.</summary>
    internal static bool IsDark(string colour) => Array.IndexOf(Viridis, colour) is >= 0 and < 3;

    internal string ColourOf(double? value) =>
        value is null or double.NaN ? Unknown : Classes[thresholds.Count(threshold => value >= threshold)].Colour;

    private static ColourScale ForCapacity(IReadOnlyList<double> capacitiesKw, Func<double[], double[]> divide)
    {
        double[] sorted = [.. capacitiesKw.Where(kw => kw >= LeastCapacityKw && double.IsFinite(kw)).Order()];
        double[] steps = sorted.Length == 0 ? [] : divide(sorted);
        IEnumerable<string> colours = Enumerable.Range(0, steps.Length + 1)
            .Select(i => Viridis[steps.Length == 0 ? 2 : i * (Viridis.Length - 1) / steps.Length]);
        return capacitiesKw.Any(kw => kw < LeastCapacityKw) || steps.Length == 0
            ? new ColourScale(CapacityTitle, [LeastCapacityKw, .. steps], [Alarm, .. colours], kw => Show.Capacity(kw))
            : new ColourScale(CapacityTitle, steps, [.. colours], kw => Show.Capacity(kw));
    }

    private static double RoundDown(double value, int digits)
    {
        double unit = Math.Max(1, Math.Pow(10, Math.Floor(Math.Log10(value)) + 1 - digits));
        return Math.Floor(value / unit) * unit;
    }
}
