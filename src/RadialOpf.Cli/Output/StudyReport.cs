using RadialOpf.Core;
using RadialOpf.Server.Web;
using RadialOpf.Studies.Analyses.Hosting;
using RadialOpf.Studies.Planning;
using RadialOpf.Studies.Results;

namespace RadialOpf.Cli.Output;

/// <summary>Shows a finished study, wherever it ran.</summary>
internal static class StudyReport
{
    private const int RowsShown = 8;

    /// <summary>Writes the report, prints the findings, and returns the exit code.</summary>
    public static async Task<int> PrintAsync(
        Terminal terminal, ResultFolder results, long slicesComputed, long slicesReused, bool json, StudyResolver? read = null)
    {
        Manifest manifest = results.Manifest;
        string[] warnings =
        [
            .. manifest.Feeders.SelectMany(
                feeder => (feeder.Facts?.Warnings ?? []).Select(warning => $"{feeder.Name}: {warning}")),
        ];
        terminal.Warn(Capped(warnings, StudyTables.Feeders.Name));
        string[] failures = [.. manifest.Failures.Select(Describe)];
        foreach (string failure in Capped(failures, StudyTables.Failures.Name))
            terminal.Fail(failure);
        string? report = await WriteReportAsync(terminal, results);
        if (json)
        {
            terminal.Json(new
            {
                manifest.Study,
                manifest.Name,
                manifest.Complete,
                Feeders = manifest.Feeders.Count,
                manifest.Scenarios,
                Failed = manifest.Failures.Count,
                UnitsComputed = slicesComputed,
                UnitsReused = slicesReused,
                manifest.Digest,
                Out = Path.GetFullPath(results.Path),
                Report = report is null ? null : Path.GetFullPath(report),
                Tables = manifest.Tables.Select(table => table.Name),
                manifest.Failures,
                Found = read?.Chosen,
                PassedOver = read?.PassedOver.Select(other => new { other.Path, other.Reason }),
                FeedersReused = read?.Reused,
            });
        }
        else
        {
            foreach (SummarySection section in await results.SummariseAsync())
                Print(terminal, section);
            terminal.Line(
                $"Study {manifest.Name} ({manifest.Study}) is " +
                $"{(manifest.Complete ? "complete" : $"INCOMPLETE, with {failures.Length} failed")}: " +
                $"{manifest.Feeders.Count:N0} feeders, {manifest.Scenarios:N0} scenarios, {slicesComputed:N0} slices computed, " +
                $"{slicesReused:N0} reused.");
            terminal.Line($"Digest  {manifest.Digest}");
            terminal.Line($"Tables  {results.Path}");
            if (report is not null)
                terminal.Line($"Report  {report}");
        }
        return manifest.Complete ? ExitCode.Done : ExitCode.NoValidAnswer;
    }

    // The results are already safe, so a report that cannot be made is no reason to hide them.
    private static async Task<string?> WriteReportAsync(Terminal terminal, ResultFolder results)
    {
        try
        {
            string path = ReportFile.PathIn(results.Path);
            if (Path.GetFileName(path) != ReportFile.Name)
                terminal.Warn([$"{ReportFile.Name} is not as RadialOpf wrote it, so it stays, and the report is {path}."]);
            string html = await Report.RenderAsync(results);
            await OutputFile.WriteAsync(path, file => file.WriteAsync(html));
            return path;
        }
        catch (Exception error) when (error is InputException or DllNotFoundException)
        {
            terminal.Warn([$"The report was not written. {error.Message}"]);
            return null;
        }
    }

    // An unreadable feeder goes by its path, with which its message already starts.
    private static string Describe(StudyFailure failure) =>
        failure.Analysis is { } analysis ? $"{failure.Feeder}, {analysis}: {failure.Message}"
        : failure.Message.StartsWith(failure.Feeder, StringComparison.Ordinal) ? failure.Message
        : $"{failure.Feeder}: {failure.Message}";

    private static IEnumerable<string> Capped(string[] messages, string table, int most = RowsShown) =>
        messages.Length <= most ? messages
            : messages.Take(most).Append($"... and {messages.Length - most} more, in the {table} table.");

    private static void Print(Terminal terminal, SummarySection section)
    {
        terminal.Line(section.Title);
        foreach (string alert in Capped([.. section.Alerts], HostingAnalysis.Summary.Name, 2 * RowsShown))
            terminal.Line($"! {alert}");
        terminal.Line(section.Headline);

        // A small fleet is shown whole.
        terminal.Table(section.Columns, section.Rows.Take(section.Rows.Skip(2 * RowsShown).Any() ? RowsShown : 2 * RowsShown));
        if (!section.Rows.Any())
            terminal.Line();
    }
}
