using RadialOpf.Core.PowerFlow;
using RadialOpf.Studies.Analyses.Hosting;

namespace RadialOpf.Server.Web.Pictures;

/// <summary>A bus's capacity by month and hour of the day. Each cell is the least of the days that it covers.</summary>
public sealed class HeatMap
{
    private readonly Dictionary<(int Month, int Hour), HostingHourRow> cells;

    internal HeatMap(IReadOnlyList<HostingHourRow> hours)
    {
        cells = hours.GroupBy(hour => (hour.Month, hour.HourOfDay))
            .ToDictionary(cell => cell.Key, cell => cell.MinBy(hour => hour.HostingKw)!);
        Scale = ColourScale.ForHours([.. cells.Values.Select(cell => cell.HostingKw)]);
        Lowest = hours.MinBy(hour => hour.HostingKw)!;
        HighestKw = hours.Max(hour => hour.HostingKw);
        Limits = [.. cells.Values.CountBy(cell => cell.Limit).OrderByDescending(count => count.Value).Select(count => count.Key)];
    }

    internal ColourScale Scale { get; }

    internal HostingHourRow Lowest { get; }

    internal double HighestKw { get; }

    /// <summary>Those that limit some cell, the commonest first.</summary>
    internal IReadOnlyList<Limit> Limits { get; }

    internal HostingHourRow? this[int month, int hour] => cells.GetValueOrDefault((month, hour));

    /// <summary>Cells carry their limit as a letter, which needs no colour.</summary>
    internal static string Letter(Limit limit) => limit switch
    {
        Limit.VoltageChange => "Δ",
        Limit.Unbounded => "∞",
        _ => $"{limit}"[..1],
    };

    internal static string Describe(HostingHourRow hour) =>
        $"{When(hour)}: {Show.Capacity(hour.HostingKw, " kW")}, {Show.Word(hour.Limit)}" +
        (hour.At is null ? "" : $" at {hour.At}");

    internal static string When(HostingHourRow hour) => $"{hour.Day} {Show.Month(hour.Month)} at {hour.HourOfDay:00}:00";
}
