using System.Diagnostics;
using Microsoft.Playwright;
using RadialOpf.Cli;
using RadialOpf.Cli.Output;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.Synthetic;
using RadialOpf.Formats.Json;
using RadialOpf.Server.Web.Serving;
using RadialOpf.Studies.Results;
using RadialOpf.Testing;

namespace RadialOpf.Benchmarks.App;

/// <summary>The map of 500 feeders of 2,000 buses, five to a substation, from the whole fleet down to single lines.</summary>
internal static class MapBenchmark
{
    private const int Feeders = 500, Buses = 2000, FeedersPerSubstation = 5, SubstationsPerRow = 12;

    public static async Task RunAsync()
    {
        using var folder = new TempFolder();
        Parallel.For(0, Feeders,
            feeder => folder.Write($"feeders/{feeder / FeedersPerSubstation}/{feeder}.json", FeederJson.Write(Placed(feeder))));
        string entries = string.Concat(Enumerable.Range(0, Feeders / FeedersPerSubstation)
            .Select(place => $"  - {{path: feeders/{place}, tags: {{substation: S{place}}}}}\n"));
        string study = folder.Write(
            "study.yaml",
            $"version: 1\nfeeders:\n{entries}analyses: [{{kind: hosting, load_scale: 0.3}}, {{kind: hosting, direction: load}}]");
        async Task CommandAsync(params string[] arguments)
        {
            if (await CommandLine.RunAsync(arguments, new Terminal(TextWriter.Null, TextWriter.Null)) != 0)
                throw new InvalidOperationException($"'{arguments[0]}' failed.");
        }
        await CommandAsync("run", study, "--out", folder.PathOf("out"));
        await using Viewer viewer = await Viewer.StartAsync(folder.PathOf("out"), port: 0);
        using IPlaywright playwright = await Playwright.CreateAsync();
        IPage page = await Frames.OpenPageAsync(playwright);
        page.SetDefaultTimeout(180_000);
        async Task OpenAsync(string what, string url)
        {
            var clock = Stopwatch.StartNew();
            await page.GotoAsync(url);
            await page.Locator("#map[data-state=ready]").WaitForAsync();
            Console.WriteLine($"{what} opens in {clock.Elapsed.TotalSeconds:0.0} s");
        }
        string address = $"{viewer.Address}studies/{(await ResultFolder.OpenAsync(folder.PathOf("out"))).Manifest.Study}/map";
        await OpenAsync("The first view", address);
        await OpenAsync("A later one", address);
        await ExploreAsync(page);
        await CommandAsync("map", folder.PathOf("out"), "--out", folder.PathOf("map.html"));
        await OpenAsync($"A file of {new FileInfo(folder.PathOf("map.html")).Length >> 20} MB",
            new Uri(folder.PathOf("map.html")).AbsoluteUri);
    }

    private static async Task ExploreAsync(IPage page)
    {
        async Task<string?> ViewAsync() =>
            await page.Locator(".substation")
                .First.EvaluateAsync<string>("marker => JSON.stringify(marker.getBoundingClientRect())");
        for (int level = 0; level < 3; level++)
        {
            if (Environment.GetEnvironmentVariable("RADIALOPF_SCREENSHOTS") is { } pictures)
                await page.ScreenshotAsync(new() { Path = Path.Combine(pictures, $"fleet-map-{level}.png") });
            await page.Mouse.MoveAsync(680, 600);
            await Frames.MeasureAsync(page, $"drag, {1 << (2 * level)} times magnified", ViewAsync, async () =>
            {
                await page.Mouse.DownAsync();
                for (int move = 0; move < 180; move++)
                    await page.Mouse.MoveAsync(680 + 400 * MathF.Sin(move / 19f), 600 + 200 * MathF.Sin(move / 14f));
                await page.Mouse.UpAsync();
                await page.Locator("#map[data-state=ready]").WaitForAsync();
            });
            await Frames.MeasureAsync(page, "zoom in twice", ViewAsync, async () =>
            {
                for (int step = 0; step < 2; step++)
                {
                    await page.GetByRole(AriaRole.Button, new() { Name = "Zoom in" }).ClickAsync();
                    await Task.Delay(500);
                    await page.Locator("#map[data-state=ready]").WaitForAsync();
                }
            });
        }
    }

    /// <summary>
    /// A synthetic feeder whose lines wander away from its substation, and whose laterals turn off to either side.
    /// </summary>
    private static BalancedFeeder Placed(int index)
    {
        BalancedFeeder feeder = SyntheticFeeder.Generate(Buses, seed: 1, index);
        FlowBus[] buses = feeder.Layout.Buses;
        var (random, at, sizes) = (new Random(index), new (double X, double Y, double Heading)[Buses], new int[Buses]);
        for (int bus = Buses - 1; bus > 0; bus--)
            sizes[buses[bus].Parent] += ++sizes[bus];
        var (row, column) = Math.DivRem(index / FeedersPerSubstation, SubstationsPerRow);
        at[0] = (0, 0, index * Math.Tau / FeedersPerSubstation + row + column);
        for (int bus = 1; bus < Buses; bus++)
        {
            var (x, y, heading) = at[buses[bus].Parent];
            heading += 2 * sizes[bus] + 2 >= sizes[buses[bus].Parent] ? 0.2 * (random.NextDouble() - 0.5)
                : (random.Next(2) - 0.5) * Math.PI;
            at[bus] = (x + Math.Cos(heading), y + Math.Sin(heading), heading);
        }
        double degrees = 0.04 / at.Max(point => double.Hypot(point.X, point.Y));
        return feeder.OnTheGlobe(
            [.. buses.Zip(at, (bus, point) => new Bus
            {
                Name = bus.Name, X = -121 + 0.09 * column + 1.25 * degrees * point.X, Y = 37 + 0.07 * row + degrees * point.Y,
            })],
            []);
    }
}
