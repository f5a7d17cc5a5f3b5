using System.Numerics;
using RadialOpf.Core.Exactness;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Testing;

namespace RadialOpf.Core.Tests.PowerFlow;

/// <summary>Balanced feeders with loops, or with loads that depend on voltage.</summary>
public sealed class NodalFlowTests
{
    // The stiff source and the least impedance of a switch each drop some 1e-8 pu.
    private const double ClosePu = 2e-7, CloseKva = 5e-3;

    private static readonly FeederDescription Ring = new()
    {
        BaseKv = 10,
        Source = new Source { Bus = "s" },
        Lines = [Wire("s", "a"), Wire("a", "b"), Wire("b", "s")],
        Loads = [new Load { Bus = "b", Kw = 3000, Kvar = 1000 }],
    };

    [Fact]
    public void Loops_match_a_dense_solution() => Seeds.ForEach(40, seed =>
    {
        FeederDescription description = RandomFeeders.Equipped(seed).WithLoops(seed);
        var oracle = new NodalOracle(description);
        FlowResult flow = FlowSolver.Solve(new BalancedFeeder(description));
        Assert.All(flow.Buses, bus => Assert.InRange((Phasor(bus) - oracle.VoltagePu(bus.Bus)).Magnitude, 0, ClosePu));
        foreach (Branch branch in description.AllBranches())
        {
            BranchFlow ours = flow.Branches.Single(candidate => candidate.Name == branch.Label);
            var (from, to) = (oracle.Entering(branch, 0), oracle.Entering(branch, 1));
            double ratingA = (branch as Line)?.RatingA ?? ((Transformer)branch).Kva / (Math.Sqrt(3) * description.BaseKv);
            Assert.InRange((new Complex(ours.Kw, ours.Kvar) - from.Kva).Magnitude, 0, CloseKva);
            Assert.Equal(from.Amps, ours.CurrentA, 1e-3);
            Assert.Equal(100 * Math.Max(from.Amps, to.Amps) / ratingA, ours.LoadingPct!.Value, 1e-3);
        }
        Assert.Equal(
            description.AllBranches().Sum(branch => (oracle.Entering(branch, 0).Kva + oracle.Entering(branch, 1).Kva).Real),
            flow.LossKw, CloseKva);
    });

    [Fact]
    public void On_a_tree_the_nodal_solver_reports_what_the_sweep_does() => Seeds.ForEach(40, seed =>
    {
        FeederDescription plain = seed % 2 == 0 ? RandomFeeders.Paper(seed) : RandomFeeders.Equipped(seed);
        FeederDescription description = plain with
        {
            Source = null,
            Sources = [plain.Source! with { AngleDeg = 20 }, new Source { Bus = "other", VPu = 1.03, AngleDeg = -100 }],
            Buses = [new Bus { Name = "n1", VMaxPu = 1.2 }, new Bus { Name = "other", BaseKv = 20 }],
            Lines = [.. plain.Lines, Wire("n2", "dead") with { OpenAt = BranchEnd.To, BUs = 300 }, Wire("n1", "g")],
            Transformers =
            [
                .. plain.Transformers,
                new() { From = "lv", To = "other", Kva = 400, RPct = 1, XPct = 4, FromKv = 0.41, Tap = 0.98, ShiftDeg = 150 },
                new() { From = "off", To = "n1", Kva = 400, RPct = 1, XPct = 4, NoLoadKw = 3, OpenAt = BranchEnd.From },
                new() { From = "n2", To = "boosted", Kva = 5000, RPct = 0, XPct = 0, Tap = 0.95 },
            ],
            ControllableLoads =
                [new() { Bus = "lv", MaxKw = 300, SetKw = 200, Pf = 0.9 }, new() { Bus = "boosted", MaxKw = 100 }],
            Generators = [new() { Bus = "g", Kw = 300, VPu = 1.01, MinKvar = -900, MaxKvar = 900 }],
        };
        var scales = new Scales { Load = 0.8, Pv = 0.5, Capacitor = 0.3 };
        var (tree, nodal) = (new BalancedFeeder(description), new BalancedFeeder(description, alwaysNodal: true));

        var (expected, flow) = (FlowSolver.Solve(tree, scales), FlowSolver.Solve(nodal, scales));

        Assert.Equal(Rows(tree.Layout), Rows(nodal.Layout));
        Assert.Equal(expected.Warnings, flow.Warnings);
        Assert.Equal(expected.Controls[0].Value, flow.Controls[0].Value, 0.05);
        Assert.Equal(expected.LossKw, flow.LossKw, CloseKva);
        Assert.Equal(expected.SourceKw, flow.SourceKw, CloseKva);
        Assert.Equal((expected.Buses.Count, expected.Branches.Count), (flow.Buses.Count, flow.Branches.Count));
        foreach (var (a, b) in expected.Buses.OrderBy(bus => bus.Bus).Zip(flow.Buses.OrderBy(bus => bus.Bus)))
        {
            Assert.Equal(a with { VPu = 0, AngleDeg = 0 }, b with { VPu = 0, AngleDeg = 0 });
            Assert.InRange((Phasor(a) - Phasor(b)).Magnitude, 0, ClosePu);
        }
        foreach (var (a, b) in expected.Branches.OrderBy(own => own.Name).Zip(flow.Branches.OrderBy(own => own.Name)))
        {
            Assert.Equal((a.Name, a.From, a.To), (b.Name, b.From, b.To));
            Assert.Equal(a.Kw, b.Kw, CloseKva);
            Assert.Equal(a.CurrentA, b.CurrentA, 0.01);
            Assert.Equal(a.LoadingPct ?? -1, b.LoadingPct ?? -1, 0.01);
        }
    });

    [Theory]
    [InlineData(100, 0, 100, 0)]
    [InlineData(0, 100, 0, 100)]
    [InlineData(30, 20, 160, -90)]
    public void A_load_draws_what_its_shares_give_at_its_voltage(double kwZ, double kwI, double kvarZ, double kvarI)
    {
        Load load =
            Ring.Loads[0] with { KwImpedancePct = kwZ, KwCurrentPct = kwI, KvarImpedancePct = kvarZ, KvarCurrentPct = kvarI };
        FeederDescription tree = Ring with { Lines = [.. Ring.Lines.Take(2)] };

        double v = FlowSolver.Solve(new BalancedFeeder(tree with { Loads = [load] }), new() { Load = 0.9 }).VMinPu;

        double Factor(double z, double i) => 0.9 * (z * v * v + i * v + 100 - z - i) / 100;
        Load constant = Ring.Loads[0] with { Kw = 3000 * Factor(kwZ, kwI), Kvar = 1000 * Factor(kvarZ, kvarI) };
        Assert.Equal(FlowSolver.Solve(new BalancedFeeder(tree with { Loads = [constant] })).VMinPu, v, ClosePu);
        Assert.InRange(v, 0.85, 0.95);
    }

    [Fact]
    public void Tied_sources_drive_the_current_of_their_difference()
    {
        var feeder = new BalancedFeeder(new()
        {
            BaseKv = 10,
            Sources = [new Source { Bus = "s", VPu = 1.02 }, new Source { Bus = "t", AngleDeg = -31 }],
            Lines = [Wire("s", "a")],
            Transformers = [new() { From = "a", To = "t", Kva = 1000, RPct = 1, XPct = 4, ShiftDeg = 30 }],
        });
        Complex amps = (1.02 - Complex.FromPolarCoordinates(1, -Math.PI / 180)) * 10_000 / Math.Sqrt(3) / new Complex(2, 5);

        IBatchFlow flow = feeder.CreateBatchFlow(new());
        flow.Solve();

        Assert.Equal(amps.Magnitude, flow.Describe(0).Branches[0].CurrentA, 1e-4);
        Assert.Equal(-flow.Describe(0).Branches[1].LossKw + flow.Describe(0).Branches[1].Kw, flow.Results[0].ReverseKw, CloseKva);
    }

    [Fact]
    public void A_loop_is_warned_of_and_the_theorem_refuses_it_with_every_cause()
    {
        var feeder = new BalancedFeeder(Ring with { Loads = [Ring.Loads[0] with { KwCurrentPct = 50 }] });

        string refusal = Assert.Throws<InputException>(() => ExactnessCheck.Run(feeder)).Message;

        Assert.Contains("a-b", Assert.Single(feeder.Warnings));
        Assert.All(["need a tree", "s-a", "a-b", "b-s", "load@b", "hosting capacity"], part => Assert.Contains(part, refusal));
    }

    [Fact]
    public void Shifts_that_do_not_cancel_round_a_loop_are_refused()
    {
        var unit = new Transformer { Name = "one", From = "b", To = "c", Kva = 1000, RPct = 1, XPct = 4, ShiftDeg = 330 };
        BalancedFeeder Beside(double shiftDeg) =>
            new(Ring with { Transformers = [unit, unit with { Name = "two", ShiftDeg = shiftDeg }] });

        Assert.True(FlowSolver.Solve(Beside(-30)).Converged);
        Assert.Contains("two (150°)", Assert.Throws<InputException>(() => Beside(150)).Message);
    }

    [Fact]
    public void A_generator_cannot_hold_a_bus_that_a_loop_ties_to_the_source() =>
        Assert.Contains("no reactance", Assert.Throws<InputException>(() => new BalancedFeeder(Ring with
        {
            Switches = [new Switch { From = "s", To = "b" }],
            Generators = [new Generator { Bus = "b", Kw = 0, VPu = 1.01 }],
        })).Message);

    [Fact]
    public void A_load_beyond_collapse_has_no_answer() =>
        Assert.False(FlowSolver.Solve(new BalancedFeeder(Ring), new() { Load = 12 }).Converged);

    private static Line Wire(string from, string to) => new() { From = from, To = to, ROhm = 1, XOhm = 1 };

    private static Complex Phasor(BusVoltage bus) => Complex.FromPolarCoordinates(bus.VPu, double.DegreesToRadians(bus.AngleDeg));

    /// <summary>All that a layout says, by name, since the two solvers order their rows differently.</summary>
    private static IEnumerable<string> Rows(FlowLayout layout)
    {
        string Name(int bus) => bus < 0 ? "" : layout.Buses[bus].Name;
        return layout.Buses.Select(
            bus => $"{bus with { Parent = 0, DistanceOhm = Math.Round(bus.DistanceOhm, 6) }} {Name(bus.Parent)}")
            .Concat(layout.Nodes.Select(node => $"{node with { Bus = 0 }} {Name(node.Bus)}"))
            .Concat(layout.Branches.Select(own => $"{own.Name} {own.IsRated} {own.IsTransformer} {Name(own.UpstreamBus)}"))
            .Concat(layout.Devices.Select(own => $"{own.Name} {own.Kind} {Name(own.Bus)} {own.Kw} {own.Kvar} {own.NameplateKva}"))
            .Order();
    }
}
