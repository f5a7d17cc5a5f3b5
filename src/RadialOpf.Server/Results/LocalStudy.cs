using Microsoft.AspNetCore.Http;
using RadialOpf.Grains.Silo;
using RadialOpf.Query;
using RadialOpf.Query.Sql;
using RadialOpf.Server.Api;
using RadialOpf.Studies.Planning;
using RadialOpf.Studies.Results;

namespace RadialOpf.Server.Results;

/// <summary>The study in one result folder. When another is run into that folder, it takes the first one's place.</summary>
internal sealed class LocalStudy : IStudySource, IDisposable
{
    private readonly string path;
    private readonly Database database;
    private readonly RecentlyUsed<StudyResults> versions;

    public LocalStudy(string path)
    {
        this.path = path;
        database = new Database(path);
        var networks = new NetworkCache(new FeederLibrary(ResultFolder.StoreIn(path)));
        versions = new RecentlyUsed<StudyResults>(
            async _ => new StudyResults(database, await ResultFolder.OpenAsync(path), networks.GetAsync), _ => 1, capacity: 0);
    }

    public Task<StudyResults> OpenAsync() => versions.GetAsync(ResultFolder.StampOf(path));

    public async Task<StudyResults> OpenAsync(string id) => await OpenAsync() is var results && results.Manifest.Study == id
        ? results
        : throw new ApiException(
            StatusCodes.Status404NotFound,
            $"There is no such study here. The folder now holds {results.Manifest.Name} ({results.Manifest.Study}).");

    public void Dispose() => database.Dispose();
}
