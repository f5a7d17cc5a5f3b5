using System.Collections.Concurrent;
using Microsoft.Playwright;
using RadialOpf.App.Tests.Setup;
using RadialOpf.Server.Web.Pictures;
using RadialOpf.Studies.Analyses.Hosting;
using RadialOpf.Testing;
using static Microsoft.Playwright.Assertions;

namespace RadialOpf.App.Tests.Browser;

[Collection(nameof(AppFixture))]
public sealed class MapTests(AppFixture app)
{
    [MapFact]
    public async Task The_map_finds_a_bus_and_shows_what_the_tables_hold()
    {
        Town town = await app.TownAsync();
        await using Tab tab = await app.OpenTabAsync();
        await tab.Page.GotoAsync(town.Url);
        await tab.Link("Map").ClickAsync();

        await ExploreAsync(tab, town, "map");

        await tab.Link("Bus 3025").ClickAsync();
        await Expect(tab.Page).ToHaveTitleAsync("Bus 3025 · vine · RadialOpf");
        await Expect(tab.Figure("Capacity for load")).ToBeVisibleAsync();
        tab.AssertNoFaults();
    }

    [MapFact]
    public async Task The_published_map_does_the_same_from_one_file()
    {
        Town town = await app.TownAsync();
        using var folder = new TempFolder();
        await Commands.RunAsync("map", town.Results.Path, "--out", folder.PathOf("map.html"));
        await using Tab tab = await app.OpenTabAsync();
        var requests = new ConcurrentQueue<string>();
        tab.Page.Request += (_, request) => requests.Enqueue(request.Url);
        await tab.Page.GotoAsync(new Uri(folder.PathOf("map.html")).AbsoluteUri);

        await ExploreAsync(tab, town, "published-map");

        await Expect(tab.Page.Locator(".assumptions")).ToContainTextAsync("The queue is counted as connected: 5 projects.");
        Assert.Single(requests);
        tab.AssertNoFaults();
    }

    [MapFact]
    public async Task Tiles_come_from_the_address_that_is_given_and_their_credit_stays_text()
    {
        Town town = await app.TownAsync();
        using var folder = new TempFolder();
        await Commands.RunAsync(
            "map", town.Results.Path, "--out", folder.PathOf("map.html"), "--tiles",
            $"{town.Viewer.Address}tiles/{{z}}/{{x}}/{{y}}.png",
            "--tiles-credit", SampleStudy.Script);
        await using Tab tab = await app.OpenTabAsync();

        Microsoft.Playwright.IRequest tile = await tab.Page.RunAndWaitForRequestAsync(
            () => tab.Page.GotoAsync(new Uri(folder.PathOf("map.html")).AbsoluteUri), "**/tiles/**");

        // The town lies at 120.8° west, which is this far across the tiles of a level.
        int[] place = [.. tile.Url.Split('/', '.')[^4..^1].Select(int.Parse)];
        Assert.Equal((180 - 120.8) / 360, place[1] / Math.Pow(2, place[0]), 0.002);
        await Expect(tab.Page.Locator(".leaflet-control-attribution")).ToContainTextAsync(SampleStudy.Script);
        (await Commands.RunAsync("map", town.Results.Path, "--out", "map.html", "--tiles", "https://a;b/{z}/{x}/{y}"))
            .AssertRefused("--tiles");
        tab.AssertNoFaults();
    }

    [MapFact]
    public async Task Awkward_names_stay_text_on_the_map_and_missing_feeders_are_counted()
    {
        await using Tab tab = await app.OpenTabAsync();
        await tab.Page.GotoAsync($"{app.ViewUrl}studies/{app.Study}/map");

        await tab.Page.GetByRole(AriaRole.Searchbox).FillAsync("alert(1)");
        await tab.Button($"Bus {SampleStudy.Script}, on ../x").ClickAsync();

        await Expect(tab.Page.Locator(".substation")).ToHaveTextAsync(SampleStudy.Script);
        await Expect(tab.Page.GetByText("Not shown: 26 feeders without coordinates")).ToBeVisibleAsync();
        await tab.Link($"Bus {SampleStudy.Script}").ClickAsync();
        await Expect(tab.Page).ToHaveTitleAsync($"Bus {SampleStudy.Script} · ../x · RadialOpf");
        tab.AssertNoFaults();
    }

    [MapFact]
    public async Task Without_script_the_map_is_a_picture()
    {
        await using Tab tab = await app.OpenTabAsync(script: false);
        await tab.Page.GotoAsync($"{(await app.TownAsync()).Url}/map");

        await tab.Link("Show it as a picture").ClickAsync();

        await Expect(tab.Page.GetByRole(AriaRole.Img, new() { Name = "Map of 4 feeders" })).ToBeVisibleAsync();
    }

    private static async Task ExploreAsync(Tab tab, Town town, string view)
    {
        IPage page = tab.Page;
        HostingRow generation = (await town.CapacitiesAsync("generation"))[("vine", "3025")];
        HostingRow load = (await town.CapacitiesAsync("load"))[("vine", "3025")];
        await Expect(page.Locator("#map[data-state=ready] .substation")).ToHaveTextAsync(["Valley", "Town"]);
        await tab.InspectAsync(view);

        await page.GetByRole(AriaRole.Searchbox).FillAsync("3025");
        await page.Keyboard.PressAsync("Enter");
        ILocator popup = page.Locator(".leaflet-popup-content");
        await Expect(popup).ToContainTextAsync("Feeder vine · Valley · 12.47 kV, phases ABC");
        await Expect(popup.Locator("td:nth-child(2)")).ToHaveTextAsync(
            new[] { generation.HostingKw, generation.PvKw!.Value, load.HostingKw }.Select(kw => $"{Math.Floor(kw):N0} kW"));
        Assert.Contains(ColourScale.Capacity.ColourOf(generation.HostingKw), await ColoursAtPopupAsync(page));
        await page.GetByLabel("Capacity for").SelectOptionAsync("Load");
        Assert.Contains(ColourScale.Capacity.ColourOf(load.HostingKw), await ColoursAtPopupAsync(page));
        await page.GetByLabel("Colour by").SelectOptionAsync("limit");
        Assert.Contains(ColourScale.Limits.ColourOf((int)load.Limit), await ColoursAtPopupAsync(page));
        await Expect(page.Locator("#legend-limit")).ToBeVisibleAsync();

        // A click on the line where the search pointed opens the same bus, or one beside it.
        float[] tip = await TipAsync(page);
        await tab.Button("Close popup").ClickAsync();
        await Expect(popup).ToHaveCountAsync(0);
        await page.Mouse.ClickAsync(tip[0], tip[1]);
        await Expect(popup).ToContainTextAsync("Feeder vine");
        await page.GetByRole(AriaRole.Searchbox).FillAsync("3025");
        await tab.Button("Bus 3025, on vine").ClickAsync();
        await Expect(popup).ToContainTextAsync("Bus 3025");
        await tab.InspectAsync($"{view}-bus");
    }

    private static ILocator Ready(IPage page) => page.Locator("#map[data-state=ready]");

    // Leaflet puts a popup's foot 7 pixels below its point, with a margin of 20 for its tip.
    private static Task<float[]> TipAsync(IPage page) => page.Locator(".leaflet-popup").EvaluateAsync<float[]>(
        "popup => { const box = popup.getBoundingClientRect(); return [box.left + box.width / 2, box.bottom + 13]; }");

    private static async Task<string[]> ColoursAtPopupAsync(IPage page) => await Ready(page).EvaluateAsync<string[]>(
        """
        (map, [x, y]) => [...map.querySelectorAll('canvas')].flatMap(canvas => {
          const box = canvas.getBoundingClientRect(), scale = canvas.width / box.width;
          const { data } = canvas.getContext('2d').getImageData((x - box.left) * scale - 8, (y - box.top) * scale - 8, 16, 16);
          return Array.from({ length: 256 }, (_, pixel) => [...data.slice(4 * pixel, 4 * pixel + 4)])
            .filter(rgba => rgba[3] === 255)
            .map(rgba => '#' + rgba.slice(0, 3).map(part => part.toString(16).padStart(2, '0')).join(''));
        })
        """,
        Array.ConvertAll(await TipAsync(page), pixels => (double)pixels));
}
