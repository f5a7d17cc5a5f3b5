using RadialOpf.Core;

namespace RadialOpf.Formats.Profiles;

/// <summary>Fills the hours of a series that have no value, and lists all that was changed in it.</summary>
internal static class GapFiller
{
    private const int LongestBridge = 3, LongestGap = 45 * 24, Week = 168;
    private const double MostMissingShare = 0.15;

    /// <param name="series">Its values are changed.</param>
    /// <param name="isWeekly">Whether weekdays differ, as they do for load and not for the sun.</param>
    /// <param name="label">Names an hour.</param>
    public static List<Repair> Run(HourlySeries series, bool isWeekly, Func<int, string> label)
    {
        double[] values = series.Values;
        if (series.Timeline.SkippedHour is > 0 and int skipped && double.IsNaN(values[skipped]))
            values[skipped] = values[skipped - 1];
        double[] known = [.. values];
        var actions = new string?[values.Length];
        int missing = known.Count(double.IsNaN);
        foreach (var (first, count) in Runs(values.Length, hour => double.IsNaN(known[hour]) ? 1 : null))
        {
            if (missing > MostMissingShare * values.Length || count > LongestGap)
            {
                throw new InputException(
                    $"Too much of '{series.Name.Text}' is missing or bad: {missing:N0} of {values.Length:N0} hours, " +
                    $"with {count:N0} " +
                    $"in a row from {label(first)}. Up to 15% of a year is filled in, and 45 days in a row. " +
                    "Export a whole year.");
            }
            bool bridges = count <= LongestBridge && first > 0 && first + count < values.Length;
            int period = isWeekly && !series.Timeline.IsShort ? Week : 24;
            for (int hour = first; hour < first + count; hour++)
            {
                values[hour] = bridges
                    ? known[first - 1] + (known[first + count] - known[first - 1]) * (hour - first + 1) / (count + 1)
                    : Nearest(known, hour, period) ?? Nearest(known, hour, 1)!.Value;
                actions[hour] =
                    bridges ? "bridged by a straight line" : $"taken from the nearest {(period == Week ? "weeks" : "days")}";
            }
        }
        return
        [
            .. Runs(values.Length, hour => (int?)series.Faults[hour]).Select(run => new Repair(
                series.Name.Text, series.Faults[run.First]!.Value, run.First, run.Count,
                actions[run.First] ?? series.Faults[run.First] switch
                {
                    RepairKind.Switching => "scaled back by the size of its jumps",
                    RepairKind.Repeated => "the mean of its readings",
                    _ => "daylight-saving skips it and repeats none, so the hour before counts twice",
                })),
        ];
    }

    /// <summary>The runs of hours that have the same key, but for those without one.</summary>
    private static IEnumerable<(int First, int Count)> Runs(int hours, Func<int, int?> key)
    {
        for (int first = 0, end; first < hours; first = end)
        {
            for (end = first + 1; end < hours && key(end) == key(first);)
                end++;
            if (key(first) is not null)
                yield return (first, end - first);
        }
    }

    /// <summary>Between the nearest known values a whole number of periods before and after, the nearer counting more.</summary>
    private static double? Nearest(double[] known, int hour, int period)
    {
        (double Value, int Periods)? Find(int sign)
        {
            // The year is a ring, of whole periods.
            int ring = known.Length / period * period;
            for (int periods = 1, at = hour; periods * period < known.Length; periods++)
            {
                at += sign * period;
                at += at < 0 ? ring : at >= known.Length ? -ring : 0;
                if (double.IsFinite(known[at]))
                    return (known[at], periods);
            }
            return null;
        }
        return Find(-1) is { } before && Find(1) is { } after
            ? (before.Value * after.Periods + after.Value * before.Periods) / (before.Periods + after.Periods)
            : null;
    }
}
