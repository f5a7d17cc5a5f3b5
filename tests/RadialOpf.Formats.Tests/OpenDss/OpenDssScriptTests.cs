using System.Text;
using RadialOpf.Core;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;
using RadialOpf.Formats.Json;
using RadialOpf.Formats.Profiles;
using RadialOpf.Testing;

namespace RadialOpf.Formats.Tests.OpenDss;

public sealed class OpenDssScriptTests
{
    [Theory]
    [InlineData("Frobnicate", "'Frobnicate' is not an OpenDSS command")]
    [InlineData("New Laod.x bus1=a", "Did you mean 'Load'?")]
    [InlineData("New Load.x bus1=a colour=red", "Load.x: 'colour' is not a known property")]
    [InlineData("New Load.x bus1=a kw=ten", "Load.x, kw: 'ten' is not a number")]
    [InlineData("New Load.x bus1=a kw=(1,5)", "does not give one finite number")]
    [InlineData("New Load.x bus1= kw=1", "a property before '1' has no value")]
    [InlineData("New Load.x bus1=a pf=95", "not a power factor")]
    [InlineData("New Load.x kw=1", "Load.x: terminal 1 has no bus")]
    [InlineData("New Load.x bus1=a model=8", "needs ZIPV")]
    [InlineData("New Line.x a d linecode=mian", "Did you mean 'main'?")]
    [InlineData("New Line.x a d linecode=main phases=1", "have 3 conductors, not 1")]
    [InlineData("New Line.x a d units=furlong", "not a unit of length")]
    [InlineData("New LineCode.x rmatrix=[1 | 0 1]", "needs 3 rows")]
    [InlineData("New UPFC.flow bus1=c", "UPFC.flow: UPFC is not modelled")]
    [InlineData("New InvControl.vv mode=voltvar derlist=[Load.far]", "neither a PVSystem nor a Storage")]
    [InlineData("New Generator.g bus1=c model=6", "user-written model is not modelled")]
    [InlineData("New Vsource.second bus1=c bus2=b", "a source between two buses is not modelled")]
    [InlineData("New RegControl.r transformer=none", "Transformer.none is not defined")]
    [InlineData("Set CktModel=positive", "positive-sequence circuit is not modelled")]
    [InlineData("MakePosSeq", "changes the circuit")]
    [InlineData("Redirect nowhere.dss", "no file 'nowhere.dss'")]
    [InlineData("Redirect MASTER.DSS", "cycle: master.dss > master.dss")]
    public void A_mistake_is_refused_with_its_file_and_line(string line, string cause)
    {
        InputException error = Assert.Throws<InputException>(() => Scripts.OnTrunk(line));

        Assert.Contains(cause, error.Message, StringComparison.Ordinal);
        Assert.Equal(("master.dss", 2), (Path.GetFileName(error.File), error.Line));
    }

    [Fact]
    public void Redirects_are_found_with_backslashes_in_any_case_and_from_the_folder_of_their_own_script()
    {
        using var folder = new TempFolder();
        folder.Write("Model/Parts/Trunk.DSS", Scripts.Trunk + "Redirect ..\\LOADS\n");
        folder.Write("Model/loads.dss", "New LoadShape.day mult=(file=.\\parts\\DAY.csv col=2 header=yes) action=normalize\n" +
            "New Load.extra bus1=a kw=5 daily=day");
        folder.Write("Model/Parts/day.csv", "hour,kw\n1,2\n2,8\n");
        folder.Write("xy.csv", "bus,x,y\nSUB,1.5,2\nelsewhere,0,0\n");
        string master = folder.Write(
            "master.dss", "cd C:\\Users\\author\nRedirect \"model\\parts\\trunk.dss\"\nBusCoords XY.csv");

        var feeder = (ThreePhaseFeeder)FeederFile.Read(master);

        Assert.Equal([0.25, 1], feeder.Description.Shapes[feeder.Description.Loads[^1].Shape!.Value].Kw);
        Assert.Equal(("sub", 1.5, 2), (feeder.Layout.Buses[0].Name, feeder.Layout.Buses[0].X, feeder.Layout.Buses[0].Y));
    }

    [Fact]
    public void A_path_on_another_computer_is_looked_for_beside_the_script()
    {
        using var folder = new TempFolder();
        folder.Write("model/trunk.dss", Scripts.Trunk);

        Feeder feeder = FeederFile.Read(folder.Write("run.dss", @"Compile (Q:\Planning\Model\Trunk.dss)"));

        Assert.Contains("in its place", Assert.Single(feeder.Warnings), StringComparison.Ordinal);
        Assert.Equal(4, feeder.Layout.Buses.Length);
    }

    [Fact]
    public void Yearly_shapes_give_a_profile_weighted_by_power()
    {
        using var folder = new TempFolder();
        folder.Write("halves.csv", string.Concat(Enumerable.Repeat("0.2\n0.6\n", 8760)));
        folder.Write("hours.csv", string.Concat(Enumerable.Repeat("1\n0.5\n", 8760 / 2)));
        string master = folder.Write("master.dss", Scripts.Trunk + """
            New LoadShape.halves minterval=30 mult=(file=halves.csv)
            New LoadShape.hours csvfile=hours.csv
            Edit Load.far kw=500 yearly=halves
            Edit Load.near yearly=hours
            """);

        Core.Profiles.Profile profile = ProfileFile.Read(master);

        Assert.Equal(0.25 * 0.4 + 0.75 * 1, profile.Load[0], 1e-12);
        Assert.Equal(0.25 * 0.4 + 0.75 * 0.5, profile.Load[^1], 1e-12);
        Assert.Throws<InputException>(() => ProfileFile.Read(folder.Write("plain.dss", Scripts.Trunk)));
    }

    [Fact]
    public void Redirects_that_double_at_every_level_are_refused()
    {
        using var folder = new TempFolder();
        for (int level = 0; level < 30; level++)
            folder.Write($"{level}.dss", level == 29 ? "" : $"Redirect {level + 1}.dss\nRedirect {level + 1}.dss");

        InputException error = Assert.Throws<InputException>(() => FeederFile.Read(folder.PathOf("0.dss")));

        Assert.Contains("too much", error.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void Commands_that_show_export_or_run_do_nothing()
    {
        using var folder = new TempFolder();
        string output = folder.PathOf("written.txt");
        string master = folder.Write("master.dss", Scripts.Trunk + $"""
            Solve
            Show voltages
            Export voltages "{output}"
            Save circuit dir="{output}"
            Plot circuit
            DOScmd echo text > "{output}"
            New Storage.spare bus1=c controlmode=gfm enabled=no
            """);

        Feeder feeder = FeederFile.Read(master);

        Assert.Equal([master], Directory.GetFileSystemEntries(folder.Root));
        Assert.Contains("DOScmd", Assert.Single(feeder.Warnings), StringComparison.Ordinal);
        Assert.Equal(FlowSolver.Solve(Scripts.OnTrunk("")).Buses, FlowSolver.Solve(feeder).Buses);
    }

    [Fact]
    public void Encodings_and_line_ends_do_not_matter()
    {
        using var folder = new TempFolder();
        string script = Scripts.Trunk + "New Line.spur c Café",
            clean = FeederJson.Write(FeederFile.Read(folder.Write("clean.dss", script)));

        foreach (Encoding encoding in new[] { Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode })
        {
            string path = folder.Write(
                "saved.DSS", [.. encoding.Preamble, .. encoding.GetBytes(script.ReplaceLineEndings("\r\n"))]);
            Assert.Equal(clean, FeederJson.Write(FeederFile.Read(path)));
        }
        Feeder legacy = FeederFile.Read(folder.Write("legacy.dss", Encoding.Latin1.GetBytes(script)));
        Assert.Equal("Café", legacy.Layout.Buses[^1].Name);
        Assert.Contains("Windows-1252", Assert.Single(legacy.Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void What_has_no_supply_is_left_out_and_named()
    {
        ThreePhaseFeeder feeder = Scripts.OnTrunk("""
            New Line.spur bus1=a.1 bus2=d.1 phases=1
            New Load.wrong_phase bus1=d.2 phases=1 kv=7.2 kw=100
            Open Line.bc 1
            """);
        FlowResult result = FlowSolver.Solve(feeder);

        Assert.Equal(["c"], feeder.UnsuppliedBuses);
        Assert.Contains("Load.far, Load.wrong_phase", feeder.Warnings[1], StringComparison.Ordinal);
        Assert.Equal(1500, result.SourceKw - result.LossKw, 1e-6);
        Assert.Equal(10, result.Buses.Count);
    }

    [Fact]
    public void A_locked_switch_ignores_its_orders()
    {
        ThreePhaseFeeder feeder = Scripts.OnTrunk("New SwtControl.s switchedobj=Line.bc lock=yes action=open");

        Assert.Empty(feeder.UnsuppliedBuses);
        Assert.Contains("locked", Assert.Single(feeder.Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void Without_voltage_bases_the_windings_give_them()
    {
        ThreePhaseFeeder feeder = Scripts.OnTrunk("""
            New Transformer.pole phases=1 buses=[c.1 house.1] kvs=[7.2 0.24]
            Set VoltageBases=[0]
            """);

        Assert.Equal(0.24 * Math.Sqrt(3), feeder.Layout.Buses[^1].BaseKv, 1e-12);
        Assert.Contains("no VoltageBases", Assert.Single(feeder.Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void A_missing_voltage_base_is_warned_of() => Assert.Contains(
        "far phase A", Assert.Single(Scripts.OnTrunk("New Transformer.up buses=[c far] kvs=[12.47 34.5]").Warnings),
            StringComparison.Ordinal);

    [Theory]
    [InlineData("Set ControlMode=off")]
    [InlineData("Disable RegControl.*")]
    public void A_tap_that_is_held_stays_and_keeps_the_nominal_voltage(string hold)
    {
        ThreePhaseFeeder feeder = Scripts.OnTrunk($"""
            New Transformer.ltc buses=[c low] kvs=[12.47 0.416] taps=[1 1.1]
            New RegControl.ltc transformer=ltc winding=2 ptratio=2
            Set VoltageBases=[12.47 0.48 0.416]
            {hold}
            """);

        Assert.Equal(0.416, feeder.Layout.Buses[^1].BaseKv);
        Assert.Equal(1.1, Assert.Single(FlowSolver.Solve(feeder).Controls).Value);
    }
}
