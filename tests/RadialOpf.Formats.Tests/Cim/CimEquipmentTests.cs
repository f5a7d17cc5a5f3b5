using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;
using RadialOpf.Testing;
using static RadialOpf.Formats.Tests.Cim.Models;

namespace RadialOpf.Formats.Tests.Cim;

public sealed class CimEquipmentTests
{
    private const string Load = "EnergyConsumer l p=9e5 q=3e5 @b\n", LoadScript = "new load.l bus1=b kv=12.47 kw=900 kvar=300\n";

    public static TheoryData<string, string> Twins => new()
    {
        {
            Load + """
            PerLengthSequenceImpedance z r=3e-4 x=4e-4 r0=7e-4 x0=12e-4 bch=3.769911e-8 b0ch=1.884956e-8
            ACLineSegment ab length=1500 PerLengthImpedance=#z @a,b
            """,
            LoadScript + "new line.ab bus1=a bus2=b r1=0.3 x1=0.4 r0=0.7 x0=1.2 c1=100 c0=50 length=1.5"
        },
        {
            // The rows are C, neutral and A.
            """
            PerLengthPhaseImpedance z conductorCount=3
            PhaseImpedanceData z1 PhaseImpedance=#z row=1 column=1 r=5e-4 x=9e-4
            PhaseImpedanceData z2 PhaseImpedance=#z row=2 column=1 r=1e-4 x=4e-4
            PhaseImpedanceData z3 PhaseImpedance=#z row=2 column=2 r=8e-4 x=1e-3
            PhaseImpedanceData z4 PhaseImpedance=#z row=1 column=3 r=1e-4 x=3e-4
            PhaseImpedanceData z5 PhaseImpedance=#z row=3 column=2 r=1e-4 x=5e-4
            PhaseImpedanceData z6 PhaseImpedance=#z row=3 column=3 r=2e-4 x=7e-4
            ACLineSegment ab length=1000 PerLengthImpedance=#z @a,b
            ACLineSegmentPhase p1 ACLineSegment=#ab phase=SinglePhaseKind.A sequenceNumber=3
            ACLineSegmentPhase p2 ACLineSegment=#ab phase=SinglePhaseKind.N sequenceNumber=2
            ACLineSegmentPhase p3 ACLineSegment=#ab phase=SinglePhaseKind.C sequenceNumber=1
            EnergyConsumer l phaseConnection=PhaseShuntConnectionKind.I @b
            EnergyConsumerPhase la EnergyConsumer=#l phase=SinglePhaseKind.A p=1e5 q=2e4
            EnergyConsumerPhase lc EnergyConsumer=#l phase=SinglePhaseKind.C p=5e5 q=1e5
            """,
            """
            new line.ab phases=3 bus1=a.3.0.1 bus2=b.3.0.1 rmatrix=[.5|.1 .8|.1 .1 .2] xmatrix=[.9|.4 1|.3 .5 .7]
            ~ cmatrix=[0|0 0|0 0 0]
            new load.la phases=1 bus1=b.1 kv=7.2 kw=100 kvar=20
            new load.lc phases=1 bus1=b.3 kv=7.2 kw=500 kvar=100
            """
        },
        {
            Load + """
            OverheadWireInfo w gmr=0.007 radius=0.009 rAC25=2e-4 rDC20=1e-4
            WireSpacingInfo pole
            WirePosition w1 WireSpacingInfo=#pole sequenceNumber=1 xCoord=-1.2 yCoord=9
            WirePosition w2 WireSpacingInfo=#pole sequenceNumber=2 xCoord=-0.4 yCoord=9
            WirePosition w3 WireSpacingInfo=#pole sequenceNumber=3 xCoord=1 yCoord=9
            WirePosition w4 WireSpacingInfo=#pole sequenceNumber=4 xCoord=0 yCoord=7
            ACLineSegment ab length=4000 WireSpacingInfo=#pole @a,b
            ACLineSegmentPhase p1 ACLineSegment=#ab phase=SinglePhaseKind.B sequenceNumber=1 WireInfo=#w
            ACLineSegmentPhase p2 ACLineSegment=#ab phase=SinglePhaseKind.A sequenceNumber=2 WireInfo=#w
            ACLineSegmentPhase p3 ACLineSegment=#ab phase=SinglePhaseKind.C sequenceNumber=3 WireInfo=#w
            ACLineSegmentPhase p4 ACLineSegment=#ab phase=SinglePhaseKind.N sequenceNumber=4 WireInfo=#w
            """,
            LoadScript + """
            new wiredata.w gmrac=0.007 radius=0.009 rac=2e-4 runits=m gmrunits=m radunits=m
            new linespacing.pole nconds=4 nphases=3 x=[-1.2 -0.4 1 0] h=[9 9 9 7] units=m
            new line.ab bus1=a.2.1.3 bus2=b.2.1.3 spacing=pole wires=[w w w w] length=4 units=km
            """
        },
        {
            Load + "SeriesCompensator ab r=0.1 x=-1.5 r0=0.1 x0=-1.5 @a,b",
            LoadScript + "new reactor.ab bus1=a bus2=b r=0.1 x=-1.5"
        },
        {
            // The pole on B is open, and the other two cross over.
            """
            Switch ab open=false @a,b
            SwitchPhase p1 Switch=#ab phaseSide1=SinglePhaseKind.A phaseSide2=SinglePhaseKind.C closed=true normalOpen=true
            SwitchPhase p2 Switch=#ab phaseSide1=SinglePhaseKind.B phaseSide2=SinglePhaseKind.B closed=false
            SwitchPhase p3 Switch=#ab phaseSide1=SinglePhaseKind.C phaseSide2=SinglePhaseKind.A
            EnergyConsumer l p=4e5 q=1e5 @b
            +Terminal l.1 phases=PhaseCode.CN
            """,
            """
            new line.ab phases=2 bus1=a.1.3 bus2=b.3.1 r1=1e-6 r0=1e-6 x1=0 x0=0 c1=0 c0=0 length=1
            new load.l phases=1 bus1=b.3 kv=7.2 kw=400 kvar=100
            """
        },
        {
            """
            LoadResponseCharacteristic zip pConstantImpedance=20 pConstantCurrent=30 pConstantPower=50 qConstantImpedance=1
            LoadResponseCharacteristic cvr exponentModel=true pVoltageExponent=0.8 qVoltageExponent=3 pConstantPower=100
            ConformLoad l1 p=2e6 q=1e6 LoadResponse=#zip @a
            EnergyConsumer l2 p=1e6 q=5e5 LoadResponse=#cvr phaseConnection=PhaseShuntConnectionKind.D @a
            EnergyConsumerPhase l2c EnergyConsumer=#l2 phase=SinglePhaseKind.C
            EnergyConsumer off p=9e6 q=0 inService=false @a
            """,
            """
            new load.l1 bus1=a kv=12.47 kw=2000 kvar=1000 model=8 zipv=[0.2 0.3 0.5 1 0 0 0]
            new load.l2 phases=1 bus1=a.3.1 conn=delta kv=12.47 kw=1000 kvar=500 model=4 cvrwatts=0.8 cvrvars=3
            """
        },
        {
            """
            LinearShuntCompensator d bPerSection=0.002 nomU=12470 maximumSections=3 normalSections=3 sections=2 @a
            +LinearShuntCompensator d phaseConnection=PhaseShuntConnectionKind.D
            LinearShuntCompensator one nomU=7200 maximumSections=1 normalSections=1 @a
            LinearShuntCompensatorPhase oneB ShuntCompensator=#one phase=SinglePhaseKind.B bPerSection=0.005
            LinearShuntCompensator coil bPerSection=-0.001 nomU=12470 sections=1 @a
            """,
            """
            new capacitor.d bus1=a conn=delta kv=12.47 kvar=622.0036
            new capacitor.one phases=1 bus1=a.2 kv=7.2 kvar=259.2
            new reactor.coil bus1=a kv=12.47 kvar=155.5009
            """
        },
        {
            """
            EnergyConsumer l p=6e6 q=3e6 @a
            LinearShuntCompensator c bPerSection=0.004 nomU=12470 maximumSections=1 sections=0 RegulatingControl=#v @a
            RegulatingControl v mode=RegulatingControlModeKind.voltage monitoredPhase=PhaseCode.B Terminal=#trunk.2
            +RegulatingControl v targetValue=7.3 targetDeadband=0.3 targetValueUnitMultiplier=UnitMultiplier.k
            """,
            """
            new load.l bus1=a kv=12.47 kw=6000 kvar=3000
            new capacitor.c bus1=a kv=12.47 kvar=622.0036
            """
        },
        {
            """
            SynchronousMachine g p=5e5 q=1e5 ratedS=6e5 @a
            AsynchronousMachine m p=2e5 q=9e4 asynchronousMachineType=AsynchronousMachineKind.motor @a
            PowerElectronicsConnection pv p=1e5 q=-2e4 PowerElectronicsUnit=#u @a
            PowerElectronicsConnectionPhase pvC PowerElectronicsConnection=#pv phase=SinglePhaseKind.C
            PhotovoltaicUnit u
            """,
            """
            new generator.g bus1=a kv=12.47 kw=500 kvar=100
            new load.m bus1=a kv=12.47 kw=200 kvar=90
            new generator.pv phases=1 bus1=a.3 kv=7.2 kw=100 kvar=-20
            """
        },
    };

    [Theory]
    [MemberData(nameof(Twins))]
    public void Equipment_has_the_flow_of_its_script(string cim, string script) => AssertTwins(Trunk + cim, script);

    [Fact]
    public void Controls_settle_where_those_of_the_script_do()
    {
        ThreePhaseFeeder feeder = AssertTwins(Village, VillageScript);

        FlowResult flow = FlowSolver.Solve(feeder);
        Assert.InRange(flow.Controls.Single(state => state.Quantity == "tap_pu").Value, 1.03, 1.1);
        Assert.Equal(1, flow.Controls.Single(state => state.Quantity == "steps_on").Value);
        Assert.Empty(feeder.Warnings);
    }

    [Fact]
    public void A_line_that_is_open_at_one_end_draws_its_charging_and_its_leakage()
    {
        const string Spur = "ACLineSegment spur r=0.01 x=0.01 r0=0.01 x0=0.01 bch=1e-3 @a,b\n" + Load;
        FlowResult open = FlowSolver.Solve(Read(Trunk + Spur + "+Terminal spur.2 connected=false"));
        FlowResult leaky = FlowSolver.Solve(Read(Trunk + "ACLineSegment spur r=0.01 x=0.01 gch=1e-5 g0ch=4e-5 @a,b"));

        Assert.Equal(-1000 * 12.7194 * 12.7194 * 1e-3, open.SourceKvar, 0.5);
        Assert.Equal(0, open.SourceKw, 0.2);
        Assert.Equal(1000 * 12.7194 * 12.7194 * 1e-5, leaky.SourceKw, 1e-3);
    }

    [Fact]
    public void Ratings_limits_batteries_and_positions_are_kept()
    {
        ThreePhaseDescription read = Read(Village + """
            OperationalLimitSet amps Terminal=#trunk.1
            CurrentLimit emergency OperationalLimitSet=#amps value=600
            CurrentLimit normal OperationalLimitSet=#amps value=450
            OperationalLimitType low direction=OperationalLimitDirectionKind.low
            OperationalLimitSet volts ConnectivityNode=#c
            VoltageLimit floor OperationalLimitSet=#volts OperationalLimitType=#low value=12095.9
            PowerElectronicsConnection store p=-3e4 q=0 ratedS=1e5 @c
            BatteryUnit cells PowerElectronicsConnection=#store maxP=8e4 ratedE=2e5 storedE=5e4 batteryState=Kind.charging
            CoordinateSystem wgs crsUrn=urn:ogc:def:crs:EPSG::4326
            Location route CoordinateSystem=#wgs PowerSystemResources=#trunk
            PositionPoint end Location=#route sequenceNumber=10 xPosition=-6.3 yPosition=53.4
            PositionPoint bend Location=#route sequenceNumber=2 xPosition=-6.25 yPosition=53.35
            PositionPoint start Location=#route sequenceNumber=1 xPosition=-6.2 yPosition=53.3
            """).Description;

        Assert.Equal(
            [("Line.lane", null), ("Switch.r1", 400), ("Line.trunk", 450)], read.Lines.Select(line => (line.Name, line.RatingA)));
        Assert.Equal(2000, read.Transformers[0].RatingKva);
        Assert.Equal(0.97, read.Buses.Single(bus => bus.Name == "c").VMinPu);
        Assert.Equal(
            (-30, new Battery { RatedKw = 80, RatedKwh = 200, StoredKwh = 50 }), (read.Storage[0].Kw, read.Storage[0].Battery));
        Assert.Equal((200, 250), (read.Pv[0].Kw, read.Pv[0].Kva));
        Assert.Equal(
            [("a", -6.3, 53.4), ("s", -6.2, 53.3)], read.Buses.Where(bus => bus.X < 0).Select(bus => (bus.Name, bus.X, bus.Y)));
        Assert.True(read.Geographic);
    }

    [Theory]
    [InlineData("http://ucaiug.org/61970cim18v02_61968cim14v00#", false)]
    [InlineData(CimText.Cim100, true)]
    public void Kilovolts_megawatts_and_the_sign_of_loads_are_recognised(string version, bool warns)
    {
        ThreePhaseFeeder feeder = Read(
            Trunk.With("12470", "12.47").With("12719.4", "12.7194") + """
            LoadResponseCharacteristic half pConstantImpedance=0.5 pConstantPower=0.5 qConstantPower=1.0
            EnergyConsumer l p=2 q=0.5 LoadResponse=#half @a
            PowerElectronicsConnection pv p=-0.3 q=-0.1 ratedS=0.4 @a
            PhotoVoltaicUnit u PowerElectronicsConnection=#pv
            """,
            version);
        var expected = Kilovolts(Script("""
            new load.l bus1=a kv=12.47 kw=2000 kvar=500 model=8 zipv=[0.5 0 0.5 0 0 1 0]
            new generator.pv bus1=a kv=12.47 kw=300 kvar=100
            """));

        Assert.Equal(0, (Kilovolts(feeder)["a.1"] - expected["a.1"]).Magnitude, 1e-5);
        Assert.Equal(warns, feeder.Warnings.Any(warning => warning.Contains("kV and MW", StringComparison.Ordinal)));
    }

    [Theory]
    [InlineData("ACLineSegment x r=1 x=1 @a,b", "no r0 or x0")]
    [InlineData("EnergyConsumer lost p=1 q=0", "'lost': it is joined to no feeder")]
    [InlineData("Breaker x open=true @a,b\nEnergyConsumer l p=1 q=0 @b\nStaticVarCompensator dead @b", "1 unsupplied bus")]
    [InlineData("ACLineSegment x r=1 x=1 @a,b\n+ConnectivityNode twin name=b\nJumper j @b,twin", "name#2")]
    [InlineData("PowerElectronicsConnection x p=-5 q=0 @a\nPhotovoltaicUnit u PowerElectronicsConnection=#x", "negative p")]
    [InlineData("EnergyConsumer l p=9 q=0 @a\nEnergyConsumerPhase x EnergyConsumer=#l phase=Kind.A p=3", "do not add up")]
    public void What_is_assumed_is_warned_of(string lines, string words) => AssertWarns(Read(Trunk + lines), words);
}
