using System.Numerics;
using RadialOpf.Core.Network;
using RadialOpf.Core.Opf;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Testing;

namespace RadialOpf.Core.Tests.Opf;

public class OpfDeviceTests
{
    private static readonly OpfOptions ByCost = new() { Objective = OpfObjective.Cost };
    private static readonly Source PricedSource =
        new() { Bus = "s", Cost = new Cost { Fixed = 7, PerKw = 0.1, PerKwSquared = 2e-5 } };

    [Theory]
    [InlineData(600)]
    [InlineData(2000)]
    public void Pv_keeps_within_its_panels_and_its_inverter(double panelKw)
    {
        FeederDescription feeder = TwoBus.Feeder with
        {
            Loads = [new Load { Bus = "a", Kw = 1500, Kvar = 1000 }],
            Pv = [new PvInverter { Bus = "a", Kva = 1000, Kw = panelKw }],
        };
        double least = TwoBus.Least(
            0, Math.Min(panelKw, 1000), kw => TwoBus.Flow(new Complex(kw - 1500, Math.Sqrt(1e6 - kw * kw) - 1000)).LossKw);

        OpfResult result = Solve(feeder, new());

        Assert.Equal(least, result.ObjectiveKw!.Value, 1e-5);
        Assert.Equal(1000, double.Hypot(result.Devices[0].Kw, result.Devices[0].Kvar), 1e-3);
        Assert.Equal(Math.Min(panelKw, 1000) - result.Devices[0].Kw, result.CurtailedKw!.Value, 1e-9);
    }

    [Theory]
    [InlineData(0.8)]
    [InlineData(-0.8)]
    public void A_controllable_load_draws_what_it_is_worth_at_its_power_factor(double pf)
    {
        FeederDescription feeder = TwoBus.Feeder with
        {
            Source = PricedSource,
            ControllableLoads =
                [new ControllableLoad { Bus = "a", MinKw = 100, MaxKw = 1500, Pf = pf, Cost = new Cost { PerKw = -0.14 } }],
        };
        double kvarPerKw = 0.75 * Math.Sign(pf);
        double least = TwoBus.Least(100, 1500, kw => SourceCost(new Complex(-kw, -kvarPerKw * kw)) - 0.14 * kw);

        OpfResult result = Solve(feeder, ByCost);

        Assert.Equal(least, result.ObjectiveKw!.Value, 1e-5);
        Assert.InRange(result.Devices[0].Kw, -1400, -200);
        Assert.Equal(kvarPerKw * result.Devices[0].Kw, result.Devices[0].Kvar, 1e-9);
    }

    [Fact]
    public void A_generator_with_a_piecewise_linear_cost_stops_at_the_corner_where_it_gets_dear()
    {
        var cost =
            new Cost { Points = [new() { Kw = 100, Cost = 20 }, new() { Kw = 500, Cost = 40 }, new() { Kw = 900, Cost = 160 }] };
        FeederDescription feeder = TwoBus.Feeder with
        {
            Source = PricedSource,
            Loads = [new Load { Bus = "a", Kw = 1200 }],
            Generators =
            [
                new Generator { Bus = "a", Kw = 0, MinKw = 100, MaxKw = 900, Cost = cost },
                new Generator { Bus = "a", Kw = 50, Cost = new Cost { PerKw = 1 } },
            ],
        };

        OpfResult result = Solve(feeder, ByCost);

        Assert.Equal([500, 50], result.Devices.Select(device => Math.Round(device.Kw, 3)));
        Assert.Equal(SourceCost(-650) + 40 + 50, result.ObjectiveKw!.Value, 1e-5);
        Assert.Equal("cost/h", result.ObjectiveUnit);
    }

    [Fact]
    public void Each_source_keeps_its_own_limit_and_price()
    {
        FeederDescription feeder = TwoBus.Feeder with
        {
            Source = null,
            Sources = [PricedSource, new Source { Bus = "t", MaxKw = 300, Cost = new Cost { PerKw = 0.01 } }],
            Lines = [.. TwoBus.Feeder.Lines, TwoBus.Feeder.Lines[0] with { From = "t", To = "b" }],
            Loads = [new Load { Bus = "a", Kw = 400 }, new Load { Bus = "b", Kw = 1000 }],
            Generators = [new Generator { Bus = "b", Kw = 0, MaxKw = 1000, Cost = new Cost { PerKw = 0.5 } }],
        };

        OpfResult result = Solve(feeder, ByCost);

        Assert.Equal(300, TwoBus.Flow(result.Devices[0].Kw - 1000).ImportKw, 1e-3);
        Assert.Equal(SourceCost(-400) + 3 + 0.5 * result.Devices[0].Kw, result.ObjectiveKw!.Value, 1e-4);
        Assert.Contains("limits on a source's power: bus t", result.Certificate.FailedAssumptions);
    }

    [Fact]
    public void Switched_capacitors_match_the_best_of_every_setting() => Seeds.ForEach(25, seed =>
    {
        FeederDescription feeder = WithCapacitors(seed, 6);
        var options = new OpfOptions { Capacitors = CapacitorMode.Switched, Model = OpfModel.Socp, VMinPu = 0.97, VMaxPu = 2 };
        double? best = Enumerable.Range(0, 64)
            .Select(on => FlowSolver.Solve(
                new BalancedFeeder(feeder with { Capacitors = [.. feeder.Capacitors.Where((_, i) => (on >> i & 1) != 0)] })))
            .Where(flow => HardOpfCases.MeetsLimits(feeder, options, flow, tolerance: 0))
            .Min(flow => (double?)flow.LossKw);

        OpfResult result = OptimalPowerFlow.Solve(new BalancedFeeder(feeder), options);

        Assert.Equal(best is null ? OpfStatus.Infeasible : OpfStatus.Optimal, result.Status);
        Assert.Equal(best ?? 0, result.ObjectiveKw ?? 0, 1e-3);
        Assert.All(result.Devices, set =>
            Assert.Contains(Math.Round(set.Kvar, 6), feeder.Capacitors.Select(bank => bank.Kvar).Append(0)));
    });

    [Fact]
    public void A_node_limit_leaves_a_feasible_setting_and_a_gap_that_holds_the_optimum()
    {
        var feeder = new BalancedFeeder(WithCapacitors(3, 14));
        var options = new OpfOptions { Capacitors = CapacitorMode.Switched };

        OpfResult stopped = OptimalPowerFlow.Solve(feeder, options with { NodeLimit = 4 }),
        full = OptimalPowerFlow.Solve(feeder, options);

        Assert.Equal((OpfStatus.NodeLimit, false, OpfStatus.Optimal), (stopped.Status, stopped.Exact, full.Status));
        Assert.InRange(stopped.Certificate.Nodes!.Value, 2, 4);
        Assert.Equal(14, stopped.Devices.Count);
        Assert.InRange(full.ObjectiveKw!.Value, stopped.ObjectiveKw!.Value - stopped.Certificate.Gap!.Value,
            stopped.ObjectiveKw.Value + 1e-9);
        Assert.InRange(full.Certificate.Nodes!.Value, 5, 1000);
    }

    [Fact]
    public void A_band_that_lies_between_a_capacitors_two_states_is_infeasible()
    {
        var feeder = new BalancedFeeder(TwoBus.Feeder with
        {
            Loads = [new Load { Bus = "a", Kw = 1000, Kvar = 500 }],
            Capacitors = [new Capacitor { Bus = "a", Kvar = 2000 }],
        });
        var options = new OpfOptions { VMinPu = 0.98, VMaxPu = 1.01 };

        OpfResult switched = OptimalPowerFlow.Solve(feeder, options with { Capacitors = CapacitorMode.Switched });

        Assert.Equal(
            (OpfStatus.Optimal, OpfStatus.Infeasible), (OptimalPowerFlow.Solve(feeder, options).Status, switched.Status));
        Assert.Equal("a", Assert.Single(switched.UnmetLimits).At);
    }

    [Theory]
    [InlineData("not convex", -1e-3, new double[0])]
    [InlineData("slope falls", null, new[] { 0.0, 0, 10, 5, 20, 6 })]
    [InlineData("rising power", null, new[] { 10.0, 0, 10, 5 })]
    [InlineData("one point", null, new[] { 10.0, 0 })]
    [InlineData("both points and", 1.0, new[] { 0.0, 0, 10, 5 })]
    public void A_cost_that_cannot_be_minimised_is_refused_with_its_device(string cause, double? square, double[] points)
    {
        var cost = new Cost
        {
            PerKwSquared = square,
            Points = [.. points.Chunk(2).Select(point => new CostPoint { Kw = point[0], Cost = point[1] })]
        };
        FeederDescription feeder = TwoBus.Feeder with { Pv = [new PvInverter { Bus = "a", Kva = 10, Cost = cost }] };

        Assert.Matches($"PV at bus 'a'.*{cause}", Assert.Throws<InputException>(() => Solve(feeder, ByCost)).Message);
    }

    private static double SourceCost(Complex injectedKva) =>
        TwoBus.Flow(injectedKva).ImportKw is var kw ? 7 + 0.1 * kw + 2e-5 * kw * kw : 0;

    private static FeederDescription WithCapacitors(int seed, int count)
    {
        FeederDescription feeder = RandomFeeders.Paper(seed);
        var random = new Random(seed);
        string[] buses = [.. feeder.Lines.SelectMany(line => new[] { line.From, line.To }).Where(bus => bus != "n0")];
        return feeder with
        {
            Pv = [],
            Capacitors =
            [
                .. random.GetItems(buses, count).Select(bus => new Capacitor { Bus = bus, Kvar = random.Next(50, 4000 / count) }),
            ],
        };
    }

    private static OpfResult Solve(FeederDescription feeder, OpfOptions options)
    {
        OpfResult result = OptimalPowerFlow.Solve(new BalancedFeeder(feeder), options);
        Assert.True(result.Exact, result.Summary);
        return result;
    }
}
