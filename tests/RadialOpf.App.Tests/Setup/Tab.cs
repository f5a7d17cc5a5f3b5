using System.Collections.Concurrent;
using Deque.AxeCore.Playwright;
using Microsoft.Playwright;

namespace RadialOpf.App.Tests.Setup;

/// <summary>
/// A page in a fresh browser profile. It notes every alert, script error, policy breach and request to another host.
/// </summary>
internal sealed class Tab(IBrowserContext context, IPage page) : IAsyncDisposable
{
    // It only stops a hung test; it is no measure of speed.
    private const int PatienceMilliseconds = 60_000;
    private const int Wide = 1360, Narrow = 380;
    private readonly ConcurrentQueue<string> faults = [];

    public IPage Page => page;

    public static async Task<Tab> OpenAsync(IBrowser browser, bool script)
    {
        IBrowserContext context = await browser.NewContextAsync(
            new() { JavaScriptEnabled = script, ViewportSize = new() { Width = Wide, Height = 900 } });
        context.SetDefaultTimeout(PatienceMilliseconds);
        Assertions.SetDefaultExpectTimeout(PatienceMilliseconds);
        var tab = new Tab(context, await context.NewPageAsync());
        tab.Page.Dialog += (_, dialog) =>
        {
            tab.faults.Enqueue($"alert {dialog.Message}");
            _ = dialog.DismissAsync();
        };
        tab.Page.PageError += (_, error) => tab.faults.Enqueue(error);
        tab.Page.Console += (_, message) =>
            tab.Note(message.Text.Contains("Content Security Policy", StringComparison.Ordinal), message.Text);
        tab.Page.Request += (_, request) => tab.Note(new Uri(request.Url) is { IsLoopback: false, IsFile: false }, request.Url);
        return tab;
    }

    public ILocator Link(string name) => page.GetByRole(AriaRole.Link, new() { Name = name, Exact = true });

    public ILocator Button(string name) => page.GetByRole(AriaRole.Button, new() { Name = name });

    /// <summary>The large figure of the tile with this label.</summary>
    public ILocator Figure(string label) =>
        page.Locator(".tile").Filter(new() { Has = page.Locator("dt", new() { HasText = label }) }).Locator(".figure");

    /// <summary>The cells of a table, row by row.</summary>
    public Task<string[][]> RowsAsync(string label) => page.GetByRole(AriaRole.Table, new() { Name = label, Exact = true })
        .EvaluateAsync<string[][]>(
            "table => [...table.tBodies[0].rows].map(row => [...row.cells].map(cell => " +
            "cell.firstElementChild.textContent.trim()))");

    public async Task SignInAsync(string token)
    {
        await page.GetByLabel("API token").FillAsync(token);
        await Button("Sign in").ClickAsync();
    }

    /// <summary>
    /// Checks the view against axe's rules of accessibility, and that it fits a wide and a narrow window. If
    /// RADIALOPF_SCREENSHOTS names a folder, a picture of each goes there.
    /// </summary>
    public async Task InspectAsync(string view)
    {
        Assert.Empty((await page.RunAxe()).Violations.Select(rule => $"{view}: {rule.Id} at {rule.Nodes[0].Html}"));
        foreach (int width in new[] { Narrow, Wide })
        {
            await page.SetViewportSizeAsync(width, 900);

            // The page hears of the new size in the next frame, and the map centres itself in the one after.
            await page.WaitForFunctionAsync("width => innerWidth === width", width);
            await page.EvaluateAsync(
                "async () => { for (let frame = 0; frame < 3; frame++) await new Promise(requestAnimationFrame); }");
            if (Environment.GetEnvironmentVariable("RADIALOPF_SCREENSHOTS") is { } folder)
                await page.ScreenshotAsync(new() { Path = Path.Combine(folder, $"{view}-{width}.png"), FullPage = true });
            Assert.True(
                await page.EvaluateAsync<bool>("document.documentElement.scrollWidth <= innerWidth"),
                $"{view} overflows at {width} pixels.");
        }
    }

    public void AssertNoFaults() => Assert.Empty(faults);

    public ValueTask DisposeAsync() => context.DisposeAsync();

    private void Note(bool isFault, string what)
    {
        if (isFault)
            faults.Enqueue(what);
    }
}
