using System.Text.RegularExpressions;
using Microsoft.Playwright;
using RadialOpf.App.Tests.Setup;
using RadialOpf.Studies.Analyses.C1Margin;
using RadialOpf.Studies.Analyses.DgScaling;
using RadialOpf.Studies.Analyses.Hosting;
using RadialOpf.Studies.Analyses.MonteCarlo;
using RadialOpf.Studies.Analyses.Opf;
using RadialOpf.Testing;
using static Microsoft.Playwright.Assertions;

namespace RadialOpf.App.Tests.Browser;

/// <summary>The sample study as <c>view</c> and the report show it, against its tables.</summary>
[Collection(nameof(AppFixture))]
public sealed class ResultViewTests(AppFixture app)
{
    private string Fleet => $"{app.ViewUrl}studies/{app.Study}";

    [BrowserFact]
    public async Task The_fleet_shows_the_tables_and_keeps_its_state_in_the_url()
    {
        var hosting = (await app.RowsAsync(HostingAnalysis.Summary, "hosting")).OrderBy(entry => entry.Row.MedianKw).ToList();
        var risks = (await app.RowsAsync(MonteCarloAnalysis.Table, "monte-carlo")).ToDictionary();
        var margins = (await app.RowsAsync(C1MarginAnalysis.Table, "c1-margin")).ToDictionary();
        await using Tab tab = await app.OpenTabAsync();
        IPage page = tab.Page;
        await page.GotoAsync($"{app.ViewUrl}");

        string[][] rows = await tab.RowsAsync("Feeders");
        Assert.Equal(hosting.Take(25).Select(entry => entry.Feeder), rows.Select(row => row[0]));
        foreach (var (row, (feeder, summary)) in rows.Zip(hosting))
        {
            Assert.InRange(summary.MedianKw - Number(row[6]), 0, 1);
            Assert.InRange(summary.MinKw - Number(row[7]), 0, 1);
            Assert.Equal(100 * risks[feeder].PViolation, Number(row[9]), 0.051);
            Assert.InRange(margins[feeder].C1Margin - Number(row[11]), 0, 0.01);
        }
        await Expect(tab.Figure("Feeders at risk")).ToHaveTextAsync(
            $"{risks.Values.Count(risk => risk.PViolation > 0)} of {risks.Count}");
        await Expect(page.Locator(".notice.warn")).ToContainTextAsync("broken.json could not be read");
        await tab.InspectAsync("fleet");

        await tab.Link("none seen").ClickAsync();
        await Expect(page.Locator(".chip")).ToBeVisibleAsync();
        await page.GetByRole(AriaRole.Searchbox).FillAsync("north 01");
        await Expect(page).ToHaveURLAsync(new Regex("q=north"));
        await tab.Link("C1 margin").PressAsync("Enter");
        await Expect(page).ToHaveURLAsync(new Regex("sort=c1"));
        await Expect(tab.Link("C1 margin")).ToBeFocusedAsync();
        string[] expected = [.. risks.Keys
            .Where(name => name.Contains("01", StringComparison.Ordinal) && risks[name].PViolation == 0)
            .OrderBy(name => margins[name].C1Margin)];
        Assert.NotEmpty(expected);
        Assert.Equal(expected, (await tab.RowsAsync("Feeders")).Select(row => row[0]));
        await page.ReloadAsync();
        Assert.Equal(expected, (await tab.RowsAsync("Feeders")).Select(row => row[0]));

        foreach (string view in new[] { "findings", "data", "failures" })
        {
            await page.GotoAsync($"{Fleet}/{view}");
            await tab.InspectAsync(view);
        }
        tab.AssertNoFaults();
    }

    [BrowserFact]
    public async Task The_feeder_shows_the_tables_and_its_diagram_moves()
    {
        DgLimitRow first = (await app.RowsAsync(DgScalingAnalysis.FirstLimit, "dg-scaling"))
            .Single(entry => entry.Feeder == "sce56").Row;
        var dispatch = (await app.RowsAsync(OpfAnalysis.DeviceTable, "opf"))
            .Where(entry => entry is { Feeder: "sce56", Row.LoadScale: 1 });
        await using Tab tab = await app.OpenTabAsync();
        IPage page = tab.Page;
        await page.GotoAsync($"{Fleet}/feeder?feeder=sce56");

        Assert.InRange(first.PvScale!.Value - Number(await tab.Figure("First violation").InnerTextAsync()), 0, 0.01);
        await Expect(tab.Figure("C1 margin")).ToHaveTextAsync("1.24×");
        Assert.Equal(first.PvScale.Value, await ReadOffAxisAsync(page, "violation"), 0.005);
        Assert.Equal(1.2425, await ReadOffAxisAsync(page, "margin"), 0.005);
        await Expect(page.Locator(".chart > svg .band")).ToHaveCountAsync(2);
        await page.GetByLabel("Operating point").SelectOptionAsync("1");
        await Expect(page.Locator("#dispatch strong")).ToHaveTextAsync("Proven optimal at 100% load and 100% PV.");
        Assert.Equal(
            dispatch.Select(entry => (entry.Row.Name, Math.Round(entry.Row.Kw, 1), Math.Round(entry.Row.Kvar, 1))),
            (await tab.RowsAsync("Set points")).Select(row => (row[0], Number(row[2]), Number(row[3]))));
        await tab.InspectAsync("feeder");

        ILocator canvas = page.Locator(".canvas");
        async Task<double[]> ViewAsync() =>
            [.. (await page.Locator(".map").GetAttributeAsync("viewBox"))!.Split(' ').Select(Number)];
        double[] whole = await ViewAsync();
        await canvas.PressAsync("+");
        double[] zoomed = await ViewAsync();
        await canvas.PressAsync("ArrowRight");
        double[] panned = await ViewAsync();
        await canvas.DragToAsync(
            canvas, new() { SourcePosition = new() { X = 30, Y = 90 }, TargetPosition = new() { X = 110, Y = 90 } });
        Assert.True(zoomed[2] < whole[2] && panned[0] > zoomed[0]);
        Assert.Equal(zoomed[0], (await ViewAsync())[0], 1e-3);

        await tab.Link("voltage").ClickAsync();
        await Expect(page.Locator("#diagram .legend.scale")).ToContainTextAsync("Voltage (pu)");
        Assert.Equal(zoomed[2], (await ViewAsync())[2], 1e-3);
        tab.AssertNoFaults();
    }

    [BrowserFact]
    public async Task Awkward_names_stay_text_and_lead_to_their_own_pages()
    {
        var loads = (await app.RowsAsync(HostingAnalysis.Table, "for-load"))
            .ToDictionary(entry => (entry.Feeder, entry.Row.Bus), entry => entry.Row);
        await using Tab tab = await app.OpenTabAsync();
        IPage page = tab.Page;
        await page.GotoAsync(Fleet);
        await page.GetByLabel("hosting").SelectOptionAsync("for-load");
        await Expect(page.GetByText("one new project of load")).ToBeVisibleAsync();
        await page.Locator("#totals").GetByRole(AriaRole.Link, new() { Name = SampleStudy.Script }).ClickAsync();
        await Expect(page.Locator("#feeders tbody tr")).ToHaveCountAsync(SampleStudy.AwkwardNames.Length);
        string listing = page.Url;

        foreach (var (index, name) in SampleStudy.AwkwardNames.Index())
        {
            await page.GotoAsync(listing);
            await page.Locator("#feeders tbody").GetByRole(AriaRole.Link, new() { Name = name, Exact = true }).ClickAsync();
            await Expect(page).ToHaveTitleAsync($"{name} · {SampleStudy.Script} study · RadialOpf");

            // A label's origin is its bus.
            ILocator label = page.Locator(".names text").GetByText(name, new() { Exact = true });
            await page.Locator(".canvas").ScrollIntoViewIfNeededAsync();
            float[] at = await label.EvaluateAsync<float[]>(
                "text => { const p = new DOMPoint(0, 0).matrixTransform(text.getScreenCTM()); return [p.x, p.y]; }");
            await page.Mouse.MoveAsync(at[0], at[1]);
            await Expect(page.Locator(".tip")).ToContainTextAsync($"Bus {name}");
            await page.Mouse.ClickAsync(at[0], at[1]);
            await page.Locator(".chosen a").ClickAsync();
            await Expect(page).ToHaveTitleAsync($"Bus {name} · {name} · RadialOpf");
            Assert.InRange(loads[(name, name)].HostingKw - Number(await tab.Figure("Capacity for load").InnerTextAsync()), 0, 1);
            if (index == 0)
                await tab.InspectAsync("bus-snapshot");
        }
        tab.AssertNoFaults();
    }

    [BrowserFact]
    public async Task Without_script_search_and_heat_map_still_work()
    {
        await using Tab tab = await app.OpenTabAsync(script: false);
        await tab.Page.GotoAsync($"{Fleet}/feeder?feeder=sce56");

        await tab.Page.GetByRole(AriaRole.Searchbox).FillAsync("45");
        await tab.Page.Keyboard.PressAsync("Enter");
        await Expect(tab.Page.Locator("#buses tbody tr")).ToHaveCountAsync(1);
        await tab.Page.Locator("#buses tbody a").ClickAsync();
        await tab.Link("Compute every hour at this bus").ClickAsync();

        await Expect(tab.Page.Locator(".heat-map .cell")).ToHaveCountAsync(12 * 24);
    }

    [BrowserFact]
    public async Task The_report_that_run_wrote_stands_alone()
    {
        using var elsewhere = new TempFolder();
        string report = elsewhere.Write("sent.html", File.ReadAllBytes(app.Run.Json.GetProperty("report").GetString()!));
        string tightest = (await app.RowsAsync(HostingAnalysis.Summary, "hosting")).MinBy(entry => entry.Row.MedianKw).Feeder;
        await using Tab tab = await app.OpenTabAsync();
        IPage page = tab.Page;
        var requests = new List<string>();
        page.Request += (_, request) => requests.Add(request.Url);

        await page.GotoAsync(new Uri(report).AbsoluteUri);

        await Expect(page.Locator("h1")).ToContainTextAsync($"{SampleStudy.Script} study");
        await Expect(page.Locator(".notice.warn").First).ToContainTextAsync("These results are partial");
        await Expect(page.Locator(".brief li")).ToHaveCountAsync(5);
        await Expect(page.Locator(".brief li").First).ToContainTextAsync($"{app.Results.Manifest.Date:d MMMM yyyy}");
        await Expect(page.Locator(".brief li").Last).ToContainTextAsync("work failed on");
        await Expect(page.Locator(".assumptions")).ToContainTextAsync("hosting: Load and sun follow a synthetic year");
        Assert.Equal(
            app.Results.Manifest.Feeders.Select(feeder => feeder.Hash ?? "could not be read"),
            (await tab.RowsAsync("Models")).Select(row => row[1]));
        await Expect(page.Locator("article h2").First).ToHaveTextAsync(tightest);
        await Expect(page.Locator("article .diagram")).ToHaveCountAsync(5);
        await Expect(page.Locator(".names text").First).ToBeVisibleAsync();
        await Expect(page.Locator("a:not(.skip), form")).ToHaveCountAsync(0);
        Assert.Single(requests);
        await tab.InspectAsync("report");
        tab.AssertNoFaults();

        await Commands.RunAsync(
            "report", app.Out, "--out", elsewhere.PathOf("load.html"), "--worst", "1", "--analysis", "for-load");
        await page.GotoAsync(new Uri(elsewhere.PathOf("load.html")).AbsoluteUri);
        await Expect(tab.Figure("Capacity for load")).ToHaveCountAsync(1);
        (await Commands.RunAsync("report", app.Out, "--analysis", "other")).AssertRefused("for-load");
    }

    private static double Number(string text) =>
        double.Parse(text.Replace("kW", "", StringComparison.Ordinal).TrimEnd('%', '×'), null);

    /// <summary>
    /// The value at which an upright mark stands, read from the first and last labels of its chart's axis as a person would.
    /// </summary>
    private static Task<double> ReadOffAxisAsync(IPage page, string mark) =>
        page.Locator($".chart > svg .{mark}").First.EvaluateAsync<double>("""
        mark => {
          const labels = [...mark.ownerSVGElement.querySelectorAll('path.axis + text:not(.axis-title)')];
          const [[x0, v0], [x1, v1]] = [labels[0], labels.at(-1)].map(label => [+label.getAttribute('x'), +label.textContent]);
          return v0 + (mark.getBBox().x - x0) / (x1 - x0) * (v1 - v0);
        }
        """);
}
