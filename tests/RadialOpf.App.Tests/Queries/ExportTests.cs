using System.Text.Json;
using CsCheck;
using Microsoft.VisualBasic.FileIO;
using RadialOpf.App.Tests.Setup;
using RadialOpf.Query;
using RadialOpf.Query.Export;
using RadialOpf.Storage.Tables;
using RadialOpf.Studies.Analyses.Hosting;
using RadialOpf.Testing;

namespace RadialOpf.App.Tests.Queries;

[Collection(nameof(AppFixture))]
public sealed class ExportTests(AppFixture app)
{
    [Fact]
    public async Task Csv_keeps_numbers_and_defuses_formulas()
    {
        using var folder = new TempFolder();
        const string Sql =
            "select bus as \"=name\", -0.1 as negative from hosting where feeder = 'a''b' and analysis = 'hosting' and " +
            "bus <> 'sub'";

        await Commands.RunAsync("query", app.Out, Sql, "--out", folder.PathOf("out.csv"));

        Assert.Equal([0xEF, 0xBB, 0xBF], File.ReadAllBytes(folder.PathOf("out.csv"))[..3]);
        Assert.Equal(
            [
                ["'=name", "negative"],
                [SampleStudy.Script, "-0.1"],
                ["'=1+1", "-0.1"],
                ["a'b", "-0.1"],
                ["../x", "-0.1"],
                ["q\"&bus=#é;'=2", "-0.1"],
            ],
            Parse(File.ReadAllText(folder.PathOf("out.csv"))));
    }

    [Fact]
    public async Task No_text_starts_a_formula_whichever_separator_the_spreadsheet_expects()
    {
        var cases = Gen.String[Gen.Char["=+-@;\t\" a1"], 1, 8].Cases(500);
        foreach (var text in cases)
        {
            using var csv = new StringWriter();
            await CsvExport.WriteAsync(
                new RowSet([new Column("a", ColumnType.Text), new Column("b", ColumnType.Whole)], [[text, 1L]]), csv);
            Assert.Equal(text, Parse($"{csv}")[1][0].Replace("'", "", StringComparison.Ordinal));
            Assert.DoesNotMatch("(?m)(^|[;\t])[\" ]*[-=+@]", $"{csv}");
        }
    }

    [Fact]
    public async Task Geojson_places_each_bus_and_counts_those_that_it_cannot()
    {
        var stored = await app.RowsAsync(HostingAnalysis.Table, "hosting");
        const string Sql = "from hosting where analysis = 'hosting'";

        CommandResult points = await Commands.RunAsync("query", app.Out, Sql, "--format", "geojson");
        CommandResult lines = await Commands.RunAsync("query", app.Out, Sql, "--format", "geojson-lines");

        static JsonElement Feature(CommandResult map) => map.Json.GetProperty("features").EnumerateArray().Single(feature =>
            feature.GetProperty("properties") is var row && row.GetProperty("feeder").GetString() == "../x"
                && row.GetProperty("bus").GetString() == "=1+1");
        Assert.Equal("""{"type":"Point","coordinates":[9.02,48]}""", Feature(points).GetProperty("geometry").GetRawText());
        Assert.Equal(
            """{"type":"LineString","coordinates":[[9.01,48.01],[9.02,48]]}""",
            Feature(lines).GetProperty("geometry").GetRawText());
        Assert.Equal(
            stored.Single(entry => (entry.Feeder, entry.Row.Bus) == ("../x", "=1+1")).Row.HostingKw,
            Feature(points).GetProperty("properties").GetProperty("hosting_kw").GetDouble());
        Assert.Contains(
            $"{stored.Count - points.Json.GetProperty("features").GetArrayLength()} rows are left out", points.Error,
            StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("from hosting where feeder = 'sce56'", "longitude and latitude")]
    [InlineData("select bus from hosting", "needs the columns feeder and bus")]
    public async Task A_map_that_cannot_be_made_leaves_no_file(string sql, string cause)
    {
        using var folder = new TempFolder();
        (await Commands.RunAsync("query", app.Out, sql, "--out", folder.PathOf("map.geojson"))).AssertRefused(cause);
        Assert.Empty(Directory.GetFiles(folder.Root));
    }

    [Theory]
    [InlineData("csv")]
    [InlineData("geojson")]
    public async Task The_app_downloads_what_the_command_exports(string format)
    {
        using HttpClient http = AppFixture.Http(app.ViewUrl);

        using HttpResponseMessage download = await http.GetAsync($"/studies/{app.Study}/tables/hosting.{format}");

        Assert.Equal($"hosting-{app.Study}-partial.{format}", download.Content.Headers.ContentDisposition!.FileName);
        Assert.Equal(
            (await Commands.RunAsync("query", app.Out, "from hosting", "--format", format)).Output,
            await download.Content.ReadAsStringAsync());
    }

    [Fact]
    public void No_name_reaches_a_file_name() => Assert.All(
        Directory.GetFiles(app.Out, "*", System.IO.SearchOption.AllDirectories),
        file => Assert.Matches(@"\A[a-z0-9_./\\-]+\z", Path.GetRelativePath(app.Out, file)));

    private static List<string[]> Parse(string csv)
    {
        using var parser = new TextFieldParser(new StringReader(csv)) { Delimiters = [","], TrimWhiteSpace = false };
        var rows = new List<string[]>();
        while (parser.ReadFields() is { } row)
            rows.Add(row);
        return rows;
    }
}
