using System.Text.RegularExpressions;
using DuckDB.NET.Data;
using RadialOpf.Core;
using RadialOpf.Storage.Tables;
using RadialOpf.Studies.Results;

namespace RadialOpf.Query.Sql;

/// <summary>Runs the user's own SQL over a result folder. For the user's machine only: a server never calls this.</summary>
internal static partial class UserSql
{
    /// <summary>Each table is a view of its name. The SQL may also read and write files under the current folder.</summary>
    public static async Task RunAsync(ResultFolder folder, string sql, Func<RowSet, Task> read)
    {
        if (Blanks().Replace(sql, "").Length == 0)
            throw new InputException("The SQL is empty. Leave it out to list the tables.");
        using var database = new Database(folder.Path, Environment.CurrentDirectory);
        var results = new StudyResults(database, folder);
        try
        {
            foreach (TableFile table in folder.Manifest.Tables)
                CreateView(results, table.Name, sql);
            await database.ReadAsync(sql, read);
        }
        catch (DuckDBException error)
        {
            throw new InputException(
                $"{error.Message.Trim()}{Hint(error.Message, sql)}\nThe tables are {results.TableNames}. Leave out the SQL to " +
                "list their columns.");
        }
        catch (InvalidOperationException) when (sql.AsSpan().ContainsAny('?', '$'))
        {
            throw new InputException("The SQL has a parameter, such as ? or $1. Write its value in its place.");
        }
    }

    /// <summary>One row per column of each table.</summary>
    public static RowSet Describe(Manifest manifest) => new(
        [
            new("table", ColumnType.Text),
            new("rows", ColumnType.Whole),
            new("column", ColumnType.Text),
            new("type", ColumnType.Text),
            new("unit", ColumnType.Text),
        ],
        manifest.Tables.SelectMany(table => table.Columns.Select(column =>
            new object?[] { table.Name, table.Rows, column.Name, SqlType(column.Type), column.Unit })));

    private static void CreateView(StudyResults results, string table, string sql)
    {
        try
        {
            results.Database.Execute($"CREATE VIEW {Quote.Name(table)} AS FROM {results.Source(table)}");
        }
        catch (InputException) when (!Regex.IsMatch(sql, $@"\b{Regex.Escape(table)}\b", RegexOptions.IgnoreCase))
        {
            // A damaged table gets no view, and does not stand in the way of the others.
        }
    }

    private static string SqlType(ColumnType type) => type switch
    {
        ColumnType.Text => "VARCHAR",
        ColumnType.Number => "DOUBLE",
        ColumnType.Whole => "BIGINT",
        _ => "BOOLEAN",
    };

    private static string Hint(string message, string sql) =>
        message.StartsWith("Parser Error", StringComparison.Ordinal) && ReservedColumn().IsMatch(sql)
            ? "\nThe columns \"limit\", \"at\" and \"by\" need double quotes, since they are words of SQL too."
        : message.Contains("extension", StringComparison.OrdinalIgnoreCase) ? "\nRadialOpf never installs DuckDB's extensions."
        : message.StartsWith("Permission Error", StringComparison.Ordinal)
            ? "\nSQL reaches only the result folder and the current folder."
        : "";

    [GeneratedRegex(@"(?<![""\w])(limit(?!\s+\d)|at|(?<!(order|group|partition)\s+)by)\b", RegexOptions.IgnoreCase)]
    private static partial Regex ReservedColumn();

    [GeneratedRegex(@"--[^\n]*|/\*.*?\*/|[\s;]", RegexOptions.Singleline)]
    private static partial Regex Blanks();
}
