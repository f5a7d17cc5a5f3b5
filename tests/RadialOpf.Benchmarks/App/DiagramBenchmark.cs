using System.Diagnostics;
using System.Text.Json;
using Microsoft.Playwright;
using RadialOpf.Cli;
using RadialOpf.Cli.Output;
using RadialOpf.Server.Web.Serving;
using RadialOpf.Studies.Results;
using RadialOpf.Testing;

namespace RadialOpf.Benchmarks.App;

/// <summary>
/// Frame times in Chromium, without a graphics card, while a diagram is dragged and zoomed. A small feeder shows the floor.
/// </summary>
internal static class DiagramBenchmark
{
    private const int Moves = 180, ZoomSteps = 30;

    public static async Task RunAsync(Settings settings)
    {
        using var folder = new TempFolder();
        string large = Path.GetFullPath(settings.FeederPath("opendss/ieee8500/Master.dss"));
        string study = folder.Write("study.yaml", $$"""
            version: 1
            feeders: [{path: "builtin:ieee13", name: ieee13}, {path: {{JsonSerializer.Serialize(large)}}, name: ieee8500}]
            analyses: [{kind: monte-carlo, samples: 16}]
            """);
        if (await CommandLine.RunAsync(
            ["run", study, "--out", folder.PathOf("out")], new Terminal(TextWriter.Null, TextWriter.Null)) != 0)
        {
            throw new InvalidOperationException("The study failed. Is opendss/ieee8500 under --feeders?");
        }
        await using Viewer viewer = await Viewer.StartAsync(folder.PathOf("out"), port: 0);
        string id = (await ResultFolder.OpenAsync(folder.PathOf("out"))).Manifest.Study;
        using IPlaywright playwright = await Playwright.CreateAsync();
        IPage page = await Frames.OpenPageAsync(playwright);
        Task<string?> ViewAsync() => page.Locator(".map").GetAttributeAsync("viewBox");
        foreach (string feeder in new[] { "ieee13", "ieee8500" })
        {
            await page.GotoAsync($"{viewer.Address}studies/{id}/feeder?feeder={feeder}");
            var load = Stopwatch.StartNew();
            await page.ReloadAsync();
            Console.WriteLine($"{feeder}: the page loads in {load.ElapsedMilliseconds} ms");
            ILocator canvas = page.Locator(".canvas");
            await canvas.PressAsync("+");
            await canvas.HoverAsync();
            float y = await canvas.EvaluateAsync<float>("canvas => canvas.getBoundingClientRect().top + canvas.clientHeight / 2");
            await Frames.MeasureAsync(page, "drag", ViewAsync, async () =>
            {
                await page.Mouse.DownAsync();
                for (int move = 0; move < Moves; move++)
                    await page.Mouse.MoveAsync(680 + 300 * MathF.Sin(move / 20f), y + 120 * MathF.Sin(move / 13f));
                await page.Mouse.UpAsync();
            });
            await Frames.MeasureAsync(page, "zoom", ViewAsync, async () =>
            {
                for (int step = 0; step < ZoomSteps; step++)
                    await page.Mouse.WheelAsync(0, -15);
                await page.Locator(".map:not([style*=translate])").WaitForAsync();
            });
        }
    }
}
