using System.Text;
using RadialOpf.Core;
using RadialOpf.Core.Network;
using RadialOpf.Formats.Json;
using RadialOpf.Storage.Blobs;
using RadialOpf.Studies.Geography;

namespace RadialOpf.Studies.Planning;

/// <summary>Validated feeders in blob storage, each named by the hash of its JSON.</summary>
internal sealed class FeederLibrary(IBlobStore store)
{
    public const int HashLength = 64;

    public static string BlobName(string hash) => $"feeders/{hash}.json";

    public static byte[] ToDocument(Feeder feeder) => Encoding.UTF8.GetBytes(FeederJson.Write(feeder));

    public static Feeder FromDocument(byte[] document) => FeederJson.Parse(Encoding.UTF8.GetString(document));

    /// <summary>Stores a feeder, or mends its stored copy, and returns its hash.</summary>
    public async Task<string> AddAsync(Feeder feeder, CancellationToken cancellation = default)
    {
        byte[] document = ToDocument(feeder);
        string hash = Hashes.Of(document);
        await store.WriteAsync(BlobName(hash), document, cancellation);
        var facts = FeederFacts.Of(feeder);
        if (facts.HasPositions == true)
            await store.WriteSealedAsync(SketchName(hash), StoredJson.Write(FeederSketch.Of(feeder)), cancellation);
        await store.WriteSealedAsync(FactsName(hash), StoredJson.Write(facts), cancellation);
        return hash;
    }

    /// <summary>Null when the feeder was never added.</summary>
    public async Task<FeederFacts?> FindFactsAsync(string hash, CancellationToken cancellation = default) =>
        Hashes.IsHex(hash, HashLength) && await store.ReadSealedAsync(FactsName(hash), cancellation) is { } facts
            ? StoredJson.Read<FeederFacts>(facts, FactsName(hash), newestKnown: 1)
            : null;

    public async Task<byte[]> ReadDocumentAsync(string hash, CancellationToken cancellation = default) =>
        (await ReadDocumentUpToAsync(hash, int.MaxValue, cancellation))!;

    /// <summary>Null for a larger document, which is left unread.</summary>
    public async Task<byte[]?> ReadDocumentUpToAsync(string hash, int mostBytes, CancellationToken cancellation = default)
    {
        await using Stream? stored = Hashes.IsHex(hash, HashLength) ? await store.OpenAsync(BlobName(hash), cancellation) : null;
        if (stored?.Length > mostBytes)
            return null;
        return stored is not null && await stored.ReadWholeAsync(cancellation) is var document && Hashes.Of(document) == hash
            ? document
            : throw new InputException($"The stored feeder {hash} is missing or damaged. Run the study again from its files.");
    }

    public async Task<Feeder> ReadAsync(string hash, CancellationToken cancellation = default) =>
        FromDocument(await ReadDocumentAsync(hash, cancellation));

    /// <summary>Where none is stored, as for an earlier release's feeders, it is made from the feeder.</summary>
    public async Task<FeederSketch> ReadSketchAsync(string hash, CancellationToken cancellation = default) =>
        Hashes.IsHex(hash, HashLength) && await store.ReadSealedAsync(SketchName(hash), cancellation) is { } sketch
            ? StoredJson.Read<FeederSketch>(sketch, SketchName(hash), newestKnown: 1)
            : FeederSketch.Of(await ReadAsync(hash, cancellation));

    private static string SketchName(string hash) => $"feeders/{hash}.sketch";

    private static string FactsName(string hash) => $"feeders/{hash}.facts";
}
