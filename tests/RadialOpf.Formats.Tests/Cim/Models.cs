using System.Numerics;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;
using RadialOpf.Formats.Json;
using RadialOpf.Testing;

namespace RadialOpf.Formats.Tests.Cim;

/// <summary>Small models, each written twice: as CIM, and as a script for the OpenDSS reader to check them by.</summary>
internal static class Models
{
    /// <summary>A 12.47 kV source at "s", and 2 km of line to "a".</summary>
    public const string Trunk = """
        BaseVoltage mv nominalVoltage=12470
        EnergySource grid nominalVoltage=12470 voltageMagnitude=12719.4 r=0.1 x=0.9 r0=0.3 x0=1.5 BaseVoltage=#mv @s
        ACLineSegment trunk r=0.4 x=0.8 r0=1 x0=2.4 length=2000 @s,a

        """;

    /// <summary>Something of every kind, with controls that have to move.</summary>
    public const string Village = Trunk + """
        Substation north
        Feeder village NormalEnergizingSubstation=#north
        +EnergySource grid EquipmentContainer=#village
        TransformerTankInfo regtype
        TransformerEndInfo reg1 TransformerTankInfo=#regtype endNumber=1 connectionKind=WindingConnection.I ratedU=7200 ratedS=2e6
        TransformerEndInfo reg2 TransformerTankInfo=#regtype endNumber=2 connectionKind=WindingConnection.I ratedU=7200 ratedS=2e6
        ShortCircuitTest regtest EnergisedEnd=#reg1 GroundedEnds=#reg2 leakageImpedance=0.1296 loss=6 basePower=2e6
        PowerTransformer bank @a,b
        TransformerTank reg PowerTransformer=#bank TransformerTankInfo=#regtype
        TransformerTankEnd in TransformerTank=#reg endNumber=1 Terminal=#bank.1 orderedPhases=Code.BN grounded=true
        TransformerTankEnd out TransformerTank=#reg endNumber=2 Terminal=#bank.2 orderedPhases=Code.BN grounded=true
        RatioTapChanger tap TransformerEnd=#out lowStep=-16 highStep=16 neutralStep=0 step=2 stepVoltageIncrement=0.625
        +RatioTapChanger tap ptRatio=60 ctRating=200 TapChangerControl=#relay
        TapChangerControl relay mode=RegulatingControlModeKind.voltage Terminal=#bank.2 targetValue=124 targetDeadband=2
        +TapChangerControl relay lineDropCompensation=true lineDropR=3 lineDropX=5
        PerLengthPhaseImpedance wire conductorCount=1
        PhaseImpedanceData wire11 PhaseImpedance=#wire row=1 column=1 r=0.0008 x=0.0009 b=3e-9
        ACLineSegment lane length=3000 PerLengthImpedance=#wire @b,Mühle
        ACLineSegmentPhase laneB ACLineSegment=#lane phase=SinglePhaseKind.B sequenceNumber=1
        EnergyConsumer mill phaseConnection=PhaseShuntConnectionKind.Y grounded=true p=600000 q=200000 @Mühle
        EnergyConsumerPhase millB EnergyConsumer=#mill phase=SinglePhaseKind.B
        Recloser r1 normalOpen=false ratedCurrent=400 @a,c
        EnergyConsumer town phaseConnection=PhaseShuntConnectionKind.D p=3e6 q=1.5e6 @c
        LinearShuntCompensator cap bPerSection=0.004 nomU=12470 maximumSections=1 sections=0 RegulatingControl=#sense @c
        RegulatingControl sense mode=RegulatingControlModeKind.reactivePower Terminal=#trunk.1 targetValue=1e5 targetDeadband=8e5
        PowerElectronicsConnection roof p=2e5 q=0 ratedS=2.5e5 PowerElectronicsUnit=#panels @c
        PhotovoltaicUnit panels maxP=2.4e5

        """;

    public const string VillageScript = """
        new transformer.reg phases=1 buses=[a.2 b.2] kvs=[7.2 7.2] kvas=[2000 2000] xhl=0.4 %loadloss=0.3 taps=[1 1.0125]
        new regcontrol.tap transformer=reg winding=2 vreg=124 band=2 ptratio=60 ctprim=200 r=3 x=5
        new line.lane phases=1 bus1=b.2 bus2=Mühle.2 rmatrix=[0.8] xmatrix=[0.9] cmatrix=[7.957747] length=3
        new load.mill phases=1 bus1=Mühle.2 kv=7.2 kw=600 kvar=200
        new line.r1 bus1=a bus2=c r1=1e-6 r0=1e-6 x1=0 x0=0 c1=0 c0=0 length=1
        new load.town bus1=c conn=delta kv=12.47 kw=3000 kvar=1500
        new capacitor.cap bus1=c kv=12.47 kvar=622.0036 states=[0]
        new capcontrol.sense capacitor=cap element=line.trunk terminal=1 type=kvar onsetting=500 offsetting=-300
        new generator.roof bus1=c kv=12.47 kw=200 kvar=0
        """;

    public static ThreePhaseFeeder Read(string lines, string version = CimText.Cim100) => ReadXml(CimText.Of(lines, version));

    public static ThreePhaseFeeder ReadXml(string xml)
    {
        using var folder = new TempFolder();
        return (ThreePhaseFeeder)FeederFile.Read(folder.Write("model.xml", xml));
    }

    public static Feeder Script(string lines)
    {
        using var folder = new TempFolder();
        return FeederFile.Read(folder.Write("master.dss", $"""
            new circuit.twin bus1=s basekv=12.47 pu=1.02 r1=0.1 x1=0.9 r0=0.3 x0=1.5
            set earthmodel=carson
            new line.trunk bus1=s bus2=a r1=0.4 x1=0.8 r0=1 x0=2.4 c1=0 c0=0 length=1
            {lines}
            batchedit load..* vminpu=0.5 vmaxpu=1.5
            """));
    }

    /// <summary>Asserts that a model has its script's phasors under its controls, and keeps them through our JSON.</summary>
    public static ThreePhaseFeeder AssertTwins(string cim, string script)
    {
        ThreePhaseFeeder feeder = Read(cim);
        Dictionary<string, Complex> ours = Kilovolts(feeder), theirs = Kilovolts(Script(script));
        Assert.Equal(theirs.Keys.Order(), ours.Keys.Order());
        Assert.All(theirs, node => Assert.InRange((ours[node.Key] / node.Value - 1).Magnitude, 0, 2e-6));
        Assert.Equal(ours, Kilovolts(FeederJson.Parse(FeederJson.Write(feeder))));
        return feeder;
    }

    /// <summary>To ground, by "bus.phase".</summary>
    public static Dictionary<string, Complex> Kilovolts(Feeder feeder)
    {
        FlowResult flow = FlowSolver.Solve(feeder);
        Assert.True(flow.Converged);
        var baseKv = feeder.Layout.Buses.ToDictionary(bus => bus.Name, bus => bus.BaseKv / Math.Sqrt(3));
        return flow.Buses.ToDictionary(
            node => $"{node.Bus}.{node.Phase}",
            node => Complex.FromPolarCoordinates(node.VPu * baseKv[node.Bus], double.DegreesToRadians(node.AngleDeg)));
    }

    public static void AssertWarns(Feeder feeder, string words) =>
        Assert.Contains(feeder.Warnings, warning => warning.Contains(words, StringComparison.Ordinal));
}
