using System.Security.Cryptography;
using RadialOpf.Core;
using RadialOpf.Core.Network;
using RadialOpf.Storage.Blobs;
using RadialOpf.Storage.Tables;
using RadialOpf.Studies.Planning;

namespace RadialOpf.Studies.Results;

/// <summary>
/// A study's results on the user's machine.
/// <code>
/// manifest.json, TABLE.parquet   the last study that was run or downloaded here
/// report.html                    its report
/// store/                         its feeders; after a local run, also the work that a rerun reuses
/// </code>
/// </summary>
internal sealed class ResultFolder
{
    public const string StoreName = "store";
    public const string ReportName = "report.html";

    private ResultFolder(string path, Manifest manifest) => (Path, Manifest) = (path, manifest);

    public string Path { get; }

    public Manifest Manifest { get; }

    public static FolderBlobStore StoreIn(string path) => new(System.IO.Path.Combine(path, StoreName));

    public static async Task<ResultFolder> OpenAsync(string path)
    {
        if (await new FolderBlobStore(path).ReadAsync(Manifest.FileName) is { } json)
            return new ResultFolder(path, ReadManifest(json, path));
        throw new InputException(
            Directory.Exists(System.IO.Path.Combine(path, StoreName))
                ? "The study in this folder has not finished. Run the same command again, and it carries on."
                : $"There is no {Manifest.FileName} here. Give the folder that 'radialopf run' or 'download' wrote.",
            file: path);
    }

    /// <summary>
    /// Removes the folder's manifest, tables and report, so that they are not mistaken for those of the study that follows.
    /// </summary>
    public static async Task ClearAsync(string path)
    {
        string manifestPath = System.IO.Path.Combine(path, Manifest.FileName);
        if (!File.Exists(manifestPath))
            return;
        ResultFolder old = await OpenAsync(path);
        File.Delete(manifestPath);
        File.Delete(System.IO.Path.Combine(path, ReportName));
        foreach (TableFile table in old.Manifest.Tables)
            File.Delete(old.PathOf(table));
    }

    /// <summary>Copies a finished study here, and checks each table against its manifest.</summary>
    /// <param name="path">The folder.</param>
    /// <param name="open">Opens one of the study's files by name.</param>
    /// <param name="cancellation">Stops the copying.</param>
    public static async Task<ResultFolder> CopyAsync(
        string path, Func<string, Task<Stream?>> open, CancellationToken cancellation = default)
    {
        async Task<Stream> Open(string file) =>
            await open(file) ?? throw new BlobStoreException($"The study's {file} is missing from storage. Run the study again.");

        using var json = new MemoryStream();
        await using (Stream source = await Open(Manifest.FileName))
            await source.CopyToAsync(json, cancellation);
        var folder = new ResultFolder(path, ReadManifest(json.ToArray(), path));
        await ClearAsync(path);
        var target = new FolderBlobStore(path);
        foreach (TableFile table in folder.Manifest.Tables)
        {
            await using (Stream source = await Open(table.File))
                await target.WriteAsync(table.File, source, cancellation);
            await using FileStream copy = File.OpenRead(folder.PathOf(table));
            if (Convert.ToHexStringLower(await SHA256.HashDataAsync(copy, cancellation)) != table.Sha256)
                throw new BlobStoreException($"The study's {table.File} is damaged in storage. Run the study again.");
        }
        await target.WriteAsync(Manifest.FileName, json.ToArray(), cancellation);
        return folder;
    }

    public string PathOf(TableFile table) => System.IO.Path.Combine(Path, BlobStoreExtensions.RequireValidName(table.File));

    /// <summary>The rows of one table, a row group at a time; none when the study has no such table.</summary>
    public async IAsyncEnumerable<TableChunk> ReadAsync(string table)
    {
        if (Manifest.Tables.FirstOrDefault(candidate => candidate.Name == table) is not { } file)
            yield break;
        if (new FileInfo(PathOf(file)) is not { Exists: true } info || info.Length != file.Bytes)
        {
            throw new InputException(
                "The table is missing or damaged. Run the study again; it reuses its earlier work.", file: PathOf(file));
        }
        await using FileStream stream = info.OpenRead();
        await foreach (TableChunk chunk in ParquetTableReader.ReadAsync(table, stream))
            yield return chunk;
    }

    public Task<Feeder> ReadFeederAsync(string name)
    {
        PlannedFeeder feeder = Manifest.Feeders.FirstOrDefault(candidate => candidate.Name == name) ?? throw new InputException(
            $"The study has no feeder '{name}'.{Spelling.Suggest(name, Manifest.Feeders.Select(candidate => candidate.Name))}");
        return new FeederLibrary(StoreIn(Path)).ReadAsync(
            feeder.Hash ?? throw new InputException($"Feeder '{name}' could not be read: {feeder.Error}"));
    }

    /// <summary>Each analysis's findings, in the study's order.</summary>
    public async Task<IReadOnlyList<SummarySection>> SummariseAsync()
    {
        var sections = new List<SummarySection>();
        foreach (Analyses.AnalysisEntry entry in Manifest.Analyses)
        {
            foreach (SummarySection section in await entry.Settings.SummariseAsync(new AnalysisResults(this, entry.Name)))
            {
                bool isNamed = entry.Name == entry.Kind || section.Title.EndsWith($" {entry.Name}", StringComparison.Ordinal);
                sections.Add(isNamed ? section : section with { Title = $"{section.Title}: {entry.Name}" });
            }
        }
        return sections;
    }

    private static Manifest ReadManifest(byte[] json, string path) =>
        StoredJson.Read<Manifest>(json, System.IO.Path.Combine(path, Manifest.FileName), Manifest.CurrentVersion);
}
