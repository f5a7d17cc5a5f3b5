using RadialOpf.Storage.Blobs;

namespace RadialOpf.Grains.Silo;

internal static class ClusterFault
{
    /// <summary>Whether a grain call failed because a silo or the storage was away, so that it may work later.</summary>
    public static bool Is(Exception error) =>
        error is TimeoutException or OrleansException or OperationCanceledException or BlobStoreException;
}
