using RadialOpf.Studies.Results;

namespace RadialOpf.Studies.Analyses.TimeSeries;

/// <summary>Ranks a study's feeders by how long they break a limit.</summary>
internal static class TimeSeriesSummary
{
    public static async Task<IReadOnlyList<SummarySection>> WriteAsync(TimeSeriesAnalysis settings, AnalysisResults results)
    {
        var runs = await results.ReadAsync(TimeSeriesAnalysis.Table);
        static double BadHours(TimeSeriesRow row) => row.OvervoltageHours + row.UndervoltageHours + row.OverloadHours;
        TimeSeriesRow[] plain = [.. runs.Select(entry => entry.Row).Where(row => !row.WithProject)];
        string Count(Func<TimeSeriesRow, bool> holds, string what) =>
            plain.Count(holds) is > 0 and var count ? $" {what}: {count:N0}." : "";
        string headline =
            $"A limit is broken at some time on {plain.Count(row => BadHours(row) > 0):N0} of {plain.Length:N0} feeders."
            + Count(row => row.ReverseHours > 0, "With power flowing back to the source")
            + Count(row => row.Warnings != "", $"With warnings in the table {TimeSeriesAnalysis.Table.Name}")
            + (settings.Bus is not null && !runs.Any(entry => entry.Row.WithProject)
                ? " The proposed project is on no feeder that was run."
                : "")
            + " The longest:";
        return
        [
            new SummarySection(
                "Time series", headline,
                ["Feeder", "Steps", "Loss MWh", "Lowest pu", "Highest pu", "Hours over", "Hours under", "Hours overloaded",
                    "Taps", "Switchings"],
                runs.GroupBy(entry => entry.Feeder, entry => entry.Row).OrderByDescending(rows => rows.Max(BadHours))
                    .SelectMany(rows => rows, IReadOnlyList<string> (rows, row) =>
                    [
                        rows.Key + (row.WithProject ? ", with the project" : ""), $"{row.Steps:N0}", $"{row.LossKwh / 1000:N2}",
                        $"{row.VMinPu:0.0000}",
                        $"{row.VMaxPu:0.0000}", $"{row.OvervoltageHours:#,0.##}", $"{row.UndervoltageHours:#,0.##}",
                        $"{row.OverloadHours:#,0.##}",
                        $"{row.TapOperations:N0}", $"{row.CapacitorOperations:N0}",
                    ]))
            {
                Alerts = [.. runs.Where(entry => entry.Row.UnsolvedSteps > 0).Select(entry =>
                    $"{entry.Feeder}: the power flow has no solution in {entry.Row.UnsolvedSteps:N0} steps, " +
                    "which are left out of every figure.")],
            },
        ];
    }
}
