using System.Globalization;
using RadialOpf.Core.Profiles;

namespace RadialOpf.Core.Hosting;

/// <summary>Says in words when something happens.</summary>
internal static class HourSpans
{
    /// <summary>Such as "in 40 of 576 hours (Jun to Aug, 15:00 to 21:00)".</summary>
    public static string Describe(IReadOnlyList<ProfileHour> hours, int ofHours)
    {
        if (hours.Count == ofHours)
            return FormattableString.Invariant($"in all {ofHours:N0} hours");
        static string Month(int place) => CultureInfo.InvariantCulture.DateTimeFormat.GetAbbreviatedMonthName(place + 1);
        string months = Runs(
            hours.Select(hour => hour.Month - 1), 12, "all year",
            (first, last) => first == last ? Month(first) : $"{Month(first)} to {Month(last)}");
        string times = Runs(
            hours.Select(hour => hour.Hour), 24, "at any time of day", (first, last) => $"{first:00}:00 to {last + 1:00}:00");
        return FormattableString.Invariant($"in {hours.Count:N0} of {ofHours:N0} hours ({months}, {times})");
    }

    /// <summary>The unbroken runs among the places of a cycle. One may go round its end, as a winter or a night does.</summary>
    private static string Runs(IEnumerable<int> places, int period, string everything, Func<int, int, string> name)
    {
        HashSet<int> present = [.. places];
        string Run(int first)
        {
            int last = first;
            while (present.Contains((last + 1) % period))
                last = (last + 1) % period;
            return name(first, last);
        }
        return present.Count == period
            ? everything
            : string.Join(" and ", present.Where(place => !present.Contains((place + period - 1) % period)).Order().Select(Run));
    }
}
