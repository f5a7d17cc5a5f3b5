using RadialOpf.Core.Hosting;
using RadialOpf.Core.Network;
using RadialOpf.Core.Opf.Envelope;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.Tests.PowerFlow;

namespace RadialOpf.Core.Tests.Hosting;

public sealed class LoopedHostingTests
{
    private static readonly FeederDescription Doubled = new()
    {
        BaseKv = 10,
        Source = new Source { Bus = "s" },
        Lines =
        [
            new Line { From = "s", To = "a", ROhm = 1.2, XOhm = 1.6 },
            new Line { Name = "one", From = "a", To = "b", ROhm = 1.8, XOhm = 2.4, RatingA = 200 },
            new Line { Name = "two", From = "a", To = "b", ROhm = 3.6, XOhm = 4.8, RatingA = 20 },
        ],
    };

    private static readonly FeederDescription Merged = Doubled with
    {
        Lines = [Doubled.Lines[0], new Line { Name = "two", From = "a", To = "b", ROhm = 1.2, XOhm = 1.6, RatingA = 60 }],
    };

    [Fact]
    public void A_plain_flow_passes_up_to_each_capacity_and_fails_just_above() => Seeds.ForEach(24, seed =>
    {
        var (tree, options) = RandomQuestions.Of(seed, hours: seed % 3 == 0 ? 20 : 0, maxBuses: 8);
        FeederDescription feeder = tree.WithLoops(seed);
        HostingResult result = HostingCapacity.Solve(new BalancedFeeder(feeder), options);
        Assert.True(result.Converged);

        // Where only collapse limits a unit, the size at which the iterations give out depends on how the unit is written down.
        foreach (BusCapacity bus in result.Buses.Where(bus => bus.Minimum.Limit != Limit.Collapse))
            new PlainCheck(feeder, options).AssertIsFirstViolation(bus.Bus, bus.Minimum);
    });

    [Theory]
    [InlineData(Limit.Thermal)]
    [InlineData(Limit.Overvoltage)]
    [InlineData(Limit.VoltageChange)]
    [InlineData(Limit.Protection)]
    public void Parallel_lines_take_what_their_merged_equivalent_takes(Limit criterion)
    {
        var options = new HostingOptions
        {
            Criteria = [criterion],
            Relays = criterion == Limit.Protection ? [new("s-a", 450)] : [],
            SourceFaultMva = 100,
            Buses = criterion == Limit.Thermal ? ["b"] : ["a", "b"],
        };

        var expected = HostingCapacity.Solve(new BalancedFeeder(Merged), options).Buses;
        var found = HostingCapacity.Solve(new BalancedFeeder(Doubled), options).Buses;

        foreach (var (a, b) in expected.Zip(found, (a, b) => (a.Minimum, b.Minimum)))
        {
            Assert.Equal((a.Limit, a.At), (b.Limit, b.At));
            Assert.True(a.Kw == b.Kw || Math.Abs(b.Kw / a.Kw - 1) < 0.01, $"{a} and {b}");
        }
        Assert.Equal(expected.Select(bus => (bus.Bus, bus.Phases)), found.Select(bus => (bus.Bus, bus.Phases)));
    }

    [Fact]
    public void Joint_capacity_is_checked_and_not_called_proven()
    {
        var options = new EnvelopeOptions { Sites = [new("a", null, 1), new("b", null, 2)], Sharing = Sharing.Equal };

        EnvelopeResult tree = JointCapacity.Find(new BalancedFeeder(Merged), options);
        EnvelopeResult looped = JointCapacity.Find(new BalancedFeeder(Doubled), options);

        Assert.Equal(1, looped.TotalKw!.Value / tree.TotalKw!.Value, 0.03);
        Assert.Empty(looped.Certificate!.Proven);
        Assert.Contains("checked, not proven", looped.Summary);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void An_internal_bus_has_no_capacity_and_limits_none(bool alwaysNodal)
    {
        var arm = new Transformer { From = "s", To = "star", Kva = 5000, RPct = 0.5, XPct = 6, Tap = 0.9 };
        var feeder = new BalancedFeeder(
            new()
            {
                BaseKv = 10,
                Source = new Source { Bus = "s" },
                Buses = [new Bus { Name = "star", Internal = true }],
                Transformers = [arm, arm with { From = "star", To = "a", XPct = 1, Tap = 1 / 0.9 }],
            },
            alwaysNodal);

        HostingResult result = HostingCapacity.Solve(feeder, new());

        Assert.Equal(["s", "a"], result.Buses.Select(bus => bus.Bus));
        Assert.Empty(result.ExistingViolations);
        Assert.Equal(Limit.Thermal, result.Buses[1].Minimum.Limit);
        Assert.Throws<InputException>(() => HostingCapacity.Solve(feeder, new() { Buses = ["star"] }));
        Assert.Equal(1, FlowSolver.Solve(feeder).VMaxPu, 1e-7);
    }
}
