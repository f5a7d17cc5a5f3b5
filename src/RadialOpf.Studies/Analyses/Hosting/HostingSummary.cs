using RadialOpf.Core;
using RadialOpf.Studies.Results;

namespace RadialOpf.Studies.Analyses.Hosting;

/// <summary>Ranks a study's feeders by headroom, and counts the limiting criteria.</summary>
internal static class HostingSummary
{
    public static string Kw(double kw) => double.IsFinite(kw) ? $"{kw:N1}" : "unlimited";

    public static async Task<IReadOnlyList<SummarySection>> WriteAsync(HostingAnalysis settings, AnalysisResults results)
    {
        var feeders = await results.ReadAsync(HostingAnalysis.Summary);
        var limits = (await results.ReadAsync(HostingAnalysis.Limits)).AggregateBy(
            entry => entry.Row.Limit, 0L, (sum, entry) => sum + entry.Row.Buses);
        string counts = string.Join(
            ", ", limits.OrderByDescending(count => count.Value).Select(count => $"{Spelling.Word(count.Key)} {count.Value:N0}"));
        string time = settings.Profile is null || feeders.Count == 0 ? "in one snapshot"
            : $"over {feeders[0].Row.Hours:N0} hours of profile '{settings.Profile.Year.Name}'";
        string Count(Func<HostingSummaryRow, bool> holds, string what) =>
            feeders.Count(entry => holds(entry.Row)) is > 0 and var count
                ? $" {count:N0} of {feeders.Count:N0} feeders {what}."
                : "";
        string headline =
            $"{feeders.Sum(entry => (long)entry.Row.Buses):N0} buses {time}{(counts == "" ? "" : $", limited by {counts}")}."
            + Count(row => row.BusesWithoutCapacity > 0, "have buses that can take nothing")
            + Count(row => row.ExistingViolations != "", "have a violation already")
            + Count(row => row.NotAssessed != "", $"lack the data for a criterion (see {HostingAnalysis.Summary.Name})")
            + string.Concat(settings.Profile?.Year.Warnings.Select(warning => $" {warning}") ?? [])
            + " The least headroom:";
        return
        [
            new SummarySection(
                $"Hosting capacity for {Spelling.Word(settings.Direction)}", headline,
                ["Feeder", "Median kW", "Least kW", "At bus", "Most kW", "Main limit"],
                feeders.OrderBy(entry => (entry.Row.MedianKw, entry.Row.MaxKw)).Select(entry => new[]
                {
                    entry.Feeder, Kw(entry.Row.MedianKw), Kw(entry.Row.MinKw), entry.Row.MinBus ?? "", Kw(entry.Row.MaxKw),
                    Spelling.Word(entry.Row.MainLimit),
                })),
        ];
    }
}
