using System.Text.Json;
using RadialOpf.Testing;

namespace RadialOpf.Cli.Tests;

public sealed class FolderFleetTests : IDisposable
{
    private const string Lines = "new line.l bus1=s bus2=a r1=1 x1=1 r0=1 x0=1 length=1\nnew load.l bus1=a kv=10 kw=100\n";
    private readonly TempFolder folder = new();

    public FolderFleetTests()
    {
        folder.Write("models/north/Master.dss", "new circuit.north basekv=10 bus1=s\nredirect parts/lines.dss");
        folder.Write("models/north/parts/lines.dss", Lines);
        folder.Write("models/north/plots.dss", "plot profile");

        // The circuit is built by an include, which is therefore no master.
        folder.Write("models/south/run.dss", "compile circuit.dss\n! redirect ../north/Master.dss\nsolve");
        folder.Write("models/south/circuit.dss", $"new circuit.south basekv=10 bus1=s\n{Lines}");
        folder.Write("models/east.json", File.ReadAllText(Repository.PathOf("src/RadialOpf.Cli/Starter/feeder.json")));
        folder.Write("models/settings.json", """{"colour": "red"}""");
        folder.Write("models/notes.txt", "Ask about the north feeder.");
        folder.Write("models/.backup/Master.dss", $"new circuit.old basekv=10 bus1=s\n{Lines}");
    }

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task A_folder_gives_its_masters_and_feeder_files_and_says_what_it_passed_over()
    {
        CommandResult result = await RunAsync("models");
        Assert.Equal((0, 3), (result.ExitCode, result.Json.GetProperty("found").GetArrayLength()));
        Assert.Matches(
            @"(?s)Found 3 feeder.*east\.json.*Master\.dss.*run\.dss.*Passed over 2 file.*plots\.dss: it builds no.*settings",
            result.Error);
        CommandResult rows = await Cli.RunAsync(
            "query", folder.PathOf("out"), "select distinct analysis, judged, hours from hosting_summary order by 1", "--format",
            "csv");
        Assert.Equal(
            "analysis,judged,hours\ngeneration,primary,576\nload,primary,576", rows.Output.ReplaceLineEndings("\n").Trim());
    }

    [Theory]
    [InlineData("models/", 3)]
    [InlineData("'models/*th/**/*.dss'", 2)]
    public async Task A_study_finds_the_same_in_a_folder_or_a_pattern(string entry, int feeders)
    {
        folder.Write("study.yaml", $"feeders: [{entry}]\nanalyses: [{{kind: hosting}}]");
        JsonElement result = (await RunAsync("study.yaml")).Json;
        Assert.Equal((feeders, 0), (result.GetProperty("found").GetArrayLength(), result.GetProperty("failed").GetInt32()));
    }

    [Fact]
    public async Task A_rerun_reads_only_the_feeder_whose_include_changed_even_if_its_date_did_not()
    {
        static (int, string?) Outcome(CommandResult result) =>
            (result.Json.GetProperty("feeders_reused").GetInt32(), result.Json.GetProperty("digest").GetString());

        var (reused, digest) = Outcome(await RunAsync("models"));
        Assert.Equal(0, reused);
        Assert.Equal((3, digest), Outcome(await RunAsync("models")));

        string include = folder.PathOf("models/north/parts/lines.dss");
        DateTime written = File.GetLastWriteTimeUtc(include);
        await File.WriteAllTextAsync(include, Lines.Replace("r1=1", "r1=2", StringComparison.Ordinal));
        File.SetLastWriteTimeUtc(include, written);
        var (reusedAfter, digestAfter) = Outcome(await RunAsync("models"));
        Assert.Equal(2, reusedAfter);
        Assert.NotEqual(digest, digestAfter);
    }

    [Fact]
    public async Task A_damaged_feeder_fails_by_name_and_is_not_passed_over()
    {
        folder.Write("models/west.json", """{"lines": [""");
        CommandResult result = await RunAsync("models");
        Assert.Equal((1, 4), (result.ExitCode, result.Json.GetProperty("found").GetArrayLength()));
        Assert.Contains("west.json", result.Json.GetProperty("failures").GetRawText(), StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_folder_without_feeders_is_refused()
    {
        folder.Write("empty/plots.dss", "plot profile");
        (await Cli.RunAsync("run", folder.PathOf("empty"), "--out", folder.PathOf("out"))).AssertRefused("empty", "feeder");
    }

    private Task<CommandResult> RunAsync(string study) =>
        Cli.RunAsync("run", folder.PathOf(study), "--out", folder.PathOf("out"), "--json");
}
