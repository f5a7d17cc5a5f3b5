using System.Net;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Orleans.Configuration;
using Orleans.Providers;
using Orleans.Runtime.Hosting;
using RadialOpf.Grains.Catalog;
using RadialOpf.Grains.Silo;
using RadialOpf.Grains.State;
using RadialOpf.Server.Local;
using RadialOpf.Storage.Blobs;
using RadialOpf.Studies.Execution;
using RadialOpf.Studies.Planning;

namespace RadialOpf.Server.Startup;

/// <summary>Makes a host a silo on a folder, a silo on Azure Storage, or a client of such silos.</summary>
internal static class ClusterSetup
{
    public static void AddFolderSilo(this IHostApplicationBuilder host, ServerSettings settings, IBlobStore store) =>
        host.AddSilo(settings, store, silo => silo
            .UseLocalhostClustering(settings.SiloPort ?? EmbeddedSilo.FreeLoopbackPort(), gatewayPort: 0)
            .UseInMemoryReminderService()
            .Services.AddGrainStorage(
                ProviderConstants.DEFAULT_STORAGE_PROVIDER_NAME,
                (services, _) => ActivatorUtilities.CreateInstance<FolderGrainStorage>(services)));

    public static void AddAzureSilo(
        this IHostApplicationBuilder host, ServerSettings settings, IBlobStore store, AzureAccount account) =>
        host.AddSilo(settings, store, silo => silo
            .Configure<ClusterOptions>(cluster => Name(cluster, settings))
            .ConfigureEndpoints(
                IPAddress.Parse(settings.SiloAddress), settings.SiloPort ?? ServerSettings.DefaultSiloPort, settings.GatewayPort)
            .Configure<ClusterMembershipOptions>(membership => SetTimings(membership, settings))
            .UseAzureStorageClustering(table => table.TableServiceClient = account.Tables)
            .UseAzureTableReminderService(table => table.TableServiceClient = account.Tables)
            .AddAzureBlobGrainStorageAsDefault(state =>
            {
                state.BlobServiceClient = account.Blobs;
                state.ContainerName = settings.Cluster;
            }));

    public static void AddAzureClient(
        this IHostApplicationBuilder host, ServerSettings settings, IBlobStore store, AzureAccount account)
    {
        host.Services.AddGridSerialization().AddSingleton(store).AddSingleton<FeederLibrary>()
            .AddSingleton(_ => new MemoryGate())
            .AddSingleton(services => new ReaderShare(settings.Threads, services.GetRequiredService<TimeProvider>()));
        ClusterConnection.Add(host.Services, () => host.UseOrleansClient(client => client
            .Configure<ClusterOptions>(cluster => Name(cluster, settings))
            .Configure<GatewayOptions>(gateways => gateways.GatewayListRefreshPeriod = TimeSpan.FromSeconds(5))
            .UseAzureStorageClustering(table => table.TableServiceClient = account.Tables)
            // The front end may well start before any worker.
            .UseConnectionRetryFilter(async (_, cancellation) =>
            {
                await Task.Delay(TimeSpan.FromSeconds(1), TimeProvider.System, cancellation);
                return true;
            })));
    }

    private static void AddSilo(
        this IHostApplicationBuilder host, ServerSettings settings, IBlobStore store, Action<ISiloBuilder> addStorage)
    {
        host.UseOrleans(silo => addStorage(silo.AddGrid(store, new GridOptions { Threads = settings.Threads })));
        host.Services.AddHostedService<StudyWaker>();
    }

    private static void Name(ClusterOptions cluster, ServerSettings settings) =>
        cluster.ClusterId = cluster.ServiceId = settings.Cluster;

    private static void SetTimings(ClusterMembershipOptions membership, ServerSettings settings)
    {
        var probe = TimeSpan.FromSeconds(settings.ProbeSeconds);
        // Orleans would halve the timeout for a silo that has answered quickly, which is every silo before it gets busy.
        membership.ProbeTimeout = membership.MinProbeTimeout = probe;
        membership.TableRefreshTimeout = 2 * probe;
        // After a crash of the whole cluster, new silos wait for the old ones until three of these heartbeats are missed.
        membership.IAmAliveTablePublishTimeout = 2 * probe;
        membership.DefunctSiloExpiration = TimeSpan.FromHours(1);
    }
}
