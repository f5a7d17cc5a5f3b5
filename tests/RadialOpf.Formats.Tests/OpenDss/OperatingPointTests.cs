using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.Tests.OpenDss;

/// <summary>Operating points and control state, against feeders that have the same thing written into their files.</summary>
public sealed class OperatingPointTests
{
    private const string Shapes = """
        New Loadshape.homes npts=2 mult=[1 0.5]
        New Loadshape.shops npts=2 mult=[1 0.7]

        """;

    private static readonly OperatingPoint Nameplate = new(new Scales());

    [Fact]
    public void A_device_follows_its_own_shape_and_else_the_shared_one()
    {
        static ThreePhaseFeeder With(double homes, double shops, double others) => Scripts.OnTrunk(
            FormattableString.Invariant($"""
            {Shapes}New Load.one bus1=b.1 phases=1 kv=7.2 kw={200 * homes} pf=0.9 yearly=homes
            New Load.two bus1=c kv=12.47 kw={600 * shops} pf=0.9 yearly=shops
            New Load.three bus1=c.2.3 phases=1 kv=12.47 kw={300 * others} pf=0.9
            """));
        ThreePhaseFeeder feeder = With(1, 1, 1);
        double[] factors =
            [.. feeder.Layout.Shapes.Select(shape => shape.Name.EndsWith("homes", StringComparison.Ordinal) ? 0.3 : 1.4)];
        var groups = new GroupFactors([.. feeder.Layout.Devices.Select(device => device.Shape ?? -1)], factors);

        AssertSame(With(0.3, 1.4, 1), feeder, Nameplate with { Groups = groups });
        Assert.Equal(0.5 * 0.6, (new OperatingPoint(new() { Load = 0.5 }) { Load = 0.6, Groups = groups })
            .MultiplierOf(feeder.Layout, Array.FindIndex(feeder.Layout.Devices, device => device.Name == "Load.three")));
    }

    [Fact]
    public void A_set_point_holds_a_device_on_its_own_terminals()
    {
        static ThreePhaseFeeder With(string power) =>
            Scripts.OnTrunk($"New Generator.g bus1=c.1.3 phases=1 kv=12.47 {power} vminpu=0.5 vmaxpu=2");
        ThreePhaseFeeder feeder = With("kw=50 kvar=0");
        int device = Array.FindIndex(feeder.Layout.Devices, each => each.Kind == DeviceKind.Generator);

        Assert.Equal([[1, 3]], feeder.Layout.Devices[device].Terminals);
        AssertSame(With("kw=400 kvar=-120"), feeder, Nameplate with { SetPoints = [new DevicePower(device, 400, -120)] });
    }

    [Theory]
    [InlineData("c", (int)Phases.B, "c.2 phases=1 kv=7.2")]
    [InlineData("c", (int)(Phases.A | Phases.C), "c.1.3 phases=2 kv=12.47")]
    [InlineData("d", (int)(Phases.B | Phases.C), "d.2.3 phases=1 kv=4.16")]
    public void A_project_takes_the_phases_that_it_is_given(string bus, int phases, string connection)
    {
        const string Delta = "New Transformer.delta buses=[c d] conns=[delta delta] kvs=[12.47 4.16]\n";
        ThreePhaseFeeder feeder = Scripts.OnTrunk(Delta);
        var unit = new AddedProject(feeder.Layout.FindBus(bus), 200, 30) { Phases = (Phases)phases };

        AssertSame(
            Scripts.OnTrunk($"{Delta}New Generator.g bus1={connection} kw=200 kvar=30 vminpu=0.5 vmaxpu=2"), feeder,
            Nameplate with { Projects = [unit] });
    }

    [Fact]
    public void A_balanced_feeder_takes_the_same_points()
    {
        FeederDescription file = FeederFile.Read("builtin:sce56").ToBalanced().Description;
        var feeder = new BalancedFeeder(file);
        int pv = Array.FindIndex(feeder.Layout.Devices, device => device.Kind == DeviceKind.Pv);
        var written = new BalancedFeeder(file with
        {
            Pv = [file.Pv[0] with { SetKw = 700, SetKvar = -90 }],
            Generators = [new Generator { Bus = feeder.Layout.Buses[9].Name, Kw = 250, Kvar = 40 }],
        });

        Assert.Equal(file.Pv[0].Kva, feeder.Layout.Devices[pv].NameplateKva);
        AssertSame(written, feeder, Nameplate with { SetPoints = [new(pv, 700, -90)], Projects = [new(9, 250, 40)] });
    }

    [Theory]
    [InlineData("regulators")]
    [InlineData("capacitor-controls")]
    public void Saved_controls_carry_on_in_another_solver_and_lane(string name)
    {
        ThreePhaseFeeder feeder = Scripts.Case(name);
        ThreePhaseBatchFlow first = feeder.CreateBatchFlow(new()), second = feeder.CreateBatchFlow(new());
        ControlSnapshot inFile = first.SaveControls(0);
        first.Solve();
        ControlSnapshot settled = first.SaveControls(0);
        Assert.NotEqual(inFile, settled);
        Assert.Single(new HashSet<ControlSnapshot> { settled, first.SaveControls(11) });

        second.RestoreControls(5, settled);
        second.SolveWithControlsHeld();
        Assert.Equal(first.Results[0].LossKw, second.Results[5].LossKw, 1e-4);
        Assert.Equal(inFile, second.SaveControls(4));

        // At rest nothing moves, whereas the lanes that start from the file settle as before.
        second.Resume();
        Assert.Equal([settled, settled], new[] { second.SaveControls(5), second.SaveControls(4) });
        Assert.True(second.Results[5].Iterations < second.Results[4].Iterations);
    }

    private static void AssertSame(Feeder written, Feeder feeder, OperatingPoint point)
    {
        IBatchFlow flow = feeder.CreateBatchFlow(new BatchFlowOptions { TolerancePu = 1e-11 });
        flow.Set(Nameplate, point);
        flow.Solve();
        FlowResult expected = FlowSolver.Solve(written), actual = flow.Describe(1);
        Assert.NotEqual(expected.SourceKw, flow.Results[0].SourceKw, 1.0);
        Assert.Equal(expected.SourceKw, actual.SourceKw, 1e-4);
        Assert.All(expected.Buses.Zip(actual.Buses), pair =>
            Assert.Equal(pair.First.VJudgedPu ?? pair.First.VPu, pair.Second.VJudgedPu ?? pair.Second.VPu, 1e-8));
    }
}
