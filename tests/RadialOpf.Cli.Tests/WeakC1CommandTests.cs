using System.Text.Json;
using RadialOpf.Studies.Results;
using RadialOpf.Testing;

namespace RadialOpf.Cli.Tests;

public sealed class WeakC1CommandTests : IDisposable
{
    // Line a-b has no resistance, and the capacitor reverses the kvar above it at 2.5 times its size.
    private const string Feeder = """
        {"base_kv": 12, "source": {"bus": "s"}, "loads": [{"bus": "b", "kw": 500, "kvar": 1000}],
         "capacitors": [{"bus": "b", "kvar": 400}],
         "lines": [{"from": "s", "to": "a", "r_ohm": 1, "x_ohm": 1}, {"from": "a", "to": "b", "r_ohm": 0, "x_ohm": 1}]}
        """;

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task Check_gives_weak_C1_beside_C1()
    {
        string path = folder.Write("f.json", Feeder);

        JsonElement json = (await Cli.RunAsync("check", path, "--json")).Json;
        string holding = (await Cli.RunAsync("check", path)).Output;
        string failing = (await Cli.RunAsync("check", path, "--cap-scale", "3")).Output;

        Assert.Equal((false, 0), (json.GetProperty("c1_holds").GetBoolean(), json.GetProperty("c1_margin").GetDouble()));
        Assert.True(json.GetProperty("weak_c1_holds").GetBoolean());
        Assert.Equal(2.5, json.GetProperty("weak_c1_margin").GetDouble(), 1e-8);
        Assert.Equal("s-a", json.GetProperty("weak_c1_limit").GetProperty("line").GetString());
        Assert.Matches(@"(?s)Weak C1 margin: 2\.5000.*fails at line s-a.*covered by weak C1", holding);
        Assert.Matches(@"(?s)Weak C1 margin: 0\.8333.*It fails at line s-a.*only a replay", failing);
    }

    [Fact]
    public async Task A_study_has_weak_C1_in_its_last_columns_and_in_its_summary()
    {
        folder.Write("f.json", Feeder);
        string study = folder.Write("study.yaml", "{feeders: [f.json], analyses: [{kind: c1-margin}]}");
        string results = folder.PathOf("out");
        Assert.Equal(0, (await Cli.RunAsync("run", study, "--out", results)).ExitCode);

        JsonElement row = (await Cli.RunAsync("query", results, "select * from c1_margin", "--json")).Json.GetProperty("rows")[0];
        SummarySection summary = await SummaryOfC1Async(results);

        JsonElement[] last = [.. row.EnumerateArray().TakeLast(3)];
        Assert.Equal((true, 2.5, "s-a"), (last[0].GetBoolean(), Math.Round(last[1].GetDouble(), 6), last[2].GetString()));
        Assert.Contains("0 of 1 feeders, and weak C1 on 1", summary.Headline, StringComparison.Ordinal);
        Assert.Equal(["no", "0.00x", "a-b", "yes", "2.50x", "s-a"], Assert.Single(summary.Rows).Skip(1));
    }

    [Fact]
    public async Task The_summary_of_a_study_stored_without_weak_C1_says_nothing_of_it()
    {
        SummarySection summary = await SummaryOfC1Async(Repository.PathOf("tests/RadialOpf.Cli.Tests/Stored/v1/laptop"));

        Assert.DoesNotContain("weak", summary.Headline, StringComparison.Ordinal);
        Assert.Equal(["Feeder", "C1 holds", "Margin", "First line to fail"], summary.Columns);
        Assert.Equal([summary.Columns.Count], summary.Rows.Select(row => row.Count).Distinct());
    }

    private static async Task<SummarySection> SummaryOfC1Async(string results) =>
        (await (await ResultFolder.OpenAsync(results)).SummariseAsync())
            .Single(section => section.Title.Contains("C1", StringComparison.Ordinal));
}
