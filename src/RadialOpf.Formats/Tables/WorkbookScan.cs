using System.IO.Compression;
using System.Xml;
using RadialOpf.Core;

namespace RadialOpf.Formats.Tables;

/// <summary>
/// Looks through a workbook for what ExcelDataReader would hide or choke on: it reads an error or an uncalculated
/// formula as a blank cell, and fills in every cell up to the furthest one.
/// </summary>
internal static class WorkbookScan
{
    private const long MaxUnpackedBytes = 256L << 20;
    private const long MaxSheetArea = 30_000_000;
    private const int MaxSheets = 100;

    /// <summary>The sheets' names in order, and why any of them cannot be used.</summary>
    public static (List<string> Names, Dictionary<string, string> Faults) Run(byte[] bytes)
    {
        using var zip = new ZipArchive(new MemoryStream(bytes));
        if (zip.Entries.Sum(entry => (double)entry.Length) > MaxUnpackedBytes)
        {
            throw new InputException(
                $"The workbook unpacks to more than {MaxUnpackedBytes >> 20} MB, which is the limit. Split it.");
        }
        var targets = Elements(zip, "_rels/workbook.xml.rels").Where(xml => xml.LocalName == "Relationship")
            .ToDictionary(xml => xml["Id"] ?? "", xml => xml["Target"] ?? "");
        var (names, faults) = (new List<string>(), new Dictionary<string, string>(StringComparer.Ordinal));
        foreach (XmlReader sheet in Elements(zip, "workbook.xml").Where(xml => xml.LocalName == "sheet"))
        {
            if (names.Count == MaxSheets)
                throw new InputException($"The workbook has more than {MaxSheets} sheets, which is the limit. Split it.");
            names.Add(sheet["name"] ?? "");
            while (sheet.MoveToNextAttribute() && sheet.LocalName != "id")
                continue;
            if (FindFault(Elements(zip, targets[sheet.Value])) is { } fault)
                faults[names[^1]] = fault;
        }
        return (names, faults);
    }

    private static string? FindFault(IEnumerable<XmlReader> elements)
    {
        var (cell, uncalculated, isText) = ("", false, false);
        long rows = 0, columns = 1;
        foreach (XmlReader xml in elements)
        {
            if (uncalculated && xml.LocalName is "c" or "row")
                break;
            switch (xml.LocalName)
            {
                case "row":
                    rows = long.TryParse(xml["r"], out long row) ? Math.Max(rows, row) : rows + 1;
                    break;
                case "c":
                    (cell, isText) = (xml["r"] ?? "", xml["t"] == "str");
                    if (xml["t"] == "e")
                        return $"Cell {cell} holds an error such as #N/A or #REF!. Correct or clear it.";
                    columns = Math.Max(columns,
                        cell.TakeWhile(char.IsAsciiLetter).Take(6).Aggregate(0L, (sum, letter) => sum * 26 + letter % 32));
                    break;
                case "f":
                    uncalculated = true;
                    break;
                case "v":
                    uncalculated &= !isText && (xml.IsEmptyElement || (xml.Read() && xml.Value.Length == 0));
                    break;
            }
            if ((double)rows * columns > MaxSheetArea)
            {
                return $"The sheet spans {rows:N0} rows by {columns:N0} columns, which is beyond the limit. " +
                    "Delete the unused ones.";
            }
        }
        return uncalculated
            ? $"Cell {cell} holds a formula that was never calculated. Open the workbook, and save it again."
            : null;
    }

    private static IEnumerable<XmlReader> Elements(ZipArchive zip, string part)
    {
        string name = part.StartsWith('/') ? part[1..] : "xl/" + part;
        using Stream stream = zip.Entries.First(entry =>
            entry.FullName.Replace('\\', '/').Equals(name, StringComparison.OrdinalIgnoreCase)).Open();
        using var xml = XmlReader.Create(stream);
        while (xml.Read())
        {
            if (xml.NodeType == XmlNodeType.Element)
                yield return xml;
        }
    }
}
