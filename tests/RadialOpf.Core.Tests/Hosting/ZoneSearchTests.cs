using RadialOpf.Core.Hosting;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.Profiles;
using RadialOpf.Core.Synthetic;
using RadialOpf.Formats;
using RadialOpf.Testing;

namespace RadialOpf.Core.Tests.Hosting;

/// <summary>The fast search of three-phase feeders against the full one, which solves the whole feeder at every size.</summary>
public sealed class ZoneSearchTests
{
    private const string SmartDs = "smartds-p1udt21301/substations/p1uhs23_1247/p1uhs23_1247--p1udt21301/Master.dss";

    private static readonly HostingOptions Primary = new() { Judge = JudgedPart.Primary };

    private static readonly Dictionary<string, HostingOptions> Questions = new()
    {
        ["generation"] = Primary,
        ["load"] = Primary with { Direction = HostingDirection.Load, PowerFactor = 0.9, VMinPu = 0.9 },
        ["injecting"] = Primary with { PowerFactor = 0.95, Reactive = ReactiveFlow.Injecting, VMaxPu = 1.06 },
        ["curves"] = Primary with { Inverter = InverterMode.VoltVarWatt, VMaxPu = 1.08 },
        ["secondaries"] = new() { Level = BusLevel.Secondary, VMinPu = 0.85, VMaxPu = 1.07 },
        ["floating"] = Primary with { Regulators = RegulatorMode.Float, VMaxPu = 1.06 },
    };

    public static TheoryData<int> Seeds => [.. Enumerable.Range(1, 18)];

    [SharedTheory]
    [InlineData("ieee13/IEEE13Nodeckt.dss", "generation load injecting curves floating")]
    [InlineData("ieee34/ieee34Mod1.dss", "generation load injecting curves floating")]
    [InlineData("ieee37/ieee37.dss", "generation load injecting curves floating")]
    [InlineData("ieee123/IEEE123Master.dss", "generation load injecting curves floating")]
    [InlineData("ieee-european-lv/Master.dss", "secondaries")]
    [InlineData("epri-ckt5/Master_ckt5.dss", "generation load curves secondaries")]
    [InlineData("epri-j1-pv/Master_withPV.dss", "generation load secondaries")]
    [InlineData("epri-ckt24/master_ckt24.dss", "generation secondaries")]
    [InlineData("ieee8500/Master.dss", "load injecting secondaries")]
    [InlineData(SmartDs, "generation load curves secondaries")]
    public void Published_feeders_get_the_minima_of_the_full_search(string master, string questions)
    {
        Feeder feeder = FeederFile.Read(Repository.SharedFeeder($"opendss/{master}"));
        foreach (string question in questions.Split(' '))
            AssertAgree(feeder, Questions[question] with { Hours = EveryNthHour(19) }, buses: 5);
    }

    // Above 1.05 pu J1's loads change their model, and one that jumps lifts its neighbours across too.
    [SharedTheory]
    [InlineData(0.019)]
    [InlineData(0.024)]
    public void A_cascade_of_load_jumps_hides_no_hour(double mostChangePu) => AssertAgree(
        FeederFile.Read(Repository.SharedFeeder("opendss/epri-j1-pv/Master_withPV.dss")),
        Primary with
        {
            Hours = EveryNthHour(5),
            VMaxPu = 1.1,
            MaxVoltageChangePu = mostChangePu,
            Buses = ["B16719", "B59252", "B23880"],
        },
        buses: 3);

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Random_feeders_with_regulators_and_a_shape_for_each_device_do_too(int seed)
    {
        var random = new Random(seed);
        Feeder feeder = SyntheticThreePhaseFeeder.Generate(random.Next(60, 600), seed);
        ProfileHour[] hours = EveryNthHour(12);
        int[] own = [.. feeder.Layout.Devices.Select((device, place) => device.Kind == DeviceKind.Load ? place : -1)];
        var groups = new GroupFactors?[Profile.CommonYearHours];
        foreach (ProfileHour hour in hours)
            groups[hour.Index] = new GroupFactors(own, [.. own.Select(_ => hour.Load * (0.3 + 1.2 * random.NextDouble()))]);
        HostingOptions options = Questions.Values.ElementAt(seed % Questions.Count) with
        {
            Hours = hours,
            Year = new FeederYear(feeder, SyntheticProfile.Year, hours) { Groups = groups },
        };
        Assert.Contains(AssertAgree(feeder, options, buses: 8).Buses, bus => bus.Minimum.Kw > 1);
    }

    /// <summary>
    /// Between them: every transformer connection and load model, open conductors, a loop, and reverse regulators.
    /// </summary>
    [Theory]
    [InlineData("transformers")]
    [InlineData("load-models")]
    [InlineData("lines")]
    [InlineData("switching")]
    [InlineData("regulators")]
    [InlineData("reverse-flow")]
    [InlineData("capacitor-controls")]
    [InlineData("generation")]
    public void So_does_every_bus_of_each_kind_of_equipment(string script)
    {
        Feeder feeder = FeederFile.Read(Repository.PathOf($"tests/RadialOpf.Formats.Tests/OpenDss/Cases/{script}.dss"));
        var options = new HostingOptions { Hours = EveryNthHour(37), VMinPu = 0.8, VMaxPu = 1.12 };
        AssertAgree(feeder, options, buses: 100);
        AssertAgree(feeder, options with { Direction = HostingDirection.Load, PowerFactor = 0.95 }, buses: 100);
    }

    [Theory]
    [InlineData(1, "generation")]
    [InlineData(2, "load")]
    [InlineData(3, "curves")]
    [InlineData(4, "secondaries")]
    public void Every_hour_is_within_half_a_percent_of_the_full_search(int seed, string question)
    {
        Feeder feeder = SyntheticThreePhaseFeeder.Generate(500, seed);
        HostingOptions options = Sample(feeder, Questions[question] with { Hours = EveryNthHour(6), Hourly = true }, 8);
        Headroom[] Hourly(SearchMethod search) =>
            [.. HostingCapacity.Solve(feeder, options with { Search = search }).Buses.SelectMany(bus => bus.Hourly)];
        Headroom[] fast = Hourly(SearchMethod.Fast);
        Assert.Equal(8 * 96, fast.Length);
        foreach (var (found, full) in fast.Zip(Hourly(SearchMethod.Full)))
            Assert.Equal(full.Kw, found.Kw, tolerance: Math.Max(1, 0.005 * full.Kw));
    }

    [Theory]
    [InlineData("generation")]
    [InlineData("curves")]
    [InlineData("floating")]
    public void No_figure_depends_on_the_threads_or_on_the_other_buses(string question)
    {
        Feeder Fresh() => SyntheticThreePhaseFeeder.Generate(400, seed: 5);
        HostingOptions options = Questions[question] with { Hours = EveryNthHour(12) };
        BusCapacity[] all = [.. HostingCapacity.Solve(Fresh(), options).Buses];
        static (string, Headroom, Headroom?) Figures(BusCapacity bus) => (bus.Bus, bus.Minimum, bus.PvShaped);
        Assert.Equal(
            all.Select(Figures),
            HostingCapacity.Solve(new HostingProblem(Fresh(), options), threads: 3, CancellationToken.None)
                .Buses.Select(Figures));
        foreach (BusCapacity bus in new[] { all[3], all[^1] })
            Assert.Equal(Figures(bus), Figures(HostingCapacity.Solve(Fresh(), options with { Buses = [bus.Bus] }).Buses[0]));
    }

    private static ProfileHour[] EveryNthHour(int step) =>
        [.. SyntheticProfile.Year.ExtremeDays().Where((_, i) => i % step == 0)];

    private static HostingOptions Sample(Feeder feeder, HostingOptions options, int count)
    {
        int[] buses = new HostingProblem(feeder, options).FindBuses();
        return options with
        {
            Buses = [.. Enumerable.Range(0, count).Select(
                i => feeder.Layout.Buses[buses[(2 * i + 1) * buses.Length / (2 * count)]].Name).Distinct()],
        };
    }

    private static HostingResult AssertAgree(Feeder feeder, HostingOptions options, int buses)
    {
        options = Sample(feeder, options, buses);
        HostingResult fast = HostingCapacity.Solve(feeder, options);
        HostingResult full = HostingCapacity.Solve(feeder, options with { Search = SearchMethod.Full });
        Assert.Equal((SearchMethod.Fast, SearchMethod.Full), (fast.Search, full.Search));
        foreach (var (found, expected) in fast.Buses.Zip(full.Buses))
        {
            foreach (var (room, right) in new[] { (found.Minimum, expected.Minimum), (found.PvShaped, expected.PvShaped) })
            {
                Assert.True(
                    room?.Kw == right?.Kw || Math.Abs(room!.Value.Kw - right!.Value.Kw) <= Math.Max(1, 0.001 * right.Value.Kw),
                    $"{found.Bus}: {room}, but the full search gives {right}; {options}");
            }
        }
        return fast;
    }
}
