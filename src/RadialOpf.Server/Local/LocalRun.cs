using RadialOpf.Core;
using RadialOpf.Grains.Studies;
using RadialOpf.Storage.Blobs;
using RadialOpf.Studies.Planning;
using RadialOpf.Studies.Results;

namespace RadialOpf.Server.Local;

/// <summary>Runs a study file on this machine, into a result folder, reusing whatever work that folder holds.</summary>
internal static class LocalRun
{
    // A short study should end promptly, while in a long one each poll takes a core from the compute threads.
    private const double PollShareOfElapsed = 0.05, ShortestPollSeconds = 0.03, LongestPollSeconds = 0.25;

    public static async Task<(RunProgress Progress, ResultFolder Results)> RunAsync(
        StudyResolver resolver, string studyPath, string outPath, int threads, Action<RunProgress> onProgress,
        Action<string> warn, CancellationToken cancellation)
    {
        using FileStream claim = await ClaimAsync(outPath, StudyTables.NamesFor(resolver.Study.Analyses));
        FolderBlobStore store = ResultFolder.StoreIn(outPath);

        // The silo takes about a second to start, which reading the feeders hides.
        Task<EmbeddedSilo> starting = Task.Run(() => EmbeddedSilo.StartAsync(store, threads), CancellationToken.None);
        try
        {
            var library = new FeederLibrary(store);
            resolver.Known = new ReadFeeders(store);
            StudyRequest request = await resolver.ResolveAsync(library.AddAsync, threads, cancellation);
            StudyPlan plan = await InputException.InFileAsync(
                studyPath, () => StudyPlan.CreateAsync(request, library, cancellation: cancellation));
            // A run that was killed may have left tables here, which nothing has checked.
            string published = StudyPlan.FolderOf(plan.Id);
            await store.DeleteFolderAsync(published, cancellation);
            await plan.SaveAsync(store, cancellation);
            StudyStatus status = await FollowAsync(
                (await starting).Grains.GetGrain<IStudyGrain>(plan.Id), onProgress, cancellation);
            if (status.Phase == StudyPhase.Failed)
                throw new BlobStoreException($"The study stopped. {status.Error} Run the same command again to carry on.");
            ResultFolder results = await new FolderPublisher(outPath, warn).PublishAsync(
                file => store.OpenAsync($"{published}/{file}"), CancellationToken.None);
            await store.DeleteFolderAsync(published, CancellationToken.None);
            return (ProgressOf(status), results);
        }
        finally
        {
            await (await starting).DisposeAsync();
        }
    }

    private static RunProgress ProgressOf(StudyStatus status) =>
        new(status.Slices, status.SlicesDone, status.SlicesComputed, status.ScenariosDone, status.Failed, status.SecondsLeft);

    private static async Task<StudyStatus> FollowAsync(
        IStudyGrain study, Action<RunProgress> onProgress, CancellationToken cancellation)
    {
        TimeProvider time = TimeProvider.System;
        long started = time.GetTimestamp();
        for (StudyStatus status = await study.StartAsync(); ; status = await study.GetStatusAsync())
        {
            onProgress(ProgressOf(status));
            if (status.Phase != StudyPhase.Running)
                return status;
            double seconds = Math.Clamp(
                PollShareOfElapsed * time.GetElapsedTime(started).TotalSeconds, ShortestPollSeconds, LongestPollSeconds);
            await Task.Delay(TimeSpan.FromSeconds(seconds), time, CancellationToken.None);
            if (!cancellation.IsCancellationRequested)
                continue;
            await study.CancelAsync();
            cancellation.ThrowIfCancellationRequested();
        }
    }

    /// <summary>Locks a result folder, once it is known to have room for these tables.</summary>
    public static async Task<FileStream> ClaimAsync(string outPath, IEnumerable<string> tables)
    {
        (await FolderContents.ReadAsync(outPath)).RequireRoomFor(tables);
        return FolderLock.Take(
            Path.Combine(outPath, ResultFolder.StoreName),
            cause => new InputException(
                $"Results cannot be written here: {cause} If another run is using the folder, wait for it; or give " +
                "another --out.",
                file: outPath));
    }
}

/// <summary>How far a local run has got.</summary>
internal sealed record RunProgress(
    long Slices, long SlicesDone, long SlicesComputed, long ScenariosDone, int Failed, double? SecondsLeft);
