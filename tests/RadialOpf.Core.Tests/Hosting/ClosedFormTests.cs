using RadialOpf.Core.Hosting;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.Profiles;

namespace RadialOpf.Core.Tests.Hosting;

/// <summary>One line of 2 ohms at 10 kV. Without reactance, a voltage V needs an injection of 50,000·V·(V − 1) kW.</summary>
public sealed class ClosedFormTests
{
    private static readonly double KvaPerAmp = Math.Sqrt(3) * 10;

    [Fact]
    public void Each_criterion_has_its_own_limit_and_the_least_is_named()
    {
        BusCapacity bus = Solve(Line(loadKw: 1000, ratingA: 100), new()
        {
            Criteria = [.. HostingOptions.DefaultCriteria, Limit.ReverseFlow],
            EachCriterion = true,
        });
        Dictionary<Limit, CriterionLimit> own = bus.Criteria.ToDictionary(limit => limit.Criterion);
        AssertKw(1000 + InjectionKw(1.05), own[Limit.Overvoltage].Kw);
        AssertKw(1000 + InjectionKw(VoltagePu(-1000) + 0.03), own[Limit.VoltageChange].Kw);
        AssertKw(1000 + InjectionKw(1 + 100 * KvaPerAmp / 50_000), own[Limit.Thermal].Kw);
        Assert.False(own[Limit.Undervoltage].Reached);
        AssertKw(1000, bus.Minimum.Kw);
        Assert.Equal((Limit.ReverseFlow, "s"), (bus.Minimum.Limit, bus.Minimum.At));
    }

    [Fact]
    public void Load_stops_at_the_floor_or_else_at_collapse()
    {
        var options = new HostingOptions { Direction = HostingDirection.Load, Criteria = [Limit.Undervoltage] };
        AssertKw(-InjectionKw(0.95) - 1000, Solve(Line(1000), options).Minimum.Kw);
        Headroom nose = Solve(Line(1000), options with { Criteria = [Limit.Overvoltage] }).Minimum;
        Assert.Equal(Limit.Collapse, nose.Limit);
        Assert.InRange(nose.Kw, 0.995 * 11_500, 11_500);
    }

    [Fact]
    public void A_violation_that_is_already_there_limits_only_what_worsens_it()
    {
        FeederDescription sagging = Line(loadKw: 3000);
        HostingResult result = HostingCapacity.Solve(new BalancedFeeder(sagging));
        AssertKw(3000 + InjectionKw(VoltagePu(-3000) + 0.03), result.Buses[1].Minimum.Kw);
        Assert.Equal("undervoltage: 0.9359 pu at a", $"{Assert.Single(result.ExistingViolations)}");
        var load = new HostingOptions { Direction = HostingDirection.Load };
        Assert.Equal(new Headroom(0, Limit.Undervoltage, "a", null), Solve(sagging, load).Minimum);
        AssertKw(
            -InjectionKw(VoltagePu(-3000) - 0.002) - 3000, Solve(sagging, load with { AllowedWorseningPu = 0.002 }).Minimum.Kw);
    }

    [Fact]
    public void A_violation_on_another_branch_from_the_source_limits_nothing()
    {
        FeederDescription feeder = Line(0);
        feeder = feeder with
        {
            Lines = [.. feeder.Lines, new Line { From = "s", To = "b", ROhm = 2, XOhm = 0, RatingA = 10 }],
            Pv = [new PvInverter { Bus = "b", Kva = 4000 }],
        };
        AssertKw(InjectionKw(1.03), Solve(feeder, new()).Minimum.Kw);
    }

    [Theory]
    [InlineData(InverterMode.FixedPf)]
    [InlineData(InverterMode.VoltWatt)]
    public void A_relieved_overload_is_held_to_its_rating_once_the_flow_has_turned(InverterMode inverter) => AssertKw(
        1000 + InjectionKw(1 + 30 * KvaPerAmp / 50_000),
        Solve(Line(1000, ratingA: 30), new() { Criteria = [Limit.Thermal], Inverter = inverter }).Minimum.Kw);

    [Theory]
    [InlineData(InverterMode.FixedPf)]
    [InlineData(InverterMode.VoltWatt)]
    public void A_voltage_that_peaks_just_over_the_ceiling_is_not_passed_unseen(InverterMode inverter)
    {
        // With x = 3r the voltage peaks at √10/3 = 1.0541 pu. It is at V where |z|²P² − 2rV²P + V⁴ − V² = 0.
        const double R = 0.02, Z2 = 10 * R * R, V2 = 1.053 * 1.053;
        double first = 1000 * (R * V2 - Math.Sqrt(R * R * V2 * V2 - Z2 * (V2 * V2 - V2))) / Z2;
        Headroom room = Solve(Line(0, xOhm: 6), new() { Criteria = [Limit.Overvoltage], VMaxPu = 1.053, Inverter = inverter })
            .Minimum;
        AssertKw(first, room.Kw);
    }

    [Fact]
    public void Volt_var_absorbs_by_its_curve()
    {
        // At 1.05 pu it absorbs 0.22 kvar per kW, as a fixed power factor would.
        var options = new HostingOptions { Criteria = [Limit.Overvoltage] };
        double fixedKw = Solve(Line(0, xOhm: 3), options with { PowerFactor = 1 / double.Hypot(1, 0.22) }).Minimum.Kw;
        Assert.Equal(
            fixedKw, Solve(Line(0, xOhm: 3), options with { Inverter = InverterMode.VoltVar }).Minimum.Kw, tolerance: 0.5);
        Assert.True(fixedKw > 1.4 * InjectionKw(1.05));
    }

    [Fact]
    public void Volt_watt_gives_way_by_its_curve() => AssertKw(
        InjectionKw(1.08) / 0.6,
        Solve(Line(0), new() { Criteria = [Limit.Overvoltage], VMaxPu = 1.08, Inverter = InverterMode.VoltWatt }).Minimum.Kw);

    [Fact]
    public void Hours_give_the_profile_its_minimum_and_the_pv_shaped_size()
    {
        ProfileHour[] hours = [new(0, 1, 1, 3, 0.2, 0), new(1, 1, 1, 9, 0.3, 0.5), new(2, 1, 1, 12, 0.6, 0.9)];
        BusCapacity bus = Solve(Line(1000), new() { Criteria = [Limit.Overvoltage], Hours = hours, Hourly = true });
        Assert.All(bus.Hourly.Zip(hours), pair => AssertKw(1000 * pair.Second.Load + InjectionKw(1.05), pair.First.Kw));
        Assert.Equal((bus.Hourly.First(), hours[2]), (bus.Minimum, bus.PvShaped!.Value.Hour!.Value));
        AssertKw((600 + InjectionKw(1.05)) / 0.9, bus.PvShaped.Value.Kw);
    }

    [Fact]
    public void Reverse_flow_at_a_named_branch_limits_only_the_buses_below_it()
    {
        var options = new HostingOptions { Criteria = [Limit.ReverseFlow], ReverseFlowAt = ["a-b"], MaxVoltageChangePu = 0.5 };
        HostingResult result = HostingCapacity.Solve(new BalancedFeeder(TwoSections()), options);
        AssertKw(300, result.Buses[2].Minimum.Kw);
        Assert.Equal("a-b", result.Buses[2].Minimum.At);
        Assert.True(result.Buses[1].Minimum.Kw > 10_000);
    }

    [Fact]
    public void Protection_keeps_the_relay_above_its_reach()
    {
        // 1 ohm of source and two sections of 2. The relay loses the 2/5 of the unit's current that the fault's side leaves it.
        double faultA = 10_000 / Math.Sqrt(3) / 5;
        var options = new HostingOptions { Criteria = [Limit.Protection], Relays = [new("s-a", 450)], SourceFaultMva = 100 };
        HostingResult result = HostingCapacity.Solve(new BalancedFeeder(TwoSections()), options);
        AssertKw((faultA - 2.3 * 450) / 0.4 / 1.2 * KvaPerAmp, result.Buses[1].Minimum.Kw);
        Assert.Equal((Limit.Protection, "s-a"), (result.Buses[1].Minimum.Limit, result.Buses[1].Minimum.At));
        Assert.Equal(0, Solve(TwoSections(), options with { Relays = [new("s-a", 600)] }).Minimum.Kw);
    }

    [Fact]
    public void Criteria_without_data_are_reported_as_not_assessed()
    {
        HostingResult result = HostingCapacity.Solve(new BalancedFeeder(Line(0)), new() { Relays = [new("s-a", 100)] });
        Assert.Equal([Limit.Thermal, Limit.Protection], result.NotAssessed.Select(entry => entry.Criterion));
        Assert.Equal(new Headroom(double.PositiveInfinity, Limit.Unbounded, null, null), result.Buses[0].Minimum);
    }

    [Theory]
    [InlineData(InverterMode.FixedPf)]
    [InlineData(InverterMode.VoltVar)]
    public void One_hour_without_a_solution_leaves_no_capacity(InverterMode inverter)
    {
        ProfileHour[] hours = [.. Enumerable.Range(0, 50).Select(i => new ProfileHour(i, 1, 1, i % 24, i == 31 ? 10 : 0.1, 0))];
        HostingResult result = HostingCapacity.Solve(
            new BalancedFeeder(Line(2000)), new() { Hours = hours, Inverter = inverter });
        Assert.False(result.Converged);
        Assert.Equal(new Headroom(0, Limit.Collapse, null, hours[31]), result.Buses[1].Minimum);
    }

    [Fact]
    public void A_generator_that_holds_its_voltage_absorbs_until_its_limit()
    {
        FeederDescription held =
            Line(0, xOhm: 4) with { Generators = [new Generator { Bus = "a", Kw = 0, VPu = 1, MinKvar = -500, MaxKvar = 500 }] };
        FeederDescription atLimit = Line(0, xOhm: 4) with { Generators = [new Generator { Bus = "a", Kw = 0, Kvar = -500 }] };
        var options = new HostingOptions { Criteria = [Limit.Overvoltage] };
        Assert.Equal(Solve(atLimit, options).Minimum.Kw, Solve(held, options).Minimum.Kw, tolerance: 0.5);
    }

    private static double InjectionKw(double vPu) => 50_000 * vPu * (vPu - 1);

    private static double VoltagePu(double injectionKw) => (1 + Math.Sqrt(1 + injectionKw / 12_500)) / 2;

    private static void AssertKw(double exact, double found) => Assert.InRange(found, exact * (1 - 1e-4) - 0.2, exact + 0.01);

    private static BusCapacity Solve(FeederDescription feeder, HostingOptions options) =>
        HostingCapacity.Solve(new BalancedFeeder(feeder), options with { Buses = ["a"] }).Buses[0];

    private static FeederDescription Line(double loadKw, double? ratingA = null, double xOhm = 0) => new()
    {
        Name = "line",
        BaseKv = 10,
        Source = new Source { Bus = "s" },
        Lines = [new Line { From = "s", To = "a", ROhm = 2, XOhm = xOhm, RatingA = ratingA }],
        Loads = [new Load { Bus = "a", Kw = loadKw }],
    };

    private static FeederDescription TwoSections() => Line(0) with
    {
        Lines = [.. Line(0).Lines, new Line { From = "a", To = "b", ROhm = 2, XOhm = 0 }],
        Loads = [new Load { Bus = "a", Kw = 500 }, new Load { Bus = "b", Kw = 300 }],
    };
}
