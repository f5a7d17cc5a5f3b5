using System.Text.Json;
using Microsoft.Extensions.Logging;
using Orleans.Storage;
using RadialOpf.Formats.Documents;
using RadialOpf.Storage.Blobs;
using RadialOpf.Studies.Planning;

namespace RadialOpf.Grains.State;

/// <summary>Grain state as plain, versioned JSON, with no type names, so that the code can change under it.</summary>
internal sealed partial class StateSerializer(ILogger<StateSerializer> logger) : IGrainStorageSerializer
{
    public const int Version = 1;

    public BinaryData Serialize<T>(T? input) => new(StoredJson.Write(new Envelope<T>(Version, input)));

    /// <summary>
    /// Damaged state reads as none, since all work can be found again. Newer state is refused, lest it be overwritten.
    /// </summary>
    public T? Deserialize<T>(BinaryData input)
    {
        try
        {
            Envelope<JsonElement>? envelope = input.ToObjectFromJson<Envelope<JsonElement>>(DocumentWriter.ResultOptions);
            return envelope switch
            {
                { Version: > Version } => throw new BlobStoreException(
                    $"The stored state has format version {envelope.Version}, from a newer release. Upgrade RadialOpf."),
                { State.ValueKind: JsonValueKind.Object } => envelope.State.Deserialize<T>(DocumentWriter.ResultOptions),
                _ => throw new JsonException("It holds no state."),
            };
        }
        catch (JsonException error)
        {
            LogDamage(typeof(T).Name, error.Message);
            return default;
        }
    }

    [LoggerMessage(LogLevel.Error, "A stored {Kind} is damaged and was dropped; submit its studies again to carry on. {Cause}")]
    private partial void LogDamage(string kind, string cause);

    private sealed record Envelope<T>(int Version, T? State);
}
