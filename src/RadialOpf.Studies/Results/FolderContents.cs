using System.Text.Json;
using RadialOpf.Core;
using RadialOpf.Storage.Blobs;
using RadialOpf.Studies.Planning;

namespace RadialOpf.Studies.Results;

/// <summary>Which files of a result folder are RadialOpf's own, and so may make way for another study's.</summary>
internal sealed class FolderContents
{
    /// <summary>
    /// In the store: a copy of the manifest, which still tells our tables once the manifest is damaged or gone.
    /// </summary>
    public const string CopyName = "last-manifest.json";

    private static readonly string[] ManifestKeys =
        [.. typeof(Manifest).GetProperties().Select(property => JsonNamingPolicy.SnakeCaseLower.ConvertName(property.Name))];

    private readonly string path;
    private readonly Manifest[] manifests;
    private readonly bool hasForeignManifest;

    private FolderContents(string path, Manifest[] manifests, bool hasDamagedManifest, bool hasForeignManifest) =>
        (this.path, this.manifests, HasDamagedManifest, this.hasForeignManifest) =
            (path, manifests, hasDamagedManifest, hasForeignManifest);

    public bool HasDamagedManifest { get; }

    /// <summary>The tables that were written here, as they were written.</summary>
    public IEnumerable<TableFile> Tables => manifests.SelectMany(manifest => manifest.Tables);

    public static async Task<FolderContents> ReadAsync(string path)
    {
        async Task<(byte[]? Json, Manifest? Read)> FindAsync(string folder, string name) =>
            await new FolderBlobStore(folder).ReadAsync(name) is { } json
                ? (json, StoredJson.ReadUnlessDamaged<Manifest>(json, Path.Combine(folder, name), Manifest.CurrentVersion))
                : default;

        string store = Path.Combine(path, ResultFolder.StoreName);
        var (json, top) = await FindAsync(path, Manifest.FileName);
        Manifest?[] all =
        [
            top, (await FindAsync(store, CopyName)).Read,
            (await FindAsync(ResultFolder.IncomingIn(path), Manifest.FileName)).Read,
        ];
        bool isUnread = json is not null && top is null;
        bool isDamaged = isUnread && Directory.Exists(Path.Combine(store, "feeders")) && !IsAnotherKindOfJson(json!);
        return new FolderContents(path, [.. all.OfType<Manifest>()], isDamaged, isUnread && !isDamaged);
    }

    /// <summary>Refuses a folder in which somebody else's file has the name of the manifest or of one of these tables.</summary>
    public void RequireRoomFor(IEnumerable<string> tables)
    {
        // With no readable manifest at all, nothing says which tables were ours, so those in the way are set aside.
        IEnumerable<string> unknown = HasDamagedManifest && manifests.Length == 0
            ? []
            : tables.Except(Tables.Select(table => table.Name)).Select(TableFile.FileOf);
        string[] inTheWay =
            [.. (hasForeignManifest ? unknown.Prepend(Manifest.FileName) : unknown)
                .Where(file => Path.Exists(Path.Combine(path, file)))];
        if (inTheWay.Length > 0)
        {
            throw new InputException(
                $"The results would replace {string.Join(", ", inTheWay)}, which no study in this folder wrote. " +
                $"Move {(inTheWay.Length == 1 ? "it" : "them")} away, or give another --out.",
                file: path);
        }
    }

    private static bool IsAnotherKindOfJson(byte[] json)
    {
        try
        {
            JsonElement root = JsonElement.Parse(json);
            return root.ValueKind == JsonValueKind.Object
                && 2 * root.EnumerateObject().Count(key => ManifestKeys.Any(key.NameEquals)) <= root.GetPropertyCount()
                && root.GetPropertyCount() > 0;
        }
        catch (JsonException)
        {
            return false;
        }
    }
}
