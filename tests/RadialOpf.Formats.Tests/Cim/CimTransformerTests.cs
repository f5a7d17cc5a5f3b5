using System.Numerics;
using RadialOpf.Core.ThreePhase;
using static RadialOpf.Formats.Tests.Cim.Models;

namespace RadialOpf.Formats.Tests.Cim;

public sealed class CimTransformerTests
{
    private const string Unbalanced = """
        EnergyConsumer l phaseConnection=PhaseShuntConnectionKind.D p=3e5 q=1e5 @b
        EnergyConsumerPhase la EnergyConsumer=#l phase=SinglePhaseKind.A

        """;

    private const string UnbalancedScript = "new load.l phases=1 bus1=b.1.2 conn=delta kv=4.16 kw=300 kvar=100\n";

    internal const string CentreTap = """
        TransformerTankInfo type
        TransformerEndInfo i1 TransformerTankInfo=#type endNumber=1 connectionKind=WindingConnection.I ratedU=7200 ratedS=5e4
        TransformerEndInfo i2 TransformerTankInfo=#type endNumber=2 connectionKind=WindingConnection.I ratedU=120 ratedS=5e4
        TransformerEndInfo i3 TransformerTankInfo=#type endNumber=3 connectionKind=WindingConnection.I ratedU=120 ratedS=5e4
        ShortCircuitTest t12 EnergisedEnd=#i1 GroundedEnds=#i2 leakageImpedance=31.104 loss=0.9 basePower=5e4
        ShortCircuitTest t13 EnergisedEnd=#i3 GroundedEnds=#i1 leakageImpedance=0.00864 loss=0.225 basePower=2.5e4
        ShortCircuitTest t23 EnergisedEnd=#i2 GroundedEnds=#i3 leakageImpedance=0.007488 loss=1.2 basePower=5e4
        NoLoadTest t0 EnergisedEnd=#i1 loss=0.15 excitingCurrent=0.5 basePower=5e4
        PowerTransformer t @a,b,b
        TransformerTank tank PowerTransformer=#t TransformerTankInfo=#type
        TransformerTankEnd e1 TransformerTank=#tank endNumber=1 Terminal=#t.1 orderedPhases=OrderedPhaseCodeKind.CN grounded=true
        TransformerTankEnd e2 TransformerTank=#tank endNumber=2 Terminal=#t.2 orderedPhases=OrderedPhaseCodeKind.s1N grounded=true
        TransformerTankEnd e3 TransformerTank=#tank endNumber=3 Terminal=#t.3 orderedPhases=OrderedPhaseCodeKind.Ns2 grounded=true
        LoadResponseCharacteristic z pConstantImpedance=100 qConstantImpedance=100
        EnergyConsumer lamp p=1e4 q=0 LoadResponse=#z BaseVoltage=#lv @b
        EnergyConsumerPhase lamp2 EnergyConsumer=#lamp phase=SinglePhaseKind.s2
        EnergyConsumer stove p=2e4 q=0 LoadResponse=#z phaseConnection=PhaseShuntConnectionKind.D @b
        EnergyConsumerPhase stove1 EnergyConsumer=#stove phase=SinglePhaseKind.s1

        """;

    private const string CentreTapScript = """
        new transformer.t phases=1 windings=3 buses=[a.3 b.1.0 b.0.2] kvs=[7.2 0.12 0.12] kvas=[50 50 50]
        ~ %rs=[0.6 1.2 1.2] xhl=2.4 xht=2.4 xlt=1 %noloadloss=0.3 %imag=0.4
        new load.lamp phases=1 bus1=b.2 kv=0.12 kw=10 kvar=0 model=2
        new load.stove phases=1 bus1=b.1.2 kv=0.24 kw=20 kvar=0 model=2
        """;

    [Theory]
    [InlineData("D", "Yn", 1, "conns=[delta wye]")]
    [InlineData("D", "Yn", 11, "conns=[delta wye] leadlag=lead")]
    [InlineData("Yn", "Yn", 0, "conns=[wye wye]")]
    [InlineData("D", "D", 0, "conns=[delta delta]")]
    [InlineData("Yn", "D", 1, "conns=[wye delta]")]
    [InlineData("Y", "D", 1, "conns=[wye delta] buses=[a.1.2.3.4 b]")]
    [InlineData("D", "Yn rground=2 xground=5", 1, "conns=[delta wye] buses=[a b.1.2.3.4] wdg=2 rneut=2 xneut=5")]
    [InlineData("Y", "A grounded=true", 0, "conns=[wye wye]")]
    public void A_connection_has_the_flow_of_its_script(string high, string low, int clock, string script) => AssertTwins(
        Trunk + Unit(high, low, clock) + Unbalanced,
        $"new transformer.t buses=[a b] kvs=[12.47 4.16] kvas=[1000 1000] xhl=5 %loadloss=1 {script}\n{UnbalancedScript}");

    [Fact]
    public void Every_clock_number_makes_the_low_side_lag_by_as_many_times_30_degrees()
    {
        foreach (var (high, low) in new[] { ("D", "Yn"), ("Yn", "D"), ("Yn", "Yn"), ("D", "D") })
        {
            for (int clock = high == low ? 0 : 1; clock < 12; clock += 2)
            {
                var kv = Kilovolts(Read(Trunk + Unit(high, low, clock)));
                Complex expected = Complex.FromPolarCoordinates(4.16 / 12.47, -clock * Math.PI / 6);
                Assert.Equal(0, ((kv["b.1"] - kv["b.2"]) / (kv["a.1"] - kv["a.2"]) - expected).Magnitude, 1e-6);
                Assert.Equal(0, ((kv["b.2"] - kv["b.3"]) / (kv["a.2"] - kv["a.3"]) - expected).Magnitude, 1e-6);
            }
        }
    }

    [Fact]
    public void Star_impedances_a_core_and_a_fixed_tap_are_read() => AssertTwins(
        Trunk + Unit("D x=3.8875225 r=1.555009 g=1.2861662e-5 b=-6.430831e-5", "Yn x=0.43264", 1)
            .With("TransformerMeshImpedance", "Name")
            + Unbalanced
            + "RatioTapChanger k TransformerEnd=#e1 lowStep=1 highStep=5 neutralStep=3 step=2 stepVoltageIncrement=2.5",
        UnbalancedScript + "new transformer.t buses=[a b] conns=[delta wye] kvs=[12.47 4.16] kvas=[1000 1000] " +
            "xhl=5 %loadloss=1 %noloadloss=0.2 %imag=1 taps=[0.975 1]");

    [Theory]
    [InlineData("240")]
    [InlineData("120")]
    [InlineData("207.846097")]
    public void A_centre_tap_has_legs_of_120_volts_however_its_base_is_given(string volts)
    {
        ThreePhaseFeeder feeder = AssertTwins($"{Trunk}{CentreTap}BaseVoltage lv nominalVoltage={volts}", CentreTapScript);

        Assert.Equal(0.12 * Math.Sqrt(3), feeder.Description.Buses.Single(bus => bus.Name == "b").BaseKv!.Value, 1e-6);
        Assert.Empty(feeder.Warnings);
    }

    [Fact]
    public void An_early_export_gives_reactances_for_impedances_and_a_ratio_for_a_step()
    {
        string early = (Trunk + CentreTap).With("orderedPhases=OrderedPhaseCodeKind", "phases=PhaseCode").With("Ns2", "s2N")
            .With("grounded=true", "grounded=false").With("31.104", "24.8832").With("0.00864", "0.006912")
            .With("0.007488", "0.00288").With("Current=0.5", "Current=0.4").With(" p=", " pfixed=") + """
            BaseVoltage lv nominalVoltage=240
            CoordinateSystem xy crsUrn=OpenDSSLocalBusCoordinates
            RatioTapChanger k TransformerEnd=#e1 lowStep=0 highStep=32 neutralStep=16 step=1.025 stepVoltageIncrement=0.625
            """;
        ThreePhaseFeeder feeder = Read(early, "http://iec.ch/TC57/2012/CIM-schema-cim16#");
        Complex expected = Kilovolts(Script(CentreTapScript + "\ntransformer.t.taps=[1.025 1 1]"))["b.2"];

        Assert.Equal(0, (Kilovolts(feeder)["b.2"] / expected - 1).Magnitude, 2e-6);
        AssertWarns(feeder, "taken as grounded");
    }

    [Fact]
    public void A_tap_changer_on_the_high_side_holds_the_low_side_at_a_primary_voltage()
    {
        ThreePhaseFeeder feeder = Read(Trunk + Unit("D", "Yn", 1) + """
            EnergyConsumer l p=9e5 q=5e5 @b
            RatioTapChanger k TransformerEnd=#e1 lowStep=-9 highStep=9 neutralStep=0 step=0 stepVoltageIncrement=1
            +RatioTapChanger k TapChangerControl=#v
            TapChangerControl v mode=RegulatingControlModeKind.voltage Terminal=#t.2 targetValue=4300 targetDeadband=60
            """);

        Assert.InRange(Kilovolts(feeder)["b.1"].Magnitude * Math.Sqrt(3), 4.27, 4.33);
    }

    [Fact]
    public void A_regulator_can_watch_a_remote_node_reverse_and_keep_below_a_ceiling()
    {
        const string Script =
            "\nregcontrol.tap.r=0 x=0 bus=Mühle.2 vlimit=126 reversible=yes revvreg=121 revband=3 revthreshold=50";
        ThreePhaseFeeder feeder = AssertTwins(
            Village.With("Terminal=#bank.2 targetValue", "Terminal=#mill.1 targetValue") + """
            +TapChangerControl relay maxLimitVoltage=126 reversible=true reverseTargetValue=121 reverseTargetDeadband=3
            +TapChangerControl relay reversingPowerThreshold=50000
            """,
            VillageScript + Script);

        RegulatorControl control = feeder.Description.Regulators[0];
        Assert.Equal(("Mühle", 126), (control.RemoteBus, control.LimitVolts));
        Assert.Equal(new() { Setting = new() { Volts = 121, BandVolts = 3 }, ThresholdKw = 50 }, control.Reverse);
    }

    [Fact]
    public void Loads_to_ground_behind_an_ungrounded_wye_are_warned_of() =>
        AssertWarns(Read(Trunk + Unit("D", "Y", 1) + "EnergyConsumer l p=1e5 q=0 grounded=true @b"), "no winding is grounded");

    /// <summary>1000 kVA from "a" to 4.16 kV at "b", with 1% resistance and 5% reactance.</summary>
    internal static string Unit(string high, string low, int clock) => $"""
        PowerTransformer t @a,b
        PowerTransformerEnd e1 PowerTransformer=#t endNumber=1 Terminal=#t.1 ratedU=12470 ratedS=1e6 phaseAngleClock=0
        PowerTransformerEnd e2 PowerTransformer=#t endNumber=2 Terminal=#t.2 ratedU=4160 ratedS=1e6 phaseAngleClock={clock}
        +PowerTransformerEnd e1 connectionKind=WindingConnection.{high}
        +PowerTransformerEnd e2 connectionKind=WindingConnection.{low}
        TransformerMeshImpedance z FromTransformerEnd=#e1 ToTransformerEnd=#e2 r=1.555009 x=7.775045

        """;
}
