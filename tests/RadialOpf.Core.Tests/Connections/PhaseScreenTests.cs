using RadialOpf.Core.Connections;
using RadialOpf.Core.Hosting;
using RadialOpf.Core.Linear.Multiphase;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.Synthetic;
using RadialOpf.Core.ThreePhase;
using RadialOpf.Formats;
using RadialOpf.Testing;
using Xunit.Abstractions;

namespace RadialOpf.Core.Tests.Connections;

public class PhaseScreenTests(ITestOutputHelper output)
{
    [SharedTheory]
    [InlineData("ieee13/IEEE13Nodeckt.dss")]
    [InlineData("ieee34/ieee34Mod1.dss")]
    [InlineData("ieee37/ieee37.dss")]
    [InlineData("ieee123/IEEE123Master.dss")]
    [InlineData("ieee8500/Master.dss")]
    [InlineData("epri-ckt5/Master_ckt5.dss")]
    [InlineData("epri-ckt24/master_ckt24.dss")]
    [InlineData("epri-j1-pv/Master_withPV.dss", false)]
    [InlineData("smartds-p1udt21301/substations/p1uhs23_1247/p1uhs23_1247--p1udt21301/Master.dss")]
    public void On_published_primaries_it_is_within_its_tolerance_for_projects_at_their_capacity(
        string master, bool widened = true)
    {
        var feeder = (ThreePhaseFeeder)FeederFile.Read(Repository.SharedFeeder($"opendss/{master}"));

        double worst = Math.Max(
            WorstPu(feeder, HostingDirection.Generation, 0.4, widened), WorstPu(feeder, HostingDirection.Load, 0.8, widened));

        output.WriteLine($"{master}: {worst:0.0000} pu");
        Assert.InRange(worst, 1e-9, PhaseScreen.TolerancePu);
    }

    [Fact]
    public void A_fixed_load_answers_the_voltage_in_full_whatever_the_multiplier()
    {
        ThreePhaseDescription plain = SyntheticThreePhaseFeeder.Generate(300, 2).Description;
        static double Highest(ThreePhaseFeeder feeder, double loadScale)
        {
            ThreePhaseBatchFlow flow = feeder.CreateBatchFlow(new());
            flow.Set([new OperatingPoint(new() { Load = loadScale })]);
            flow.Solve();
            PhaseTree tree = PhaseTree.Of(feeder)!;
            return PhaseScreen.Conclude(PhaseScreen.Aggregate(
                PhaseScreen.PartsOf(tree, feeder, flow, _ => true),
                PhaseScreen.Pose(tree, feeder.Layout, "", new(100, 800, 0))))!.Value.High.Pu;
        }

        ThreePhaseFeeder steady = new(plain with { Loads = [.. plain.Loads.Select(load => load with { Fixed = true })] });

        Assert.Equal(Highest(new(plain), 1), Highest(steady, 0.2), 1e-9);
    }

    [Fact]
    public void The_cut_into_parts_changes_nothing()
    {
        ThreePhaseFeeder feeder = SyntheticThreePhaseFeeder.Generate(600, 2);
        ThreePhaseBatchFlow flow = feeder.CreateBatchFlow(new());
        flow.Solve();
        double Highest(PhaseTree tree) => PhaseScreen.Conclude(PhaseScreen.Aggregate(
            PhaseScreen.PartsOf(tree, feeder, flow, _ => true),
            PhaseScreen.Pose(tree, feeder.Layout, "", new(300, 400, 0))))!.Value.High.Pu;
        PhaseTree many = PhaseTree.Build(feeder, 10)!;

        Assert.True(many.Parts.Length > 20);
        Assert.Equal(Highest(PhaseTree.Build(feeder, 10_000)!), Highest(many), 1e-12);
    }

    [Fact]
    public void The_tree_does_not_serve_a_bus_on_a_large_loop()
    {
        ThreePhaseDescription plain = SyntheticThreePhaseFeeder.Generate(400, 1).Description;
        FlowBus[] trunk =
            [.. new ThreePhaseFeeder(plain).Layout.Buses.Where(bus => bus is { Phases: Phases.All, IsPrimary: true })];
        FlowBus far = trunk.MaxBy(bus => bus.DistanceOhm)!;
        ThreePhaseLine first = plain.Lines.First(line => trunk.Any(bus => bus.Name == line.From));

        ThreePhaseFeeder looped = new(plain with { Lines = [.. plain.Lines, first with { Name = "Line.tie", To = far.Name }] });

        Assert.False(PhaseTree.Of(looped)!.Serves(looped.Layout.FindBus(far.Name)));
        Assert.True(PhaseTree.Of(looped)!.Serves(looped.Layout.FindBus(first.From)));
    }

    /// <summary>Over the highest and the lowest primary voltage, and that at the project's own bus.</summary>
    private static double WorstPu(ThreePhaseFeeder plain, HostingDirection direction, double loadScale, bool widened)
    {
        Project[] drawn = WrittenIn.Draw(plain, 12, 60, new Random(1));
        var options = new HostingOptions
        {
            Direction = direction,
            Judge = JudgedPart.Primary,
            Scales = new() { Load = loadScale },
            Buses = [.. drawn.Select(project => project.Bus)],
            Queue = [.. drawn[..3].Select(project => project with { Phases = null })],
        };

        // Most of these feeders are at their limits already, and would take next to nothing. J1's loads jump at 1.05 pu, which no
        // linear model follows, so it keeps that ceiling.
        options = widened ? options with { VMinPu = 0.8, VMaxPu = 1.15, AllowedWorseningPu = 0.05 } : options;
        var problem = new HostingProblem(plain, options);
        var (feeder, layout) = ((ThreePhaseFeeder)problem.Feeder, problem.Layout);
        PhaseTree tree = PhaseTree.Of(feeder)!;
        ThreePhaseBatchFlow before = feeder.CreateBatchFlow(new()), after = feeder.CreateBatchFlow(new());
        problem.SolveWithoutProject(before, [problem.PointAt(0)]);
        problem.SolveWithoutProject(after, [problem.PointAt(0)]);
        bool IsPrimary(int node) => layout.Nodes[node].IsJudged && layout.Buses[layout.Nodes[node].Bus].IsPrimary;
        PhasePart[] primary = PhaseScreen.PartsOf(tree, feeder, before, IsPrimary);
        return HostingCapacity.Solve(plain, options).Buses.Where(bus => tree.Serves(layout.FindBus(bus.Bus))).Max(bus =>
        {
            var project = new AddedProject(layout.FindBus(bus.Bus), problem.ProjectKw * bus.Minimum.Kw, 0);
            after.DisconnectProjects();
            after.Connect(0, project);
            after.SolveWithControlsHeld();
            double Off(PhasePart[] parts, Func<int, bool> counts)
            {
                var (high, low) =
                    PhaseScreen.Conclude(PhaseScreen.Aggregate(parts, PhaseScreen.Pose(tree, layout, "", project)))!.Value;
                double[] real = [.. Enumerable.Range(0, layout.Nodes.Length).Where(counts)
                    .Select(node => after.VoltagesPu[node * Batch.Lanes])];
                return Math.Max(Math.Abs(high.Pu - real.Max()), Math.Abs(low.Pu - real.Min()));
            }
            bool IsOwn(int node) => layout.Nodes[node].Bus == project.Bus;
            return Math.Max(Off(primary, IsPrimary), Off(PhaseScreen.PartsOf(tree, feeder, before, IsOwn), IsOwn));
        });
    }
}
