using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using RadialOpf.Core;
using RadialOpf.Grains.Silo;
using RadialOpf.Server.Api;
using RadialOpf.Server.Local;
using RadialOpf.Server.Results;
using RadialOpf.Server.Web.Maps;

namespace RadialOpf.Server.Web.Serving;

/// <summary>The app over one result folder. It listens on loopback only, starts no silo, and changes nothing.</summary>
internal sealed class Viewer : IAsyncDisposable
{
    private readonly WebApplication app;

    private Viewer(WebApplication app) => this.app = app;

    public Uri Address => new(app.Urls.First());

    /// <param name="folder">A result folder.</param>
    /// <param name="port">0 takes any free one.</param>
    /// <param name="tiles">The map's background.</param>
    /// <param name="inMiles">Whether distances start in miles.</param>
    public static async Task<Viewer> StartAsync(string folder, int port, MapTiles? tiles = null, bool inMiles = false)
    {
        if (port is < IPEndPoint.MinPort or > IPEndPoint.MaxPort)
            throw new InputException($"--port is {port}. Give 1 to {IPEndPoint.MaxPort}, or leave it out.");

        // An empty builder reads no settings file or variable, so nothing can move it off loopback.
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(
            new WebApplicationOptions { ContentRootPath = AppContext.BaseDirectory });
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, port));
        builder.Logging.AddConsole(console => console.LogToStandardErrorThreshold = LogLevel.Trace)
            .AddFilter((category, _) => category == typeof(PageGuard).FullName);
        builder.Services.AddRouting().AddWebApp(tiles ?? MapTiles.None)
            .AddSingleton(new Tokens(null, null)).AddSingleton(TimeProvider.System)
            // No study runs beside it, so questions may have every core.
            .AddSingleton(_ => new ReaderShare(4 * Environment.ProcessorCount, TimeProvider.System))
            .AddSingleton<IHostLifetime, CallersLifetime>()
            .AddSingleton<IStudySource>(_ => new LocalStudy(folder));
        WebApplication app = builder.Build();
        app.MapWebApp().MapGet("/", async (IStudySource source) =>
            TypedResults.LocalRedirect(Web.Address.OfStudy((await ((LocalStudy)source).OpenAsync()).Manifest.Study)
                .With(Views.StudyView.DistanceKey, inMiles ? Views.StudyView.Miles : null).ToString()));
        try
        {
            await app.StartAsync();
            return new Viewer(app);
        }
        catch (Exception error) when (error is IOException or System.Net.Sockets.SocketException)
        {
            await app.DisposeAsync();
            throw new InputException(
                $"Port {port} cannot be used: {error.Message.TrimEnd('.')}. Give another --port, or leave it out.");
        }
    }

    public async ValueTask DisposeAsync()
    {
        await app.StopAsync();
        await app.DisposeAsync();
    }
}
