using RadialOpf.Core.Connections;
using RadialOpf.Core.Hosting;
using RadialOpf.Core.Network;
using RadialOpf.Core.Opf.Envelope;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.Profiles;
using RadialOpf.Core.Synthetic;

namespace RadialOpf.Core.Tests.Connections;

public class QueueTests
{
    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 6)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Each_verdict_and_size_is_that_of_plain_flows_with_the_earlier_projects_written_in(int seed)
    {
        Feeder feeder = WrittenIn.FeederOf(seed);
        Project[] projects = WrittenIn.Draw(feeder, 7, 2500, new Random(seed));

        IReadOnlyList<ProjectVerdict> verdicts = QueueReview.Judge(feeder, projects, WrittenIn.Options);

        Assert.Equal(2, verdicts.DistinctBy(verdict => verdict.Allowed).Count());
        foreach (var (place, (project, allowed, direction, room)) in verdicts.Index())
        {
            Project[] ahead = [.. verdicts.Take(place).Where(earlier => earlier.Allowed).Select(earlier => earlier.Project)];
            Assert.Equal(project.Kw <= room.Kw, allowed);
            Assert.All(project.Directions.SelectMany(_ => WrittenIn.Hours, (way, hour) => (way, hour)), each =>
                Assert.True(
                    WrittenIn.Passes(feeder, ahead, project with { Kw = room.Kw }, each.way, each.hour), $"{project} {room}"));
            Assert.False(WrittenIn.Passes(feeder, ahead, project with { Kw = 1.001 * room.Kw + 1 }, direction, room.Hour!.Value));
        }
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Hosting_capacity_counts_the_queue_but_not_what_is_withdrawn(int seed)
    {
        Feeder feeder = WrittenIn.FeederOf(seed);
        var direction = (HostingDirection)(seed / 2 % 2);
        Project[] counted = WrittenIn.Draw(feeder, 5, 400, new Random(seed));
        Project gone = counted[0] with { Kw = 5000, Status = "Withdrawn by the customer", Bus = "no such bus" };

        HostingResult result = HostingCapacity.Solve(
            feeder, WrittenIn.Options
                with
            { Direction = direction, Queue = [gone, .. counted], Buses = [.. counted.Select(each => each.Bus)] });

        foreach (BusCapacity bus in result.Buses)
        {
            bool Passes(double kw) => WrittenIn.Passes(
                feeder, counted, new() { Name = "new", Bus = bus.Bus, Kw = kw, Kind = ProjectKind.Storage }, direction,
                bus.Minimum.Hour!.Value);
            Assert.Equal((true, false), (Passes(bus.Minimum.Kw), Passes(1.001 * bus.Minimum.Kw + 1)));
        }
    }

    [Fact]
    public void Queued_pv_follows_the_sun_where_loads_have_classes()
    {
        FeederDescription plain = SyntheticFeeder.Generate(40, 3).Description;
        plain = plain with { Loads = [.. plain.Loads.Select((load, place) => load with { Class = $"c{place % 2}" })] };
        Profile year = SyntheticProfile.Year with
        {
            Classes =
            new Dictionary<string, IReadOnlyList<double>> { ["c0"] = [.. SyntheticProfile.Year.Load.Reverse()] }
        };
        static IEnumerable<double> Kw(FeederDescription description, Profile profile, params Project[] queue)
        {
            var feeder = new BalancedFeeder(description);
            var own = FeederYear.Of(feeder, profile, HourChoice.Extremes);
            return HostingCapacity.Solve(feeder, new() { Year = own, Hours = own.Hours, Queue = queue })
                .Buses.Select(bus => bus.Minimum.Kw);
        }

        Assert.Equal(
            Kw(plain with { Pv = [.. plain.Pv, new() { Bus = "b39", Kva = 700 }] }, year),
            Kw(plain, year, new Project { Name = "a", Bus = "b39", Kw = 700 }));
    }

    [Fact]
    public void Joint_capacity_is_what_the_queue_leaves()
    {
        BalancedFeeder feeder = SyntheticFeeder.Generate(30, 2);
        var options = new EnvelopeOptions
        {
            Sites = [new("b20", null, 1), new("b29", null, 2)],
            Scales = new() { Load = 0.3 },
            Samples = 16,
            VMaxPu = 1.08
        };
        var written = new BalancedFeeder(feeder.Description with { Generators = [new() { Bus = "b25", Kw = 900 }] });

        EnvelopeResult queued = JointCapacity.Find(
            feeder, options with { Queue = [new() { Name = "a", Bus = "b25", Kw = 900, Kind = ProjectKind.Storage }] });

        Assert.Equal(JointCapacity.Find(written, options).TotalKw!.Value, queued.TotalKw!.Value, 0.1);
        Assert.True(queued.TotalKw < JointCapacity.Find(feeder, options).TotalKw - 100);
    }

    [Fact]
    public void A_bus_that_was_saved_as_a_number_is_found()
    {
        Feeder feeder = Formats.FeederFile.Read("builtin:sce56");
        ProjectVerdict Judge(string bus) => QueueReview.Judge(feeder, [new() { Name = "A", Bus = bus, Kw = 10 }])[0];

        Assert.Equal("12", Judge("12.0").Bus);
        Assert.Throws<InputException>(() => Judge("12.5"));
    }

    [Fact]
    public void Queued_generation_takes_its_share_of_a_relays_reach()
    {
        var feeder = new BalancedFeeder(new()
        {
            BaseKv = 12.47,
            Source = new() { Bus = "s" },
            Lines = [new() { From = "s", To = "a", ROhm = 1, XOhm = 2 }, new() { From = "a", To = "b", ROhm = 2, XOhm = 2 }],
        });
        var options =
            new HostingOptions { Criteria = [Limit.Protection], Relays = [new("s-a", 450)], SourceFaultMva = 100, Buses = ["a"] };
        double Kw(params Project[] queue) => HostingCapacity.Solve(feeder, options with { Queue = queue }).Buses[0].Minimum.Kw;

        Assert.Equal(Kw() - 200, Kw(new Project { Name = "a", Bus = "a", Kw = 200 }), 0.11);
    }

    [Theory]
    [InlineData("p9999", null, "Queue row 7, project 'A': feeder", "The nearest names are '")]
    [InlineData(null, "1", "it has 1 phase(s)", "Give its phases as letters")]
    [InlineData(null, "D", "phases is 'D'", "such as B")]
    public void A_project_without_a_place_is_refused_with_its_row(string? bus, string? phases, string cause, string remedy)
    {
        Feeder feeder = WrittenIn.FeederOf(1);
        var project = new Project { Name = "A", Bus = bus ?? feeder.Layout.Buses[2].Name, Kw = 1, Phases = phases, Row = 7 };

        string message = Assert.Throws<InputException>(() => QueueReview.Judge(feeder, [project])).Message;

        Assert.Contains(cause, message, StringComparison.Ordinal);
        Assert.Contains(remedy, message, StringComparison.Ordinal);
    }
}
