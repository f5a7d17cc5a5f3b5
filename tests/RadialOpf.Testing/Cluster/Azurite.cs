using System.Diagnostics;
using System.Security.Cryptography;

namespace RadialOpf.Testing.Cluster;

/// <summary>The Azure Storage emulator on loopback, in memory, with an account and a key of its own.</summary>
public sealed class Azurite : IDisposable
{
    public const string Version = "3.35.0";
    public const string Account = "radialopf";
    private readonly Process process;

    private Azurite(string package)
    {
        var start = new ProcessStartInfo("node",
        [
            Path.Combine(package, "dist/src/azurite.js"), "--inMemoryPersistence", "--silent", "--skipApiVersionCheck",
            "--disableTelemetry",
            "--blobHost", "127.0.0.1", "--blobPort", $"{BlobPort}", "--tableHost", "127.0.0.1", "--tablePort", $"{TablePort}",
            "--queueHost", "127.0.0.1", "--queuePort", $"{Ports.Next()}",
        ])
        {
            RedirectStandardOutput = true,
            Environment = { ["AZURITE_ACCOUNTS"] = $"{Account}:{Key}" },
        };
        process = Process.Start(start)!;
    }

    public string Key { get; } = Convert.ToBase64String(RandomNumberGenerator.GetBytes(64));

    public int BlobPort { get; } = Ports.Next();

    public int TablePort { get; } = Ports.Next();

    public string ConnectionString => ConnectionStringThrough(BlobPort, TablePort);

    public TimeSpan ProcessorTime => process.TotalProcessorTime;

    public static async Task<Azurite> StartAsync()
    {
        var azurite = new Azurite(await NpmTools.InstallAsync("azurite", Version));
        while (await azurite.process.StandardOutput.ReadLineAsync() is { } line)
        {
            if (line.Contains("Table service is successfully listening", StringComparison.Ordinal))
                return azurite;
        }
        azurite.Dispose();
        throw new InvalidOperationException("Azurite ended before it was listening.");
    }

    public string ConnectionStringThrough(int blobPort, int tablePort) =>
        $"DefaultEndpointsProtocol=http;AccountName={Account};AccountKey={Key};" +
        $"BlobEndpoint=http://127.0.0.1:{blobPort}/{Account};TableEndpoint=http://127.0.0.1:{tablePort}/{Account}";

    public void Dispose()
    {
        process.Kill();
        process.WaitForExit();
        process.Dispose();
    }
}
