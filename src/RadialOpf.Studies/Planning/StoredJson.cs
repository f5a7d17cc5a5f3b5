using System.Text.Json;
using RadialOpf.Core;
using RadialOpf.Formats.Documents;

namespace RadialOpf.Studies.Planning;

/// <summary>The versioned JSON documents that the product writes for itself: plans, manifests and feeder facts.</summary>
internal static class StoredJson
{
    public static byte[] Write<T>(T value) => JsonSerializer.SerializeToUtf8Bytes(value, DocumentWriter.ResultOptions);

    /// <summary>Reads a document whose <c>version</c>, if it has one, is at most <paramref name="newestKnown"/>.</summary>
    public static T Read<T>(byte[] json, string name, int newestKnown)
    {
        try
        {
            using JsonDocument document = JsonDocument.Parse(json);
            if (document.RootElement.TryGetProperty("version", out JsonElement version) && version.GetInt32() > newestKnown)
            {
                throw new InputException(
                    $"It has format version {version}, from a newer release. Upgrade RadialOpf.", file: name);
            }
            return document.Deserialize<T>(DocumentWriter.ResultOptions) ?? throw new JsonException("It is empty.");
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or FormatException)
        {
            throw new InputException(
                $"It is damaged, or was not written by RadialOpf: {error.Message} Run the study again.", file: name);
        }
    }
}
