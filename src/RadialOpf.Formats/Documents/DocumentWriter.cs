using System.Collections;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;

namespace RadialOpf.Formats.Documents;

/// <summary>Writes records as the JSON that <see cref="DocumentBinder"/> reads.</summary>
internal static class DocumentWriter
{
    /// <summary>For results: snake_case keys, kebab-case enum values, and "Infinity" as a string.</summary>
    public static JsonSerializerOptions ResultOptions { get; } = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        NewLine = "\n",
        TypeInfoResolver = new DefaultJsonTypeInfoResolver(),
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.KebabCaseLower) },
    };

    /// <summary>For input files: the same, without nulls, empty lists and computed properties.</summary>
    public static JsonSerializerOptions FileOptions { get; } = new(ResultOptions)
    {
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
        NumberHandling = JsonNumberHandling.Strict,
        TypeInfoResolver = new DefaultJsonTypeInfoResolver { Modifiers = { LeaveOutWhatReadingRestores } },
    };

    /// <summary>A versioned file with one line per top-level key and per list item, so that it reads and diffs well.</summary>
    public static string ToFile(object record, int version)
    {
        using JsonDocument document = JsonSerializer.SerializeToDocument(record, record.GetType(), FileOptions);
        StringBuilder text = new StringBuilder("{\n  \"version\": ").Append(version);
        foreach (JsonProperty property in document.RootElement.EnumerateObject())
        {
            text.Append(",\n  \"").Append(property.Name).Append("\": ");
            if (property.Value.ValueKind == JsonValueKind.Array)
            {
                text.Append("[\n    ").AppendJoin(",\n    ", property.Value.EnumerateArray().Select(item => item.GetRawText()))
                    .Append("\n  ]");
            }
            else
            {
                text.Append(property.Value.GetRawText());
            }
        }
        return text.Append("\n}\n").ToString();
    }

    private static void LeaveOutWhatReadingRestores(JsonTypeInfo type)
    {
        if (type.Kind != JsonTypeInfoKind.Object)
            return;
        foreach (JsonPropertyInfo property in type.Properties.ToList())
        {
            if (property.Set is null)
            {
                type.Properties.Remove(property);
            }
            else if (!property.IsRequired && property.PropertyType != typeof(string)
                && typeof(IEnumerable).IsAssignableFrom(property.PropertyType))
            {
                property.ShouldSerialize = (_, value) => value is IEnumerable items && items.Cast<object>().Any();
            }
        }
    }
}
