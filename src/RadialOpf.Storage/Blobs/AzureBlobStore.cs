using Azure;
using Azure.Storage;
using Azure.Storage.Blobs;
using Azure.Storage.Blobs.Models;

namespace RadialOpf.Storage.Blobs;

/// <summary>Blobs in one Azure Storage container.</summary>
public sealed class AzureBlobStore(BlobContainerClient container) : IBlobStore
{
    /// <summary>No request carries more, so each fits its timeout and is cheap to repeat.</summary>
    public const int BlockBytes = 4 << 20;
    private const int DeletesAtOnce = 16, BlocksAtOnce = 4;

    /// <summary>Turns a fault of the service into a message for users.</summary>
    public static BlobStoreException Failure(Uri service, Exception error) =>
        new($"Azure Storage at {service.Authority} cannot be used: {Describe(error)}.");

    /// <summary>Creates the container unless it exists, which also shows that the account can be reached and written.</summary>
    public Task PrepareAsync(CancellationToken cancellation) =>
        Guard(() => container.CreateIfNotExistsAsync(cancellationToken: cancellation), cancellation);

    /// <inheritdoc/>
    public Task<Stream?> OpenAsync(string name, CancellationToken cancellation = default)
    {
        BlobClient blob = Blob(name);
        return Guard(() => AzureBlockReader.OpenAsync(blob, cancellation), cancellation);
    }

    /// <inheritdoc/>
    public Task WriteAsync(string name, Stream content, CancellationToken cancellation = default)
    {
        BlobClient blob = Blob(name);
        var blocks = new StorageTransferOptions
        {
            InitialTransferSize = BlockBytes,
            MaximumTransferSize = BlockBytes,
            MaximumConcurrency = BlocksAtOnce,
        };
        return Guard(
            () => blob.UploadAsync(content, new BlobUploadOptions { TransferOptions = blocks }, cancellation), cancellation);
    }

    /// <inheritdoc/>
    public Task<bool> ExistsAsync(string name, CancellationToken cancellation = default)
    {
        BlobClient blob = Blob(name);
        return Guard(async () => (await blob.ExistsAsync(cancellation)).Value, cancellation);
    }

    /// <inheritdoc/>
    public Task<IReadOnlyList<string>> ListAsync(string folder, CancellationToken cancellation = default)
    {
        string prefix = $"{BlobStoreExtensions.RequireValidName(folder)}/";
        return Guard<IReadOnlyList<string>>(async () =>
        {
            AsyncPageable<BlobItem> blobs = container.GetBlobsAsync(BlobTraits.None, BlobStates.None, prefix, cancellation);
            return await blobs.Select(blob => blob.Name).Order(StringComparer.Ordinal).ToListAsync(cancellation);
        }, cancellation);
    }

    /// <inheritdoc/>
    public Task DeleteAsync(string name, CancellationToken cancellation = default)
    {
        BlobClient blob = Blob(name);
        return Guard(() => blob.DeleteIfExistsAsync(cancellationToken: cancellation), cancellation);
    }

    /// <inheritdoc/>
    public async Task DeleteFolderAsync(string folder, CancellationToken cancellation = default) => await Parallel.ForEachAsync(
        await ListAsync(folder, cancellation),
        new ParallelOptions { MaxDegreeOfParallelism = DeletesAtOnce, CancellationToken = cancellation },
        async (name, token) => await DeleteAsync(name, token));

    // The library's own messages run to many lines of headers; these reach users and manifests.
    private static string Describe(Exception error) => error switch
    {
        RequestFailedException { Status: > 0 } refusal => $"it answered {refusal.Status} {refusal.ErrorCode}",
        OperationCanceledException => "it did not answer in time",
        { InnerException: { } cause } => Describe(cause),
        _ => error.Message.Split('\n')[0].TrimEnd('.', '\r'),
    };

    private BlobClient Blob(string name) => container.GetBlobClient(BlobStoreExtensions.RequireValidName(name));

    // Transport, retry and credential failures share no base type.
    private async Task<T> Guard<T>(Func<Task<T>> operation, CancellationToken cancellation)
    {
        try
        {
            return await operation();
        }
        catch (Exception error)
        {
            cancellation.ThrowIfCancellationRequested();
            throw Failure(container.Uri, error);
        }
    }
}
