using System.Collections.Concurrent;
using Orleans.TestingHost;
using RadialOpf.Grains.Silo;
using RadialOpf.Storage.Blobs;
using RadialOpf.Testing;

namespace RadialOpf.Cluster.Tests.Grid;

/// <summary>Two one-thread silos in this process, over one folder, with a record of which silo ran which grain call.</summary>
public sealed class TwoSilos : IAsyncLifetime, IDisposable
{
    private readonly InProcessTestCluster cluster;

    public TwoSilos()
    {
        Store = new FolderBlobStore(Folder.PathOf("store"));
        var builder = new InProcessTestClusterBuilder(initialSilosCount: 2);
        builder.Options.ConfigureFileLogging = false;
        builder.ConfigureSilo((options, silo) => silo.AddMemoryGrainStorageAsDefault()
            .AddGrid(Store, new GridOptions { Threads = 1 })
            .AddIncomingGrainCallFilter(call =>
            {
                Calls.Enqueue(
                    (options.SiloName, call.InterfaceMethod.DeclaringType!.Name, call.MethodName, $"{call.TargetId.Key}"));
                return call.Invoke();
            }));
        builder.ConfigureClient(client => client.Services.AddGridSerialization());
        cluster = builder.Build();
    }

    public TempFolder Folder { get; } = new();

    public ConcurrentQueue<(string Silo, string Interface, string Method, string Key)> Calls { get; } = new();

    public IGrainFactory Grains => cluster.Client;

    internal IBlobStore Store { get; }

    public Task InitializeAsync() => cluster.DeployAsync();

    public async Task DisposeAsync() => await cluster.DisposeAsync();

    public void Dispose() => Folder.Dispose();
}
