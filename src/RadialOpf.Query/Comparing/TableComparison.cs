using RadialOpf.Query.Sql;
using RadialOpf.Storage.Tables;

namespace RadialOpf.Query.Comparing;

/// <summary>How a table's rows fared, matched on the columns in <paramref name="Key"/>.</summary>
internal sealed record TableChanges(
    string Table, IReadOnlyList<string> Key, long Same, long Changed, long Added, long Removed,
    IReadOnlyList<ColumnChanges> Columns);

/// <summary>A column that differs in <paramref name="Changed"/> matched rows.</summary>
internal sealed record ColumnChanges(string Column, string? Unit, long Changed, IReadOnlyList<ValueChange> Largest);

internal sealed record ValueChange(IReadOnlyList<object?> Key, object? Before, object? After);

/// <summary>
/// Compares one table of two studies. Every table starts with the columns that say what a row is about, so rows are matched on
/// the fewest leading columns that tell them apart in both. That needs no knowledge of any analysis.
/// </summary>
internal sealed class TableComparison(StudyResults before, StudyResults after, string table)
{
    // Rounding differs between builds of the engine by far less than this share of a value.
    private const string Tolerance = "1e-9";

    // Even where each feeder has one row only, these never count as a value that changed.
    private static readonly string[] AlwaysKeys = ["feeder", "analysis", "bus", "phase", "tag"];

    private readonly Column[] columns = [.. after.Table(table).Columns.Intersect(before.Table(table).Columns)];

    public TableChanges Run(int largest)
    {
        int width = Math.Max(1, columns.TakeWhile(column => AlwaysKeys.Contains(column.Name)).Count());
        if (before.Table(table).Sha256 == after.Table(table).Sha256)
            return new TableChanges(table, [], after.Table(table).Rows, 0, 0, 0, []);
        while (width < columns.Length && !(IsKey(before, width) && IsKey(after, width)))
            width++;
        Column[] key = columns[..width], values = columns[width..];
        string join = $"FROM {Numbered(before, key)} a JOIN {Numbered(after, key)} b ON a.repeat_number = b.repeat_number AND " +
            string.Join(
                " AND ", key.Select(column => $"a.{Quote.Name(column.Name)} IS NOT DISTINCT FROM b.{Quote.Name(column.Name)}"));
        string any = string.Join(" OR ", values.Select(Differs).DefaultIfEmpty("false"));
        IEnumerable<string> tallies = values.Select(Differs).Prepend(any).Select(test => $"count(*) FILTER ({test})");
        long[] counts = [.. Rows($"SELECT count(*), {string.Join(", ", tallies)} {join}").Single().Cast<long>()];
        IEnumerable<ColumnChanges> changed = values.Zip(counts.Skip(2)).Where(pair => pair.Second > 0)
            .Select(pair =>
                new ColumnChanges(pair.First.Name, pair.First.Unit, pair.Second, Largest(pair.First, key, join, largest)));
        return new TableChanges(
            table, [.. key.Select(column => column.Name)], counts[0] - counts[1], counts[1],
            after.Table(table).Rows - counts[0], before.Table(table).Rows - counts[0], [.. changed]);
    }

    private static string List(IEnumerable<Column> some, string prefix = "") =>
        string.Join(", ", some.Select(column => prefix + Quote.Name(column.Name)));

    private static string Differs(Column column)
    {
        string a = $"a.{Quote.Name(column.Name)}", b = $"b.{Quote.Name(column.Name)}";
        return column.Type == ColumnType.Number
            ? $"({a} IS DISTINCT FROM {b} AND NOT coalesce(isfinite({a} - {b}) AND abs({a} - {b}) <= {Tolerance} * " +
                $"abs({a}), false))"
            : $"({a} IS DISTINCT FROM {b})";
    }

    // Rows that are alike in every column are matched one to one.
    private string Numbered(StudyResults study, Column[] key) =>
        $"(SELECT *, {(key.Length == columns.Length ? $"row_number() OVER (PARTITION BY {List(key)})" : "1")} AS repeat_number " +
        $"FROM {study.Source(table)})";

    private bool IsKey(StudyResults study, int width) =>
        !Rows($"SELECT 1 FROM {study.Source(table)} GROUP BY {List(columns[..width])} HAVING count(*) > 1 LIMIT 1").Any();

    // A value that appears or vanishes comes first: it is a limit gained or lost.
    private ValueChange[] Largest(Column column, Column[] key, string join, int count)
    {
        string name = Quote.Name(column.Name);
        string size = column.Type is ColumnType.Number or ColumnType.Whole ? $"abs(b.{name} - a.{name}) DESC NULLS FIRST, " : "";
        string keys = List(key, "a.");
        string sql = $"SELECT {keys}, a.{name}, b.{name} {join} WHERE {Differs(column)} ORDER BY {size}{keys} LIMIT {count}";
        return [.. Rows(sql).Select(row => new ValueChange(row[..^2], row[^2], row[^1]))];
    }

    private IEnumerable<object?[]> Rows(string sql) => after.Database.Query(sql, []).Rows;
}
