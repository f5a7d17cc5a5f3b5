using System.Text.Json;
using RadialOpf.Testing;

namespace RadialOpf.Cli.Tests;

public sealed class HostingCommandTests : IDisposable
{
    private readonly TempFolder folder = new();
    private readonly string feeder;

    // A voltage V at bus a needs an injection of 50,000·V·(V − 1) kW.
    public HostingCommandTests() => feeder = folder.Write("line.json", """
        {"version": 1, "name": "line", "base_kv": 10, "source": {"bus": "s"},
         "lines": [{"from": "s", "to": "a", "r_ohm": 2, "x_ohm": 0}], "loads": [{"bus": "a", "kw": 1000}]}
        """);

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task Json_has_the_promised_keys()
    {
        CommandResult result = await Cli.RunAsync(
            "hosting", feeder, "--load-scale", "0.3", "--criteria", "overvoltage,thermal", "--json");
        JsonElement[] buses = [.. result.Json.GetProperty("buses").EnumerateArray()];
        Assert.Equal(
            ("s", "Infinity", "unbounded"), (Text(buses[0], "bus"), Text(buses[0], "hosting_kw"), Text(buses[0], "limit")));
        Assert.Equal(("a", "overvoltage", "a"), (Text(buses[1], "bus"), Text(buses[1], "limit"), Text(buses[1], "at")));
        Assert.Equal(2925, buses[1].GetProperty("hosting_kw").GetDouble(), tolerance: 0.2);
        Assert.Equal("thermal", Text(result.Json.GetProperty("not_assessed")[0], "criterion"));
        Assert.Contains("Not assessed: thermal", result.Error, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Tables_show_the_hours_and_label_the_synthetic_profile()
    {
        CommandResult result = await Cli.RunAsync(
            "hosting", feeder, "--profile", "builtin:synthetic", "--hourly", "--each-criterion", "--buses", "a");
        Assert.Equal(0, result.ExitCode);
        Assert.InRange(
            result.Output.Split('\n').Count(line => line.Contains("voltage-change", StringComparison.Ordinal)), 576 + 2, 576 + 3);
        Assert.Contains("PV-shaped kW", result.Output, StringComparison.Ordinal);
        Assert.Contains("is synthetic", result.Error, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_feeder_without_a_power_flow_has_no_valid_answer()
    {
        CommandResult result = await Cli.RunAsync("hosting", feeder, "--load-scale", "50", "--json");
        Assert.Equal((1, "collapse"), (result.ExitCode, Text(result.Json.GetProperty("buses")[1], "limit")));
        Assert.Equal(1, (await Cli.RunAsync("what-if", feeder, "--load-scale", "50", "--bus", "a", "--kw", "1")).ExitCode);
    }

    [Theory]
    [InlineData("800", "Yes: 800 kW of generation may connect at bus a")]
    [
        InlineData(
            "1600",
            "No: 1,600 kW of generation may not connect at bus a, which takes 1,483.7 kW. The limit is voltage-change at a."),
    ]
    public async Task What_if_gives_the_screen_and_then_the_verdict(string kw, string verdict)
    {
        CommandResult result = await Cli.RunAsync("what-if", feeder, "--bus", "a", "--kw", kw);
        Assert.Equal(0, result.ExitCode);
        Assert.StartsWith("Linear screen:", result.Output, StringComparison.Ordinal);
        Assert.Contains(verdict, result.Output, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("hosting --criteria overvoltge", "Did you mean 'overvoltage'")]
    [InlineData("hosting --buses a,x", "no bus 'x'")]
    [InlineData("hosting --relays s-a", "such as sub-a=400")]
    [InlineData("hosting --reverse-flow-at s-b", "no closed line, switch or transformer 's-b'")]
    [InlineData("hosting --hourly", "need a profile")]
    [InlineData("hosting --v-max 105", "per unit")]
    [InlineData("what-if --kw 5", "--bus is missing")]
    [InlineData("what-if --bus a --kw -5", "set the direction")]
    [InlineData("what-if --bus a --kw 5 --pv-shaped", "needs a profile")]
    public async Task Bad_options_are_refused(string command, string message) =>
        (await Cli.RunAsync([.. command.Split(' '), feeder])).AssertRefused(message);

    [Fact]
    public async Task A_profile_with_a_gap_is_refused_with_its_row()
    {
        string profile = folder.Write("gap.csv", "time,load\n2023-01-01 00:00,1\n2023-01-01 01:00,1\n2023-01-01 05:00,1\n");
        (await Cli.RunAsync("hosting", feeder, "--profile", profile)).AssertRefused("gap.csv", "4");
    }

    private static string? Text(JsonElement element, string key) => element.GetProperty(key).GetString();
}
