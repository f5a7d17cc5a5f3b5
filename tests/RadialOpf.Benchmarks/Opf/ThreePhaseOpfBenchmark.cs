using RadialOpf.Benchmarks.Peers;
using RadialOpf.Conic.Export;
using RadialOpf.Core.Opf;
using RadialOpf.Core.Opf.Unbalanced;
using RadialOpf.Core.Opf.Unbalanced.Bound;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;
using RadialOpf.Studies.Reproduction;
using RadialOpf.Testing;
using static System.FormattableString;

namespace RadialOpf.Benchmarks.Opf;

/// <summary>
/// The three-phase dispatch beside single OpenDSS flows, which also replay its set points, and its bound beside CSDP. A flow is a
/// re-solve after a change of the load multiplier with controls off, which is the cheapest that OpenDSS has.
/// </summary>
internal static class ThreePhaseOpfBenchmark
{
    private const double ShareOfLoad = 0.5;

    // CSDP keeps a dense matrix over the equations, which takes 1.2 GB for so many.
    private const int MostEquationsForCsdp = 12_000;

    // At its full load ckt5 has overloaded service transformers that no inverter can relieve.
    private static readonly (string Master, int Inverters, double Load)[] Feeders =
        [("opendss/ieee123/IEEE123Master.dss", 20, 1), ("opendss/epri-ckt5/Master_ckt5.dss", 200, 0.6)];

    public static async Task RunAsync(Settings settings)
    {
        OpenDssLibrary? peer = settings["--dss"] is { } library ? new OpenDssLibrary(library) : null;
        foreach (var (master, inverters, load) in Feeders)
        {
            ThreePhaseFeeder feeder =
                ThreePhaseCases.WithInverters((ThreePhaseFeeder)settings.ReadFeeder(master), inverters, ShareOfLoad, seed: 1);
            foreach (OpfObjective objective in (OpfObjective[])[OpfObjective.Loss, OpfObjective.Import])
            {
                var options = new OpfOptions { Objective = objective, Scales = new Scales { Load = load }, Bound = false };
                Console.WriteLine($"{feeder.Name} with {inverters} inverters, for the least {objective}:");
                TimeDispatch(feeder, options, peer, settings.FeederPath(master));
                await TimeBoundAsync(feeder, options, withCsdp: objective == OpfObjective.Loss);
            }
        }
    }

    private static void TimeDispatch(ThreePhaseFeeder feeder, OpfOptions options, OpenDssLibrary? peer, string master)
    {
        OpfResult result = OptimalPowerFlow.Solve(feeder, options);
        double[] scales = [.. Enumerable.Range(0, 32).Select(k => options.Scales.Load * (0.8 + 0.4 * (k * 13 % 32) / 32))];
        double difference = peer is null ? 0 : Replay(peer, master, feeder, options, result);
        double[] seconds = Timing.BestSeconds(
            5, () => OptimalPowerFlow.Solve(feeder, options), () => Array.ForEach(scales, scale => peer?.Solve(scale)));
        double flow = seconds[1] / scales.Length;
        Console.WriteLine($"  {result.ObjectiveKw:0.000} kW in {result.Certificate.Steps} steps and {1e3 * seconds[0]:0} ms" +
            (peer is null
                ? "; give --dss to compare with OpenDSS"
                : $", the time of {seconds[0] / flow:0} OpenDSS flows of {1e6 * flow:0} us; " +
                    $"its replay agrees within {difference:0.0e0} pu"));
    }

    /// <summary>Lets OpenDSS settle its own controls around the set points, and then holds them.</summary>
    private static double Replay(
        OpenDssLibrary peer, string master, ThreePhaseFeeder feeder, OpfOptions options, OpfResult result)
    {
        peer.Run("clear");
        peer.Run($"redirect \"{master}\"");
        foreach (SetPoint point in result.Devices)
        {
            ThreePhaseDevice? pv = feeder.Description.Pv.FirstOrDefault(each => each.Name == point.Name);
            int[] nodes =
                [.. (pv?.Across ?? []).Select(leg => leg[0]).Concat((pv?.Across ?? []).Select(leg => leg[1])).Distinct()];
            string wiring = pv?.Across switch
            {
                null => "",
                { Length: 1 } => Invariant($"phases=1 kv={pv.Kv}"),
                _ when nodes.Length == pv.Across.Length => Invariant($"phases=3 conn=delta kv={pv.Kv}"),
                _ => Invariant($"phases={pv.Across.Length} kv={pv.Kv * Math.Sqrt(3)}"),
            };
            peer.Run(pv is null
                ? Invariant($"edit {point.Name} kvar={Math.Max(point.Kvar, 1e-9)}")
                : Invariant($"new generator.{point.Name.Split('.')[1]} bus1={pv.Bus}.{string.Join('.', nodes)} {wiring} ") +
                    Invariant($"kw={Math.Max(point.Kw, 1e-9)} kvar={point.Kvar} vminpu=0.8 vmaxpu=1.2"));
        }
        peer.Run("set maxiterations=500 maxcontroliter=200 tolerance=1e-8");
        peer.Solve(options.Scales.Load);
        peer.Run("set controlmode=off");
        Dictionary<string, double> theirs = peer.VoltagesPu();
        double difference = ThreePhaseCases.FlowAt(feeder, options, result.Devices).Buses.Where(node => node.VJudgedPu is null)
            .Max(node => Math.Abs(node.VPu - theirs[$"{node.Bus}.{node.Phase}"]));
        Timing.RequireAgreement("Our voltages at the set points and those of OpenDSS", difference, 1e-5);
        return difference;
    }

    private static async Task TimeBoundAsync(ThreePhaseFeeder feeder, OpfOptions options, bool withCsdp)
    {
        var opf = new PhaseOpf(feeder, options);
        PhaseOutcome outcome = opf.Solve(feeder.Layout.MultipliersAt(options.Scales));
        var bound = new PhaseBound(opf.Model, isAskedFor: true);
        Bounded? found = null;
        double seconds = Timing.BestSeconds(2, () => found = bound.Find(outcome.Problem, outcome.Dispatch!))[0];
        PhaseRelaxation relaxation = bound.Relax(outcome.Problem, outcome.Dispatch!, out _)!;
        int equations = relaxation.Program.Cost.Length;
        Console.WriteLine(
            $"  bound {found!.Objective:0.000} kW ({OpfResult.GapPctOf(outcome.Objective, found.Objective):0.00}% below) in " +
            $"{seconds:0.00} s, from {equations:N0} equations and {found.Solution!.Iterations} iterations");
        if (!withCsdp || Csdp.Find() is not { } csdp)
            return;
        if (equations > MostEquationsForCsdp)
        {
            Console.WriteLine($"  CSDP is not run: its matrix would take {8e-9 * equations * equations:0.0} GB");
            return;
        }
        SdpOutcome theirs =
            await csdp.SolveAsync(file => BlockSdpaWriter.Write(file, relaxation.Program), CancellationToken.None);
        Console.WriteLine(
            $"  CSDP: {theirs.Status}, {relaxation.ToObjective(theirs.Objective ?? double.NaN):0.000} kW " +
            $"in {theirs.Seconds:0.0} s, {theirs.Seconds / seconds:0} times as long");
    }
}
