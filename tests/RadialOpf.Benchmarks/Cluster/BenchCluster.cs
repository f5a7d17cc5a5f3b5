using System.Diagnostics;
using Azure.Storage.Blobs;
using RadialOpf.Cli.Remote;
using RadialOpf.Client;
using RadialOpf.Storage.Blobs;
using RadialOpf.Testing;
using RadialOpf.Testing.Cluster;

namespace RadialOpf.Benchmarks.Cluster;

/// <summary>One-thread silos in processes of their own, on Azurite, or one of them on a folder.</summary>
internal sealed class BenchCluster(Azurite? azurite) : IDisposable
{
    private const string Name = "benchmark";
    private readonly TempFolder folder = new();
    private readonly List<ServerProcess> silos = [];

    public IReadOnlyList<ServerProcess> Silos => silos;

    public RadialOpfClient Client => silos[0].Client;

    public IBlobStore Store => azurite is null
        ? new FolderBlobStore(folder.PathOf(Name))
        : new AzureBlobStore(new BlobContainerClient(azurite.ConnectionString, Name));

    public TimeSpan StorageProcessorTime => azurite?.ProcessorTime ?? TimeSpan.Zero;

    /// <summary>How the silos reach Azurite, if not directly.</summary>
    public string? ConnectionString { get; init; }

    public async Task AddSilosAsync(int count, params string[] options)
    {
        string storage = ConnectionString ?? azurite?.ConnectionString ?? folder.PathOf(Name);
        silos.AddRange(Enumerable.Range(0, count).Select(_ => ServerProcess.Start(storage, Name, "all", options)));
        await Task.WhenAll(silos.Select(silo => silo.UntilReadyAsync()));
    }

    public void Kill(ServerProcess silo)
    {
        silos.Remove(silo);
        silo.Dispose();
    }

    public async Task<string> SubmitAsync(string yaml)
    {
        string path = folder.Write("study.yaml", yaml);
        return (await RemoteStudy.SubmitAsync(Client, path, CancellationToken.None)).Study;
    }

    /// <summary>Runs a study to its end, and checks that every slice was computed.</summary>
    public async Task<StudyInfo> FinishAsync(string study, Action<StudyInfo>? onProgress = null)
    {
        StudyInfo ended = await Client.WaitAsync(study, onProgress);
        return ended.State == StudyState.Complete && ended.UnitsComputed == ended.Units
            ? ended
            : throw new InvalidOperationException($"The study did not compute all its slices: {ended}");
    }

    /// <summary>Waits until the runtime has caught up with its compiling in the background.</summary>
    public Task UntilIdleAsync() => Eventually.HoldsAsync(
        async () =>
        {
            TimeSpan before = Usage().ProcessorTime;
            await Task.Delay(500);
            return Usage().ProcessorTime - before < TimeSpan.FromMilliseconds(50);
        },
        "the silos are idle");

    /// <summary>The silos' resident memory and processor time, summed.</summary>
    public (double Megabytes, TimeSpan ProcessorTime) Usage()
    {
        (double Megabytes, TimeSpan ProcessorTime) sum = default;
        foreach (ServerProcess silo in silos)
        {
            using var process = Process.GetProcessById(silo.Process.Id);
            sum = (sum.Megabytes + (process.WorkingSet64 / 1e6), sum.ProcessorTime + process.TotalProcessorTime);
        }
        return sum;
    }

    public void Dispose()
    {
        silos.ForEach(silo => silo.Dispose());
        azurite?.Dispose();
        folder.Dispose();
    }
}
