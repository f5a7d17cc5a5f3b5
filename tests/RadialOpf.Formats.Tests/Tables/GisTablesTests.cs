using System.Numerics;
using System.Text;
using RadialOpf.Core.Inspection;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;
using RadialOpf.Formats.Finding;
using RadialOpf.Formats.Json;
using RadialOpf.Testing;

namespace RadialOpf.Formats.Tests.Tables;

public sealed class GisTablesTests : IDisposable
{
    private const string Peak =
        "peak_amps_a,peak_amps_b,peak_amps_c,peak_pf,peak_pv_pu\nsub,12.47,1.02,60,180,190,8,152,138,145,0.98,0";
    private static readonly string Banks = GisTwin.PathOf("banks");
    private static readonly string Clean = FeederJson.Write(FeederFile.Read(GisTwin.Example));
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("ridge")]
    [InlineData("banks")]
    public void Every_voltage_is_that_of_the_OpenDSS_twin_and_survives_conversion(string twin)
    {
        var feeder = (ThreePhaseFeeder)FeederFile.Read(twin == "ridge" ? GisTwin.Example : Banks);
        FlowResult flow = FlowSolver.Solve(feeder);
        Dictionary<(string Bus, int Phase), Complex> theirs = GisTwin.Volts(twin);

        Assert.Empty(feeder.Warnings);
        Assert.Equal(theirs.Count, flow.Buses.Count);
        foreach (var bus in flow.Buses.GroupBy(node => node.Bus))
        {
            double baseVolts = 1000 * feeder.Layout.Buses[feeder.Layout.FindBus(bus.Key)].BaseKv / Math.Sqrt(3);
            Complex[] misses =
                [.. bus.Select(node => Complex.FromPolarCoordinates(node.VPu, double.DegreesToRadians(node.AngleDeg))
                - theirs[(bus.Key, node.Phase!.Value)] / baseVolts)];

            // Nothing ties an ungrounded section to ground, so only its differences count.
            Complex common = bus.First().VJudgedPu is null ? 0 : misses.Aggregate(Complex.Add) / misses.Length;
            Assert.All(misses, miss => Assert.InRange((miss - common).Magnitude, 0, 1e-5));
        }
        Assert.Equal(flow.Buses, FlowSolver.Solve(FeederJson.Parse(FeederJson.Write(feeder))).Buses);
    }

    [Fact]
    public void The_example_is_sound_placed_and_found()
    {
        Feeder ridge = FeederFile.Read(GisTwin.Example);

        Assert.Empty(FeederInspector.Inspect(ridge).Findings);
        Assert.True(ridge.Layout is { IsGeographic: true, Buses: [{ X: -121.4, Y: 44.05 }, ..] });
        Assert.Equal([GisTwin.Example], FeederFinder.Under(GisTwin.Example).Feeders.Select(Path.GetFullPath));
    }

    [Theory]
    [InlineData(";", ",", "utf-8")]
    [InlineData("\t", ".", "utf-16")]
    public void Tables_as_people_save_them_equal_clean_ones(string separator, string decimalMark, string encodingName)
    {
        var encoding = Encoding.GetEncoding(encodingName);
        foreach (string path in Directory.GetFiles(GisTwin.Example))
        {
            string[] lines = File.ReadAllLines(path);
            string text = string.Join("\r\n",
                ["Export of 3 May,,", "", lines[0].ToUpperInvariant(), ",,", .. lines.Skip(1), ",,"])
                .Replace(",", separator, StringComparison.Ordinal).Replace(".", decimalMark, StringComparison.Ordinal);
            folder.Write("ridge/" + Path.GetFileName(path).ToUpperInvariant(),
                [.. encoding.GetPreamble(), .. encoding.GetBytes(text)]);
        }

        Assert.Equal(Clean, FeederJson.Write(FeederFile.Read(folder.PathOf("ridge"))));
    }

    [Fact]
    public void A_workbook_equals_the_folder() => Assert.Equal(Clean, FeederJson.Write(FeederFile.Read(folder.Write("ridge.xlsx",
        GisTwin.Workbook([.. Directory.GetFiles(GisTwin.Example).Select(path =>
            (Path.GetFileNameWithoutExtension(path), File.ReadAllText(path)))])))));

    [Theory]
    [InlineData("sections", "section_id,from_node,to_node,phases,conductor,neutral,spacing,length_ft",
        "SectionID,FromNodeID,ToNodeID,PhaseDesignation,Conductor Type,NeutralWire,SpacingID,Length in feet,OBJECTID,GlobalID")]
    [InlineData("sections", "length_ft\n", "Shape_Length\n-,-,-,-,-,-,-,[ft]\n")]
    [InlineData("sections", ",ABC,", ",c/b/a/n,")]
    [InlineData("sections", ",BC,", ",L2-L3,")]
    [InlineData("sections", "336ACSR", "336acsr")]
    [InlineData("switches", "status,rating_a\nrecloser,mill,mill-sw,ABC,closed,560\ntie,ford,lookout,C,open,200",
        "normally open,Rating (kA)\nrecloser,mill,mill-sw,<Null>,N,0.56\ntie,ford,lookout,C,Y,0.2")]
    [InlineData("transformers", "D-Yg", "Dyn1")]
    [InlineData("transformers", "D-Yg", "Delta / Grounded Wye")]
    [InlineData("pv", "node,phases,kva,kw\nridge,ridge,ABC,500,600\nbarn,farm,B,15,15",
        "node,section,MVA,dc_kw,status\nridge,,main-4,0.5,600,\nbarn,farm,,0.015,15,existing\nlater,farm,,1,1,proposed")]
    public void Other_spellings_give_the_same_feeder(string table, string part, string replacement) =>
        Assert.Equal(Clean, FeederJson.Write(ReadWith((table, part, replacement))));

    [Theory]
    [InlineData("peak_kw,peak_kvar", "2900,700", 2900, 700)]
    [InlineData("peak_mw,peak_pf", "2.4,0.96", 2400, 700)]
    [InlineData("peak_kva,peak_pf", "2500,96%", 2400, 700)]
    [InlineData("peak_kw_a,peak_kw_b,peak_kw_c,peak_kvar", "1100,900,950,500", 2950, 500)]
    public void Allocated_loads_give_the_measured_peak(string columns, string cells, double kw, double kvar)
    {
        ThreePhaseFeeder feeder = ReadWith(("sources", Peak, $"{columns}\nsub,12.47,1.02,60,180,190,8,{cells}"));
        FlowResult flow = FlowSolver.Solve(feeder, new Scales { Pv = 0 });

        Assert.Equal(kw, flow.SourceKw, 0.01);
        Assert.Equal(kvar, flow.SourceKvar, 0.01);
        Assert.Equal(620, feeder.Description.Loads.Single(load => load.Name == "Load.mill").Kw);
        Assert.Contains("no PV output", Assert.Single(feeder.Warnings));
    }

    [Theory]
    [InlineData("name,node,connected_kva,kw\nall,ridge,3000,0", 3)]
    [InlineData("node,ckva_a,ckva_b,ckva_c\nridge,500,0,700\nmill,,900,", 3)]
    [InlineData("node,phases,kw\nelm,A,10\ncreek,B,10\ncreek,C,10\nford,C,5", 4)]
    public void Any_loads_are_fitted_to_the_current_of_each_phase(string loads, int count)
    {
        ThreePhaseFeeder feeder = ReadWith(("loads", null, loads));
        ThreePhaseBatchFlow flow = feeder.CreateBatchFlow(new BatchFlowOptions());
        flow.Set(new OperatingPoint(new Scales { Pv = 0 }));
        flow.Solve();

        Assert.Equal(count, feeder.Description.Loads.Count);
        Assert.Equal([152, 138, 145], flow.PhaseAmps(0, feeder.Network.Primitives[0], 0).Select(amps => Math.Round(amps, 2)));
    }

    [Theory]
    [InlineData("sections", "length_ft", "length", 1, "'length' has no unit", "length_ft")]
    [InlineData("sections", "elm,A,", "elm,3,", 8, "Line.elm", "phases is '3'")]
    [InlineData("sections", "elm,A,", "elm,,", 8, "phases is empty")]
    [InlineData("sections", ",2300", ",", 8, "no length")]
    [InlineData("sections", "1/0AL-URD", "2AL", 8, "'2AL' is not in the conductors table")]
    [InlineData("sections", "spacing,", "circuits,", 1, "Column 'circuits'", "start it with #")]
    [InlineData("conductors", ",ft,in,", ",in,ft,", 3, "over 0.2 m thick")]
    [InlineData("conductors", ",ft,in,", ",ft,furlong,", 2, "'furlong'")]
    [InlineData("transformers", "D-Yg", "Dzn0", 2, "zigzag")]
    [InlineData("transformers", "D-Yg", "Yyn0", 2, "'Yyn0'")]
    [InlineData("transformers", "12.47,0.48", "0.48,12.47", 2, "winding for 0.48 kV is on a bus of 12.47 kV")]
    [InlineData("transformers", "farm,B,,", "farm,BC,,", 3, "two phases and no connection")]
    [InlineData("transformers", "to_node", "#to_node", 1, "no column 'to'", "connected_kva")]
    [InlineData("regulators", "123,2", ",2", 2, "neither a set point nor a tap")]
    [InlineData("capacitors", "119,126", "7200,7500", 3, "120 V base")]
    [InlineData("loads", "elm,elm", "elm,elms", 3, "Did you mean 'elm'?")]
    [InlineData("loads", "ford,ford,C,400,,", "ford,ford,C,400,,\nford,ford,C,400,,", 8, "same name")]
    [InlineData("loads", ",620,", ",6200,", 2, "cannot be scaled to the measured peak")]
    [InlineData("sources", ",152,138,145,", ",,,,", 2, "connected kVA is no demand")]
    [InlineData("sources", "0.98,0", "0.98,0\nmill,12.47", 3, "second source")]
    [InlineData("nodes", "44.0500,-121.4000", "-121.4000,44.0500", 2, "lat is")]
    [InlineData("shunts", null, "bus,kvar\nmill,1", null, "do not model these")]
    public void A_fault_is_named_with_its_line(string table, string? part, string replacement, int? line,
        params string[] words) =>
        Checks.Refused(() => ReadWith((table, part, replacement)), line, words);

    [Fact]
    public void All_causes_are_listed_at_once() => Checks.Refused(
        () => ReadWith(("sections", "1/0AL-URD", "2AL"), ("transformers", "D-Yg", "open wye"), ("pv", ",15,15", ",-15,15")), 8,
        "Line.elm", "transformers.csv, line 2: Transformer.quarry", "pv.csv, line 3: PV.barn");

    [Theory]
    [InlineData("transformers", "D-Yg", "", "Transformer.quarry: with no connection given")]
    [InlineData("sections", "crossarm,5800", ",5800", "2.2 m crossarm")]
    [InlineData("sections", "conductor,neutral", "conductor,#neutral", "a neutral of the same wire")]
    [InlineData("sections", "length_ft", "length_ft,Crew,OperatingVoltage", "left out: 'Crew', 'OperatingVoltage'")]
    [InlineData("conductors", "2.05,1.2", ",", "Conductor.1/0AL-URD: without r0 and x0")]
    [InlineData("switches", "ford,lookout,C,open", "ford,ridge,C,closed", "closes a loop")]
    [InlineData("loads", "farm,farm,B,,28", "farm,ford,A,,28", "no supply")]
    [InlineData("sources", "60,180,190", "60,,", "it is stiff")]
    [InlineData("sources", "1.02,60", "1.02,", "taken at 60 Hz")]
    public void An_assumption_is_reported(string table, string part, string replacement, string words) =>
        Assert.Contains(words, Assert.Single(ReadWith((table, part, replacement)).Warnings));

    [Fact]
    public void Balanced_tables_with_a_phases_column_give_the_balanced_flow()
    {
        Copy(Repository.PathOf("examples/feeders/village"));

        // The balanced model's capacitors give constant kvar, and the three-phase model's are admittances.
        File.Delete(folder.PathOf("ridge/capacitors.csv"));
        FlowResult balanced = FlowSolver.Solve(FeederFile.Read(folder.PathOf("ridge")));
        folder.Write("ridge/pv.csv", "bus,kva,phases\n007,1200,ABC\nschool,150,ABC");

        FlowResult flow = FlowSolver.Solve(FeederFile.Read(folder.PathOf("ridge")));

        Assert.Equal(3 * balanced.Buses.Count, flow.Buses.Count);
        Assert.All(flow.Buses, node => Assert.Equal(balanced.Buses.Single(bus => bus.Bus == node.Bus).VPu, node.VPu, 1e-5));
    }

    [Theory]
    [InlineData("banks", "lines")]
    [InlineData("banks", "transformers")]
    [InlineData("banks", "loads")]
    [InlineData("banks", "regulators")]
    [InlineData("banks", "capacitors")]
    [InlineData("ridge", "sources")]
    [InlineData("ridge", "conductors")]
    [InlineData("ridge", "spacings")]
    public void Mutants_are_read_or_refused(string twin, string table)
    {
        Copy(twin == "ridge" ? GisTwin.Example : Banks);
        MutationFuzzer.Run(File.ReadAllText(folder.PathOf($"ridge/{table}.csv")), text =>
        {
            folder.Write($"ridge/{table}.csv", text);
            Checks.Exercise(FeederFile.Read(folder.PathOf("ridge")));
        }, 40, "AB", "delta", "Y-D", "Dyn7", "ft", "peak_kw", "ganged", "open", "1e-300");
    }

    private void Copy(string source)
    {
        foreach (string path in Directory.GetFiles(source))
            folder.Write("ridge/" + Path.GetFileName(path), File.ReadAllBytes(path));
    }

    private ThreePhaseFeeder ReadWith(params (string Table, string? Part, string Replacement)[] edits)
    {
        Copy(GisTwin.Example);
        foreach (var (table, part, replacement) in edits)
        {
            string file = $"ridge/{table}.csv";
            folder.Write(file, part is null ? replacement : File.ReadAllText(folder.PathOf(file)).With(part, replacement));
        }
        return (ThreePhaseFeeder)FeederFile.Read(folder.PathOf("ridge"));
    }
}
