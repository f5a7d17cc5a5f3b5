using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.Synthetic;
using RadialOpf.Simd;
using RadialOpf.Studies.Analyses;
using RadialOpf.Studies.Analyses.MonteCarlo;

namespace RadialOpf.Benchmarks.Flow;

/// <summary>The batch kernel against a scalar sweep, at each vector width, with sampling, and at growing sizes.</summary>
internal static class KernelBenchmark
{
    public const double TolerancePu = 1e-8;

    public static MonteCarloAnalysis Uniform { get; } = new()
    {
        Samples = 1,
        Load = new Multiplier { Uniform = [0.5, 1.5] },
        Pv = new Multiplier { Uniform = [0, 1] },
    };

    public static Task RunAsync(Settings settings)
    {
        BalancedFeeder feeder = settings.ReadFeeder("native/synthetic-2000.json").ToBalanced();
        AgainstScalar(feeder);
        Sampling(feeder);
        foreach (int buses in new[] { 1000, 10_000, 100_000 })
        {
            IBatchFlow[] flows =
                [Sampled(SyntheticFeeder.Generate(buses, seed: 1), Hardware.Widest), Sampled(Chain(buses), Hardware.Widest)];
            double[] ns =
            [
                .. Timing.BestSeconds(0.5, flows[0].Solve, flows[1].Solve).Select(seconds => seconds * 1e9 / buses / Batch.Lanes),
            ];
            int[] iterations = [.. flows.Select(flow => flow.Results.ToArray().Max(result => result.Iterations))];
            Console.WriteLine(
                $"{buses,7} buses: tree {ns[0]:0.00} ns per bus and scenario ({iterations[0]} iterations), chain {ns[1]:0.00} " +
                $"({iterations[1]})");
        }
        return Task.CompletedTask;
    }

    /// <summary>A solver that holds the first batch of <see cref="Uniform"/>.</summary>
    public static IBatchFlow Sampled(Feeder feeder, VectorWidth width)
    {
        IBatchFlow flow = feeder.CreateBatchFlow(new BatchFlowOptions { Width = width, TolerancePu = TolerancePu });
        new MultiplierSampler(Uniform, flow.Layout, feeder.Name, seed: 1).Draw(0, flow.Multipliers);
        return flow;
    }

    public static BalancedFeeder Chain(int buses) => new(new FeederDescription
    {
        BaseKv = 12.47,
        Source = new Source { Bus = "0" },
        Lines =
        [
            .. Enumerable.Range(1, buses - 1).Select(
                i => new Line { From = $"{i - 1}", To = $"{i}", ROhm = 2.0 / buses, XOhm = 3.0 / buses }),
        ],
        Loads = [.. Enumerable.Range(1, buses - 1).Select(i => new Load { Bus = $"{i}", Kw = 4000.0 / buses, Pf = 0.95 })],
    });

    private static void AgainstScalar(BalancedFeeder feeder)
    {
        VectorWidth[] widths = [.. Enum.GetValues<VectorWidth>().Where(width => width <= Hardware.Widest)];
        IBatchFlow[] flows = [.. widths.Select(width => Sampled(feeder, width))];
        double[] all = flows[0].Multipliers.ToArray();
        double[][] scenarios =
            [.. Enumerable.Range(0, Batch.Lanes).Select(lane => all.Where((_, i) => i % Batch.Lanes == lane).ToArray())];
        var scalar = new ScalarSweep(feeder.Network);
        double[] seconds = Timing.BestSeconds(
            2,
            [() => Array.ForEach(scenarios, one => scalar.Solve(one, TolerancePu)), .. flows.Select(flow => (Action)flow.Solve)]);
        double PerBus(double batchSeconds) => batchSeconds * 1e9 / feeder.Network.Count / Batch.Lanes;
        Console.WriteLine($"scalar sweep: {PerBus(seconds[0]):0.00} ns per bus and scenario");
        foreach (var (width, flow, time) in widths.Zip(flows, seconds[1..]))
        {
            double difference = scalar.SquaredVoltages.Select(
                (v, bus) => Math.Abs(Math.Sqrt(v) - flow.VoltagesPu[(bus + 1) * Batch.Lanes - 1])).Max();
            Timing.RequireAgreement("The kernel and the scalar sweep", difference, 1e-9);
            Timing.RequireAgreement("The vector widths", flow.VoltagesPu.SequenceEqual(flows[0].VoltagesPu) ? 0 : 1, 0);
            Console.WriteLine(
                $"{(int)width}-bit kernel: {PerBus(time):0.00} ns, {seconds[0] / time:0.0} times as fast; bit-identical " +
                "across widths");
        }
    }

    private static void Sampling(BalancedFeeder feeder)
    {
        const int Samples = 3200;
        (string Name, MonteCarloAnalysis Analysis)[] kinds =
        [
            ("uniform", Uniform),
            ("normal", Uniform with
            {
                Load = new Multiplier { Normal = [1, 0.2] },
                Pv = new Multiplier { Normal = [0.5, 0.2], Max = 1 },
            }),
            ("correlated beta", Uniform with
            {
                Load = new Multiplier { Beta = [2, 2], Correlation = 0.5 },
                Pv = new Multiplier { Beta = [2, 1], Correlation = 0.9 },
            }),
        ];
        var job = new JobContext(feeder, feeder.Name, 1, _ => throw new NotSupportedException(), CancellationToken.None);
        double[] seconds = Timing.BestSeconds(
            2,
            [
                Sampled(feeder, Hardware.Widest).Solve,
                .. kinds.Select(kind => (Action)(() => (kind.Analysis with { Samples = Samples }).Run(job, 0))),
            ]);
        foreach (var (kind, time) in kinds.Zip(seconds[1..]))
        {
            Console.WriteLine(
                $"Monte-Carlo slice, {kind.Name}: {time / Samples / (seconds[0] / Batch.Lanes):0.00} times the kernel");
        }
    }
}
