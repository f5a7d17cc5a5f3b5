using RadialOpf.Core.Connections;
using RadialOpf.Core.Hosting;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.Profiles;
using RadialOpf.Core.Synthetic;

namespace RadialOpf.Core.Tests.Connections;

public class FlexibleTests
{
    [Theory]
    [InlineData(2, ProjectKind.Pv)]
    [InlineData(3, ProjectKind.Pv)]
    [InlineData(4, ProjectKind.Load)]
    [InlineData(5, ProjectKind.Generation)]
    public void The_curtailed_energy_is_that_of_bisection_with_plain_flows(int seed, ProjectKind kind)
    {
        // A year of few different hours, so that the bisection is quick.
        Feeder feeder = WrittenIn.FeederOf(seed);
        ProfileHour[] kinds = WrittenIn.Hours[5..12];
        ProfileHour[] year = [.. SyntheticProfile.Year.AllHours().Select(hour =>
            hour with { Load = kinds[hour.Index % 7].Load, Pv = kinds[hour.Index % 7].Pv })];
        Project[] drawn = WrittenIn.Draw(feeder, 3, 200, new Random(seed)), ahead = drawn[1..];
        Project project = drawn[0] with { Kind = kind };
        HostingDirection direction = project.Directions[0];
        var question = SiteQuestion.Of(feeder, WrittenIn.Options with { Hours = year, Queue = ahead }, project, direction);
        question = question with { Kw = 1.3 * question.Room(default).Kw + 20 };
        double LostKw(ProfileHour hour)
        {
            bool Passes(double kw) => WrittenIn.Passes(feeder, ahead, project with { Kw = kw }, direction, hour);
            var (low, high) = (Passes(question.Kw) ? question.Kw : 0, question.Kw);
            while (high - low > 0.02)
                (low, high) = Passes((low + high) / 2) ? ((low + high) / 2, high) : (low, (low + high) / 2);
            return Math.Abs(WrittenIn.OutputKw(project with { Kw = question.Kw - low }, direction, hour));
        }
        double[] lostKw = Array.ConvertAll(kinds, LostKw);

        var flexible = FlexibleConnection.Of(question, threads: 2, default);

        Assert.Equal(year.Count(hour => lostKw[hour.Index % 7] > 0), flexible.CurtailedHours);
        Assert.InRange(flexible.CurtailedHours, 1, year.Length);
        Assert.Equal(year.Sum(hour => lostKw[hour.Index % 7]), flexible.CurtailedKwh, 0.25 * flexible.CurtailedHours);
        Assert.True(flexible.ScheduledKwh >= flexible.CurtailedKwh);
        Project scheduled = project with { Kw = flexible.Schedule[5].LimitKw[12], Kind = ProjectKind.Storage };
        Assert.All(kinds, hour => Assert.True(WrittenIn.Passes(feeder, ahead, scheduled, direction, hour)));
    }

    [Fact]
    public void The_size_at_a_share_loses_that_share()
    {
        var random = new Random(1);
        var loss = new Curtailment([.. Enumerable.Range(0, 500).Select(hour =>
            (hour % 50 == 0 ? double.PositiveInfinity : 500 + 2000 * random.NextDouble(),
                Math.Max(0, random.NextDouble() - 0.3)))]);

        foreach (double share in new[] { 0, 0.01, 0.05, 0.5 })
        {
            double kw = loss.SizeKw(share);
            Assert.InRange(share, loss.CurtailedKwh(kw) / (kw * loss.KwhPerKw),
                loss.CurtailedKwh(kw + 0.11) / ((kw + 0.11) * loss.KwhPerKw) - 1e-12);
        }
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    public void Every_bus_gets_the_sizes_that_a_what_if_gives(int seed)
    {
        Feeder feeder = seed == 2 ? SyntheticFeeder.Generate(20, seed) : SyntheticThreePhaseFeeder.Generate(60, seed);
        Project project =
            WrittenIn.Draw(feeder, 1, 100, new Random(seed))[0] with { Kind = ProjectKind.Pv, Phases = null, Pf = null };
        var options = new HostingOptions { Hours = SyntheticProfile.Year.AllHours(), Judge = JudgedPart.Primary, VMaxPu = 1.06 };

        FlexibleSizes sizes = HostingCapacity.Solve(
            feeder, options with { Hourly = true, Flexible = true, Buses = [project.Bus] }).Buses[0].Flexible!;

        var exact = FlexibleConnection.Of(SiteQuestion.Of(feeder, options, project, HostingDirection.Generation), 2, default);
        Assert.Equal(exact.OnePctKw, sizes.PvOnePctKw!.Value, 0.001 * exact.OnePctKw);
        Assert.Equal(exact.FivePctKw, sizes.PvFivePctKw!.Value, 0.001 * exact.FivePctKw);
    }
}
