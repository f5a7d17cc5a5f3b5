using RadialOpf.Benchmarks.Peers;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Studies.Analyses.MonteCarlo;

namespace RadialOpf.Benchmarks.Flow;

/// <summary>
/// The batch power flow beside power-grid-model's: the same scenarios go in, and all voltage magnitudes come out.
/// </summary>
internal static class PeerFlowBenchmark
{
    private const int Lanes = Batch.Lanes;

    // Enough that the peer's work per call, such as factorising, is spread thin.
    private const int BusScenariosPerCall = 500_000;

    public static Task RunAsync(Settings settings)
    {
        if (settings["--pgm"] is not { } library)
        {
            Console.WriteLine("Skipped: give --pgm and the path of libpower_grid_model_c.so.");
            return Task.CompletedTask;
        }
        foreach (string file in new[] { "matpower/case141.m", "native/synthetic-2000.json" })
        {
            BalancedFeeder feeder = settings.ReadFeeder(file).ToBalanced();
            var (ours, theirs, method, difference) = Compare(library, feeder);
            double perBus = 1e9 / feeder.Network.Count;
            Console.WriteLine(
                $"{feeder.Name}: ours {ours * perBus:0.00} ns per bus and scenario, power-grid-model ({method}) " +
                $"{theirs * perBus:0}: " +
                $"{theirs / ours:0} times as fast; voltages agree within {difference:0.0e0} pu");
        }
        return Task.CompletedTask;
    }

    /// <summary>Seconds per scenario, for us and for the peer's faster method.</summary>
    public static (double Ours, double Theirs, PowerGridModel.Method Method, double DifferencePu) Compare(
        string library, BalancedFeeder feeder)
    {
        int buses = feeder.Network.Count, devices = feeder.Network.Devices.Count,
            batches = BusScenariosPerCall / buses / Lanes + 1;
        IBatchFlow flow = feeder.CreateBatchFlow(new BatchFlowOptions { TolerancePu = KernelBenchmark.TolerancePu });
        var sampler = new MultiplierSampler(KernelBenchmark.Uniform, flow.Layout, feeder.Name, seed: 1);
        double[][] inputs = new double[batches][], outputs = new double[batches][];
        for (int batch = 0; batch < batches; batch++)
        {
            sampler.Draw(batch * Lanes, flow.Multipliers);
            (inputs[batch], outputs[batch]) = (flow.Multipliers.ToArray(), new double[buses * Lanes]);
        }
        void SolveOurs()
        {
            for (int batch = 0; batch < batches; batch++)
            {
                inputs[batch].CopyTo(flow.Multipliers);
                flow.Solve();
                flow.VoltagesPu.CopyTo(outputs[batch]);
            }
        }

        PowerGridModel.Method[] methods = Enum.GetValues<PowerGridModel.Method>();
        PowerGridModel.ScenarioBatch[] peers =
            [.. methods.Select(method => new PowerGridModel(library, feeder.Network, method).CreateBatch(batches * Lanes))];
        foreach (PowerGridModel.ScenarioBatch peer in peers)
        {
            for (int i = 0; i < peer.Watts.Length; i++)
            {
                double multiplier = inputs[i / devices / Lanes][i % devices * Lanes + i / devices % Lanes];
                peer.Watts[i] *= multiplier;
                peer.Vars[i] *= multiplier;
            }
        }
        double[] seconds = Timing.BestSeconds(3, [.. peers.Select(peer => peer.Solve), SolveOurs]);
        int faster = seconds[0] < seconds[1] ? 0 : 1;
        double difference = peers[faster].VoltagesPu
            .Select((v, i) => Math.Abs(v - outputs[i / buses / Lanes][i % buses * Lanes + i / buses % Lanes])).Max();
        Timing.RequireAgreement("Our voltages and power-grid-model's", difference, 1e-7);
        return (seconds[^1] / (batches * Lanes), seconds[faster] / (batches * Lanes), methods[faster], difference);
    }
}
