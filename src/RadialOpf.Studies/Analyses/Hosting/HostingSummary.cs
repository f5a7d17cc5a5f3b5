using RadialOpf.Core;
using RadialOpf.Core.Hosting;
using RadialOpf.Core.Profiles;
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
        string[] profiles = [.. feeders.Select(entry => entry.Row.Profile).OfType<string>().Distinct()];
        string time = profiles.Length == 0 ? "in one snapshot"
            : $"over {(feeders.DistinctBy(entry => entry.Row.Hours).Count() > 1 ? "up to " : "")}" +
                $"{feeders.Max(entry => entry.Row.Hours):N0} hours of " +
                (profiles is [var only] ? $"profile '{only}'" : $"{profiles.Length:N0} profiles");
        string Count(Func<HostingSummaryRow, bool> holds, string what) =>
            feeders.Count(entry => holds(entry.Row)) is > 0 and var count
                ? $" {count:N0} of {feeders.Count:N0} feeders {what}."
                : "";
        string headline =
            $"{feeders.Sum(entry => (long)entry.Row.Buses):N0} buses {time}{(counts == "" ? "" : $", limited by {counts}")}."
            + Count(row => row.BusesWithoutCapacity > 0, "have buses that can take nothing")
            + Count(row => row.ExistingViolations != "", "have a violation already")
            + Count(row => row.NotAssessed != "", $"lack the data for a criterion (see {HostingAnalysis.Summary.Name})")
            + ProfileWarnings(settings, profiles)
            + settings.Queue?.Describe(results.Feeders)
            + Judged(settings, [.. feeders.Select(entry => entry.Row)])
            + (feeders.Any(entry => entry.Row.Judged is not null) ? " Medians are over the primary buses." : "")
            + " The least headroom:";
        string Some(double? kw) => kw is { } value ? Kw(value) : "";
        var ranked = feeders.OrderBy(entry => (entry.Row.HeadlineKw, entry.Row.MaxKw)).ToList();
        bool hasLaterals = ranked.Any(entry => entry.Row.LateralMedianKw is not null);
        (string Title, Func<HostingSummaryRow, string> Cell)[] columns =
        [
            ("Median kW", row => Kw(row.HeadlineKw)),
            ("Three-phase kW", row => hasLaterals ? Some(row.ThreePhaseMedianKw) : ""),
            ("Laterals kW", row => Some(row.LateralMedianKw)), ("PV-shaped kW", row => Some(row.PvMedianKw)),
            ("Least kW", row => Kw(row.MinKw)), ("At bus", row => row.MinBus ?? ""), ("Most kW", row => Kw(row.MaxKw)),
            ("Main limit", row => Spelling.Word(row.MainLimit)),
            ("Buses held down", row => row.Explanation is { Length: > 0 } ? $"{row.BusesHeldDown:N0}" : ""),
        ];
        columns = Array.FindAll(columns, column => ranked.Count == 0 || ranked.Any(entry => column.Cell(entry.Row) != ""));
        return
        [
            new SummarySection(
                $"Hosting capacity for {Spelling.Word(settings.Direction)}", headline,
                ["Feeder", .. columns.Select(column => column.Title)],
                ranked.Select(
                    entry => (IReadOnlyList<string>)[entry.Feeder, .. columns.Select(column => column.Cell(entry.Row))]))
            {
                Alerts = [.. ranked.Where(entry => entry.Row.Explanation is { Length: > 0 })
                    .Select(entry => $"{entry.Feeder}: {entry.Row.Explanation}")],
            },
            .. Substations(settings, await results.ReadAsync(HostingAnalysis.SubstationTable),
                await results.ReadAsync(HostingAnalysis.Limits)),
        ];
    }

    private static SummarySection[] Substations(
        HostingAnalysis settings, IReadOnlyList<(string Feeder, SubstationRow Row)> feeders,
        IReadOnlyList<(string Feeder, HostingLimitRow Row)> limits)
    {
        var capped = limits.Where(entry => entry.Row.Limit == Core.PowerFlow.Limit.Substation)
            .ToDictionary(entry => entry.Feeder, entry => entry.Row.Buses);
        return feeders.Count == 0 ? [] :
        [
            new SummarySection(
                $"Substations, for {Spelling.Word(settings.Direction)}",
                "The headroom is for all of a substation's feeders together, with their queues. The least:",
                ["Substation", "Feeders", "Rating kVA", "Peak kVA", "Least kW", "Headroom kW", "On", "Buses capped"],
                feeders.GroupBy(entry => entry.Row.Substation)
                    .Select(own => (Members: own, Row: own.Select(entry => entry.Row).MinBy(row => row.HeadroomKw)!))
                    .OrderBy(each => each.Row.HeadroomKw).Select(IReadOnlyList<string> (each) =>
                    [
                        each.Row.Substation, $"{each.Members.Count():N0}", $"{each.Row.RatingKva:N0}", $"{each.Row.PeakKva:N0}",
                        $"{each.Row.LeastKw:N0}", Kw(each.Row.HeadroomKw), each.Row.HeadroomHour ?? "",
                        $"{each.Members.Sum(entry => capped.GetValueOrDefault(entry.Feeder)):N0}",
                    ])),
        ];
    }

    /// <summary>
    /// Those of the analysis's profile, if any feeder followed it, and where to find those of the feeders' own.
    /// </summary>
    public static string ProfileWarnings(HostingAnalysis settings, IEnumerable<string?> followed)
    {
        Profile? shared = settings.Profile?.Year;
        string[] names = [.. followed.OfType<string>().Distinct()];
        return string.Concat(names.Contains(shared?.Name) ? shared!.Warnings.Select(warning => $" {warning}") : [])
            + (names.Any(name => name != shared?.Name)
                ? " What was assumed or repaired in each feeder's own year is among its warnings."
                : "");
    }

    /// <summary>What was judged, with the secondaries of the whole fleet.</summary>
    public static string Judged(HostingAnalysis settings, HostingSummaryRow[] feeders)
    {
        var secondaries = new SecondaryCount(
            feeders.Sum(row => row.SecondaryBuses ?? 0), feeders.Sum(row => row.SecondariesOutsideLimits ?? 0),
            feeders.Sum(row => row.SecondariesOverloaded ?? 0));
        int lacking = feeders.Count(row => row.PrimaryMedianKw is null && row.Judged is not null && row.Buses > 0);
        return $" {secondaries.Describe(settings.Judge)}"
            + (lacking > 0
                ? $" On {lacking:N0} of {feeders.Length:N0} feeders no primary bus has a figure, and the secondaries stand in."
                : "");
    }
}
