using RadialOpf.Core;
using RadialOpf.Query.Sql;
using RadialOpf.Storage.Tables;
using RadialOpf.Studies.Results;

namespace RadialOpf.Query;

/// <summary>
/// Builds one query from a caller's choices. No text of the caller's enters the SQL: names are looked up in the manifest,
/// operators in fixed tables, and values are parameters.
/// </summary>
internal sealed class Selection(StudyResults results, string table)
{
    public const int MaxRows = 10_000;
    public const string TagPrefix = "tag:";
    private const int MaxTerms = 100;

    private static readonly Dictionary<string, string> Comparisons = new()
    {
        ["equal"] = "{0} = ?",
        ["not-equal"] = "{0} IS DISTINCT FROM ?",
        ["less"] = "{0} < ?",
        ["at-most"] = "{0} <= ?",
        ["greater"] = "{0} > ?",
        ["at-least"] = "{0} >= ?",
        ["contains"] = "contains(lower({0}), lower(?))",
        ["is-null"] = "{0} IS NULL",
        ["is-not-null"] = "{0} IS NOT NULL",
    };

    private static readonly Dictionary<string, string> Functions = new()
    {
        ["count"] = "count({0})",
        ["sum"] = "sum({0})",
        ["min"] = "min({0})",
        ["max"] = "max({0})",
        ["mean"] = "avg({0})",
        ["median"] = "quantile_cont({0}, 0.5)",
    };

    private readonly TableFile file = results.Table(table);
    private readonly List<Term> shown = [], groups = [], totals = [];
    private readonly List<string> conditions = [], order = [], tags = [];
    private readonly List<object> values = [];
    private int terms;

    private bool IsGrouped => groups.Count + totals.Count > 0;

    /// <summary>Adds a column to the answer. Without any, it has all of the table's.</summary>
    public void Show(string column) => shown.Add(Find(column));

    /// <summary>Keeps the rows that pass, before any grouping.</summary>
    public void Where(string column, string comparison, object? value)
    {
        Term term = Find(column);
        string pattern = Lookup(Comparisons, comparison, "comparison");
        bool takesValue = pattern.Contains('?', StringComparison.Ordinal);
        if (comparison == "contains" && term.Column.Type != ColumnType.Text)
            throw new InputException($"Column '{column}' is not text, so 'contains' does not apply to it.");
        if (takesValue)
            values.Add(Checked(term.Column, value));
        else if (value is not null)
            throw new InputException($"'{comparison}' takes no value. Remove it.");
        conditions.Add(pattern.Replace("{0}", term.Sql, StringComparison.Ordinal));
    }

    public void GroupBy(string column) => groups.Add(Find(column));

    /// <summary>Adds a column named FUNCTION_COLUMN; or "count", which counts rows, when no column is given.</summary>
    public void Total(string function, string? column)
    {
        string pattern = Lookup(Functions, function, "function");
        Term term = column is not null ? Find(column) : function == "count"
            ? Counted(new Term(new Column("", ColumnType.Whole), "*"))
            : throw new InputException($"'{function}' needs a column.");
        if (function is "sum" or "mean" or "median" && term.Column.Type is ColumnType.Text or ColumnType.Truth)
            throw new InputException($"Column '{column}' holds no numbers, so it has no {function}.");
        ColumnType type =
            function switch { "count" => ColumnType.Whole, "mean" or "median" => ColumnType.Number, _ => term.Column.Type };
        string name = column is null ? function : $"{function}_{column}";
        totals.Add(new Term(new Column(name, type), pattern.Replace("{0}", term.Sql, StringComparison.Ordinal)));
    }

    /// <summary>Sorts, with nulls last. Call it after any grouping, since it then names a group or a total.</summary>
    public void OrderBy(string column, bool descending)
    {
        Term term = IsGrouped ? Counted(
            Lookup(groups.Concat(totals).DistinctBy(NameOf).ToDictionary(NameOf), column, "group or total")) : Find(column);
        order.Add($"{term.Sql} {(descending ? "DESC" : "ASC")} NULLS LAST");
    }

    /// <summary>One page, and whether more rows follow it.</summary>
    public (RowSet Rows, bool More) Run(long offset, int limit, CancellationToken cancellation = default)
    {
        if (limit is < 1 or > MaxRows || offset is < 0 or > int.MaxValue)
        {
            throw new InputException(
                $"limit is {limit} and offset is {offset}. Give a limit of 1 to {MaxRows:N0}, and an offset of 0 or more.");
        }
        if (IsGrouped && shown.Count > 0)
            throw new InputException("A query with group_by or totals returns just those. Remove columns.");
        List<Term> output = IsGrouped ? [.. groups, .. totals] : shown.Count > 0 ? shown : [.. file.Columns.Select(Own)];
        IEnumerable<string> ties = IsGrouped ? groups.Select(group => group.Sql) : [$"t.{StudyResults.RowNumber}"];
        string joins = string.Concat(tags.Select((_, i) =>
            $" LEFT JOIN (FROM {results.Source(StudyTables.Tags.Name)} WHERE tag = ?) tag{i} ON tag{i}.feeder = t.feeder"));
        string sql =
            $"SELECT {string.Join(", ", output.Select(term => term.Sql))} FROM {results.Source(table, numbered: true)} t{joins}" +
            Clause("WHERE", " AND ", conditions) + Clause("GROUP BY", ", ", groups.Select(group => group.Sql)) +
            Clause("ORDER BY", ", ", order.Concat(ties)) + $" LIMIT {limit + 1} OFFSET {offset}";
        object?[][] rows = [.. results.Database.Query(sql, [.. tags, .. values], cancellation).Rows];
        return (new RowSet([.. output.Select(term => term.Column)], rows.Take(limit)), rows.Length > limit);
    }

    private static string NameOf(Term term) => term.Column.Name;

    private static Term Own(Column column) => new(column, $"t.{Quote.Name(column.Name)}");

    private static string Clause(string word, string separator, IEnumerable<string> parts) =>
        string.Join(separator, parts) is { Length: > 0 } text ? $" {word} {text}" : "";

    private static T Lookup<T>(Dictionary<string, T> known, string name, string what) => known.TryGetValue(name, out T? found)
        ? found
        : throw new InputException(
            $"There is no {what} '{name}'.{Spelling.Suggest(name, known.Keys)} Give one of {string.Join(", ", known.Keys)}.");

    private static object Checked(Column column, object? value) => (column.Type, value) switch
    {
        (ColumnType.Text, string) or (ColumnType.Truth, bool) or (ColumnType.Number or ColumnType.Whole,
            double and not double.NaN) => value,
        (ColumnType.Number, "Infinity") => double.PositiveInfinity,
        (ColumnType.Number, "-Infinity") => double.NegativeInfinity,
        _ => throw new InputException(
            $"Column '{column.Name}' needs " +
            $"{column.Type switch { ColumnType.Text => "text", ColumnType.Truth => "true or false", _ => "a number" }} " +
            "to compare with."),
    };

    private Term Counted(Term term) =>
        ++terms <= MaxTerms ? term : throw new InputException($"The query has more than {MaxTerms} parts. Make it simpler.");

    // A tag goes by its own name too, unless the table has a column of that name.
    private Term Find(string name)
    {
        if (file.Columns.FirstOrDefault(column => column.Name == name) is { } own)
            return Counted(Own(own));
        string tag = name.StartsWith(TagPrefix, StringComparison.Ordinal) ? name[TagPrefix.Length..] : name;
        if (!results.Tags.Contains(tag))
        {
            string[] known = [.. file.Columns.Select(column => column.Name), .. results.Tags];
            throw new InputException(
                $"Table {table} has no column, and the study no tag, named '{name}'.{Spelling.Suggest(name, known)} Give one " +
                $"of {string.Join(", ", known)}.");
        }
        if (!tags.Contains(tag))
            tags.Add(tag);
        return Counted(new Term(new Column(name, ColumnType.Text), $"tag{tags.IndexOf(tag)}.value"));
    }

    private sealed record Term(Column Column, string Sql);
}
