using System.Globalization;

namespace RadialOpf.Core.Profiles;

/// <summary>A year of multipliers on every load and every PV plant of a feeder, one pair per elapsed hour.</summary>
public sealed record Profile
{
    internal const string TimeFormat = "yyyy-MM-dd HH:mm";
    internal const int CommonYearHours = 8760;
    internal const int LeapYearHours = 8784;
    internal const double LargestMultiplier = 10;
    private const int MaxClockChanges = 8;

    /// <summary>The name that results carry.</summary>
    public string Name { get; init; } = "profile";

    /// <summary>When the first hour begins, as "2024-07-01 00:00"; by default 1 January of no particular year.</summary>
    public string? Start { get; init; }

    /// <summary>8,760 or 8,784 multipliers on loads.</summary>
    public required IReadOnlyList<double> Load { get; init; }

    /// <summary>As many multipliers on PV.</summary>
    public required IReadOnlyList<double> Pv { get; init; }

    /// <summary>Multipliers for the loads of a class, or of a shape's name, in place of <see cref="Load"/>.</summary>
    public IReadOnlyDictionary<string, IReadOnlyList<double>> Classes { get; init; } =
        new Dictionary<string, IReadOnlyList<double>>();

    /// <summary>With this, the loads are scaled in every hour until the head of the feeder matches it.</summary>
    public HeadMeasurement? Measured { get; init; }

    /// <summary>For a time series alone: the values are this far apart, and need not fill a year.</summary>
    public double? StepSeconds { get; init; }

    /// <summary>Where the clock jumps, so that hours are reported as the file names them.</summary>
    public IReadOnlyList<ClockChange> ClockChanges { get; init; } = [];

    /// <summary>What a user should know before trusting results.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>Every hour of the year.</summary>
    /// <exception cref="InputException">The profile is not a valid year.</exception>
    public IReadOnlyList<ProfileHour> AllHours()
    {
        Validate();
        if (StepSeconds is not null)
            throw Error("it is not a year of hours, so only a time series can follow it. Give a whole year.");
        DateTime clock = FirstHour();
        var hours = new ProfileHour[Load.Count];
        ILookup<int, int> jumps = ClockChanges.ToLookup(change => change.Index, change => change.Hours);
        for (int index = 0; index < hours.Length; index++)
        {
            clock = clock.AddHours(jumps[index].Sum() + Math.Min(index, 1));
            hours[index] = new ProfileHour(index, clock.Month, clock.Day, clock.Hour, Load[index], Pv[index]);
        }
        return hours;
    }

    /// <summary>
    /// 576 hours, in order of time: for each month, the day that holds its highest load and the one that holds its lowest.
    /// Days are runs of 24 elapsed hours, so a daylight-saving day counts like any other.
    /// </summary>
    /// <exception cref="InputException">The profile is not a valid year.</exception>
    public IReadOnlyList<ProfileHour> ExtremeDays() => ExtremeDaysOf(AllHours());

    internal static ProfileHour[] ExtremeDaysOf(IReadOnlyList<ProfileHour> year)
    {
        var chosen = new List<ProfileHour[]>();
        foreach (var month in year.Chunk(24).GroupBy(day => day[12].Month))
        {
            ProfileHour[] heaviest = month.MaxBy(day => (day.Max(hour => hour.Load), day.Sum(hour => hour.Load)))!;
            chosen.Add(heaviest);
            chosen.AddRange(month.Where(day => day != heaviest)
                .OrderBy(day => (day.Min(hour => hour.Load), day.Sum(hour => hour.Load), -day.Sum(hour => hour.Pv))).Take(1));
        }
        return [.. chosen.OrderBy(day => day[0].Index).SelectMany(day => day)];
    }

    internal void Validate()
    {
        if (StepSeconds is not (null or (>= 0.001 and <= 3600)))
            throw Error($"step_seconds is {StepSeconds}. Give up to 3,600.");
        if ((StepSeconds is null ? Load.Count is not (CommonYearHours or LeapYearHours) : Load.Count == 0)
            || Pv.Count != Load.Count)
        {
            throw Error($"it has {Load.Count} load and {Pv.Count} PV values. Give 8,760 of each, or 8,784 for a leap year.");
        }

        if (Measured?.Fits(Load.Count) == false || (Measured is not null && StepSeconds is not null))
            throw Error("measured needs a finite value for each hour of a year in each list, and three phases or none.");
        foreach (var (key, values) in Classes.Select(each => (each.Key, each.Value)).Prepend(("pv", Pv)).Prepend(("load", Load)))
        {
            if (values.Count != Load.Count)
                throw Error($"class '{key}' has {values.Count} values. Give as many as for load.");
            foreach (var (index, value) in values.Index().Where(item => item.Item is not (>= 0 and <= LargestMultiplier)))
                throw Error($"{key} value {index + 1} is {value}. Give a multiplier from 0 to {LargestMultiplier}.");
        }
        if (ClockChanges.Count > MaxClockChanges || ClockChanges.Any(change => change.Hours is < -2 or > 24))
            throw Error($"its clock_changes are not those of one year. Give up to {MaxClockChanges}, each of -2 to 24 hours.");
        FirstHour();
    }

    internal DateTime FirstHour()
    {
        if (Start is null)
            return new DateTime(Load.Count == LeapYearHours ? 2024 : 2023, 1, 1);
        return DateTime.TryParseExact(Start, TimeFormat, CultureInfo.InvariantCulture, DateTimeStyles.None, out DateTime start)
            && start.Year is > 1000 and < 9000
            ? start
            : throw Error($"start is '{Start}'. Give a time such as 2024-01-01 00:00.");
    }

    private InputException Error(string problem) => new($"Profile '{Name}': {problem}");
}

/// <summary>A jump of the clock: daylight saving, or a leap day that the data leaves out.</summary>
public sealed record ClockChange
{
    /// <summary>The first hour after the jump, counted from 0.</summary>
    public required int Index { get; init; }

    /// <summary>How far the clock jumps: 1 in spring, and -1 in autumn.</summary>
    public required int Hours { get; init; }
}

/// <summary>One hour of a profile.</summary>
/// <param name="Index">Its place in the year, counted from 0.</param>
/// <param name="Month">1 to 12.</param>
/// <param name="Day">The day of the month.</param>
/// <param name="Hour">When it begins, 0 to 23.</param>
/// <param name="Load">The multiplier on loads.</param>
/// <param name="Pv">The multiplier on PV.</param>
public readonly record struct ProfileHour(int Index, int Month, int Day, int Hour, double Load, double Pv)
{
    /// <summary>Month, day and time, such as "07-15 13:00".</summary>
    public string Label => $"{Month:00}-{Day:00} {Hour:00}:00";
}
