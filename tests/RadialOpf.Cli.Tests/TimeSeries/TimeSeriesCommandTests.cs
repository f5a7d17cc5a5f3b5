using System.Text.Json.Nodes;
using RadialOpf.Testing;

namespace RadialOpf.Cli.Tests.TimeSeries;

/// <summary>The expected answers are those of OpenDSS (DSS C-API 0.14.5), at a tolerance of 1e-8.</summary>
public sealed class TimeSeriesCommandTests : IDisposable
{
    private static readonly string Cases = Repository.PathOf("tests/RadialOpf.Cli.Tests/TimeSeries/Cases");
    private static readonly string Day = Path.Combine(Cases, "day-regulators.dss");
    private readonly TempFolder folder = new();

    public static TheoryData<string> Scripts =>
        [.. Directory.GetFiles(Cases, "*.dss").Select(Path.GetFileNameWithoutExtension).OfType<string>()];

    public void Dispose() => folder.Dispose();

    [Theory]
    [MemberData(nameof(Scripts))]
    public Task A_script_runs_as_in_OpenDSS(string name) => AssertAsExpectedAsync(name, Path.Combine(Cases, $"{name}.dss"));

    [SharedFact]
    public Task So_does_a_year_of_ckt5_that_no_script_asks_for() =>
        AssertAsExpectedAsync("epri-ckt5-year", Repository.SharedFeeder("opendss/epri-ckt5/Master_ckt5.dss"));

    [Theory]
    [InlineData("warm-panels")]
    [InlineData("follow")]
    [InlineData("clock-capacitor")]
    [InlineData("inverse-time")]
    [InlineData("kvar-shapes")]
    public async Task A_converted_feeder_runs_the_same(string name)
    {
        Assert.Equal(
            0, (await Cli.RunAsync("convert", Path.Combine(Cases, $"{name}.dss"), "--out", folder.PathOf("f.json"))).ExitCode);
        await AssertAsExpectedAsync(name, folder.PathOf("f.json"));
    }

    [Theory]
    [InlineData("fixed-pf", "")]
    [InlineData("volt-var", "mode=voltvar vvc_curve1=vv refreactivepower=varmax")]
    [InlineData("volt-watt", "mode=voltwatt voltwatt_curve=vw voltwattyaxis=pmpppu")]
    public async Task A_proposed_project_does_what_it_would_in_the_file(string inverter, string control)
    {
        string common = $"Redirect \"{Day}\"\nEdit Vsource.source pu=1.05\nBatchEdit RegControl..* vreg=126\n";
        string plain = folder.Write("plain.dss", common), built = folder.Write("built.dss", common + $"""
            New PVSystem.new bus1=n4 kv=12.47 pmpp=2500 kva=4000 kvarmax=1100 %cutin=0 %cutout=0 vmaxpu=1.5 daily=sun
            New XYCurve.vv npts=6 xarray=(0.5 0.92 0.98 1.02 1.08 1.5) yarray=(1 1 0 0 -1 -1)
            New XYCurve.vw npts=4 xarray=(0.5 1.06 1.1 1.5) yarray=(1 1 0.2 0.2)
            Edit PVSystem.new varfollowinverter=yes
            {(control == "" ? "" : $"New InvControl.new derlist=(PVSystem.new) {control}")}
            """);

        JsonNode added = await RunAsync(plain, "--bus", "N4", "--kw", "2500", "--inverter", inverter),
            written = await RunAsync(built);

        Assert.All(["source_kwh", "loss_kwh", "v_max_pu", "overvoltage_hours", "reverse_kwh", "tap_operations"],
            key => Assert.Equal((double)written[key]!, (double)added[key]!, 1e-5 * Math.Abs((double)written[key]!)));
        Assert.Equal((double)written["curtailed_kwh"]!, (double)added["project_curtailed_kwh"]!, 0.1);
        Assert.Equal(inverter == "volt-watt", (double)added["project_curtailed_kwh"]! > 1);
        Assert.Equal((double)(await RunAsync(plain))["source_kwh"]!, (double)added["without_project"]!["source_kwh"]!);
    }

    [Fact]
    public async Task Another_step_covers_the_same_day_and_a_start_may_be_a_date()
    {
        JsonNode fine = await RunAsync(Day, "--step", "5m", "--points", "24");
        JsonNode summer =
            await RunAsync("builtin:sce56", "--profile", "builtin:synthetic", "--start", "07-15 06:00", "--steps", "3");

        Assert.Equal(
            (288, 24, 24.0), ((int)fine["steps"]!, fine["series"]!.AsArray().Count, (double)fine["series"]![23]!["hour"]!));
        Assert.Equal((double)fine["source_kwh"]!, fine["series"]!.AsArray().Sum(point => (double)point!["source_kw"]!), 1e-3);
        Assert.Equal(195 * 24 + 7, (double)summer["series"]![0]!["hour"]!);
    }

    [Fact]
    public async Task A_short_file_of_seconds_drives_a_balanced_feeder_at_its_own_step()
    {
        string[] rows =
            [.. Enumerable.Range(0, 90).Select(k => $"{new DateTime(2024, 6, 1, 12, 0, 0).AddSeconds(10 * k):s},0.5,{k % 2}")];
        string clouds = folder.Write("clouds.csv", string.Join('\n', rows.Prepend("timestamp,load,pv")));

        JsonNode run = await RunAsync("builtin:sce56", "--profile", clouds);

        Assert.Equal((90, 10), ((int)run["steps"]!, (int)run["step_seconds"]!));
        foreach (int sun in new[] { 0, 1 })
        {
            CommandResult flow =
                await Cli.RunAsync("flow", "builtin:sce56", "--load-scale", "0.5", "--pv-scale", $"{sun}", "--json");
            Assert.Equal(flow.Json.GetProperty("source_kw").GetDouble(), (double)run["series"]![40 + sun]!["source_kw"]!, 1e-3);
        }
        (await Cli.RunAsync("hosting", "builtin:sce56", "--profile", clouds)).AssertRefused("Export a whole year");
    }

    [Fact]
    public async Task Steps_without_a_solution_are_counted_and_fail_the_command()
    {
        CommandResult result =
            await Cli.RunAsync("timeseries", "builtin:sce56", "--profile", "builtin:synthetic", "--load-scale", "6", "--json");

        JsonNode run = JsonNode.Parse(result.Output)!;
        Assert.Equal(1, result.ExitCode);
        Assert.InRange((int)run["unsolved_steps"]!, 1, 8759);
        Assert.Equal((int)run["unsolved_steps"]!, run["series"]!.AsArray().Count(point => point!["source_kw"] is null));
    }

    [Theory]
    [InlineData("has a shape", "builtin:sce56")]
    [InlineData("1s to 1h", "builtin:sce56", "--profile", "builtin:synthetic", "--step", "2h")]
    [InlineData("such as 1s", "builtin:sce56", "--step", "soon")]
    [InlineData("07-15 06:00", "builtin:sce56", "--start", "noon")]
    [InlineData("both its bus and its kw", "builtin:sce56", "--kw", "5")]
    [InlineData("no supplied bus", "builtin:sce56", "--profile", "builtin:synthetic", "--kw", "5", "--bus", "nowhere")]
    [InlineData("need --profile", "builtin:sce56", "--profile-column", "x")]
    public async Task Bad_settings_are_refused(string cause, params string[] arguments) =>
        (await Cli.RunAsync(["timeseries", .. arguments])).AssertRefused(cause);

    [Fact]
    public async Task A_shape_whose_file_is_missing_stops_what_would_follow_it()
    {
        string script =
            folder.Write("lost.dss", $"Redirect \"{Day}\"\nNew LoadShape.lost mult=(file=lost.csv)\nEdit Load.pump daily=lost");

        Assert.Equal(0, (await Cli.RunAsync("flow", script)).ExitCode);
        Assert.All(
            [await Cli.RunAsync("timeseries", script), await Cli.RunAsync("hosting", script, "--profile", "own")],
            result => Assert.True(
                result.ExitCode == 2 && result.Error.Contains("Load.pump follows the shape 'lost'", StringComparison.Ordinal)));
    }

    [Fact]
    public async Task What_would_vary_and_is_not_modelled_is_named() => Assert.Contains(
        "Vsource.source daily",
        (await RunAsync(
            folder.Write("grid.dss", $"Redirect \"{Day}\"\nEdit Vsource.source daily=shops")))["warnings"]!.ToJsonString());

    private static async Task<JsonNode> RunAsync(params string[] arguments)
    {
        CommandResult result = await Cli.RunAsync(["timeseries", .. arguments, "--json"]);
        Assert.True(result.ExitCode == 0, result.Error);
        return JsonNode.Parse(result.Output)!;
    }

    private static async Task AssertAsExpectedAsync(string name, string feeder)
    {
        JsonNode expected = JsonNode.Parse(await File.ReadAllTextAsync(Path.Combine(Cases, $"{name}.expected.json")))!;
        JsonNode run = await RunAsync(feeder);

        Assert.Equal((int)expected["steps"]!, (int)run["steps"]!);
        Assert.All(["loss_kwh", "source_kwh"], key => Assert.Equal(1, (double)run[key]! / (double)expected[key]!, 1e-4));
        Assert.Equal(
            expected["controls"]!.AsObject().Select(each => $"{each.Key} {each.Value!["operations"]} {each.Value["final"]}")
                .Order(),
            run["controls"]!.AsArray().Select(each => $"{each!["name"]} {each["operations"]} {each["final"]}".ToLowerInvariant())
                .Order());
        Assert.Equal(expected["storage"]!.AsObject().Count, run["storage"]!.AsArray().Count);
        Assert.All(run["storage"]!.AsArray(),
            each => Assert.Equal((double)expected["storage"]![(string)each!["name"]!]!, (double)each["kwh"]!, 0.05));
        JsonArray series = run["series"]!.AsArray();
        foreach (JsonNode? point in expected["series"]!.AsArray())
        {
            JsonNode ours = series[(int)Math.Round(
                ((double)point!["hour"]! - (double)run["start_hour"]!) * 3600 / (double)run["step_seconds"]!) - 1]!;
            Assert.All(["hour", "v_min_pu", "v_max_pu"], key => Assert.Equal((double)point[key]!, (double)ours[key]!, 1e-5));
            Assert.Equal((double)point["source_kw"]!, (double)ours["source_kw"]!, 0.1);
        }
    }
}
