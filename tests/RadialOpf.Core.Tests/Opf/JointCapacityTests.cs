using RadialOpf.Core.Network;
using RadialOpf.Core.Opf.Envelope;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Testing;

namespace RadialOpf.Core.Tests.Opf;

public class JointCapacityTests
{
    // A trunk of 0.02 + j0.03 pu, and two spurs of 0.01 + j0.01 and 0.03 + j0.01 pu.
    private static readonly FeederDescription Fork = TwoBus.Feeder with
    {
        Limits = new VoltageLimits(),
        Lines = [.. TwoBus.Feeder.Lines, new Line { From = "a", To = "b", ROhm = 1, XOhm = 1 },
            new Line { From = "a", To = "c", ROhm = 3, XOhm = 1 }],
    };

    // The rise in squared voltage up to 1.05 pu, halved and in kW times per-unit resistance.
    private const double Room = 0.1025 / 2 * 1000;

    [Fact]
    public void On_a_fork_the_allocations_are_those_worked_out_by_hand()
    {
        double absorbed = Math.Sqrt(1 - 0.9 * 0.9) / 0.9;

        // Both spurs' ends reach the ceiling: 0.03 b + 0.02 c = 0.02 b + 0.05 c = Room.
        AssertKw([3 * Room / 0.11, Room / 0.11], Find(Fork, Options("b", "c")));
        AssertKw([Room / 0.07, Room / 0.07], Find(Fork, Options("b", "c") with { Sharing = Sharing.Equal }));
        AssertKw([Room / (0.05 - 0.04 * absorbed)], Find(Fork, Options("c") with { MinPf = 0.9 }));
        AssertKw([400, (Room - 0.02 * 400) / 0.05], Find(Fork, new() { Sites = [new("b", 400, 1), new("c", null, 2)] }));
    }

    [Fact]
    public void A_rating_or_a_sites_own_size_is_named_when_it_is_the_limit()
    {
        FeederDescription rated = Fork with { Lines = [Fork.Lines[0] with { RatingA = 40 }, .. Fork.Lines.Skip(1)] };

        EnvelopeResult thermal = Find(rated, Options("b", "c")), small = Find(Fork, new() { Sites = [new("b", 10, 1)] });

        Assert.Equal((EnvelopeStatus.Optimal, "thermal", "s-a"), (thermal.Status, thermal.Limit, thermal.At));
        Assert.InRange(thermal.Certificate!.Replay.MaxLoadingPct!.Value, 99, 100);
        Assert.InRange(thermal.UpperBoundKw!.Value, thermal.TotalKw!.Value, 10 * thermal.TotalKw.Value);
        Assert.Equal(("max-kw", "b"), (small.Limit, small.At));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(0.85)]
    public void Every_corner_of_an_allocation_meets_every_limit_in_a_plain_power_flow(double minPf)
    {
        int allocated = 0;
        Seeds.ForEach(30, seed =>
        {
            FeederDescription feeder = seed % 2 == 0 ? RandomFeeders.Equipped(seed) : RandomFeeders.Paper(seed);
            string[] buses = [.. new BalancedFeeder(feeder).Network.BusNames.Skip(1).Where((_, i) => i % 3 == 0).TakeLast(4)];
            var options =
                new EnvelopeOptions { Sites = [.. buses.Select(bus => new Site(bus, 20_000, 1))], MinPf = minPf, Samples = 256 };
            EnvelopeResult total = Find(feeder, options), equal = Find(feeder, options with { Sharing = Sharing.Equal });
            if (total.Status == EnvelopeStatus.Infeasible)
                return;

            allocated++;
            Assert.InRange(total.Certificate!.BoundKw!.Value, equal.TotalKw!.Value - 0.01, total.UpperBoundKw!.Value + 0.01);
            Assert.Single(equal.Sites.DistinctBy(site => site.Kw));
            foreach (var (result, on) in new[] { total, equal }.SelectMany(
                _ => Enumerable.Range(0, 1 << buses.Length), (result, on) => (result, on)))
            {
                IEnumerable<Load> units = result.Sites.Where((_, i) => (on >> i & 1) != 0)
                    .Select(site => new Load { Bus = site.Bus, Kw = -site.Kw, Kvar = -site.Kvar });
                FlowResult flow = FlowSolver.Solve(new BalancedFeeder(feeder with { Loads = [.. feeder.Loads, .. units] }));
                Assert.True(HardOpfCases.MeetsLimits(feeder, new(), flow, tolerance: 1e-6), $"Corner {on}.");
                Assert.All(result.Sites, site => Assert.InRange(site.Pf, minPf - 1e-9, 1));
            }
        });
        Assert.InRange(allocated, 20, 30);
    }

    [Fact]
    public void An_allocation_that_fails_a_sample_is_reduced_until_it_passes()
    {
        // Bus a hangs on a reactance, so absorption there drags its voltage down. Only the site at b makes up for that.
        FeederDescription feeder = Fork with
        {
            Lines = [Fork.Lines[0] with { ROhm = 1, XOhm = 8 }, Fork.Lines[1] with { ROhm = 0.5, XOhm = 0.01 },
                Fork.Lines[2] with { ROhm = 9, XOhm = 9 }],
        };

        EnvelopeResult result = Find(feeder, Options("b", "c") with { MinPf = 0.8, VMinPu = 0.99, Sharing = Sharing.Equal });

        Assert.Equal((EnvelopeStatus.Reduced, "undervoltage"), (result.Status, result.Limit));
        Assert.Equal(result.Certificate!.SafeShare * result.Certificate.BoundKw!.Value, result.TotalKw!.Value, 0.1);
        Load alone = new() { Bus = "c", Kw = -result.Sites[1].Kw, Kvar = -result.Sites[1].Kvar };
        Assert.InRange(FlowSolver.Solve(new BalancedFeeder(feeder with { Loads = [alone] })).VMinPu, 0.99 - 1e-6, 0.9902);
    }

    [Fact]
    public void A_feeder_that_already_misses_a_limit_or_sets_none_gets_no_allocation()
    {
        EnvelopeResult low = Find(Fork with { Loads = [new Load { Bus = "c", Kw = 1500 }] }, Options("b"));
        EnvelopeResult free = Find(Fork with { Switches = [new Switch { From = "s", To = "busbar" }] }, Options("busbar"));

        Assert.Equal((EnvelopeStatus.Infeasible, "undervoltage", "c", null), (low.Status, low.Limit, low.At, low.TotalKw));
        Assert.Equal(EnvelopeStatus.Unbounded, free.Status);
    }

    [Theory]
    [InlineData("x", "row 2: The feeder has no supplied bus 'x'")]
    [InlineData("s", "row 2: Bus 's' is a source")]
    [InlineData("b", "row 2: bus 'b' is already in row 1")]
    public void A_bad_site_is_refused_with_its_row(string bus, string message) =>
        Assert.Contains(
            message, Assert.Throws<InputException>(() => Find(Fork, Options("b", bus))).Message, StringComparison.Ordinal);

    private static EnvelopeOptions Options(params string[] buses) =>
        new() { Sites = [.. buses.Select((bus, i) => new Site(bus, null, i + 1))] };

    private static EnvelopeResult Find(FeederDescription feeder, EnvelopeOptions options) =>
        JointCapacity.Find(new BalancedFeeder(feeder), options);

    private static void AssertKw(double[] expected, EnvelopeResult result)
    {
        Assert.True(result.Exact, result.Summary);
        Assert.Equal(expected, result.Sites.Select(site => site.Kw), (a, b) => Math.Abs(a - b) < 0.01);
    }
}
