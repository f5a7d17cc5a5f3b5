using RadialOpf.Core;

namespace RadialOpf.Studies.Results;

/// <summary>How summaries write values.</summary>
internal static class Words
{
    /// <summary>Rounded down, as a margin must be. The nudge keeps 0.29 from showing as 0.28.</summary>
    public static string Factor(double factor) =>
        double.IsInfinity(factor) ? "unlimited" : $"{Math.Floor(100 * factor + 1e-9) / 100:0.00}x";

    /// <summary>Two significant digits or more, so that a rare event never shows as zero.</summary>
    public static string Percent(double share) => share is > 0 and < 0.01
        ? $"{Math.Round(100 * share, Math.Min(15, 1 - (int)Math.Floor(Math.Log10(100 * share)))):0.###############}%"
        : $"{100 * share:0.#}%";

    /// <summary>" (overvoltage 12, thermal 3)", or nothing.</summary>
    public static string Tally<T>(IEnumerable<T> values) where T : struct, Enum
    {
        string counts = string.Join(
            ", ", values.CountBy(value => value).OrderByDescending(count => count.Value).Select(
                count => $"{Spelling.Word(count.Key)} {count.Value:N0}"));
        return counts.Length == 0 ? "" : $" ({counts})";
    }
}
