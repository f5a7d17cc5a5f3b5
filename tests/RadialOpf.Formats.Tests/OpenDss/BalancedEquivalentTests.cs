using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;
using RadialOpf.Testing;

namespace RadialOpf.Formats.Tests.OpenDss;

public sealed class BalancedEquivalentTests
{
    [Fact]
    public void A_feeder_that_is_balanced_and_uncoupled_has_the_flow_of_its_equivalent()
    {
        ThreePhaseFeeder feeder = Scripts.OnTrunk("""
            Edit Vsource.source z1=[0 1e-7]
            BatchEdit Line..* r1=0.3 x1=0.4 r0=0.3 x0=0.4 c1=0 c0=0 length=2
            Disable Load.far
            New Line.parallel a b r1=1 x1=0.5 r0=1 x0=0.5 c1=0 c0=0
            New Transformer.down buses=[c low] conns=[delta wye] kvs=[12.47 0.48] kvas=[750 750] taps=[0.975 1] xhl=5 ppm=0
            New Transformer.a phases=1 buses=[b.1 bank.1] kvs=[(12.47 3 sqrt /) (4.16 3 sqrt /)] kvas=[200 200] xhl=3 ppm=0
            New Transformer.b like=a buses=[b.2 bank.2] ppm=0
            New Transformer.c like=a buses=[b.3 bank.3] ppm=0
            New Load.low bus1=low kv=0.48 kw=500 pf=0.9 vminpu=0.7
            New Load.bank bus1=bank conn=delta kv=4.16 kw=400 pf=0.95 vminpu=0.7
            New PVSystem.pv bus1=c kv=12.47 kva=300 pmpp=250 pf=-0.95
            New Reactor.shunt bus1=a kv=12.47 kvar=200
            """);
        FlowResult phases = FlowSolver.Solve(feeder), single = FlowSolver.Solve(feeder.ToBalanced());

        Assert.All(phases.Buses, node => Assert.Equal(single.Buses.Single(bus => bus.Bus == node.Bus).VPu, node.VPu, 1e-7));
        Assert.Equal(single.LossKw, phases.LossKw, 1e-4);
    }

    [Fact]
    public void Lines_take_their_mean_self_impedance_and_switches_and_regulators_have_none()
    {
        FeederDescription equivalent = Scripts.OnTrunk("""
            Edit Vsource.source pu=1
            New Line.closed c d switch=yes
            New Line.open d sub switch=yes
            Open Line.open 2
            New Transformer.r buses=[d e] kvs=[12.47 12.47]
            New RegControl.r transformer=r winding=2
            """).ToBalanced().Description;

        Assert.Equal(2 * (0.28 + 0.29 + 0.28) / 3, equivalent.Lines[0].ROhm, 1e-9);
        Assert.Equal(2 * (0.67 + 0.65 + 0.66) / 3, equivalent.Lines[0].XOhm, 1e-9);
        Assert.Equal("Line.closed", Assert.Single(equivalent.Switches).Name);
        Transformer regulator = Assert.Single(equivalent.Transformers);
        Assert.Equal((0, 0, 1.08), (regulator.RPct, regulator.XPct, Math.Round(1 / regulator.Tap!.Value, 8)));
    }

    [Fact]
    public void A_regulator_behind_a_second_source_is_not_lifted_by_those_of_the_first()
    {
        FeederDescription equivalent = Scripts.OnTrunk("""
            Edit Vsource.source pu=1
            New Transformer.first buses=[c d] kvs=[12.47 12.47]
            New RegControl.first transformer=first winding=2
            New Vsource.other bus1=x basekv=12.47 pu=1
            New Transformer.second like=first buses=[x y]
            New RegControl.second transformer=second winding=2
            """).ToBalanced().Description;

        Assert.Equal([1.08, 1.08], equivalent.Transformers.Select(regulator => Math.Round(1 / regulator.Tap!.Value, 8)));
    }

    [Fact]
    public void Regulators_in_series_stay_under_the_ceiling_and_say_so()
    {
        BalancedFeeder equivalent = Scripts.OnTrunk("""
            New Transformer.first buses=[c d] kvs=[12.47 12.47]
            New Transformer.second like=first buses=[d e]
            New RegControl.first transformer=first winding=2
            New RegControl.second transformer=second winding=2
            """).ToBalanced();

        Assert.InRange(FlowSolver.Solve(equivalent).VMaxPu, 1.07, 1.1);
        Assert.Contains(equivalent.Warnings, warning => warning.Contains("1.1 pu: Transformer.second", StringComparison.Ordinal));
    }

    [Fact]
    public void A_loop_is_opened_and_named() => Assert.Contains(
        Scripts.Case("lines").ToBalanced().Warnings,
            warning => warning.Contains("closes a loop: Line.bc", StringComparison.Ordinal));

    [SharedTheory]
    [InlineData("ieee13", 14)]
    [InlineData("ieee34", 36)]
    [InlineData("ieee37", 38)]
    [InlineData("ieee123", 130)]
    public void A_built_in_feeder_has_the_published_loads_capacitors_and_impedances(string name, int busesWithRegulatorOutputs)
    {
        FeederDescription published = ReferenceFeeder.Of(name).Feeder.ToBalanced().Description;
        BalancedFeeder builtin = FeederFile.Read($"builtin:{name}").ToBalanced();
        static double[] Totals(FeederDescription feeder) =>
        [
            feeder.Loads.Sum(load => load.Kw!.Value), feeder.Loads.Sum(load => load.Kvar!.Value),
            feeder.Capacitors.Sum(bank => bank.Kvar),
            feeder.Lines.Sum(line => line.ROhm), feeder.Lines.Sum(line => line.XOhm),
        ];

        Assert.All(Totals(published).Zip(Totals(builtin.Description)), pair => Assert.Equal(pair.First, pair.Second, 1e-4));
        Assert.Equal(busesWithRegulatorOutputs, builtin.Layout.Buses.Length);
        Assert.True(FlowSolver.Solve(builtin).Converged);
    }
}
