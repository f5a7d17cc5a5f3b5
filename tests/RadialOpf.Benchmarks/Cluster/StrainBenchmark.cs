using System.Diagnostics;
using System.Net;
using System.Text.Json.Nodes;
using RadialOpf.Client;
using RadialOpf.Formats.Json;
using RadialOpf.Studies.Results;
using RadialOpf.Testing;
using RadialOpf.Testing.Cluster;

namespace RadialOpf.Benchmarks.Cluster;

/// <summary>What failing storage, a very large table and a flood of questions cost a cluster.</summary>
internal static class StrainBenchmark
{
    /// <summary>The same study through a proxy that passes every request, and through one that fails a tenth of them.</summary>
    public static async Task ThrottlingAsync(Settings _)
    {
        Azurite azurite = await Azurite.StartAsync();
        using StorageProxy blobs = new(azurite.BlobPort), tables = new(azurite.TablePort);
        using var cluster =
            new BenchCluster(azurite) { ConnectionString = azurite.ConnectionStringThrough(blobs.Port, tables.Port) };
        await cluster.AddSilosAsync(2);
        await cluster.FinishAsync(
            await cluster.SubmitAsync(ClusterBenchmark.MonteCarlo(0, feeders: 200, samples: 1000, buses: 20)));
        (string Units, string Study)[] studies =
        [
            ("64 slices of 0.25 s", ClusterBenchmark.MonteCarlo(seed: 1, feeders: 8)),
            ("300 slices of 1 ms", ClusterBenchmark.MonteCarlo(seed: 2, feeders: 300, samples: 1000, buses: 20)),
        ];
        foreach (var (slices, study) in studies)
        {
            async Task<(double Seconds, string Digest)> RunAsync(double failingShare)
            {
                blobs.FailingShare = tables.FailingShare = failingShare;
                var clock = Stopwatch.StartNew();
                string id = (await cluster.FinishAsync(await cluster.SubmitAsync(study))).Study;
                double seconds = clock.Elapsed.TotalSeconds;
                blobs.FailingShare = tables.FailingShare = 0;
                string digest = (await new PublishedStudy(cluster.Store, id).FindManifestAsync())!.Value.Manifest.Digest;
                await cluster.Client.DeleteAsync(id);
                await cluster.Store.DeleteFolderAsync("feeders");
                return (seconds, digest);
            }

            // The silos get faster as they compile their hot code, so the undisturbed run gets the last turn too.
            await RunAsync(0);
            var (failing, calm) = (await RunAsync(0.1), await RunAsync(0));
            Timing.RequireAgreement("The digests", calm.Digest == failing.Digest ? 0 : 1, 0);
            Console.WriteLine(
                $"{slices}: {calm.Seconds:0.0} s, and {failing.Seconds:0.0} s with 10% of requests failing: " +
                $"{failing.Seconds / calm.Seconds:0.00} times (target under 2), with the same digest.");
        }
    }

    /// <summary>
    /// A study whose one table is 2 GB, through Azurite and down to a folder, with the peak memory of both ends.
    /// </summary>
    public static async Task LargeTableAsync(Settings settings)
    {
        using var cluster = new BenchCluster(await Azurite.StartAsync());
        using var folder = new TempFolder();
        await cluster.AddSilosAsync(1);
        var clock = Stopwatch.StartNew();
        string id = (await cluster.FinishAsync(await cluster.SubmitAsync($$$"""
            feeders: [{synthetic: {count: {{{settings["--count"] ?? "56"}}}, buses: 8}}]
            analyses: [{kind: monte-carlo, samples: 1000000, keep_samples: true, load: {uniform: [0.5, 1.5]}}]
            """))).Study;
        Console.WriteLine($"Computed and published in {clock.Elapsed.TotalSeconds:0} s.");
        clock.Restart();
        using var download = new RadialOpfProcess(
            ["download", id, "--server", cluster.Silos[0].Url, "--out", folder.Root, "--json"], ServerProcess.Environment);
        long peakBytes = 0;
        for (; !download.HasExited; await Task.Delay(50))
            peakBytes = Math.Max(peakBytes, download.PeakMemoryBytes);
        Timing.RequireAgreement($"The exit status and zero ({download.Error})", (await download.WaitAsync()).ExitCode, 0);
        TableFile table = (await ResultFolder.OpenAsync(folder.Root)).Manifest.Tables.MaxBy(candidate => candidate.Bytes)!;
        Console.WriteLine(
            $"A table of {table.Bytes / 1e9:0.00} GB and {table.Rows:N0} rows came down in {clock.Elapsed.TotalSeconds:0} s. " +
            $"Peak memory: the silo {cluster.Silos[0].Process.PeakMemoryBytes >> 20} MB, the command {peakBytes >> 20} MB.");
    }

    /// <summary>A study on a one-thread silo, alone and then while 40 callers ask slow questions without a pause.</summary>
    public static async Task QuestionsAsync(Settings settings)
    {
        using var cluster = new BenchCluster(azurite: null);
        await cluster.AddSilosAsync(1);
        Core.Network.Feeder feeder = settings.ReadFeeder("opendss/epri-ckt5/Master_ckt5.dss");
        string hash = await cluster.Client.UploadFeederAsync(FeederJson.Write(feeder));
        async Task<double> SecondsAsync(int seed)
        {
            StudyInfo study = await cluster.FinishAsync(await cluster.SubmitAsync(ClusterBenchmark.MonteCarlo(seed, feeders: 2)));
            return (study.Ended!.Value - study.Started).TotalSeconds;
        }

        await SecondsAsync(seed: 0);
        double alone = await SecondsAsync(seed: 1);
        using var stop = new CancellationTokenSource();
        int answered = 0, refused = 0;
        async Task AskAsync()
        {
            var question = new ConnectionRequest
            {
                Bus = feeder.Layout.Buses[^1].Name,
                Kw = 10,
                Settings = new JsonObject { ["profile"] = "builtin:synthetic", ["hours"] = 8760 },
            };
            while (true)
            {
                try
                {
                    await cluster.Client.WhatIfAsync(hash, question, stop.Token);
                    Interlocked.Increment(ref answered);
                }
                catch (RadialOpfException error) when (error.Status == HttpStatusCode.TooManyRequests)
                {
                    Interlocked.Increment(ref refused);
                    await Task.Delay(200, stop.Token);
                }
            }
        }

        Task askers = Task.WhenAll(Enumerable.Range(0, 40).Select(_ => AskAsync()));
        await Eventually.HoldsAsync(() => answered > 0 || askers.IsCompleted, "questions are being answered");
        double beside = await SecondsAsync(seed: 2);
        await stop.CancelAsync();
        await askers.ContinueWith(ended => ended.Exception?.Handle(_ => false), TaskScheduler.Default);
        Console.WriteLine(
            $"The study took {alone:0.0} s alone, and {beside:0.0} s beside the questions: {beside / alone:0.00} times. " +
            $"{answered} were answered, and {refused} refused.");
    }

    /// <summary>SIGTERM to a working silo whose storage has stopped answering.</summary>
    public static async Task ShutdownAsync(Settings _)
    {
        const int DrainSeconds = 10;
        Azurite azurite = await Azurite.StartAsync();
        using StorageProxy blobs = new(azurite.BlobPort), tables = new(azurite.TablePort);
        using var cluster =
            new BenchCluster(azurite) { ConnectionString = azurite.ConnectionStringThrough(blobs.Port, tables.Port) };
        await cluster.AddSilosAsync(1, "--drain-seconds", $"{DrainSeconds}");
        await cluster.SubmitAsync(ClusterBenchmark.MonteCarlo(seed: 1, feeders: 100));
        ServerProcess silo = cluster.Silos[0];
        await silo.UntilAsync(async () => await silo.MetricAsync("radialopf_units_total") > 0, "work has begun");
        blobs.IsSilent = tables.IsSilent = true;
        var clock = Stopwatch.StartNew();
        Timing.RequireAgreement("The exit status and zero", (await silo.DrainAsync()).ExitCode, 0);
        Console.WriteLine(
            $"With a drain time of {DrainSeconds} s, the silo ended {clock.Elapsed.TotalSeconds:0.0} s after SIGTERM.");
    }
}
