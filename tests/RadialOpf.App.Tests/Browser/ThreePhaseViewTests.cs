using System.Text;
using System.Text.RegularExpressions;
using Microsoft.Playwright;
using RadialOpf.App.Tests.Setup;
using RadialOpf.Server.Web.Serving;
using RadialOpf.Studies.Analyses.Connections;
using RadialOpf.Studies.Analyses.Hosting;
using RadialOpf.Studies.Results;
using RadialOpf.Testing;
using static Microsoft.Playwright.Assertions;

namespace RadialOpf.App.Tests.Browser;

[Collection(nameof(AppFixture))]
public sealed class ThreePhaseViewTests(AppFixture app)
{
    [BrowserFact]
    public async Task The_diagram_has_symbols_hides_secondaries_and_lights_a_path()
    {
        Town town = await app.TownAsync();
        HostingRow row = (await town.CapacitiesAsync("generation"))[("vine", "3012")];
        await using Tab tab = await app.OpenTabAsync();
        IPage page = tab.Page;
        await page.GotoAsync($"{town.Url}/feeder?feeder=elm");
        await Expect(page.Locator(".map .symbol.storage")).ToHaveCountAsync(1);
        string bins = await page.Locator(".legend.scale").InnerTextAsync();

        await page.GotoAsync($"{town.Url}/feeder?feeder=vine");

        Assert.Equal(bins, await page.Locator(".legend.scale").InnerTextAsync());
        await Expect(page.Locator(".legend.key li:visible")).ToHaveTextAsync(
            ["Three phases", "One or two", "Substation", "Regulator", "Capacitor", "PV", "Open switch", "Queued project"]);
        await Expect(page.Locator(".chart .legend li")).ToHaveTextAsync(["Phase A", "Phase B", "Phase C"]);
        await Expect(page.Locator(".map .symbol.queued")).ToHaveCountAsync(2);
        await Expect(page.Locator(".map .secondary")).ToHaveCountAsync(0);

        // The first queued project stands at bus 3012, twelve lines from the source.
        float[][] stars = await page.Locator(".map .symbol.queued").EvaluateAllAsync<float[][]>(
            "all => all.map(star => new DOMPoint(0, 0).matrixTransform(star.getScreenCTM())).map(at => [at.x, at.y])");
        float[] nearer = stars.MaxBy(star => star[1])!;
        await page.Mouse.ClickAsync(nearer[0], nearer[1]);
        await Expect(page.Locator(".chosen")).ToContainTextAsync(
            $"Bus 3012 {Math.Floor(row.HostingKw):N0} kW: overvoltage at {row.At![..^2]} phase {(char)(row.At[^1] - '1' + 'A')}");
        Assert.Equal(12, (await page.Locator(".map .lit").GetAttributeAsync("d"))!.Count(letter => letter == 'L'));
        await Expect(page.GetByText("Where its limit is met")).ToBeVisibleAsync();
        await tab.InspectAsync("three-phase-feeder");

        await page.GetByRole(AriaRole.Checkbox, new() { Name = "Secondaries" }).CheckAsync();
        await Expect(page.Locator(".map .branches.secondary")).ToHaveCountAsync(1);
        await tab.Link("limit").ClickAsync();
        await Expect(page.Locator(".legend.scale")).ToContainTextAsync("Limiting criterion");
        await tab.Link("miles").ClickAsync();
        await Expect(page.Locator(".chart")).ToContainTextAsync("Distance from the source (miles)");
        await page.Locator("#buses tbody a").First.ClickAsync();
        await Expect(page.Locator(".meta")).ToContainTextAsync("miles from the source");
        await Expect(page.GetByText("Its path", new() { Exact = true })).ToBeVisibleAsync();
        tab.AssertNoFaults();
    }

    [BrowserFact]
    public async Task A_failed_project_has_a_page_to_file_that_prints_on_one_sheet()
    {
        Town town = await app.TownAsync();
        QueueRow failed = (await new AnalysisResults(town.Results, "queue").ReadAsync(QueueAnalysis.Table))
            .Single(entry => !entry.Row.Allowed).Row;
        await using Tab tab = await app.OpenTabAsync();
        IPage page = tab.Page;
        await page.GotoAsync(town.Url);
        Assert.Equal(["Town", "Valley"], (await tab.RowsAsync("Substations")).Select(row => row[0]).Order());
        await page.GotoAsync($"{town.Url}/feeder?feeder=vine");

        await tab.Link(failed.Project).ClickAsync();

        ILocator filing = page.Locator(".filing");
        await Expect(filing).ToContainTextAsync($"The bus takes {Math.Floor(failed.MaxKw):N0} kW");
        await Expect(filing).ToContainTextAsync("Packing shed roof");
        await Expect(filing).ToContainTextAsync(town.Results.Manifest.Feeders.Single(feeder => feeder.Name == "vine").Hash!);
        await tab.InspectAsync("filing");
        Assert.Single(Regex.Matches(Encoding.Latin1.GetString(await page.PdfAsync(new() { Format = "A4" })), @"/Type /Page\b"));
        tab.AssertNoFaults();
    }

    [BrowserFact]
    public async Task A_project_that_does_not_fit_is_offered_remedies_and_curtailment()
    {
        await using Tab tab = await app.OpenTabAsync();
        IPage page = tab.Page;
        await page.GotoAsync($"{(await app.TownAsync()).Url}/bus?feeder=mill&bus=2019");

        await page.GetByLabel("Size (kW)").FillAsync("3500");
        await page.GetByLabel("Kind").SelectOptionAsync("pv");
        await page.GetByLabel("Connection").SelectOptionAsync("1");
        await tab.Button("Check").ClickAsync();

        await Expect(page.Locator("#what-if strong")).ToHaveTextAsync("It does not fit.");
        await Expect(page.Locator("#options")).ToContainTextAsync("volt-var");
        await Expect(page.Locator("#options .schedule tbody tr")).ToHaveCountAsync(24);
        await Expect(page.Locator(".heat-map .cell")).ToHaveCountAsync(12 * 24);
        await tab.InspectAsync("flexible");
        tab.AssertNoFaults();
    }

    [SharedFact]
    public async Task The_page_of_ckt24_is_under_one_and_a_half_megabytes_even_with_its_secondaries()
    {
        using var folder = new TempFolder();
        string study = folder.Write("study.yaml", $$"""
            version: 1
            feeders: [{path: '{{Repository.SharedFeeder("opendss/epri-ckt24/master_ckt24.dss")}}', name: ckt24}]
            analyses: [{kind: hosting, judge: primary, level: all, load_scale: 0.4}]
            """);
        await Commands.RunAsync("run", study, "--out", folder.PathOf("out"));
        await using Viewer viewer = await Viewer.StartAsync(folder.PathOf("out"), port: 0);
        using HttpClient http = AppFixture.Http(viewer.Address);
        string id = (await ResultFolder.OpenAsync(folder.PathOf("out"))).Manifest.Study;

        string page = await http.GetStringAsync($"/studies/{id}/feeder?feeder=ckt24&secondaries=1");

        Assert.Contains("Distance from the source (km)", page, StringComparison.Ordinal);
        Assert.InRange(Encoding.UTF8.GetByteCount(page) + Asset.Common.Sum(asset => asset.Text.Length), 300_000, 1_500_000);
    }
}
