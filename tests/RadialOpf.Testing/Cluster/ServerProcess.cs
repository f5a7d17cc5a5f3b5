using System.Globalization;
using System.Net;
using RadialOpf.Client;

namespace RadialOpf.Testing.Cluster;

/// <summary><c>radialopf serve</c> in a process of its own, on loopback, with a token.</summary>
public sealed class ServerProcess : IDisposable
{
    public const string Token = "token-of-the-test";
    private readonly HttpClient http;
    private readonly Func<RadialOpfProcess> launch;

    /// <summary>Starts a node with exactly these arguments and variables.</summary>
    public ServerProcess(
        IEnumerable<string> arguments, IReadOnlyDictionary<string, string> environment, int httpPort, int siloPort)
    {
        launch = () => new RadialOpfProcess(arguments, environment);
        Process = launch();
        SiloAddress = $"127.0.0.1:{siloPort}";
        Url = $"http://127.0.0.1:{httpPort}";
        Client = new RadialOpfClient(new Uri(Url), Token) { Patience = TimeSpan.FromMinutes(3) };
        http = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new Uri(Url) };
        http.DefaultRequestHeaders.Authorization = new("Bearer", Token);
    }

    /// <summary>What a command needs to be let in.</summary>
    public static IReadOnlyDictionary<string, string> Environment { get; } =
        new Dictionary<string, string> { ["RADIALOPF_TOKEN"] = Token };

    public RadialOpfProcess Process { get; private set; }

    public string Url { get; }

    public string SiloAddress { get; }

    public RadialOpfClient Client { get; }

    /// <summary>Starts a node with one compute thread, on free ports.</summary>
    public static ServerProcess Start(string storage, string cluster, string role = "all", params string[] options)
    {
        var (httpPort, siloPort) = (Ports.Next(), Ports.Next());
        return new ServerProcess(
            [
                "serve", "--storage", storage, "--cluster", cluster, "--role", role, "--threads", "1", "--urls",
                $"http://127.0.0.1:{httpPort}",
                "--silo-port", $"{siloPort}", "--gateway-port", $"{Ports.Next()}", .. options,
            ],
            Environment, httpPort, siloPort);
    }

    /// <summary>Kills the node if it still runs, and starts it again on the same ports, as a supervisor would.</summary>
    public void Restart()
    {
        Process.Dispose();
        Process = launch();
    }

    /// <summary>Null while nothing listens.</summary>
    public async Task<HttpStatusCode?> StatusOfAsync(string path)
    {
        try
        {
            using HttpResponseMessage response = await http.GetAsync(new Uri(path, UriKind.Relative));
            return response.StatusCode;
        }
        catch (HttpRequestException)
        {
            return null;
        }
    }

    public Task UntilReadyAsync() =>
        UntilAsync(async () => await StatusOfAsync("/readyz") == HttpStatusCode.OK, $"{Url} is ready");

    /// <summary>Polls gently, and fails at once, with the log, if this node has died.</summary>
    public Task UntilAsync(Func<Task<bool>> condition, string what) => Eventually.HoldsAsync(
        async () =>
        {
            await Task.Delay(100);
            return Process.HasExited
                ? throw new InvalidOperationException($"The node died before {what}.\n{Process.Error}")
                : await condition();
        },
        what);

    /// <summary>A metric's value, by its Prometheus name.</summary>
    public async Task<double> MetricAsync(string name) =>
        (await http.GetStringAsync(new Uri("/metrics", UriKind.Relative))).Split('\n')
        .Where(line => line.StartsWith($"{name}{{", StringComparison.Ordinal))
        .Select(line => double.Parse(line[(line.LastIndexOf('}') + 2)..].Split(' ')[0], CultureInfo.InvariantCulture))
        .Single();

    /// <summary>Runs a command against this node, in another process.</summary>
    public async Task<CommandResult> RunAsync(params string[] arguments)
    {
        using var command = new RadialOpfProcess([.. arguments, "--server", Url], Environment);
        return await command.WaitAsync();
    }

    /// <summary>Sends SIGTERM, and waits for the node to end.</summary>
    public Task<CommandResult> DrainAsync()
    {
        Process.Signal("TERM");
        return Process.WaitAsync();
    }

    public void Dispose()
    {
        Process.Dispose();
        Client.Dispose();
        http.Dispose();
    }
}
