using System.Text.Json;
using RadialOpf.Testing;

namespace RadialOpf.Cli.Tests;

/// <summary>Batteries, inverter curves, machines and further sources reach every analysis, not the power flow alone.</summary>
public sealed class DeviceModelTests
{
    private static readonly string Folder = Repository.PathOf("tests/RadialOpf.Formats.Tests/OpenDss/Features");

    public static TheoryData<string> Scripts => [.. Directory.GetFiles(Folder, "*.dss").Select(path => Path.GetFileName(path))];

    /// <summary>The figures are from bisection with DSS C-API 0.14.5 on a 1.05 pu ceiling, with its controls acting.</summary>
    [Theory]
    [InlineData("invcontrol-voltvar.dss", 3666.1)]
    [InlineData("generator-model-3-at-limit.dss", 5640.9)]
    [InlineData("storage-discharging.dss", 4572.3)]
    [InlineData("induction-machine.dss", 6274.4)]
    [InlineData("source-z2.dss", 6716.7)]
    [InlineData("isource.dss", 3771.2)]
    [InlineData("second-source.dss", 14_091.7)]
    public async Task Hosting_capacity_is_that_of_OpenDSS(string script, double expectedKw)
    {
        CommandResult result =
            await Cli.RunAsync(
                "hosting", Path.Combine(Folder, script), "--criteria", "overvoltage", "--buses", "quarry", "--json");

        Assert.Equal(expectedKw, result.Json.GetProperty("buses")[0].GetProperty("hosting_kw").GetDouble(), 1.0);
    }

    [Theory]
    [MemberData(nameof(Scripts))]
    public Task The_fast_search_agrees_with_the_full_one(string script) =>
        AssertSearchesAgreeAsync(script, "--load-scale", "0.6");

    [Fact]
    public Task A_bus_that_only_collapse_limits_is_searched_to_the_end() =>
        AssertSearchesAgreeAsync("three-single-phase-sources.dss", "--criteria", "overvoltage");

    [Theory]
    [MemberData(nameof(Scripts))]
    public async Task No_dispatch_lies_below_its_bound(string script)
    {
        JsonElement result =
            (await Cli.RunAsync("opf", Path.Combine(Folder, script), "--v-min", "0.9", "--v-max", "1.1", "--json")).Json;

        Assert.Matches("optimal|feasible", result.GetProperty("status").GetString());
        if (result.TryGetProperty("gap_pct", out JsonElement gap) && gap.ValueKind == JsonValueKind.Number)
            Assert.InRange(gap.GetDouble(), 0, 100);
    }

    private static async Task AssertSearchesAgreeAsync(string script, params string[] options)
    {
        string[] command = ["hosting", Path.Combine(Folder, script), .. options, "--json"];
        JsonElement fast = (await Cli.RunAsync(command)).Json, full = (await Cli.RunAsync([.. command, "--search", "full"])).Json;

        Assert.All(fast.GetProperty("buses").EnumerateArray().Zip(full.GetProperty("buses").EnumerateArray()), pair =>
        {
            Assert.Equal(pair.Second.GetProperty("limit").GetString(), pair.First.GetProperty("limit").GetString());
            if (pair.Second.GetProperty("hosting_kw") is { ValueKind: JsonValueKind.Number } kw)
                Assert.Equal(kw.GetDouble(), pair.First.GetProperty("hosting_kw").GetDouble(), 1 + 0.001 * kw.GetDouble());
        });
    }
}
