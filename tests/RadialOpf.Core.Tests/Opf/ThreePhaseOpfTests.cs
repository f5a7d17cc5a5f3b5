using System.Text.Json;
using RadialOpf.Core.Network;
using RadialOpf.Core.Opf;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;
using RadialOpf.Formats;
using RadialOpf.Testing;

namespace RadialOpf.Core.Tests.Opf;

public sealed class ThreePhaseOpfTests
{
    private static readonly string Folder = Repository.PathOf("tests/RadialOpf.Core.Tests/Opf/Cases");

    /// <summary>The best of 40 local searches over OpenDSS flows, and the bound that CSDP gave, to five decimals.</summary>
    private static readonly JsonElement Expected = JsonElement.Parse(File.ReadAllText(Path.Combine(Folder, "expected.json")));

    public static TheoryData<string> Cases => [.. Expected.EnumerateObject().Select(each => each.Name)];

    [Theory]
    [MemberData(nameof(Cases))]
    public void Reference_cases_reach_their_optimum_and_their_bound(string name)
    {
        JsonElement expected = Expected.GetProperty(name);
        double objective = expected.GetProperty("objective_kw").GetDouble(), bound = expected.GetProperty("bound_kw").GetDouble();

        OpfResult result = OptimalPowerFlow.Solve(Case(name), OptionsOf(name));

        Assert.Equal((OpfStatus.Optimal, true), (result.Status, result.Exact));
        Assert.Equal(objective, result.ObjectiveKw!.Value, 1e-6 * Math.Abs(objective));
        Assert.InRange(result.Certificate.Steps!.Value, 1, 10);
        Assert.InRange(result.BoundKw!.Value, bound - 1e-6 * Math.Abs(bound), result.ObjectiveKw.Value);
        Assert.All(result.Devices, device => Assert.Equal(
            expected.GetProperty("devices").GetProperty(device.Name.Split('.')[1]).GetProperty("kw").GetDouble(), device.Kw,
            0.5));
        Assert.False(result.Certificate.C1Holds);
    }

    [Fact]
    public void Whatever_is_returned_meets_every_limit_in_a_flow_of_its_own()
    {
        int dispatched = 0;
        Seeds.ForEach(60, seed =>
        {
            ThreePhaseFeeder feeder = RandomScripts.Create(seed);
            var options = new OpfOptions { Objective = (OpfObjective)(seed % 2), Controls = seed % 3 > 0, Bound = false };
            OpfResult result = OptimalPowerFlow.Solve(feeder, options);
            Assert.Equal(result.Devices.Count == 0, result.UnmetLimits.Count > 0);
            if (result.Devices.Count == 0)
                return;

            FlowResult flow = ThreePhaseCases.FlowAt(feeder, options, result.Devices);

            Assert.Equal(OpfStatus.Feasible, result.Status);
            Assert.True(ThreePhaseCases.MeetsLimits(flow, 0.95, 1.05, tolerance: 1e-6));
            Assert.Equal(seed % 2 == 0 ? flow.LossKw : flow.SourceKw, result.ObjectiveKw!.Value, 0.01);
            Assert.Equal(flow.Controls.Select(control => control.Value), result.Controls.Select(control => control.Value));
            dispatched++;
        });
        Assert.InRange(dispatched, 45, 60);
    }

    [SharedTheory]
    [InlineData("ieee13/IEEE13Nodeckt.dss", 10)]
    [InlineData("ieee34/ieee34Mod1.dss", 40)]
    [InlineData("ieee37/ieee37.dss", 20)]
    [InlineData("ieee123/IEEE123Master.dss", 20)]
    [InlineData("ieee-european-lv/Master.dss", 20)]
    [InlineData("epri-ckt5/Master_ckt5.dss", 60)]
    [InlineData("epri-j1-pv/Master_withPV.dss", 0)]
    [InlineData("ieee8500/Master.dss", 40)]
    public void Published_feeders_get_set_points_that_hold_with_their_regulators_acting(string master, int inverters)
    {
        ThreePhaseFeeder feeder = ThreePhaseCases.WithInverters(
            (ThreePhaseFeeder)FeederFile.Read(Repository.SharedFeeder($"opendss/{master}")), inverters, shareOfLoad: 0.4,
            seed: 1);
        var options = new OpfOptions { Scales = new Scales { Load = 0.6 } };

        OpfResult result = OptimalPowerFlow.Solve(feeder, options);

        Assert.True(result.Status is OpfStatus.Optimal or OpfStatus.Feasible, result.Summary);
        Assert.True(ThreePhaseCases.MeetsLimits(ThreePhaseCases.FlowAt(feeder, options, result.Devices), 0.95, 1.05, 1e-6));
        Assert.Equal(result.Exact, result.GapPct <= 0.1);
    }

    /// <summary>On phases that are alike the paper's relaxation is an independent and proven answer.</summary>
    [Theory]
    [InlineData(OpfObjective.Loss, null)]
    [InlineData(OpfObjective.Import, null)]
    [InlineData(OpfObjective.Cost, null)]
    [InlineData(OpfObjective.Cost, 900.0)]
    public void Alike_phases_give_the_balanced_optimum_for_every_device_cost_and_limit(
        OpfObjective objective, double? mostImportKw)
    {
        ThreePhaseFeeder feeder = AlikePhases(mostImportKw);
        var options = new OpfOptions { Objective = objective, VMinPu = 0.97, VMaxPu = 1.05 };

        OpfResult phases = OptimalPowerFlow.Solve(feeder, options);
        OpfResult balanced = OptimalPowerFlow.Solve(feeder.ToBalanced(), options with { Model = OpfModel.Socp });

        Assert.Equal((OpfStatus.Optimal, OpfStatus.Optimal), (phases.Status, balanced.Status));
        Assert.Equal(balanced.ObjectiveKw!.Value, phases.ObjectiveKw!.Value, 1e-5 * Math.Abs(balanced.ObjectiveKw.Value) + 1e-3);
        Assert.Equal(
            balanced.Devices.Select(device => (device.Name, device.Kind)).Order(),
            phases.Devices.Select(device => (device.Name, device.Kind)).Order());
        Assert.All(phases.Buses.Join(balanced.Buses, bus => bus.Bus, bus => bus.Bus, (ours, theirs) => (ours, theirs)), pair =>
        {
            Assert.Equal(pair.theirs.PricePerKw, pair.ours.PricePerKw, 2e-4);
            Assert.Equal(pair.theirs.PricePerKvar, pair.ours.PricePerKvar, 2e-4);
        });
    }

    [Fact]
    public void Switched_capacitors_take_the_best_of_all_their_steps()
    {
        ThreePhaseDescription file = Case("laterals.dss").Description;
        ThreePhaseCapacitor Bank(string bus, int steps, double kvar) =>
            new() { Name = bus, Bus = bus, Across = [[1, 0], [2, 0], [3, 0]], Kv = 7.2, Kvar = kvar, Steps = steps };
        var feeder = new ThreePhaseFeeder(
            file with { Pv = [], Capacitors = [Bank("t2", 1, 700), Bank("t3", 3, 600), Bank("t4", 1, 450)] });
        var options = new OpfOptions { Capacitors = CapacitorMode.Switched, VMinPu = 0.9 };
        double best = (from a in Enumerable.Range(0, 2)
                       from b in Enumerable.Range(0, 4)
                       from c in Enumerable.Range(0, 2)
                       select ThreePhaseCases.FlowAt(
                           feeder, options, [new("t2", "", "", 0, 700 * a), new("t3", "", "", 0, 200 * b),
                               new("t4", "", "", 0, 450 * c)]).LossKw).Min();

        OpfResult result = OptimalPowerFlow.Solve(feeder, options);

        Assert.Equal(OpfStatus.Optimal, result.Status);
        Assert.Equal(best, result.LossKw!.Value, 1e-5);
        Assert.True(OptimalPowerFlow.Solve(feeder, options with { Capacitors = CapacitorMode.Continuous }).LossKw < best - 1e-3);
    }

    [Fact]
    public void Infeasible_is_said_only_with_evidence()
    {
        OpfOptions options = OptionsOf("regulator-floor.dss") with { VMinPu = 0.99 };

        OpfResult ruledOut = OptimalPowerFlow.Solve(Case("regulator-floor.dss"), options);
        OpfResult unknown = OptimalPowerFlow.Solve(Case("regulator-floor.dss"), options with { Bound = false });

        Assert.Equal((OpfStatus.Infeasible, OpfStatus.Inexact), (ruledOut.Status, unknown.Status));
        Assert.All([ruledOut, unknown],
            result => Assert.Equal((0, "undervoltage"), (result.Devices.Count, result.UnmetLimits[0].Limit)));
    }

    [Fact]
    public void A_limit_that_nothing_can_mend_does_not_excuse_the_others()
    {
        ThreePhaseDescription file = Case("ceiling.dss").Description;
        var stub = file.Lines[0] with { Name = "stub", To = "shed", RatingA = 1 };
        var shed = file.Loads.First(load => load.Across.Length == 3) with { Name = "shed", Bus = "shed", Kw = 100 };

        OpfResult result = OptimalPowerFlow.Solve(
            new ThreePhaseFeeder(file with { Lines = [.. file.Lines, stub], Loads = [.. file.Loads, shed] }),
            OptionsOf("ceiling.dss"));

        Assert.Equal((OpfStatus.Infeasible, "stub"), (result.Status, Assert.Single(result.UnmetLimits).At));
    }

    [Fact]
    public void The_equivalent_is_not_exact_where_its_set_points_fail_on_the_phases()
    {
        OpfResult result =
            OptimalPowerFlow.Solve(Case("four-wire.dss"), OptionsOf("four-wire.dss") with { Network = NetworkModel.Balanced });
        FlowResult flow = ThreePhaseCases.FlowAt(Case("four-wire.dss"), new(), result.Devices);

        Assert.Equal((OpfStatus.Inexact, false), (result.Status, result.Exact));
        Assert.StartsWith("On the balanced equivalent alone", result.Summary, StringComparison.Ordinal);
        Assert.Equal(
            flow.VMaxPu, result.UnmetLimits.Where(limit => limit.Limit == "overvoltage").Max(limit => limit.Value), 1e-7);
    }

    [Fact]
    public void An_inverter_keeps_to_the_reactive_limits_of_its_file()
    {
        using var folder = new TempFolder();
        string script = File.ReadAllText(Path.Combine(Folder, "laterals.dss")) + "\nEdit PVSystem.pv_t4 kvarmax=100";

        OpfResult result = OptimalPowerFlow.Solve(FeederFile.Read(folder.Write("limited.dss", script)));

        Assert.Equal(OpfStatus.Optimal, result.Status);
        Assert.Equal(100, result.Devices.Single(device => device.Name == "PVSystem.pv_t4").Kvar, 1e-3);
    }

    internal static ThreePhaseFeeder Case(string name) => (ThreePhaseFeeder)FeederFile.Read(Path.Combine(Folder, name));

    internal static OpfOptions OptionsOf(string name) => new()
    {
        Objective = Enum.Parse<OpfObjective>(Expected.GetProperty(name).GetProperty("objective").GetString()!, ignoreCase: true),
        VMinPu = Expected.GetProperty(name).GetProperty("v_min_pu").GetDouble(),
        VMaxPu = Expected.GetProperty(name).GetProperty("v_max_pu").GetDouble(),
    };

    private static ThreePhaseFeeder AlikePhases(double? mostImportKw)
    {
        ThreePhaseLine Line(string from, string to, double? ratingA = null) =>
            new() { Name = to, From = from, To = to, FromNodes = [1, 2, 3], ToNodes = [1, 2, 3], Code = 0, RatingA = ratingA };
        ThreePhaseDevice Device(string name, string bus, double kw, double kvar, DispatchLimits? range = null) =>
            new()
            {
                Name = name,
                Bus = bus,
                Across = [[1, 0], [2, 0], [3, 0]],
                Kv = 7.2,
                Kw = kw,
                Kvar = kvar,
                Response = 0,
                Dispatch = range
            };
        var pieces =
            new Cost { Points = [new() { Kw = 0, Cost = 0 }, new() { Kw = 300, Cost = 24 }, new() { Kw = 900, Cost = 132 }] };
        return new ThreePhaseFeeder(new ThreePhaseDescription
        {
            Source = new ThreePhaseSource
            {
                Bus = "s",
                Kv = 12.47,
                R1Ohm = 0,
                X1Ohm = 1e-6,
                R0Ohm = 0,
                X0Ohm = 1e-6,
                Dispatch = new() { MaxKw = mostImportKw, Cost = new Cost { PerKw = 0.1, PerKwSquared = 1e-5 } },
            },
            LineCodes = [new LineCode { ROhm = [1.2, 0, 1.2, 0, 0, 1.2], XOhm = [1.6, 0, 1.6, 0, 0, 1.6] }],
            Lines = [Line("s", "a"), Line("a", "b"), Line("b", "c", ratingA: 25), Line("a", "d")],
            Responses = [new VoltageResponse { Kind = ResponseKind.ConstantPower, VMinPu = 0.5, VMaxPu = 1.5 }],
            Loads =
            [
                Device("town", "b", 1500, 600), Device("farm", "d", 700, 300),
                Device("pump", "d", 300, 100, new() { MinKw = 50, Cost = new Cost { PerKw = -0.16, PerKwSquared = 1e-4 } }),
            ],
            Pv = [Device("roof", "c", 800, 0, new() { Cost = new Cost { PerKw = 0.02 } }) with { Kva = 850 }],
            Generators =
                [Device("engine", "b", 200, 0, new() { MinKw = 0, MaxKw = 900, MinKvar = -200, MaxKvar = 400, Cost = pieces })],
        });
    }
}
