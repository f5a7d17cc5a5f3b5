using System.Globalization;
using Azure;
using Azure.Storage.Blobs;
using Azure.Storage.Blobs.Models;

namespace RadialOpf.Storage.Blobs;

/// <summary>
/// Reads one version of a blob, a block to a request. The library mends only five broken connections in the life of a request's
/// stream, which a whole large table would use up. A small blob takes one request.
/// </summary>
internal sealed class AzureBlockReader : ForwardStream
{
    private const int NotFound = 404, BeyondTheEnd = 416, MostTries = 5;
    private readonly BlobClient blob;
    private readonly ETag version;
    private Stream block;

    private AzureBlockReader(BlobClient blob, BlobDownloadStreamingResult first)
        : base(long.Parse(first.Details.ContentRange.Split('/')[1], CultureInfo.InvariantCulture)) =>
        (this.blob, version, block) = (blob, first.Details.ETag, first.Content);

    /// <summary>Null when there is no such blob.</summary>
    public static async Task<Stream?> OpenAsync(BlobClient blob, CancellationToken cancellation)
    {
        try
        {
            BlobDownloadStreamingResult first = await DownloadAsync(blob, 0, null, cancellation);
            return first.Details.ContentLength == 0 ? Null : new AzureBlockReader(blob, first);
        }
        catch (RequestFailedException error) when (error.Status is NotFound or BeyondTheEnd)
        {
            return error.Status == NotFound ? null : Null;
        }
    }

    protected override async ValueTask<int> ReadNextAsync(Memory<byte> buffer, CancellationToken cancellation)
    {
        try
        {
            if (await block.ReadAsync(buffer, cancellation) is > 0 and var count)
                return count;
            await block.DisposeAsync();
            block = (await DownloadAsync(blob, Position, version, cancellation)).Content;
            return await block.ReadAtLeastAsync(buffer, 1, cancellationToken: cancellation);
        }
        catch (Exception error) when (!cancellation.IsCancellationRequested)
        {
            throw AzureBlobStore.Failure(blob.Uri, error);
        }
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing)
            block.Dispose();
        base.Dispose(disposing);
    }

    private static async Task<BlobDownloadStreamingResult> DownloadAsync(
        BlobClient blob, long offset, ETag? version, CancellationToken cancellation)
    {
        var options = new BlobDownloadOptions
        {
            Range = new HttpRange(offset, AzureBlobStore.BlockBytes),
            Conditions = new BlobRequestConditions { IfMatch = version },
        };
        for (int tries = 1; ; tries++)
        {
            try
            {
                return await blob.DownloadStreamingAsync(options, cancellation);
            }
            catch (IOException) when (tries < MostTries)
            {
                // The library reads the text of a refusal, such as "not found", outside its own retries.
            }
        }
    }
}
