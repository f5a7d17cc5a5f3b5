using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text.Json;
using System.Text.Json.Nodes;
using RadialOpf.Client;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Formats.Json;

namespace RadialOpf.Benchmarks.Cluster;

/// <summary>Questions with a queue on ckt5, over HTTP to a warm silo with one thread, counted in our own power flows.</summary>
internal static class QueueBenchmark
{
    private const int Hours = 576, Clients = 8;

    public static async Task RunAsync(Settings settings)
    {
        Feeder feeder = settings.ReadFeeder("opendss/epri-ckt5/Master_ckt5.dss");
        IBatchFlow flow = feeder.CreateBatchFlow(new() { Controls = false });
        OperatingPoint[] points =
            [.. Enumerable.Range(0, Batch.Lanes).Select(lane => new OperatingPoint(new() { Load = 0.5 + 0.7 * lane / 15 }))];
        double FlowSeconds() => Timing.BestSeconds(0.5, () =>
        {
            flow.Set(points);
            flow.Solve();
            _ = flow.VoltagesPu[0];
        })[0] / Batch.Lanes;

        var random = new Random(1);
        FlowBus[] buses = [.. feeder.Layout.Buses.Where(bus => bus is { IsPrimary: true, BaseKv: < 40 })];
        string Bus() => buses[random.Next(buses.Length)].Name;
        QueuedProject[] projects = [.. Enumerable.Range(0, 200).Select(place => new QueuedProject
        {
            Project = $"P{place}", Bus = Bus(), Kw = 5 + random.Next(50),
            Kind = (place % 10) switch { 0 => "storage", 1 => "load", _ => "pv" },
        })];
        static JsonObject Criteria() => new() { ["profile"] = "builtin:synthetic", ["judge"] = "primary" };
        JsonObject withQueue = Criteria();
        withQueue["queue"] = JsonSerializer.SerializeToNode(projects[..50], RadialOpfClient.Json);
        ConnectionRequest[] questions =
            [.. Enumerable.Range(0, 200).Select(_ => new ConnectionRequest { Bus = Bus(), Kw = 300, Settings = withQueue })];

        using var cluster = new BenchCluster(azurite: null);
        await cluster.AddSilosAsync(1);
        string hash = await cluster.Client.UploadFeederAsync(FeederJson.Write(feeder));
        async Task<double[]> AskAsync(int count, int clients)
        {
            var seconds = new ConcurrentBag<double>();
            await Parallel.ForEachAsync(
                questions[..count], new ParallelOptions { MaxDegreeOfParallelism = clients }, async (question, token) =>
            {
                var clock = Stopwatch.StartNew();
                await cluster.Client.WhatIfAsync(hash, question, token);
                seconds.Add(clock.Elapsed.TotalSeconds);
            });
            return [.. seconds.Order()];
        }
        await AskAsync(40, 1);
        await cluster.UntilIdleAsync();
        double median = (await AskAsync(40, 1))[20], flowSeconds = FlowSeconds();
        Console.WriteLine(
            $"A flow takes {1e6 * flowSeconds:0} µs. A what-if with 50 queued projects takes {1e3 * median:0} ms: " +
            $"{median / Hours / flowSeconds:0.0} flows an hour");

        var walk = Stopwatch.StartNew();
        QueueVerdicts verdicts = await cluster.Client.JudgeQueueAsync(hash, new() { Projects = projects, Settings = Criteria() });
        Console.WriteLine(
            $"A queue of {projects.Length}, of which {verdicts.Projects.Count(each => each.Allowed)} pass, takes " +
            $"{walk.Elapsed.TotalSeconds:0.0} s: {walk.Elapsed.TotalSeconds / projects.Length / Hours / flowSeconds:0.0} " +
            "flows a project and hour");

        string study = await cluster.SubmitAsync(
            "feeders: [{synthetic: {buses: 2000}}]\nanalyses: [{kind: monte-carlo, samples: 1000000000}]");
        double[] busy = await AskAsync(questions.Length, Clients);
        await cluster.Client.CancelAsync(study);
        Console.WriteLine(
            $"With {Clients} clients beside a study: median {1e3 * busy[100]:0} ms, 99th percentile {1e3 * busy[197]:0} ms");
    }
}
