using System.Globalization;
using RadialOpf.Client;
using RadialOpf.Testing;
using RadialOpf.Testing.Cluster;
using Xunit.Abstractions;

namespace RadialOpf.Cluster.Tests.Faults;

/// <summary>
/// A user runs one command until it succeeds, while silos, the front end, the command and the storage are killed and blobs are
/// damaged. A seed fixes the faults and the pauses between them. RADIALOPF_FAULT_SEEDS=FIRST-LAST chooses the seeds.
/// </summary>
[Collection(nameof(AzuriteFixture))]
public sealed class RandomFaultTests(AzuriteFixture azurite, ITestOutputHelper output) : IDisposable
{
    private const int FaultsPerSeed = 4, MostRuns = 6;

    private const string Study = """
        seed: 7
        feeders: [{synthetic: {count: 1, buses: 3000, seed: 1}}, {synthetic: {count: 9, buses: 12, seed: 2}}]
        analyses: [{kind: c1-margin}, {kind: monte-carlo, samples: 40000, load: {uniform: [0.5, 1.5]}}]
        """;

    private FaultCluster cluster = null!;
    private ServerProcess[] nodes = [];
    private RadialOpfProcess? client;

    private ServerProcess Api => nodes[0];

    public void Dispose()
    {
        client?.Dispose();
        cluster?.Dispose();
    }

    [LongFact]
    public async Task Every_seed_ends_with_the_undisturbed_digest()
    {
        int[] range =
        [
            .. (Environment.GetEnvironmentVariable("RADIALOPF_FAULT_SEEDS") ?? "1-3").Split('-')
                .Select(seed => int.Parse(seed, CultureInfo.InvariantCulture)),
        ];
        cluster = await FaultCluster.CreateAsync(azurite, "random-faults");
        string expected = (await Commands.RunAsync(
            "run", cluster.Folder.Write("calm.yaml", Study), "--out", cluster.Folder.PathOf("calm"), "--json")).Text("digest");
        nodes = await cluster.StartAsync("api", "worker", "worker");
        cluster.FailingShare = 0.05;
        var wrong = new List<string>();
        for (int seed = range[0]; seed <= range[^1]; seed++)
        {
            var story = new List<string>();
            CommandResult last = await SurviveAsync(seed, story);
            bool isSame = last.ExitCode == 0 && last.Text("digest") == expected;
            string line = $"Seed {seed}: {(isSame ? "same digest" : "FAILED")} after {string.Join("; ", story)}";
            output.WriteLine(line);
            if (Environment.GetEnvironmentVariable("RADIALOPF_TEST_LOGS") is { } logs)
                await File.AppendAllLinesAsync(Path.Combine(logs, "seeds.txt"), [line]);
            if (!isSame)
                wrong.Add(line);
            await ForgetAllAsync();
        }
        Assert.Empty(wrong);
    }

    private async Task<CommandResult> SurviveAsync(int seed, List<string> story)
    {
        var random = new Random(seed);
        string[] command =
        [
            "run", cluster.Folder.Write($"seed-{seed}.yaml", $"name: seed-{seed}\n{Study}"), "--server", Api.Url, "--out",
            cluster.Folder.PathOf("results"), "--json",
        ];
        cluster.IsSlow = true;
        StartClient(command);
        await Eventually.HoldsAsync(async () => (await cluster.Store.ListAsync("studies")).Count > 0, "the study is submitted");
        for (int fault = 0; fault < FaultsPerSeed; fault++)
        {
            await Task.Delay(random.Next(3000));
            cluster.IsSlow = random.Next(3) > 0;
            story.Add(await StrikeAsync(random, command));
        }
        cluster.IsSlow = false;
        for (int run = 1; ; run++)
        {
            await SuperviseAsync(() => Task.FromResult(client!.HasExited), "the command ends");
            CommandResult result = await client!.WaitAsync();
            if (result.ExitCode == 0 || run == MostRuns)
                return result;
            story.Add($"rerun on \"{result.Error.TrimEnd().Split('\n')[^1]}\"");
            await UntilAllListenAsync();
            StartClient(command);
        }
    }

    private async Task<string> StrikeAsync(Random random, string[] command)
    {
        switch (random.Next(6))
        {
            case 0 or 1:
                nodes[random.Next(1, nodes.Length)].Restart();
                return "silo killed";
            case 2:
                bool frontEndToo = random.Next(2) == 0;
                if (frontEndToo)
                    Api.Restart();
                await UntilAllListenAsync(Api);
                StartClient(command);
                return frontEndToo ? "front end and client killed" : "client killed";
            case 3:
                cluster.IsCut = true;
                await Task.Delay(random.Next(500, 8000));
                cluster.IsCut = false;
                return "storage cut";
            default:
                return await DamageBlobsAsync(random);
        }
    }

    // Kinds are drawn first, or the many units would hide the few plans, tables and states.
    private async Task<string> DamageBlobsAsync(Random random)
    {
        IGrouping<string, string>[] kinds = [.. (await cluster.ListAllBlobsAsync()).GroupBy(name => name.Split('/', '-')[0])];
        IGrouping<string, string> kind = kinds[random.Next(kinds.Length)];
        foreach (string name in random.GetItems([.. kind], 3).Distinct())
            await cluster.DamageAsync(name, new Random(random.Next()));
        return $"{kind.Key} blobs damaged";
    }

    private void StartClient(string[] command)
    {
        client?.Dispose();
        client = new RadialOpfProcess(command, ServerProcess.Environment);
    }

    /// <summary>Waits, and meanwhile restarts any node that has ended, as Kubernetes would.</summary>
    private Task SuperviseAsync(Func<Task<bool>> condition, string what) => Eventually.HoldsAsync(
        async () =>
        {
            foreach (ServerProcess node in nodes.Where(node => node.Process.HasExited))
                node.Restart();
            await Task.Delay(100);
            return await condition();
        },
        what);

    private Task UntilAllListenAsync(params ServerProcess[] some) => SuperviseAsync(
        async () => (await Task.WhenAll((some.Length > 0 ? some : nodes).Select(node => node.StatusOfAsync("/healthz"))))
            .All(status => status is not null),
        "the nodes listen");

    private async Task ForgetAllAsync()
    {
        await UntilAllListenAsync();
        foreach (StudyInfo study in (await Api.Client.ListStudiesAsync()).Studies)
        {
            await Api.Client.CancelAsync(study.Study);
            await Api.Client.DeleteAsync(study.Study);
        }
        foreach (string folder in new[] { "work", "studies", "feeders" })
            await cluster.Store.DeleteFolderAsync(folder);
        Directory.Delete(cluster.Folder.PathOf("results"), recursive: true);
    }
}
