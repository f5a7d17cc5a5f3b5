using Parquet;
using Parquet.Schema;

namespace RadialOpf.Storage.Tables;

/// <summary>Gathers chunks into the row groups of a Parquet file, so that memory does not grow with the table.</summary>
public sealed class ParquetTableWriter
{
    private const int RowGroupRows = 100_000;

    // A chunk takes kilobytes however few rows it has.
    private const int RowGroupChunks = 2000;
    private readonly ParquetWriter writer;
    private readonly DataField[] fields;
    private readonly List<TableChunk> waiting = [];
    private int waitingRows;

    private ParquetTableWriter(ParquetWriter writer, DataField[] fields) => (this.writer, this.fields) = (writer, fields);

    /// <summary>How many have been written.</summary>
    public long Rows { get; private set; }

    /// <summary>Starts a table of these columns.</summary>
    public static async Task<ParquetTableWriter> CreateAsync(
        IReadOnlyList<Column> columns, Stream output, CancellationToken cancellation)
    {
        DataField[] fields = [.. columns.Select(column => new DataField(column.Name, column.ValueType, isNullable: true))];
        return new ParquetTableWriter(
            await ParquetWriter.CreateAsync(new ParquetSchema(fields), output, cancellationToken: cancellation), fields);
    }

    /// <summary>Appends rows, which must have the table's columns.</summary>
    public Task AddAsync(TableChunk chunk)
    {
        if (chunk.Rows > 0)
            waiting.Add(chunk);
        waitingRows += chunk.Rows;
        Rows += chunk.Rows;
        return waitingRows >= RowGroupRows || waiting.Count == RowGroupChunks ? FlushAsync() : Task.CompletedTask;
    }

    /// <summary>Writes the last rows and the footer. The stream stays open.</summary>
    public async Task FinishAsync()
    {
        if (waitingRows > 0)
            await FlushAsync();
        await writer.DisposeAsync();
    }

    private async Task FlushAsync()
    {
        using (ParquetRowGroupWriter group = writer.CreateRowGroup())
        {
            for (int i = 0; i < fields.Length; i++)
            {
                await (waiting[0].Values[i] switch
                {
                    string[] => group.WriteAsync(fields[i], Join<string>(i)),
                    double?[] => group.WriteAsync<double>(fields[i], Join<double?>(i)),
                    long?[] => group.WriteAsync<long>(fields[i], Join<long?>(i)),
                    _ => group.WriteAsync<bool>(fields[i], Join<bool?>(i)),
                });
            }
        }
        waiting.Clear();
        waitingRows = 0;
    }

    private T[] Join<T>(int column)
    {
        var joined = new T[waitingRows];
        int row = 0;
        foreach (TableChunk chunk in waiting)
        {
            chunk.Values[column].CopyTo(joined, row);
            row += chunk.Rows;
        }
        return joined;
    }
}
