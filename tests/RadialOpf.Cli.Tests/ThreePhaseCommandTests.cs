using System.Text.Json;
using RadialOpf.Testing;

namespace RadialOpf.Cli.Tests;

/// <summary>The expected figures of the example feeder are those of OpenDSS.</summary>
public sealed class ThreePhaseCommandTests : IDisposable
{
    private static readonly string Orchard = Repository.PathOf("examples/feeders/orchard/Master.dss");
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("on", 58.57747, 1.05625)]
    [InlineData("off", 56.39965, 1)]
    public async Task Flow_reports_each_phase_and_tap(string controls, double lossKw, double tapOfPhaseOne)
    {
        JsonElement flow = (await Cli.RunAsync("flow", Orchard, "--controls", controls, "--json")).Json;

        Assert.Equal(lossKw, flow.GetProperty("loss_kw").GetDouble(), 1e-4);
        Assert.Equal(tapOfPhaseOne, flow.GetProperty("controls")[0].GetProperty("value").GetDouble());
        JsonElement lateral = flow.GetProperty("buses").EnumerateArray()
            .Single(node => node.GetProperty("bus").GetString() == "creek");
        Assert.Equal(2, lateral.GetProperty("phase").GetInt32());
    }

    [Fact]
    public async Task A_converted_feeder_has_the_flow_of_its_script()
    {
        string converted = folder.PathOf("orchard.json");

        Assert.Equal(0, (await Cli.RunAsync("convert", Orchard, "--out", converted)).ExitCode);

        Assert.Equal(
            (await Cli.RunAsync("flow", Orchard, "--json")).Output, (await Cli.RunAsync("flow", converted, "--json")).Output);
    }

    [Fact]
    public async Task Check_uses_the_equivalent_that_convert_writes_and_says_so()
    {
        string equivalent = folder.PathOf("balanced.json");
        await Cli.RunAsync("convert", Orchard, "--balanced", "--out", equivalent);

        CommandResult direct = await Cli.RunAsync("check", Orchard, "--json"),
            converted = await Cli.RunAsync("check", equivalent, "--json");

        Assert.Contains("its balanced equivalent is used", direct.Error, StringComparison.Ordinal);
        Assert.Equal(converted.Json.GetProperty("c1_margin").GetDouble(), direct.Json.GetProperty("c1_margin").GetDouble());
        Assert.False(
            (await Cli.RunAsync("flow", equivalent, "--json")).Json.GetProperty("buses")[0].TryGetProperty("phase", out _));
    }

    [SharedFact]
    public async Task Opf_names_what_its_closest_set_points_violate_on_the_three_phase_model()
    {
        CommandResult result = await Cli.RunAsync("opf", Repository.SharedFeeder("opendss/ieee13/IEEE13Nodeckt.dss"));

        Assert.Contains("bus RG60 phase C is at 1.056", result.Output, StringComparison.Ordinal);
        Assert.Equal((1, ""), (result.ExitCode, result.Error));
    }

    [Fact]
    public async Task A_mistake_in_a_redirected_file_is_given_with_that_file_and_line()
    {
        folder.Write("loads.dss", "! loads\nNew Load.a bus1=a kw=1..5");

        CommandResult result = await Cli.RunAsync("flow", folder.Write("master.dss", "New Circuit.c\nRedirect Loads.dss"));

        result.AssertRefused("loads.dss, line 2", "Load.a, kw: '1..5' is not a number");
    }
}
