using System.Globalization;
using System.IO.Compression;
using System.Numerics;
using System.Security;
using RadialOpf.Testing;

namespace RadialOpf.Formats.Tests.Tables;

/// <summary>The three-phase tables that have an OpenDSS twin, and that twin's voltages.</summary>
internal static class GisTwin
{
    public static string Example { get; } = Repository.PathOf("examples/feeders/ridge");

    public static string PathOf(string file) => Repository.PathOf("tests/RadialOpf.Formats.Tests/Tables/Twins/" + file);

    public static Dictionary<(string Bus, int Phase), Complex> Volts(string twin) =>
        File.ReadLines(PathOf(twin + ".csv")).Skip(1).Select(line => line.Split(',')).ToDictionary(
            cells => (cells[0][..^2], cells[0][^1] - '0'),
            cells => Complex.FromPolarCoordinates(Parse(cells[1]), double.DegreesToRadians(Parse(cells[2]))));

    /// <summary>A workbook with a sheet for each text of comma-separated cells.</summary>
    public static byte[] Workbook((string Name, string Csv)[] sheets)
    {
        const string Main = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
        const string Relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
        static string Cell(string text) => double.TryParse(text, CultureInfo.InvariantCulture, out _) ? $"<c><v>{text}</v></c>"
            : $"<c t=\"inlineStr\"><is><t>{SecurityElement.Escape(text)}</t></is></c>";
        using var bytes = new MemoryStream();
        using (var zip = new ZipArchive(bytes, ZipArchiveMode.Create))
        {
            void Add(string path, string open, IEnumerable<string> parts, string close)
            {
                using var writer = new StreamWriter(zip.CreateEntry(path).Open());
                writer.Write(open + string.Concat(parts) + close);
            }
            Add("xl/workbook.xml", $"<workbook xmlns=\"{Main}\" xmlns:r=\"{Relations}\"><sheets>",
                sheets.Select((sheet, k) => $"<sheet name=\"{sheet.Name}\" sheetId=\"{k + 1}\" r:id=\"r{k}\"/>"),
                    "</sheets></workbook>");
            Add("xl/_rels/workbook.xml.rels",
                "<Relationships xmlns=\"http://schemas.openxmlformats.org/package/2006/relationships\">",
                sheets.Select((_, k) =>
                    $"<Relationship Id=\"r{k}\" Type=\"{Relations}/worksheet\" Target=\"worksheets/sheet{k}.xml\"/>"),
                "</Relationships>");
            foreach (var (k, sheet) in sheets.Index())
            {
                Add($"xl/worksheets/sheet{k}.xml", $"<worksheet xmlns=\"{Main}\"><sheetData>",
                    sheet.Csv.Split('\n').Select(row => $"<row>{string.Concat(row.Split(',').Select(Cell))}</row>"),
                    "</sheetData></worksheet>");
            }
        }
        return bytes.ToArray();
    }

    private static double Parse(string text) => double.Parse(text, CultureInfo.InvariantCulture);
}
