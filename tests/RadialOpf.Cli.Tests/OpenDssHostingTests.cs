using System.Text.Json;
using System.Text.Json.Nodes;
using RadialOpf.Testing;

namespace RadialOpf.Cli.Tests;

/// <summary>Capacities of public feeders against those that bisection with OpenDSS gave.</summary>
public sealed class OpenDssHostingTests
{
    [SharedTheory]
    [InlineData("epri-ckt5")]
    [InlineData("epri-j1-pv")]
    [InlineData("epri-ckt24")]
    [InlineData("ieee8500")]
    [InlineData("smartds")]
    public async Task Snapshots_and_years_agree_with_OpenDSS(string feeder)
    {
        var (master, runs) =
            JsonNode.Parse(await File.ReadAllTextAsync(Repository.SharedFeeder("../cases/hosting/expected.json")))!
            .AsObject().Single(entry => entry.Key.StartsWith(feeder, StringComparison.Ordinal));
        var wrong = new List<string>();
        int compared = 0;
        foreach (JsonNode? run in runs!.AsArray())
        {
            string options = (string)run!["options"]!;
            Dictionary<string, double> expectedKw = run["buses"]!.AsArray().ToDictionary(
                bus => (string)bus!["bus"]!, bus => (double)bus!["hosting_kw"]!, StringComparer.OrdinalIgnoreCase);
            CommandResult result = await Cli.RunAsync(
            [
                "hosting", Repository.SharedFeeder($"opendss/{master}"), .. options.Split(' '), "--json",
                "--buses", string.Join(',', expectedKw.Keys),
            ]);
            Assert.Equal("fast", result.Json.GetProperty("search").GetString());
            Assert.Equal(expectedKw.Count, result.Json.GetProperty("buses").GetArrayLength());
            foreach (JsonElement bus in result.Json.GetProperty("buses").EnumerateArray())
            {
                (string name, double kw) = (bus.GetProperty("bus").GetString()!, bus.GetProperty("hosting_kw").GetDouble());
                compared++;
                if (!(Math.Abs(kw - expectedKw[name]) <= Math.Max(1, (double)run["tolerance"]! * expectedKw[name])))
                    wrong.Add($"{options}: {name} takes {kw} kW, not {expectedKw[name]}");
            }
        }
        Assert.True(compared > 40 && wrong.Count == 0, $"Of {compared}:\n{string.Join('\n', wrong)}");
    }
}
