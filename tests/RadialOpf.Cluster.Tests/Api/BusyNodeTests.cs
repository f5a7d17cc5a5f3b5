using System.Net;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Time.Testing;
using RadialOpf.Client;
using RadialOpf.Core.Synthetic;
using RadialOpf.Formats.Json;
using RadialOpf.Grains.Silo;
using RadialOpf.Server.Results;
using RadialOpf.Server.Startup;
using RadialOpf.Testing;

namespace RadialOpf.Cluster.Tests.Api;

public class BusyNodeTests(FolderServer server) : IClassFixture<FolderServer>
{
    private readonly FakeTimeProvider time = new();

    [Fact]
    public async Task Questions_beyond_their_queue_get_429_and_never_hold_up_a_study()
    {
        string hash = await server.Client.UploadFeederAsync(FeederJson.Write(SyntheticFeeder.Generate(10, seed: 1)));
        List<Task<ConnectionAnswer>> asked;
        using (await server.Server.Services.GetRequiredService<ReaderShare>().Questions.TakeAsync(CancellationToken.None))
        {
            asked =
            [
                .. Enumerable.Range(0, ReaderShare.QuestionsWaiting + 1)
                    .Select(_ => server.Client.WhatIfAsync(hash, new ConnectionRequest { Bus = "b1", Kw = 1 })),
            ];
            Task<ConnectionAnswer> refused = await Task.WhenAny(asked);
            asked.Remove(refused);
            RadialOpfException error = await Assert.ThrowsAsync<RadialOpfException>(() => refused);
            Assert.Equal((HttpStatusCode.TooManyRequests, TimeSpan.FromSeconds(5)), (error.Status, error.RetryAfter));

            string study = await server.Client.SubmitFileAsync(server.WriteStudy(FolderServer.SmallStudy));
            Assert.Equal(StudyState.Complete, (await server.Client.WaitAsync(study)).State);
            Assert.Equal(HttpStatusCode.OK, (await server.SendAsync("GET", $"/studies/{study}")).Status);
            Answer page = await server.SendAsync("GET", $"/studies/{study}/bus?feeder=sce47&bus=2&kw=1");
            Assert.Equal(HttpStatusCode.TooManyRequests, page.Status);
        }
        Assert.All(await Task.WhenAll(asked), answer => Assert.Contains("at bus b1", answer.Verdict, StringComparison.Ordinal));
    }

    [Fact]
    public async Task A_turn_that_does_not_come_is_given_up()
    {
        using var turns = new Turns("tests", atOnce: 1, mostWaiting: 1, time);
        using IDisposable held = await turns.TakeAsync(CancellationToken.None);
        Task<IDisposable> waiting = turns.TakeAsync(CancellationToken.None);
        time.Advance(Turns.LongestWait);
        await Assert.ThrowsAsync<BusyException>(() => waiting);
    }

    [Fact]
    public async Task Duckdb_on_a_server_has_a_share_of_the_threads_and_memory()
    {
        string study = await server.Client.SubmitFileAsync(server.WriteStudy(FolderServer.SmallStudy));
        await server.Client.WaitAsync(study);
        Query.StudyResults results = await server.Server.Services.GetRequiredService<IStudySource>().OpenAsync(study);
        object?[] settings =
            results.Database.Query("SELECT current_setting('threads'), current_setting('memory_limit')", []).Rows.Single();
        Assert.Equal(1L, settings[0]);
        Assert.EndsWith("MiB", (string?)settings[1], StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_drain_ends_at_its_limit_with_what_is_left()
    {
        var workload = new Workload(time);
        workload.Hold("study");
        Task<int> drain = workload.DrainAsync(TimeSpan.FromSeconds(30));
        Assert.False(drain.IsCompleted);
        time.Advance(TimeSpan.FromSeconds(30));
        Assert.Equal(1, await drain);
    }

    [Fact]
    public async Task A_node_that_cannot_write_is_not_ready_until_it_can()
    {
        using var folder = new TempFolder();
        string obstacle = folder.Write("data", "A file in place of the folder fails every write, as a full disk does.");
        var readiness = new Readiness([obstacle], time, connection: null);
        Assert.Equal("its disk is full or cannot be written", await readiness.FindObstacleAsync());

        File.Delete(obstacle);
        Directory.CreateDirectory(obstacle);
        time.Advance(TimeSpan.FromSeconds(2));
        Assert.Null(await readiness.FindObstacleAsync());
        Assert.Empty(Directory.GetFiles(obstacle));
    }
}
