using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using RadialOpf.Core;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;
using RadialOpf.Testing;

namespace RadialOpf.Formats.Tests.Cyme;

public class CymeReaderTests
{
    private static readonly Export Mixed = Export.Mixed;

    [Fact]
    public void Ratings_places_and_nameplates_are_kept()
    {
        ThreePhaseDescription feeder = Mixed.Read().Description;
        var amps = feeder.Lines.ToDictionary(line => line.Name, line => line.RatingA);
        Assert.Equal(
            [530, 230, 300, 300, 600, 65], "Line.LR Line.L3 Line.L4 Line.L6 Breaker.B1 Fuse.F1".Split().Select(n => amps[n]));
        var kva = feeder.Transformers.ToDictionary(unit => unit.Name, unit => unit.RatingKva);
        Assert.Equal([10_000, 50, 100], "T1 T3.C T6.A".Split().Select(name => kva["Transformer." + name]));
        Assert.Equal(200 * 12.47 / Math.Sqrt(3), kva["Regulator.R1.A"]!.Value, 1e-6);
        Assert.Equal(
            (1500, 10), feeder.Buses.Where(bus => bus.Name == "N3").Select(bus => (bus.X!.Value, bus.Y!.Value)).Single());
        Assert.Equal(550, feeder.Pv.Single(pv => pv.Name == "PV.PV2").Kva);
        Battery battery = feeder.Storage.Single().Battery!;
        Assert.Equal((250, 1000, 600, 100), (battery.RatedKw, battery.RatedKwh, battery.StoredKwh, battery.ReserveKwh));
    }

    [Fact]
    public void Each_unconfirmed_kind_is_warned_of_once()
    {
        IReadOnlyList<string> warnings = Mixed.Read().Warnings;
        Assert.All(
            ["read cables.", "centre-tapped", "capacitor controls", "load tap changers", "batteries", "read PV", "not of NIGHT"],
            kind => Assert.Single(warnings, warning => warning.Contains(kind, StringComparison.Ordinal)));
    }

    [Fact]
    public void Imperial_units_give_the_same_flow()
    {
        const double Foot = 0.3048, Mile = 1.609344;
        static double Factor(string table, string column) => (table, column) switch
        {
            (_, "Length") => 1 / Foot,
            ("CONDUCTOR", "Diameter" or "GMR") => 1 / 2.54,
            (_, "Diameter" or "Thickness") => 1 / 25.4,
            ("SPACINGTABLEFORLINE", not "ID") => 1 / Foot,
            ("LINE" or "LINEUNBALANCED" or "CABLE" or "CONDUCTOR", ['R' or 'X' or 'B' or 'M', ..]) => Mile,
            _ => 1,
        };
        string[] format = [];
        string Convert(string line)
        {
            if (line.StartsWith("FORMAT_", StringComparison.Ordinal))
                format = line[7..].Split('=', ',');
            return string.Join(',', line.Split(',').Select((cell, k) => k > 0 && double.TryParse(cell, out double value)
                ? (value * Factor(format[0], format.ElementAtOrDefault(k + 1) ?? "")).ToString(CultureInfo.InvariantCulture)
                : cell));
        }
        Export imperial =
            Mixed.Map(text => string.Join('\n', text.Split('\n').Select(Convert))).With("[SI]", "[IMPERIAL]\nTemperatureInSI=0");
        Assert.InRange(Export.Distance(Mixed.Flow(), imperial.Flow()), 0, 1e-7);
        Assert.Contains(imperial.Read().Warnings, warning => warning.Contains("[IMPERIAL]", StringComparison.Ordinal));
    }

    [Fact]
    public void A_spacing_of_mean_distances_gives_the_textbook_impedances()
    {
        ThreePhaseDescription feeder =
            Mixed.With("BIG,BIG,SMALL,SMALL,SMALL,ARM,2400,13,250", "BIG,BIG,BIG,NONE,NONE,MEAN,2400,9,100")
            .Read().Description;
        LineCode code = feeder.LineCodes[feeder.Lines.Single(line => line.Name == "Line.L3").Code];
        Assert.Equal(0.19, code.ROhm[0] - code.ROhm[1], 1e-9);
        Assert.Equal(0.0753982 * Math.Log(1.2 / 0.0074), code.XOhm[5] - code.XOhm[3], 1e-6);
        Assert.Equal(0.19 + 3 * 0.0592176, code.ROhm[0] + 2 * code.ROhm[1], 1e-6);
    }

    [Fact]
    public void A_source_gives_each_phase_its_own_voltage()
    {
        FlowResult flow = Mixed.With("20.318,20.318,20.318", "20,20.4,20.7").With("0.4,2.5,0.9,4", "0,0,0,0").Flow();
        Assert.Equal([20, 20.4, 20.7],
            flow.Buses.Where(node => node.Bus == "HEAD").Select(node => Math.Round(node.VPu * 34.5 / Math.Sqrt(3), 3)));
    }

    [Theory]
    [InlineData("1,0", 1 / (1 - 2 * 0.00625))]
    [InlineData("0,0", 1 + 2 * 0.00625)]
    [InlineData("0,2", 1)]
    public void A_regulator_has_the_ratio_of_its_type_and_status(string typeAndStatus, double ratio)
    {
        FlowResult flow = Mixed.With("144,7.2,10,10,32,0", "144,7.2,10,10,32," + typeAndStatus[0])
            .With("FromNodeID,RevMode", "FromNodeID,RevMode,ConnectionStatus").With("N3,5", "N3,5," + typeAndStatus[2]).Flow();
        double At(string bus) => flow.Buses.First(node => node.Bus == bus).VPu;
        Assert.Equal(ratio, At("S4~1") / At("N3"), 1e-6);
    }

    [Fact]
    public void A_regulator_holds_its_load_centre()
    {
        FlowResult flow = Mixed.With("200,60,R,122,123,121", "200,60,L,122,122,122")
            .With("FromNodeID,RevMode", "FromNodeID,RevMode,AtSectionID").With("N3,5", "N3,5,STUB").Flow(controls: true);
        Assert.All(
            flow.Buses.Where(node => node.Bus == "C1"), node => Assert.InRange(node.VPu * 12470 / Math.Sqrt(3) / 60, 121, 123));
    }

    [Fact]
    public void What_lies_beyond_an_open_device_is_unsupplied_and_never_refused()
    {
        ThreePhaseFeeder feeder = Mixed.With("K65,F1,AC", "K65,F1,NONE").With("POLE,T2,15", "POLE,T2,12").Read();
        Assert.Superset(new HashSet<string> { "N5", "N6", "LV2" }, feeder.UnsuppliedBuses.ToHashSet());
        Assert.True(FlowSolver.Solve(feeder).Converged);
    }

    [Fact]
    public void All_causes_are_refused_at_once()
    {
        Export export = Mixed.With("POLE,T2,15", "POLE,T2,12").With("PV2,37,10", "PV2,37,1").With("LR,TRUNK", "LR,GONE")
            .Plus("[INDUCTION MOTOR SETTING]\nFORMAT_INDUCTIONMOTORSETTING=SectionID,DeviceNumber\nS2,M1\nS4,M2");
        var error = Assert.Throws<InputException>(() => export.Read());
        Assert.All(["T2: its connection '12'", "volt-var", "'GONE' is not in [LINE]", "M1, [INDUCTION MOTOR SETTING] M2"],
            part => Assert.Contains(part, error.Message));
        Assert.Equal(4, error.Message.Split('\n').Length);
    }

    [Theory]
    [InlineData("[SI]", "", "network.txt", "[SI] or [IMPERIAL]")]
    [InlineData("TRUNK,1800,0", "TRUNK,18oo,0", "network.txt", "'18oo'")]
    [InlineData("TRUNK,1800,0", "TRUNK,1800,5,0", "network.txt", "more cells")]
    [InlineData("TRUNK,1800,0", "TRUNK", "network.txt", "no Length")]
    [InlineData("S4,N3,N4,ABC", "S4,N3,N4,XYZ", "network.txt", "names no phases")]
    [InlineData("RING,N1", "S2,N1", "network.txt", "two sections")]
    [InlineData("B1,ABC", "B1,", "network.txt", "ClosedPhase")]
    [InlineData("L5,SMALL", "L5,NONE", "network.txt", "no conductor")]
    [InlineData("40,F,", "40,T,", "network.txt", "closed delta")]
    [InlineData("0.46,0.45,0.73,0.75", "0,0.45,0.73,0", "network.txt", "no impedance for one")]
    [InlineData("TRIPLEX,0.55", "TRUNK,0.55", "equipment.txt", "two different entries")]
    [InlineData("MIX,0,30", "MIX,0,35", "load.txt", "add up to 100")]
    [InlineData("MILL,SPOT,2,2", "MILL,SPOT,0,2", "load.txt", "no grounded neutral")]
    [InlineData("A,300,90", "A,300,190", "load.txt", "power factor")]
    [InlineData("FORMAT_FUSE=ID,Amps\n", "", "equipment.txt", "no FORMAT_ line")]
    public void Bad_input_is_refused_with_its_place(string part, string replacement, string file, string cause)
    {
        var error = Assert.Throws<InputException>(() => Mixed.With(part, replacement).Read());
        Assert.Contains(cause, error.Message);
        Assert.Equal(file, error.File);
        Assert.NotNull(error.Line);
    }

    [Theory]
    [InlineData("utf-16")]
    [InlineData("lower case")]
    [InlineData("blank rows")]
    [InlineData("spreadsheet")]
    [InlineData("decimal commas")]
    [InlineData("tabs")]
    [InlineData("one file")]
    public void Files_as_users_save_them_give_the_same_flow(string way)
    {
        Export files = way == "one file" ? new Export(Mixed.Equipment + Mixed.Network + Mixed.Load, "", "") : Mixed;
        Export export = files.Map(text => way switch
        {
            "lower case" => text.ToLowerInvariant(),
            "blank rows" => Regex.Replace(text, "[,\n]", " $0 ").Replace("\n", "\r\n\r\n", StringComparison.Ordinal),
            "spreadsheet" => Regex.Replace(text, "[^,\n]+", "\"$0\"").Replace("\n", ",,,,\n", StringComparison.Ordinal),
            "decimal commas" => text.Replace(',', ';').Replace('.', ','),
            "tabs" => text.Replace(',', '\t'),
            _ => text,
        });
        using var folder = new TempFolder();
        Encoding encoding = way == "utf-16" ? Encoding.Unicode : Encoding.Latin1;
        foreach (var (name, text) in new[] { ("Red.TXT", export.Network), ("b.txt", export.Equipment),
            ("Carga.txt", export.Load) })
        {
            folder.Write(name, [.. encoding.Preamble, .. encoding.GetBytes(text)]);
        }
        Assert.Equal(0, Export.Distance(Mixed.Flow(controls: true), FlowSolver.Solve(FeederFile.Read(folder.Root))));
    }

    [Fact]
    public void Mutants_are_read_or_refused()
    {
        string[] words =
            ["NONE", "ABC", "AB", "DEFAULT", "L", "S", "2", "3", "4", "5", "15", "99", "\nFEEDER=X,N2\n", "[IMPERIAL]\n"];
        MutationFuzzer.Run(
            Mixed.Network + Mixed.Equipment + Mixed.Load,
            text =>
            {
                var export = new Export(text, "", "").Open();
                foreach (FeederPart part in export.Parts)
                    Checks.Exercise(export.Read(part));
            },
            rounds: 200, words);
    }
}
