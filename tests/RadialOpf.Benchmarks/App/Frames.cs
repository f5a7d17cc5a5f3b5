using Microsoft.Playwright;
using RadialOpf.Testing;

namespace RadialOpf.Benchmarks.App;

/// <summary>Times the frames of a gesture in Chromium, without a graphics card.</summary>
internal static class Frames
{
    private const string RecordFrames = """
        () => {
          const times = window.frameTimes = [];
          const tick = now => window.frameTimes === times && times.push(now) && requestAnimationFrame(tick);
          requestAnimationFrame(tick);
        }
        """;

    public static async Task<IPage> OpenPageAsync(IPlaywright playwright)
    {
        IBrowser browser = await playwright.Chromium.LaunchAsync(new()
        {
            ExecutablePath = Chromium.Path ?? throw new InvalidOperationException("This needs chromium on PATH."),
            Args = Chromium.Offline,
        });
        return await browser.NewPageAsync(new() { ViewportSize = new() { Width = 1360, Height = 1100 } });
    }

    /// <param name="page">The page.</param>
    /// <param name="gesture">Its name.</param>
    /// <param name="view">Says what is in sight, which the gesture must change.</param>
    /// <param name="perform">Makes the gesture.</param>
    public static async Task MeasureAsync(IPage page, string gesture, Func<Task<string?>> view, Func<Task> perform)
    {
        string? before = await view();
        await page.EvaluateAsync(RecordFrames);
        await perform();
        double[] times = await page.EvaluateAsync<double[]>("frameTimes");
        double[] gaps = [.. times.Skip(1).Zip(times, (later, earlier) => later - earlier).Order()];
        if (await view() == before)
            throw new InvalidOperationException($"The {gesture} moved nothing.");
        Console.WriteLine(
            $"  {gesture}: {1000 / gaps.Average():0} frames a second; median {gaps[gaps.Length / 2]:0} ms, " +
            $"95th percentile {gaps[gaps.Length * 95 / 100]:0} ms, longest {gaps[^1]:0} ms");
    }
}
