using System.Globalization;
using System.Text.Json;
using RadialOpf.Testing;

namespace RadialOpf.Cli.Tests;

/// <summary>A sound primary with two services. One customer's PV already lifts its own voltage above 1.05 pu.</summary>
public sealed class JudgedPartTests : IDisposable
{
    private const string Script = """
        new circuit.c basekv=10 bus1=s r1=0.0001 x1=0.0001 r0=0.0001 x0=0.0001
        new linecode.w nphases=3 r1=2 x1=0 r0=2 x0=0 c1=0 c0=0 units=km normamps=400
        new line.trunk bus1=s bus2=a linecode=w length=1 units=km
        new line.spur bus1=a.2 bus2=b.2 phases=1 r1=2 x1=0 r0=2 x0=0 c1=0 c0=0 length=1
        new transformer.sunny buses=[a sunny] kvs=[10 0.4] kvas=[100 100] %loadloss=0.1 xhl=0.1
        new line.drop bus1=sunny bus2=roof linecode=w length=0.5 units=km
        new pvsystem.roof bus1=roof kv=0.4 pmpp=10 kva=10 irradiance=1
        new transformer.quiet buses=[a quiet] kvs=[10 0.4] kvas=[50 50] %loadloss=0.1 xhl=0.1 normhkva=50
        new load.shop bus1=quiet kv=0.4 kw=10 pf=1
        set voltagebases=[10 0.4]
        calcv
        """;

    private readonly TempFolder folder = new();
    private readonly string feeder;

    public JudgedPartTests() => feeder = folder.Write("feeder.dss", Script);

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task By_default_the_secondary_holds_the_primary_down_and_the_answer_says_what_would_lift_it()
    {
        JsonElement answer = await HostingAsync();
        Assert.Equal("all", answer.GetProperty("judged").GetString());
        Assert.InRange(Kw(answer, "a"), 0, 1);
        Assert.True(Row(answer, "a").GetProperty("already_violated").GetBoolean());
        Assert.Matches(
            @"hold down 2 of 2 primary buses: overvoltage, 1\.05\d+ pu at roof phase [ABC]\..* kW with --judge primary",
            answer.GetProperty("explanation").GetString());

        // Each remedy gives what it promises.
        foreach (JsonElement remedy in answer.GetProperty("held_down").GetProperty("remedies").EnumerateArray())
        {
            JsonElement instead = await HostingAsync(remedy.GetProperty("flags").GetString()!.Split(' '));
            Assert.Equal(remedy.GetProperty("median_kw").GetDouble(), Math.Min(Kw(instead, "a"), Kw(instead, "b")));
        }
    }

    [Fact]
    public async Task The_primary_alone_takes_what_the_closed_form_gives_and_the_secondary_is_counted()
    {
        JsonElement answer = await HostingAsync("--judge", "primary");
        Assert.Equal(["s", "a", "b"], Names(answer));

        // A rise of 0.03 pu over 2 ohms at 10 kV.
        Assert.Equal(1.03 * 0.03 * 100_000 / 2, Kw(answer, "a"), tolerance: 1.5);
        Assert.Equal(1, answer.GetProperty("secondaries").GetProperty("buses_outside_limits").GetInt32());
        Assert.Equal(JsonValueKind.Null, answer.GetProperty("explanation").ValueKind);
        JsonElement lateral = Row(answer, "b");
        Assert.Equal(
            (10, "B", "primary"),
            (lateral.GetProperty("kv").GetDouble(), lateral.GetProperty("phases").GetString(),
                lateral.GetProperty("level").GetString()));
        Assert.Equal(Kw(answer, "a"), answer.GetProperty("medians").GetProperty("three_phase_kw").GetDouble());
        Assert.Equal(Kw(answer, "b"), answer.GetProperty("medians").GetProperty("lateral_kw").GetDouble());
    }

    [Theory]
    [InlineData("fast")]
    [InlineData("full")]
    public async Task A_project_on_a_secondary_answers_for_its_own_service_and_no_other(string search)
    {
        JsonElement answer = await HostingAsync("--judge", "primary", "--level", "secondary", "--search", search);
        Assert.Equal(["quiet", "roof", "sunny"], Names(answer).Order());
        Assert.Equal("Transformer.quiet", Row(answer, "quiet").GetProperty("at").GetString());
        Assert.Equal(50 + 10, Kw(answer, "quiet"), tolerance: 0.3);
        Assert.InRange(Kw(answer, "sunny"), 0, 1);
    }

    [Fact]
    public async Task A_verdict_names_its_hours_its_criteria_and_what_it_left_out()
    {
        async Task<string> VerdictAsync(params string[] options) =>
            (await Cli.RunAsync(["what-if", feeder, "--bus", "a", "--kw", "500", "--json", .. options]))
            .Json.GetProperty("verdict").GetString()!;

        Assert.Matches("^No: .*Every node and branch is judged", await VerdictAsync());
        Assert.Matches(
            "^Yes: .*one snapshot only.*Criteria: .*ratings.*The primary is judged.*1 of 3 secondary.*Not assessed: .*hour",
            await VerdictAsync("--judge", "primary"));
        Assert.Matches(
            "^Yes: .*576 hours.*synthetic", await VerdictAsync("--judge", "primary", "--profile", "builtin:synthetic"));
    }

    [Theory]
    [InlineData("{kind: monte-carlo, samples: 16", "p_overvoltage", "monte_carlo", 1, 0)]
    [InlineData("{kind: dg-scaling, pv_scales: [1]", "(v_max_pu > 1.05)::int", "dg_scaling", 1, 0)]
    [InlineData("{kind: deployment, deployments: 4, placements: [far], levels_pct: [100]", "failed", "deployment", 4, 0)]
    public async Task Each_analysis_passes_over_the_secondary_only_when_asked(
        string analysis, string measure, string table, double all, double primary)
    {
        string study = folder.Write("study.yaml", $$"""
            feeders: [feeder.dss]
            analyses:
              - {{analysis}}, v_max_pu: 1.05, name: all}
              - {{analysis}}, v_max_pu: 1.05, name: primary, judge: primary}
            """);
        Assert.Equal(0, (await Cli.RunAsync("run", study, "--out", folder.PathOf("out"))).ExitCode);
        CommandResult rows = await Cli.RunAsync(
            "query", folder.PathOf("out"), $"select {measure} from {table} order by analysis", "--format", "csv");
        Assert.Equal(
            [all, primary],
            rows.Output.Split('\n', StringSplitOptions.RemoveEmptyEntries).Skip(1)
                .Select(cell => double.Parse(cell, CultureInfo.InvariantCulture)));
    }

    [Fact]
    public async Task A_level_that_the_feeder_lacks_is_refused() =>
        (await Cli.RunAsync("hosting", "builtin:sce56", "--level", "secondary")).AssertRefused("no secondary bus");

    private static IEnumerable<string?> Names(JsonElement answer) =>
        answer.GetProperty("buses").EnumerateArray().Select(row => row.GetProperty("bus").GetString());

    private static JsonElement Row(JsonElement answer, string bus) =>
        answer.GetProperty("buses").EnumerateArray().Single(row => row.GetProperty("bus").GetString() == bus);

    private static double Kw(JsonElement answer, string bus) => Row(answer, bus).GetProperty("hosting_kw").GetDouble();

    private async Task<JsonElement> HostingAsync(params string[] options) =>
        (await Cli.RunAsync(["hosting", feeder, "--json", .. options])).Json;
}
