using System.Net;
using RadialOpf.Storage.Blobs;
using RadialOpf.Studies.Planning;
using RadialOpf.Testing;
using RadialOpf.Testing.Cluster;

namespace RadialOpf.Cluster.Tests.Faults;

/// <summary>Each test takes one cluster through several faults in turn, as starting its processes is most of the cost.</summary>
[Collection(nameof(AzuriteFixture))]
public class FaultTests(AzuriteFixture azurite)
{
    [LongFact]
    public async Task Losing_the_client_or_any_one_silo_loses_nothing()
    {
        using FaultCluster cluster = await FaultCluster.CreateAsync(azurite, "one-silo");
        ServerProcess[] nodes = await cluster.StartAsync("api", "worker", "worker", "worker");
        var (api, silos) = (nodes[0], nodes[1..]);
        Assert.Equal(HttpStatusCode.NotFound, await silos[0].StatusOfAsync("/api/v1/studies"));

        silos = await KillTheClientAndTheCoordinatorAsync(cluster, api, silos);
        silos = [.. silos, await JoinDuringAnOvernightStudyAsync(cluster, api)];
        silos = await KillAnotherSiloAsync(cluster, api, silos);
        await DrainTheCoordinatorAsync(cluster, api, silos);
        cluster.AssertLogsAreJsonWithoutSecrets();
    }

    [LongFact]
    public async Task An_outage_of_storage_then_a_crash_of_all_silos_and_truncated_blobs_lose_nothing()
    {
        using FaultCluster cluster = await FaultCluster.CreateAsync(azurite, "all-silos");
        ServerProcess api = cluster.Launch("api");
        await api.UntilAsync(async () => await api.StatusOfAsync("/healthz") == HttpStatusCode.OK, "the front end is alive");
        Assert.Equal(HttpStatusCode.ServiceUnavailable, await api.StatusOfAsync("/readyz"));
        Assert.Equal(HttpStatusCode.ServiceUnavailable, await api.StatusOfAsync("/api/v1/studies"));
        ServerProcess[] silos = await cluster.StartAsync("all", "all");
        string study = await api.Client.SubmitFileAsync(cluster.StudyPath);
        await FaultCluster.UntilAllWorkAsync(silos[0], study, silos);

        await CutStorageAsync(cluster, [api, .. silos], study);
        await FaultCluster.UntilAllWorkAsync(silos[0], study, silos);

        Array.ForEach(silos, silo => silo.Process.Kill());
        IReadOnlyList<string> stored = await cluster.Store.ListAsync("work");
        Assert.Contains(stored, name => name.EndsWith("merged", StringComparison.Ordinal));
        await Task.WhenAll(stored.Select(cluster.TruncateAsync));
        silos = await cluster.StartAsync("all", "all");
        await cluster.FinishUnattendedAsync(study, silos[0]);
        foreach (string blob in stored.Where(name => name.EndsWith("merged", StringComparison.Ordinal)))
            Assert.NotNull(await cluster.Store.ReadSealedAsync(blob));

        await cluster.TruncateAsync($"{StudyPlan.FolderOf(study)}/monte_carlo.parquet");
        Assert.Contains("damaged", (await cluster.AssertNothingLostAsync(api, study)).Error, StringComparison.Ordinal);
        cluster.AssertLogsAreJsonWithoutSecrets();
    }

    /// <summary>For as long as it takes every node and the study to notice.</summary>
    private static async Task CutStorageAsync(FaultCluster cluster, ServerProcess[] nodes, string study)
    {
        await nodes[0].UntilReadyAsync();
        cluster.IsCut = true;
        await nodes[0].UntilAsync(
            async () => (await nodes[0].Client.GetStudyAsync(study)).Error is not null, "the study says what it waits for");
        foreach (ServerProcess node in nodes)
        {
            await node.UntilAsync(async () => await node.MetricAsync("radialopf_storage_up") == 0, "it reports the outage");
            Assert.Equal(HttpStatusCode.OK, await node.StatusOfAsync("/readyz"));
        }
        cluster.IsCut = false;
    }

    private static async Task<ServerProcess> JoinDuringAnOvernightStudyAsync(FaultCluster cluster, ServerProcess api)
    {
        string overnight = await api.Client.SubmitFileAsync(cluster.Folder.Write("overnight.yaml", """
            feeders: [builtin:sce47]
            analyses: [{kind: monte-carlo, samples: 1e9, load: {uniform: [0, 1]}}]
            """));

        // Only the silos that are there already still have the plan.
        await cluster.TruncateAsync($"{StudyPlan.FolderOf(overnight)}/plan.json");
        ServerProcess joined = (await cluster.StartAsync("worker"))[0];
        await joined.UntilAsync(async () => await joined.MetricAsync(FaultCluster.Units) > 0, "the new silo gets work");
        await api.Client.CancelAsync(overnight);
        await api.UntilAsync(
            async () => (await api.Client.ListSilosAsync()).All(silo => silo.Work.Count == 0), "the silos are idle");
        await cluster.ForgetAsync(api, overnight);
        return joined;
    }

    private static async Task<ServerProcess[]> KillTheClientAndTheCoordinatorAsync(
        FaultCluster cluster, ServerProcess api, ServerProcess[] silos)
    {
        using (var client = new RadialOpfProcess(
            ["run", cluster.StudyPath, "--server", api.Url, "--out", cluster.Folder.PathOf("abandoned")],
            ServerProcess.Environment))
        {
            await api.UntilAsync(
                () => Task.FromResult(client.Error.Contains("slices", StringComparison.Ordinal)), "the client follows its study");
            client.Kill();
        }
        string study = Assert.Single((await api.Client.ListStudiesAsync()).Studies).Study;
        return await KillAndFinishAsync(cluster, api, study, silos, await FaultCluster.UntilAllWorkAsync(api, study, silos));
    }

    private static async Task<ServerProcess[]> KillAnotherSiloAsync(
        FaultCluster cluster, ServerProcess api, ServerProcess[] silos)
    {
        string study = await api.Client.SubmitFileAsync(cluster.StudyPath);
        ServerProcess coordinator = await FaultCluster.UntilAllWorkAsync(api, study, silos);
        return await KillAndFinishAsync(cluster, api, study, silos, silos.First(silo => silo != coordinator));
    }

    private static async Task<ServerProcess[]> KillAndFinishAsync(
        FaultCluster cluster, ServerProcess api, string study, ServerProcess[] silos, ServerProcess victim)
    {
        victim.Process.Kill();
        ServerProcess[] left = [.. silos.Where(silo => silo != victim)];
        await cluster.FinishUnattendedAsync(study, left[0]);
        await cluster.AssertNothingLostAsync(api, study);
        await cluster.ForgetAsync(api, study);
        return left;
    }

    private static async Task DrainTheCoordinatorAsync(FaultCluster cluster, ServerProcess api, ServerProcess[] silos)
    {
        string study = await api.Client.SubmitFileAsync(cluster.StudyPath);
        ServerProcess leaving = await FaultCluster.UntilAllWorkAsync(api, study, silos);
        CommandResult ended = await leaving.DrainAsync();
        Assert.Equal(0, ended.ExitCode);
        Assert.Contains("Drained, with 0 work items left", ended.Error, StringComparison.Ordinal);
        await cluster.FinishUnattendedAsync(study, silos.Single(silo => silo != leaving));
        await cluster.AssertNothingLostAsync(api, study);
    }
}
