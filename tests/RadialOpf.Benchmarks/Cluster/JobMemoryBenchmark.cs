using RadialOpf.Core.Linear;
using RadialOpf.Core.Network;
using RadialOpf.Core.Synthetic;
using RadialOpf.Studies.Analyses;
using RadialOpf.Studies.Planning;

namespace RadialOpf.Benchmarks.Cluster;

/// <summary>Each analysis's estimate of its memory, against the most that a collection ever finds alive while it runs.</summary>
internal static class JobMemoryBenchmark
{
    private static readonly TimeSpan LongestUnit = TimeSpan.FromSeconds(6);

    private static readonly string[] Analyses =
    [
        "kind: c1-margin", "kind: dg-scaling", "kind: monte-carlo, samples: 64, load: {uniform: [0.5, 1]}",
        "kind: deployment, deployments: 16", "kind: hosting", "kind: hosting, judge: primary, profile: builtin:synthetic",
        "kind: hosting, judge: primary, profile: builtin:synthetic, hours: 8760, each_criterion: true",
        "kind: opf", "kind: envelope, farthest_ends: 10, min_pf: 1", "kind: dg-scaling, control: opf",
    ];

    public static Task RunAsync(Settings settings)
    {
        Func<Feeder>[] feeders =
        [
            () => SyntheticFeeder.Generate(30_000, seed: 1), () => SyntheticThreePhaseFeeder.Generate(30_000, seed: 1),
            () => settings.ReadFeeder("opendss/ieee8500/Master.dss"),
            () => settings.ReadFeeder("opendss/epri-ckt5/Master_ckt5.dss"),
        ];
        foreach (Func<Feeder> make in feeders)
        {
            var (document, facts) = Describe(make);
            Console.WriteLine(
                $"{facts.Buses:N0} buses, {facts.Nodes:N0} nodes, {document.Length >> 10:N0} kB of text");
            Report("reading", facts.MemoryBytes, _ => GC.KeepAlive(FeederLibrary.FromDocument(document).Layout));
            foreach (string keys in Analyses)
            {
                Analysis analysis = StudyFile.Parse($"feeders: [builtin:sce47]\nanalyses: [{{{keys}}}]").Analyses[0].Settings;
                Report(keys, analysis.MemoryBytes(facts), stop =>
                {
                    Feeder feeder = FeederLibrary.FromDocument(document);
                    var job = new JobContext(
                        feeder, "f", 0, query => new SubtreeModel(feeder.ToBalanced().Network).Screen(query), stop);
                    analysis.Run(job, analysis.Size(facts).Slices - 1);
                });
            }
        }
        return Task.CompletedTask;
    }

    private static (byte[] Document, FeederFacts Facts) Describe(Func<Feeder> make)
    {
        Feeder feeder = make();
        return (FeederLibrary.ToDocument(feeder), FeederFacts.Of(feeder));
    }

    private static void Report(string work, long estimatedBytes, Action<CancellationToken> run)
    {
        long before = GC.GetTotalMemory(forceFullCollection: true), peak = 0;
        using var stop = new CancellationTokenSource(LongestUnit);
        Task running = Task.Run(() => run(stop.Token), stop.Token);
        for (; !running.IsCompleted; Thread.Sleep(30))
        {
            GC.Collect();
            peak = Math.Max(peak, GC.GetTotalMemory(forceFullCollection: false) - before);
        }
        string note = running.Exception?.InnerException is { } error ? $" ({error.Message.Split('.')[0]})" : "";
        Console.WriteLine($"  {peak >> 20,5} MB, estimated {(double)estimatedBytes / peak,4:0.0} times that: {work}{note}");
    }
}
