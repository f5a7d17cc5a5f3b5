using RadialOpf.Core.Hosting;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.Profiles;
using RadialOpf.Core.Synthetic;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Tests.TimeSeries;

public sealed class FeederYearTests
{
    private static readonly Profile Year = SyntheticProfile.Year;

    [Theory]
    [InlineData(false, false)]
    [InlineData(false, true)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public void The_loads_behind_a_metered_year_are_found_again(bool threePhase, bool isNet)
    {
        Feeder feeder = threePhase ? SyntheticThreePhaseFeeder.Generate(120, 2) : SyntheticFeeder.Generate(120, 2);
        Assert.Contains(feeder.Layout.Devices, device => device.Kind == DeviceKind.Pv);
        LaneResult[] metered = Meter(feeder, hour => new(new Scales()) { Load = 0.8 * hour.Load, Pv = isNet ? hour.Pv : 0 },
            (flow, lane) => flow.Results[lane]);
        var measured = new HeadMeasurement { Total = [.. metered.Select(result => result.SourceKw)], IsNet = isNet };

        FeederYear year = FeederYear.Of(feeder, Year with { Measured = measured }, HourChoice.Extremes);

        Assert.All(year.Hours, hour => Assert.Equal(0.8 * Year.Load[hour.Index], hour.Load, 0.003));
        Assert.DoesNotContain(year.Warnings, warning => warning.Contains("no load makes", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Measured_kvar_is_matched_apart_from_the_kw(bool threePhase)
    {
        Feeder feeder = SyntheticFeeder.Generate(60, 4);
        if (threePhase)
            feeder = new ThreePhaseFeeder(SyntheticThreePhaseFeeder.Generate(120, 2).Description with { CapacitorControls = [] });
        var measured = new HeadMeasurement
        {
            Total = [.. Year.Load.Select(load => 900 * load)],
            Kvar = [.. Year.Load.Select(load => 500 * load - 300)]
        };

        FeederYear year = FeederYear.Of(feeder, Year with { Measured = measured }, HourChoice.Extremes);

        IBatchFlow flow = year.Feeder.CreateBatchFlow(new());
        foreach (ProfileHour hour in year.Hours.Where(hour => hour.Index % 23 == 0))
        {
            flow.Set(year.PointAt(hour, new Scales { Pv = 0 }));
            flow.Solve();
            Assert.Equal(measured.Total[hour.Index], flow.Results[0].SourceKw, 1.0);
            Assert.Equal(measured.Kvar[hour.Index], flow.Results[0].SourceKvar, 1.0);
        }
    }

    [Fact]
    public void Amps_by_phase_scale_each_phases_own_loads_behind_their_service_transformers()
    {
        ThreePhaseFeeder feeder =
            new(SyntheticThreePhaseFeeder.Generate(200, 5).Description with { CapacitorControls = [], Capacitors = [] });
        double[][] amps = [.. new[] { 30.0, 22, 26 }.Select(peak => Year.Load.Select(load => peak * load).ToArray())];
        var measured = new HeadMeasurement
        {
            Quantity = MeasuredQuantity.Amps,
            Total = [.. Year.Load.Select(load => 26 * load)],
            Phases = amps
        };

        FeederYear year = FeederYear.Of(feeder, Year with { Measured = measured }, HourChoice.Extremes);

        ThreePhaseBatchFlow flow = feeder.CreateBatchFlow(new());
        Primitive station = feeder.Buses.Tree.Buses[1].Feeding!;
        foreach (ProfileHour hour in year.Hours.Where(hour => hour.Index % 23 == 0))
        {
            flow.Set(year.PointAt(hour, new Scales { Pv = 0 }));
            flow.Solve();
            Assert.All(
                flow.PhaseAmps(0, station, 1).Index(), phase => Assert.Equal(amps[phase.Index][hour.Index], phase.Item, 0.05));
        }
        Assert.Contains(year.Warnings, warning => warning.Contains("of each phase", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    public void With_classes_a_balanced_feeders_pruned_minimum_is_that_of_its_loads_written_out(int seed)
    {
        FeederDescription plain = SyntheticFeeder.Generate(50, seed).Description;
        string?[] names = ["Night Heat", "shops", null];
        var feeder =
            new BalancedFeeder(plain with { Loads = [.. plain.Loads.Select((load, k) => load with { Class = names[k % 3] })] });
        IReadOnlyList<double> Shifted(int hours) => [.. Year.Load.Skip(hours).Concat(Year.Load.Take(hours))];
        Profile profile = Year with
        {
            Classes =
            new Dictionary<string, IReadOnlyList<double>> { ["night_heat"] = Shifted(4390), ["Shops"] = Shifted(5) }
        };
        FeederYear year = FeederYear.Of(feeder, profile, HourChoice.Extremes);
        var options = new HostingOptions { Year = year, Hours = year.Hours, Direction = (HostingDirection)(seed % 2) };

        IReadOnlyList<BusCapacity> pruned = HostingCapacity.Solve(feeder, options).Buses;

        Assert.Equal(HostingCapacity.Solve(feeder, options with { Hourly = true }).Buses.Select(bus => bus.Minimum.Kw),
            pruned.Select(bus => bus.Minimum.Kw));
        ProfileHour hour = pruned[^1].Minimum.Hour!.Value;
        double[] factors =
            [profile.Classes["night_heat"][hour.Index], profile.Classes["Shops"][hour.Index], Year.Load[hour.Index]];
        var written = new BalancedFeeder(plain with
        {
            Loads = [.. plain.Loads.Select((load, k) =>
                load with { Kw = load.Kw * factors[k % 3], Kvar = load.Kvar * factors[k % 3], Kva = load.Kva * factors[k % 3] })],
        });
        Assert.Equal(
            HostingCapacity.Solve(written, new() { Direction = options.Direction, Scales = new() { Pv = hour.Pv } })
                .Buses[^1].Minimum.Kw,
            pruned[^1].Minimum.Kw, 0.2);
    }

    [Fact]
    public void The_binding_hours_hold_a_sunny_light_hour_that_the_576_miss()
    {
        // The sun shines fully on one spring day only, which is not its month's lightest.
        int sunny = Enumerable.Range(100, 20).First(day => Year.ExtremeDays().All(hour => hour.Index / 24 != day));
        Profile cloudy = Year with { Pv = [.. Year.Pv.Select((pv, hour) => hour / 24 == sunny ? Math.Sign(pv) : 0.3 * pv)] };
        Feeder feeder = SyntheticFeeder.Generate(60, 2);
        double[] PvKw(HourChoice choice) =>
            [.. HostingCapacity.Solve(feeder, new() { Hours = FeederYear.Of(feeder, cloudy, choice).Hours }).Buses.Skip(1)
                .Select(bus => bus.PvShaped!.Value.Kw)];

        double[] whole = PvKw(HourChoice.All);

        Assert.All(
            PvKw(HourChoice.Binding).Zip(whole), bus => Assert.Equal(bus.Second, bus.First, Math.Max(1, 0.001 * bus.Second)));
        Assert.All(PvKw(HourChoice.Extremes).Zip(whole), bus => Assert.True(bus.First > 2 * bus.Second));
    }

    [Fact]
    public void Where_taps_move_every_hour_can_bind() => Assert.Equal(
        Profile.CommonYearHours, FeederYear.Of(SyntheticThreePhaseFeeder.Generate(60, 1), Year, HourChoice.Binding).Hours.Count);

    [Fact]
    public void A_measurement_in_the_wrong_unit_is_refused() => Assert.Contains("Check the unit", Assert.Throws<InputException>(
        () => FeederYear.Of(
            SyntheticFeeder.Generate(20, 1), Year with { Measured = new() { Total = Year.Load } }, HourChoice.All)).Message);

    private static T[] Meter<T>(Feeder feeder, Func<ProfileHour, OperatingPoint> point, Func<IBatchFlow, int, T> read)
    {
        IBatchFlow flow = feeder.CreateBatchFlow(new() { TolerancePu = 1e-6 });
        return [.. Year.AllHours().Chunk(Batch.Lanes).SelectMany(hours =>
        {
            flow.Set([.. hours.Select(point)]);
            flow.Solve();
            return hours.Select((_, lane) => read(flow, lane)).ToArray();
        })];
    }
}
