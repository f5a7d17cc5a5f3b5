using System.IO.Compression;
using System.Text;
using System.Text.RegularExpressions;
using RadialOpf.Core.Network;
using RadialOpf.Formats.Json;
using RadialOpf.Formats.Profiles;
using RadialOpf.Formats.Tables;
using RadialOpf.Testing;

namespace RadialOpf.Formats.Tests.Tables;

public sealed partial class FeederTablesTests : IDisposable
{
    private const string LoadsSheet = "xl/worksheets/sheet4.xml";
    private static readonly string Example = Repository.PathOf("examples/feeders/village");
    private static readonly string Clean = FeederJson.Write(FeederFile.Read(Example));
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void The_example_folder_and_workbook_hold_the_same_feeder()
    {
        FeederDescription village = FeederFile.Read(Example + "/").ToBalanced().Description;

        Assert.True(village is { Name: "village", BaseKv: 12.47, Source.VPu: 1.02, Warnings: [] });
        Assert.True(village.Capacitors is [{ Bus: "003", Kvar: 300 }]);
        Assert.True(village.Lines is [.., { To: "007", ROhm: 1.892, Open: false }, _, _, { Open: true }]);
        Assert.Equal(Clean, FeederJson.Write(FeederFile.Read(Example + ".xlsx")));
    }

    [Theory]
    [InlineData(";", ",", "utf-8")]
    [InlineData(";", ".", "utf-8")]
    [InlineData("\t", ",", "utf-16")]
    [InlineData(" , ", ".", "utf-16BE")]
    public void Tables_as_people_save_them_equal_clean_ones(string separator, string decimalMark, string encodingName)
    {
        var encoding = Encoding.GetEncoding(encodingName);
        foreach (string path in Directory.GetFiles(Example))
        {
            string[] lines = File.ReadAllLines(path);
            string header = lines[0].ToUpperInvariant().Replace("_OHM", " (Ω)", StringComparison.Ordinal);
            string text = string.Join("\r\n", ["Village feeder,,", "", header, ",,", .. lines.Skip(1), "", ",,"])
                .Replace(",", separator, StringComparison.Ordinal).Replace(".", decimalMark, StringComparison.Ordinal);
            folder.Write(
                "village/" + Path.GetFileName(path).ToUpperInvariant(), [.. encoding.GetPreamble(), .. encoding.GetBytes(text)]);
        }

        Assert.Equal(Clean, FeederJson.Write(FeederFile.Read(folder.PathOf("village"))));
    }

    [Theory]
    [InlineData("bus,kw\n007,1.234", 1.234)]
    [InlineData("bus;kw\n007;1,234", 1.234)]
    [InlineData("bus;kw;kvar\n007;1.234;0,5", 1234)]
    [InlineData("bus,kw,kvar\n007,\"1,234\",0.5", 1234)]
    [InlineData("bus;kw\n007;1 234,5", 1234.5)]
    [InlineData("sep=,\nbus,kw,notes\n=\"007\",\u22125,\"two\nlines, \"\"quoted\"\"\"", -5)]
    public void Numbers_follow_the_tables_convention(string loads, double kw) =>
        Assert.Equal(kw, Assert.Single(ReadWith("loads.csv", loads).Description.Loads).Kw);

    [Theory]
    [InlineData("loads.csv", "bus;kw\n007;1.234", 2, "ambiguous", "1.234")]
    [InlineData("loads.csv", "bus,kw\n007,\"1,234\"", 2, "ambiguous")]
    [InlineData("loads.csv", "bus,kw\n007,1,5", 2, "more cells")]
    [InlineData("loads.csv", "bus,kw\n\n7,10", 3, "unknown bus", "Did you mean '007'?")]
    [InlineData("loads.csv", "kw,kvar\n1,2", 1, "Column 'bus' is missing")]
    [InlineData("loads.csv", "bus,kw\n007,1\n,1", 3, "bus is empty")]
    [InlineData("loads.csv", "bus,kw\n007,1\nbus,kva,pf\n003,1,1", 3, "more cells")]
    [InlineData("loads.csv", "bus,kw\n007,10 kW", 2, "without a unit")]
    [InlineData("loads.csv", "bus,kw,kvar\n007,,5", 2, "neither kw nor kva")]
    [InlineData("loads.csv", "bus,kw,kvra\n007,10,5", 1, "Did you mean")]
    [InlineData("loads.csv", "bus,kw,in_service\n007,10,no", 1, "in_service")]
    [InlineData("loads.csv", "bus,kw,notes\n007,10,5\" pipe\n003,20,3\" pipe", 2, "stray quote")]
    [InlineData("loads.csv", "bus,kw\n,MW\n007,1", 2, "does not fit its name")]
    [InlineData("loads.csv", "bus,kw\n007,kW\n003,1", 2, "without a unit")]
    [InlineData("loads.csv", "bus,p\n007,1", 1, "'p' has no unit")]
    [InlineData("transformers.csv", "from,to,kva,r_pu,x_pu\nmill,mill-lv,1,1,1", 1, "r_pu")]
    [InlineData("pv.csv", "bus,kva\n007,5\n003,-5", 3, "negative")]
    [InlineData("laods.csv", "bus,kw", null, "Did you mean 'loads'?")]
    public void A_fault_is_named_with_its_file_and_line(string file, string text, int? line, params string[] words) =>
        Checks.Refused(() => ReadWith(file, text), line, [file, .. words]);

    [Fact]
    public void Impedance_may_be_given_per_km_and_other_columns_are_reported()
    {
        BalancedFeeder feeder = ReadWith("lines.csv", File.ReadAllText(Path.Combine(Example, "lines.csv"))
            .With("r_ohm,x_ohm,rating_a", "R (ohm/km),x_ohm_per_km,owner"));

        Assert.True(feeder.Description.Lines[0] is { ROhm: 0.2736, XOhm: 0.5616 });
        Assert.Contains("'owner'", Assert.Single(feeder.Warnings));
    }

    [Theory]
    [InlineData("from,to,r_ohm_per_mi,x_ohm_per_mi,length_ft", "0.5,1,2640")]
    [InlineData("from,to,R (Ω/1000 ft),X (ohms per kft),Length in miles", "0.0946969696969697,0.189393939393939,0.5")]
    [InlineData("from,to,r,x,length\n,,ohm,ohm,m", "0.25,0.5,804.672")]
    [InlineData("from,to,r_ohm,X,length_km\n-,text,[Ω],Ω/mi,(km)", "0.25,1,0.804672")]
    public void Other_units_are_converted_from_the_header_or_a_row_under_it(string header, string cells)
    {
        folder.Write("span/sources.csv", "bus,base,v\n,V,%\na,12470,102");
        folder.Write("span/loads.csv", "P,Q,bus,notes\nMW,kvar\n0.4,90,b");
        folder.Write("span/lines.csv", $"{header}\na,b,{cells}");

        FeederDescription feeder = FeederFile.Read(folder.PathOf("span")).ToBalanced().Description;

        Assert.True(feeder is { BaseKv: 12.47, Source.VPu: 1.02, Loads: [{ Kw: 400, Kvar: 90 }], Warnings: [] });
        Assert.True(feeder.Lines is [{ ROhm: 0.25, XOhm: 0.5, LengthKm: 0.804672 }]);
    }

    [Fact]
    public void Columns_that_start_with_a_hash_stay_left_out() => Assert.True(
        ReadWith("loads.csv", "bus,kw,#phases,#mvar\n007,10,A,5") is
        {
            Description.Loads: [{ Kw: 10, Kvar: null }],
            Warnings: []
        });

    [Theory]
    [InlineData("")]
    [InlineData("bus,kw")]
    [InlineData("bus,kw\n007,1\n# 003,5")]
    public void Missing_rows_are_reported(string loads) =>
        Assert.Contains("loads table", Assert.Single(ReadWith("loads.csv", loads).Warnings));

    [Theory]
    [InlineData("<c r=\"C2\" t=\"e\"><v>#N/A</v></c>", "holds an error")]
    [InlineData("<c r=\"C2\"><f>B2/3</f><v></v></c>", "never calculated")]
    public void A_cell_that_would_read_as_blank_is_refused(string cell, string cause) =>
        Checks.Refused(() => ReadWorkbookWith(xml => CellC2().Replace(xml, cell)), null, "sheet 'loads'", "C2", cause);

    [Fact]
    public void A_calculated_formula_counts_as_its_value() =>
        Assert.Equal(
            Clean, FeederJson.Write(ReadWorkbookWith(xml => CellC2().Replace(xml, "<c r=\"C2\"><f>B2/3</f><v>140</v></c>"))));

    [Theory]
    [InlineData("0.0%_)", "570%")]
    [InlineData("0.0\"%\"", "5.7")]
    [InlineData("0.0\\%", "5.7")]
    [InlineData("000", "5.7")]
    [InlineData("000", "007", 7.0)]
    public void A_number_is_what_the_sheet_shows(string format, string shown, double stored = 5.7) =>
        Assert.Equal(shown, Workbook.Display(stored, format));

    [Fact]
    public void A_profile_is_found_among_a_workbooks_sheets()
    {
        static string Text(string text) => $"<c t=\"inlineStr\"><is><t>{text}</t></is></c>";
        var rows = Enumerable.Range(0, 8784).Select(hour => $"<c><v>{45292 + hour / 24.0}</v></c><c><v>1.234</v></c>")
            .Prepend(Text("Timestamp") + Text("Load"));
        string data = $"<sheetData><row>{string.Join("</row><row>", rows)}</row></sheetData>";

        var profile = ProfileFile.Read(WriteWorkbookWith(xml => xml[..xml.IndexOf("<sheetData", StringComparison.Ordinal)] + data
            + "</worksheet>"));

        Assert.Equal(("2024-01-01 00:00", 8784, 1.234), (profile.Start, profile.Load.Count, profile.Load[^1]));
    }

    [Fact]
    public void Csv_mutants_are_read_or_refused() => MutationFuzzer.Run(File.ReadAllText(Path.Combine(Example, "lines.csv")),
        text => Checks.Exercise(ReadWith("lines.csv", text)), 300, "1.234", "r_ohm_per_km", "open_at", "# ", "sep=;");

    [Fact]
    public void Workbook_mutants_are_read_or_refused()
    {
        MutationFuzzer.Run(File.ReadAllBytes(Example + ".xlsx"), bytes =>
            FeederFile.Read(folder.Write("mutant.xlsx", bytes)), 100);
        using ZipArchive zip = ZipFile.OpenRead(Example + ".xlsx");
        using var sheet = new StreamReader(zip.GetEntry(LoadsSheet)!.Open());
        MutationFuzzer.Run(sheet.ReadToEnd(), xml =>
            ReadWorkbookWith(_ => xml), 100, "XFD1048576", "A1:XFD1048576", "1048576", "e");
    }

    private BalancedFeeder ReadWith(string file, string text)
    {
        foreach (string path in Directory.GetFiles(Example))
            folder.Write("village/" + Path.GetFileName(path), File.ReadAllBytes(path));
        folder.Write("village/" + file, text);
        return FeederFile.Read(folder.PathOf("village")).ToBalanced();
    }

    private Feeder ReadWorkbookWith(Func<string, string> editLoads) => FeederFile.Read(WriteWorkbookWith(editLoads));

    private string WriteWorkbookWith(Func<string, string> editLoads)
    {
        string path = folder.Write("village.xlsx", File.ReadAllBytes(Example + ".xlsx"));
        using (ZipArchive zip = ZipFile.Open(path, ZipArchiveMode.Update))
        {
            using Stream stream = zip.GetEntry(LoadsSheet)!.Open();
            using var reader = new StreamReader(stream);
            byte[] edited = Encoding.UTF8.GetBytes(editLoads(reader.ReadToEnd()));
            stream.SetLength(0);
            stream.Write(edited);
        }
        return path;
    }

    [GeneratedRegex("<c r=\"C2\".*?</c>")]
    private static partial Regex CellC2();
}
