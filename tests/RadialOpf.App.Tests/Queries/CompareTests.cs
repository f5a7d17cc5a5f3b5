using System.Text.Json;
using RadialOpf.App.Tests.Setup;
using RadialOpf.Testing;

namespace RadialOpf.App.Tests.Queries;

[Collection(nameof(AppFixture))]
public sealed class CompareTests(AppFixture app)
{
    [Fact]
    public async Task A_study_does_not_differ_from_itself() =>
        Assert.Equal("The results are the same.", (await Commands.RunAsync("compare", app.Out, app.Out)).Output.Trim());

    [Fact]
    public async Task It_finds_the_feeders_settings_and_figures_that_changed()
    {
        using var folder = new TempFolder();
        async Task<double[]> RunAsync(string name, string only, double loadKw, int samples)
        {
            folder.Write("same.json", SampleStudy.Feeder("same", 100));
            folder.Write("only.json", SampleStudy.Feeder(only, 100));
            string grown = folder.Write("grown.json", SampleStudy.Feeder("a'b", loadKw));
            string study = folder.Write(
                "study.yaml",
                $"version: 1\nfeeders: ['*.json']\nanalyses: [{{kind: hosting}}, {{kind: monte-carlo, samples: {samples}}}]");
            await Commands.RunAsync("run", study, "--out", folder.PathOf(name));
            return [.. (await Commands.RunAsync("hosting", grown, "--json")).Json.GetProperty("buses").EnumerateArray()
                .Select(bus => bus.GetProperty("hosting_kw")).Where(kw => kw.ValueKind == JsonValueKind.Number)
                .Select(kw => kw.GetDouble())];
        }

        // As a pattern, the second name would match the first.
        double[] before = await RunAsync("run1", "old", 100, 16), after = await RunAsync("run[1]", "new", 300, 32);
        JsonElement changes = (await Commands.RunAsync("compare", folder.PathOf("run1"), folder.PathOf("run[1]"), "--json")).Json;

        Assert.Equal("""{"added":["new"],"removed":["old"],"changed":["a'b"]}""", changes.GetProperty("feeders").GetRawText());
        Assert.Equal(
            """[{"setting":"monte-carlo.samples","before":"16","after":"32"}]""",
            changes.GetProperty("settings").GetRawText());
        JsonElement hosting = changes.GetProperty("tables").EnumerateArray().Single(
            table => table.GetProperty("table").GetString() == "hosting");
        Assert.Equal(
            [7, 5, 6, 6], new[] { "same", "changed", "added", "removed" }.Select(count => hosting.GetProperty(count).GetInt32()));
        Assert.Equal(
            before.Zip(after).OrderByDescending(pair => Math.Abs(pair.First - pair.Second)),
            hosting.GetProperty("columns")[0].GetProperty("largest").EnumerateArray()
                .Select(change => (change.GetProperty("before").GetDouble(), change.GetProperty("after").GetDouble())));
        Assert.Contains(
            "hosting.hosting_kw changed in 5 rows",
            (await Commands.RunAsync("compare", folder.PathOf("run1"), folder.PathOf("run[1]"))).Output,
            StringComparison.Ordinal);
    }
}
