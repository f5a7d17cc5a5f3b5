using System.Text.Json;
using RadialOpf.Testing;

namespace RadialOpf.Cli.Tests;

public class OpfCommandTests
{
    [SharedFact]
    public async Task Every_reference_answer_is_met_within_five_watts()
    {
        JsonElement[] rows =
            [.. JsonElement.Parse(File.ReadAllText(Repository.SharedFeeder("native/expected.json"))).EnumerateArray()
            .Where(row => row.GetProperty("command").GetString()!.StartsWith("opf ", StringComparison.Ordinal))];
        Assert.Equal(12, rows.Length);
        foreach (JsonElement row in rows)
        {
            string[] words = row.GetProperty("command").GetString()!.Split(' ');
            CommandResult result = await Cli.RunAsync(["opf", Repository.SharedFeeder(words[1]), .. words[2..], "--json"]);

            foreach (JsonProperty expected in row.GetProperty("expect").EnumerateObject())
            {
                JsonElement actual = result.Json.GetProperty(expected.Name);
                if (expected.Value.ValueKind == JsonValueKind.Number)
                    Assert.Equal(expected.Value.GetDouble(), actual.GetDouble(), 0.005);
                else
                    Assert.Equal(expected.Value.GetRawText(), actual.GetRawText());
            }
            bool exact = result.Json.GetProperty("exact").GetBoolean();
            Assert.Equal((exact ? 0 : 1, exact), (result.ExitCode, result.Json.GetProperty("devices").GetArrayLength() > 0));
        }
    }

    [SharedTheory]
    [InlineData("case141")]
    [InlineData("case16am")]
    [InlineData("case18")]
    public async Task With_nothing_to_dispatch_the_least_loss_is_that_of_matpowers_flow(string name)
    {
        JsonElement expected = JsonElement.Parse(File.ReadAllText(Repository.SharedFeeder($"matpower/{name}.expected.json")));

        CommandResult result = await Cli.RunAsync("opf", Repository.SharedFeeder($"matpower/{name}.m"), "--json");

        Assert.Equal(0, result.ExitCode);
        Assert.Equal(expected.GetProperty("loss_kw").GetDouble(), result.Json.GetProperty("certificate").GetProperty("bound")
            .GetDouble(), 0.005);
    }

    [SharedFact]
    public async Task Matpowers_gencost_prices_the_import()
    {
        // 3,715 kW of load and 202.677 kW of loss, at 20 per MWh.
        CommandResult result =
            await Cli.RunAsync("opf", Repository.SharedFeeder("matpower/case33bw.m"), "--objective", "cost", "--json");

        Assert.Equal(0.02 * 3917.677, result.Json.GetProperty("objective_kw").GetDouble(), 1e-4);
        Assert.Equal(0.02, result.Json.GetProperty("buses")[0].GetProperty("price_per_kw").GetDouble(), 1e-7);
    }

    [SharedFact]
    public async Task A_three_phase_feeder_says_what_was_solved_and_what_its_own_model_makes_of_it()
    {
        string feeder = Repository.SharedFeeder("opendss/ieee13/IEEE13Nodeckt.dss");

        CommandResult result = await Cli.RunAsync(
            "opf", feeder, "--network", "balanced", "--v-min", "0.9", "--v-max", "1.1", "--json");

        JsonElement replay = result.Json.GetProperty("certificate").GetProperty("three_phase_replay");
        JsonElement flow = (await Cli.RunAsync("flow", feeder, "--json")).Json;
        Assert.Contains("balanced equivalent", result.Error, StringComparison.Ordinal);
        Assert.Equal((1, false), (result.ExitCode, result.Json.GetProperty("exact").GetBoolean()));
        Assert.Equal(
            "Transformer.XFM1", Assert.Single(replay.GetProperty("violations").EnumerateArray()).GetProperty("at").GetString());

        // Both capacitors are best left fully on, as the file has them.
        Assert.Equal(flow.GetProperty("loss_kw").GetDouble(), replay.GetProperty("loss_kw").GetDouble(), 0.01);
    }

    [Fact]
    public async Task The_table_shows_set_points_and_certificate_and_an_infeasible_problem_names_its_limits()
    {
        CommandResult solved = await Cli.RunAsync("opf", "builtin:sce56", "--prices");
        CommandResult infeasible = await Cli.RunAsync("opf", "builtin:sce56", "--pv-scale", "0", "--v-min", "0.99");

        Assert.Equal((0, 1), (solved.ExitCode, infeasible.ExitCode));
        Assert.Matches(@"(?s)optimal.*23\.731 kW.*pv@45.*Price per kW.*C1 +holds.*AC replay +meets every limit", solved.Output);
        Assert.Matches(@"infeasible.*bus 37 is at 0\.9699\d+ pu, below its floor of 0\.99", infeasible.Output);
        Assert.DoesNotContain("capacitor@", infeasible.Output, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("opf --v-min 1.05 --v-max 0.95", "above the ceiling")]
    [InlineData("opf --v-min 1.2", "above the ceiling")]
    [InlineData("opf --v-max 0", "above zero")]
    [InlineData("opf --objective cost", "nothing in the feeder has one")]
    [InlineData("opf --epsilon 0.01", "opf-epsilon only")]
    [InlineData("opf --model opf-epsilon --epsilon 0.9", "give a smaller one")]
    [InlineData("opf --model sdp", "socp-m, socp, opf-epsilon")]
    [InlineData("opf --node-limit 0", "node limit")]
    [InlineData("export --out feeder.json", "format is not clear")]
    [InlineData("export --out a.cbf --format sdpa", "format is not clear")]
    [InlineData("envelope", "--sites")]
    [InlineData("envelope --sites 45,450", "row 2")]
    [InlineData("envelope --sites 45 --min-pf 90", "power factor")]
    public async Task Bad_options_are_refused(string command, string message)
    {
        string[] words = command.Split(' ');

        (await Cli.RunAsync([words[0], "builtin:sce56", .. words[1..]])).AssertRefused(message);
    }

    [Fact]
    public async Task Export_takes_its_format_from_the_name_of_the_file()
    {
        using var folder = new TempFolder();

        await Cli.RunAsync("export", "builtin:sce56", "--out", folder.PathOf("a.dat-s"));

        Assert.Equal((await Cli.RunAsync("export", "builtin:sce56", "--format", "sdpa")).Output,
            File.ReadAllText(folder.PathOf("a.dat-s")));
        Assert.Contains("OBJSENSE", (await Cli.RunAsync("export", "builtin:sce56")).Output, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Envelope_reads_sites_from_a_spreadsheets_csv_and_gives_the_row_of_a_bad_one()
    {
        using var folder = new TempFolder();
        string good = folder.Write("good.csv", "\uFEFFBus;Max kW;Remarks\r\n19;120,5;farm\r\n30;;\r\n"),
        bad = folder.Write("bad.csv", "bus\n19\n\nnowhere\n");

        JsonElement result =
            (await Cli.RunAsync("envelope", "builtin:sce56", "--sites-file", good, "--sharing", "equal", "--json")).Json;

        Assert.Equal(241, result.GetProperty("total_kw").GetDouble(), 1e-3);
        Assert.Equal("overvoltage", result.GetProperty("certificate").GetProperty("proven")[0].GetString());
        (await Cli.RunAsync("envelope", "builtin:sce56", "--sites-file", bad)).AssertRefused("row 4", "nowhere");
        string inMw = folder.Write("mw.csv", "bus,max_mw\n19,1\n");
        (await Cli.RunAsync("envelope", "builtin:sce56", "--sites-file", inMw)).AssertRefused("line 1", "max_mw");
    }
}
