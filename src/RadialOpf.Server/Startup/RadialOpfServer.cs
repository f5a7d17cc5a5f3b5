using System.Net;
using System.Net.Sockets;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using RadialOpf.Core;
using RadialOpf.Server.Api;
using RadialOpf.Server.Local;
using RadialOpf.Server.Results;
using RadialOpf.Server.Web.Serving;
using RadialOpf.Storage.Blobs;
using RadialOpf.Studies.Execution;
using RadialOpf.Studies.Planning;

namespace RadialOpf.Server.Startup;

/// <summary>A running node. A silo listens for HTTP only once it has joined its cluster. Disposing of it drains it.</summary>
internal sealed partial class RadialOpfServer : IAsyncDisposable
{
    private readonly WebApplication app;
    private readonly ServerSettings settings;
    private readonly FileStream? folderLock;
    private readonly ILogger logger;

    private RadialOpfServer(WebApplication app, ServerSettings settings, FileStream? folderLock)
    {
        (this.app, this.settings, this.folderLock) = (app, settings, folderLock);
        logger = app.Services.GetRequiredService<ILogger<RadialOpfServer>>();
    }

    public Uri Address => new(app.Urls.First());

    public IServiceProvider Services => app.Services;

    private NodeFate Fate => Services.GetRequiredService<NodeFate>();

    public static async Task<RadialOpfServer> StartAsync(ServerSettings settings, CancellationToken cancellation = default)
    {
        settings.Validate();
        RequireFreeSiloPorts(settings);
        FileStream? folderLock = settings.UsesAzure ? null : LockFolder(settings.Storage);
        WebApplication? app = null;
        try
        {
            app = await BuildAsync(settings, cancellation);
            var server = new RadialOpfServer(app, settings, folderLock);
            LogJoining(server.logger, settings.Cluster, settings.Role, Hashes.Engine);
            await app.StartAsync(cancellation).WaitAsync(cancellation);
            LogListening(server.logger, server.Address);
            return server;
        }
        catch (Exception error)
        {
            await using (folderLock)
            {
                if (app is not null)
                    await new NodeShutdown(app, settings, app.Logger).CloseAsync(NodeShutdown.Shortest);
            }
            if (error is IOException or SocketException)
            {
                throw new InputException(
                    $"The server cannot listen: {error.Message.TrimEnd('.')}. Give another address or port in --urls.");
            }
            throw;
        }
    }

    /// <summary>Waits until the node must stop of its own accord. Null if it is asked to stop first.</summary>
    public async Task<NodeEnd?> RunAsync(CancellationToken cancellation)
    {
        // The host stops by itself after a failure of a background service.
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancellation, app.Lifetime.ApplicationStopping);
        await ((Task)Fate.End.WaitAsync(either.Token)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return cancellation.IsCancellationRequested ? null : Fate.End.IsCompleted ? await Fate.End : NodeEnd.Fatal;
    }

    public async ValueTask DisposeAsync()
    {
        await using (folderLock)
            await new NodeShutdown(app, settings, logger).DrainAndCloseAsync();
    }

    private static void AddFrontEnd(IServiceCollection services, ServerSettings settings)
    {
        services.AddApi().AddSingleton(settings.Limits).AddSingleton<StudyService>();
        services.AddWebApp(settings.Tiles).AddSingleton<IStudySource, StoredStudies>();
    }

    private static void MapFrontEnd(WebApplication app)
    {
        RouteGroupBuilder api = app.MapApi();
        api.MapStudies();
        api.MapWhatIf();
        api.MapQueries();
        app.MapWebApp().MapClusterPages();
    }

    private static async Task<WebApplication> BuildAsync(ServerSettings settings, CancellationToken cancellation)
    {
        // An empty builder reads no settings file or variable, so it listens only where the settings were checked.
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(
            new WebApplicationOptions { ContentRootPath = AppContext.BaseDirectory });
        builder.WebHost.UseUrls(settings.UrlList).UseKestrelCore().ConfigureKestrel(kestrel =>
        {
            kestrel.AddServerHeader = false;
            kestrel.Limits.MaxRequestBodySize = settings.Limits.UploadBytes;
        });
        builder.Services.AddRouting().AddAccess(new Tokens(settings.Token, settings.ReadToken))
            .AddSingleton<IHostLifetime, CallersLifetime>()
            .Configure<HostOptions>(host => host.ShutdownTimeout = NodeShutdown.Longest);
        builder.AddObservability(settings.Logs);
        Func<CancellationToken, Task<bool>> isSameStorageAsync = await AddClusterAsync(builder, settings, cancellation);
        string[] ownFolders = settings.UsesAzure ? [Path.GetTempPath()] : [Path.GetTempPath(), settings.Storage];
        builder.Services.AddSingleton<NodeFate>()
            .AddSingleton<IFatalErrorHandler>(services => services.GetRequiredService<NodeFate>())
            .AddHostedService(services => ActivatorUtilities.CreateInstance<StorageWatch>(services, isSameStorageAsync))
            .AddSingleton(services => new Readiness(
                ownFolders, services.GetRequiredService<TimeProvider>(), services.GetService<ClusterConnection>()));
        if (settings.Role != ServerRole.Worker)
            AddFrontEnd(builder.Services, settings);

        WebApplication app = builder.Build();
        app.UseProblems();
        app.UseAuthentication().UseAuthorization();
        app.UseWaitingForWorker();
        app.MapObservability();
        if (settings.Role != ServerRole.Worker)
            MapFrontEnd(app);
        return app;
    }

    /// <summary>Returns what tells whether the storage is still the one that the node starts on.</summary>
    private static async Task<Func<CancellationToken, Task<bool>>> AddClusterAsync(
        WebApplicationBuilder builder, ServerSettings settings, CancellationToken cancellation)
    {
        if (!settings.UsesAzure)
        {
            builder.AddFolderSilo(
                settings, new FolderBlobStore(settings.Storage) { IsPrecious = name => !StoredWork.Holds(name) });
            return _ => Task.FromResult(FolderLock.IsIn(settings.Storage));
        }
        AzureAccount account = AzureAccount.Of(settings);
        var store = new AzureBlobStore(account.Blobs.GetBlobContainerClient(settings.Cluster));
        await store.PrepareAsync(cancellation);
        if (settings.Role == ServerRole.Api)
            builder.AddAzureClient(settings, store, account);
        else
            builder.AddAzureSilo(settings, store, account);
        ClusterMark mark = await ClusterMark.ReadOrMakeAsync(account, settings.Cluster, cancellation);
        return token => mark.IsThereAsync(isSilo: settings.Role != ServerRole.Api, token);
    }

    private static FileStream LockFolder(string folder) => FolderLock.Take(folder, cause => new InputException(
        $"The server cannot keep its data here: {cause} A folder serves one server at a time; give another --storage.",
        file: folder));

    // Orleans would report a taken port with several stack traces, after writing this silo into the cluster's table.
    private static void RequireFreeSiloPorts(ServerSettings settings)
    {
        int?[] ports = settings.Role == ServerRole.Api ? []
            : settings.UsesAzure ? [settings.SiloPort ?? ServerSettings.DefaultSiloPort, settings.GatewayPort]
            : [settings.SiloPort];
        foreach (int port in ports.OfType<int>())
        {
            try
            {
                using var listener = new TcpListener(IPAddress.Parse(settings.SiloAddress), port);
                listener.Start();
            }
            catch (SocketException error)
            {
                throw new InputException(
                    $"The silo cannot listen on {settings.SiloAddress}:{port}: {error.Message}. Check --silo-address, " +
                    "--silo-port and --gateway-port.");
            }
        }
    }

    [LoggerMessage(LogLevel.Information, "Joining cluster {Cluster} with role {Role} and engine {Engine}")]
    private static partial void LogJoining(ILogger logger, string cluster, ServerRole role, string engine);

    [LoggerMessage(LogLevel.Information, "Listening on {Url}")]
    private static partial void LogListening(ILogger logger, Uri url);
}
