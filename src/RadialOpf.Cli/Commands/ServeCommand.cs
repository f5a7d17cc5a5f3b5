using System.CommandLine;
using RadialOpf.Cli.Output;
using RadialOpf.Cli.Remote;
using RadialOpf.Core;
using RadialOpf.Server.Api;
using RadialOpf.Server.Startup;
using RadialOpf.Server.Web.Maps;

namespace RadialOpf.Cli.Commands;

internal sealed class ServeCommand : CliCommand
{
    private static readonly ApiLimits DefaultLimits = new();
    private readonly Option<string?> storage;
    private readonly Option<bool> workloadIdentity;
    private readonly Option<string> urls, cluster, siloAddress;
    private readonly Option<ServerRole> role;
    private readonly Option<int?> siloPort, threads;
    private readonly Option<int> gatewayPort, drainSeconds, probeSeconds, maxUpload, maxStudies;
    private readonly Option<long> maxScenarios;
    private readonly Option<LogFormat> logs;
    private readonly Func<ParseResult, MapTiles> tiles;

    public ServeCommand(Terminal terminal)
        : base("serve", "Run a node of the cluster, with the HTTP API and the web app.", terminal)
    {
        storage = Text(
            "--storage", "A folder, for one node; or an Azure Storage connection string. [default: RADIALOPF_STORAGE]");
        urls = Defaulted("--urls", ServerSettings.DefaultUrl, "Where to listen. Any address but loopback needs RADIALOPF_TOKEN.");
        role = Choice<ServerRole>("--role", "A worker only computes, and api is only the front end.");
        threads = Declare(new Option<int?>("--threads") { Description = "Compute threads. [default: one per core]" });
        cluster = Defaulted("--cluster", ServerSettings.DefaultCluster, "Names the cluster and its blob container.");
        siloAddress = Defaulted("--silo-address", "127.0.0.1", "The IP address at which other nodes reach this one.");
        siloPort = Declare(new Option<int?>("--silo-port")
        {
            Description = $"The port between silos. [default: {ServerSettings.DefaultSiloPort}; on a folder, any free one]",
        });
        gatewayPort = Defaulted(
            "--gateway-port", ServerSettings.DefaultGatewayPort, "The port for nodes with role api, or 0 for none.");
        workloadIdentity = Flag(
            "--workload-identity", "Sign in with Microsoft Entra Workload ID. --storage is then the account's blob address.");
        drainSeconds = Defaulted(
            "--drain-seconds", ServerSettings.DefaultDrainSeconds, "How long SIGTERM waits for slices in progress.");
        probeSeconds = Defaulted(
            "--probe-seconds", ServerSettings.DefaultProbeSeconds, "A silo that is silent for three times this is voted dead.");
        maxUpload = Defaulted("--max-upload-mb", DefaultLimits.UploadMegabytes, "The largest feeder or study to accept.");
        maxScenarios = Defaulted("--max-scenarios", DefaultLimits.Scenarios, "The most scenarios in one study.");
        maxStudies = Defaulted("--max-studies", DefaultLimits.Studies, "The most unfinished studies at a time.");
        logs = Choice<LogFormat>("--logs", "The log on standard error. auto is text on a terminal, and otherwise json.");
        tiles = TileOptions();
    }

    // The server keeps its own, shorter limits.
    public override TimeSpan? StopTimeout =>
        TimeSpan.FromSeconds(ServerSettings.MaxDrainSeconds) + 2 * NodeShutdown.Longest;

    public override string? AfterStop(ParseResult parsed) => null;

    protected override async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        try
        {
            ServerSettings settings = Read(parsed);
            NodeEnd? end = await ServeAsync(settings, parsed, isFirst: true, cancellation);
            while (end == NodeEnd.StorageReplaced)
                end = await ServeAsync(settings, parsed, isFirst: false, cancellation);
            return end is null ? ExitCode.Done : ExitCode.NoValidAnswer;
        }
        catch (Exception error) when (error is OperationCanceledException or OrleansException
            && cancellation.IsCancellationRequested)
        {
            return ExitCode.Done;
        }
        catch (Exception error) when (
            error is OrleansException or TimeoutException or AggregateException or Azure.RequestFailedException)
        {
            Terminal.Fail($"The node cannot join or leave its cluster: {error.GetBaseException().Message.Split('\n')[0]}");
            return ExitCode.NoValidAnswer;
        }
    }

    private async Task<NodeEnd?> ServeAsync(
        ServerSettings settings, ParseResult parsed, bool isFirst, CancellationToken cancellation)
    {
        await using RadialOpfServer server = await RadialOpfServer.StartAsync(settings, cancellation);
        string url = server.Address.GetLeftPart(UriPartial.Authority);
        if (!WantsJson(parsed))
            Terminal.Line($"RadialOpf is serving at {url}. Ctrl-C stops it.");
        else if (isFirst)
            Terminal.Json(new { Url = url });
        return await server.RunAsync(cancellation);
    }

    private Option<T> Defaulted<T>(string name, T value, string description) =>
        Declare(new Option<T>(name) { Description = description, DefaultValueFactory = _ => value });

    private ServerSettings Read(ParseResult parsed) => new()
    {
        Storage = parsed.GetValue(storage) ?? Variables.Storage ?? throw new InputException(
            "Give --storage or RADIALOPF_STORAGE: a folder for one node, or an Azure Storage connection string for a cluster."),
        WorkloadIdentity = parsed.GetValue(workloadIdentity),
        Role = parsed.GetValue(role),
        Urls = parsed.GetRequiredValue(urls),
        Cluster = parsed.GetRequiredValue(cluster),
        SiloAddress = parsed.GetRequiredValue(siloAddress),
        SiloPort = parsed.GetValue(siloPort),
        GatewayPort = parsed.GetValue(gatewayPort),
        Threads = parsed.GetValue(threads) ?? Environment.ProcessorCount,
        DrainSeconds = parsed.GetValue(drainSeconds),
        ProbeSeconds = parsed.GetValue(probeSeconds),
        Token = Variables.Token,
        ReadToken = Variables.ReadToken,
        Limits = new ApiLimits
        {
            UploadMegabytes = parsed.GetValue(maxUpload),
            Scenarios = parsed.GetValue(maxScenarios),
            Studies = parsed.GetValue(maxStudies),
        },
        Tiles = tiles(parsed),
        Logs = parsed.GetValue(logs),
    };
}
