using System.Collections.Concurrent;
using RadialOpf.Core;
using RadialOpf.Core.Network;
using RadialOpf.Storage.Blobs;
using RadialOpf.Storage.Tables;
using RadialOpf.Studies.Planning;

namespace RadialOpf.Studies.Results;

/// <summary>
/// A study's results on the user's machine, which <see cref="FolderPublisher"/> writes. No table is read before it is checked.
/// <code>
/// manifest.json, TABLE.parquet   the last study that was run or downloaded here
/// report.html                    its report
/// store/                         its feeders; after a local run, also the work that a rerun reuses
/// store/incoming-study/          the next study; once this has a manifest, that study is the folder's
/// </code>
/// </summary>
internal sealed class ResultFolder
{
    public const string StoreName = "store";

    private const string Remedy =
        "To repair it, run or download the study into this folder again; what is whole is reused.";

    private readonly ConcurrentDictionary<string, DateTime> wholeAsOf = new();
    private readonly string stamp;
    private readonly bool isIncoming;

    private ResultFolder(string path, Manifest manifest, string stamp, bool isIncoming) =>
        (Path, Manifest, this.stamp, this.isIncoming) = (path, manifest, stamp, isIncoming);

    public string Path { get; }

    public Manifest Manifest { get; }

    public static FolderBlobStore StoreIn(string path) => new(System.IO.Path.Combine(path, StoreName));

    public static string IncomingIn(string path) => System.IO.Path.Combine(path, StoreName, "incoming-study");

    /// <summary>Changes whenever another study is published in the folder.</summary>
    public static string StampOf(string path) => string.Join(
        ' ', new[] { IncomingIn(path), path }.Select(
            folder => File.GetLastWriteTimeUtc(System.IO.Path.Combine(folder, Manifest.FileName)).Ticks));

    public static async Task<ResultFolder> OpenAsync(string path)
    {
        string stamp = StampOf(path);
        foreach (string folder in new[] { IncomingIn(path), path })
        {
            if (await new FolderBlobStore(folder).ReadAsync(Manifest.FileName) is not { } json)
                continue;
            string name = System.IO.Path.Combine(folder, Manifest.FileName);
            return new ResultFolder(
                path, StoredJson.Read<Manifest>(json, name, Manifest.CurrentVersion, Remedy), stamp, isIncoming: folder != path);
        }
        throw new InputException(
            Directory.Exists(System.IO.Path.Combine(path, StoreName))
                ? "The study in this folder has not finished. Run the same command again, and it carries on."
                : $"There is no {Manifest.FileName} here. Give the folder that 'radialopf run' or 'download' wrote.",
            file: path);
    }

    /// <summary>The file of a table that has the manifest's hash. It is hashed again only after it has changed.</summary>
    public string CheckedPathOf(TableFile table)
    {
        string name = BlobStoreExtensions.RequireValidName(table.File), incoming = System.IO.Path.Combine(IncomingIn(Path), name);
        string path = isIncoming && File.Exists(incoming) ? incoming : System.IO.Path.Combine(Path, name);
        DateTime written = File.GetLastWriteTimeUtc(path);
        if ((wholeAsOf.TryGetValue(path, out DateTime known) && known == written) || table.IsAt(path))
        {
            wholeAsOf[path] = written;
            return path;
        }
        throw StampOf(Path) != stamp
            ? new InputException("Another study was published here while this one was being read. Try again.", file: Path)
            : new InputException(
                $"The table {table.Name} is {(File.Exists(path) ? "damaged: its hash is not the manifest's" : "missing")}. " +
                Remedy,
                file: table.File);
    }

    public void CheckAllTables()
    {
        foreach (TableFile table in Manifest.Tables)
            CheckedPathOf(table);
    }

    /// <summary>The rows of one table, a row group at a time; none when the study has no such table.</summary>
    public async IAsyncEnumerable<TableChunk> ReadAsync(string table)
    {
        if (Manifest.Tables.FirstOrDefault(candidate => candidate.Name == table) is not { } file)
            yield break;
        await using var stream =
            new FileStream(CheckedPathOf(file), FileMode.Open, FileAccess.Read, FileShare.Read | FileShare.Delete);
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
}
