using System.Text.Json.Nodes;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;
using RadialOpf.Formats.Json;
using RadialOpf.Testing;

namespace RadialOpf.Formats.Tests.OpenDss;

public sealed class OpenDssReferenceTests
{
    public static TheoryData<string> All =>
    [
        "ieee4-yy", "ieee4-dy", "ieee4-yyd", "ieee4-oyod-unbal", "ieee13", "ieee34", "ieee37", "ieee123", "ieee8500",
        "ieee-european-lv", "epri-ckt5", "epri-ckt24", "epri-j1-pv", "smartds-p1udt21301",
    ];

    [SharedTheory]
    [MemberData(nameof(All))]
    public void With_controls_off_voltages_and_powers_are_those_of_OpenDSS(string name)
    {
        var reference = ReferenceFeeder.Of(name);
        FlowResult result = FlowSolver.Solve(reference.Feeder, controls: false);

        Assert.InRange(reference.WorstError(result, "reference-voltages-nocontrol.csv"), 0, 1e-6);
        AssertPowers(reference.Answers["nocontrol"]!, result);
        Assert.Equal(1, result.Branches.Sum(branch => branch.LossKw) / result.LossKw, 1e-4);
        Assert.Empty(reference.Feeder.Warnings);
    }

    [SharedTheory]
    [MemberData(nameof(All))]
    public void With_controls_on_taps_capacitors_and_voltages_are_those_of_OpenDSS(string name)
    {
        var reference = ReferenceFeeder.Of(name);
        FlowResult result = FlowSolver.Solve(reference.Feeder);

        Assert.True(result.Converged);
        Assert.Equal(
            reference.Answers["regulator_taps"]!.AsObject().Count, result.Controls.Count(state => state.Quantity == "tap_pu"));
        foreach (ControlState state in result.Controls)
        {
            Assert.Equal(
                state.Quantity == "tap_pu" ? Tap(reference, state.Name) : StepsOn(reference, state.Name), state.Value, 1e-9);
        }
        Assert.InRange(reference.WorstError(result, "reference-voltages.csv"), 0, 1e-6);
        AssertPowers(reference.Answers, result);
    }

    [SharedTheory]
    [InlineData("ieee8500")]
    [InlineData("epri-ckt24")]
    [InlineData("epri-j1-pv")]
    public void The_taps_of_OpenDSS_give_its_voltages(string name)
    {
        var reference = ReferenceFeeder.Of(name);
        ThreePhaseDescription file = reference.Feeder.Description;
        var regulated = file.Regulators.Select(control => control.Transformer).ToHashSet();
        var replay = new ThreePhaseFeeder(file with
        {
            Transformers = [.. file.Transformers.Select(unit => regulated.Contains(unit.Name)
                ? unit with { Windings = [unit.Windings[0], unit.Windings[1] with { Tap = Tap(reference, unit.Name) }] }
                : unit)],
            Capacitors = [.. file.Capacitors.Select(bank => bank with { StepsOff = bank.Steps - StepsOn(reference, bank.Name) })],
        });

        Assert.InRange(reference.WorstError(FlowSolver.Solve(replay, controls: false), "reference-voltages.csv"), 0, 1e-6);
    }

    [SharedTheory]
    [InlineData("ieee13")]
    [InlineData("ieee123")]
    public void A_load_scale_acts_as_the_load_multiplier_of_OpenDSS(string name)
    {
        var reference = ReferenceFeeder.Of(name);
        FlowResult result = FlowSolver.Solve(reference.Feeder, new Scales { Load = 0.3 });

        Assert.InRange(reference.WorstError(result, "reference-voltages-hosting-base.csv"), 0, 1e-6);
    }

    [SharedTheory]
    [MemberData(nameof(All))]
    public void The_feeder_file_loses_nothing(string name)
    {
        ThreePhaseFeeder feeder = ReferenceFeeder.Of(name).Feeder;
        string json = FeederJson.Write(feeder);
        Feeder again = FeederJson.Parse(json);

        Assert.Equal(json, FeederJson.Write(again));
        Assert.Equal(FlowSolver.Solve(feeder).Buses, FlowSolver.Solve(again).Buses);
    }

    [SharedTheory]
    [MemberData(nameof(All))]
    public void The_balanced_equivalent_keeps_every_bus_and_all_the_load(string name)
    {
        ThreePhaseFeeder feeder = ReferenceFeeder.Of(name).Feeder;
        BalancedFeeder balanced = feeder.ToBalanced();

        Assert.Equal(feeder.Layout.Buses.Select(bus => bus.Name).Order(), balanced.Layout.Buses.Select(bus => bus.Name).Order());
        Assert.Equal(feeder.Layout.Devices.Select(device => device.Name).Order(),
            balanced.Layout.Devices.Select(device => device.Name).Order());
        Assert.Equal(feeder.Description.Loads.Sum(load => load.Kw), balanced.Description.Loads.Sum(load => load.Kw!.Value), 1e-3);
        Assert.True(FlowSolver.Solve(balanced, new Scales { Load = 0.5 }).Converged);
    }

    private static string Key(string element) => element.Split('.', 2)[1].ToLowerInvariant();

    private static double Tap(ReferenceFeeder reference, string transformer) =>
        (double)reference.Answers["regulator_taps"]![Key(transformer)]!["tap_pu"]!;

    private static int StepsOn(ReferenceFeeder reference, string capacitor) =>
        reference.Answers["capacitor_states"]![Key(capacitor)]!.AsArray().Sum(state => (int)state!);

    private static void AssertPowers(JsonNode expected, FlowResult result)
    {
        Assert.Equal(1, result.LossKw / (double)expected["loss_kw"]!, 1e-4);
        Assert.Equal(1, result.SourceKw / (double)expected["source_kw"]!, 1e-5);
        Assert.Equal((double)expected["source_kvar"]!, result.SourceKvar, 1e-5 * result.SourceKw);
    }
}
