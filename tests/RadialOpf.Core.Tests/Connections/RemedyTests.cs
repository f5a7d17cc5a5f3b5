using RadialOpf.Core.Connections;
using RadialOpf.Core.Hosting;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Tests.Connections;

public class RemedyTests
{
    private static readonly FeederDescription Chain = new()
    {
        BaseKv = 12.47,
        Source = new() { Bus = "0" },
        Lines = [.. Enumerable.Range(1, 9).Select(bus => new Line
        {
            From = $"{bus - 1}", To = $"{bus}", ROhm = 0.5, XOhm = 0.6, LengthKm = 1, RatingA = bus == 9 ? 30 : 400,
        })],
    };

    [Fact]
    public void Each_remedy_gives_the_capacity_of_the_changed_case_and_names_the_next_limit()
    {
        static Headroom Room(FeederDescription feeder, string bus, HostingOptions options) =>
            HostingCapacity.Solve(new BalancedFeeder(feeder), options with { Buses = [bus] }).Buses[0].Minimum;
        var question = SiteQuestion.Of(
            new BalancedFeeder(Chain), new(), new() { Name = "a", Bus = "9", Kw = 1500 }, HostingDirection.Generation);
        Headroom room = question.Room(default);

        var remedies = SiteRemedies.Try(question, room, default).ToDictionary(remedy => remedy.Remedy);

        Assert.Equal((Limit.Thermal, "8-9"), (room.Limit, room.At));
        Assert.Equal(Room(Chain, "9", new() { PowerFactor = 0.95 }).Kw, remedies[RemedyKind.PowerFactor].MaxKw);
        Assert.Equal(Room(Chain, "9", new() { Inverter = InverterMode.VoltVar }).Kw, remedies[RemedyKind.VoltVar].MaxKw);
        Headroom uprated = Room(Chain with { Lines = [.. Chain.Lines.Select(line => line with { RatingA = 400 })] }, "9", new());
        Assert.Equal((uprated.Kw, Limit.VoltageChange),
            (remedies[RemedyKind.HigherRating].MaxKw, remedies[RemedyKind.HigherRating].Limit));
        int nearest = Enumerable.Range(1, 8).Last(bus => Room(Chain, $"{bus}", new()).Kw >= 1500);
        Assert.Equal(
            $"connecting at bus {nearest}, {9 - nearest} km ({(9 - nearest) * 0.621371:0.#} mi) nearer the source",
            remedies[RemedyKind.StrongerBus].Change);
        Assert.True(remedies[RemedyKind.StrongerBus].Allowed);
    }

    [Fact]
    public void A_project_on_one_phase_is_tried_on_three()
    {
        Feeder feeder = WrittenIn.FeederOf(1);
        var project = new Project
        {
            Name = "a",
            Bus = feeder.Layout.Buses.Last(bus => bus is { Phases: Phases.All, IsPrimary: true }).Name,
            Kw = 9000,
            Phases = "B",
        };
        var question = SiteQuestion.Of(feeder, WrittenIn.Options, project, HostingDirection.Generation);

        SiteRemedy three =
            SiteRemedies.Try(question, question.Room(default), default).Single(each => each.Remedy == RemedyKind.ThreePhases);

        Assert.Equal(QueueReview.Judge(feeder, [project with { Phases = null }], WrittenIn.Options)[0].Room.Kw, three.MaxKw);
        Assert.True(three.MaxKw > 2 * question.Room(default).Kw);
    }

    [Fact]
    public void A_margin_is_sought_as_far_as_the_projects_size()
    {
        FeederDescription strong = Chain with { Lines = [.. Chain.Lines.Select(line => line with { RatingA = 200 })] };
        var question = SiteQuestion.Of(
            new BalancedFeeder(strong), new(), new() { Name = "a", Bus = "9", Kw = 6000 }, HostingDirection.Generation);

        CriterionLimit thermal = question.Margins(default).Single(margin => margin.Criterion == Limit.Thermal);

        Assert.True(thermal.Reached);
        Assert.Equal(HostingCapacity.Solve(new BalancedFeeder(strong), new() { Criteria = [Limit.Thermal] }).Buses[^1].Minimum.Kw,
            thermal.Kw, 0.5);
    }
}
