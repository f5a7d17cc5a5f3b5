using System.Globalization;
using Microsoft.AspNetCore.Http;
using RadialOpf.Client;
using RadialOpf.Core;
using RadialOpf.Core.Network;
using RadialOpf.Formats;
using RadialOpf.Formats.Json;
using RadialOpf.Grains.Catalog;
using RadialOpf.Grains.Silo;
using RadialOpf.Grains.Studies;
using RadialOpf.Storage.Blobs;
using RadialOpf.Studies.Execution;
using RadialOpf.Studies.Planning;
using RadialOpf.Studies.Results;

namespace RadialOpf.Server.Api;

/// <summary>
/// What the API and the web app can do with feeders and studies. It trusts no argument, and opens no file that one names.
/// </summary>
internal sealed class StudyService(
    IGrainFactory grains, IBlobStore store, FeederLibrary library, ApiLimits limits, MemoryGate memory) : IDisposable
{
    public const int DefaultPageSize = 50;
    public const int MaxPageSize = 200;

    // Parsing takes many times a document's size in memory, and threads that the cluster's own messages need.
    private readonly SemaphoreSlim parsing = new(2);

    private ICatalogGrain Catalog => grains.GetGrain<ICatalogGrain>(0);

    public static bool HasTables(StudyInfo study) => study.State is StudyState.Complete or StudyState.Incomplete;

    public static void RequireTables(StudyInfo study)
    {
        if (!HasTables(study))
            throw new ApiException(StatusCodes.Status409Conflict, WhyNoTables(study));
    }

    public void Dispose() => parsing.Dispose();

    /// <summary>Checks and stores a feeder file in RadialOpf's own format, the one that can name no other file.</summary>
    public async Task<FeederInfo> UploadFeederAsync(byte[] document, CancellationToken cancellation = default)
    {
        Feeder feeder = await ParseAsync(document, text => FeederJson.Parse(text), cancellation);
        return new FeederInfo
        {
            Hash = await AddFeederAsync(feeder, cancellation),
            Name = feeder.Name,
            Warnings = feeder.Warnings,
        };
    }

    /// <summary>Returns the feeder's hash.</summary>
    public Task<string> AddFeederAsync(Feeder feeder, CancellationToken cancellation = default) =>
        library.AddAsync(feeder, cancellation);

    /// <summary>A stored feeder's JSON. A damaged one counts as missing, so that clients upload it again.</summary>
    public async Task<byte[]> ReadFeederAsync(string hash, CancellationToken cancellation = default)
    {
        try
        {
            if (await library.FindFactsAsync(hash, cancellation) is not null)
                return await library.ReadDocumentAsync(hash, cancellation);
        }
        catch (InputException error)
        {
            throw new ApiException(StatusCodes.Status404NotFound, error.Message);
        }
        throw new ApiException(StatusCodes.Status404NotFound, "No feeder with this hash is stored. Upload it.");
    }

    public async Task<StudyInfo> SubmitAsync(byte[] document, CancellationToken cancellation = default) =>
        await SubmitAsync(await ParseAsync(document, StudyRequest.Parse, cancellation), cancellation);

    public async Task<StudyInfo> SubmitAsync(StudyRequest request, CancellationToken cancellation = default)
    {
        StudyPlan plan = await StudyPlan.CreateAsync(request, library, limits.Scenarios, cancellation);
        await plan.SaveAsync(store, cancellation);
        return await StartAsync(plan.Id, evenIfComplete: false);
    }

    public async Task<StudyPage> ListAsync(int limit = DefaultPageSize, string? cursor = null)
    {
        if (limit is < 1 or > MaxPageSize)
            throw new InputException($"limit is {limit}. Give 1 to {MaxPageSize}.");
        long before = long.MaxValue;
        if (!string.IsNullOrEmpty(cursor) && !long.TryParse(cursor, NumberStyles.None, CultureInfo.InvariantCulture, out before))
            throw new InputException("The cursor is not valid. Give the 'next' of the page before.");
        CatalogEntry[] entries = await Catalog.ListAsync(before, limit + 1);
        StudyInfo?[] studies = await Task.WhenAll(entries.Take(limit).Select(async entry =>
            ToInfo(entry.Study, await Study(entry.Study).GetStatusAsync())));
        return new StudyPage
        {
            Studies = [.. studies.OfType<StudyInfo>()],
            Next = entries.Length > limit ? entries[limit - 1].Number.ToString(CultureInfo.InvariantCulture) : null,
        };
    }

    public async Task<StudyInfo> GetAsync(string id) => ToInfo(id, await Study(id).GetStatusAsync()) ?? throw NoSuchStudy(id);

    public async Task<StudyInfo> CancelAsync(string id) => ToInfo(id, await Study(id).CancelAsync()) ?? throw NoSuchStudy(id);

    /// <summary>
    /// Another engine may give other numbers, so what it would compute for a finished study becomes a new study.
    /// </summary>
    public async Task<StudyInfo> ResumeAsync(string id, CancellationToken cancellation = default)
    {
        StudyInfo study = await GetAsync(id);
        if (study.State == StudyState.Complete && await new PublishedStudy(store, id).IsWholeAsync(cancellation))
            return study;
        if (!HasTables(study) || study.Engine == Hashes.Engine)
            return await StartAsync(id, evenIfComplete: true);
        StudyPlan plan = await StudyPlan.LoadAsync(store, id, cancellation) ?? throw NoSuchStudy(id);
        return await SubmitAsync(plan.ToRequest(), cancellation);
    }

    /// <summary>Writes a finished study's files again if any is damaged. Unlike resuming, it never makes a new study.</summary>
    public async Task<StudyInfo> RepairAsync(string id, CancellationToken cancellation = default)
    {
        StudyInfo study = await GetAsync(id);
        if (study.State == StudyState.Running)
            return study;
        RequireTables(study);
        if (await new PublishedStudy(store, id).IsWholeAsync(cancellation))
            return study;
        return study.Engine == Hashes.Engine ? await StartAsync(id, evenIfComplete: true) : throw new ApiException(
            StatusCodes.Status409Conflict,
            $"Study {id} was computed by engine {study.Engine}, and this server runs {Hashes.Engine}, whose numbers may " +
            $"differ. Restore the damaged file from a backup; or 'radialopf resume {id}' computes a new study beside this one.");
    }

    /// <summary>Removes a study's plan, its tables and the work that no other study shares. Its feeders stay.</summary>
    public async Task DeleteAsync(string id)
    {
        // Files without a study are those of a deletion that storage cut short.
        if ((await Study(id).GetStatusAsync()).Phase == StudyPhase.NotStarted
            && (await store.ListAsync(StudyPlan.FolderOf(id))).Count == 0)
        {
            throw NoSuchStudy(id);
        }
        if (!await Catalog.RemoveAsync(id))
            throw new ApiException(StatusCodes.Status409Conflict, $"Study {id} is running. Cancel it first.");
        await StoredWork.RemoveUnsharedAsync(
            store, id, (await Catalog.ListAsync(long.MaxValue, int.MaxValue)).Select(entry => entry.Study));
        await store.DeleteFolderAsync(StudyPlan.FolderOf(id));
    }

    /// <summary>Opens <c>manifest.json</c> or <c>TABLE.parquet</c>.</summary>
    public async Task<Stream> OpenFileAsync(string id, string file, CancellationToken cancellation = default)
    {
        RequireTables(await GetAsync(id));
        return await StudyFiles.OpenAsync(new PublishedStudy(store, id), id, file, cancellation);
    }

    public async Task<IReadOnlyList<SiloInfo>> ListSilosAsync()
    {
        Dictionary<SiloAddress, SiloStatus> active = await grains.GetGrain<IManagementGrain>(0).GetHosts(onlyActive: true);
        SiloReport?[] reports = await Task.WhenAll(active.Keys.Order().Select(silo => SiloGrain.AskAsync(grains, silo)));
        return
        [
            .. reports.OfType<SiloReport>().Select(report => new SiloInfo
            {
                Address = report.Address.Endpoint.ToString(),
                Engine = report.Engine,
                Threads = report.Threads,
                BusyThreads = report.BusyThreads,
                UnitsComputed = report.SlicesComputed,
                Draining = report.Draining,
                Work = report.Work,
                Coordinates = report.Coordinates,
            }),
        ];
    }

    private static string WhyNoTables(StudyInfo study) => study.State == StudyState.Running
        ? $"Study {study.Study} is still running ({study.UnitsDone:N0} of {study.Units:N0} slices), so it has no tables yet. " +
            "Wait for it."
        : $"Study {study.Study} {(study.State == StudyState.Failed ? "failed" : "was cancelled")}, so it has no " +
            "tables. Resume it.";

    private static ApiException NoSuchStudy(string id) => new(StatusCodes.Status404NotFound, Hashes.IsHex(id, StudyPlan.IdLength)
        ? $"There is no study {id}. 'radialopf status' lists the studies."
        : $"A study's id has {StudyPlan.IdLength} hexadecimal digits. 'radialopf status' lists the studies.");

    private static StudyInfo? ToInfo(string id, StudyStatus status) =>
        status.Phase == StudyPhase.NotStarted ? null : new StudyInfo
        {
            Study = id,
            Name = status.Name,
            State = Enum.Parse<StudyState>(status.Phase.ToString()),
            Engine = status.Engine,
            Feeders = status.Feeders,
            Units = status.Slices,
            UnitsDone = status.SlicesDone,
            UnitsComputed = status.SlicesComputed,
            UnitsReused = status.SlicesDone - status.SlicesComputed,
            Scenarios = status.Scenarios,
            ScenariosDone = status.ScenariosDone,
            Failed = status.Failed,
            Retries = status.Retries,
            SecondsLeft = status.SecondsLeft,
            Started = status.Started,
            Ended = status.Ended,
            Error = status.Error,
        };

    private IStudyGrain Study(string id) =>
        Hashes.IsHex(id, StudyPlan.IdLength) ? grains.GetGrain<IStudyGrain>(id) : throw NoSuchStudy(id);

    private async Task<StudyInfo> StartAsync(string id, bool evenIfComplete)
    {
        if (await Catalog.StartAsync(id, evenIfComplete, limits.Studies) is { } status)
            return ToInfo(id, status)!;
        if ((await Study(id).GetStatusAsync()).Phase == StudyPhase.NotStarted)
            await store.DeleteFolderAsync(StudyPlan.FolderOf(id));
        throw new ApiException(
            StatusCodes.Status429TooManyRequests,
            $"The server is at its limit of unfinished studies ({limits.Studies}). Wait for one to end, or cancel one.");
    }

    private async Task<T> ParseAsync<T>(byte[] document, Func<string, T> parse, CancellationToken cancellation)
    {
        await parsing.WaitAsync(cancellation);
        try
        {
            return await memory.RunAsync(
                "Reading this upload", (long)document.Length * MemoryBudget.BytesPerByteRead,
                () => Task.FromResult(parse(TextFile.Decode(document))), cancellation);
        }
        finally
        {
            parsing.Release();
        }
    }
}
