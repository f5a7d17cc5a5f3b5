using System.Globalization;

namespace RadialOpf.Core.TimeSeries;

/// <summary>Where a time series starts: a number of hours, or a day of the year with or without a time.</summary>
internal static class StartTime
{
    private const double MostHours = 1e6;
    private static readonly string[] Formats =
        ["yyyy-M-d", "yyyy-M-d H:mm", "yyyy-M-d H:mm:ss", "yyyy-M-dTH:mm", "yyyy-M-dTH:mm:ss"];

    public static bool IsValid(string text) => AsHours(text) is not null || AsDate(text, 2024) is not null;

    /// <summary>The hours from <paramref name="zero"/> to the next such time. A year in the text plays no part.</summary>
    public static double HoursAfter(DateTime zero, string text) => AsHours(text)
        ?? new[] { AsDate(text, zero.Year), AsDate(text, zero.Year + 1) }.Select(date => (date - zero)?.TotalHours)
            .FirstOrDefault(hours => hours >= 0)
        ?? throw new InputException($"The year has no day '{text}'. Start on another.");

    private static double? AsHours(string text) =>
        double.TryParse(text.TrimEnd('h'), NumberStyles.Float, CultureInfo.InvariantCulture, out double hours)
            && hours is >= 0 and < MostHours ? hours : null;

    private static DateTime? AsDate(string text, int year) => DateTime.TryParseExact(
        $"{year}-{(text.IndexOf('-', StringComparison.Ordinal) == 4 ? text[5..] : text)}", Formats, CultureInfo.InvariantCulture,
        DateTimeStyles.None, out DateTime date) ? date : null;
}
