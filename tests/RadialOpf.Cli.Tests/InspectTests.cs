using System.Text.Json.Nodes;
using RadialOpf.Testing;

namespace RadialOpf.Cli.Tests;

public sealed class InspectTests
{
    [Fact]
    public async Task A_sound_workbook_is_summarised()
    {
        CommandResult result = await Cli.RunAsync("inspect", Repository.PathOf("examples/feeders/village.xlsx"));

        Assert.Equal((0, ""), (result.ExitCode, result.Error));
        Assert.All(["12.47 / 0.48 kV", "2,615.5", "Nothing looks wrong."], part => Assert.Contains(part, result.Output));
    }

    [SharedFact]
    public async Task A_three_phase_feeder_has_its_violations_named_by_phase()
    {
        CommandResult result = await Cli.RunAsync(
            "inspect", Repository.SharedFeeder("opendss/ieee13/IEEE13Nodeckt.dss"), "--json");

        JsonNode report = JsonNode.Parse(result.Output)!;
        Assert.Equal((0, true, 16), (result.ExitCode, (bool)report["three_phase"]!, (int)report["buses"]!));
        Assert.Contains(report["findings"]!.AsArray(), finding =>
            (string?)finding!["kind"] == "limits" && finding["message"]!.ToString().Contains("RG60.3"));
    }
}
