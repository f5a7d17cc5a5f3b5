using RadialOpf.Core;
using RadialOpf.Storage.Blobs;
using RadialOpf.Storage.Tables;
using RadialOpf.Studies.Analyses;
using RadialOpf.Studies.Planning;

namespace RadialOpf.Studies.Execution;

/// <summary>
/// Computes and merges one job through blob storage. Every step looks for its result first, and makes again whatever is
/// missing or damaged, so any step may run twice, or anywhere.
/// <code>
/// work/KEY/units/N   one slice's output, until the job is merged
/// work/KEY/page-N    the merged rows, in pages of bounded size
/// work/KEY/merged    the last page, and the number of pages before it; written last
/// </code>
/// </summary>
internal sealed class JobRunner(
    Job job, long seed, IBlobStore store, IWorkHost host, MemoryGate memory, CancellationToken cancellation)
{
    private const int RowsPerPage = 100_000;
    private readonly string folder = StoredWork.FolderOf(job.Key);
    private int slicesComputed;

    public int SlicesComputed => slicesComputed;

    private string MergedName => $"{folder}/merged";

    public Task<bool> IsMergedAsync() => store.ExistsAsync(MergedName, cancellation);

    public async Task<SliceOutput> RunSliceAsync(int slice)
    {
        string name = $"{folder}/units/{slice}";
        if (await store.ReadSealedAsync(name, cancellation) is { } stored)
            return SliceOutput.FromBytes(stored);
        SliceOutput output = await ComputeAsync(slice);
        await store.WriteSealedAsync(name, output.ToBytes(), cancellation);
        return output;
    }

    /// <summary>Returns the last page, whose state is the number of pages before it.</summary>
    public async Task<SliceOutput> MergeAsync() =>
        await store.ReadSealedAsync(MergedName, cancellation) is { } merged
            ? SliceOutput.FromBytes(merged)
            : await MergeAgainAsync();

    /// <summary>The job's rows in their fixed order, given what <see cref="MergeAsync"/> returned.</summary>
    public async IAsyncEnumerable<TableChunk> ReadRowsAsync(SliceOutput lastPage)
    {
        for (int page = 0; page < BitConverter.ToInt32(lastPage.State); page++)
        {
            byte[]? stored = await store.ReadSealedAsync(PageName(page), cancellation);
            if (stored is null)
            {
                await MergeAgainAsync();
                stored = await store.ReadSealedAsync(PageName(page), cancellation)
                    ?? throw new BlobStoreException($"Blob {PageName(page)} was written, but does not read back.");
            }
            foreach (TableChunk chunk in SliceOutput.FromBytes(stored).Rows)
                yield return chunk;
        }
        foreach (TableChunk chunk in lastPage.Rows)
            yield return chunk;
    }

    private string PageName(int page) => $"{folder}/page-{page}";

    private async Task<SliceOutput> MergeAgainAsync()
    {
        Analysis settings = job.Analysis.Settings;
        Task<T> RunAsync<T>(bool computes, Func<T> work) =>
            computes ? host.ComputeAsync(work, cancellation) : Task.FromResult(work());
        ISliceMerger? merger = await WithFeederAsync(
            context => RunAsync(settings.ComputesToMerge(job.Feeder.Facts!), () => settings.CreateMerger(context)));
        var page = new List<TableChunk>();
        int pages = 0;
        // A lone slice needs no blob of its own: the merged one follows at once.
        await foreach (SliceOutput output in Enumerable.Range(0, job.Size.Slices).SelectAhead<int, SliceOutput>(
            job.Size.Slices == 1 ? ComputeAsync : RunSliceAsync))
        {
            await RunAsync(merger?.Computes(output) ?? false, () =>
            {
                merger?.Add(output);
                return output;
            });
            page.AddRange(output.Rows);
            if (page.Sum(chunk => chunk.Rows) < RowsPerPage)
                continue;
            await store.WriteSealedAsync(PageName(pages++), new SliceOutput(page, []).ToBytes(), cancellation);
            page.Clear();
        }
        var lastPage = new SliceOutput([.. page, .. merger?.Finish() ?? []], BitConverter.GetBytes(pages));
        await store.WriteSealedAsync(MergedName, lastPage.ToBytes(), cancellation);
        if (job.Size.Slices > 1)
            await store.DeleteFolderAsync($"{folder}/units", cancellation);
        return lastPage;
    }

    private async Task<SliceOutput> ComputeAsync(int slice)
    {
        // Inputs that are missing are made again, which takes memory of its own, so that comes before this job takes any.
        var inputs = new List<SliceOutput>();
        foreach (Job input in job.Inputs)
            inputs.Add(await ReadInputAsync(input));
        SliceOutput output = await WithFeederAsync(async context =>
        {
            var members = new List<NamedFeeder>();
            foreach (PlannedFeeder member in job.Members)
                members.Add(new(member.Name, await host.GetFeederAsync(member.Hash!)));
            context = context with { Inputs = inputs, Members = members };
            return await host.ComputeAsync(() => job.Analysis.Settings.Run(context, slice), cancellation);
        });
        Interlocked.Increment(ref slicesComputed);
        return output;
    }

    private async Task<SliceOutput> ReadInputAsync(Job input)
    {
        var runner = new JobRunner(input, seed, store, host, memory, cancellation);
        try
        {
            return new SliceOutput([.. await runner.ReadRowsAsync(await runner.MergeAsync()).ToListAsync(cancellation)]);
        }
        catch (InputException error) when (input.Feeder.Name != job.Feeder.Name || input.Members.Count > 1)
        {
            throw new InputException($"Its substation cannot be judged. {error.Message}");
        }
    }

    private Task<T> WithFeederAsync<T>(Func<JobContext, Task<T>> work) => memory.RunAsync(
        $"This analysis of {job.Feeder.Facts!.Buses:N0} buses", job.Analysis.Settings.MemoryBytes(job.Feeder.Facts),
        async () => await work(await ContextAsync()), cancellation);

    // A compute thread is not the thread pool's, so it may block on the screen.
    private async Task<JobContext> ContextAsync() => new(
        await host.GetFeederAsync(job.Feeder.Hash!), job.Feeder.Name, seed,
        query => host.ScreenAsync(job.Feeder.Hash!, query).GetAwaiter().GetResult(), cancellation);
}
