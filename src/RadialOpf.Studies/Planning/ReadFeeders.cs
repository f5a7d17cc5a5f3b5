using System.Collections.Concurrent;
using RadialOpf.Core;
using RadialOpf.Formats.Finding;
using RadialOpf.Storage.Blobs;

namespace RadialOpf.Studies.Planning;

/// <summary>
/// Remembers which stored feeder each of the user's files gave, so that a rerun need not parse it again. An entry holds for as
/// long as every file that was read has the same content, and every folder that was searched has the same files. Dates play no
/// part.
/// </summary>
internal sealed class ReadFeeders(IBlobStore store)
{
    private const int Version = 1;

    // The feeders of one export all depend on the same large files, which one run need hash only once.
    private readonly ConcurrentDictionary<string, string> hashes = [];

    /// <summary>Null unless the feeder is known, unchanged, and whole in the store.</summary>
    /// <param name="origin">A full path, or the name of a feeder that no file holds.</param>
    /// <param name="cancellation">Stops the reading.</param>
    public async Task<(string Name, string Hash)?> FindAsync(string origin, CancellationToken cancellation)
    {
        if (await store.ReadSealedAsync(BlobName(origin), cancellation) is not { } json)
            return null;
        var library = new FeederLibrary(store);
        try
        {
            Entry entry = StoredJson.Read<Entry>(json, BlobName(origin), Version);
            if (entry.Seen.Any(seen => hashes.GetOrAdd(Path.GetFullPath(seen.Path, origin), ReadLog.HashOf) != seen.Hash))
                return null;
            await library.ReadDocumentAsync(entry.Hash, cancellation);
            return await library.FindFactsAsync(entry.Hash, cancellation) is null ? null : (entry.Name, entry.Hash);
        }
        catch (InputException)
        {
            return null;
        }
    }

    public Task AddAsync(string origin, string name, string hash, ReadLog log, CancellationToken cancellation) =>
        store.WriteSealedAsync(
            BlobName(origin),
            StoredJson.Write(new Entry(
                Version, name, hash, [.. log.Seen.Select(seen => new Seen(Path.GetRelativePath(origin, seen.Key), seen.Value))])),
            cancellation);

    private static string BlobName(string origin) => $"read/{Hashes.Of($"{Hashes.Engine}\n{origin}")[..40]}";

    private sealed record Entry(int Version, string Name, string Hash, Seen[] Seen);

    private sealed record Seen(string Path, string Hash);
}
