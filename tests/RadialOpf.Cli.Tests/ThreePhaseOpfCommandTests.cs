using System.Text.Json;
using RadialOpf.Testing;

namespace RadialOpf.Cli.Tests;

public sealed class ThreePhaseOpfCommandTests
{
    private static readonly string FourWire = Repository.PathOf("tests/RadialOpf.Core.Tests/Opf/Cases/four-wire.dss");

    [Theory]
    [InlineData("", 0, "optimal", false)]
    [InlineData("--bound off", 0, "feasible", false)]
    [InlineData("--v-min 0.99 --v-max 1", 1, "infeasible", false)]
    [InlineData("--network balanced", 1, "inexact", true)]
    [InlineData("--model socp", 1, "inexact", true)]
    public async Task The_status_and_the_exit_code_are_those_of_the_three_phases(
        string options, int exitCode, string status, bool isEquivalent)
    {
        CommandResult result = await Cli.RunAsync(
            ["opf", FourWire, "--objective", "import", "--json", .. options.Split(' ', StringSplitOptions.RemoveEmptyEntries)]);
        JsonElement json = JsonElement.Parse(result.Output);

        Assert.Equal((exitCode, status), (result.ExitCode, json.GetProperty("status").GetString()));
        Assert.Equal(status == "optimal", json.GetProperty("exact").GetBoolean());
        Assert.Equal(isEquivalent, json.GetProperty("balanced_equivalent").GetBoolean());
        Assert.Equal(exitCode == 0, json.GetProperty("unmet_limits").GetArrayLength() == 0);
        Assert.Equal(exitCode == 0,
            json.GetProperty("certificate").GetProperty("three_phase_replay").GetProperty("meets_limits").GetBoolean());
        Assert.Equal(isEquivalent || status == "optimal", json.GetProperty("gap_pct").ValueKind == JsonValueKind.Number);
    }

    [Fact]
    public async Task Costs_and_ranges_are_read_from_the_feeder_file()
    {
        using var folder = new TempFolder();
        string path = folder.Write("feeder.json", "");
        await Cli.RunAsync("convert", FourWire, "--out", path);
        (await Cli.RunAsync("opf", path, "--objective", "cost")).AssertRefused("nothing in the feeder has one", "dispatch.cost");
        string text = await File.ReadAllTextAsync(path);
        string WithSource(string keys) => folder.Write(
            "priced.json", text.Replace("\"source\": {", $"\"source\": {{\"dispatch\": {{{keys}}},", StringComparison.Ordinal));

        CommandResult result = await Cli.RunAsync(
            "opf", WithSource("\"min_kw\": -10, \"cost\": {\"per_kw\": 0.2}"), "--objective", "cost", "--json");

        Assert.Equal(-2, JsonElement.Parse(result.Output).GetProperty("objective_kw").GetDouble(), 1e-4);
        (await Cli.RunAsync("opf", WithSource("\"min_kw\": 5, \"max_kw\": 1")))
            .AssertRefused("priced.json", "min_kw (5) is above max_kw");
    }

    [Fact]
    public async Task Options_that_contradict_each_other_are_refused()
    {
        (await Cli.RunAsync("opf", FourWire, "--network", "three-phase", "--model", "socp")).AssertRefused("Leave out model");
        (await Cli.RunAsync("opf", "builtin:sce56", "--network", "three-phase")).AssertRefused("this feeder is balanced");
        (await Cli.RunAsync("envelope", FourWire, "--sites", "h1", "--hours", "576")).AssertRefused("Hours need a profile");
    }

    [Fact]
    public async Task An_envelope_says_checked_and_names_the_sites_that_are_off_at_its_limit()
    {
        string[] command = ["envelope", FourWire, "--sites", "h1,h2,h4", "--pv-scale", "0", "--sharing", "equal"];

        CommandResult text = await Cli.RunAsync(command);
        JsonElement json = JsonElement.Parse((await Cli.RunAsync([.. command, "--json"])).Output);

        Assert.Equal(0, text.ExitCode);
        Assert.Contains("checked, not proven", text.Output, StringComparison.Ordinal);
        Assert.Matches(@"Limited by \w+ at h\d phase [ABC], with h\d off", text.Output);
        Assert.Equal(0, json.GetProperty("certificate").GetProperty("proven").GetArrayLength());
        Assert.False(json.GetProperty("exact").GetBoolean() || json.GetProperty("balanced_equivalent").GetBoolean());
    }

    [SharedFact]
    public async Task The_linear_screen_follows_the_three_phase_flow()
    {
        CommandResult result = await Cli.RunAsync(
            "what-if", Repository.SharedFeeder("opendss/epri-j1-pv/Master_withPV.dss"), "--bus", "B18934", "--kw", "400",
            "--json");
        JsonElement json = JsonElement.Parse(result.Output);

        Assert.Equal(
            json.GetProperty("flow").GetProperty("v_max_pu").GetDouble(),
            json.GetProperty("screen").GetProperty("linear_v_pu").GetDouble(), 1e-3);
    }
}
