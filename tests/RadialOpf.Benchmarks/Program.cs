using RadialOpf.Benchmarks;
using RadialOpf.Simd;

// Each suite prints its figures, and throws if two answers that should agree do not.
var suites = new Dictionary<string, Func<Settings, Task>>
{
    ["kernel"] = RadialOpf.Benchmarks.Flow.KernelBenchmark.RunAsync,
    ["query"] = RadialOpf.Benchmarks.App.QueryBenchmark.RunAsync,
    ["diagram"] = RadialOpf.Benchmarks.App.DiagramBenchmark.RunAsync,
    ["opf"] = RadialOpf.Benchmarks.Opf.OpfBenchmark.RunAsync,
    ["opf-size"] = RadialOpf.Benchmarks.Opf.OpfSizeBenchmark.RunAsync,
    ["opf-robustness"] = RadialOpf.Benchmarks.Opf.OpfRobustness.RunAsync,
    ["opf-three-phase"] = RadialOpf.Benchmarks.Opf.ThreePhaseOpfBenchmark.RunAsync,
    ["flow-peer"] = RadialOpf.Benchmarks.Flow.PeerFlowBenchmark.RunAsync,
    ["study"] = RadialOpf.Benchmarks.Flow.StudyBenchmark.RunAsync,
    ["depth"] = RadialOpf.Benchmarks.Flow.StudyBenchmark.RunDepthAsync,
    ["hosting"] = RadialOpf.Benchmarks.Hosting.HostingBenchmark.RunAsync,
    ["hosting-peer"] = RadialOpf.Benchmarks.Hosting.PeerHostingBenchmark.RunAsync,
    ["hosting-fleet"] = RadialOpf.Benchmarks.Hosting.HostingBenchmark.RunFleetAsync,
    ["hosting-three-phase-fleet"] = RadialOpf.Benchmarks.Hosting.HostingBenchmark.RunThreePhaseFleetAsync,
    ["hosting-three-phase"] = RadialOpf.Benchmarks.Hosting.ZoneBenchmark.RunAsync,
    ["hosting-year"] = RadialOpf.Benchmarks.Hosting.ZoneBenchmark.RunYearAsync,
    ["hosting-memory"] = RadialOpf.Benchmarks.Hosting.MemoryBenchmark.RunAsync,
    ["hosting-opendss"] = RadialOpf.Benchmarks.Hosting.OpenDssBisection.RunAsync,
    ["three-phase"] = RadialOpf.Benchmarks.ThreePhase.ThreePhaseBenchmark.RunAsync,
    ["three-phase-memory"] = RadialOpf.Benchmarks.ThreePhase.ThreePhaseBenchmark.RunMemoryAsync,
    ["time-series"] = RadialOpf.Benchmarks.Time.TimeSeriesBenchmark.RunAsync,
    ["time-series-pieces"] = RadialOpf.Benchmarks.Time.TimeSeriesBenchmark.RunPiecesAsync,
    ["hosting-shapes"] = RadialOpf.Benchmarks.Time.ShapesBenchmark.RunAsync,
    ["hosting-binding"] = RadialOpf.Benchmarks.Time.ShapesBenchmark.RunBindingAsync,
    ["map"] = _ => RadialOpf.Benchmarks.App.MapBenchmark.RunAsync(),
    ["queue"] = RadialOpf.Benchmarks.Cluster.QueueBenchmark.RunAsync,
    ["cim-size"] = RadialOpf.Benchmarks.Reading.CimSizeBenchmark.RunAsync,
    ["cluster-scale"] = RadialOpf.Benchmarks.Cluster.ClusterBenchmark.ScaleAsync,
    ["cluster-coordination"] = RadialOpf.Benchmarks.Cluster.ClusterBenchmark.CoordinationAsync,
    ["cluster-recovery"] = RadialOpf.Benchmarks.Cluster.ClusterBenchmark.RecoveryAsync,
    ["cluster-throttling"] = RadialOpf.Benchmarks.Cluster.StrainBenchmark.ThrottlingAsync,
    ["cluster-large-table"] = RadialOpf.Benchmarks.Cluster.StrainBenchmark.LargeTableAsync,
    ["cluster-questions"] = RadialOpf.Benchmarks.Cluster.StrainBenchmark.QuestionsAsync,
    ["cluster-shutdown"] = RadialOpf.Benchmarks.Cluster.StrainBenchmark.ShutdownAsync,
    ["job-memory"] = RadialOpf.Benchmarks.Cluster.JobMemoryBenchmark.RunAsync,
};
suites["peers"] = async options =>
{
    foreach (string suite in new[] { "flow-peer", "study", "three-phase", "opf", "hosting-peer" })
        await RunAsync(suite, options);
};

var settings = new Settings(args);
if (settings.Suites.Count == 0 || settings.Suites.Except(suites.Keys).Any())
{
    Console.Error.WriteLine(
        $"Usage: SUITE... [--OPTION VALUE]...\nSuites: {string.Join(", ", suites.Keys)}. See docs/methods/benchmarks.md.");
    return 2;
}
Console.WriteLine($"{Environment.ProcessorCount} cores, {(int)Hardware.Widest}-bit vectors, .NET {Environment.Version}");
foreach (string suite in settings.Suites)
    await RunAsync(suite, settings);
return 0;

Task RunAsync(string suite, Settings options)
{
    Console.WriteLine($"\n== {suite}");
    return suites[suite](options);
}
