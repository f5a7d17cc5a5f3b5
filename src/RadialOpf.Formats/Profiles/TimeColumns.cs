using System.Globalization;
using System.Text.RegularExpressions;
using RadialOpf.Core;
using RadialOpf.Formats.Tables;

namespace RadialOpf.Formats.Profiles;

/// <summary>A row's time on the file's own clock, and that clock's offset from UTC where the file gives one.</summary>
internal readonly record struct Stamp(SheetRow Row, DateTime Clock, TimeSpan? Offset);

/// <summary>Reads a profile's times from one timestamp column, a date and a time, or month, day and hour.</summary>
internal sealed partial class TimeColumns
{
    public static readonly string[] Spellings =
    [
        "timestamp datetime date/time time_stamp local_time date_and_time interval_start start_time " +
            "timestamp_utc datetime_utc time_utc utc timestamp_gmt interval_end end_time interval_ending",
        "date", "time", "year", "month", "day", "hour hr hour_of_day hour_of_year hour_ending he hour_beginning hb", "minute",
    ];

    private static readonly DateTime ExcelDayZero = new(1899, 12, 30);
    private static readonly string[] MonthNames = CultureInfo.InvariantCulture.DateTimeFormat.AbbreviatedMonthNames;
    private readonly Table table;
    private readonly string? dateKey;
    private readonly bool dayFirst;

    private TimeColumns(Table table, SheetRow[] rows, bool dayFirstIfUnsure)
    {
        this.table = table;
        dateKey = table.Has("timestamp") ? "timestamp" : table.Has("date") ? "date" : table.Has("time") ? "time" : null;
        // A whole year has days above 12, which settles whether 01/02 is in January or February.
        dayFirst = dateKey is not null && rows.Select(row => DatePattern().Match(table.CellAt(row, dateKey).Text))
            .Where(date => date.Groups["a"].Length is 1 or 2)
                .Sum(date => Math.Sign(Part(date, "a") / 13) - Math.Sign(Part(date, "b") / 13)) > (dayFirstIfUnsure ? -1 : 0);
    }

    /// <summary>Every row's time, or null if the table has no dates.</summary>
    public static Stamp[]? Read(Table table, SheetRow[] rows, bool dayFirstIfUnsure = false)
    {
        var columns = new TimeColumns(table, rows, dayFirstIfUnsure);
        if (columns.dateKey is { } key)
            return [.. rows.Select(row => columns.FromText(row, key))];
        if (!table.Has("month") || !table.Has("day") || !table.Has("hour"))
            return null;
        bool hasLeapDay = rows.Any(row => columns.Whole(row, "month") == 2 && columns.Whole(row, "day") == 29);
        return [.. rows.Select(row => columns.FromNumbers(row, hasLeapDay ? 2024 : 2023))];
    }

    /// <summary>Whether the stamps carry real years, so that weekdays are known.</summary>
    public static bool HasYears(Table table) =>
        table.Has("timestamp") || table.Has("date") || table.Has("time") || table.Has("year");

    private Stamp FromNumbers(SheetRow row, int defaultYear)
    {
        DateTime date = Date(row, table.Has("year") ? Whole(row, "year") : defaultYear, Whole(row, "month"), Whole(row, "day"));
        return new Stamp(row, date + HourColumns(row), null);
    }

    private Stamp FromText(SheetRow row, string key)
    {
        string text = table.CellAt(row, key).Text;
        DateTime clock;
        if (DatePattern().Match(text) is { Success: true } date)
            (clock, text) = (DateOf(row, date), text[date.Length..].TrimStart('T', ' ', ','));
        else if (SerialDays(text) is { } days)
            (clock, text) = (ExcelDayZero.AddSeconds(Math.Round(days * 86_400)), "");
        else
            throw Unreadable(row, key);
        if (text is "" or "00:00:00" && clock.TimeOfDay == TimeSpan.Zero && key == "date")
        {
            if (table.Has("time"))
                (key, text) = ("time", table.CellAt(row, "time").Text);
            else if (table.Has("hour"))
                return new Stamp(row, clock + HourColumns(row), null);
        }
        if (text.Length == 0)
            return new Stamp(row, clock, null);
        Match time = TimePattern().Match(text);
        int hour = Part(time, "hour");
        int half = time.Groups["half"].Value is [var letter, ..] ? "ap".IndexOf(char.ToLowerInvariant(letter)) : -1;
        if (!time.Success || hour > (half < 0 ? 24 : 12))
            throw Unreadable(row, key);
        var offset = new TimeSpan(Part(time, "zh"), Part(time, "zm"), 0) * (time.Groups["sign"].Value == "-" ? -1 : 1);

        // Spreadsheets that add 1/24 to the row above drift to 02:59:59.99.
        int seconds = Part(time, "second") + (time.Groups["fraction"].Value is [>= '5', ..] ? 1 : 0);
        return new Stamp(row, clock + new TimeSpan(half < 0 ? hour : hour % 12 + 12 * half, Part(time, "minute"), seconds),
            time.Groups["zone"].Success ? offset : null);
    }

    /// <summary>A spreadsheet's date that has lost its format, from 1954 to 2119.</summary>
    private static double? SerialDays(string text) =>
        double.TryParse(text.Replace(',', '.'), CultureInfo.InvariantCulture, out double days) && days is > 20_000 and < 80_000
            ? days
            : null;

    private DateTime DateOf(SheetRow row, Match date)
    {
        int a = Part(date, "a"), b = Part(date, "b"), c = Part(date, "c");
        if (date.Groups["a"].Length == 4)
            return Date(row, a, b, c);
        bool isDayFirst = char.IsLetter(date.Groups["b"].Value[0]) || (dayFirst && !char.IsLetter(date.Groups["a"].Value[0]));
        return Date(row, c < 100 ? 2000 + c : c, isDayFirst ? b : a, isDayFirst ? a : b);
    }

    private DateTime Date(SheetRow row, int year, int month, int day) =>
        year is >= 1900 and <= 2200 && month is >= 1 and <= 12 && day >= 1 && day <= DateTime.DaysInMonth(year, month)
            ? new DateTime(year, month, day)
            : throw table.Error(row, $"There is no day {day} in month {month} of {year}. Write dates as 2024-01-31.");

    private TimeSpan HourColumns(SheetRow row)
    {
        if (TimePattern().Match(table.CellAt(row, "hour").Text) is { Success: true } time
            && time.Groups["minute"].Success && !time.Groups["half"].Success)
        {
            return new TimeSpan(Part(time, "hour"), Part(time, "minute"), 0);
        }

        // Markets call the hour that daylight saving repeats the 25th.
        return Whole(row, "hour") is <= 25 and var hour
            ? new TimeSpan(hour == 25 ? 2 : hour, table.Has("minute") ? Whole(row, "minute") : 0, 0)
            : throw table.Error(
                row, $"hour is {Whole(row, "hour")}. Give 0 to 23 or 1 to 24, and repeat the hour that daylight saving repeats.");
    }

    private int Whole(SheetRow row, string key) =>
        table.Number(row, key) is >= 0 and < 10_000 and var value && double.IsInteger(value)
        ? (int)value
        : throw table.Error(row, $"{key} is {Table.Quote(table.CellAt(row, key))}. Give a whole number.");

    private static int Part(Match match, string group) => match.Groups[group].Value switch
    {
        "" => 0,
        [>= '0' and <= '9', ..] digits => int.Parse(digits, CultureInfo.InvariantCulture),
        var word => Array.FindIndex(MonthNames, month => month.Equals(word[..3], StringComparison.OrdinalIgnoreCase)) + 1,
    };

    private InputException Unreadable(SheetRow row, string key) =>
        table.Error(row, $"{key} is {Table.Quote(table.CellAt(row, key))}. Write times as 2024-01-31 13:00.");

    [GeneratedRegex(
        @"^((?<a>[0-9]{4})(?<b>[0-9]{2})(?<c>[0-9]{2})(?![0-9])|" +
        @"(?<a>[0-9]{1,4}|[A-Za-z]{3,9})[-/. ]+(?<b>[0-9]{1,2}|[A-Za-z]{3,9})[-/., ]+(?<c>[0-9]{1,4}))")]
    private static partial Regex DatePattern();

    [GeneratedRegex(
        @"^(?<hour>[0-9]{1,2})([:.](?<minute>[0-5][0-9])([:.](?<second>[0-5][0-9])([.,](?<fraction>[0-9]+))?)?)?\s*" +
        @"(?<half>[AP]\.?M\.?)?\s*(?<zone>Z|UTC|(?<sign>[+-])(?<zh>[0-9]{2}):?(?<zm>[0-9]{2})?)?$", RegexOptions.IgnoreCase)]
    private static partial Regex TimePattern();
}
