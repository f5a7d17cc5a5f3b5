using System.Runtime.CompilerServices;
using Parquet;
using Parquet.Schema;

namespace RadialOpf.Storage.Tables;

/// <summary>Reads back what <see cref="ParquetTableWriter"/> wrote, one row group at a time.</summary>
public static class ParquetTableReader
{
    /// <summary>A row group at a time.</summary>
    public static async IAsyncEnumerable<TableChunk> ReadAsync(
        string table, Stream input, [EnumeratorCancellation] CancellationToken cancellation = default)
    {
        await using ParquetReader reader = await ParquetReader.CreateAsync(input, cancellationToken: cancellation);
        DataField[] fields = reader.Schema.DataFields;
        Column[] columns = [.. fields.Select(field => new Column(field.Name, TypeOf(field)))];
        for (int index = 0; index < reader.RowGroupCount; index++)
        {
            using ParquetRowGroupReader group = reader.OpenRowGroupReader(index);
            Array[] values = [.. columns.Select(column => Array.CreateInstance(column.ValueType, group.RowCount))];
            foreach (var (field, column) in fields.Zip(values))
            {
                await (column switch
                {
                    string?[] texts => group.ReadAsync(field, texts.AsMemory(), cancellationToken: cancellation),
                    double?[] numbers => group.ReadAsync(field, numbers.AsMemory(), cancellationToken: cancellation),
                    long?[] wholes => group.ReadAsync(field, wholes.AsMemory(), cancellationToken: cancellation),
                    _ => group.ReadAsync(field, ((bool?[])column).AsMemory(), cancellationToken: cancellation),
                });
            }
            yield return new TableChunk(table, columns, values);
        }
    }

    private static ColumnType TypeOf(DataField field) =>
        field.ClrType == typeof(double) ? ColumnType.Number
        : field.ClrType == typeof(long) ? ColumnType.Whole
        : field.ClrType == typeof(bool) ? ColumnType.Truth
        : ColumnType.Text;
}
