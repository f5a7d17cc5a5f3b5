using System.Text.Json;
using System.Text.Json.Nodes;
using RadialOpf.Client;
using RadialOpf.Formats;
using RadialOpf.Formats.Json;
using RadialOpf.Server.Startup;
using RadialOpf.Studies.Results;
using RadialOpf.Testing;

namespace RadialOpf.Cli.Tests;

/// <summary>
/// What users stored with a release must open in every later one. Each folder under Stored holds one release's feeders and
/// study file, the result folder of its run (laptop), and the storage of a server that finished it and cancelled another
/// (server).
/// </summary>
public sealed class StoredStudyTests : IDisposable
{
    private static readonly string Root = Repository.PathOf("tests/RadialOpf.Cli.Tests/Stored");
    private readonly TempFolder copy = new();

    public static TheoryData<string> Versions => new(Directory.GetDirectories(Root).Select(folder => Path.GetFileName(folder)));

    public void Dispose() => copy.Dispose();

    [Theory]
    [MemberData(nameof(Versions))]
    public void Its_feeders_open_with_every_value(string version)
    {
        foreach (string path in Directory.GetFiles(Path.Combine(Root, version, "feeders")))
        {
            JsonObject stored = JsonNode.Parse(File.ReadAllText(path))!.AsObject();
            stored.Remove("version");
            AssertKept(stored, JsonNode.Parse(FeederJson.Write(FeederFile.Read(path))));
        }
    }

    [Theory]
    [MemberData(nameof(Versions))]
    public async Task Its_results_open_whole_and_its_study_runs_again(string version)
    {
        string laptop = Copy(version, "laptop");
        ResultFolder results = await ResultFolder.OpenAsync(laptop);
        Assert.True((await results.SummariseAsync()).Count >= results.Manifest.Analyses.Count);
        foreach (TableFile table in results.Manifest.Tables)
            Assert.Equal(table.Rows, (await QueryAsync(laptop, $"select count(*) from {table.Name}"))[0].GetInt64());
        Assert.Equal(0, (await Cli.RunAsync("report", laptop, "--out", copy.PathOf("report.html"))).ExitCode);

        JsonElement worst = await QueryAsync(laptop, "select feeder, sample, value from monte_carlo_worst where \"by\" = 'loss'");
        CommandResult replay = await Cli.RunAsync(
            "replay", laptop, "--feeder", $"{worst[0]}", "--sample", $"{worst[1]}", "--json");
        Assert.Equal(worst[2].GetDouble(), replay.Json.GetProperty("loss_kw").GetDouble(), 1e-4);

        CommandResult again = await Cli.RunAsync("run", Path.Combine(Root, version, "study.yaml"), "--out", laptop, "--json");
        Assert.Equal((0, results.Manifest.Scenarios), (again.ExitCode, again.Json.GetProperty("scenarios").GetInt64()));
    }

    [Theory]
    [MemberData(nameof(Versions))]
    public async Task A_server_on_its_storage_serves_the_finished_study_and_resumes_the_cancelled_one(string version)
    {
        Manifest expected = (await ResultFolder.OpenAsync(Path.Combine(Root, version, "laptop"))).Manifest;
        await using RadialOpfServer server = await RadialOpfServer.StartAsync(
            new ServerSettings { Storage = Copy(version, "server"), Urls = "http://127.0.0.1:0" });
        using var client = new RadialOpfClient(server.Address);
        IReadOnlyList<StudyInfo> studies = (await client.ListStudiesAsync()).Studies;

        string finished = Assert.Single(studies, study => study.State == StudyState.Complete).Study;
        CommandResult download = await Cli.RunAsync(
            "download", finished, "--server", $"{server.Address}", "--out", copy.PathOf("got"), "--json");
        Assert.Equal(expected.Digest, download.Json.GetProperty("digest").GetString());

        string cancelled = Assert.Single(studies, study => study.State == StudyState.Cancelled).Study;
        await client.ResumeAsync(cancelled);
        Assert.Equal(StudyState.Complete, (await client.WaitAsync(cancelled)).State);
    }

    [Theory]
    [MemberData(nameof(Versions))]
    public async Task After_an_upgrade_its_finished_study_is_never_computed_again(string version)
    {
        string storage = Copy(version, "server");
        await using RadialOpfServer server = await RadialOpfServer.StartAsync(
            new ServerSettings { Storage = storage, Urls = "http://127.0.0.1:0" });
        using var client = new RadialOpfClient(server.Address);
        StudyInfo old = (await client.ListStudiesAsync()).Studies.Single(study => study.State == StudyState.Complete);
        Assert.Equal(old, await client.ResumeAsync(old.Study));

        string published = Path.Combine(storage, "studies", old.Study);
        File.AppendAllText(Path.Combine(published, "hosting.parquet"), "x");
        string[] Files() =>
            [.. Directory.GetFiles(published).Order().Select(file => Convert.ToHexString(File.ReadAllBytes(file)))];
        string[] before = Files();
        CommandResult download = await Cli.RunAsync(
            "download", old.Study, "--server", $"{server.Address}", "--out", copy.PathOf("got"));
        download.AssertRefused("hosting.parquet", $"was computed by engine {old.Engine}", "computes a new study");
        Assert.Equal(2, (await client.ListStudiesAsync()).Studies.Count);

        StudyInfo fresh = await client.WaitAsync((await client.ResumeAsync(old.Study)).Study);
        Assert.Equal((StudyState.Complete, old.Name, old.Scenarios), (fresh.State, fresh.Name, fresh.Scenarios));
        Assert.NotEqual(old.Study, fresh.Study);
        Assert.Equal(old, await client.GetStudyAsync(old.Study));
        Assert.Equal(before, Files());
    }

    [Theory]
    [MemberData(nameof(Versions))]
    public async Task Its_finished_study_is_found_again_when_all_state_is_lost(string version)
    {
        string storage = Copy(version, "server");
        Directory.Delete(Path.Combine(storage, "state"), recursive: true);
        await using RadialOpfServer server = await RadialOpfServer.StartAsync(
            new ServerSettings { Storage = storage, Urls = "http://127.0.0.1:0" });
        using var client = new RadialOpfClient(server.Address);

        StudyInfo found = Assert.Single((await client.ListStudiesAsync()).Studies);
        Manifest expected = (await ResultFolder.OpenAsync(Path.Combine(Root, version, "laptop"))).Manifest;
        Assert.Equal((expected.Study, StudyState.Complete, expected.Engine), (found.Study, found.State, found.Engine));
    }

    private static async Task<JsonElement> QueryAsync(string folder, string sql) =>
        (await Cli.RunAsync("query", folder, sql, "--json")).Json.GetProperty("rows")[0];

    private static void AssertKept(JsonNode? stored, JsonNode? reread)
    {
        if (stored is JsonObject keys)
            Assert.All(keys, key => AssertKept(key.Value, reread?[key.Key]));
        else if (stored is JsonArray items)
            Assert.All(items, (item, i) => AssertKept(item, reread?[i]));
        else
            Assert.True(JsonNode.DeepEquals(stored, reread), $"{stored?.GetPath()} was {stored}, and is now {reread}.");
    }

    private string Copy(string version, string part)
    {
        string source = Path.Combine(Root, version);
        foreach (string file in Directory.GetFiles(Path.Combine(source, part), "*", SearchOption.AllDirectories))
            copy.Write(Path.GetRelativePath(source, file), File.ReadAllBytes(file));
        return copy.PathOf(part);
    }
}
