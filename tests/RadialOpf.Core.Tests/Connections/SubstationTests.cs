using System.Numerics;
using RadialOpf.Core.Connections;
using RadialOpf.Core.Hosting;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.Profiles;
using RadialOpf.Core.Synthetic;

namespace RadialOpf.Core.Tests.Connections;

public class SubstationTests
{
    [Theory]
    [InlineData(HostingDirection.Generation, 1)]
    [InlineData(HostingDirection.Generation, 2)]
    [InlineData(HostingDirection.Load, 3)]
    public void Two_feeders_agree_with_one_model_of_both(HostingDirection direction, int seed)
    {
        static FeederDescription Own(int seed, string prefix)
        {
            FeederDescription plain = SyntheticFeeder.Generate(40, seed).Description;
            string Name(string bus) => bus == plain.Source!.Bus ? "bar" : prefix + bus;
            return new()
            {
                BaseKv = plain.BaseKv,
                Source = new() { Bus = "bar" },
                Lines = [.. plain.Lines.Select(
                    line => line with { Name = null, From = Name(line.From), To = Name(line.To), RatingA = null })],
                Loads = [.. plain.Loads.Select(load => load with { Name = null, Bus = Name(load.Bus) })],
                Pv = [.. plain.Pv.Select(pv => pv with { Name = null, Bus = Name(pv.Bus) })],
            };
        }
        var (north, south) = (Own(seed, "n"), Own(seed + 10, "s"));
        var options = new HostingOptions { Direction = direction, VMinPu = 0.5, VMaxPu = 1.5, MaxVoltageChangePu = 0.2 };
        HeadFlows Flows(FeederDescription feeder) =>
            HeadFlows.Of(new BalancedFeeder(feeder), InYear(options, new BalancedFeeder(feeder)), false, default);
        HeadFlows both = HeadFlows.Sum(Flows(north).Hours, [Flows(north), Flows(south)]);
        double ratingKva = 1.1 * both.Kw.Zip(both.Kvar, double.Hypot).Max();
        var joined = new BalancedFeeder(north with
        {
            Source = new() { Bus = "grid" },
            Switches = [new() { From = "grid", To = "bar", RatingA = ratingKva / Math.Sqrt(3) / north.BaseKv }],
            Lines = [.. north.Lines, .. south.Lines],
            Loads = [.. north.Loads, .. south.Loads],
            Pv = [.. north.Pv, .. south.Pv],
        });
        var alone = new BalancedFeeder(north);

        IReadOnlyList<BusCapacity> capped = HostingCapacity.Solve(
            alone, InYear(options, alone)
                with
            { Substation = new() { Name = "North", RatingKva = ratingKva, Others = Flows(south) } }).Buses;

        Assert.Contains(capped,
            bus => bus.Minimum is { Limit: Limit.Substation, At: "North" } && bus.WithoutSubstation!.Value.Kw > bus.Minimum.Kw);
        foreach (var (own, whole) in capped.Zip(
            HostingCapacity.Solve(joined, InYear(options, joined) with { Buses = [.. capped.Select(bus => bus.Bus)] }).Buses))
        {
            Assert.Equal(whole.Minimum.Kw, own.Minimum.Kw, Math.Max(1, 0.001 * whole.Minimum.Kw));
            Assert.Equal(whole.PvShaped?.Kw ?? 0, own.PvShaped?.Kw ?? 0, Math.Max(1, 0.001 * whole.PvShaped?.Kw ?? 0));
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void At_its_capacity_a_bus_sends_back_just_the_limit_by_plain_flows_of_both_feeders(int seed)
    {
        var (own, other) = (WrittenIn.FeederOf(seed), WrittenIn.FeederOf(seed + 4));
        Project[] queue = WrittenIn.Draw(other, 3, 500, new Random(seed));
        double[] othersKw =
            [.. WrittenIn.Hours.Select(hour => WrittenIn.Solve(other, queue, HostingDirection.Generation, hour).SourceKw - 3000)];
        double limitKw =
            150 - WrittenIn.Hours.Select((hour, place) => othersKw[place] + WrittenIn.Solve(own, [], 0, hour).SourceKw).Min();
        FeederYear year = FeederYear.Of(own, SyntheticProfile.Year, HourChoice.Extremes) with { Hours = WrittenIn.Hours };
        HostingOptions options = WrittenIn.Options with
        {
            Year = year,
            Buses = [.. WrittenIn.Draw(own, 4, 1, new Random(seed)).Select(project => project.Bus)],
            Hourly = true,
            Substation = new()
            {
                MaxReverseKw = limitKw,
                Others = new() { Hours = [.. WrittenIn.Hours.Select(hour => hour.Label)], Kw = othersKw }
            },
        };

        BusCapacity[] buses = [.. HostingCapacity.Solve(own, options).Buses.Where(bus => bus.Minimum.Limit == Limit.Substation)];

        Assert.NotEmpty(buses);
        foreach (BusCapacity bus in buses)
        {
            double ReverseKw(double kw, ProfileHour hour) => -othersKw[Array.IndexOf(WrittenIn.Hours, hour)]
                - WrittenIn.Solve(own, [new() { Name = "new", Bus = bus.Bus, Kw = kw, Kind = ProjectKind.Generation }], 0, hour)
                    .SourceKw;
            Assert.InRange(WrittenIn.Hours.Max(hour => ReverseKw(bus.Minimum.Kw, hour)), limitKw - 0.2, limitKw + 1e-3);
            Assert.All(bus.Hourly, hour => Assert.InRange(
                ReverseKw(hour.Kw, hour.Hour!.Value), hour.Limit == Limit.Substation ? limitKw - 0.4 : double.MinValue,
                limitKw + 1e-3));
        }
    }

    [Theory]
    [InlineData(600, 0, 1, 1600)]
    [InlineData(600, 800, 1, 1200)]
    [InlineData(600, 600, -1, 200)]
    [InlineData(1200, 0, -1, 0)]
    [InlineData(1200, 0, 1, 2200)]
    public void The_room_ends_on_the_circle_of_the_rating(double kw, double kvar, double injection, double expectedKw) =>
        Assert.Equal(expectedKw, new SubstationLoad { RatingKva = 1000 }.RoomKw(new Complex(kw, kvar), injection), 1e-9);

    [Fact]
    public void A_leap_day_takes_the_day_before_from_a_common_year()
    {
        IReadOnlyList<ProfileHour> year = SyntheticProfile.Year.AllHours();
        var flows =
            new HeadFlows { Hours = [.. year.Select(hour => hour.Label)], Kw = [.. year.Select(hour => (double)hour.Index)] };

        Assert.Equal(flows.At("02-28 13:00"), flows.At("02-29 13:00"));
    }

    private static HostingOptions InYear(HostingOptions options, Feeder feeder)
    {
        var year = FeederYear.Of(feeder, SyntheticProfile.Year, HourChoice.Extremes);
        return options with { Year = year, Hours = year.Hours };
    }
}
