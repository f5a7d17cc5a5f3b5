using Microsoft.Extensions.Logging;
using Orleans.Storage;
using RadialOpf.Core;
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
            if (StoredJson.ReadUnlessDamaged<Envelope<T>>(input.ToArray(), "The stored state", Version) is { State: { } state })
                return state;
        }
        catch (InputException newer)
        {
            throw new BlobStoreException(newer.Message);
        }
        LogDamage(typeof(T).Name);
        return default;
    }

    [LoggerMessage(LogLevel.Error, "A stored {Kind} is damaged and was dropped; submit its studies again to carry on.")]
    private partial void LogDamage(string kind);

    private sealed record Envelope<T>(int Version, T? State);
}
