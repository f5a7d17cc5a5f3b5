using RadialOpf.Core.Inspection;
using RadialOpf.Core.Network;
using RadialOpf.Formats.Json;
using RadialOpf.Testing;
using Found = RadialOpf.Core.Inspection.Finding;

namespace RadialOpf.Formats.Tests.Inspection;

public sealed class FaultFindingTests : IDisposable
{
    private const string Sound = """
        New Circuit.sound bus1=sub basekv=12.47 pu=1.02 mvasc3=180 mvasc1=160
        New LineCode.trunk nphases=3 r1=0.25 x1=0.41 r0=0.62 x0=1.25 units=km normamps=340
        New LineCode.tap nphases=1 r1=0.9 x1=0.8 units=km normamps=140
        New Line.a bus1=sub bus2=mid linecode=trunk length=2.5 units=km
        New Transformer.reg buses=[mid up] kvs=[12.47 12.47] kvas=[5000 5000] xhl=0.05 %loadloss=0.01
        New RegControl.reg transformer=reg winding=2 vreg=123 band=2 ptratio=60
        New Line.b bus1=up bus2=end linecode=trunk length=3 units=km
        New Line.c bus1=end.2 bus2=farm.2 linecode=tap length=1 units=km
        New Transformer.pole phases=1 windings=3 buses=[farm.2 house.1.0 house.0.2] kvs=[7.2 0.12 0.12]
        ~ kvas=[25 25 25] xhl=2 xht=2 xlt=1.4
        New Transformer.pad buses=[end shop] conns=[delta wye] kvs=[12.47 0.48] kvas=[500 500] xhl=5
        New Load.town bus1=end kv=12.47 kw=900 kvar=280
        New Load.shop bus1=shop kv=0.48 kw=200 kvar=50
        New Load.house phases=1 bus1=house.1.2 kv=0.24 kw=12 kvar=3
        New Capacitor.star bus1=end bus2=end.4.4.4 kv=13.2 kvar=300

        """;

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void A_sound_feeder_has_no_findings() => Assert.Empty(FindingsWith(""));

    [Theory]
    [InlineData("kv-capacitor-line-to-line", "Capacitor.pole: 12.47 kV does not fit the 7.2 kV across it, so it gives 33%")]
    [InlineData("kv-load-line-to-line", "Load.farm: 12.47 kV does not fit the 7.2 kV across it")]
    [InlineData("kv-load-wrong-level", "Load.shop: 12.47 kV does not fit its 0.48 kV bus")]
    [InlineData("kv-pv-line-to-neutral", "PVSystem.roof: 7.2 kV does not fit its 12.47 kV bus")]
    [InlineData("regulator-bypassed", "Line.section joins the same two buses as the regulators Transformer.ra, Transformer.rb, " +
        "Transformer.rc, and so bypasses them")]
    public void A_field_case_has_its_cause_named_first(string name, string words)
    {
        IReadOnlyList<Found> findings = FeederInspector.Inspect(
            FeederFile.Read(Repository.PathOf($"tests/RadialOpf.Formats.Tests/Inspection/Cases/{name}.dss"))).Findings;

        Assert.StartsWith(words, findings[0].Message);
        Assert.Single(findings, finding => finding.Severity == Severity.Error);
        Assert.All(findings.Where(finding => finding.Kind == FindingKind.Limits), finding =>
            Assert.Contains("Repair the errors above first", finding.Message));
    }

    [Theory]
    [InlineData("Edit Transformer.pole kvs=[12.47 0.12 0.12]", "Kv",
        "Transformer.pole: a winding of 12.47 kV does not fit the 7.2")]
    [InlineData("Edit Transformer.pad kvs=[0.48 12.47]", "Kv", "a winding of 0.48 kV does not fit its 12.47 kV bus")]
    [InlineData("Edit Load.house kv=0.12", "Kv", "0.12 kV does not fit the 0.24 kV across it")]
    [InlineData("Edit Capacitor.star kv=7.2", "Kv", "7.2 kV does not fit its 12.47 kV bus, so it gives 300%")]
    [InlineData("New Line.tie bus1=sub bus2=end linecode=trunk", "Bypass",
        "3 lines (Line.a, Line.tie, Line.b) join the two sides")]
    [InlineData("Edit RegControl.reg winding=1", "Tap",
        "source's side of their regulator, which its tap cannot move: RegControl.reg")]
    [InlineData("Edit RegControl.reg ptratio=104", "Tap", "RegControl.reg (123 V is 1.78 pu)")]
    [InlineData("Edit RegControl.reg band=30", "Tap", "as wide as their whole range")]
    [InlineData("Edit RegControl.reg maxtapchange=0", "Tap", "may not move their taps")]
    [InlineData("Edit RegControl.reg vreg=137", "Tap", "at their last tap")]
    [InlineData("New Transformer.x like=reg buses=[end x]", "Tap", "have no control, so they do nothing: Transformer.x")]
    [InlineData("Edit Transformer.pad taps=[1.025 1.025]", "Tap", "cancel and do nothing: Transformer.pad")]
    [InlineData("Edit Transformer.pad taps=[2 1]", "Tap", "Transformer.pad (2)")]
    [InlineData("New Load.x phases=1 bus1=farm.3 kv=7.2", "Supply",
        "Nothing feeds phase C (node 3) at bus farm, which supplies Load.x")]
    [InlineData("Edit Transformer.pole buses=[farm.1 house.1.0 house.0.2]", "Supply",
        "at bus farm, which supplies Transformer.pole")]
    [InlineData("New Transformer.x buses=[farm x] conns=[delta wye] kvs=[12.47 0.48]", "Supply", "phase A (node 1) at bus farm")]
    [InlineData("New Line.x bus1=farm bus2=x linecode=trunk", "Supply", "nothing uses, from these buses on: farm (phase A)")]
    [InlineData("Open Line.c 1", "Supply", "12 kW of load is on buses that no source reaches: house")]
    [InlineData("Edit Load.house kw=160 kvar=0", "Size", "in load: Transformer.pole (160 kVA on 25 kVA)")]
    [InlineData("New Generator.x bus1=shop kv=0.48 kw=1500 kvar=0", "Size",
        "in generation: Transformer.pad (1,500 kVA on 500 kVA)")]
    [InlineData("Edit Load.shop kw=600", "Limits", "secondary branches are overloaded: Transformer.pad")]
    [InlineData("New Capacitor.x bus1=mid kv=12.47 kvar=2500", "Limits", "At 30% load, voltage is above its limit: mid")]
    public void A_slip_is_found(string slip, string kind, string words) =>
        Assert.Contains(FindingsWith(slip), finding => finding.Kind.ToString() == kind && finding.Message.Contains(words));

    [Fact]
    public void Many_faults_are_grouped_and_capped()
    {
        IEnumerable<string> loads = Enumerable.Range(0, 200).Select(k => $"New Load.x{k} bus1=shop kv={1 + k % 20} kw=0.1");

        Found[] findings = [.. FindingsWith(string.Join('\n', loads))];

        Assert.Equal((6, 200), (findings.Length, findings.Sum(finding => finding.Count)));
        Assert.All(findings, finding => Assert.InRange(finding.Message.Length, 1, 300));
    }

    [Theory]
    [InlineData("\"from_kv\":12.47", "\"from_kv\":7.2", "a winding of 7.2 kV does not fit its 12.47 kV bus")]
    [InlineData("\"kva\":1500", "\"kva\":150", "over twice their size in load: mill service")]
    [InlineData("\"kva\":1500", "\"kva\":1500,\"tap\":1.3", "Taps are far from 1")]
    public void A_slip_in_a_balanced_feeder_is_found(string part, string replacement, string words)
    {
        Feeder village = FeederFile.Read(Repository.PathOf("examples/feeders/village"));

        Assert.Contains(FeederInspector.Inspect(FeederJson.Parse(FeederJson.Write(village).With(part, replacement))).Findings,
            finding => finding.Message.Contains(words));
    }

    [SharedTheory]
    [InlineData("epri-ckt5/Master_ckt5.dss")]
    [InlineData("epri-j1-pv/Master_withPV.dss")]
    [InlineData("ieee37/ieee37.dss")]
    [InlineData("ieee123/IEEE123Master.dss")]
    [InlineData("ieee4-oyod-unbal/4bus-OYOD-UnBal.dss")]
    [InlineData("ieee8500/Master.dss")]
    public void A_published_feeder_has_no_errors(string file) => Assert.DoesNotContain(
        FeederInspector.Inspect(FeederFile.Read(Repository.SharedFeeder("opendss/" + file))).Findings,
        finding => finding.Severity == Severity.Error || finding.Kind is FindingKind.Supply);

    // Its script gives six delta loads one node each, which puts them between a phase and ground.
    [SharedFact]
    public void The_published_ieee34_has_six_loads_on_the_wrong_voltage()
    {
        Found error = Assert.Single(
            FeederInspector.Inspect(FeederFile.Read(Repository.SharedFeeder("opendss/ieee34/ieee34Mod1.dss"))).Findings,
            finding => finding.Severity == Severity.Error);

        Assert.Equal(6, error.Elements.Count(name => name.StartsWith("Load.D832_858", StringComparison.Ordinal)));
    }

    private IReadOnlyList<Found> FindingsWith(string more) => FeederInspector.Inspect(FeederFile.Read(
        folder.Write("master.dss", $"{Sound}{more}\nSet VoltageBases=[12.47 0.48 0.208]\nCalcVoltageBases\n"))).Findings;
}
