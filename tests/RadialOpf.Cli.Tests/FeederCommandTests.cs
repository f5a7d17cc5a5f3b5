using System.Text.Json;
using RadialOpf.Testing;

namespace RadialOpf.Cli.Tests;

public sealed class FeederCommandTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [SharedFact]
    public async Task Every_flow_and_check_row_of_the_native_reference_is_met()
    {
        var rows = JsonElement.Parse(await File.ReadAllTextAsync(Repository.SharedFeeder("native/expected.json")))
            .EnumerateArray()
            .Select(row => (Words: row.GetProperty("command").GetString()!.Split(' '), Expect: row.GetProperty("expect")))
            .Where(row => row.Words[0] is "flow" or "check").ToList();
        Assert.NotEmpty(rows);
        foreach (var (words, expect) in rows)
        {
            CommandResult result = await Cli.RunAsync([words[0], Repository.SharedFeeder(words[1]), .. words[2..], "--json"]);
            Assert.Equal(0, result.ExitCode);
            foreach (JsonProperty expected in expect.EnumerateObject())
            {
                double value = expected.Value.GetDouble();
                double tolerance = expected.Name switch { "loss_kw" => value * 1e-5, "c1_margin" => value * 1e-6, _ => 1e-7 };
                Assert.Equal(value, result.Json.GetProperty(expected.Name).GetDouble(), tolerance);
            }
        }
    }

    [Fact]
    public async Task Flow_reports_every_bus_and_line_with_those_of_no_impedance()
    {
        JsonElement flow = (await Cli.RunAsync("flow", "builtin:sce47", "--json")).Json;
        Assert.Equal((47, 46), (flow.GetProperty("buses").GetArrayLength(), flow.GetProperty("branches").GetArrayLength()));
        Assert.Equal(["bus", "v_pu", "angle_deg"], flow.GetProperty("buses")[0].EnumerateObject().Select(key => key.Name));
        JsonElement toPv = flow.GetProperty("branches").EnumerateArray().Single(
            branch => branch.GetProperty("to").GetString() == "13");
        Assert.Equal(-1500, toPv.GetProperty("kw").GetDouble(), 1e-9);
    }

    [Fact]
    public async Task A_flow_without_a_solution_exits_1_and_shows_no_figures()
    {
        CommandResult result = await Cli.RunAsync("flow", "builtin:sce56", "--load-scale", "50", "--json");
        Assert.Equal((1, false), (result.ExitCode, result.Json.GetProperty("converged").GetBoolean()));
        Assert.Equal(JsonValueKind.Null, result.Json.GetProperty("loss_kw").ValueKind);
        Assert.Contains("did not converge", result.Error, StringComparison.Ordinal);
    }

    [Fact]
    public async Task An_unlimited_margin_is_the_string_infinity() => Assert.Equal(
        "Infinity", (await Cli.RunAsync("check", "builtin:sce56", "--pv-scale", "0", "--cap-scale", "0", "--json"))
            .Json.GetProperty("c1_margin").GetString());

    [Fact]
    public async Task A_converted_feeder_gives_the_same_flow_and_replaces_a_file_only_when_told()
    {
        string path = folder.PathOf("copy.json");
        Assert.Equal(0, (await Cli.RunAsync("convert", "builtin:sce47", path)).ExitCode);
        Assert.Equal(
            (await Cli.RunAsync("flow", "builtin:sce47", "--json")).Output, (await Cli.RunAsync("flow", path, "--json")).Output);
        (await Cli.RunAsync("convert", "builtin:sce56", path)).AssertRefused("needs --out");
        Assert.Equal(0, (await Cli.RunAsync("convert", "builtin:sce56", "--out", path)).ExitCode);
    }

    [Fact]
    public async Task Names_stay_text_and_unsupplied_buses_are_reported()
    {
        CommandResult result = await Cli.RunAsync("flow", folder.Write("f.json", """
            {"base_kv": 12, "source": {"bus": "[red]s"}, "loads": [{"bus": "cut", "kw": 7}], "lines": [
              {"from": "[red]s", "to": "a\u001b[2J", "r_ohm": 1, "x_ohm": 1},
              {"from": "[red]s", "to": "cut", "r_ohm": 1, "x_ohm": 1, "open": true}]}
            """));
        Assert.Contains("[red]s", result.Output, StringComparison.Ordinal);
        Assert.DoesNotContain('\u001b', result.Output);
        Assert.Contains("1 unsupplied bus(es), with 7 kW of load", result.Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("flow builtin:sce65", "Did you mean 'sce56'?")]
    [InlineData("flow missing.json", "no such file")]
    [InlineData("flwo builtin:sce56", "Did you mean 'flow'?")]
    [InlineData("flow builtin:sce56 --load-scal 2", "Did you mean '--load-scale'?")]
    [InlineData("flow builtin:sce56 --load-scale 0,5", "point for decimals")]
    [InlineData("flow builtin:sce56 --load-scale NaN", "finite")]
    [InlineData("flow builtin:sce56 --pv-scale -1", "zero or more")]
    [InlineData("flow builtin:sce56 --controls maybe", "on, off")]
    [InlineData("check builtin:sce56 --v-min 95", "per unit")]
    [InlineData("flow", "flow --help")]
    public async Task Bad_usage_exits_2(string command, string cause) =>
        (await Cli.RunAsync(command.Split(' '))).AssertRefused(cause);

    [SharedFact]
    public async Task Check_exits_2_on_a_meshed_case_and_names_its_loop() =>
        (await Cli.RunAsync("check", Repository.SharedFeeder("matpower/case9.m"))).AssertRefused(
            "need a tree", "4-5", "5-6", "6-7", "7-8", "8-9", "9-4");
}
