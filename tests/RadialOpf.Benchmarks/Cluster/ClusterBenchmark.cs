using System.Diagnostics;
using System.Globalization;
using RadialOpf.Client;
using RadialOpf.Storage.Blobs;
using RadialOpf.Testing.Cluster;

namespace RadialOpf.Benchmarks.Cluster;

/// <summary>Real server processes: how they scale, what coordination costs, and how soon they recover.</summary>
internal static class ClusterBenchmark
{
    private const int AnalysesPerFeeder = 20;

    /// <summary>The same study on two silos and then on one.</summary>
    public static async Task ScaleAsync(Settings settings)
    {
        using var cluster = new BenchCluster(await Azurite.StartAsync());
        await cluster.AddSilosAsync(2);
        // A new process spends some seconds compiling its hot code, which would fall on a spare core only with one silo.
        await cluster.FinishAsync(await cluster.SubmitAsync(MonteCarlo(seed: 0, feeders: 200, samples: 1000, buses: 20)));
        await cluster.FinishAsync(await cluster.SubmitAsync(MonteCarlo(seed: 0, feeders: 16, samples: 100_000)));
        await cluster.UntilIdleAsync();
        int feeders = Count(settings["--count"], 8);
        var two = await TimeAsync(cluster, feeders);
        await cluster.Silos[1].DrainAsync();
        cluster.Kill(cluster.Silos[1]);
        var one = await TimeAsync(cluster, feeders);
        Console.WriteLine(
            $"Two silos give {one.Seconds / two.Seconds:0.00} times one from start to tables, " +
            $"and {two.UnitsPerSecond / one.UnitsPerSecond:0.00} times in mid-study (target 1.6).");
    }

    /// <summary>Units of a single power flow on a tiny feeder, so that all the time is coordination and storage.</summary>
    public static async Task CoordinationAsync(Settings settings)
    {
        bool onFolder = settings["--storage"] == "folder";
        using var cluster = new BenchCluster(onFolder ? null : await Azurite.StartAsync());
        await cluster.AddSilosAsync(onFolder ? 1 : 2);
        IEnumerable<string> analyses = Enumerable.Range(1, AnalysesPerFeeder)
            .Select(i => $"{{kind: dg-scaling, pv_scales: [0], load_scales: [{i / 100.0}]}}");
        string id = await cluster.SubmitAsync(
            $"feeders: [{{synthetic: {{count: {Count(settings["--count"], 5000)}, buses: 8}}}}]\nanalyses: " +
            $"[{string.Join(", ", analyses)}]");
        var (siloTime, storageTime) = (cluster.Usage().ProcessorTime, cluster.StorageProcessorTime);
        var (clock, computing, tenths) = (Stopwatch.StartNew(), TimeSpan.Zero, 0L);
        string state = onFolder ? $"state/study/{id}/state.json" : $"study-study/{id}.json";
        Console.WriteLine("slices done   seconds   silo memory (MB)   study state (bytes)");
        StudyInfo study = await cluster.FinishAsync(id, now =>
        {
            if (10 * now.UnitsDone / now.Units == tenths && now.State == StudyState.Running)
                return;
            tenths = 10 * now.UnitsDone / now.Units;
            computing = tenths == 10 && computing == TimeSpan.Zero ? clock.Elapsed : computing;
            int bytes = cluster.Store.ReadAsync(state).GetAwaiter().GetResult()!.Length;
            Console.WriteLine(
                $"{now.UnitsDone,10:N0} {clock.Elapsed.TotalSeconds,9:0.0} " +
                $"{cluster.Usage().Megabytes / cluster.Silos.Count,18:0} {bytes,21}");
        });
        Console.WriteLine(
            $"{study.Units / computing.TotalSeconds:N0} slices/s, then {(clock.Elapsed - computing).TotalSeconds:0.0} s " +
            "to publish. Processor time per slice, publishing included: silos " +
            $"{(cluster.Usage().ProcessorTime - siloTime).TotalMilliseconds / study.Units:0.00} ms, " +
            $"Azurite {(cluster.StorageProcessorTime - storageTime).TotalMilliseconds / study.Units:0.00} ms.");
    }

    /// <summary>
    /// Kills the one of three silos that holds the study grain, and watches the others without waking the study.
    /// </summary>
    public static async Task RecoveryAsync(Settings _)
    {
        // More than the survivors could have been holding.
        const int NewUnits = 8;
        using var cluster = new BenchCluster(await Azurite.StartAsync());
        await cluster.AddSilosAsync(3);
        string id = await cluster.SubmitAsync(MonteCarlo(seed: 1, feeders: 100));
        async Task<double> UnitsAsync() =>
            (await Task.WhenAll(cluster.Silos.Select(silo => silo.MetricAsync("radialopf_units_total")))).Sum();
        await cluster.Silos[0].UntilAsync(async () => await UnitsAsync() >= NewUnits, "work has begun");
        string coordinator = (await cluster.Client.ListSilosAsync()).Single(silo => silo.Coordinates.Contains(id)).Address;
        cluster.Kill(cluster.Silos.Single(silo => silo.SiloAddress == coordinator));
        var clock = Stopwatch.StartNew();
        double before = await UnitsAsync();
        await cluster.Silos[0].UntilAsync(async () => await UnitsAsync() >= before + NewUnits, "work moves again");
        Console.WriteLine(
            $"Newly ordered slices were done {clock.Elapsed.TotalSeconds:0.0} s after kill -9 of the coordinator (target 30 s).");
    }

    // Each run has its own seed, so none reuses work.
    private static async Task<(double Seconds, double UnitsPerSecond)> TimeAsync(BenchCluster cluster, int feeders)
    {
        var (siloTime, storageTime) = (cluster.Usage().ProcessorTime, cluster.StorageProcessorTime);
        var (clock, middle) = (Stopwatch.StartNew(), new List<(double Seconds, long Units)>());
        StudyInfo study = await cluster.FinishAsync(await cluster.SubmitAsync(MonteCarlo(cluster.Silos.Count, feeders)), now =>
        {
            if ((double)now.UnitsDone / now.Units is >= 0.05 and <= 0.95)
                middle.Add((clock.Elapsed.TotalSeconds, now.UnitsDone));
        });
        double seconds = (study.Ended!.Value - study.Started).TotalSeconds;
        Console.WriteLine(
            $"{cluster.Silos.Count} silos: {study.Units} slices in {seconds:0.0} s, " +
            $"{study.Scenarios / seconds:N0} scenarios/s. " +
            $"Processor time: silos {(cluster.Usage().ProcessorTime - siloTime).TotalSeconds:0.0} s, " +
            $"Azurite {(cluster.StorageProcessorTime - storageTime).TotalSeconds:0.0} s.");
        return (seconds, (middle[^1].Units - middle[0].Units) / (middle[^1].Seconds - middle[0].Seconds));
    }

    private static int Count(string? option, int otherwise) =>
        option is null ? otherwise : int.Parse(option, CultureInfo.InvariantCulture);

    public static string MonteCarlo(int seed, int feeders, int samples = 700_000, int buses = 500) => $$$"""
        seed: {{{seed}}}
        feeders: [{synthetic: {count: {{{feeders}}}, buses: {{{buses}}}, seed: 1}}]
        analyses: [{kind: monte-carlo, samples: {{{samples}}}, load: {uniform: [0.5, 1.5]}, pv: {uniform: [0, 1]}}]
        """;
}
