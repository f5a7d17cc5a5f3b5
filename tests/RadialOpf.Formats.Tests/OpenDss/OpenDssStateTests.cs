using RadialOpf.Core;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.Tests.OpenDss;

/// <summary>
/// Scripts whose meaning depends on the order of their lines, and what is said of the things that are not modelled.
/// </summary>
public sealed class OpenDssStateTests
{
    private const string Regulated = """
        New Transformer.reg buses=[c d] kvs=[12.47 12.47] kvas=[5000 5000] xhl=0.01
        New RegControl.reg transformer=reg winding=2 vreg=122 band=6 ptratio=60
        New Load.beyond bus1=d kv=12.47 kw=2500
        New Capacitor.bank bus1=b kv=12.47 kvar=600 states=[0]
        New CapControl.bank capacitor=bank element=Line.ab terminal=2 type=kvar onsetting=200 offsetting=-900
        New XYCurve.vv npts=4 xarray=[0.5 0.95 1.05 1.5] yarray=[1 1 -1 -1]
        New PVSystem.farm bus1=c kv=12.47 kva=600 pmpp=400
        New InvControl.vv mode=voltvar vvc_curve1=vv

        """;

    [Theory]
    [InlineData("Set ControlMode=off")]
    [InlineData("Disable RegControl.*\nDisable CapControl.bank\nInvControl.vv.enabled=no")]
    public void Controls_that_are_frozen_after_a_solve_stay_where_it_left_them(string freeze)
    {
        FlowResult acting = FlowSolver.Solve(Scripts.OnTrunk(Regulated));
        FlowResult frozen = FlowSolver.Solve(Scripts.OnTrunk($"{Regulated}Solve\n{freeze}"));
        FlowResult unsolved = FlowSolver.Solve(Scripts.OnTrunk($"{Regulated}{freeze}\nSolve"));
        FlowResult lighter = FlowSolver.Solve(Scripts.OnTrunk($"{Regulated}Solve\n{freeze}\nSet LoadMult=0.1"));

        Assert.All(acting.Buses.Zip(frozen.Buses), pair => Assert.Equal(pair.First.VPu, pair.Second.VPu, 1e-7));
        Assert.Equal(1, Assert.Single(unsolved.Controls).Value);
        Assert.True(acting.Controls[0].Value > 1);
        Assert.Equal(acting.Controls[0].Value, Assert.Single(lighter.Controls).Value);
    }

    [Fact]
    public void An_earlier_solve_that_leaves_other_taps_is_warned_of()
    {
        Assert.Contains(
            "Transformer.reg", Assert.Single(Scripts.OnTrunk($"{Regulated}Solve\nSet LoadMult=0.6\nSolve").Warnings),
            StringComparison.Ordinal);
        Assert.Empty(Scripts.OnTrunk($"{Regulated}Solve\nNew Load.lamp bus1=a kv=12.47 kw=0.1\nSolve").Warnings);
    }

    [Fact]
    public void All_that_is_not_modelled_is_listed_at_once()
    {
        InputException error = Assert.Throws<InputException>(() => Scripts.OnTrunk("""
            New UPFC.first bus1=a
            New Storage.island bus1=c controlmode=gfm
            New Storage.corrected bus1=c controlmode=gfm
            Storage.corrected.controlmode=gfl
            New UPFC.second bus1=b
            Set LongLineCorrection=yes
            """));

        Assert.Equal(3, error.Message.Split('\n').Length);
        Assert.All(
            ["UPFC.first, UPFC.second", "line 3: Storage.island", "line 7: Set longlinecorrection"],
            part => Assert.Contains(part, error.Message, StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("New Load.FAR bus1=a.1 kw=100", 1600, "Load.far (line 2 of master.dss)")]
    [InlineData("Set AllowDuplicates=yes\nNew Load.far bus1=a kv=12.47 kw=100", 2020, null)]
    [InlineData("New LoadShape.day mult=(file=lost.csv)\nLoad.far.daily=day", 1920, "LoadShape.day")]
    [InlineData("New Generator.peaker bus1=c kv=12.47 kw=500 dispmode=price dispvalue=40", 1920, "Generator.peaker")]
    [InlineData("New Load.wrong bus1=a.2 phases=1 kv=12.47 kw=80\nSetLoadAndGenkV", 2000, null)]
    [InlineData("Reduce", 1920, "Reduce")]
    public void The_load_served_is_what_OpenDSS_would_serve(string lines, double kw, string? warned)
    {
        ThreePhaseFeeder feeder = Scripts.OnTrunk(lines);
        FlowResult flow = FlowSolver.Solve(feeder);

        Assert.Equal(kw, flow.SourceKw - flow.LossKw, 1e-4);
        Assert.Equal(warned is null ? 0 : 1, feeder.Warnings.Count);
        Assert.All(feeder.Warnings, warning => Assert.Contains(warned!, warning, StringComparison.Ordinal));
    }

    [Fact]
    public void A_shape_that_gives_the_power_must_have_its_file() => Assert.Contains(
        "no file 'lost.csv'",
        Assert.Throws<InputException>(
            () => Scripts.OnTrunk("New LoadShape.day useactual=yes csvfile=lost.csv\nLoad.far.daily=day")).Message,
        StringComparison.Ordinal);

    [Fact]
    public void A_fault_pulls_the_voltages_down_and_leaves_their_bases()
    {
        ThreePhaseFeeder feeder = Scripts.OnTrunk("New Fault.bolted bus1=b phases=3");

        Assert.All(feeder.Layout.Buses, bus => Assert.Equal(12.47, bus.BaseKv));
        Assert.InRange(FlowSolver.Solve(feeder).VMinPu, 0, 0.001);
        Assert.Contains("short circuits", feeder.Warnings[0], StringComparison.Ordinal);
    }

    [Fact]
    public void With_seasonal_ratings_the_lowest_counts()
    {
        var feeder = (ThreePhaseFeeder)FeederFile.Read(Scripts.Feature("season-rating.dss"));

        Assert.Equal(480, feeder.Description.Lines.Single(line => line.Name == "Line.l1").RatingA);
    }

    [Theory]
    [InlineData("New Fuse.f monitoredobj=Line.bc ratedcurrent=25", true)]
    [InlineData("New Fuse.f monitoredobj=Line.bc ratedcurrent=40", false)]
    [InlineData("New Recloser.r monitoredobj=Line.bc phasetrip=40", true)]
    [InlineData("New Relay.r monitoredobj=Line.bc phasecurve=very_inv phasetrip=40", true)]
    [InlineData("New TCC_Curve.late npts=2 c_array=[3 9] t_array=[9 1]\nNew Relay.r Line.bc phasecurve=late phasetrip=40", false)]
    public void Protection_that_would_open_on_62_amps_is_named(string device, bool opens) =>
        Assert.Equal(opens, FlowSolver.Solve(Scripts.OnTrunk(device))
            .Warnings.Any(each => each.Contains("would open", StringComparison.Ordinal)));
}
