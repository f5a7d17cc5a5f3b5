using RadialOpf.Core.Network;
using RadialOpf.Core.Opf;
using RadialOpf.Core.Opf.Model;
using RadialOpf.Core.Opf.Search;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Testing;

namespace RadialOpf.Core.Tests.Opf;

public class OpfCertificateTests
{
    private static readonly OpfOptions LeastImport = new() { Objective = OpfObjective.Import };

    [Fact]
    public void Under_the_theorem_socp_m_is_exact_and_lies_between_the_other_two_models()
    {
        int binding = 0;
        Seeds.ForEach(60, seed =>
        {
            FeederDescription feeder = RandomFeeders.Paper(seed);
            OpfOptions options = LeastImport with { Scales = new Scales { Load = 0.2 }, VMaxPu = feeder.Source!.VPu + 0.004 };
            OpfResult modified = Solve(feeder, options), plain = Solve(feeder, options with { Model = OpfModel.Socp });
            OpfResult tightened = Solve(feeder, options with { Model = OpfModel.OpfEpsilon, Epsilon = 0.008 });
            if (modified.Certificate is not { AssumptionsHold: true, C1Holds: true })
                return;

            Assert.True(modified is { Exact: true, Certificate: { C2Holds: true, ConeGapKw: < 1e-3 } }, modified.Summary);
            Assert.Equal(
                modified.ObjectiveKw!.Value - plain.Certificate.Bound!.Value, modified.Certificate.ModificationCost!.Value, 1e-3);
            Assert.True(tightened.Status == OpfStatus.Feasible
                ? tightened.ObjectiveKw >= plain.Certificate.Bound - 1e-3
                : tightened.Certificate.C2Holds != true || tightened.ObjectiveKw >= modified.ObjectiveKw - 1e-3);
            Assert.True(!tightened.Exact
                || tightened.Certificate.Replay!.VMaxPu <= Math.Sqrt(Math.Pow(options.VMaxPu.Value, 2) - 0.008) + 1e-6);
            binding += plain.Certificate.C2Holds == false ? 1 : 0;
        });
        Assert.InRange(binding, 10, 60);
    }

    [Fact]
    public void Hard_problems_end_solved_or_infeasible_and_none_is_wrongly_called_exact()
    {
        var statuses = new List<OpfStatus>();
        Seeds.ForEach(300, seed =>
        {
            var (feeder, options) = HardOpfCases.Create(seed, maxBuses: 250);
            OpfResult result = Solve(feeder, options);
            Assert.Null(result.Exact ? HardOpfCases.Refute(feeder, options, result) : null);
            Assert.True(result.Status is OpfStatus.Optimal or OpfStatus.Feasible || result.Devices.Count == 0);
            statuses.Add(result.Status);
        });
        Assert.Equal(
            [OpfStatus.Optimal, OpfStatus.Inexact, OpfStatus.Infeasible, OpfStatus.Feasible], statuses.Distinct().Order());
    }

    [Fact]
    public void With_taps_shunts_and_charging_a_rating_binds_at_exactly_its_current()
    {
        int binding = 0;
        Seeds.ForEach(40, seed =>
        {
            FeederDescription feeder = RandomFeeders.Equipped(seed);
            feeder = feeder with { Lines = [.. feeder.Lines.Select(line => line with { RatingA = 40 })] };
            OpfOptions options = LeastImport with { Scales = new Scales { Load = 0.1 }, VMinPu = 0.8, VMaxPu = 1.3 };
            OpfResult rated = Solve(feeder, options), free = Solve(feeder, options with { Ratings = false });

            // Ratings are outside the theorem: waste can pay, by absorbing reactive power. That must show as a gap in the cones.
            Assert.True(free.Exact
                && (rated.Exact || rated is { Status: OpfStatus.Feasible, Certificate.ConeGapKw: > 0.1 }), rated.Summary);
            if (!rated.Exact)
                return;
            double loading = HardOpfCases.FlowAt(feeder, options, rated.Devices).Branches.Max(branch => branch.LoadingPct)!.Value;
            bool binds = rated.ObjectiveKw > free.ObjectiveKw + 0.1;
            Assert.InRange(loading, binds ? 99.99 : 0, 100.001);
            binding += binds ? 1 : 0;
        });
        Assert.InRange(binding, 20, 40);
    }

    [Theory]
    [InlineData(OpfObjective.Loss, 1.3)]
    [InlineData(OpfObjective.Import, 1.02)]
    public void A_nodal_price_is_the_slope_of_the_optimum_in_the_load(OpfObjective objective, double ceiling) =>
        Seeds.ForEach(10, seed =>
    {
        FeederDescription feeder = RandomFeeders.Paper(seed) with { Source = new Source { Bus = "n0", VPu = 1.018 } };
        var options = new OpfOptions { Objective = objective, VMaxPu = ceiling };
        BusPrice price = Solve(feeder, options).Buses[^1];
        double With(double kw, double kvar) =>
            Solve(feeder with { Loads = [.. feeder.Loads, new Load { Bus = price.Bus, Kw = kw, Kvar = kvar }] },
                options).ObjectiveKw!.Value;

        Assert.Equal((With(1, 0) - With(-1, 0)) / 2, price.PricePerKw, 2e-4);
        Assert.Equal((With(0, 1) - With(0, -1)) / 2, price.PricePerKvar, 2e-4);
    });

    [Fact]
    public void Generation_that_cannot_be_curtailed_gets_a_bound_or_advice_and_never_a_wrong_dispatch()
    {
        // 2 MW raise the real voltage to 1.0376 pu, and the linear one to 1.0392.
        FeederDescription feeder = TwoBus.Feeder with
        {
            Loads = [new Load { Bus = "a", Kw = -2000 }],
            Capacitors = [new Capacitor { Bus = "a", Kvar = 100 }],
        };

        OpfResult between = Solve(feeder, new() { VMaxPu = 1.0385 }),
        above = Solve(feeder, new() { VMaxPu = 1.03, Model = OpfModel.Socp });

        Assert.Equal((OpfStatus.Infeasible, OpfStatus.Optimal), (between.Status, between.Certificate.SocpStatus));
        Assert.Contains("use the model socp", between.Summary, StringComparison.Ordinal);
        Assert.Equal(Math.Sqrt(1.08), Assert.Single(between.UnmetLimits).Value, 1e-6);
        Assert.True(above is { Status: OpfStatus.Inexact, ObjectiveIsBound: true, LossKw: null, Devices: [], Buses: [] });
        Assert.True(above.Certificate is { C1Holds: true, C2Holds: false, ConeGapKw: > 100 });
        Assert.Equal(TwoBus.Flow(2000).VPu, Assert.Single(above.Certificate.Replay!.Violations).Value, 1e-6);
    }

    [Fact]
    public void An_infeasible_problem_names_each_limit_with_the_best_that_can_be_reached()
    {
        FeederDescription feeder = TwoBus.Feeder with
        {
            Lines = [TwoBus.Feeder.Lines[0] with { RatingA = 100 }],
            Loads = [new Load { Bus = "a", Kw = 3000, Kvar = 1000 }],
            Capacitors = [new Capacitor { Bus = "a", Kvar = 400 }],
        };
        double best = TwoBus.Flow(new(-3000, -600)).VPu, amps = double.Hypot(3000, 600) / (Math.Sqrt(3) * 10 * best);

        OpfResult result = Solve(feeder, new() { VMinPu = 0.95 }),
        hopeless = Solve(feeder, new() { Scales = new Scales { Load = 10 } });

        Assert.Equal([("thermal", "s-a"), ("undervoltage", "a")], result.UnmetLimits.Select(limit => (limit.Limit, limit.At)));
        Assert.Equal([amps, best], result.UnmetLimits.Select(limit => limit.Value), (a, b) => Math.Abs(a / b - 1) < 1e-6);
        Assert.Contains("cannot carry", hopeless.Summary, StringComparison.Ordinal);
    }

    [Fact]
    public void A_failing_c1_and_a_flat_source_cost_are_named_beforehand()
    {
        FeederDescription feeder = TwoBus.Feeder with
        {
            Lines = [.. TwoBus.Feeder.Lines, new Line { From = "a", To = "b", ROhm = 0.1, XOhm = 5 }],
            Pv = [new PvInverter { Bus = "b", Kva = 4000, Cost = new Cost { PerKw = 1 } }],
        };

        OpfCertificate certificate = Solve(feeder, new() { Objective = OpfObjective.Cost }).Certificate;

        Assert.Equal(("s-a", "a-b"), (certificate.C1Violation!.Line, certificate.C1Violation.FromLine));
        Assert.Equal(["a source cost that does not strictly increase: bus s"], certificate.FailedAssumptions);
    }

    [Fact]
    public void The_default_epsilon_is_close_below_the_largest_gap_of_any_dispatch()
    {
        FeederDescription feeder = TwoBus.Feeder with { ControllableLoads = [new ControllableLoad { Bus = "a", MaxKw = 2000 }] };
        double gap = 1 - 2 * 0.02 * 2 - Math.Pow(TwoBus.Flow(-2000).VPu, 2);

        Assert.InRange(Solve(feeder, new() { Model = OpfModel.OpfEpsilon }).Certificate.Epsilon!.Value, 0.98 * gap, gap);
    }

    [Theory]
    [InlineData(CapacitorMode.Continuous)]
    [InlineData(CapacitorMode.Switched)]
    public void A_scenario_of_a_sweep_gets_the_answer_of_its_own_problem_whatever_its_neighbours(CapacitorMode capacitors) =>
        Seeds.ForEach(6, seed =>
    {
        var feeder = new BalancedFeeder(RandomFeeders.Equipped(seed));
        OpfOptions options = LeastImport with { Capacitors = capacitors };
        var problem = new OpfProblem(feeder, options);
        Scales[] points =
            [.. new[] { 0, 0.3, 1, 4 }.SelectMany(_ => new[] { 0, 0.5, 3 }, (load, pv) => new Scales { Load = load, Pv = pv })];
        double[][] scenarios =
            [.. points.Select(scales => feeder.Network.Devices.Select(device => scales.Of(device.Kind)).ToArray())];
        var engine = new OpfEngine(problem, isSweep: true);

        OpfOutcome[] outcomes = engine.Solve(scenarios), reversed = engine.Solve([.. scenarios.Reverse()]);

        Assert.Equal(
            outcomes.Select(outcome => outcome.Relaxed.Bound), reversed.Reverse().Select(outcome => outcome.Relaxed.Bound));
        foreach (var (scales, outcome) in points.Zip(outcomes))
        {
            OpfResult alone = OptimalPowerFlow.Solve(feeder, options with { Scales = scales });
            Assert.Equal(alone.Status, outcome.Status);
            Assert.Equal(alone.Certificate.Bound ?? 0, outcome.Relaxed.FiniteBound ?? 0, 0.005);
        }
    });

    private static OpfResult Solve(FeederDescription feeder, OpfOptions options) =>
        OptimalPowerFlow.Solve(new BalancedFeeder(feeder), options);
}
