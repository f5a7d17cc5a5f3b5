using System.Numerics;
using RadialOpf.Core.Exactness;
using RadialOpf.Core.Linear;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Testing;

namespace RadialOpf.Core.Tests.Exactness;

public class C1Tests
{
    private static readonly Scales Nameplate = new();

    [Fact]
    public void Lemma_1_linear_flows_and_voltages_bound_the_real_ones() => Seeds.ForEach(200, seed =>
    {
        var feeder = new BalancedFeeder(RandomFeeders.Paper(seed));
        RadialNetwork network = feeder.Network;
        Complex[] flows = LinearDistFlow.Flows(network, new BusInjections(network).Operating(Nameplate));
        double[] linear = LinearDistFlow.SquaredVoltages(network, flows);
        var real = new BalancedBatchFlow(feeder, new BatchFlowOptions { TolerancePu = 1e-13 });
        real.Solve();
        double gap = 0;
        for (int bus = 0; bus < network.Count; bus++)
        {
            Assert.True(real.SquaredVoltages[bus * Batch.Lanes] <= linear[bus] + 1e-12);
            Assert.True(-real.ComputeFlows()[2 * bus * Batch.Lanes] <= flows[bus].Real + 1e-12);
            Assert.True(-real.ComputeFlows()[(2 * bus + 1) * Batch.Lanes] <= flows[bus].Imaginary + 1e-12);
            gap = Math.Max(gap, linear[bus] - real.SquaredVoltages[bus * Batch.Lanes]);
        }
        Assert.Equal(gap, real.ComputeLinearGaps()[0], 1e-12);
    });

    [Fact]
    public void The_fast_check_and_its_margin_equal_the_definition()
    {
        int finite = 0;
        Seeds.ForEach(300, seed =>
        {
            var condition = new C1Condition(new BalancedFeeder(RandomFeeders.Paper(seed)).Network);
            var (margin, limit) = condition.FindMargin(Nameplate);
            Assert.Empty(PathProducts.BreakingC1(condition.Network, Math.Min(margin, 1e9) * (1 - 1e-8)));
            if (limit is not { } breach)
                return;
            finite++;
            Assert.Contains(breach, PathProducts.BreakingC1(condition.Network, margin * (1 + 1e-8)));
        });
        Assert.InRange(finite, 150, 299);
    }

    [Fact]
    public void Proposition_1_smaller_injections_keep_C1() => Seeds.ForEach(200, seed =>
    {
        var random = new Random(seed);
        var condition = new C1Condition(new BalancedFeeder(RandomFeeders.Paper(seed)).Network);
        Complex[] atMargin = condition.Injections.UpperBounds(Nameplate, Math.Min(condition.FindMargin(Nameplate).Margin, 100));
        Complex[] smaller =
        [
            .. atMargin.Select(
                bound => bound - new Complex(random.Next(2) * random.NextDouble(), random.Next(2) * random.NextDouble())),
        ];
        Assert.Null(condition.FindBreach(smaller));
    });

    [Fact]
    public void Proposition_2_loads_alone_keep_C1_with_an_infinite_margin() => Seeds.ForEach(100, seed =>
    {
        ExactnessReport report = ExactnessCheck.Run(
            new BalancedFeeder(RandomFeeders.Paper(seed) with { Pv = [], Capacitors = [] }));
        Assert.True(report.C1Holds);
        Assert.Equal(double.PositiveInfinity, report.C1Margin);
        Assert.Contains("i", report.SufficientConditions);
    });

    [Theory]
    [InlineData("i", null, 1, 1)]
    [InlineData("ii", 1.0, 1, 1)]
    [InlineData("iii", 1.2, 0, 1)]
    [InlineData("iv", 0.8, 1, 0)]
    [InlineData("v", null, 1, 1)]
    public void Each_sufficient_condition_implies_C1(string name, double? ratioPerDepth, int withP, int withQ)
    {
        int held = 0, failed = 0;
        Seeds.ForEach(150, seed =>
        {
            var random = new Random(seed);
            RadialNetwork network = new BalancedFeeder(RandomFeeders.Paper(seed, maxBuses: 12)).Network;
            var ratio = new double[network.Count];
            for (int bus = 0; bus < network.Count && ratioPerDepth is { } factor; bus++)
            {
                ratio[bus] = bus == 0 ? 1 : ratio[network.Parent[bus]] * factor;
                network.R[bus] = network.X[bus] * ratio[bus];
            }
            var condition = new C1Condition(network);
            Complex[] shape = [.. ratio.Select(_ => new Complex(random.Between(-1, withP), random.Between(-1, withQ)))];
            for (double size = 0.1; size < 1e4; size *= 1.3)
            {
                Complex[] bounds = [.. shape.Select(bound => bound * size)];
                bool c1 = condition.FindBreach(bounds) is null,
                    sufficient = SufficientConditions.Holding(condition, bounds).Contains(name);
                Assert.True(c1 || !sufficient);
                held += sufficient ? 1 : 0;
                failed += c1 ? 0 : 1;
            }
        });
        Assert.True(held > 100 && failed > 100, $"The test needs both outcomes, but saw {held} and {failed}.");
    }

    [Fact]
    public void A_breach_names_its_line_and_path()
    {
        ExactnessReport report = ExactnessCheck.Run(new BalancedFeeder(new FeederDescription
        {
            BaseKv = 10,
            Source = new Source { Bus = "s" },
            Limits = new VoltageLimits { VMinPu = 0.9 },
            Lines =
                [new Line { From = "s", To = "a", ROhm = 1, XOhm = 10 }, new Line { From = "a", To = "b", ROhm = 10, XOhm = 1 }],
            Pv = [new PvInverter { Bus = "b", Kva = 1000 }],
        }));
        // The second row of A·u is 0.01 − 0.1·(2/0.81)·η·(0.1 + 0.01).
        Assert.Equal(0.01 * 0.81 / (0.2 * 0.11), report.C1Margin, 1e-9);
        Assert.False(report.C1Holds);
        Assert.Equal(("s-a", "a-b"), (report.C1Limit!.Line, report.C1Limit.FromLine));
        Assert.Equal(["b", "a", "s"], report.C1Limit.Path);
    }

    [Fact]
    public void Subtree_aggregates_equal_the_whole_feeder() => Seeds.ForEach(100, seed =>
    {
        var random = new Random(seed);
        FeederDescription description = seed % 2 == 0 ? RandomFeeders.Paper(seed, 200) : RandomFeeders.Equipped(seed, 200);
        RadialNetwork network = new BalancedFeeder(description).Network;
        var model = new SubtreeModel(network, partBuses: random.Next(2, 30));
        var unit = new AddedProject(random.Next(network.Count), 800, 100);
        var query = new ScreenQuery { Scales = new Scales { Pv = random.Between(0, 4) }, Project = unit };
        ScreenResult screen = model.Screen(query);

        var condition = new C1Condition(network);
        Complex[] injections = condition.Injections.Operating(query.Scales),
            bounds = condition.Injections.UpperBounds(query.Scales);
        injections[unit.Bus] += new Complex(0.8, 0.1);
        bounds[unit.Bus] += new Complex(0.8, 0.1);
        double[] linear = LinearDistFlow.SquaredVoltages(network, LinearDistFlow.Flows(network, injections));
        int tightest = Enumerable.Range(1, network.Count - 1).MaxBy(
            bus => linear[bus] - network.ToSquared(bus, network.VMaxPu[bus]));
        Assert.Equal(network.ToMagnitudePu(tightest, linear[tightest]), screen.LinearVPu, 1e-12);
        Assert.Equal(screen.LinearVPu <= 1.1, screen.BelowCeiling);
        Assert.Equal(1000 * injections.Sum(injection => injection.Real), screen.NetInjectionKw, 1e-8);
        Assert.Equal(
            condition.FindBreach(bounds) is { } breach ? condition.Describe(breach).Line : null, screen.C1Violation?.Line);
        Assert.Equal(Enumerable.Range(0, network.Count), model.Parts.SelectMany(part => part.Buses).Order());
        Assert.All(model.Parts, part => Assert.True(part.Buses.Length > 1));
    });
}
