using System.Net;
using RadialOpf.Testing;
using RadialOpf.Testing.Cluster;

namespace RadialOpf.Cluster.Tests.Faults;

/// <summary>How a node ends, or starts afresh, when its cluster or its storage leaves it.</summary>
[Collection(nameof(AzuriteFixture))]
public class NodeLifeTests(AzuriteFixture azurite)
{
    [LongFact]
    public async Task Nodes_outlive_storage_that_throttles_or_comes_back_empty_and_end_without_it()
    {
        using FaultCluster cluster = await FaultCluster.CreateAsync(azurite, "node-life");
        (cluster.IsSlow, cluster.FailingShare) = (false, 0.1);
        ServerProcess api = cluster.Launch("api"), silo = cluster.Launch("worker", "--drain-seconds", "1");
        await Task.WhenAll(api.UntilReadyAsync(), silo.UntilReadyAsync());
        string study = await api.Client.SubmitFileAsync(cluster.StudyPath);
        await cluster.AssertNothingLostAsync(api, study);
        Assert.Equal(0, (await api.Client.GetStudyAsync(study)).Retries);
        Assert.InRange(cluster.Faults, 50, long.MaxValue);

        cluster.FailingShare = 0;
        await cluster.EmptyStorageAsync();
        foreach (ServerProcess node in new[] { silo, api })
        {
            await node.UntilAsync(
                () => Task.FromResult(node.Process.Output.Split("is serving").Length == 3), "it has started afresh");
            await node.UntilReadyAsync();
        }
        Assert.Empty((await api.Client.ListStudiesAsync()).Studies);
        await cluster.AssertNothingLostAsync(api, await api.Client.SubmitFileAsync(cluster.StudyPath));

        cluster.IsSilent = true;
        CommandResult ended = await silo.DrainAsync();
        Assert.Equal(0, ended.ExitCode);
        Assert.Contains("could not take its leave in time", ended.Error, StringComparison.Ordinal);
        cluster.AssertLogsAreJsonWithoutSecrets();
    }

    [LongFact]
    public async Task A_silo_that_was_paused_and_voted_dead_says_so_once_and_exits()
    {
        using FaultCluster cluster = await FaultCluster.CreateAsync(azurite, "paused");
        ServerProcess[] silos = await cluster.StartAsync("all", "worker");
        string study = await silos[0].Client.SubmitFileAsync(cluster.StudyPath);
        await FaultCluster.UntilAllWorkAsync(silos[0], study, silos);

        silos[1].Process.Signal("STOP");
        await cluster.FinishUnattendedAsync(study, silos[0]);
        silos[1].Process.Signal("CONT");

        CommandResult ended = await silos[1].Process.WaitAsync();
        Assert.Equal(1, ended.ExitCode);
        Assert.Contains("voted this silo dead", ended.Error.TrimEnd().Split('\n')[^1], StringComparison.Ordinal);
        Assert.Equal(HttpStatusCode.OK, await silos[0].StatusOfAsync("/readyz"));
        await cluster.AssertNothingLostAsync(silos[0], study);
        cluster.AssertLogsAreJsonWithoutSecrets();
    }
}
