using RadialOpf.Core.Hosting;
using RadialOpf.Core.Hosting.Paths;
using RadialOpf.Core.Linear;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.Profiles;
using RadialOpf.Core.Synthetic;
using RadialOpf.Simd;
using RadialOpf.Testing;

namespace RadialOpf.Core.Tests.Hosting;

public sealed class HostingPropertyTests
{
    private static readonly int Rounds =
        int.TryParse(Environment.GetEnvironmentVariable("RADIALOPF_FUZZ"), out int factor) ? factor : 1;

    [Fact]
    public void A_plain_flow_passes_up_to_each_capacity_and_fails_just_above() => Seeds.ForEach(120 * Rounds, seed =>
    {
        var (feeder, options) = RandomQuestions.Of(seed, maxBuses: 12);
        HostingResult result = HostingCapacity.Solve(new BalancedFeeder(feeder), options);
        foreach (BusCapacity bus in result.Buses.Where(_ => result.Converged))
            new PlainCheck(feeder, options).AssertIsFirstViolation(bus.Bus, bus.Minimum);
    });

    [Fact]
    public void The_path_solver_agrees_with_the_search_by_full_flows() => Seeds.ForEach(100 * Rounds, seed =>
    {
        var (feeder, options) = RandomQuestions.Of(seed, hours: 19);
        feeder = seed % 4 == 3 ? WithSecondSource(feeder) : feeder;
        var problem = new HostingProblem(new BalancedFeeder(feeder), options with { Hourly = true });
        foreach (var (fast, plain) in Scan(problem).Zip(Scan(problem, usePaths: false)))
        {
            foreach (var (a, b) in fast.Hourly!.Zip(plain.Hourly!))
                Assert.True(a == b || Math.Abs(a.Kw - b.Kw) <= 0.21 + 3e-4 * b.Kw, $"seed {seed}, bus {fast.Bus}: {a} and {b}");
        }
    });

    [Fact]
    public void The_pruned_minimum_is_the_minimum_of_the_full_profile() => Seeds.ForEach(60 * Rounds, seed =>
    {
        var (feeder, options) = RandomQuestions.Of(seed, hours: seed % 20 == 0 ? 1100 : 100, maxBuses: seed % 20 == 0 ? 8 : 20);
        AssertPruningIsExact(new BalancedFeeder(seed % 4 == 3 ? WithSecondSource(feeder) : feeder), options);
    });

    [Theory]
    [InlineData(HostingDirection.Generation, 1)]
    [InlineData(HostingDirection.Generation, 0.95)]
    [InlineData(HostingDirection.Load, 0.95)]
    public void Pruning_is_exact_on_realistic_feeders_over_576_hours(HostingDirection direction, double powerFactor) =>
        Seeds.ForEach(4 * Rounds, seed => AssertPruningIsExact(
            SyntheticFeeder.Generate(120, seed),
            new HostingOptions
            {
                Direction = direction,
                PowerFactor = powerFactor,
                Hours = SyntheticProfile.Year.ExtremeDays(),
            }));

    // The minimum lies in the first batch so often that the test above could miss a screen that proves too much.
    [Fact]
    public void The_screen_never_proves_more_than_the_worst_hour_of_a_box_takes()
    {
        int tight = 0, asked = 0;
        Seeds.ForEach(150 * Rounds, seed =>
        {
            var (feeder, options) = RandomQuestions.Of(seed);
            var random = new Random(seed);
            double load = random.Between(0.3, 1), pv = random.Between(0, 1), width = seed % 3 * 0.03;
            ProfileHour[] corners =
                [.. Enumerable.Range(0, 9).Select(i => new ProfileHour(i, 1, 1, i, load + i / 3 * width, pv + i % 3 * width))];
            var problem = new HostingProblem(new BalancedFeeder(feeder), options with { Hours = corners, Hourly = true });
            PathKernels kernels = PathKernels.TryCreate(problem, problem.Feeder.ToBalanced())!;
            kernels.LoadBoxes([.. Enumerable.Repeat(HourBox.Around(problem, [0, 8]), Batch.Lanes)]);
            foreach (BusTally bus in Scan(problem).Where(bus => bus.Minimum.Capacity.Kw is > 0 and < 1e6))
            {
                double kw = bus.Minimum.Capacity.Kw, above = kw * 1.0003 + 0.2;
                uint unproven = kernels.Screen(
                    bus.Bus, [0.8 * kw, .. Enumerable.Range(0, Batch.Lanes - 1).Select(i => above * (1 + 0.05 * i * i))]);
                Assert.True(unproven >> 1 == 0x7FFF, $"seed {seed}, bus {bus.Bus}: {bus.Minimum}, {unproven:b}");
                (tight, asked) = (tight + (int)(~unproven & 1), asked + 1);
            }
        });
        Assert.InRange(tight, asked / 2, asked);
    }

    [Fact]
    public void Every_vector_width_gives_the_same_bits() => Seeds.ForEach(20, seed =>
    {
        var (feeder, options) = RandomQuestions.Of(seed, hours: 40);
        options = options with { Hourly = seed % 3 > 0 };
        BusTally[] At(VectorWidth width)
        {
            var problem = new HostingProblem(new BalancedFeeder(feeder), options);
            return Scan(new HostingProblem(problem.Feeder, options) { FlowOptions = problem.FlowOptions with { Width = width } });
        }

        BusTally[] widest = At(VectorWidth.Bits512);
        foreach (var (a, b) in widest.Zip(At(VectorWidth.Bits256)).Concat(widest.Zip(At(VectorWidth.Bits128))))
        {
            Assert.Equal((a.Minimum, a.PvShaped), (b.Minimum, b.PvShaped));
            Assert.Equal(a.Hourly, b.Hourly);
        }
    });

    [Fact]
    public void The_linear_bound_never_exceeds_the_overvoltage_capacity() => Seeds.ForEach(100, seed =>
    {
        var feeder = new BalancedFeeder(RandomFeeders.Paper(seed, maxBuses: 20));
        var options = new HostingOptions { Criteria = [Limit.Overvoltage], Scales = new Scales { Load = 0.4, Pv = 0.2 } };
        var model = new SubtreeModel(feeder.Network);
        foreach (var (bus, capacity) in HostingCapacity.Solve(feeder, options).Buses.Index().Where(
            bus => bus.Item.Minimum.Limit == Limit.Overvoltage))
        {
            var unit = new AddedProject(bus, capacity.Minimum.Kw * 1.0001 + 0.1, 0);
            Assert.False(
                model.Screen(new ScreenQuery { Scales = options.Scales, VMaxPu = options.VMaxPu, Project = unit }).BelowCeiling);
        }
    });

    private static FeederDescription WithSecondSource(FeederDescription feeder) => feeder with
    {
        Source = null,
        Sources = [feeder.Source!, new Source { Bus = "other", VPu = 1.02 }],
        Lines = [.. feeder.Lines, new Line { From = "other", To = "end", ROhm = 1, XOhm = 1, RatingA = 300 }],
        Loads = [.. feeder.Loads, new Load { Bus = "end", Kw = 900, Kvar = 300 }],
        Pv = [.. feeder.Pv, new PvInverter { Bus = "end", Kva = 2000 }],
    };

    private static BusTally[] Scan(HostingProblem problem, bool usePaths = true) =>
        BusSearch.Tally(
            usePaths ? problem : problem.With(problem.Options with { Search = SearchMethod.Full }), problem.FindBuses());

    private static void AssertPruningIsExact(Feeder feeder, HostingOptions options)
    {
        foreach (var (pruned, full) in HostingCapacity.Solve(feeder, options).Buses.Zip(
            HostingCapacity.Solve(feeder, options with { Hourly = true }).Buses))
        {
            Assert.Equal((full.Minimum, full.PvShaped), (pruned.Minimum, pruned.PvShaped));
            Assert.Equal(full.Hourly.Min(hour => hour.Kw), pruned.Minimum.Kw);
            if (pruned.PvShaped is { Kw: < 1e6 } pv)
            {
                Assert.InRange(
                    full.Hourly.Where(hour => hour.Hour!.Value.Pv > 0).Min(hour => hour.Kw / hour.Hour!.Value.Pv) - pv.Kw, -1e-6,
                    0.1001);
            }
        }
    }
}
