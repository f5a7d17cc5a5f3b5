using System.Diagnostics;
using System.Text.Json;
using RadialOpf.Benchmarks.Flow;
using RadialOpf.Core.Hosting;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.Profiles;
using RadialOpf.Testing;

namespace RadialOpf.Benchmarks.Hosting;

/// <summary>What a bus-hour costs in our own batched power flows, and what pruning saves.</summary>
internal static class HostingBenchmark
{
    public static readonly string[] Feeders = ["native/synthetic-500.json", "native/synthetic-2000.json"];

    /// <summary>Generation at unity power factor under the four default criteria, over 576 hours.</summary>
    public static HostingOptions Minimum { get; } = new() { Hours = SyntheticProfile.Year.ExtremeDays(), PvShaped = false };

    public static Task RunAsync(Settings settings)
    {
        foreach (Feeder feeder in Feeders.Select(settings.ReadFeeder))
        {
            IBatchFlow flow = feeder.CreateBatchFlow(new BatchFlowOptions { TolerancePu = KernelBenchmark.TolerancePu });
            OperatingPoint[][] batches =
                [.. Minimum.Hours!.Select(hour => new OperatingPoint(new() { Load = hour.Load, Pv = hour.Pv }))
                    .Chunk(Batch.Lanes)];
            void Flows()
            {
                foreach (OperatingPoint[] batch in batches)
                {
                    flow.Set(batch);
                    flow.Solve();
                }
            }

            BusTally[] full = [], least = [];
            double[] seconds = Timing.BestSeconds(
                4, Flows, () => full = Scan(feeder, Minimum with { Hourly = true }), () => least = Scan(feeder, Minimum),
                () => Scan(feeder, Minimum with { PvShaped = true }));
            Timing.RequireAgreement(
                "The pruned minima and those of the full profiles",
                full.Zip(least).Count(bus => bus.First.Hourly!.Min(hour => hour.Kw) != bus.Second.Minimum.Capacity.Kw), 0);
            Console.WriteLine(
                $"{feeder.Name}: full profile {seconds[1] * 1e3:0.0} ms, {seconds[1] / full.Length / seconds[0]:0.000} flows " +
                "per bus-hour; " +
                $"minimum {seconds[2] * 1e3:0.00} ms, {seconds[1] / seconds[2]:0.0} times as cheap; with PV shape " +
                $"{seconds[3] * 1e3:0.00} ms");
        }
        return Task.CompletedTask;
    }

    /// <summary>A whole study through the command line, from making the feeders to writing the tables.</summary>
    public static Task RunFleetAsync(Settings settings) => RunFleetAsync($"count: {settings["--count"] ?? "1000"}, buses: 500");

    /// <summary>The same for three-phase feeders of the size of EPRI's.</summary>
    public static Task RunThreePhaseFleetAsync(Settings settings) =>
        RunFleetAsync($"count: {settings["--count"] ?? "50"}, buses: 3000, three_phase: true");

    private static async Task RunFleetAsync(string fleet)
    {
        using var folder = new TempFolder();
        string study = folder.Write("fleet.yaml", $$"""
            version: 1
            name: fleet
            feeders:
              - synthetic: {seed: 1, {{fleet}} }
            analyses:
              - kind: hosting
                judge: primary
                profile: builtin:synthetic
            """);
        var clock = Stopwatch.StartNew();
        using var run = new RadialOpfProcess(["run", study, "--out", folder.PathOf("out"), "--json"]);
        long peakBytes = 0;
        for (; !run.HasExited; await Task.Delay(20))
            peakBytes = Math.Max(peakBytes, run.PeakMemoryBytes);
        double seconds = clock.Elapsed.TotalSeconds;
        JsonElement result = (await run.WaitAsync()).Json;
        Timing.RequireAgreement("The failures and zero", result.GetProperty("failed").GetInt32(), 0);
        Console.WriteLine(
            $"{result.GetProperty("scenarios").GetInt64():N0} bus-hours in {seconds:0.0} s, peak memory {peakBytes >> 20} MB");
    }

    private static BusTally[] Scan(Feeder feeder, HostingOptions options)
    {
        var problem = new HostingProblem(feeder, options);
        return BusSearch.Tally(problem, problem.FindBuses());
    }
}
