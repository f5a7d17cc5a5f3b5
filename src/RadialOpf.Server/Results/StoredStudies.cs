using RadialOpf.Client;
using RadialOpf.Core;
using RadialOpf.Grains.Silo;
using RadialOpf.Query;
using RadialOpf.Query.Sql;
using RadialOpf.Server.Api;
using RadialOpf.Studies.Planning;
using RadialOpf.Studies.Results;

namespace RadialOpf.Server.Results;

/// <summary>
/// A cluster's studies. DuckDB reads files, so each replica copies the tables that are in use to its own scratch folder.
/// </summary>
internal sealed class StoredStudies : IStudySource, IDisposable
{
    private const long BytesKept = 1L << 30;

    // DuckDB's memory is outside the .NET heap, and a query must not cost the silo its life.
    private static readonly int QueryMegabytes = (int)Math.Clamp(MemoryBudget.Bytes / 4 >> 20, 64, 512);

    // Stands for the memory of a feeder's entry in the manifest, so that few large fleets are kept.
    private const long BytesPerFeeder = 10_000;
    private readonly StudyService service;
    private readonly FeederLibrary library;
    private readonly NetworkCache networks;
    private readonly RecentlyUsed<StudyResults> copies;
    private readonly Lazy<string> scratch = new(() => Directory.CreateTempSubdirectory("radialopf-tables-").FullName);
    private readonly Lazy<Database> database;

    public StoredStudies(StudyService service, FeederLibrary library, ReaderShare readers)
    {
        (this.service, this.library) = (service, library);
        networks = new NetworkCache(library);
        database = new(() => new Database([scratch.Value], QueryMegabytes, readers.Threads));
        copies = new RecentlyUsed<StudyResults>(
            CopyAsync, copy => copy.Manifest.Tables.Sum(table => table.Bytes) + BytesPerFeeder * copy.Manifest.Feeders.Count,
            BytesKept,
            copy => Remove(copy.Folder.Path));
    }

    public async Task<StudyResults> OpenAsync(string id)
    {
        StudyInfo study = await service.GetAsync(id);
        StudyService.RequireTables(study);

        // A resumed study writes its tables anew, and then has a later end.
        return await copies.GetAsync($"{study.Study}-{study.Ended?.UtcTicks}");
    }

    public void Dispose()
    {
        if (database.IsValueCreated)
            database.Value.Dispose();
        if (scratch.IsValueCreated)
            Remove(scratch.Value);
    }

    private static void Remove(string folder)
    {
        try
        {
            Directory.Delete(folder, recursive: true);
        }
        catch (IOException)
        {
            // Windows keeps a file that a query is still reading. It goes with the scratch folder, at the end.
        }
    }

    private async Task<StudyResults> CopyAsync(string key)
    {
        ResultFolder folder = await new FolderPublisher(Path.Combine(scratch.Value, key)).PublishAsync(
            async file => await service.OpenFileAsync(key[..StudyPlan.IdLength], file));
        return new StudyResults(database.Value, folder, networks.GetAsync) { Library = library };
    }
}
