using RadialOpf.Core;
using RadialOpf.Core.Profiles;

namespace RadialOpf.Formats.Profiles;

/// <summary>
/// What the course of a year's load suggests that its file does not say: another clock, or PV behind the meter.
/// </summary>
internal static class LoadDoubts
{
    private const int LeastSaggingDays = 30;

    /// <exception cref="InputException">Its times are UTC, and plainly not the feeder's.</exception>
    public static IEnumerable<string> Of(IReadOnlyList<ProfileHour> year, bool isUtc, bool hasOwnPv, ProfileOptions options)
    {
        double[] byHour =
            [.. year.GroupBy(hour => hour.Hour).OrderBy(hours => hours.Key).Select(hours => hours.Average(hour => hour.Load))];
        int lightest = Array.IndexOf(byHour, byHour.Min());
        bool isFlat = byHour.Max() - byHour.Min() < 0.1 * byHour.Max(), sleepsAtNight = isFlat || lightest is <= 7 or 23;
        string offset = $"Give the feeder's hours ahead of UTC with {ProfileOptions.Named("utc_offset")}, such as -8, or 0.";
        if (isUtc && !hasOwnPv && !sleepsAtNight)
        {
            throw new InputException(
                $"Its times are UTC, and its load is lightest at {lightest:00}:00, so the feeder's time zone seems another. " +
                $"The synthetic sun would shine at the wrong hours. {offset}");
        }
        if (isUtc && !hasOwnPv)
            yield return $"The profile's times are UTC, and are taken as the feeder's own time zone. {offset}";
        if (options.Use is null && !isFlat && !isUtc && SagsAtNoon(year))
        {
            yield return "The load sags at midday, as a net measurement does with PV behind the meter. " +
                "That PV would count twice. " +
                $"Set {ProfileOptions.Named("use")} to net to add it back, or to shape if the load is gross.";
        }
        else if (!sleepsAtNight && !hasOwnPv && options is { UtcOffset: null, Use: not ProfileUse.Net })
        {
            yield return $"The load is lightest at {lightest:00}:00. If its times are UTC, that is the wrong time zone. {offset}";
        }
    }

    /// <summary>
    /// Noon is lighter than the night on many days, or varies from week to week far more than the hours around it.
    /// </summary>
    private static bool SagsAtNoon(IReadOnlyList<ProfileHour> year)
    {
        ProfileHour[][] days =
            [.. year.GroupBy(hour => (hour.Month, hour.Day)).Select(day => day.ToArray()).Where(day => day.Length == 24)];
        double Least(ProfileHour[] day, Range hours) => day[hours].Min(hour => hour.Load);
        double Unrest(int hour) => FaultFinder.Median(days.Zip(days.Skip(7), (a, b) => Math.Abs(a[hour].Load - b[hour].Load)));
        double usual = FaultFinder.Median(year.Select(hour => hour.Load));
        return days.Count(
            day => Least(day, 10..15) < Math.Min(Least(day, ..6), Least(day, 17..22)) - 0.03 * usual) >= LeastSaggingDays
                && days.Average(day => day[12].Load) < Math.Max(
                    days.Average(day => day[8].Load), days.Average(day => day[17].Load))
                && days.Average(day => Least(day, 10..15)) < days.Average(day => day[6..9].Average(hour => hour.Load))
            || (Unrest(12) > 0.02 * usual && Unrest(12) > 1.6 * Math.Max(Unrest(7), Unrest(17)));
    }
}
