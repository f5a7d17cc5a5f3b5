using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace RadialOpf.Server.Startup;

/// <summary>
/// Connects a front end to its cluster in the background. Orleans would hold up the whole host until a worker appears, and
/// the node could not even say that it is alive but not ready.
/// </summary>
internal sealed class ClusterConnection(IClusterClient client) : BackgroundService
{
    public bool IsMade => ExecuteTask is { IsCompletedSuccessfully: true };

    private IHostedService Client => (IHostedService)client;

    /// <summary>Calls <paramref name="addClient"/>, and takes over the starting of the client that it adds.</summary>
    public static void Add(IServiceCollection services, Action addClient)
    {
        int before = services.Count;
        addClient();
        services.Remove(services.Skip(before).Single(service => service.ServiceType == typeof(IHostedService)));
        services.AddSingleton<ClusterConnection>().AddHostedService(provider => provider.GetRequiredService<ClusterConnection>());
    }

    public override async Task StopAsync(CancellationToken cancellationToken)
    {
        await base.StopAsync(cancellationToken);
        if (IsMade)
            await Client.StopAsync(cancellationToken);
    }

    protected override Task ExecuteAsync(CancellationToken stoppingToken) => Client.StartAsync(stoppingToken);
}
