using System.Text.RegularExpressions;
using Microsoft.Playwright;
using RadialOpf.App.Tests.Setup;
using RadialOpf.Client;
using RadialOpf.Testing;
using static Microsoft.Playwright.Assertions;

namespace RadialOpf.App.Tests.Browser;

/// <summary>What a planner does on a server, from signing in to an answer.</summary>
[Collection(nameof(AppFixture))]
public sealed class JourneyTests(AppFixture app)
{
    [BrowserFact]
    public async Task Submit_wait_open_a_feeder_and_ask_a_what_if()
    {
        using var files = new TempFolder();
        await using Tab tab = await app.OpenTabAsync();
        IPage page = tab.Page;
        await page.GotoAsync($"{app.ServerUrl}studies/new");
        await tab.SignInAsync("wrong");
        await Expect(page.GetByText("not one of this server's tokens")).ToBeVisibleAsync();
        await tab.InspectAsync("sign-in");
        await tab.SignInAsync(AppFixture.Token);

        await page.GetByText("Or write a study file").ClickAsync();
        await page.GetByLabel("Files", new() { Exact = true })
            .SetInputFilesAsync(files.Write("mine.json", SampleStudy.Feeder("mine", 200)));
        await Expect(page.GetByLabel("Study file")).ToHaveValueAsync(new Regex("feeders:\\s+- \"mine.json\""));
        string starter = await page.GetByLabel("Study file").InputValueAsync();
        await page.GetByLabel("Study file").FillAsync(starter.Replace("samples:", "sample:", StringComparison.Ordinal));
        await tab.Button("Start the study").ClickAsync();
        await Expect(page.Locator("#refusal")).ToContainTextAsync("Did you mean 'samples'?");
        await tab.InspectAsync("submit");

        // The chosen file has outlived the refusal.
        await page.GetByLabel("Study file").FillAsync(starter);
        await tab.Button("Start the study").ClickAsync();
        await tab.Link("mine").ClickAsync();
        string study = new Uri(page.Url).Segments[2].TrimEnd('/');
        QueryPage stored = await app.Client.QueryAsync(study, new TableQuery
        {
            Table = "hosting",
            Columns = ["bus", "hosting_kw", "limit"],
            Where = [new Filter("feeder", Comparison.Equal, "mine")],
            OrderBy = [new Sort("hosting_kw")],
        });
        Assert.Equal(
            stored.Rows.Select(row => ((string)row[0]!, Kw((double)row[1]!), ((string)row[2]!).Replace('-', ' '))),
            (await tab.RowsAsync("Buses")).Select(row => (row[0], row[2], row[3])));

        var (bus, capacity) = ((string)stored.Rows[2][0]!, (double)stored.Rows[2][1]!);
        await page.Locator("#buses").GetByRole(AriaRole.Link, new() { Name = bus, Exact = true }).ClickAsync();
        await Expect(tab.Figure("Capacity for generation")).ToHaveTextAsync($"{Kw(capacity)} kW");
        await Expect(page.Locator(".heat-map .cell")).ToHaveCountAsync(12 * 24);
        await Expect(page.Locator(".heat-map figcaption")).ToContainTextAsync($"outlined, is {Kw(capacity)} kW");
        foreach (var (share, verdict) in new[] { (0.99, "It fits."), (1.01, "It does not fit.") })
        {
            await page.GetByLabel("Size (kW)").FillAsync($"{capacity * share}");
            await page.Keyboard.PressAsync("Enter");
            await Expect(page.Locator("#what-if strong")).ToHaveTextAsync(verdict);
        }
        await tab.InspectAsync("bus");
        await page.ReloadAsync();
        await Expect(page.Locator("#what-if strong")).ToHaveTextAsync("It does not fit.");
        tab.AssertNoFaults();
    }

    [MapFact]
    public async Task A_folder_and_a_few_settings_make_the_study_that_the_command_makes()
    {
        Town town = await app.TownAsync();
        await using Tab tab = await app.OpenTabAsync();
        IPage page = tab.Page;
        await page.GotoAsync($"{app.ServerUrl}studies/new");
        await tab.SignInAsync(AppFixture.Token);

        await page.GetByLabel("Folder of feeders").SetInputFilesAsync(Repository.PathOf("examples/town/feeders"));
        await page.GetByLabel("A year of load").SetInputFilesAsync(Repository.PathOf("examples/town/scada.csv"));
        await page.GetByLabel("That file has").SelectOptionAsync("each");
        await page.GetByLabel("Queue").SetInputFilesAsync(Repository.PathOf("examples/town/queue.csv"));
        await page.GetByLabel("Capacity for").SelectOptionAsync("generation");
        await page.GetByLabel("Name", new() { Exact = true }).FillAsync("é: \"a\" # {b}");
        await page.GetByLabel("Coordinate system").FillAsync("zone 3");
        await tab.Button("Find the capacities").ClickAsync();
        await Expect(page.Locator("#refusal")).ToContainTextAsync("not an EPSG code");
        await Expect(page.Locator("#refusal")).Not.ToContainTextAsync("line 1");
        await tab.InspectAsync("submit-folder");
        await page.GetByLabel("Coordinate system").FillAsync("2227");
        await tab.Button("Find the capacities").ClickAsync();

        await tab.Link("Map").ClickAsync();
        await Expect(page.Locator("h1")).ToHaveTextAsync("é: \"a\" # {b}");
        await Expect(page.Locator("#map[data-state=ready] .leaflet-control-scale")).ToBeVisibleAsync();
        QueryPage stored = await app.Client.QueryAsync(
            new Uri(page.Url).Segments[2].TrimEnd('/'),
            new TableQuery { Table = "hosting", Columns = ["feeder", "bus", "hosting_kw"], Limit = 1000 });
        var expected = await town.CapacitiesAsync("generation");
        Assert.Equal(expected.Count, stored.Rows.Count);
        Assert.All(stored.Rows, row =>
        {
            double kw = expected[((string)row[0]!, (string)row[1]!)].WithoutSubstationKw!.Value;
            Assert.Equal(kw, (double)row[2]!, Math.Max(1, kw / 1000));
        });
        tab.AssertNoFaults();
    }

    [BrowserFact]
    public async Task Progress_is_live_and_only_the_full_token_can_cancel()
    {
        await using Tab tab = await app.OpenTabAsync();
        IPage page = tab.Page;
        await page.GotoAsync($"{app.ServerUrl}");
        await tab.SignInAsync(AppFixture.ReadToken);
        await Expect(page.GetByText("Read-only")).ToBeVisibleAsync();
        string study = await app.StartEndlessStudyAsync("endless");
        try
        {
            await page.ReloadAsync();
            await Expect(page.Locator("main").GetByRole(AriaRole.Button).Or(tab.Link("New study"))).ToHaveCountAsync(0);
            await tab.Button("Sign out").ClickAsync();
            await tab.SignInAsync(AppFixture.Token);
            await Expect(tab.Button("Cancel endless")).ToBeVisibleAsync();
            await tab.InspectAsync("studies");

            await tab.Link("endless").ClickAsync();
            await Expect(tab.Figure("Scenarios")).Not.ToHaveTextAsync(await tab.Figure("Scenarios").InnerTextAsync());
            await Expect(page.Locator(".silos")).ToContainTextAsync(new Regex(@"[1-9]\d* of \d+ threads? busy"));
            await tab.InspectAsync("progress");
            await tab.Button("Cancel").ClickAsync();
            await Expect(page.GetByText("stopped before its end")).ToBeVisibleAsync();
            Assert.Equal(StudyState.Cancelled, (await app.Client.GetStudyAsync(study)).State);
        }
        finally
        {
            await app.Client.CancelAsync(study);
        }
        await page.GotoAsync($"{app.ServerUrl}studies/0123456789abcdef");
        await Expect(page.Locator("#error")).ToContainTextAsync("There is no study 0123456789abcdef");
        await tab.InspectAsync("error");
        tab.AssertNoFaults();
    }

    private static string Kw(double capacity) => double.IsFinite(capacity) ? $"{Math.Floor(capacity):N0}" : "unlimited";
}
