using System.Collections;
using System.Data.Common;
using System.Globalization;
using System.Numerics;
using RadialOpf.Storage.Tables;

namespace RadialOpf.Query.Sql;

/// <summary>Narrows DuckDB's many types to the four of a result table. Dates, lists and the like become text.</summary>
internal static class Values
{
    public static RowSet Read(DbDataReader reader)
    {
        Column[] columns =
        [
            .. Enumerable.Range(0, reader.FieldCount).Select(i => new Column(reader.GetName(i), TypeOf(reader.GetFieldType(i)))),
        ];
        return new RowSet(columns, Rows(reader, columns.Length));
    }

    private static IEnumerable<object?[]> Rows(DbDataReader reader, int width)
    {
        while (width > 0 && reader.Read())
        {
            object?[] row = new object?[width];
            for (int i = 0; i < width; i++)
                row[i] = reader.IsDBNull(i) ? null : Narrow(ValueAt(reader, i));
            yield return row;
        }
    }

    private static object ValueAt(DbDataReader reader, int column)
    {
        try
        {
            return reader.GetValue(column);
        }
        catch (Exception error)
            when (error is InvalidCastException or ArgumentException or OverflowException or InvalidOperationException)
        {
            throw new Core.InputException(
                $"Column {reader.GetName(column)} holds a value that cannot be shown. Cast it to VARCHAR.");
        }
    }

    private static ColumnType TypeOf(Type type) => Type.GetTypeCode(type) switch
    {
        TypeCode.Boolean => ColumnType.Truth,
        TypeCode.Single or TypeCode.Double or TypeCode.Decimal => ColumnType.Number,
        >= TypeCode.SByte and <= TypeCode.UInt64 => ColumnType.Whole,
        _ => type == typeof(BigInteger) ? ColumnType.Whole : ColumnType.Text,
    };

    private static object Narrow(object value) => value switch
    {
        string or double or long or bool => value,
        float or decimal => Convert.ToDouble(value, CultureInfo.InvariantCulture),
        sbyte or byte or short or ushort or int or uint => Convert.ToInt64(value, CultureInfo.InvariantCulture),
        ulong whole => Narrow(new BigInteger(whole)),
        BigInteger whole => whole >= long.MinValue && whole <= long.MaxValue ? (object)(long)whole : (double)whole,
        _ => TextOf(value),
    };

    private static string TextOf(object? value) => value switch
    {
        null or DBNull => "NULL",
        string text => text,
        DateTime or DateTimeOffset or DateOnly or TimeOnly => ((IFormattable)value).ToString("O", CultureInfo.InvariantCulture),
        Stream blob => Convert.ToHexStringLower(new BinaryReader(blob).ReadBytes((int)blob.Length)),
        IDictionary map =>
            $"{{{string.Join(", ", map.Keys.Cast<object>().Select(key => $"{TextOf(key)}: {TextOf(map[key])}"))}}}",
        IEnumerable list => $"[{string.Join(", ", list.Cast<object?>().Select(TextOf))}]",
        _ => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
    };
}
