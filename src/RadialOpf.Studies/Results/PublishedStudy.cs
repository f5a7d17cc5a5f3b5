using RadialOpf.Storage.Blobs;
using RadialOpf.Studies.Planning;

namespace RadialOpf.Studies.Results;

/// <summary>A finished study's manifest and tables in blob storage.</summary>
internal sealed class PublishedStudy(IBlobStore store, string id)
{
    public string BlobName(string file) => $"{StudyPlan.FolderOf(id)}/{file}";

    /// <summary>The manifest with its stored text. Null when it is missing or damaged.</summary>
    public async Task<(Manifest Manifest, byte[] Json)?> FindManifestAsync(CancellationToken cancellation = default) =>
        await store.ReadAsync(BlobName(Manifest.FileName), cancellation) is { } json
        && StoredJson.ReadUnlessDamaged<Manifest>(json, BlobName(Manifest.FileName), Manifest.CurrentVersion) is { } manifest
            ? (manifest, json)
            : null;

    /// <summary>The stream throws before its end if the table is damaged.</summary>
    /// <exception cref="DamagedStudyException">The table is missing or damaged.</exception>
    public async Task<Stream> OpenAsync(TableFile table, CancellationToken cancellation = default) => new CheckedStream(
        await store.OpenAsync(BlobName(table.File), cancellation) ?? throw new DamagedStudyException(table.File), table.Bytes,
        table.Sha256, () => new DamagedStudyException(table.File));

    /// <summary>Reads everything, to see whether the manifest and all its tables are as they were written.</summary>
    public async Task<bool> IsWholeAsync(CancellationToken cancellation = default)
    {
        if (await FindManifestAsync(cancellation) is not var (manifest, _))
            return false;
        try
        {
            foreach (TableFile table in manifest.Tables)
            {
                await using Stream content = await OpenAsync(table, cancellation);
                await content.CopyToAsync(Stream.Null, cancellation);
            }
            return true;
        }
        catch (DamagedStudyException)
        {
            return false;
        }
    }
}
