using RadialOpf.Core.PowerFlow;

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

    private ColourScale(string title, IEnumerable<(string Colour, string Label)> classes) =>
        (Title, Classes, Thresholds) =
            (title, [.. classes], [.. Enumerable.Range(1, classes.Count() - 1).Select(i => (double)i)]);

    private ColourScale(string title, double[] thresholds, string[] colours, Func<double, string> write)
    {
        Title = title;
        Thresholds = thresholds;
        Classes =
        [
            .. colours.Select((colour, i) => (colour,
                i == 0 ? $"under {write(thresholds[0])}"
                : i == thresholds.Length ? $"{write(thresholds[^1])} or more"
                : $"{write(thresholds[i - 1])}–{write(thresholds[i])}")),
        ];
    }

    /// <summary>The same on every feeder and on the map, so that colours can be compared.</summary>
    internal static ColourScale Capacity { get; } = new(
        CapacityTitle, [LeastCapacityKw, 25, 100, 250, 500, 1000, 2000, 5000],
        [Alarm, "#2d0038", "#5b2a86", "#3b5fa8", "#2791a8", "#1f9e77", "#62c450", "#b5d32a", "#e8cf1c"], kw => Show.Capacity(kw));

    /// <summary>By the number of a <see cref="Limit"/>, in colours that most colour-blind readers tell apart.</summary>
    internal static ColourScale Limits { get; } = new(
        "Limiting criterion",
        Enum.GetValues<Limit>().Select(limit => (limit switch
        {
            Limit.Overvoltage => "#d55e00",
            Limit.Undervoltage => "#0062a8",
            Limit.VoltageChange => "#e6b400",
            Limit.Thermal => "#009e73",
            Limit.ReverseFlow => "#cc79a7",
            Limit.Protection => "#56b4e9",
            Limit.Collapse => "#5b2a86",
            Limit.Substation => "#17212b",
            _ => "#8a7f62",
        }, limit == Limit.Unbounded ? "none" : Show.Word(limit))));

    internal static ColourScale Voltage { get; } = new(
        "Voltage (pu)", [0.95, 0.97, 0.99, 1.01, 1.03, 1.05],
        ["#08306b", "#3a86c0", "#8fc1de", "#9aa1aa", "#f2c879", "#ea9429", "#9c2a00"], pu => $"{pu:0.00}");

    internal static ColourScale Loading { get; } = new(
        "Loading (% of rating)", [20, 40, 60, 80, 100], [.. Viridis[..5].Reverse(), Alarm], percent => $"{percent}");

    /// <summary>With the unit.</summary>
    internal string Title { get; }

    /// <summary>Where each class but the first begins.</summary>
    internal double[] Thresholds { get; }

    internal IReadOnlyList<(string Colour, string Label)> Classes { get; }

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
        value is null or double.NaN ? Unknown : Classes[Thresholds.Count(threshold => value >= threshold)].Colour;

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
}
