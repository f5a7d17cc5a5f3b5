using System.Globalization;
using RadialOpf.Core;
using RadialOpf.Core.Profiles;
using RadialOpf.Formats.Tables;

namespace RadialOpf.Formats.Profiles;

/// <summary>
/// Chooses the year that a series covers, and gives each of its readings the time that has elapsed in that year.
/// </summary>
internal sealed class Timeline
{
    private static readonly TimeSpan OneHour = TimeSpan.FromHours(1), OneDay = TimeSpan.FromDays(1);
    private readonly MeasurementTable table;
    private readonly ProfileOptions options;

    private Timeline(MeasurementTable table, ProfileOptions options) => (this.table, this.options) = (table, options);

    /// <summary>Null if the file has no dates.</summary>
    public DateTime? First { get; private set; }

    public string? Start => First?.ToString(Profile.TimeFormat, CultureInfo.InvariantCulture);

    public int Hours { get; private set; }

    public TimeSpan Step { get; private set; } = OneHour;

    /// <summary>Whether it is much less than a year, which only a time series takes.</summary>
    public bool IsShort { get; private set; }

    /// <summary>Whether its times are UTC, and were left so.</summary>
    public bool IsUtc { get; private set; }

    public List<ClockChange> ClockChanges { get; } = [];

    /// <summary>For each reading, from the start to that of its interval. It is negative for one outside the year.</summary>
    public TimeSpan[] Elapsed { get; private set; } = [];

    /// <summary>An hour that the clock skips in spring, in a file that repeats none in autumn.</summary>
    public int? SkippedHour { get; private set; }

    public List<string> Warnings { get; } = [];

    /// <param name="table">Its table.</param>
    /// <param name="series">The series.</param>
    /// <param name="options">The user's.</param>
    /// <param name="like">That of another series, whose year this one must take too.</param>
    public static Timeline Of(MeasurementTable table, RawSeries series, ProfileOptions options, Timeline? like = null)
    {
        var timeline = new Timeline(table, options);
        if (series.Stamps is { Length: > 1 } stamps)
            timeline.FollowStamps(stamps, like);
        else
            timeline.FollowRows(Array.ConvertAll(series.Read(), reading => reading.Row));
        return timeline;
    }

    /// <summary>Whether clocks jump so at this time in North America, Europe, Australia, New Zealand or Chile.</summary>
    private static bool IsDaylightSaving(DateTime expected, TimeSpan jump)
    {
        int week = (expected.Day + 6) / 7;
        bool lastWeek = expected.AddDays(7).Month != expected.Month;
        if (expected.DayOfWeek != DayOfWeek.Sunday || expected.Hour > 4 || jump.Duration() != OneHour)
            return false;
        return jump > TimeSpan.Zero
            ? (expected.Month, week) is (3, 2) or (4 or 9 or 10, 1) || (lastWeek && expected.Month is 3 or 9)
            : (expected.Month, week) is (4 or 11, 1) || (lastWeek && expected.Month == 10);
    }

    private static DateTime Floor(DateTime time, TimeSpan unit) => new(time.Ticks / unit.Ticks * unit.Ticks);

    private void FollowRows(SheetRow[] rows)
    {
        Table cells = table.Table;
        for (int i = 1; i < rows.Length && cells.Has("hour"); i++)
        {
            double before = cells.Number(rows[i - 1], "hour"), hour = cells.Number(rows[i], "hour");
            if (hour != before + 1 && (before, hour) is not ((23, 0) or (24, 1)))
            {
                string what = hour == before ? "is repeated" : $"follows hour {before}, which leaves a gap or is out of order";
                throw cells.Error(rows[i], $"Hour {hour} {what}. Give each hour once; with daylight saving, add the dates.");
            }
        }
        (Hours, Elapsed) = (rows.Length, [.. rows.Select((_, hour) => hour * OneHour)]);
        bool isMultiple =
            rows.Length > 0 && (rows.Length % Profile.CommonYearHours == 0 || rows.Length % Profile.LeapYearHours == 0);
        IsShort = options.KeepsSteps && cells.Has("hour") && Hours < Profile.CommonYearHours;
        if (Hours is not (Profile.CommonYearHours or Profile.LeapYearHours) && !IsShort)
        {
            throw cells.Error(rows.LastOrDefault() ?? cells.Header,
                $"The profile ends after {Hours:N0} hours, but a year has 8,760, or 8,784 with a leap day. " +
                (isMultiple ? "Sub-hourly data needs a timestamp column." : "Add timestamps to have the faulty row found."));
        }
    }

    private void FollowStamps(Stamp[] stamps, Timeline? like)
    {
        int[] order = [.. Enumerable.Range(0, stamps.Length)];
        if (stamps.Zip(stamps.Skip(1)).Count(pair => pair.Second.Clock < pair.First.Clock) > stamps.Length / 2)
            Array.Reverse(order);
        DateTime[] clocks = StartsOfIntervals(stamps = ToLocalTime(stamps));
        DateTime first = (First = like?.First ?? ChooseYear(clocks.Min(), clocks.Max() + Step)).Value;
        IsShort = like?.IsShort ?? IsShort;
        DateTime end = IsShort ? clocks.Max() + Step : first.AddYears(1);
        order = Array.FindAll(order, place => clocks[place] >= first && clocks[place] < end);
        if (stamps[0].Offset is not null)
            order = [.. order.OrderBy(place => clocks[place] - stamps[place].Offset.GetValueOrDefault())];
        List<(int After, TimeSpan Jump)> jumps = FindJumps(stamps, clocks, order);
        Elapsed = [.. stamps.Select(_ => -OneHour)];
        TimeSpan shift = TimeSpan.Zero;
        for (int k = 0, next = 0; k < order.Length; k++)
        {
            bool jumped = next < jumps.Count && jumps[next].After == k;
            shift += jumped ? jumps[next++].Jump : TimeSpan.Zero;
            Elapsed[order[k]] = clocks[order[k]] - first - shift;
            if (jumped)
            {
                ClockChanges.Add(
                    new ClockChange { Index = (int)Elapsed[order[k]].TotalHours, Hours = (int)jumps[next - 1].Jump.TotalHours });
            }
        }
        Hours = like?.Hours ?? (int)Math.Ceiling((end - first).TotalHours) - 24 * jumps.Count(jump => jump.Jump == OneDay);
        if (Step < OneHour && !options.KeepsSteps)
        {
            Warnings.Add(
                $"The profile's {Step.TotalMinutes:0.##}-minute values were averaged to hours, which hides shorter peaks.");
        }
    }

    private Stamp[] ToLocalTime(Stamp[] stamps)
    {
        if (options.UtcOffset is not { } hours)
        {
            IsUtc = stamps.All(stamp => (stamp.Offset ?? (table.SaysUtc ? TimeSpan.Zero : null)) == TimeSpan.Zero);
            return stamps;
        }
        var offset = hours is >= -12 and <= 14 ? TimeSpan.FromHours(hours) : throw new InputException(
            $"The offset from UTC is {hours}. Give the hours that the feeder's standard time is ahead, from -12 to 14.");
        return Array.ConvertAll(
            stamps, stamp => stamp with { Clock = stamp.Clock - stamp.Offset.GetValueOrDefault() + offset, Offset = offset });
    }

    private DateTime[] StartsOfIntervals(Stamp[] stamps)
    {
        static TimeSpan Usual(DateTime[] times) => times.Order().Zip(times.Order().Skip(1), (a, b) => b - a)
            .Where(gap => gap > TimeSpan.Zero).DefaultIfEmpty().CountBy(gap => gap).MaxBy(count => count.Value).Key;
        DateTime[] clocks = Array.ConvertAll(stamps, stamp => stamp.Clock);

        // Loggers stamp their readings a few seconds early or late.
        if (Usual(clocks) > TimeSpan.FromSeconds(45))
            clocks = Array.ConvertAll(clocks, clock => Floor(clock.AddSeconds(30), TimeSpan.FromMinutes(1)));
        Step = Usual(clocks);
        if (Step <= TimeSpan.Zero || Step > OneHour)
        {
            throw table.Table.Error(
                stamps[1].Row,
                $"Most rows are {Step.TotalMinutes} minutes apart. Give one row for each hour or whole part of one.");
        }
        StampedAt? stampedAt = options.Stamps ?? table.SaysStampedAt;
        if (stampedAt is null && clocks.Min().TimeOfDay == Step
            && (clocks.Max().TimeOfDay == TimeSpan.Zero || Step < TimeSpan.FromMinutes(1)))
        {
            stampedAt = StampedAt.End;
            Warnings.Add($"The profile starts at {clocks.Min():HH:mm}, so its times were taken as the ends of their intervals. " +
                $"{ProfileOptions.Named("stamps")} settles that.");
        }
        return stampedAt == StampedAt.End ? Array.ConvertAll(clocks, clock => clock - Step) : clocks;
    }

    /// <summary>The latest whole calendar year; else the latest 12 months; and for less, the year that holds it all.</summary>
    private DateTime ChooseYear(DateTime from, DateTime to)
    {
        DateTime hour = Floor(from, OneHour), calendar = new(to.AddDays(1).Year - 1, 1, 1);
        IsShort = options.KeepsSteps && to - from < 300 * OneDay;
        if (IsShort || Floor(to, OneHour) == hour.AddYears(1))
            return IsShort ? Floor(from, TimeSpan.FromMinutes(1)) : hour;
        if (to < hour.AddYears(1))
        {
            return to <= new DateTime(from.Year + 1, 1, 1) ? new DateTime(from.Year, 1, 1)
                : to <= from.Date.AddYears(1) ? from.Date : hour;
        }

        DateTime first = calendar.AddDays(1) >= from ? calendar : to.Date.AddYears(-1) >= hour ? to.Date.AddYears(-1) : hour;
        Warnings.Add(
            $"The profile runs from {from:yyyy-MM-dd} to {to - Step:yyyy-MM-dd}. Its latest whole year, " +
            $"from {first:yyyy-MM-dd}, is used.");
        return first;
    }

    /// <summary>Where the clock, and not the time, jumps. Any other jump is a gap or a repeated reading.</summary>
    private List<(int After, TimeSpan Jump)> FindJumps(Stamp[] stamps, DateTime[] clocks, int[] order)
    {
        List<(int After, TimeSpan Jump)> certain = [], saving = [];
        for (int k = 1; k < order.Length; k++)
        {
            DateTime expected = clocks[order[k - 1]] + Step;
            TimeSpan jump = clocks[order[k]] - expected;
            TimeSpan? offsetChange = stamps[order[k]].Offset - stamps[order[k - 1]].Offset;
            if (offsetChange is { } change && change != TimeSpan.Zero)
            {
                certain.Add(change.Duration() == OneHour ? (k, change) : throw table.Table.Error(stamps[order[k]].Row,
                    $"The offset from UTC changes by {change.TotalHours} hours. Give one clock, " +
                    $"with {ProfileOptions.Named("utc_offset")}."));
            }
            else if (jump == OneDay && expected is { Month: 2, Day: 29, Hour: <= 1 })
            {
                certain.Add((k, jump));
            }
            else if (offsetChange is null && TimeColumns.HasYears(table.Table) && IsDaylightSaving(expected, jump)
                && saving.All(other => other.Jump != jump))
            {
                saving.Add((k, jump));
            }
        }

        // Many meters' exports skip the hour in spring, but merge the two in autumn.
        if (saving is [var (after, only)] && only > TimeSpan.Zero)
        {
            SkippedHour =
                (int)(clocks[order[after]] - First!.Value).TotalHours - 1 - 24 * certain.Count(other => other.After < after);
        }

        return [.. certain.Concat(saving.Count == 2 ? saving : []).OrderBy(jump => jump.After)];
    }
}
