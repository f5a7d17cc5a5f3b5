using System.Net;
using Microsoft.Playwright;
using RadialOpf.Cli.Remote;
using RadialOpf.Client;
using RadialOpf.Server.Startup;
using RadialOpf.Server.Web.Serving;
using RadialOpf.Storage.Tables;
using RadialOpf.Studies.Results;
using RadialOpf.Testing;

namespace RadialOpf.App.Tests.Setup;

[CollectionDefinition(nameof(AppFixture))]
public sealed class AppFixtureUsers : ICollectionFixture<AppFixture>;

/// <summary>
/// The sample study, run locally and shown by <c>view</c>; the same on a server with tokens; and a browser on demand.
/// </summary>
public sealed class AppFixture : IAsyncLifetime, IDisposable
{
    public const string Token = "full-token-for-the-tests", ReadToken = "read-token-for-the-tests";
    private readonly TempFolder folder = new();
    private Task<Town>? town;
    private IPlaywright? playwright;
    private IBrowser? browser;
    private Viewer viewer = null!;
    private RadialOpfServer server = null!;

    /// <summary>A name that SQL and DuckDB's patterns would both misread.</summary>
    public string Out => folder.PathOf("it's run[1]/a=b");

    public CommandResult Run { get; private set; } = null!;

    public string Study => Results.Manifest.Study;

    public Uri ViewUrl => viewer.Address;

    public Uri ServerUrl => server.Address;

    public RadialOpfClient Client { get; private set; } = null!;

    internal ResultFolder Results { get; private set; } = null!;

    /// <summary>A client that keeps no cookies and follows no redirects.</summary>
    public static HttpClient Http(Uri address) =>
        new(new SocketsHttpHandler
        {
            AllowAutoRedirect = false,
            UseCookies = false,
            UseProxy = false,
            AutomaticDecompression = DecompressionMethods.None,
        })
        {
            BaseAddress = address,
        };

    public async Task InitializeAsync()
    {
        string study = SampleStudy.WriteTo(folder);
        Task<RadialOpfServer> starting = RadialOpfServer.StartAsync(
            new ServerSettings
            {
                Storage = folder.PathOf("storage"),
                Urls = "http://127.0.0.1:0",
                Token = Token,
                ReadToken = ReadToken,
            });
        Run = await Commands.RunAsync("run", study, "--out", Out, "--json");
        Assert.True(Run.ExitCode == 1, Run.Error);
        Results = await ResultFolder.OpenAsync(Out);
        viewer = await Viewer.StartAsync(Out, port: 0);
        server = await starting;
        Client = new RadialOpfClient(ServerUrl, Token);
        await Client.WaitAsync(
            (await RemoteStudy.SubmitAsync(Client, study, CancellationToken.None)).Study);
    }

    public async Task DisposeAsync()
    {
        await (browser?.CloseAsync() ?? Task.CompletedTask);
        await viewer.DisposeAsync();
        if (town is { IsCompletedSuccessfully: true })
            await (await town).Viewer.DisposeAsync();
        await server.DisposeAsync();
    }

    public void Dispose()
    {
        playwright?.Dispose();
        Client.Dispose();
        folder.Dispose();
    }

    /// <summary>Starts a study that takes hours. The caller cancels it.</summary>
    public async Task<string> StartEndlessStudyAsync(string name)
    {
        string path = folder.Write(
            $"{name}.yaml",
            "version: 1\nfeeders: [{synthetic: {buses: 2000}}]\nanalyses: [{kind: monte-carlo, samples: 1000000000}]");
        return (await RemoteStudy.SubmitAsync(Client, path, CancellationToken.None)).Study;
    }

    /// <summary>Rows as the Parquet library reads them, which shares no code with DuckDB or the pages.</summary>
    internal Task<IReadOnlyList<(string Feeder, TRow Row)>> RowsAsync<TRow>(ResultTable<TRow> table, string analysis)
        where TRow : class =>
        new AnalysisResults(Results, analysis).ReadAsync(table);

    /// <summary>The example town, which is studied when a test first asks for it.</summary>
    internal Task<Town> TownAsync() => town ??= Town.StudyAsync(folder.PathOf("town"));

    internal async Task<Tab> OpenTabAsync(bool script = true)
    {
        playwright ??= await Playwright.CreateAsync();
        browser ??= await playwright.Chromium.LaunchAsync(new() { ExecutablePath = Chromium.Path, Args = Chromium.Offline });
        return await Tab.OpenAsync(browser, script);
    }
}
