using System.Text.Json.Nodes;
using RadialOpf.Testing;

namespace RadialOpf.Cli.Tests;

public sealed class InspectTests : IDisposable
{
    private static readonly string Ridge = Repository.PathOf("examples/feeders/ridge");
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task A_sound_workbook_is_summarised()
    {
        CommandResult result = await Cli.RunAsync("inspect", Repository.PathOf("examples/feeders/village.xlsx"));

        Assert.Equal((0, ""), (result.ExitCode, result.Error));
        Assert.All(["12.47 / 0.48 kV", "2,615.5", "Nothing looks wrong."], part => Assert.Contains(part, result.Output));
    }

    [Fact]
    public async Task A_readers_warning_is_a_finding_in_text_and_json()
    {
        const string Warning = "Transformer t: its tap_pos is ignored for want of a tap_side.";
        string path = folder.Write("feeder.json", Feeder($", \"warnings\": [\"{Warning}\"]"));

        CommandResult text = await Cli.RunAsync("inspect", path), json = await Cli.RunAsync("inspect", path, "--json");

        Assert.Contains($"- file: {Warning}", text.Output);
        Assert.Equal(Warning, (string?)Assert.Single(JsonNode.Parse(json.Output)!["findings"]!.AsArray())!["message"]);
    }

    [Fact]
    public async Task A_folder_is_ranked_by_what_needs_repair()
    {
        folder.Write("a-sound.json", Feeder(""));
        folder.Write("b-doubtful.json", Feeder(", \"warnings\": [\"Assumed.\"]"));
        folder.Write("c/wrong.dss", File.ReadAllText(
            Repository.PathOf("tests/RadialOpf.Formats.Tests/Inspection/Cases/regulator-bypassed.dss")));
        folder.Write("d-broken.json", Feeder(", \"lods\": []"));
        folder.Write("settings.json", "{}");

        CommandResult text = await Cli.RunAsync("inspect", folder.Root);
        CommandResult json = await Cli.RunAsync("inspect", folder.Root, "--json");

        JsonArray feeders = JsonNode.Parse(json.Output)!["feeders"]!.AsArray();
        Assert.Equal((0, 0), (text.ExitCode, json.ExitCode));
        Assert.Equal(["d-broken.json", "c/wrong.dss", "b-doubtful.json", "a-sound.json"],
            feeders.Select(each => (string?)each!["path"]));
        Assert.Contains("lods", (string?)feeders[0]!["unreadable"]);
        Assert.Equal((1, "bypass"), ((int)feeders[1]!["errors"]!, (string?)feeders[1]!["inspection"]!["findings"]![0]!["kind"]));
        Assert.All(["4 feeders: 1 unreadable, 1 with errors", "Did you mean 'loads'?", "Line.section", "settings.json"],
            part => Assert.Contains(part, text.Output));
    }

    [Fact]
    public async Task A_folder_of_tables_is_one_feeder_whatever_lies_in_it()
    {
        foreach (string path in Directory.GetFiles(Ridge))
            folder.Write("ridge/" + Path.GetFileName(path), File.ReadAllBytes(path));
        folder.Write("ridge/old/feeder.json", Feeder(""));

        CommandResult result = await Cli.RunAsync("inspect", folder.PathOf("ridge"), "--json");

        Assert.Equal("ridge", (string?)JsonNode.Parse(result.Output)!["name"]);
    }

    [Fact]
    public async Task A_folder_with_nothing_readable_is_bad_input()
    {
        Assert.Equal(2, (await Cli.RunAsync("inspect", folder.Root)).ExitCode);
        folder.Write("a.json", "{");
        folder.Write("b.json", "{");

        CommandResult result = await Cli.RunAsync("inspect", folder.Root);

        Assert.Equal(2, result.ExitCode);
        Assert.Contains("b.json cannot be read", result.Output);
    }

    [Fact]
    public async Task Voltages_of_another_tool_are_compared()
    {
        string table = folder.Write("cyme.csv", "Node Id,VA (%),VB (%),VC (%)\nsub,101.45,101.54,101.49\nelm,97,,\noak,99,,");

        CommandResult text = await Cli.RunAsync("inspect", Ridge, "--voltages", table);
        CommandResult json = await Cli.RunAsync("inspect", Ridge, "--voltages", table, "--tolerance-pu", "0.1", "--json");

        Assert.Equal(0, text.ExitCode);
        Assert.All(["1 of 4 voltages differ", "Line.elm", "does not supply: oak"], part => Assert.Contains(part, text.Output));
        JsonNode voltages = JsonNode.Parse(json.Output)!["voltages"]!;
        Assert.Equal(("percent", 0, "elm"),
            ((string?)voltages["unit"], (int)voltages["beyond_tolerance"]!, (string?)voltages["worst"]![0]!["bus"]));
    }

    [SharedFact]
    public async Task A_three_phase_feeder_has_its_violations_named_by_phase()
    {
        CommandResult result = await Cli.RunAsync(
            "inspect", Repository.SharedFeeder("opendss/ieee13/IEEE13Nodeckt.dss"), "--json");

        JsonNode report = JsonNode.Parse(result.Output)!;
        Assert.Equal((0, true, 16), (result.ExitCode, (bool)report["three_phase"]!, (int)report["buses"]!));
        Assert.Contains(report["findings"]!.AsArray(), finding =>
            (string?)finding!["kind"] == "limits" && finding["message"]!.ToString().Contains("RG60 phase C"));
    }

    private static string Feeder(string more) => $$"""
        {"base_kv": 12.47, "source": {"bus": "a"}, "loads": [{"bus": "b", "kw": 500}],
         "lines": [{"from": "a", "to": "b", "r_ohm": 1, "x_ohm": 1, "rating_a": 200}]{{more}} }
        """;
}
