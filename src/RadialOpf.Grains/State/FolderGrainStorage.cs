using Orleans.Storage;
using RadialOpf.Storage.Blobs;

namespace RadialOpf.Grains.State;

/// <summary>
/// Grain state beside the other blobs of a cluster of one. That silo locks the folder, so no write needs an ETag.
/// </summary>
internal sealed class FolderGrainStorage(IBlobStore store, IGrainStorageSerializer serializer) : IGrainStorage
{
    public async Task ReadStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState)
    {
        byte[]? stored = await store.ReadAsync(NameOf(stateName, grainId));
        T? state = stored is null ? default : serializer.Deserialize<T>(new BinaryData(stored));
        grainState.RecordExists = state is not null;
        grainState.State = state ?? Activator.CreateInstance<T>();
    }

    public async Task WriteStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState)
    {
        await store.WriteAsync(NameOf(stateName, grainId), serializer.Serialize(grainState.State).ToArray());
        grainState.RecordExists = true;
    }

    public async Task ClearStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState)
    {
        await store.DeleteFolderAsync(FolderOf(stateName, grainId));
        grainState.RecordExists = false;
        grainState.State = Activator.CreateInstance<T>();
    }

    private static string FolderOf(string stateName, GrainId grainId) => $"state/{stateName}/{grainId.Key}";

    private static string NameOf(string stateName, GrainId grainId) => $"{FolderOf(stateName, grainId)}/state.json";
}
