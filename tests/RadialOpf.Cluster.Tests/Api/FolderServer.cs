using System.Net;
using System.Text;
using System.Text.Json;
using RadialOpf.Client;
using RadialOpf.Server.Api;
using RadialOpf.Server.Startup;
using RadialOpf.Testing;

namespace RadialOpf.Cluster.Tests.Api;

/// <summary>A one-thread server on a folder, inside this process, with small limits and no token.</summary>
public class FolderServer : IAsyncLifetime, IDisposable
{
    public const string SmallStudy = """
        feeders: [builtin:sce47, {path: builtin:sce56, name: "../x <b>", tags: {substation: "=1+1"}}]
        analyses: [{kind: c1-margin}, {kind: monte-carlo, samples: 500, load: {uniform: [0.5, 1.5]}}]
        """;

    public const string OvernightStudy = """
        feeders: [builtin:sce47]
        analyses: [{kind: monte-carlo, samples: 1e9, load: {uniform: [0, 1]}}]
        """;

    private readonly HttpClient http = new(new SocketsHttpHandler { UseProxy = false, AllowAutoRedirect = false });
    private int studies;

    public TempFolder Folder { get; } = new();

    public RadialOpfClient Client { get; private set; } = null!;

    public string Url => Server.Address.GetLeftPart(UriPartial.Authority);

    internal RadialOpfServer Server { get; private set; } = null!;

    protected virtual string? Token => null;

    protected virtual string? ReadToken => null;

    public async Task InitializeAsync()
    {
        Server = await RadialOpfServer.StartAsync(new ServerSettings
        {
            Storage = Folder.PathOf("data"),
            Urls = "http://127.0.0.1:0",
            Threads = 1,
            Token = Token,
            ReadToken = ReadToken,
            Limits = new ApiLimits { UploadMegabytes = 1, Scenarios = 2_000_000_000, Studies = 2 },
        });
        Client = new RadialOpfClient(Server.Address, Token);
    }

    public async Task DisposeAsync()
    {
        Client.Dispose();
        await Server.DisposeAsync();
    }

    public void Dispose()
    {
        http.Dispose();
        Folder.Dispose();
        GC.SuppressFinalize(this);
    }

    /// <summary>Writes a study with a seed of its own, so that it shares no work with another.</summary>
    public string WriteStudy(string yaml) => Folder.Write($"study-{++studies}.yaml", $"seed: {studies}\n{yaml}");

    public Task<CommandResult> RunAsync(params string[] arguments) => Commands.RunAsync([.. arguments, "--server", Url]);

    /// <summary>Sends a request without the client, and returns the status with the body.</summary>
    public async Task<Answer> SendAsync(
        string method, string path, string? body = null, params (string Name, string Value)[] headers)
    {
        using var request = new HttpRequestMessage(new HttpMethod(method), Url + path);
        request.Content = body is null ? null : new StringContent(body, Encoding.UTF8, "application/x-www-form-urlencoded");
        foreach (var (name, value) in headers)
            request.Headers.TryAddWithoutValidation(name, value);
        using HttpResponseMessage response = await http.SendAsync(request);
        return new Answer(
            response.StatusCode, response.Content.Headers.ContentType?.MediaType, await response.Content.ReadAsStringAsync());
    }
}

public sealed record Answer(HttpStatusCode Status, string? Type, string Body)
{
    public JsonElement Json => JsonElement.Parse(Body);

    public void AssertProblem(HttpStatusCode status, string words)
    {
        Assert.Equal((status, "application/problem+json"), (Status, Type));
        Assert.Contains(words, Json.GetProperty("detail").GetString(), StringComparison.Ordinal);
    }
}
