using System.Security.Cryptography;

namespace RadialOpf.Storage.Blobs;

/// <summary>Blobs that end in the SHA-256 of their content. A damaged one reads as missing, so it is simply made again.</summary>
public static class SealedBlobs
{
    /// <summary>Stores bytes with their checksum.</summary>
    public static Task WriteSealedAsync(
        this IBlobStore store, string name, byte[] content, CancellationToken cancellation = default) =>
        store.WriteAsync(name, [.. content, .. SHA256.HashData(content)], cancellation);

    /// <summary>Null if the blob is missing, or its checksum does not match.</summary>
    public static async Task<byte[]?> ReadSealedAsync(
        this IBlobStore store, string name, CancellationToken cancellation = default)
    {
        if (await store.ReadAsync(name, cancellation) is not { Length: >= SHA256.HashSizeInBytes } blob)
            return null;
        byte[] content = blob[..^SHA256.HashSizeInBytes];
        return SHA256.HashData(content).AsSpan().SequenceEqual(blob.AsSpan(content.Length)) ? content : null;
    }
}
