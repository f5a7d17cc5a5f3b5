using System.Text.RegularExpressions;

namespace RadialOpf.Storage.Blobs;

/// <summary>
/// Named byte strings. A write replaces a blob whole or not at all. Every method throws
/// <see cref="BlobStoreException"/> when the storage itself fails.
/// </summary>
public interface IBlobStore
{
    /// <summary>Null when there is no such blob. The stream knows its length, but may not seek.</summary>
    Task<Stream?> OpenAsync(string name, CancellationToken cancellation = default);

    /// <summary>Stores a blob whole or not at all, in place of any of that name.</summary>
    Task WriteAsync(string name, Stream content, CancellationToken cancellation = default);

    /// <summary>Whether there is a blob of this name.</summary>
    Task<bool> ExistsAsync(string name, CancellationToken cancellation = default);

    /// <summary>The full names of all blobs under a folder, in ordinal order.</summary>
    Task<IReadOnlyList<string>> ListAsync(string folder, CancellationToken cancellation = default);

    /// <summary>Removes a blob, if it is there.</summary>
    Task DeleteAsync(string name, CancellationToken cancellation = default);

    /// <summary>Removes all blobs under a folder, if there are any.</summary>
    Task DeleteFolderAsync(string folder, CancellationToken cancellation = default);
}

/// <summary>The storage is unreachable, full or forbidden. Trying again later may work.</summary>
public sealed class BlobStoreException(string message, Exception? cause = null) : Exception(message, cause);

/// <summary>Blobs that are small enough to hold in memory.</summary>
public static partial class BlobStoreExtensions
{
    /// <summary>Null when there is no such blob.</summary>
    public static async Task<byte[]?> ReadAsync(this IBlobStore store, string name, CancellationToken cancellation = default)
    {
        await using Stream? stream = await store.OpenAsync(name, cancellation);
        return stream is null ? null : await stream.ReadWholeAsync(cancellation);
    }

    /// <summary>All of an open blob.</summary>
    public static async Task<byte[]> ReadWholeAsync(this Stream blob, CancellationToken cancellation)
    {
        byte[] content = new byte[blob.Length];
        try
        {
            await blob.ReadExactlyAsync(content, cancellation);
        }
        catch (IOException error)
        {
            throw new BlobStoreException($"Reading from storage failed: {error.Message}", error);
        }
        return content;
    }

    /// <summary>Stores bytes as a blob.</summary>
    public static Task WriteAsync(this IBlobStore store, string name, byte[] content, CancellationToken cancellation = default) =>
        store.WriteAsync(name, new MemoryStream(content, writable: false), cancellation);

    /// <summary>Names come from hashes and fixed words, never from users' text; this makes sure of it.</summary>
    public static string RequireValidName(string name) =>
        ValidName().IsMatch(name) ? name : throw new ArgumentException($"'{name}' is not a valid blob name.", nameof(name));

    [GeneratedRegex(@"\A[a-z0-9][a-z0-9_.-]*(/[a-z0-9][a-z0-9_.-]*)*\z")]
    private static partial Regex ValidName();
}
