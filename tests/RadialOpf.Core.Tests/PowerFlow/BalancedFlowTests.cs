using System.Numerics;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.Synthetic;
using RadialOpf.Testing;

namespace RadialOpf.Core.Tests.PowerFlow;

public class BalancedFlowTests
{
    private static readonly FeederDescription TwoLines = new()
    {
        BaseKv = 12,
        Source = new Source { Bus = "s" },
        Lines = [new Line { From = "s", To = "a", ROhm = 1, XOhm = 2 }, new Line { From = "a", To = "b", ROhm = 1, XOhm = 2 }],
        Loads = [new Load { Bus = "b", Kw = 2000, Kvar = 1000 }],
    };

    [Fact]
    public void Voltages_angles_flows_and_loading_match_a_nodal_solution() => Seeds.ForEach(60, seed =>
    {
        FeederDescription description = RandomFeeders.Equipped(seed);
        var oracle = new NodalOracle(description);
        var feeder = new BalancedFeeder(description);
        FlowResult flow = FlowSolver.Solve(feeder);
        foreach (BusVoltage bus in flow.Buses)
        {
            Complex phasor = Complex.FromPolarCoordinates(bus.VPu, double.DegreesToRadians(bus.AngleDeg));
            Assert.InRange((phasor - oracle.VoltagePu(bus.Bus)).Magnitude, 0, 1e-9);
        }
        double lossKw = 0;
        foreach (Branch branch in description.AllBranches())
        {
            BranchFlow ours = flow.Branches.Single(candidate => candidate.Name == branch.Label);
            var (from, to) = (oracle.Entering(branch, 0), oracle.Entering(branch, 1));
            double ratingA = (branch as Line)?.RatingA ?? ((Transformer)branch).Kva / (Math.Sqrt(3) * description.BaseKv);
            Assert.InRange((new Complex(ours.Kw, ours.Kvar) - from.Kva).Magnitude, 0, 1e-4);
            Assert.Equal(from.Amps, ours.CurrentA, 1e-5);
            Assert.Equal(100 * Math.Max(from.Amps, to.Amps) / ratingA, ours.LoadingPct!.Value, 1e-5);
            lossKw += (from.Kva + to.Kva).Real;
        }
        Assert.Equal(lossKw, flow.LossKw, 1e-4);
        IBatchFlow batch = feeder.CreateBatchFlow(new BatchFlowOptions());
        batch.Solve();
        Assert.Equal(flow.Branches.Max(branch => branch.LoadingPct!.Value), 100 * batch.Results[0].MaxLoading, 1e-4);
    });

    [Fact]
    public void Order_and_direction_of_lines_change_no_bit() => Seeds.ForEach(40, seed =>
    {
        FeederDescription description = RandomFeeders.Paper(seed);
        Line[] lines = [.. description.Lines.Select(line => line with { From = line.To, To = line.From })];
        new Random(seed).Shuffle(lines);
        FlowResult original = FlowSolver.Solve(new BalancedFeeder(description));
        FlowResult shuffled = FlowSolver.Solve(new BalancedFeeder(description with { Lines = lines }));
        Assert.Equal(original.Buses, shuffled.Buses);
        Assert.Equal(original.LossKw, shuffled.LossKw);
    });

    [Fact]
    public void Each_source_feeds_its_own_tree()
    {
        FeederDescription second = TwoLines with
        {
            Source = new Source { Bus = "t", VPu = 1.03 },
            Lines = [new Line { From = "c", To = "t", ROhm = 2, XOhm = 1 }],
            Loads = [new Load { Bus = "c", Kw = -500 }],
        };
        var both = new BalancedFeeder(TwoLines with
        {
            Source = null,
            Sources = [TwoLines.Source!, second.Source],
            Lines = [.. TwoLines.Lines, .. second.Lines, new Line { From = "b", To = "c", ROhm = 1, XOhm = 1, Open = true }],
            Loads = [.. TwoLines.Loads, .. second.Loads],
        });
        FlowResult[] alone = [FlowSolver.Solve(new BalancedFeeder(TwoLines)), FlowSolver.Solve(new BalancedFeeder(second))];
        FlowResult together = FlowSolver.Solve(both);
        Assert.Equal(alone.Sum(flow => flow.LossKw), together.LossKw, 1e-7);
        Assert.Equal(alone[1].Buses[1].VPu, together.Buses.Single(bus => bus.Bus == "c").VPu, 1e-10);

        // One source's import must not hide the other's export.
        IBatchFlow batch = both.CreateBatchFlow(new BatchFlowOptions());
        batch.Solve();
        Assert.Equal(-alone[1].SourceKw, batch.Results[0].ReverseKw, 1e-5);
    }

    [Theory]
    [InlineData(BranchEnd.From)]
    [InlineData(BranchEnd.To)]
    public void A_line_open_at_one_end_equals_a_line_to_an_empty_bus(BranchEnd openAt)
    {
        var cable = new Line { From = "b", To = "stub", ROhm = 3, XOhm = 2, BUs = 2000, GUs = 10 };
        Line tie = openAt == BranchEnd.To ? cable with { To = "s" } : cable with { From = "s", To = "b" };
        FlowResult stub = FlowSolver.Solve(new BalancedFeeder(TwoLines with { Lines = [.. TwoLines.Lines, cable] }));
        FlowResult open = FlowSolver.Solve(
            new BalancedFeeder(TwoLines with { Lines = [.. TwoLines.Lines, tie with { OpenAt = openAt }] }));
        Assert.Equal(stub.LossKw, open.LossKw, 1e-7);
        Assert.Equal(stub.SourceKvar, open.SourceKvar, 1e-7);
    }

    [Fact]
    public void A_step_down_transformer_gives_its_secondary_the_winding_voltage()
    {
        FlowResult flow = FlowSolver.Solve(new BalancedFeeder(new FeederDescription
        {
            BaseKv = 20,
            Source = new Source { Bus = "mv" },
            Transformers = [new Transformer { From = "mv", To = "lv", ToKv = 0.4, Kva = 400, RPct = 0, XPct = 0, Tap = 0.975 }],
            Lines = [new Line { From = "lv", To = "house", ROhm = 0.1, XOhm = 0 }],
            Loads = [new Load { Bus = "house", Kw = 50 }],
        }));
        double secondaryV = 400 / 0.975, houseV = (secondaryV + Math.Sqrt(secondaryV * secondaryV - 4 * 0.1 * 50e3)) / 2;
        Assert.Equal(houseV / 400, flow.Buses[2].VPu, 1e-10);
        Assert.Equal(50e3 / houseV / Math.Sqrt(3), flow.Branches[1].CurrentA, 1e-7);
    }

    [Theory]
    [InlineData(null, false)]
    [InlineData(300.0, true)]
    public void Generators_hold_their_voltages_until_they_run_out_of_reactive_power(double? maxKvar, bool limited)
    {
        Generator[] generators =
            [new() { Bus = "a", Kw = 100, VPu = 0.995 }, new() { Bus = "b", Kw = 500, VPu = 0.99, MaxKvar = maxKvar }];
        FlowResult held = FlowSolver.Solve(new BalancedFeeder(TwoLines with { Generators = generators }));
        Assert.Equal(0.995, held.Buses[1].VPu, 1e-9);
        Assert.Equal(limited, held.Controls[1].AtLimit);
        Assert.Equal(limited ? 300 : 0.99, limited ? held.Controls[1].Value : held.Buses[2].VPu, 1e-9);
        Assert.Equal(limited, held.Warnings.Count == 1);

        Load[] asLoads =
            [.. generators.Zip(held.Controls, (unit, state) => new Load { Bus = unit.Bus, Kw = -unit.Kw, Kvar = -state.Value })];
        var oracle = new NodalOracle(TwoLines with { Loads = [.. TwoLines.Loads, .. asLoads] });
        Assert.Equal(oracle.VoltagePu("b").Magnitude, held.Buses[2].VPu, 1e-9);
    }

    [Fact]
    public void The_sweep_converges_up_to_the_nose_of_the_voltage_curve_and_not_beyond()
    {
        // A load S behind an impedance z has a solution while V² ≥ 2·(rP + xQ + |z||S|).
        double nose = 12 * 12 / (2 * (2 * 2 + 4 * 1 + Math.Sqrt(20 * 5)));
        var feeder = new BalancedFeeder(TwoLines);
        Assert.True(FlowSolver.Solve(feeder, new Scales { Load = nose * 0.999 }).Converged);
        FlowResult beyond = FlowSolver.Solve(feeder, new Scales { Load = nose * 1.001 });
        Assert.False(beyond.Converged);
        Assert.Empty(beyond.Buses);
    }

    [Fact]
    public void A_chain_of_100000_buses_equals_one_line_of_its_length()
    {
        const int Count = 100_000;
        Line[] chain = [.. Enumerable.Range(0, Count).Select(i =>
            new Line
            {
                From = i == 0 ? "s" : $"{i}",
                To = i == Count - 1 ? "b" : $"{i + 1}",
                ROhm = 2.0 / Count,
                XOhm = 4.0 / Count,
            })];
        FlowResult flow = FlowSolver.Solve(new BalancedFeeder(TwoLines with { Lines = chain }));
        Assert.Equal(new NodalOracle(TwoLines).VoltagePu("b").Magnitude, flow.VMinPu, 1e-9);
    }

    [Fact]
    public void Synthetic_feeders_drop_3_to_7_percent_within_their_ratings() => Seeds.ForEach(30, seed =>
    {
        int buses = 5 + seed * seed;
        BalancedFeeder feeder = SyntheticFeeder.Generate(buses, seed);
        FlowResult peak = FlowSolver.Solve(feeder, new Scales { Pv = 0, Capacitor = 0 });
        Assert.Equal(buses, peak.Buses.Count);
        Assert.InRange(peak.VMaxPu - peak.VMinPu, 0.03, 0.07);
        Assert.All(peak.Branches, branch => Assert.InRange(branch.LoadingPct!.Value, 0, 100));
        Assert.Equal(feeder.Description.Lines, SyntheticFeeder.Generate(buses, seed).Description.Lines);
        Assert.NotEqual(feeder.Description.Lines, SyntheticFeeder.Generate(buses, seed, index: 1).Description.Lines);
    });
}
