using Azure;
using Azure.Data.Tables;
using Azure.Storage.Blobs;
using RadialOpf.Storage.Blobs;

namespace RadialOpf.Server.Startup;

/// <summary>
/// A random mark that the first node of a cluster leaves in its container, by which all know their storage again.
/// </summary>
internal sealed class ClusterMark
{
    private const string BlobName = "cluster-mark", MembershipTable = "OrleansSiloInstances";
    private const int NotFound = 404, Conflict = 409, PreconditionFailed = 412;
    private readonly AzureBlobStore store;
    private readonly TableClient members;
    private readonly string cluster;
    private readonly byte[] mark;

    private ClusterMark(AzureBlobStore store, TableClient members, string cluster, byte[] mark) =>
        (this.store, this.members, this.cluster, this.mark) = (store, members, cluster, mark);

    public static async Task<ClusterMark> ReadOrMakeAsync(AzureAccount account, string cluster, CancellationToken cancellation)
    {
        BlobContainerClient container = account.Blobs.GetBlobContainerClient(cluster);
        try
        {
            await container.GetBlobClient(BlobName).UploadAsync(new BinaryData($"{Guid.NewGuid()}"), cancellation);
        }
        catch (RequestFailedException error) when (error.Status is Conflict or PreconditionFailed)
        {
            // Another node was first.
        }
        var store = new AzureBlobStore(container);
        return new ClusterMark(
            store, account.Tables.GetTableClient(MembershipTable), cluster, await store.ReadAsync(BlobName, cancellation) ?? []);
    }

    /// <param name="isSilo">A silo also needs its cluster's table of members, which can be lost on its own.</param>
    /// <param name="cancellation">Stops the requests.</param>
    public async Task<bool> IsThereAsync(bool isSilo, CancellationToken cancellation)
    {
        if (await store.ReadAsync(BlobName, cancellation) is not { } found || !found.AsSpan().SequenceEqual(mark))
            return false;
        try
        {
            return !isSilo || await members.QueryAsync<TableEntity>(
                row => row.PartitionKey == cluster, maxPerPage: 1, cancellationToken: cancellation).AnyAsync(cancellation);
        }
        catch (RequestFailedException error) when (error.Status == NotFound)
        {
            return false;
        }
    }
}
