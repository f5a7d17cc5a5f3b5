using System.Net;
using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Http;
using RadialOpf.Client;
using RadialOpf.Core;
using RadialOpf.Grains.Silo;
using RadialOpf.Server.Api;
using RadialOpf.Server.Web.Maps;

namespace RadialOpf.Server.Startup;

internal enum ServerRole
{
    /// <summary>A silo and the front end.</summary>
    All,

    /// <summary>A silo, with only health and metrics over HTTP.</summary>
    Worker,

    /// <summary>The front end, as an Orleans client.</summary>
    Api,
}

internal enum LogFormat
{
    /// <summary>Text on a terminal, and JSON anywhere else.</summary>
    Auto,
    Json,
    Text,
    None,
}

/// <summary>The options of <c>serve</c>. Not a record, whose text would show the secrets.</summary>
internal sealed partial class ServerSettings
{
    public const string DefaultUrl = "http://127.0.0.1:8080";
    public const string DefaultCluster = "radialopf";
    public const int DefaultSiloPort = 11111;
    public const int DefaultGatewayPort = 30000;
    public const int DefaultDrainSeconds = 30;
    public const int MaxThreads = GridOptions.MaxThreads;
    public const int MaxDrainSeconds = 3600;

    /// <summary>Orleans's own default.</summary>
    public const int DefaultProbeSeconds = 5;

    /// <summary>A folder, a connection string, or with <see cref="WorkloadIdentity"/> an account's blob address.</summary>
    public required string Storage { get; init; }

    public bool WorkloadIdentity { get; init; }

    public ServerRole Role { get; init; }

    /// <summary>Separated by semicolons.</summary>
    public string Urls { get; init; } = DefaultUrl;

    /// <summary>Names the cluster and its container, so that several can share an account.</summary>
    public string Cluster { get; init; } = DefaultCluster;

    /// <summary>Where the silo listens, and other machines reach it.</summary>
    public string SiloAddress { get; init; } = "127.0.0.1";

    /// <summary>By default a free port on a folder, and otherwise <see cref="DefaultSiloPort"/>.</summary>
    public int? SiloPort { get; init; }

    public int GatewayPort { get; init; } = DefaultGatewayPort;

    public int Threads { get; init; } = Environment.ProcessorCount;

    public int DrainSeconds { get; init; } = DefaultDrainSeconds;

    /// <summary>A silo that misses three probes in a row is voted dead.</summary>
    public int ProbeSeconds { get; init; } = DefaultProbeSeconds;

    public string? Token { get; init; }

    public string? ReadToken { get; init; }

    public ApiLimits Limits { get; init; } = new();

    public MapTiles Tiles { get; init; } = MapTiles.None;

    public LogFormat Logs { get; init; } = LogFormat.None;

    /// <summary>
    /// Anything like a connection string counts as one, so that a mistyped secret never becomes a folder's name.
    /// </summary>
    public bool UsesAzure => WorkloadIdentity || AzureStorage().IsMatch(Storage);

    public string[] UrlList => Urls.Split(';', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);

    public void Validate()
    {
        if (string.IsNullOrWhiteSpace(Storage))
            throw new InputException("--storage is empty. Give a folder or an Azure Storage connection string.");
        if (!UsesAzure && Role != ServerRole.All)
        {
            throw new InputException(
                "A folder serves one node only. For --role worker or api, give a connection string as --storage.");
        }
        if (!ClusterName().IsMatch(Cluster))
            throw new InputException("--cluster needs 3 to 50 lower-case letters, digits and single hyphens between them.");
        RequireRange("--threads", Threads, 1, GridOptions.MaxThreads);
        RequireRange("--silo-port", SiloPort ?? DefaultSiloPort, 1, IPEndPoint.MaxPort);
        RequireRange("--gateway-port", GatewayPort, 0, IPEndPoint.MaxPort);
        RequireRange("--drain-seconds", DrainSeconds, 0, MaxDrainSeconds);
        RequireRange("--probe-seconds", ProbeSeconds, 1, 60);
        RequireRange("--max-upload-mb", Limits.UploadMegabytes, 1, 512);
        RequireRange("--max-scenarios", Limits.Scenarios, 1, 1_000_000_000_000_000);
        RequireRange("--max-studies", Limits.Studies, 1, 1000);
        if (GatewayPort == (SiloPort ?? DefaultSiloPort))
            throw new InputException("--silo-port and --gateway-port are the same. Give two ports.");
        ValidateTokens();
        ValidateAddresses();
    }

    private static void RequireRange(string option, long value, long least, long most)
    {
        if (value < least || value > most)
            throw new InputException($"{option} is {value}. Give {least:N0} to {most:N0}.");
    }

    private static string HostOf(string url)
    {
        try
        {
            BindingAddress address = BindingAddress.Parse(url);
            // Kestrel takes what it cannot read as a port for part of a host name, and then listens everywhere.
            bool clearHost = address.Host is "*" or "+" || Uri.CheckHostName(address.Host) != UriHostNameType.Unknown;
            if (address is { Scheme: "http", PathBase: "", Port: >= 0 and <= IPEndPoint.MaxPort }
                and not { Host: "localhost", Port: 0 } && clearHost)
            {
                return address.Host;
            }
        }
        catch (FormatException)
        {
            // Reported below, with every other address that cannot be used.
        }
        throw new InputException(
            $"--urls has '{url}'. Give an address like {DefaultUrl}; for HTTPS, put a proxy or an ingress in front.");
    }

    [GeneratedRegex(
        @"(\A|;)\s*[""']?\w+\s*=|(Account(Name|Key)|Endpoint|Signature|DevelopmentStorage)\s*=|://", RegexOptions.IgnoreCase)]
    private static partial Regex AzureStorage();

    [GeneratedRegex(@"\A(?=.{3,50}\z)[a-z0-9]+(-[a-z0-9]+)*\z")]
    private static partial Regex ClusterName();

    private void ValidateTokens()
    {
        if (!RadialOpfClient.CanSend(Token + ReadToken))
        {
            throw new InputException(
                "RADIALOPF_TOKEN and RADIALOPF_READ_TOKEN may hold only visible ASCII characters, and no spaces.");
        }
        if (ReadToken is not null && (Token is null || Token == ReadToken))
        {
            throw new InputException(
                "RADIALOPF_READ_TOKEN needs a different RADIALOPF_TOKEN beside it, or it would restrict nobody.");
        }
    }

    private void ValidateAddresses()
    {
        if (UrlList.Length == 0)
            throw new InputException($"--urls is empty. Give an address like {DefaultUrl}.");
        if (!IPAddress.TryParse(SiloAddress, out IPAddress? silo) || silo.Equals(IPAddress.Any) || silo.Equals(IPAddress.IPv6Any))
        {
            throw new InputException(
                $"--silo-address is '{SiloAddress}'. Give the IP address at which the other nodes reach this one.");
        }
        string[] hosts = [.. UrlList.Select(HostOf), SiloAddress];
        if (Token is null && hosts.FirstOrDefault(host => !Access.IsLoopback(host)) is { } open)
        {
            throw new InputException(
                $"Other machines could reach '{open}'. Set RADIALOPF_TOKEN to a long random text, or stay on 127.0.0.1.");
        }
    }
}
