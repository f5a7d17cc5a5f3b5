namespace RadialOpf.Storage.Blobs;

/// <summary>Blobs as files under one folder.</summary>
public sealed class FolderBlobStore(string root) : IBlobStore
{
    // No blob's name starts with a dot, so a file left by a killed writer is never mistaken for one.
    private const string UnfinishedPrefix = ".unfinished-";

    /// <summary>Which blobs must be on the disk before a write returns, as a power cut would otherwise lose them.</summary>
    public Func<string, bool> IsPrecious { get; init; } = _ => false;

    /// <inheritdoc/>
    public Task<Stream?> OpenAsync(string name, CancellationToken cancellation = default) => Guard(() =>
    {
        string path = PathOf(name);
        try
        {
            return Task.FromResult<Stream?>(
                File.Exists(path) ? new FileStream(
                    path, FileMode.Open, FileAccess.Read, FileShare.Read | FileShare.Delete) : null);
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            return Task.FromResult<Stream?>(null);
        }
    });

    /// <inheritdoc/>
    public Task WriteAsync(string name, Stream content, CancellationToken cancellation = default) => Guard(async () =>
    {
        string path = PathOf(name), folder = Path.GetDirectoryName(path)!;
        string unfinished = Path.Combine(Directory.CreateDirectory(folder).FullName, UnfinishedPrefix + Path.GetRandomFileName());
        try
        {
            await using (FileStream file = File.Create(unfinished))
            {
                await content.CopyToAsync(file, cancellation);
                file.Flush(flushToDisk: IsPrecious(name));
            }
            await HeldFiles.MoveAsync(unfinished, path);
        }
        catch
        {
            File.Delete(unfinished);
            throw;
        }
        return true;
    });

    /// <inheritdoc/>
    public Task<bool> ExistsAsync(string name, CancellationToken cancellation = default) =>
        Task.FromResult(File.Exists(PathOf(name)));

    /// <inheritdoc/>
    public Task<IReadOnlyList<string>> ListAsync(string folder, CancellationToken cancellation = default) => Guard(() =>
    {
        string path = PathOf(folder);
        IEnumerable<string> files =
            Directory.Exists(path) ? Directory.EnumerateFiles(path, "*", SearchOption.AllDirectories) : [];
        return Task.FromResult<IReadOnlyList<string>>(
        [
            .. files.Where(file => !Path.GetFileName(file).StartsWith('.'))
                .Select(file => Path.GetRelativePath(root, file).Replace(Path.DirectorySeparatorChar, '/'))
                .Order(StringComparer.Ordinal),
        ]);
    });

    /// <inheritdoc/>
    public Task DeleteAsync(string name, CancellationToken cancellation = default) => Guard(async () =>
    {
        await HeldFiles.DeleteAsync(PathOf(name));
        return true;
    });

    /// <inheritdoc/>
    public Task DeleteFolderAsync(string folder, CancellationToken cancellation = default) => Guard(() =>
    {
        bool exists = Directory.Exists(PathOf(folder));
        if (exists)
            Directory.Delete(PathOf(folder), recursive: true);
        return Task.FromResult(exists);
    });

    private string PathOf(string name) => Path.Combine(root, BlobStoreExtensions.RequireValidName(name));

    private async Task<T> Guard<T>(Func<Task<T>> operation)
    {
        try
        {
            return await operation();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new BlobStoreException($"The storage folder {root} cannot be used: {error.Message}", error);
        }
    }
}
