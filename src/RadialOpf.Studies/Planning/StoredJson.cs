using System.Buffers;
using System.Text;
using System.Text.Json;
using RadialOpf.Core;
using RadialOpf.Formats.Documents;

namespace RadialOpf.Studies.Planning;

/// <summary>
/// The versioned JSON documents that the product writes for itself: plans, manifests, feeder facts and grain state. Each ends
/// in a checksum of its other keys, whatever their layout, since a flipped bit often leaves valid JSON.
/// </summary>
internal static class StoredJson
{
    /// <summary>How answers and exports are spelt.</summary>
    public static JsonSerializerOptions ResultOptions => DocumentWriter.ResultOptions;

    private const string ChecksumKey = "checksum";

    public static byte[] Write<T>(T value)
    {
        byte[] json = JsonSerializer.SerializeToUtf8Bytes(value, DocumentWriter.ResultOptions);
        using JsonDocument document = JsonDocument.Parse(json);
        return [.. json.AsSpan(..^1), .. Encoding.UTF8.GetBytes($",\"{ChecksumKey}\":\"{ChecksumOf(document.RootElement)}\"}}")];
    }

    /// <summary>Reads a document whose <c>version</c>, if it has one, is at most <paramref name="newestKnown"/>.</summary>
    public static T Read<T>(byte[] json, string name, int newestKnown, string remedy = "Run the study again.") where T : class =>
        ReadUnlessDamaged<T>(json, name, newestKnown)
            ?? throw new InputException($"It is damaged, or was not written by RadialOpf. {remedy}", file: name);

    /// <summary>Null for a damaged document. One from a newer release is still refused, lest it be overwritten.</summary>
    public static T? ReadUnlessDamaged<T>(byte[] json, string name, int newestKnown) where T : class
    {
        try
        {
            using JsonDocument document = JsonDocument.Parse(json);
            JsonElement root = document.RootElement;
            // The first release wrote no checksums.
            if (root.TryGetProperty(ChecksumKey, out JsonElement checksum) && checksum.GetString() != ChecksumOf(root))
                return null;
            if (root.TryGetProperty("version", out JsonElement version) && version.GetInt32() > newestKnown)
            {
                throw new InputException(
                    $"It has format version {version}, from a newer release. Upgrade RadialOpf.", file: name);
            }
            return ContentOf<T>(root);
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or FormatException or ArgumentException)
        {
            return null;
        }
    }

    private static T? ContentOf<T>(JsonElement root) where T : class
    {
        try
        {
            return root.Deserialize<T>(DocumentWriter.ResultOptions);
        }
        // Settings are read as in a study file, whose errors these are.
        catch (InputException) when (!root.TryGetProperty(ChecksumKey, out _))
        {
            return null;
        }
    }

    private static string ChecksumOf(JsonElement root)
    {
        var bytes = new ArrayBufferWriter<byte>();
        using (var writer = new Utf8JsonWriter(bytes))
        {
            writer.WriteStartObject();
            foreach (JsonProperty property in root.EnumerateObject().Where(property => !property.NameEquals(ChecksumKey)))
                property.WriteTo(writer);
            writer.WriteEndObject();
        }
        return Hashes.Of(bytes.WrittenSpan);
    }
}
