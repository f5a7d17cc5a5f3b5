using System.Globalization;
using System.Reflection;
using System.Text.Json;

namespace RadialOpf.Storage.Tables;

/// <summary>The name and columns of a result table.</summary>
public abstract class ResultTable(string name)
{
    /// <summary>As queries name it.</summary>
    public string Name { get; } = name;

    /// <summary>No rows, but all columns.</summary>
    public abstract TableChunk Empty { get; }
}

/// <summary>
/// A table whose rows are a positional record. Each parameter is a column, named in snake_case; it may be a string, an
/// enum (stored as kebab-case text), a double, an int, a long or a bool, nullable or not. NaN is stored as null.
/// </summary>
public sealed class ResultTable<TRow> : ResultTable where TRow : class
{
    private readonly ConstructorInfo constructor = typeof(TRow).GetConstructors().Single();
    private readonly Field[] fields;
    private readonly Column[] columns;

    /// <summary>Takes its columns from the row's type.</summary>
    public ResultTable(string name) : base(name)
    {
        fields = [.. constructor.GetParameters().Select(parameter => new Field(typeof(TRow).GetProperty(parameter.Name!)!))];
        columns = [.. fields.Select(field => field.Column)];
    }

    /// <inheritdoc/>
    public override TableChunk Empty => ToChunk([]);

    /// <summary>Turns rows into columns.</summary>
    public TableChunk ToChunk(IReadOnlyList<TRow> rows) => new(Name, columns, [.. fields.Select(field => field.Gather(rows))]);

    /// <summary>Columns are found by name; one that an older release did not write reads as null.</summary>
    public IEnumerable<TRow> ToRows(TableChunk chunk)
    {
        Array?[] sources =
            [.. columns.Select(column => chunk.Columns.Zip(chunk.Values).FirstOrDefault(pair => pair.First == column).Second)];
        for (int row = 0; row < chunk.Rows; row++)
            yield return (TRow)constructor.Invoke([.. fields.Select((field, i) => field.FromStored(sources[i]?.GetValue(row)))]);
    }

    private sealed class Field
    {
        private readonly PropertyInfo property;
        private readonly Type type;
        private readonly Dictionary<object, string>? words;

        public Field(PropertyInfo property)
        {
            this.property = property;
            type = Nullable.GetUnderlyingType(property.PropertyType) ?? property.PropertyType;
            if (type.IsEnum)
            {
                words = Enum.GetValues(type).Cast<object>().ToDictionary(
                    value => value, value => JsonNamingPolicy.KebabCaseLower.ConvertName($"{value}"));
            }
            ColumnType stored =
                type == typeof(string) || type.IsEnum ? ColumnType.Text
                : type == typeof(double) ? ColumnType.Number
                : type == typeof(int) || type == typeof(long) ? ColumnType.Whole
                : type == typeof(bool) ? ColumnType.Truth
                : throw new NotSupportedException($"A table cannot hold {property.Name}, which is a {type.Name}.");
            Column = new Column(JsonNamingPolicy.SnakeCaseLower.ConvertName(property.Name), stored);
        }

        public Column Column { get; }

        public Array Gather(IReadOnlyList<TRow> rows)
        {
            IEnumerable<object?> values = rows.Select(row => property.GetValue(row));
            return Column.Type switch
            {
                ColumnType.Text => values.Select(value => value is Enum ? words![value] : (string?)value).ToArray(),
                // Adding zero turns -0 into 0, whose sign can differ between processors.
                ColumnType.Number =>
                    values.Select(value => value is double number and not double.NaN ? number + 0 : (double?)null).ToArray(),
                ColumnType.Whole => values.Select(value => value is int small ? small : (long?)value).ToArray(),
                _ => values.Cast<bool?>().ToArray(),
            };
        }

        public object? FromStored(object? value) =>
            value is null ? (property.PropertyType == typeof(double) ? double.NaN : null)
            : words is not null ? words.First(word => word.Value == (string)value).Key
            : Convert.ChangeType(value, type, CultureInfo.InvariantCulture);
    }
}
