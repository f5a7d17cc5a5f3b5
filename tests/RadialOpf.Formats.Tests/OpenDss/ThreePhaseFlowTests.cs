using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;
using RadialOpf.Simd;
using RadialOpf.Testing;

namespace RadialOpf.Formats.Tests.OpenDss;

public sealed class ThreePhaseFlowTests
{
    private const int Lanes = Batch.Lanes;

    [Theory]
    [InlineData("regulators")]
    [InlineData("reverse-flow")]
    [InlineData("capacitor-controls")]
    [InlineData("load-models")]
    [InlineData("transformers")]
    public void A_lane_is_bit_for_bit_the_same_whatever_its_place_its_neighbours_and_the_vector_width(string name)
    {
        ThreePhaseFeeder feeder = Scripts.Case(name);
        int[] seeds = [.. Enumerable.Range(0, Lanes)];
        double[][] expected = Run(feeder.CreateBatchFlow(new BatchFlowOptions()), seeds);

        foreach (VectorWidth width in Enum.GetValues<VectorWidth>())
        {
            ThreePhaseBatchFlow flow = feeder.CreateBatchFlow(new BatchFlowOptions { Width = width });
            for (int shift = 1; shift < Lanes; shift += 5)
            {
                int[] mixed = [.. seeds.Select(lane => lane % 2 == 0 ? (lane + shift) % Lanes : 100 * shift + lane)];
                double[][] actual = Run(flow, mixed);
                Assert.All(seeds.Where(lane => lane % 2 == 0), lane => Assert.Equal(expected[mixed[lane]], actual[lane]));
            }
        }
        Assert.InRange(expected.Count(lane => lane.Length > 0), 8, Lanes - 1);
    }

    [Theory]
    [InlineData("b", "b.1.2.3 kv=12.47")]
    [InlineData("yd", "yd conn=delta kv=4.16")]
    [InlineData("split", "split.1.2 phases=2 kv=0.208")]
    [InlineData("lv", "lv.1.2.3.4 kv=0.48")]
    [InlineData("passive", "passive.2 phases=1 kv=7.2")]
    public void A_project_is_a_generator_on_the_phases_of_its_bus(string bus, string connection)
    {
        string script = File.ReadAllText(Path.Combine(Scripts.Folder, "transformers.dss")) +
            "New Line.one c.2 mid.2 phases=1\nNew Line.two mid.2 passive.2 phases=1\n";
        FlowResult expected = FlowSolver.Solve(
            Scripts.OnTrunk($"{script}New Generator.g bus1={connection} kw=40 kvar=-15 vminpu=0.5 vmaxpu=2"));
        ThreePhaseFeeder feeder = Scripts.OnTrunk(script);
        ThreePhaseBatchFlow flow = feeder.CreateBatchFlow(new BatchFlowOptions { TolerancePu = 1e-11 });

        flow.ConnectProject(9, feeder.Layout.FindBus(bus), 30, -15);
        flow.ConnectProject(9, feeder.Layout.FindBus(bus), 10, 0);
        flow.Solve();

        Assert.Equal(expected.LossKw, flow.Results[9].LossKw, 1e-6);
        Assert.All(
            expected.Buses.Zip(flow.Describe(9).Buses), pair => Assert.Equal(Judged(pair.First), Judged(pair.Second), 1e-9));
    }

    [Fact]
    public void Limits_judge_an_ungrounded_section_line_to_line_and_no_neutral()
    {
        FlowResult result = FlowSolver.Solve(Scripts.OnTrunk("""
            New Transformer.delta buses=[c d] conns=[delta delta] kvs=[12.47 4.16]
            New Reactor.leak phases=1 bus1=d.1 r=100 x=0
            New Capacitor.star bus1=b bus2=b.4.4.4 kv=12.47 kvar=300
            """));

        Assert.InRange(result.Buses.Where(node => node.Bus == "d").Max(node => node.VPu), 1.6, 1.8);
        Assert.InRange(result.VMinPu, 0.95, 1.05);
        Assert.InRange(result.VMaxPu, 0.95, 1.05);
    }

    [Fact]
    public void The_rows_of_loading_and_power_are_those_of_the_report()
    {
        ThreePhaseFeeder feeder = Scripts.Example();
        ThreePhaseBatchFlow flow = feeder.CreateBatchFlow(new BatchFlowOptions());
        double[] loading = new double[feeder.Layout.Branches.Length * Lanes], kw = [.. loading];
        flow.SetScales(11, new Scales { Load = 1.3, Pv = 0 });

        flow.Solve();
        flow.ReadLoading(loading);
        flow.ReadDownstreamKw(kw);

        FlowResult report = flow.Describe(11);
        Assert.NotEqual(flow.Describe(0).Controls, report.Controls);
        Assert.All(report.Branches, (branch, k) => Assert.Equal(branch.LoadingPct!.Value, 100 * loading[k * Lanes + 11], 1e-6));
        Assert.All(report.Branches, (branch, k) => Assert.Equal(branch.Kw, kw[k * Lanes + 11], 1e-6));
        Assert.Equal(report.Branches.Max(branch => branch.LoadingPct!.Value), 100 * flow.Results[11].MaxLoading, 1e-6);

        // The lateral carries one load, so its current follows from that load's power and voltage.
        double volts = report.Buses.Single(node => node.Bus == "lookout").VPu * 12470 / Math.Sqrt(3);
        Assert.Equal(1.3 * 90_000 / 0.97 / volts / 180 * 100,
            report.Branches.Single(branch => branch.To == "lookout").LoadingPct!.Value, 0.01);
    }

    [Fact]
    public void Held_controls_stay_where_each_lane_left_them()
    {
        ThreePhaseFeeder feeder = Scripts.Example();
        ThreePhaseBatchFlow flow = feeder.CreateBatchFlow(new BatchFlowOptions());
        flow.SetScales(3, new Scales { Load = 0.2 });
        flow.Solve();
        FlowResult before = flow.Describe(3);

        flow.ConnectProject(3, feeder.Layout.FindBus("packing"), 2000, 0);
        flow.SolveWithControlsHeld();
        FlowResult held = flow.Describe(3);
        flow.Solve();

        Assert.Equal(before.Controls, held.Controls);
        Assert.NotEqual(before.Controls, flow.Describe(3).Controls);
        Assert.True(held.VMaxPu > before.VMaxPu + 0.02);
    }

    [Fact]
    public void Controls_that_undo_each_other_give_no_answer()
    {
        FlowResult result = FlowSolver.Solve(Scripts.OnTrunk("""
            New Capacitor.big bus1=c kv=12.47 kvar=2400
            New CapControl.big capacitor=big element=Line.bc type=kvar on=50 off=-50
            """));

        Assert.False(result.Converged);
        Assert.Contains("undoing", Assert.Single(result.Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void A_load_with_no_solution_on_either_side_of_its_band_settles_at_the_edge()
    {
        // Below the band this load gives more kvar, which lifts it back in.
        const string Load = "New Load.edge bus1=c kv=12.47 kw=10 kvar=-900 model=4 cvrvars=3";
        FlowResult inside = FlowSolver.Solve(Scripts.OnTrunk($"{Load} kv=13.3 vminpu=0.5"));
        double edgePu = inside.Buses.Single(node => node is { Bus: "c", Phase: 2 }).VPu * 12.47 / 13.3 + 0.0005;

        FlowResult result = FlowSolver.Solve(Scripts.OnTrunk($"{Load} kv=13.3 vminpu={edgePu}"));

        Assert.True(result.Converged);
        Assert.InRange(result.Iterations, 17, 60);
        Assert.Equal(edgePu, result.Buses.Single(node => node is { Bus: "c", Phase: 2 }).VPu * 12.47 / 13.3, 0.005);
    }

    [Fact]
    public void A_line_with_no_impedance_changes_nothing()
    {
        FlowResult plain = FlowSolver.Solve(Scripts.OnTrunk(""));
        FlowResult linked = FlowSolver.Solve(Scripts.OnTrunk("""
            New Line.link c d r1=0 x1=0 r0=0 x0=0 c1=0 c0=0
            New Line.tiny d e r1=1e-14 x1=0 r0=1e-14 x0=0 c1=0 c0=0
            Load.far.bus1=e.1
            """));

        Assert.Equal(plain.VMinPu, linked.VMinPu, 1e-6);
        Assert.Equal(plain.LossKw, linked.LossKw, 0.002);
    }

    [Fact]
    public void Hundreds_of_switches_with_next_to_no_impedance_add_no_loss()
    {
        string switched = string.Concat(Enumerable.Range(1, 500).Select(k =>
            $"New Line.s{k} {(k == 1 ? "c" : $"b{k - 1}")} m{k} r1=1e-9 x1=1e-9 r0=2e-9 x0=3e-9 c1=0 c0=0\n" +
            $"New Line.l{k} m{k} b{k} main 10 units=m\n")) + "Load.far.bus1=b500.1";

        FlowResult result = FlowSolver.Solve(Scripts.OnTrunk(switched));

        FlowResult plain = FlowSolver.Solve(Scripts.OnTrunk("New Line.whole c end main 5 units=km\nLoad.far.bus1=end.1"));
        Assert.Equal(plain.LossKw, result.LossKw, 0.06);
    }

    [SharedFact]
    public void Every_random_scenario_of_a_feeder_with_thousands_of_jumping_loads_converges()
    {
        ThreePhaseBatchFlow flow = ReferenceFeeder.Of("epri-j1-pv").Feeder.CreateBatchFlow(
            new BatchFlowOptions { Controls = false });
        var random = new Random(1);
        for (int batch = 0; batch < 20; batch++)
        {
            for (int k = 0; k < flow.Multipliers.Length; k++)
            {
                flow.Multipliers[k] = flow.Layout.Devices[k / Lanes].Kind == DeviceKind.Load
                    ? (0.5 + k % Lanes / 20.0) * (0.5 + random.NextDouble())
                    : 1;
            }
            flow.Solve();
            Assert.All(flow.Results.ToArray(), result => Assert.True(result.Converged));
        }
    }

    private static double Judged(BusVoltage node) => node.VJudgedPu ?? node.VPu;

    /// <summary>Solves a random scenario in each lane, some far beyond collapse, and returns all that each lane gives.</summary>
    private static double[][] Run(ThreePhaseBatchFlow flow, int[] seeds)
    {
        flow.DisconnectProjects();
        for (int lane = 0; lane < Lanes; lane++)
        {
            var random = new Random(seeds[lane]);
            for (int device = 0; device < flow.Layout.Devices.Length; device++)
                flow.Multipliers[device * Lanes + lane] = 1.5 * random.NextDouble();
            for (int unit = seeds[lane] % 3; unit > 0; unit--)
            {
                flow.ConnectProject(
                    lane, random.Next(1, flow.Layout.Buses.Length), seeds[lane] % 7 == 4 ? -1e7 : 60 * random.NextDouble(), 5);
            }
        }
        flow.Solve();
        double[] voltages = flow.VoltagesPu.ToArray();
        return [.. flow.Results.ToArray().Select(double[] (result, lane) => result.Converged
            ? [result.Iterations, result.LossKw, result.SourceKvar, result.MaxLoading,
                .. voltages.Where((_, k) => k % Lanes == lane)]
            : [])];
    }
}
