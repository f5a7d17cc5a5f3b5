using System.CommandLine;
using RadialOpf.Cli.Output;
using RadialOpf.Core;
using RadialOpf.Query;
using RadialOpf.Query.Comparing;
using RadialOpf.Query.Sql;
using RadialOpf.Studies.Results;

namespace RadialOpf.Cli.Commands;

internal sealed class CompareCommand : ResultsCommand
{
    private const int LongestSetting = 60;

    // The figures that decisions rest on. The rest are counted, and listed with --all.
    private static readonly string[] Headlines =
    [
        "hosting.hosting_kw", "hosting.limit", "c1_margin.c1_holds", "c1_margin.c1_margin", "monte_carlo.p_violation",
        "dg_scaling_first_limit.pv_scale", "dg_scaling_first_limit.limit", "opf.status", "opf.objective_kw",
    ];

    private readonly Argument<string> before, after;
    private readonly Option<int?> top;
    private readonly Option<bool> all;

    public CompareCommand(Terminal terminal) : base("compare", "Show what changed between two studies.", terminal)
    {
        before = Study("BEFORE");
        after = Study("AFTER");
        top = Declare(
            new Option<int?>("--top") { Description = "How many of the largest changes to list for each column. [default: 10]" });
        all = Flag("--all", "List the changes in every column, and not only in the main figures.");
    }

    protected override async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        int largest = parsed.GetValue(top) ?? 10;
        if (largest < 1)
            throw new InputException($"--top is {largest}. Give 1 or more.");
        ResultFolder old = await OpenAsync(parsed, before, cancellation), now = await OpenAsync(parsed, after, cancellation);
        // Tables with equal hashes in the manifests are called the same without being read.
        old.CheckAllTables();
        now.CheckAllTables();
        using var database = new Database(old.Path, now.Path);
        var comparison = StudyComparison.Of(new StudyResults(database, old), new StudyResults(database, now), largest);
        if (WantsJson(parsed))
        {
            Terminal.Json(comparison);
            return ExitCode.Done;
        }
        Print("Feeders", comparison.Feeders, largest);
        Print("Analyses", comparison.Analyses, largest);
        Terminal.Table(
            ["Setting", "Before", "After"],
            comparison.Settings.Select(change => new[] { change.Setting, Short(change.Before), Short(change.After) }));
        TableChanges[] tables = [.. comparison.Tables.Where(table => table.Changed + table.Added + table.Removed > 0)];
        Terminal.Table(
            ["Table", "Rows the same", "Changed", "Added", "Removed"],
            tables.Select(table =>
                new[] { table.Table, $"{table.Same:N0}", $"{table.Changed:N0}", $"{table.Added:N0}", $"{table.Removed:N0}" }));
        var columns = tables.SelectMany(table => table.Columns.Select(column => (table, column))).ToList();
        var main = columns.Where(entry => Headlines.Contains($"{entry.table.Table}.{entry.column.Column}")).ToList();
        var listed = parsed.GetValue(all) || main.Count == 0 ? columns : main;
        listed.ForEach(entry => Print(entry.table, entry.column));
        if (columns.Count > listed.Count)
            Terminal.Line($"{columns.Count - listed.Count} more columns changed. --all lists them.");
        if (tables.Length == 0)
        {
            Terminal.Line(
                comparison.SameResults ? "The results are the same." : "Nothing changed in the tables that both studies have.");
        }
        return ExitCode.Done;
    }

    private static string Short(string? json) =>
        json is null ? "not set" : json.Length <= LongestSetting ? json : $"{json[..LongestSetting]}...";

    private void Print(string what, NameChanges changes, int most)
    {
        foreach (var (verb, names) in new[]
        {
            ("added", changes.Added),
            ("removed", changes.Removed),
            ("changed", changes.Changed),
        })
        {
            if (names.Count > 0)
            {
                Terminal.Line(
                    $"{what} {verb} ({names.Count:N0}): " +
                    $"{string.Join(", ", names.Take(most))}{(names.Count > most ? ", ..." : "")}");
            }
        }
    }

    private void Print(TableChanges table, ColumnChanges column)
    {
        Terminal.Line($"{table.Table}.{column.Column} changed in {column.Changed:N0} {(column.Changed == 1 ? "row" : "rows")}");
        Terminal.Table(
            [.. table.Key, "Before", "After", "Change"],
            column.Largest.Select(change => (string[])
            [
                .. change.Key.Select(Cells.Of), Cells.Of(change.Before), Cells.Of(change.After),
                change is { Before: double old, After: double now } ? Cells.Of(now - old) : "",
            ]));
    }
}
