namespace RadialOpf.Storage.Tables;

/// <summary>Some rows of a table, with one array per column. Equal rows give equal bytes, which digests rely on.</summary>
public sealed record TableChunk(string Table, IReadOnlyList<Column> Columns, IReadOnlyList<Array> Values)
{
    /// <summary>How many it has.</summary>
    public int Rows => Values[0].Length;

    /// <summary>Reads what <see cref="Write"/> wrote.</summary>
    public static TableChunk Read(BinaryReader reader)
    {
        string table = reader.ReadString();
        int rows = reader.ReadInt32();
        var columns = new Column[reader.ReadInt32()];
        var values = new Array[columns.Length];
        for (int i = 0; i < columns.Length; i++)
        {
            columns[i] = new Column(reader.ReadString(), (ColumnType)reader.ReadByte());
            values[i] = columns[i].Type switch
            {
                ColumnType.Text => ReadValues(reader, rows, reader.ReadString),
                ColumnType.Number => ReadValues<double?>(reader, rows, () => reader.ReadDouble()),
                ColumnType.Whole => ReadValues<long?>(reader, rows, () => reader.Read7BitEncodedInt64()),
                _ => ReadValues<bool?>(reader, rows, () => reader.ReadBoolean()),
            };
        }
        return new TableChunk(table, columns, values);
    }

    /// <summary>The same rows always give the same bytes.</summary>
    public void Write(BinaryWriter writer)
    {
        writer.Write(Table);
        writer.Write(Rows);
        writer.Write(Columns.Count);
        foreach (var (column, values) in Columns.Zip(Values))
        {
            writer.Write(column.Name);
            writer.Write((byte)column.Type);
            switch (values)
            {
                case string?[] texts:
                    WriteValues(writer, texts, text => writer.Write(text!));
                    break;
                case double?[] numbers:
                    WriteValues(writer, numbers, number => writer.Write(number.GetValueOrDefault()));
                    break;
                case long?[] wholes:
                    WriteValues(writer, wholes, whole => writer.Write7BitEncodedInt64(whole.GetValueOrDefault()));
                    break;
                default:
                    WriteValues(writer, (bool?[])values, truth => writer.Write(truth.GetValueOrDefault()));
                    break;
            }
        }
    }

    /// <summary>The same rows behind a text column that holds one value.</summary>
    public TableChunk Prepend(string column, string value) =>
        new(Table, [new Column(column, ColumnType.Text), .. Columns], [Enumerable.Repeat(value, Rows).ToArray(), .. Values]);

    private static T?[] ReadValues<T>(BinaryReader reader, int rows, Func<T> read)
    {
        var values = new T?[rows];
        for (int row = 0; row < rows; row++)
            values[row] = reader.ReadBoolean() ? read() : default;
        return values;
    }

    private static void WriteValues<T>(BinaryWriter writer, T[] values, Action<T> write)
    {
        foreach (T value in values)
        {
            writer.Write(value is not null);
            if (value is not null)
                write(value);
        }
    }
}
