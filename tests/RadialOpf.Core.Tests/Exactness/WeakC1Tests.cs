using RadialOpf.Core.Exactness;
using RadialOpf.Core.Network;
using RadialOpf.Core.Opf;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Formats;
using RadialOpf.Testing;

namespace RadialOpf.Core.Tests.Exactness;

public class WeakC1Tests
{
    private static readonly OpfOptions PlainSocp = new() { Model = OpfModel.Socp };

    [Fact]
    public void A_line_without_resistance_that_can_absorb_reverse_kvar_for_free_fails_and_is_inexact()
    {
        BalancedFeeder feeder = TwoLines(loadKvar: -1000);

        ExactnessReport report = ExactnessCheck.Run(feeder);
        OpfResult result = OptimalPowerFlow.Solve(feeder, PlainSocp);

        Assert.Equal((false, 0), (report.WeakC1Holds, report.WeakC1Margin));
        Assert.Equal(("0-a", "a-b"), (report.WeakC1Limit!.Line, report.WeakC1Limit.FromLine));
        Assert.Equal((false, true), (result.Exact, result.Certificate.C2Holds));
        Assert.Equal(1.75, result.Certificate.Bound!.Value, 0.005);
        Assert.Equal(8.51, FlowSolver.Solve(feeder).LossKw, 0.005);
    }

    [Fact]
    public void The_same_line_passes_until_capacitors_reverse_the_kvar_above_it()
    {
        ExactnessReport report = ExactnessCheck.Run(new BalancedFeeder(
            TwoLines(loadKvar: 1000).Description with { Capacitors = [new Capacitor { Bus = "b", Kvar = 400 }] }));

        Assert.Equal((false, 0, true), (report.C1Holds, report.C1Margin, report.WeakC1Holds));
        Assert.Equal(1000 / 400.0, report.WeakC1Margin, 1e-8);
    }

    [Fact]
    public void A_negative_reactance_fails()
    {
        ExactnessReport report = ExactnessCheck.Run(TwoLines(loadKvar: 1000, secondXOhm: -0.5));

        Assert.Equal((false, 0, "a-b"), (report.WeakC1Holds, report.WeakC1Margin, report.WeakC1Limit!.Line));
        Assert.Contains("negative", report.WeakC1Limit.Reason, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(0, 1)]
    public void A_product_that_is_exactly_zero_fails(double r, double x)
    {
        RadialNetwork network = TwoLines(loadKvar: 0).Network;
        (network.R[1], network.X[1]) = (r, x);
        var ray = new C1Ray(r, x, Origin: 2);

        new C1Cone(ray, ray).Cross(network, 1, new(0.5, 0.5), squaredFloor: 1, out C1Breach? atZero, C1Form.Weak);
        new C1Cone(ray, ray).Cross(network, 1, new(0.49, 0.49), squaredFloor: 1, out C1Breach? before, C1Form.Weak);

        Assert.Equal((new C1Breach(2, 1), null), (atZero, before));
    }

    [SharedTheory]
    [InlineData("matpower/case141.m", double.PositiveInfinity, 0)]
    [InlineData("matpower/case16am.m", double.PositiveInfinity, 0)]
    [InlineData("opendss/epri-ckt5/Master_ckt5.dss", 1.63, 2)]
    [InlineData("opendss/ieee8500/Master.dss", 8.49, 2)]
    [InlineData("opendss/epri-ckt24/master_ckt24.dss", 18.6, 1)]
    public void Published_feeders_without_a_C1_margin_have_a_weak_one(string file, double margin, int decimals)
    {
        ExactnessReport report = ExactnessCheck.Run(FeederFile.Read(Repository.SharedFeeder(file)).ToBalanced());

        Assert.Equal((false, 0, true), (report.C1Holds, report.C1Margin, report.WeakC1Holds));
        Assert.Equal(margin, report.WeakC1Margin, decimals);
        Assert.Equal(double.IsFinite(margin), report.WeakC1Limit is not null);
    }

    [Fact]
    public void With_positive_impedances_both_forms_have_the_same_margin() => Seeds.ForEach(100, seed =>
    {
        ExactnessReport report = ExactnessCheck.Run(new BalancedFeeder(RandomFeeders.Paper(seed)));
        Assert.Equal(report.C1Holds, report.WeakC1Holds);
        Assert.Equal(report.C1Margin, report.WeakC1Margin, 1e-8 * Math.Min(report.C1Margin, 1e9));
    });

    [Fact]
    public void The_fast_check_and_its_margin_equal_the_definition()
    {
        int gained = 0, failing = 0;
        Seeds.ForEach(300, seed =>
        {
            BalancedFeeder feeder = WithZeros(seed);
            ExactnessReport report = ExactnessCheck.Run(feeder);
            Assert.Equal(PathProducts.BreakingWeakC1(feeder.Network, growth: 1).Count == 0, report.WeakC1Holds);
            Assert.True(report.WeakC1Margin >= report.C1Margin);
            if (report.WeakC1Margin > 0)
                Assert.Empty(PathProducts.BreakingWeakC1(feeder.Network, Math.Min(report.WeakC1Margin, 1e9) * (1 - 1e-8)));
            if (new C1Condition(feeder.Network, form: C1Form.Weak).FindMargin(new Scales()).Limit is { } limit)
                Assert.Contains(limit, PathProducts.BreakingWeakC1(feeder.Network, report.WeakC1Margin * (1 + 1e-8) + 1e-9));
            gained += report is { C1Holds: false, WeakC1Holds: true } ? 1 : 0;
            failing += report.WeakC1Holds ? 0 : 1;
        });
        Assert.True(gained > 30 && failing > 30, $"The test needs both outcomes, but saw {gained} and {failing}.");
    }

    [Theory]
    [InlineData(OpfObjective.Loss)]
    [InlineData(OpfObjective.Import)]
    public void Just_inside_the_margin_and_under_C2_the_replay_reaches_the_bound(OpfObjective objective)
    {
        int beyondC1 = 0, withSlack = 0;
        Seeds.ForEach(300, seed =>
        {
            BalancedFeeder feeder = WithZeros(seed);
            double growth = Math.Min(0.999 * ExactnessCheck.Run(feeder).WeakC1Margin, 10);
            var scales = new Scales { Pv = growth, Capacitor = growth };
            ExactnessReport report = ExactnessCheck.Run(feeder, scales: scales);
            OpfCertificate certificate =
                OptimalPowerFlow.Solve(feeder, PlainSocp with { Objective = objective, Scales = scales }).Certificate;
            if (!report.WeakC1Holds || certificate.C2Holds != true)
                return;

            double bound = certificate.Bound!.Value;
            Assert.True(certificate.Replay!.MeetsLimits);
            Assert.Equal(bound, certificate.Replay.Objective!.Value, 1e-3 + 1e-6 * Math.Abs(bound));
            beyondC1 += report.C1Holds ? 0 : 1;
            withSlack += certificate.ConeGapPu > 0.01 ? 1 : 0;
        });

        // A slack cone at an optimum is what weak C1 allows and C1 does not.
        Assert.True(beyondC1 > 100 && withSlack > 10, $"The test saw only {beyondC1} feeders, {withSlack} with a slack cone.");
    }

    private static BalancedFeeder TwoLines(double loadKvar, double secondXOhm = 1) => new(new FeederDescription
    {
        BaseKv = 12,
        Source = new Source { Bus = "0" },
        Lines =
        [
            new Line { From = "0", To = "a", ROhm = 1, XOhm = 1 },
            new Line { From = "a", To = "b", ROhm = 0, XOhm = secondXOhm },
        ],
        Loads = [new Load { Bus = "b", Kw = 500, Kvar = loadKvar }],
    });

    /// <summary>A random feeder on which some lines have no resistance or no reactance, and a few loads give kvar.</summary>
    private static BalancedFeeder WithZeros(int seed)
    {
        FeederDescription feeder = RandomFeeders.Paper(seed, maxBuses: 20);
        var random = new Random(~seed);
        double share = random.Between(0.1, 0.6);
        Line Zeroed(Line line) => random.NextDouble() > share ? line
            : random.Next(2) == 0 ? line with { ROhm = 0 }
            : line with { XOhm = 0 };
        return new BalancedFeeder(feeder with
        {
            Lines = [.. feeder.Lines.Select(Zeroed)],
            Loads = [.. feeder.Loads.Select(load => random.Next(20) == 0 ? load with { Kvar = -load.Kvar } : load)],
        });
    }
}
