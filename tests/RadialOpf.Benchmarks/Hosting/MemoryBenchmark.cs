using System.Diagnostics;
using RadialOpf.Testing;

namespace RadialOpf.Benchmarks.Hosting;

/// <summary>The peak memory of whole commands on large three-phase feeders.</summary>
internal static class MemoryBenchmark
{
    private const int Buses = 50_000;

    public static async Task RunAsync(Settings settings)
    {
        await ReportAsync(
            "Hosting capacity of ckt24 over 576 hours", "hosting", settings.FeederPath("opendss/epri-ckt24/master_ckt24.dss"),
            "--judge", "primary", "--profile", "builtin:synthetic", "--json");
        using var folder = new TempFolder();
        await ReportAsync($"A flow on {Buses:N0} three-phase buses", "flow", folder.Write("large.dss", LargeScript()), "--json");
    }

    private static async Task ReportAsync(string work, params string[] arguments)
    {
        var clock = Stopwatch.StartNew();
        using var run = new RadialOpfProcess(arguments);
        long peakBytes = 0;
        for (; !run.HasExited; await Task.Delay(20))
            peakBytes = Math.Max(peakBytes, run.PeakMemoryBytes);
        Timing.RequireAgreement("The exit status and zero", (await run.WaitAsync()).ExitCode, 0);
        Console.WriteLine($"{work}: {clock.Elapsed.TotalSeconds:0.0} s, peak memory {peakBytes >> 20} MB");
    }

    /// <summary>A random tree with a three-phase load at every bus.</summary>
    private static string LargeScript()
    {
        var random = new Random(1);
        return string.Join('\n',
        [
            "new circuit.large basekv=12.47 bus1=b0",
            "new linecode.w nphases=3 r1=0.2 x1=0.4 r0=0.5 x0=1.2 units=km normamps=600",
            .. Enumerable.Range(1, Buses - 1).Select(bus =>
                $"new line.l{bus} bus1=b{random.Next(bus)} bus2=b{bus} linecode=w length=0.05 units=km\n" +
                $"new load.l{bus} bus1=b{bus} kv=12.47 kw=0.1 pf=0.95"),
        ]);
    }
}
