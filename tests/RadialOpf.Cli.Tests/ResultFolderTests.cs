using RadialOpf.Testing;

namespace RadialOpf.Cli.Tests;

/// <summary>What happens to a finished study, and to the user's own files beside it.</summary>
public sealed class ResultFolderTests : IDisposable
{
    private const string Small = "feeders: [builtin:sce47]\nanalyses: [{kind: c1-margin}, {kind: dg-scaling}]";

    private const string Overnight =
        "feeders: [builtin:sce47]\nanalyses: [{kind: monte-carlo, samples: 1e9, load: {uniform: [0, 1]}}]";

    private readonly TempFolder folder = new();

    private string Out => folder.PathOf("out");

    public void Dispose() => folder.Dispose();

    [LongFact]
    public async Task A_rerun_that_is_stopped_leaves_the_earlier_study_and_says_so()
    {
        await RunAsync();
        string[] before = Files();
        int jobs = Directory.GetDirectories(folder.PathOf("out/store/work")).Length;
        using var rerun = new RadialOpfProcess(["run", folder.Write("long.yaml", Overnight), "--out", Out, "--threads", "1"]);
        await Eventually.HoldsAsync(() => Directory.GetDirectories(folder.PathOf("out/store/work")).Length > jobs, "it computes");
        Assert.Equal(0, (await Cli.RunAsync("query", Out, "from c1_margin")).ExitCode);
        rerun.Signal("TERM");

        CommandResult stopped = await rerun.WaitAsync();
        Assert.Equal(1, stopped.ExitCode);
        Assert.Contains(
            $"Stopped. Finished work and any earlier results are kept in {Out}", stopped.Error, StringComparison.Ordinal);
        Assert.Equal(before, Files());
    }

    [Fact]
    public async Task A_command_that_never_pauses_still_answers_ctrl_c()
    {
        // The warning about the file's encoding shows that the work is about to start.
        string script = folder.Write("long.dss", System.Text.Encoding.Latin1.GetBytes(string.Join(
            '\n',
            Enumerable.Range(1, 2000).Select(bus => $"new line.l{bus} bus1=b{bus - 1} bus2=b{bus} length=0.01")
                .Prepend("new circuit.é bus1=b0"))));
        using var command = new RadialOpfProcess(
            ["hosting", script, "--search", "full", "--profile", "builtin:synthetic", "--threads", "1"]);
        await Eventually.HoldsAsync(() => command.Error.Contains("Windows-1252", StringComparison.Ordinal), "it has begun");
        command.Signal("TERM");
        Assert.Contains("Stopped. Nothing is kept", (await command.WaitAsync()).Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("c1_margin.parquet", "mine")]
    [InlineData("feeders.parquet", "mine")]
    [InlineData("manifest.json", """{"name": "my site", "icons": [], "start_url": "/"}""")]
    [InlineData("manifest.json", "not even JSON")]
    public async Task A_file_in_the_way_is_refused_before_anything_is_written(string file, string content)
    {
        string path = folder.Write($"out/{file}", content);
        (await RunAsync()).AssertRefused(file, "another --out");
        Assert.Equal([path], Directory.GetFileSystemEntries(Out));
        Assert.Equal(content, File.ReadAllText(path));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task The_users_report_and_tables_stay_through_every_run(bool reportWasOurs)
    {
        if (reportWasOurs)
            await RunAsync();
        string[] theirs = [folder.Write("out/loads.parquet", "mine"), folder.PathOf("out/report.html")];
        File.AppendAllText(theirs[1], "<p>My notes</p>");
        string[] before = [.. theirs.Select(File.ReadAllText)];

        CommandResult run = await RunAsync();
        Assert.Equal(folder.PathOf("out/radialopf-report.html"), run.Json.GetProperty("report").GetString());
        Assert.Contains("report.html is not as RadialOpf wrote it", run.Error, StringComparison.Ordinal);
        Assert.Equal(0, (await RunAsync("feeders: [builtin:sce56]\nanalyses: [{kind: c1-margin}]")).ExitCode);
        Assert.Equal(0, (await Cli.RunAsync("report", Out)).ExitCode);

        Assert.Equal(before, theirs.Select(File.ReadAllText));
        Assert.Contains("sce56", File.ReadAllText(folder.PathOf("out/radialopf-report.html")), StringComparison.Ordinal);
        Assert.False(File.Exists(folder.PathOf("out/dg_scaling.parquet")));
    }

    [Fact]
    public async Task A_flipped_bit_is_refused_by_every_reader_and_repaired_by_a_run()
    {
        await RunAsync();
        string[] before = Files();
        string table = folder.PathOf("out/c1_margin.parquet");
        byte[] damaged = File.ReadAllBytes(table);
        damaged[damaged.Length / 3] ^= 1;
        File.WriteAllBytes(table, damaged);

        string[][] readers = [["query", Out, "from C1_margin"], ["report", Out], ["compare", Out, Out]];
        foreach (string[] reader in readers)
            (await Cli.RunAsync(reader)).AssertRefused("c1_margin.parquet", "damaged", "To repair it, run");
        await using (var viewer = await Server.Web.Serving.Viewer.StartAsync(Out, port: 0))
        {
            using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = viewer.Address };
            string study = (await Studies.Results.ResultFolder.OpenAsync(Out)).Manifest.Study;
            foreach (string page in new[] { "", "/findings", "/feeder?feeder=sce47", "/tables/c1_margin.csv", "/report" })
            {
                using HttpResponseMessage answer = await http.GetAsync(new Uri($"/studies/{study}{page}", UriKind.Relative));
                Assert.Contains("c1_margin is damaged", await answer.Content.ReadAsStringAsync(), StringComparison.Ordinal);
            }
        }
        Assert.Equal(0, (await Cli.RunAsync("query", Out, "from dg_scaling")).ExitCode);

        Assert.Equal(0, (await RunAsync()).Json.GetProperty("units_computed").GetInt32());
        Assert.Equal(before, Files());
        Assert.Equal(damaged, File.ReadAllBytes(Assert.Single(Directory.GetFiles(folder.PathOf("out/store/set-aside")))));
    }

    [Theory]
    [InlineData("\"complete\":true", "\"complete\":false", true)]
    [InlineData("\"version\":1", "\"version\":3", true)]
    [InlineData("\"tables\"", "", true)]
    [InlineData("\"tables\"", "", false)]
    public async Task A_damaged_manifest_is_rebuilt_from_the_stored_work(string part, string damage, bool hasItsCopy)
    {
        await RunAsync();
        string[] before = Files();
        string manifest = folder.PathOf("out/manifest.json");
        File.WriteAllText(manifest, File.ReadAllText(manifest).Replace(part, damage, StringComparison.Ordinal));
        if (!hasItsCopy)
            File.Delete(folder.PathOf("out/store/last-manifest.json"));

        (await Cli.RunAsync("query", Out)).AssertRefused("manifest.json", "damaged", "To repair it, run");
        Assert.Equal(0, (await RunAsync()).Json.GetProperty("units_computed").GetInt32());
        Assert.Equal(before, Files());
    }

    [Fact]
    public async Task A_feeder_too_large_for_the_memory_fails_alone()
    {
        string study = folder.Write("study.yaml", """
            feeders: [builtin:sce47, {synthetic: {count: 1, buses: 200000, three_phase: true}}]
            analyses: [{kind: dg-scaling}]
            """);
        using var run = new RadialOpfProcess(
            ["run", study, "--out", Out, "--json"], new Dictionary<string, string> { ["DOTNET_GCHeapHardLimit"] = "0x10000000" });
        CommandResult result = await run.WaitAsync();
        Assert.Equal((1, 1), (result.ExitCode, result.Json.GetProperty("units_computed").GetInt32()));
        Assert.Matches(@"needs about [\d,]+ MB of memory, and may use 204 MB", result.Error);
    }

    private Task<CommandResult> RunAsync(string yaml = Small) =>
        Cli.RunAsync("run", folder.Write("study.yaml", yaml), "--out", Out, "--json");

    private string[] Files() =>
        [.. Directory.GetFiles(Out).Order().Select(file => $"{file} {Studies.Planning.Hashes.Of(File.ReadAllBytes(file))}")];
}
