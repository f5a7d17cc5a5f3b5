using System.Text.Json;
using System.Text.RegularExpressions;
using ExcelDataReader;
using RadialOpf.App.Tests.Setup;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Query;
using RadialOpf.Query.Export;
using RadialOpf.Storage.Tables;
using RadialOpf.Studies.Analyses.Hosting;
using RadialOpf.Studies.Results;
using RadialOpf.Testing;

namespace RadialOpf.App.Tests.Queries;

[Collection(nameof(AppFixture))]
public sealed class SectionExportTests(AppFixture app)
{
    [Fact]
    public async Task A_section_has_the_figures_of_the_bus_at_its_end()
    {
        Town town = await app.TownAsync();
        using var folder = new TempFolder();
        var (generation, load) = (await town.CapacitiesAsync("generation"), await town.CapacitiesAsync("load"));
        HostingCriterionRow thermal = (await new AnalysisResults(town.Results, "load").ReadAsync(HostingAnalysis.ByCriterion))
            .Single(entry => entry is { Feeder: "elm", Row: { Bus: "1019", Criterion: Limit.Thermal } }).Row;

        CommandResult run = await Commands.RunAsync("map", town.Results.Path, "--out", folder.PathOf("sections.geojson"));

        Assert.Equal("", run.Error);
        JsonElement[] features =
            [.. JsonElement.Parse(File.ReadAllBytes(folder.PathOf("sections.geojson"))).GetProperty("features").EnumerateArray()];
        Assert.Equal(generation.Keys.Count(key => key.Bus != "sub"), features.Length);
        JsonElement section = features.Select(each => each.GetProperty("properties"))
            .Single(each => each.GetProperty("bus").GetString() == "1019");
        string[] texts = ["feeder", "substation", "section", "from_bus", "phases", "date"];
        Assert.Equal(
            ["elm", "Town", "Line.1019", "1018", "ABC", $"{town.Results.Manifest.Date:yyyy-MM-dd}"],
            texts.Select(key => section.GetProperty(key).GetString()));
        (string Key, double Kw)[] figures =
        [
            ("generation_kw", generation[("elm", "1019")].HostingKw), ("pv_kw", generation[("elm", "1019")].PvKw!.Value),
            ("load_kw", load[("elm", "1019")].HostingKw), ("load_thermal_kw", thermal.HostingKw!.Value),
            ("existing_generation_kw", 400 + 4 * 30), ("queued_generation_kw", 600),
        ];
        Assert.All(figures, figure => Assert.InRange(figure.Kw - section.GetProperty(figure.Key).GetDouble(), -1e-9, 0.1));
    }

    [GdalFact]
    public async Task Gdal_reads_every_figure_as_a_number()
    {
        using var folder = new TempFolder();
        await Commands.RunAsync("map", (await app.TownAsync()).Results.Path, "--out", folder.PathOf("sections.geojson"));
        await Commands.RunAsync(
            "query", app.Out, "select feeder, bus, if(bus = 'sub', 'inf'::double, hosting_kw) as any_kw from hosting", "--out",
            folder.PathOf("buses.geojson"));

        string sections = Tool.Run("ogrinfo", "", "-so", "-al", folder.PathOf("sections.geojson"));

        Assert.Contains("Geometry: Line String", sections, StringComparison.Ordinal);
        Assert.Equal(14, Regex.Count(sections, @"(?m)^(kv|\w+_kw): (Real|Integer) "));
        Assert.DoesNotMatch("_kw: String", sections);
        Assert.Contains(
            "any_kw: Real", Tool.Run("ogrinfo", "", "-so", "-al", folder.PathOf("buses.geojson")), StringComparison.Ordinal);
    }

    [Fact]
    public async Task Without_a_crs_the_csv_has_x_and_y_and_says_what_is_missing()
    {
        using var folder = new TempFolder();
        string study = folder.PathOf("out"), feeder = Repository.PathOf("examples/town/feeders/mill");
        string place =
            File.ReadLines(Path.Combine(feeder, "Buses.csv")).Single(line => line.StartsWith("2001,", StringComparison.Ordinal));
        await Commands.RunAsync("run", feeder, "--out", study);

        CommandResult plain = await Commands.RunAsync("map", study, "--out", folder.PathOf("plain.csv"));
        CommandResult rows =
            await Commands.RunAsync("query", study, "select feeder, bus from hosting", "--coordinates", "--format", "csv");
        await Commands.RunAsync("map", study, "--out", folder.PathOf("globe.csv"), "--crs", "EPSG:2227");

        Assert.Contains("EPSG code as --crs", plain.Error, StringComparison.Ordinal);
        Assert.Contains("--each-criterion", plain.Error, StringComparison.Ordinal);
        Assert.EndsWith(
            place["2001".Length..], File.ReadLines(folder.PathOf("plain.csv")).ElementAt(1), StringComparison.Ordinal);
        Assert.Contains($"mill,{place}\n", rows.Output, StringComparison.Ordinal);
        Assert.Matches(@",-120\.\d+,37\.\d+$", File.ReadLines(folder.PathOf("globe.csv")).ElementAt(1));
        (await Commands.RunAsync("map", study, "--out", folder.PathOf("map.geojson"))).AssertRefused("--crs");
        (await Commands.RunAsync("map", study, "--out", folder.PathOf("map.geojson"), "--crs", "26943")).AssertRefused("feet");
        Assert.False(File.Exists(folder.PathOf("map.geojson")));
    }

    [Fact]
    public async Task A_workbook_has_units_in_its_headers_and_keeps_text_as_text()
    {
        using var folder = new TempFolder();

        await Commands.RunAsync(
            "query", app.Out, "select * from (values ('007', 1.5, true), ('=1+1', null, false)) t(bus, hosting_kw, ok)", "--out",
            folder.PathOf("out.xlsx"));

        var sheets = SheetsOf(File.ReadAllBytes(folder.PathOf("out.xlsx")));
        Assert.Equal([["bus", "hosting (kW)", "ok"], ["007", 1.5, true], ["=1+1", null, false]], sheets[0]);
        Assert.Equal([app.Results.Manifest.Name, app.Study], sheets[1][1][..2]);
        using HttpClient http = AppFixture.Http(app.ViewUrl);
        Assert.Equal(
            app.Results.Manifest.Feeders.Count + 1,
            SheetsOf(await http.GetByteArrayAsync($"/studies/{app.Study}/tables/feeders.xlsx"))[0].Count);
        (await Commands.RunAsync("query", app.Out, "from feeders", "--format", "xlsx")).AssertRefused("--out");
    }

    [Fact]
    public async Task Rows_that_one_sheet_cannot_hold_go_on_to_the_next()
    {
        using var book = new MemoryStream();
        var rows = new RowSet([new("n", ColumnType.Whole)], Enumerable.Range(0, 5).Select(n => new object?[] { (long)n }));

        await WorkbookExport.WriteAsync(rows, app.Results.Manifest, book, rowsPerSheet: 2);

        Assert.Equal(
            [["n", 0.0, 1.0], ["n", 2.0, 3.0], ["n", 4.0]],
            SheetsOf(book.ToArray())[..^1].Select(sheet => sheet.Select(row => row[0]).ToArray()));
    }

    private static List<List<object?[]>> SheetsOf(byte[] workbook)
    {
        System.Text.Encoding.RegisterProvider(System.Text.CodePagesEncodingProvider.Instance);
        using IExcelDataReader reader = ExcelReaderFactory.CreateOpenXmlReader(new MemoryStream(workbook));
        var sheets = new List<List<object?[]>>();
        do
        {
            sheets.Add([]);
            while (reader.Read())
                sheets[^1].Add([.. Enumerable.Range(0, reader.FieldCount).Select(reader.GetValue)]);
        }
        while (reader.NextResult());
        return sheets;
    }
}
