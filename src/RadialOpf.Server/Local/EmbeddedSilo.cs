using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using RadialOpf.Grains.Silo;
using RadialOpf.Storage.Blobs;

namespace RadialOpf.Server.Local;

/// <summary>A cluster of one inside this process. Its grain state is in memory: the blobs alone let a study carry on.</summary>
internal sealed class EmbeddedSilo : IAsyncDisposable
{
    private readonly IHost host;

    private EmbeddedSilo(IHost host) => this.host = host;

    public IGrainFactory Grains => host.Services.GetRequiredService<IGrainFactory>();

    public static async Task<EmbeddedSilo> StartAsync(IBlobStore store, int threads)
    {
        HostApplicationBuilder builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Services.AddSingleton<IHostLifetime, CallersLifetime>();
        // A full disk does not mend itself the way a network does.
        var options = new GridOptions { Threads = threads, StoragePatience = TimeSpan.FromSeconds(3) };
        builder.UseOrleans(silo => silo.UseLocalhostClustering(FreeLoopbackPort(), gatewayPort: 0)
            .AddMemoryGrainStorageAsDefault()
            .AddGrid(store, options));
        IHost host = builder.Build();
        await host.StartAsync();
        return new EmbeddedSilo(host);
    }

    public static int FreeLoopbackPort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }

    public async ValueTask DisposeAsync()
    {
        await host.StopAsync();
        host.Dispose();
    }
}
