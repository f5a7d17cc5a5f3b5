using System.Text.Json.Serialization;

namespace RadialOpf.Storage.Tables;

/// <summary>A column of a result table. Any value may be null.</summary>
public sealed record Column(string Name, ColumnType Type)
{
    private static readonly (string Suffix, string Unit)[] Units =
    [
        ("_kw", "kW"), ("_kvar", "kvar"), ("_kva", "kVA"), ("_kv", "kV"), ("_pu", "pu"), ("_pct", "%"), ("_deg", "degrees"),
        ("_a", "A"), ("_ohm", "ohm"), ("_km", "km"), ("_kwh", "kWh"),
    ];

    /// <summary>Column names end in their unit.</summary>
    public string? Unit => Units.FirstOrDefault(entry => $"_{Name}".EndsWith(entry.Suffix, StringComparison.Ordinal)).Unit;

    /// <summary>The element type of this column's arrays in a <see cref="TableChunk"/>.</summary>
    [JsonIgnore]
    public Type ValueType => Type switch
    {
        ColumnType.Text => typeof(string),
        ColumnType.Number => typeof(double?),
        ColumnType.Whole => typeof(long?),
        _ => typeof(bool?),
    };
}

/// <summary>What a column holds.</summary>
public enum ColumnType
{
    /// <summary>A string.</summary>
    Text,

    /// <summary>A double.</summary>
    Number,

    /// <summary>A long.</summary>
    Whole,

    /// <summary>A bool.</summary>
    Truth,
}
