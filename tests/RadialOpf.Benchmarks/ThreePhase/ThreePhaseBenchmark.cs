using System.Diagnostics;
using RadialOpf.Benchmarks.Peers;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Formats;

namespace RadialOpf.Benchmarks.ThreePhase;

/// <summary>
/// The three-phase batch flow beside an OpenDSS re-solve, with controls off. Each scenario is one multiplier on all loads, the
/// change that costs OpenDSS least. Its time is the solve alone; ours includes setting every device and reading every voltage.
/// </summary>
internal static class ThreePhaseBenchmark
{
    private const int Lanes = Batch.Lanes;
    private const double TolerancePu = 1e-8;
    private const string Largest = "opendss/ieee8500/Master.dss";

    private static readonly string[] Masters =
        ["opendss/ieee123/IEEE123Master.dss", "opendss/epri-ckt5/Master_ckt5.dss", Largest];

    public static Task RunAsync(Settings settings)
    {
        OpenDssLibrary? peer = settings["--dss"] is { } library ? new OpenDssLibrary(library) : null;
        var random = new Random(1);
        double[] scales = [.. Enumerable.Range(0, 2 * Lanes).Select(_ => 0.5 + 0.7 * random.NextDouble())];
        foreach (string master in Masters)
        {
            Feeder feeder = settings.ReadFeeder(master);
            IBatchFlow flow = feeder.CreateBatchFlow(new BatchFlowOptions { TolerancePu = TolerancePu, Controls = false });
            void SolveOurs()
            {
                for (int first = 0; first < scales.Length; first += Lanes)
                    Solve(flow, scales.AsSpan(first, Lanes));
            }
            string name = $"{feeder.Name} ({feeder.Layout.Nodes.Length} nodes)";
            if (peer is null)
            {
                Console.WriteLine($"{name}: {Timing.BestSeconds(1, SolveOurs)[0] / scales.Length * 1e6:0.0} us per scenario");
                continue;
            }

            peer.Run("clear");
            peer.Run($"redirect \"{settings.FeederPath(master)}\"");
            peer.Run($"set controlmode=off maxiterations=500 tolerance={TolerancePu}");
            peer.Solve(1);
            double difference = Compare(flow, peer, scales[..Lanes]);
            double[] seconds = Timing.BestSeconds(3, SolveOurs, () => Array.ForEach(scales, peer.Solve));
            Console.WriteLine(
                $"{name}: ours {seconds[0] / scales.Length * 1e6:0.0} us per scenario, " +
                $"OpenDSS {seconds[1] / scales.Length * 1e6:0}: " +
                $"{seconds[1] / seconds[0]:0} times as fast; voltages agree within {difference:0.0e0} pu");
        }
        if (peer is null)
            Console.WriteLine("Give --dss and the path of libdss_capi.so to compare with OpenDSS.");
        return Task.CompletedTask;
    }

    /// <summary>Run it alone, as the peak is the whole process's.</summary>
    public static Task RunMemoryAsync(Settings settings)
    {
        var clock = Stopwatch.StartNew();
        FlowResult result = FlowSolver.Solve(FeederFile.Read(settings.FeederPath(Largest)));
        using var process = Process.GetCurrentProcess();
        Console.WriteLine(
            $"Reading and solving IEEE 8500 ({result.Buses.Count} nodes, controls on): {clock.Elapsed.TotalSeconds:0.00} s, " +
            $"peak memory {process.PeakWorkingSet64 >> 20} MB");
        return Task.CompletedTask;
    }

    private static void Solve(IBatchFlow flow, ReadOnlySpan<double> scales)
    {
        Span<double> multipliers = flow.Multipliers;
        FlowDevice[] devices = flow.Layout.Devices;
        for (int device = 0; device < devices.Length; device++)
        {
            if (devices[device].Kind == DeviceKind.Load)
                scales.CopyTo(multipliers[(device * Lanes)..]);
        }
        flow.Solve();
        _ = flow.VoltagesPu;
    }

    /// <summary>
    /// OpenDSS starts afresh here, since a load model with a jump has two solutions, and a warm start may find the other.
    /// </summary>
    private static double Compare(IBatchFlow flow, OpenDssLibrary peer, double[] scales)
    {
        Solve(flow, scales);
        double worst = 0;
        for (int lane = 0; lane < Lanes; lane++)
        {
            peer.ForgetSolution();
            peer.Solve(scales[lane]);
            Dictionary<string, double> theirs = peer.VoltagesPu();
            FlowResult ours = flow.Describe(lane);
            worst = Math.Max(worst, ours.Converged && peer.Converged
                ? ours.Buses.Where(node => node.VJudgedPu is null)
                    .Max(node => Math.Abs(node.VPu - theirs[$"{node.Bus}.{node.Phase}"]))
                : double.PositiveInfinity);
        }
        Timing.RequireAgreement("Our voltages and those of OpenDSS", worst, 1e-6);
        return worst;
    }
}
