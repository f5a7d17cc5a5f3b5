using System.Globalization;
using System.Numerics;
using RadialOpf.Core.Inspection;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Formats.Json;
using RadialOpf.Formats.Tests.Tables;
using RadialOpf.Formats.Voltages;
using RadialOpf.Testing;

namespace RadialOpf.Formats.Tests.Inspection;

/// <summary>Every table is made from OpenDSS's voltages for the twin of the example.</summary>
public sealed class VoltageComparisonTests : IDisposable
{
    private static readonly Feeder Ridge = FeederFile.Read(GisTwin.Example);
    private static readonly FlowResult Flow = FlowSolver.Solve(Ridge);
    private static readonly Dictionary<(string Bus, int Phase), Complex> Volts = GisTwin.Volts("ridge");
    private static readonly string Export = File.ReadAllText(GisTwin.PathOf("ridge-export.csv"));
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void An_export_of_OpenDSS_matches() =>
        Assert.True(Compare(Export) is { Compared: 36, MaxDifferencePu: < 1e-5, Unmatched: [], NotInTable: [], Starts: [] });

    [Theory]
    [InlineData("Node Id,Base kV,VA (p.u.),VB (p.u.),VC (p.u.)", 1, "Pu")]
    [InlineData("Node Id,kVLL,VA (%),VB (%),VC (%)", 100, "Percent")]
    [InlineData("Load flow report\n\nBus,Angle A,Volts A,Volts B,Volts C", 120, "Base120")]
    [InlineData("node,IA,VBaseA,VBaseB,VBaseC", 120, "Base120")]
    [InlineData("bus,miles,A,B,C", 100, "Percent")]
    [InlineData("bus,miles,V1,V2,V3\n,mi,pu,pu,pu", 1, "Pu")]
    [InlineData("Node Id,Base kV,kVLN_A,kVLN_B,kVLN_C", -0.001, "KvToNeutral")]
    [InlineData("Node Id,Base kV,Van,Vbn,Vcn", -1, "VoltsToNeutral")]
    public void A_column_for_each_phase_is_read_in_any_unit(string header, double scale, string unit)
    {
        string Cell(FlowBus bus, int phase) => !Volts.TryGetValue((bus.Name, phase), out Complex volts) ? (phase == 1 ? "0" : "-")
            : (volts.Magnitude * (scale < 0 ? -scale : scale / NominalVolts(bus.Name)))
            .ToString("F6", CultureInfo.InvariantCulture);

        VoltageComparison found = Compare(
            Lines(header, Ridge.Layout.Buses.Select(bus => $"{bus.Name},1,{Cell(bus, 1)},{Cell(bus, 2)},{Cell(bus, 3)}")));

        Assert.Equal((unit, 36), (found.Unit.ToString(), found.Compared));
        Assert.InRange(found.MaxDifferencePu, 0, 1e-5);
    }

    [Theory]
    [InlineData("bus,phase,v_pu", "{0},{1},{3:F6}")]
    [InlineData("Bus;Node;Voltage (pu)", "{0};{1};{3:F6}")]
    [InlineData("Node Name\tPhase\tVoltage", "{0}\t{2}N\t{3:F6}")]
    [InlineData("node,phase,kVA,V (pu)", "{0},{2},25,{3:F6}")]
    [InlineData("node,vmag_pu", "{0}.{1},{3:F6}")]
    public void A_row_for_each_phase_is_read(string header, string row)
    {
        string text = Lines(header, Volts.Select(node => string.Format(CultureInfo.InvariantCulture, row,
            node.Key.Bus.ToUpperInvariant(), node.Key.Phase, "ABC"[node.Key.Phase - 1],
                node.Value.Magnitude / NominalVolts(node.Key.Bus))));

        Assert.True(Compare(header.Contains(';') ? text.Replace('.', ',') : text) is { Compared: 36, MaxDifferencePu: < 1e-5 });
    }

    [Fact]
    public void Sections_and_line_to_line_voltages_are_read_from_a_workbook()
    {
        double Kv(int phase, int other) => (Volts[("mill", phase)] - Volts[("mill", other)]).Magnitude / 1000;
        string path = folder.Write("report.xlsx", GisTwin.Workbook(
            [("Summary", "Feeder,ridge"),
                ("Results", $"Section Id,kV AB,kV BC,kV CA\nmain-2,{Kv(1, 2)},{Kv(2, 3)},{Kv(3, 1)}")]));

        VoltageComparison found = VoltageComparer.Compare(Ridge, Flow, VoltageTable.Read(path, []), 0.002);

        Assert.True(
            found is { Unit: VoltageUnit.KvLineToLine, Compared: 3, MaxDifferencePu: < 1e-5, Worst: [{ Bus: "mill" }, ..] });
    }

    [Fact]
    public void Sequence_columns_are_not_taken_for_phases() => Assert.True(
        Compare("Bus, V1, p.u.,Base kV, V2, %V2/V1, V0\n\"SUB\", 7307.1, 1.0149, 12.47, 3.1, 0.04, 2.2") is
        { Compared: 1, MaxDifferencePu: < 1e-4 });

    [Fact]
    public void A_wrong_transformer_is_found_where_the_difference_starts()
    {
        Feeder wrong = FeederJson.Parse(FeederJson.Write(Ridge).With("\"kva\":750", "\"kva\":500"));

        VoltageComparison found = VoltageComparer.Compare(
            wrong, FlowSolver.Solve(wrong), VoltageTable.Read(folder.Write("v.csv", Export), []), 0.002);

        Assert.True(Assert.Single(found.Starts) is
        { Bus: "quarry-lv", After: "quarry", Branch: "Transformer.quarry", Beyond: 3, StepPu: < -0.005 });
    }

    [Fact]
    public void Names_that_do_not_match_are_listed()
    {
        VoltageComparison found = Compare("bus,phase,pu\nsub,A,1.0145\nelm,B,1\nelsewhere,A,1");

        Assert.Equal(["elm phase B", "elsewhere"], found.Unmatched);
        Assert.Contains("farm", found.NotInTable);
    }

    [Theory]
    [InlineData("bus,amps\nsub,1", null, "No header with names and voltages")]
    [InlineData("bus,v_pu\nnowhere,1", null, "No name of the table, such as 'nowhere'")]
    [InlineData("bus,v_pu\nsub,101", null, "Check the header's unit")]
    [InlineData("bus,v_pu\nsub,high", 2, "'high'")]
    [InlineData("bus,phase,v_pu\nsub,red,1", 2, "The phase is 'red'")]
    [InlineData("bus,v_pu\nsub,0", 1, "no voltage above zero")]
    public void A_bad_table_is_refused(string text, int? line, string words) => Checks.Refused(() => Compare(text), line, words);

    [Theory]
    [InlineData("ridge-export.csv")]
    [InlineData("ridge.csv")]
    public void Mutants_are_compared_or_refused(string file) => MutationFuzzer.Run(File.ReadAllText(GisTwin.PathOf(file)),
        text => Assert.True(double.IsFinite(Compare(text).MeanDifferencePu)), 150, "phase", "VAB", "kV", "V0", "pu", "section");

    private static double NominalVolts(string bus) => bus switch
    {
        "farm" => 240,
        "quarry-lv" => 480 / Math.Sqrt(3),
        _ => 12470 / Math.Sqrt(3),
    };

    private static string Lines(string header, IEnumerable<string> rows) => string.Join('\n', rows.Prepend(header));

    private VoltageComparison Compare(string text) =>
        VoltageComparer.Compare(Ridge, Flow, VoltageTable.Read(folder.Write("voltages.csv", text), []), 0.002);
}
