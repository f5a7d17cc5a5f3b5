using RadialOpf.Storage.Tables;

namespace RadialOpf.Query;

/// <summary>The answer to a query. A value is null, a string, a double, a long or a bool.</summary>
/// <param name="Columns">Their names and types.</param>
/// <param name="Rows">One array per row. Where it is read straight from DuckDB, it can be walked only once.</param>
internal sealed record RowSet(IReadOnlyList<Column> Columns, IEnumerable<object?[]> Rows)
{
    /// <summary>The place of a column, or -1.</summary>
    public int IndexOf(string column) => Columns.Select(candidate => candidate.Name).ToList().IndexOf(column);

    public TableChunk ToChunk(string table)
    {
        object?[][] rows = [.. Rows];
        Array[] values = [.. Columns.Select(column => Array.CreateInstance(column.ValueType, rows.Length))];
        for (int row = 0; row < rows.Length; row++)
        {
            for (int column = 0; column < values.Length; column++)
                values[column].SetValue(rows[row][column], row);
        }
        return new TableChunk(table, Columns, values);
    }
}
