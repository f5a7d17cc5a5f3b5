using System.Diagnostics;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Formats.Json;
using RadialOpf.Simd;
using RadialOpf.Testing;

namespace RadialOpf.Benchmarks.Flow;

/// <summary>
/// Whole Monte-Carlo studies by the real executable, from process start to exit, against the bare kernel and the peer.
/// </summary>
internal static class StudyBenchmark
{
    public static async Task RunAsync(Settings settings)
    {
        const long Samples = 5_000_000;
        BalancedFeeder feeder = settings.ReadFeeder("native/synthetic-2000.json").ToBalanced();
        IBatchFlow kernel = KernelBenchmark.Sampled(feeder, Hardware.Widest);
        double KernelSeconds() => Timing.BestSeconds(0.5, kernel.Solve)[0] / Batch.Lanes;

        double kernelSeconds = KernelSeconds();
        Run one = await RunStudyAsync(feeder, Samples, threads: 1);
        Run two = await RunStudyAsync(feeder, Samples, threads: 2);
        Run tenth = await RunStudyAsync(feeder, Samples / 10, threads: 2);
        Run empty = await RunStudyAsync(feeder, Batch.Lanes, threads: 2);
        kernelSeconds = Math.Min(kernelSeconds, KernelSeconds());
        Timing.RequireAgreement("The digests for one and two threads", one.Digest == two.Digest ? 0 : 1, 0);
        Console.WriteLine(
            $"{Samples:N0} samples, one thread: {one.Seconds:0.0} s, {one.Seconds / Samples / kernelSeconds:0.00} times the " +
            "kernel per sample");
        Console.WriteLine(
            $"two threads: {two.Seconds:0.0} s, {one.Seconds / two.Seconds:0.00} times as fast, with the same digest");
        Console.WriteLine($"starting, compiling and reporting take {empty.Seconds:0.0} s of each");
        Console.WriteLine($"peak memory on two threads: {two.PeakMb:0} MB, and {tenth.PeakMb:0} MB with a tenth of the samples");
        if (settings["--pgm"] is { } library)
        {
            double peerSeconds = PeerFlowBenchmark.Compare(library, feeder).Theirs;
            Console.WriteLine(
                $"the whole study on one thread is {peerSeconds * Samples / one.Seconds:0} times as fast as power-grid-model's " +
                "solves alone");
        }
    }

    /// <summary>Whole studies on single chains, with the same number of bus-samples each.</summary>
    public static async Task RunDepthAsync(Settings _)
    {
        foreach (int buses in new[] { 1000, 10_000, 100_000 })
        {
            long samples = 2_000_000_000 / buses;
            Run run = await RunStudyAsync(KernelBenchmark.Chain(buses), samples, threads: 1);
            Console.WriteLine($"chain of {buses,7} buses, {samples,9:N0} samples: {run.Seconds:0.0} s, {run.PeakMb:0} MB");
        }
    }

    private static async Task<Run> RunStudyAsync(Feeder feeder, long samples, int threads)
    {
        using var folder = new TempFolder();
        folder.Write("feeder.json", FeederJson.Write(feeder));
        string study = folder.Write("study.yaml", $$$"""
            feeders: [feeder.json]
            analyses: [{kind: monte-carlo, samples: {{{samples}}}, load: {uniform: [0.5, 1.5]}, pv: {uniform: [0, 1]}}]
            """);
        var clock = Stopwatch.StartNew();
        using var process = new RadialOpfProcess(
            ["run", study, "--out", folder.PathOf("out"), "--threads", $"{threads}", "--json"]);
        Task<CommandResult> ending = process.WaitAsync();
        long peakBytes = 0;
        while (await Task.WhenAny(ending, Task.Delay(100)) != ending)
            peakBytes = Math.Max(peakBytes, process.PeakMemoryBytes);
        return new Run(clock.Elapsed.TotalSeconds, peakBytes / 1e6, (await ending).Json.GetProperty("digest").GetString()!);
    }

    private sealed record Run(double Seconds, double PeakMb, string Digest);
}
