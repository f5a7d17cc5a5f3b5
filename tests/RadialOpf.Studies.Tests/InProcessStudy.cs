using RadialOpf.Core.Linear;
using RadialOpf.Core.Network;
using RadialOpf.Formats.Json;
using RadialOpf.Storage.Blobs;
using RadialOpf.Storage.Tables;
using RadialOpf.Studies.Execution;
using RadialOpf.Studies.Planning;
using RadialOpf.Studies.Results;
using RadialOpf.Testing;

namespace RadialOpf.Studies.Tests;

/// <summary>
/// Runs studies through the real planner, scheduler, executor and storage, one step at a time and without Orleans.
/// </summary>
internal sealed class InProcessStudy : IWorkHost, IDisposable
{
    private readonly Dictionary<string, Task<Feeder>> feeders = [];

    public InProcessStudy() => Store = ResultFolder.StoreIn(Folder.PathOf("out"));

    public TempFolder Folder { get; } = new();

    public IBlobStore Store { get; }

    public MemoryGate Memory { get; init; } = new();

    /// <summary>Of the last run.</summary>
    public long UnitsComputed { get; private set; }

    public void AddFeeder(string file, FeederDescription description) =>
        Folder.Write(file, FeederJson.Write(new BalancedFeeder(description)));

    public async Task<StudyPlan> PlanAsync(string yaml)
    {
        var library = new FeederLibrary(Store);
        var resolver = new StudyResolver(StudyFile.Read(Folder.Write("study.yaml", yaml)), Folder.Root);
        StudyRequest request = await resolver.ResolveAsync(library.AddAsync, 1, CancellationToken.None);
        // Through JSON and storage, as on a cluster.
        StudyPlan plan = await StudyPlan.CreateAsync(StudyRequest.Parse(request.ToJson()), library);
        await plan.SaveAsync(Store);
        return (await StudyPlan.LoadAsync(Store, plan.Id))!;
    }

    public Task<WorkOutcome> ExecuteAsync(StudyPlan plan, WorkItem item, IReadOnlyCollection<int>? failedJobs = null) =>
        new StudyExecutor(Store, this, Memory).ExecuteAsync(
            plan, item, failedJobs ?? [], error => Assert.Fail($"{error}"), CancellationToken.None);

    public async Task<ResultFolder> RunAsync(string yaml)
    {
        StudyPlan plan = await PlanAsync(yaml);
        var scheduler = new StudyScheduler(plan, StudyCheckpoint.Start, TimeSpan.Zero);
        while (scheduler.Take(DateTimeOffset.UnixEpoch) is { } item)
            scheduler.Report(item, await ExecuteAsync(plan, item, scheduler.FailedJobs), DateTimeOffset.UnixEpoch);
        Assert.True(scheduler.IsPublished, scheduler.FatalError);
        UnitsComputed = scheduler.SlicesComputed;
        return await new FolderPublisher(Folder.PathOf("out")).PublishAsync(
            file => Store.OpenAsync($"{StudyPlan.FolderOf(plan.Id)}/{file}"));
    }

    public Task<Feeder> GetFeederAsync(string hash)
    {
        lock (feeders)
        {
            return feeders.TryGetValue(hash, out Task<Feeder>? feeder) ? feeder : feeders[hash] = new FeederLibrary(Store)
                .ReadAsync(hash);
        }
    }

    public async Task<ScreenResult> ScreenAsync(string hash, ScreenQuery query) =>
        new SubtreeModel((await GetFeederAsync(hash)).ToBalanced().Network).Screen(query);

    public Task<T> ComputeAsync<T>(Func<T> compute, CancellationToken cancellation) => Task.Run(compute, cancellation);

    public void Dispose()
    {
        Memory.Dispose();
        Folder.Dispose();
    }
}

internal static class ResultFolderExtensions
{
    /// <summary>A table's rows for one analysis, by default the study's first.</summary>
    public static async Task<TRow[]> RowsAsync<TRow>(this ResultFolder results, ResultTable<TRow> table, string? analysis = null)
        where TRow : class =>
        [
            .. (await new AnalysisResults(results, analysis ?? results.Manifest.Analyses[0].Name).ReadAsync(table))
            .Select(entry => entry.Row),
        ];
}
