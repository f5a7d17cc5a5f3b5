using System.Text.Json;
using Azure.Data.Tables;
using Azure.Data.Tables.Models;
using Azure.Storage.Blobs;
using RadialOpf.Client;
using RadialOpf.Storage.Blobs;
using RadialOpf.Studies.Planning;
using RadialOpf.Studies.Results;
using RadialOpf.Testing;
using RadialOpf.Testing.Cluster;

namespace RadialOpf.Cluster.Tests.Faults;

/// <summary>
/// Nodes in separate processes, which reach Azurite through proxies, and one study with its undisturbed answer.
/// </summary>
internal sealed class FaultCluster : IDisposable
{
    public const string Units = "radialopf_units_total";

    // The large feeders' jobs have several units, and so unit blobs and merges.
    private const string Study = """
        seed: 7
        feeders:
          - synthetic: {count: 1, buses: 5000, seed: 1}
          - synthetic: {count: 70, buses: 12, seed: 2}
          - synthetic: {count: 1, buses: 5000, seed: 3}
        analyses:
          - kind: c1-margin
          - {kind: monte-carlo, samples: 25000, load: {uniform: [0.5, 1.5]}}
        """;

    private static Task<CommandResult>? undisturbed;
    private readonly List<ServerProcess> nodes = [];
    private readonly Azurite azurite;
    private readonly StorageProxy blobs, tables;
    private readonly string name;

    private FaultCluster(Azurite azurite, string name, IBlobStore store)
    {
        (this.azurite, this.name, Store) = (azurite, name, store);
        (blobs, tables) = (new StorageProxy(azurite.BlobPort) { IsSlow = true }, new StorageProxy(azurite.TablePort));
        StudyPath = Folder.Write("study.yaml", Study);
    }

    public TempFolder Folder { get; } = new();

    public string StudyPath { get; }

    /// <summary>The cluster's container, reached directly.</summary>
    public IBlobStore Store { get; }

    public bool IsSlow { set => blobs.IsSlow = value; }

    public bool IsCut { set => blobs.IsCut = tables.IsCut = value; }

    public bool IsSilent { set => blobs.IsSilent = tables.IsSilent = value; }

    public double FailingShare { set => blobs.FailingShare = tables.FailingShare = value; }

    public long Faults => blobs.Faults + tables.Faults;

    private BlobContainerClient Container => new(azurite.ConnectionString, name);

    public static async Task<FaultCluster> CreateAsync(AzuriteFixture fixture, string name)
    {
        var cluster = new FaultCluster(await fixture.GetAsync(), name, await fixture.OpenStoreAsync(name));
        await (undisturbed ??= Commands.RunAsync("run", cluster.StudyPath, "--out", cluster.Folder.PathOf("local"), "--json"));
        return cluster;
    }

    /// <summary>Starts a node that notices a death sooner than by default, to keep the tests short.</summary>
    public ServerProcess Launch(string role, params string[] options)
    {
        nodes.Add(ServerProcess.Start(
            azurite.ConnectionStringThrough(blobs.Port, tables.Port), name, role, ["--probe-seconds", "2", .. options]));
        return nodes[^1];
    }

    public async Task<ServerProcess[]> StartAsync(params string[] roles)
    {
        ServerProcess[] started = [.. roles.Select(role => Launch(role))];
        await Task.WhenAll(started.Select(node => node.UntilReadyAsync()));
        return started;
    }

    /// <summary>
    /// Waits until each of these silos has computed a few more units and holds work, and returns the study's coordinator.
    /// </summary>
    public static async Task<ServerProcess> UntilAllWorkAsync(ServerProcess api, string study, params ServerProcess[] silos)
    {
        double[] before = await Task.WhenAll(silos.Select(silo => silo.MetricAsync(Units)));
        IReadOnlyList<SiloInfo> now = [];
        await api.UntilAsync(
            async () =>
            {
                Assert.Equal(StudyState.Running, (await api.Client.GetStudyAsync(study)).State);
                now = await api.Client.ListSilosAsync();
                return now.Any(info => info.Coordinates.Contains(study)) && silos.Zip(before).All(silo =>
                    now.Any(
                        info => info.Address == silo.First.SiloAddress && info.UnitsComputed >= silo.Second + 2
                        && info.Work.ContainsKey(study)));
            },
            "every silo works");
        return silos.Single(silo => now.Any(info => info.Address == silo.SiloAddress && info.Coordinates.Contains(study)));
    }

    /// <summary>Lets the study finish. It asks nothing of the study, as any question would wake it.</summary>
    public Task FinishUnattendedAsync(string study, ServerProcess silo)
    {
        IsSlow = false;
        return silo.UntilAsync(
            () => Store.ExistsAsync($"{StudyPlan.FolderOf(study)}/{Manifest.FileName}"), "the study is published");
    }

    /// <summary>Collects the study as a user would, and compares it with the undisturbed run.</summary>
    public async Task<CommandResult> AssertNothingLostAsync(ServerProcess api, string study)
    {
        CommandResult local = await undisturbed!;
        CommandResult remote = await api.RunAsync(
            "download", study, "--wait", "--out", Folder.PathOf(Path.GetRandomFileName()), "--json");
        Assert.True(remote.ExitCode == 0, remote.Error);
        Assert.Equal(
            (local.Text("digest"), local.Text("scenarios"), "0"),
            (remote.Text("digest"), remote.Text("scenarios"), remote.Text("failed")));
        StudyInfo info = await api.Client.GetStudyAsync(study);
        Assert.Equal((local.Text("units_computed"), local.Text("scenarios")), ($"{info.UnitsDone}", $"{info.ScenariosDone}"));
        return remote;
    }

    /// <summary>So that the same study, with the same answer, can be computed again.</summary>
    public async Task ForgetAsync(ServerProcess api, string study)
    {
        await api.Client.DeleteAsync(study);
        IsSlow = true;
    }

    public async Task TruncateAsync(string blob)
    {
        byte[] whole = (await Store.ReadAsync(blob))!;
        await Store.WriteAsync(blob, whole[..(whole.Length / 2)]);
    }

    public async Task<IReadOnlyList<string>> ListAllBlobsAsync() =>
        await Container.GetBlobsAsync().Select(blob => blob.Name).ToListAsync();

    /// <summary>Flips a bit of a blob, cuts it short or removes it, unless it has just gone.</summary>
    public async Task DamageAsync(string blob, Random random)
    {
        BlobClient client = Container.GetBlobClient(blob);
        try
        {
            byte[] content = (await client.DownloadContentAsync()).Value.Content.ToArray();
            int kind = random.Next(4), place = random.Next(content.Length);
            if (kind == 0 || content.Length == 0)
            {
                await client.DeleteAsync();
                return;
            }
            content[place] ^= (byte)(1 << random.Next(8));
            await client.UploadAsync(new BinaryData(kind == 1 ? content[..place] : content), overwrite: true);
        }
        catch (Azure.RequestFailedException error) when (error.Status == 404)
        {
            // A merge has removed it.
        }
    }

    /// <summary>Leaves the account as a new one is: with no container and no tables.</summary>
    public async Task EmptyStorageAsync()
    {
        await Container.DeleteAsync();
        var service = new TableServiceClient(azurite.ConnectionString);
        foreach (TableItem table in await service.QueryAsync().ToListAsync())
            await service.DeleteTableAsync(table.Name);
    }

    public void AssertLogsAreJsonWithoutSecrets() => Assert.All(nodes, node =>
    {
        string log = node.Process.Error;
        Assert.DoesNotContain("   at ", log, StringComparison.Ordinal);
        Assert.DoesNotContain(azurite.Key[..12], log + node.Process.Output, StringComparison.Ordinal);
        Assert.DoesNotContain(ServerProcess.Token, log + node.Process.Output, StringComparison.Ordinal);
        Assert.Contains(log.Split('\n').SkipLast(1).Select(line => JsonElement.Parse(line)).ToList(), entry =>
            entry.GetProperty("State").TryGetProperty("Cluster", out _));
    });

    public void Dispose()
    {
        nodes.ForEach(node => node.Dispose());
        if (Environment.GetEnvironmentVariable("RADIALOPF_TEST_LOGS") is { } logs)
            nodes.ForEach(node => File.WriteAllText(Path.Combine(logs, $"{name}-{nodes.IndexOf(node)}.log"), node.Process.Error));
        blobs.Dispose();
        tables.Dispose();
        Folder.Dispose();
    }
}
