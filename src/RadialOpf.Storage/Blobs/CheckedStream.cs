using System.Security.Cryptography;

namespace RadialOpf.Storage.Blobs;

/// <summary>
/// Passes a stream on, and throws in place of giving its last bytes unless it has the expected length and SHA-256. So nobody
/// ever receives the whole of a damaged file.
/// </summary>
public sealed class CheckedStream(Stream source, long length, string sha256, Func<Exception> damage) : ForwardStream(length)
{
    private readonly IncrementalHash hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);

    /// <inheritdoc/>
    protected override async ValueTask<int> ReadNextAsync(Memory<byte> buffer, CancellationToken cancellation)
    {
        int count = await source.ReadAsync(buffer, cancellation);
        hash.AppendData(buffer.Span[..count]);
        bool isWrong = Position + count < Length
            ? count == 0
            : Convert.ToHexStringLower(hash.GetCurrentHash()) != sha256 || await source.ReadAsync(new byte[1], cancellation) > 0;
        return isWrong ? throw damage() : count;
    }

    /// <inheritdoc/>
    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            hash.Dispose();
            source.Dispose();
        }
        base.Dispose(disposing);
    }
}
