using System.Globalization;
using RadialOpf.Core;
using RadialOpf.Core.Profiles;
using RadialOpf.Formats.Tables;

namespace RadialOpf.Formats.Profiles;

/// <summary>Checks that a table's rows make one unbroken year, and groups them by elapsed hour.</summary>
internal sealed class Timeline
{
    private static readonly TimeSpan OneHour = TimeSpan.FromHours(1);
    private readonly Table table;
    private readonly List<string> warnings;

    private Timeline(Table table, List<string> warnings) => (this.table, this.warnings) = (table, warnings);

    public string? Start { get; private set; }

    public List<ClockChange> ClockChanges { get; } = [];

    /// <summary>The rows of each hour.</summary>
    public List<SheetRow[]> Hours { get; } = [];

    public static Timeline Read(Table table, List<string> warnings)
    {
        var timeline = new Timeline(table, warnings);
        if (table.Rows.Length > 1 && TimeColumns.Read(table) is { } stamps)
            timeline.FollowStamps(stamps);
        else
            timeline.FollowRows();
        return timeline;
    }

    private void FollowRows()
    {
        SheetRow[] rows = table.Rows;
        for (int i = 1; i < rows.Length && table.Has("hour"); i++)
        {
            double before = table.Number(rows[i - 1], "hour"), hour = table.Number(rows[i], "hour");
            if (hour != before + 1 && (before, hour) is not ((23, 0) or (24, 1)))
            {
                string what = hour == before ? "is repeated" : $"follows hour {before}, which leaves a gap or is out of order";
                throw table.Error(rows[i], $"Hour {hour} {what}. Give each hour once; with daylight saving, add the dates.");
            }
        }
        Hours.AddRange(rows.Chunk(1));
        if (Hours.Count is Profile.CommonYearHours or Profile.LeapYearHours)
            return;
        bool isMultiple = rows.Length > 0
            && (rows.Length % Profile.CommonYearHours == 0 || rows.Length % Profile.LeapYearHours == 0);
        throw OddLength(
            isMultiple ? "Sub-hourly data needs a timestamp column." : "Add timestamps to have the faulty row found.");
    }

    private void FollowStamps(Stamp[] stamps)
    {
        if (stamps.Zip(stamps.Skip(1)).Count(pair => pair.Second.Clock < pair.First.Clock) > stamps.Length / 2)
            Array.Reverse(stamps);
        TimeSpan step = stamps.Zip(stamps.Skip(1), (a, b) => b.Clock - a.Clock).CountBy(gap => gap)
            .MaxBy(count => count.Value).Key;
        if (step <= TimeSpan.Zero || OneHour.Ticks % step.Ticks != 0)
        {
            throw table.Error(stamps[1].Row,
                $"Most rows are {step.TotalMinutes} minutes apart. Give one row for each hour or whole part of one.");
        }
        DateTime first = FirstHour(stamps[0].Clock, step);
        Start = first.ToString(Profile.TimeFormat, CultureInfo.InvariantCulture);
        int perHour = (int)(OneHour / step);
        var saving = new List<(int Index, int Hours)>();
        for (int i = 1; i < stamps.Length; i++)
        {
            var (before, now) = (stamps[i - 1], stamps[i]);
            TimeSpan jump = now.Clock - before.Clock - step;
            TimeSpan? offsetChange = now.Offset - before.Offset;
            if (jump == TimeSpan.Zero && (offsetChange ?? TimeSpan.Zero) == TimeSpan.Zero)
                continue;
            bool isSaving = offsetChange is null && TimeColumns.HasYears(table) && IsDaylightSaving(before.Clock + step, jump)
                && saving.All(other => other.Hours != jump.Hours);
            bool skipsLeapDay = jump == TimeSpan.FromDays(1) && before.Clock + step is { Month: 2, Day: 29, Hour: <= 1 };
            if (i % perHour != 0 || !(isSaving || skipsLeapDay || (jump == offsetChange && jump.Duration() == OneHour)))
                throw Break(before, now, step);
            ClockChanges.Add(new ClockChange { Index = i / perHour, Hours = (int)jump.TotalHours });
            if (isSaving)
                saving.Add((i / perHour, jump.Hours));
        }
        Hours.AddRange(stamps.Select(stamp => stamp.Row).Chunk(perHour));
        if (saving is [var (index, hours)])
            MendUnpairedChange(index, hours, stamps[index * perHour - 1], stamps[index * perHour], step);
        int leapDaysSkipped = ClockChanges.Count(change => change.Hours == 24);
        if (Hours[^1].Length != perHour || Hours.Count != (first.AddYears(1) - first).TotalHours - 24 * leapDaysSkipped)
            throw OddLength($"It runs from {Show(stamps[0].Clock)} to {Show(stamps[^1].Clock)}: give exactly one year.");
        if (perHour > 1)
            warnings.Add($"The profile's {step.TotalMinutes}-minute values were averaged to hours, which hides shorter peaks.");
    }

    private DateTime FirstHour(DateTime first, TimeSpan step)
    {
        if (first.TimeOfDay != step)
            return first.Date.AddHours(first.Hour);
        warnings.Add($"The profile starts at {first:HH:mm}, so its times were taken as the ends of their intervals.");
        return first.Date;
    }

    // Many meters' exports skip the hour in spring, but merge the two in autumn.
    private void MendUnpairedChange(int index, int hours, Stamp before, Stamp now, TimeSpan step)
    {
        if (hours < 0)
            throw Break(before, now, step);
        ClockChanges.RemoveAll(change => change.Index == index);
        for (int i = 0; i < ClockChanges.Count; i++)
            ClockChanges[i] = ClockChanges[i] with { Index = ClockChanges[i].Index + (ClockChanges[i].Index > index ? 1 : 0) };
        Hours.Insert(index, Hours[index - 1]);
        warnings.Add(
            $"The profile skips the daylight-saving hour before line {now.Row.Line} but repeats none, " +
            "so the previous hour counts twice.");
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

    private InputException Break(Stamp before, Stamp now, TimeSpan step)
    {
        TimeSpan elapsed = now.Clock - before.Clock - (now.Offset - before.Offset ?? TimeSpan.Zero);
        return table.Error(now.Row, elapsed == TimeSpan.Zero ? $"The time {Show(now.Clock)} is repeated. Keep one row for it."
            : elapsed > step ? $"There is a gap: {Show(now.Clock)} follows {Show(before.Clock)}. Fill in the missing rows."
            : $"The time {Show(now.Clock)} is out of order or out of step after {Show(before.Clock)}. Sort the rows, " +
                "and space them evenly.");
    }

    private InputException OddLength(string remedy) => table.Error(table.Rows.LastOrDefault() ?? table.Header,
        $"The profile ends after {Hours.Count:N0} hours, but a year has 8,760, or 8,784 with a leap day. {remedy}");

    private static string Show(DateTime time) => time.ToString(Profile.TimeFormat, CultureInfo.InvariantCulture);
}
