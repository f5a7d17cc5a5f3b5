using System.Net;
using RadialOpf.Client;
using RadialOpf.Core;
using RadialOpf.Server.Startup;
using RadialOpf.Studies.Results;
using RadialOpf.Testing;

namespace RadialOpf.Cluster.Tests.Api;

public class StudyLifeTests(FolderServer server) : IClassFixture<FolderServer>
{
    [Fact]
    public async Task A_study_on_a_server_gives_the_result_folder_of_a_local_run_and_is_safe_to_repeat()
    {
        string path = server.WriteStudy(FolderServer.SmallStudy), folder = server.Folder.PathOf("remote");
        CommandResult local = await Commands.RunAsync("run", path, "--out", server.Folder.PathOf("local"), "--json");
        CommandResult remote = await server.RunAsync("run", path, "--out", folder, "--json");
        Assert.Equal(0, remote.ExitCode);
        Assert.All(
            ["study", "digest", "scenarios", "units_computed", "tables"], key => Assert.Equal(local.Text(key), remote.Text(key)));
        Assert.Equal("sce56", (await (await ResultFolder.OpenAsync(folder)).ReadFeederAsync("../x <b>")).Name);

        StudyInfo first = await server.Client.GetStudyAsync(remote.Text("study"));
        await File.WriteAllTextAsync(Path.Combine(folder, "c1_margin.parquet"), "edited here");
        CommandResult again = await server.RunAsync("run", path, "--out", folder, "--json");
        Assert.Equal(
            (local.Text("digest"), "0", "4"), (again.Text("digest"), again.Text("units_computed"), again.Text("units_reused")));
        Assert.Equal(first, await server.Client.GetStudyAsync(first.Study));
        Assert.Equal(
            Convert.ToHexString(await File.ReadAllBytesAsync(server.Folder.PathOf("local/c1_margin.parquet"))),
            Convert.ToHexString(await File.ReadAllBytesAsync(Path.Combine(folder, "c1_margin.parquet"))));
    }

    [Fact]
    public async Task A_small_study_passes_an_overnight_one_which_can_be_cancelled_resumed_and_deleted()
    {
        string id = (await server.RunAsync("run", server.WriteStudy(FolderServer.OvernightStudy), "--detach", "--json"))
            .Text("study");
        await Eventually.HoldsAsync(async () => (await server.Client.GetStudyAsync(id)).SecondsLeft > 0, "there is an estimate");
        string small = server.WriteStudy(FolderServer.SmallStudy);
        Assert.Equal(0, (await server.RunAsync("run", small, "--out", server.Folder.PathOf("small"))).ExitCode);
        Assert.Equal("running", (await server.RunAsync("status", id, "--json")).Text("state"));
        Assert.Contains(id, Assert.Single(await server.Client.ListSilosAsync()).Coordinates);
        await AssertRefusedAsync("Add --wait", "download", id, "--out", server.Folder.PathOf("early"));
        await AssertRefusedAsync("Cancel it first", "delete", id);
        (await server.SendAsync("GET", $"/api/v1/studies/{id}/files/manifest.json")).AssertProblem(
            HttpStatusCode.Conflict, "still running");

        Assert.Equal("cancelled", (await server.RunAsync("cancel", id, "--json")).Text("state"));
        StudyInfo cancelled = await server.Client.GetStudyAsync(id);
        await Eventually.HoldsAsync(
            async () => (await server.Client.ListSilosAsync())[0].Work.Count == 0, "the late reports are in");
        Assert.Equal(cancelled, await server.Client.GetStudyAsync(id));
        Assert.Equal(1, (await server.RunAsync("download", id, "--out", server.Folder.PathOf("early"))).ExitCode);

        Assert.Equal("running", (await server.RunAsync("resume", id, "--json")).Text("state"));
        await Eventually.HoldsAsync(
            async () => (await server.Client.GetStudyAsync(id)).UnitsReused >= cancelled.UnitsDone, "its work is reused");
        await server.Client.CancelAsync(id);
        Assert.Equal(0, (await server.RunAsync("delete", id)).ExitCode);
        await AssertRefusedAsync($"There is no study {id}", "status", id);
        Assert.False(Directory.Exists(server.Folder.PathOf($"data/studies/{id}")));
    }

    [Fact]
    public async Task Pages_list_every_study_once_while_others_come_and_go()
    {
        var ids = new List<string>();
        async Task AddAsync()
        {
            ids.Insert(0, await server.Client.SubmitFileAsync(server.WriteStudy(FolderServer.SmallStudy)));
            await server.Client.WaitAsync(ids[0]);
        }

        for (int i = 0; i < 5; i++)
            await AddAsync();
        StudyPage first = await server.Client.ListStudiesAsync(limit: 2);
        Assert.Equal(ids[..2], first.Studies.Select(study => study.Study));
        await server.Client.DeleteAsync(ids[1]);
        await AddAsync();
        Assert.Equal(ids[3..], (await server.Client.ListStudiesAsync(limit: 3, first.Next)).Studies.Select(study => study.Study));
        Assert.Null((await server.Client.ListStudiesAsync(limit: 200)).Next);
        Assert.Contains(ids[0], (await server.RunAsync("status")).Output, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Deleting_a_study_frees_only_the_work_that_no_other_shares()
    {
        async Task<StudyInfo> RunAsync(string name, string feeders) =>
            await server.Client.WaitAsync(await server.Client.SubmitFileAsync(
                server.Folder.Write($"{name}.yaml", $"seed: -1\nfeeders: [{feeders}]\nanalyses: [{{kind: c1-margin}}]")));
        StudyInfo both = await RunAsync("both", "builtin:sce47, builtin:sce56");
        Assert.Equal(1, (await RunAsync("one", "builtin:sce47")).UnitsReused);
        await server.Client.DeleteAsync(both.Study);
        StudyInfo again = await RunAsync("both", "builtin:sce47, builtin:sce56");
        Assert.Equal((1, 1), (again.UnitsComputed, again.UnitsReused));
    }

    [Fact]
    public async Task A_feeder_that_cannot_be_read_makes_the_study_incomplete()
    {
        string path = server.WriteStudy("feeders: [builtin:sce47, missing.json]\nanalyses: [{kind: c1-margin}]");
        CommandResult result = await server.RunAsync("run", path, "--out", server.Folder.PathOf("partial"), "--json");
        Assert.Equal((1, "1", "False"), (result.ExitCode, result.Text("failed"), result.Text("complete")));
        CommandResult status = await server.RunAsync("status", result.Text("study"), "--json");
        Assert.Equal((1, "incomplete"), (status.ExitCode, status.Text("state")));
    }

    [Fact]
    public async Task A_damaged_stored_feeder_is_uploaded_again()
    {
        string json = Formats.Json.FeederJson.Write(Core.Synthetic.SyntheticFeeder.Generate(10, seed: 5));
        string hash = await server.Client.UploadFeederAsync(json);
        server.Folder.Write($"data/feeders/{hash}.json", json[..20]);
        Assert.Equal(hash, await server.Client.UploadFeederAsync(json));
        Assert.Equal(json, await server.Client.GetFeederAsync(hash));
    }

    [Fact]
    public async Task A_study_on_a_folder_carries_on_after_a_restart()
    {
        using var own = new FolderServer();
        await own.InitializeAsync();
        string id = await own.Client.SubmitFileAsync(own.WriteStudy(FolderServer.OvernightStudy));
        await Eventually.HoldsAsync(async () => (await own.Client.GetStudyAsync(id)).UnitsDone > 0, "a slice is done");
        await own.DisposeAsync();

        await own.InitializeAsync();
        await Eventually.HoldsAsync(
            async () => (await own.Client.ListSilosAsync())[0].UnitsComputed > 0, "it computes without being asked");
        Assert.Equal(StudyState.Running, Assert.Single((await own.Client.ListStudiesAsync()).Studies).State);
        await own.DisposeAsync();
    }

    [Fact]
    public async Task A_second_server_gets_neither_the_folder_nor_the_port()
    {
        static async Task<string> RefusalAsync(string storage, string urls) =>
            (await Assert.ThrowsAsync<InputException>(
                () => RadialOpfServer.StartAsync(new ServerSettings { Storage = storage, Urls = urls }))).Message;
        Assert.Contains(
            "one server at a time", await RefusalAsync(server.Folder.PathOf("data"), "http://127.0.0.1:0"),
            StringComparison.Ordinal);
        Assert.Contains("--urls", await RefusalAsync(server.Folder.PathOf("other"), server.Url), StringComparison.Ordinal);
    }

    private async Task AssertRefusedAsync(string words, params string[] arguments)
    {
        CommandResult result = await server.RunAsync(arguments);
        Assert.Equal((2, ""), (result.ExitCode, result.Output));
        Assert.Contains(words, result.Error, StringComparison.Ordinal);
    }
}
