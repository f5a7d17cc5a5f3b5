using System.Text.Json;
using RadialOpf.Testing;

namespace RadialOpf.Cli.Tests;

public sealed class QueueCommandTests : IDisposable
{
    private const string Bus = "ridge";
    private const string Queue = """
        project,feeder,bus,kw,kind,status
        <b>First</b>,orchard,ridge,150,pv,approved
        Gone,orchard,nowhere,900,pv,withdrawn
        Huge,orchard,ridge,9000,storage,
        Away,other,x,1,pv,
        Last,orchard,ridge,20,pv,
        """;

    private static readonly string Orchard = Repository.PathOf("examples/feeders/orchard/Master.dss");
    private static readonly string[] Year = ["--judge", "primary", "--v-max", "1.07", "--profile", "builtin:synthetic"];
    private readonly TempFolder folder = new();

    private string QueuePath => folder.Write("queue.csv", Queue);

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task A_projects_what_if_is_its_turn_in_the_queue()
    {
        CommandResult queue = await Cli.RunAsync(["queue", Orchard, "--queue", QueuePath, .. Year, "--json"]);
        CommandResult last =
            await Cli.RunAsync(["what-if", Orchard, "--queue", QueuePath, "--project", "Last", .. Year, "--json"]);

        JsonElement[] projects = [.. queue.Json.GetProperty("projects").EnumerateArray()];
        Assert.Equal(
            [("<b>First</b>", true), ("Huge", false), ("Last", true)],
            projects.Select(each => (each.GetProperty("project").GetString()!, each.GetProperty("allowed").GetBoolean())));
        Assert.Equal(projects[2].GetProperty("max_kw").GetDouble(), last.Json.GetProperty("hosting_kw").GetDouble(), 0.11);
        Assert.Equal(1, last.Json.GetProperty("queue").GetArrayLength());
        Assert.Contains("Queue row 5, project 'Away': there is no feeder 'other'", queue.Error, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Each_project_gets_a_page_to_file_with_the_models_hash()
    {
        await Cli.RunAsync("convert", Orchard, "--out", folder.PathOf("model.json"));
        await Cli.RunAsync(["queue", Orchard, "--queue", QueuePath, .. Year, "--report", folder.PathOf("pages.html")]);

        string[] pages = (await File.ReadAllTextAsync(folder.PathOf("pages.html"))).Split("<section class=\"filing\">")[1..];
        string hash = Studies.Planning.Hashes.Of(await File.ReadAllBytesAsync(folder.PathOf("model.json")));
        Assert.Equal(
            [false, true, false], pages.Select(page => page.Contains("What would lift the limit", StringComparison.Ordinal)));
        Assert.All(pages, page => Assert.Contains(hash, page, StringComparison.Ordinal));
        Assert.All(pages, page => Assert.DoesNotContain("<b>First", page, StringComparison.Ordinal));
        Assert.Contains("1 queued project (150 kW)", pages[2], StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_flexible_answer_has_its_energy_and_a_schedule()
    {
        JsonElement answer = (await Cli.RunAsync(
            ["what-if", Orchard, "--bus", Bus, "--kw", "3000", "--pv-shaped", "--flexible", .. Year, "--json"])).Json;

        JsonElement flexible = answer.GetProperty("flexible");
        double energyKwh = 3000 * Core.Profiles.SyntheticProfile.Year.Pv.Sum(),
            lostKwh = flexible.GetProperty("curtailed_kwh").GetDouble();
        Assert.Equal((false, 8760), (answer.GetProperty("allowed").GetBoolean(), answer.GetProperty("hours").GetInt32()));
        Assert.Equal(energyKwh, flexible.GetProperty("energy_kwh").GetDouble(), 1e-3);
        Assert.Equal(100 * lostKwh / energyKwh, flexible.GetProperty("curtailed_pct").GetDouble(), 1e-9);
        Assert.Equal(
            answer.GetProperty("hosting_kw").GetDouble(), flexible.GetProperty("curve")[0].GetProperty("kw").GetDouble(), 0.2);
        Assert.Equal(12, flexible.GetProperty("schedule").GetArrayLength());
    }

    [Fact]
    public async Task A_neighbours_load_is_room_at_the_substation()
    {
        async Task<JsonElement> AskAsync(params string[] more) => (await Cli.RunAsync(
            ["what-if", "builtin:sce56", "--bus", "2", "--kw", "10", "--pv-scale", "0", "--load-scale", "0.1",
                "--substation-reverse-kw", "0", .. more, "--json"])).Json;
        double neighbourKw = (await Cli.RunAsync("flow", "builtin:sce47", "--pv-scale", "0", "--load-scale", "0.1", "--json"))
            .Json.GetProperty("source_kw").GetDouble();

        JsonElement alone = await AskAsync(), shared = await AskAsync("--substation-feeders", "builtin:sce47");

        Assert.Equal("substation", shared.GetProperty("limit").GetString());
        Assert.Equal(neighbourKw, shared.GetProperty("hosting_kw").GetDouble() - alone.GetProperty("hosting_kw").GetDouble(),
            0.01 * neighbourKw);
    }

    [Theory]
    [InlineData("queue", "project,bus,kw\nA,ne,5", "Queue row 2, project 'A'", "The nearest names are")]
    [InlineData("hosting", "project,feeder,bus,kw\nA,orchrd,x,5", "The nearest names are 'orchard'", "--feeder-name")]
    public async Task A_name_that_leads_nowhere_is_refused(string command, string queue, string cause, string remedy) =>
        (await Cli.RunAsync(command, Orchard, "--queue", folder.Write("bad.csv", queue))).AssertRefused(cause, remedy);

    [Fact]
    public async Task A_flexible_connection_needs_the_whole_year() => (await Cli.RunAsync(
        ["what-if", Orchard, "--bus", Bus, "--kw", "1", "--flexible", "--hours", "576", .. Year])).AssertRefused("whole year");
}
