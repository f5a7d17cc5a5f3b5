using System.Text.Json;
using RadialOpf.Core.Hosting;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.Profiles;
using RadialOpf.Core.Synthetic;
using RadialOpf.Core.ThreePhase;
using RadialOpf.Core.TimeSeries;
using RadialOpf.Formats;
using RadialOpf.Simd;
using RadialOpf.Testing;

namespace RadialOpf.Core.Tests.TimeSeries;

/// <summary>However a run is cut up, it is bit for bit the run that takes one flow at a time.</summary>
public sealed class PieceTests
{
    [Theory]
    [InlineData("cloud-delays", 5, 1500)]
    [InlineData("reverse", 2, 1500)]
    [InlineData("day-regulators", 3600, 700)]
    [InlineData("inverter-day", 900, 300)]
    [InlineData("two-shavers", 900, 800)]
    [InlineData("battery-volt-var", 3600, 300)]
    public void On_the_reference_scripts(string name, double stepSeconds, int steps) => AssertSame(
        FeederFile.Read(Repository.PathOf($"tests/RadialOpf.Cli.Tests/TimeSeries/Cases/{name}.dss")),
        new() { StepSeconds = stepSeconds, Steps = steps, VMaxPu = 1.025, VMinPu = 0.99, Points = steps / 3 });

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    public void On_random_feeders_with_a_proposed_project(int seed)
    {
        Feeder feeder = seed < 4 ? SyntheticThreePhaseFeeder.Generate(80, seed) : SyntheticFeeder.Generate(80, seed);
        string bus = feeder.Layout.Buses.Where(each => each.IsPrimary).MaxBy(each => each.DistanceOhm)!.Name;
        AssertSame(feeder, new()
        {
            Profile = SyntheticProfile.Year,
            Start = "06-01",
            StepSeconds = seed == 1 ? 60 : 3600,
            Steps = 600,
            Project = new(bus, 900) { Inverter = seed % 2 == 0 ? InverterMode.VoltVar : InverterMode.FixedPf },
        });
    }

    [Fact]
    public void A_wrong_guess_is_run_again()
    {
        // Nothing ever fills or empties this battery, so no guess of its energy comes right.
        var filed = (ThreePhaseFeeder)FeederFile.Read(
            Repository.PathOf("tests/RadialOpf.Cli.Tests/TimeSeries/Cases/storage-two-days.dss"));
        ThreePhaseDevice battery = filed.Description.Storage[0];
        var feeder = new ThreePhaseFeeder(filed.Description with
        {
            Storage = [battery with { Battery = battery.Battery! with { RatedKwh = 1e6, StoredKwh = 5e5 } }],
            StorageControls = [],
        });

        Assert.Equal(800, AssertSame(feeder, new() { Steps = 1000 }));
    }

    [Fact]
    public void Violations_and_energies_are_those_of_plain_flows()
    {
        Feeder feeder = new BalancedFeeder(RandomFeeders.Equipped(3));
        ProfileHour[] hours = [.. SyntheticProfile.Year.AllHours().Take(100)];
        FlowResult[] flows =
            Array.ConvertAll(hours, hour => FlowSolver.Solve(feeder, new Scales { Load = hour.Load, Pv = hour.Pv }));
        HashSet<string> judged =
            [.. feeder.Layout.Nodes.Where(node => node.IsJudged).Select(node => feeder.Layout.Buses[node.Bus].Name)];
        double floor = Math.Round(flows.SelectMany(flow => flow.Buses).Average(bus => bus.VPu), 5);

        TimeSeriesResult run = TimeSeriesRun.Solve(new TimeSeriesProblem(
            feeder, new() { Profile = SyntheticProfile.Year, StepSeconds = 1800, Steps = 200, VMinPu = floor, VMaxPu = 1.9 }));

        Assert.Equal(flows.Sum(flow => flow.LossKw), run.Totals.LossKwh, 0.01);
        Assert.Equal(flows.Sum(flow => flow.SourceKw), run.Totals.SourceKwh, 0.01);
        var low = flows.SelectMany(flow => flow.Buses).Where(bus => bus.VPu < floor && judged.Contains(bus.Bus))
            .GroupBy(bus => bus.Bus).ToArray();
        Assert.NotEmpty(low);
        Assert.Equal(
            low.Select(bus => (bus.Key, (double)bus.Count(), Math.Round(floor - bus.Min(each => each.VPu), 5))).Order(),
            run.Violations.Where(each => each.Limit == Limit.Undervoltage)
                .Select(each => (each.At, each.Hours, Math.Round(each.Beyond, 5))).Order());
    }

    /// <summary>Returns how many steps the joiner ran again.</summary>
    private static long AssertSame(Feeder feeder, TimeSeriesOptions options)
    {
        const int Count = 5;
        var problem = new TimeSeriesProblem(feeder, options);
        var narrow =
            new TimeSeriesProblem(feeder, options) { FlowOptions = problem.FlowOptions with { Width = VectorWidth.Bits128 } };
        Stretch plain =
            Pieces.Walk(new Walker(problem, default) { IsPlain = true }, new Recorder(problem), problem.Clock.Steps, 0);
        var joiner = new PieceJoiner(problem, default);
        for (int piece = 0; piece < Count; piece++)
            joiner.Add(Pieces.Run(narrow, piece, Count, null, default));

        string expected = JsonSerializer.Serialize(TimeSeriesResult.Of(problem, plain.Tally, plain.After));
        Assert.Equal(expected, JsonSerializer.Serialize(TimeSeriesRun.Solve(problem)));
        Assert.Equal(expected, JsonSerializer.Serialize(joiner.Finish()));
        return joiner.StepsRedone;
    }
}
