using System.Globalization;
using RadialOpf.Core;

namespace RadialOpf.Formats.Cyme;

/// <summary>What the rows under one FORMAT_ line share.</summary>
/// <param name="File">The file's path.</param>
/// <param name="Title">The table's name as it is written.</param>
/// <param name="Key">That name without its variations: see <see cref="CymeText.KeyOf"/>.</param>
/// <param name="Imperial">Null if the file has not stated its units.</param>
/// <param name="Separator">Between cells.</param>
/// <param name="Columns">The place of each column.</param>
/// <param name="Width">How many cells a row may fill.</param>
internal sealed record CymeFormat(
    string File, string Title, string Key, bool? Imperial, char Separator, Dictionary<string, int> Columns, int Width);

/// <summary>One row, whose cells are found by their columns' names when asked for. Most are never needed.</summary>
internal sealed class CymeRow(CymeFormat format, ReadOnlyMemory<char> text, int line)
{
    private const double Largest = 1e12, MetresPerFoot = 0.3048, MetresPerMile = 1609.344, MetresPerInch = 0.0254;
    private static readonly string[] PhaseCodes = ["", "A", "B", "C", "AB", "AC", "BC", "ABC"];

    public CymeFormat Format => format;

    public string Table => format.Key;

    public int Line => line;

    public string Id => Text("DeviceNumber", "EqNumber", "SectionID", "ID", "NodeID") ?? "";

    /// <summary>The row as a message names it.</summary>
    public string Label => $"[{format.Title}] {Id}".TrimEnd();

    /// <summary>Whether it fills more cells than it has columns, so that some are out of place.</summary>
    public bool Overflows => !From(format.Width).Trim([format.Separator, ' ', '"']).IsEmpty;

    /// <summary>The unit of lengths and spacings.</summary>
    public double Metres => IsImperial ? MetresPerFoot : 1;

    /// <summary>The unit of a conductor's diameter and mean radius.</summary>
    public double DiameterMetres => IsImperial ? MetresPerInch : 0.01;

    /// <summary>The unit of a cable's layers.</summary>
    public double LayerMetres => IsImperial ? MetresPerInch : 0.001;

    /// <summary>The length that impedances and susceptances are given for.</summary>
    public double PerKm => IsImperial ? MetresPerMile / 1000 : 1;

    private bool IsImperial => format.Imperial
        ?? throw Error("its file does not state its units. Add the line [SI] or [IMPERIAL] at the top.");

    public bool Has(string column) => format.Columns.ContainsKey(column);

    public bool SameAs(CymeRow other) => format.Imperial == other.Format.Imperial
        && format.Columns.Keys.All(column => Text(column) == other.Text(column));

    /// <summary>The first of these cells that is not empty. Versions name their columns differently.</summary>
    public string? Text(params ReadOnlySpan<string> columns)
    {
        foreach (string column in columns)
        {
            if (Cell(column) is { IsEmpty: false } cell)
                return cell.ToString();
        }
        return null;
    }

    /// <summary>A code in capitals, or an empty string.</summary>
    public string Code(params ReadOnlySpan<string> columns) => Text(columns)?.ToUpperInvariant() ?? "";

    /// <summary>The name of a piece of equipment, or null where there is none.</summary>
    public string? Reference(params ReadOnlySpan<string> columns) => Code(columns) is "" or "NONE" ? null : Text(columns);

    public double? Number(params ReadOnlySpan<string> columns)
    {
        foreach (string column in columns)
        {
            if (Cell(column) is not { IsEmpty: false } cell)
                continue;
            ReadOnlySpan<char> plain = format.Separator == ',' ? cell : cell.ToString().Replace(',', '.');
            return double.TryParse(plain, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
                && Math.Abs(value) <= Largest
                ? value
                : throw Error(
                    $"its {column} is '{cell[..Math.Min(cell.Length, 40)]}', which is not a usable number. Correct it.");
        }
        return null;
    }

    /// <summary>The first of these numbers that is above zero. CYME writes a zero for what was not entered.</summary>
    public double? Given(params ReadOnlySpan<string> columns)
    {
        foreach (string column in columns)
        {
            if (Number(column) is > 0 and var value)
                return value;
        }
        return null;
    }

    public double Required(params ReadOnlySpan<string> columns) =>
        Number(columns) ?? throw Error($"it has no {columns[0]}. Enter one.");

    public double Positive(params ReadOnlySpan<string> columns) =>
        Given(columns) ?? throw Error($"it needs a {columns[0]} above zero. Enter one.");

    /// <summary>Nodes from 1 to 3 in rising order, or null if the cell is empty.</summary>
    public int[]? Phases(params ReadOnlySpan<string> columns)
    {
        string code = Code(columns);
        string letters = code switch { "NONE" => "", [>= '0' and <= '7'] => PhaseCodes[code[0] - '0'], _ => code };
        if (letters.Any(letter => letter is < 'A' or > 'C'))
            throw Error($"its {columns[0]} names no phases. Give some of A, B and C, or NONE.");
        return code is "" ? null : [.. letters.Distinct().Select(letter => letter - 'A' + 1).Order()];
    }

    /// <summary>A cause and a remedy, to follow the name of an element.</summary>
    public InputException Error(string problem) => new(problem, line, format.File);

    /// <summary>This row, unless its cells are out of place.</summary>
    public CymeRow Checked() => Overflows
        ? throw Error("its row has more cells than its FORMAT line has columns. Remove commas from names and numbers.")
        : this;

    private ReadOnlySpan<char> Cell(string column)
    {
        if (!format.Columns.TryGetValue(column, out int place))
            return [];
        ReadOnlySpan<char> rest = From(place);
        return rest[..CellLength(rest)].Trim().Trim('"').Trim();
    }

    private ReadOnlySpan<char> From(int place)
    {
        ReadOnlySpan<char> rest = text.Span;
        for (; place > 0 && !rest.IsEmpty; place--)
            rest = rest[Math.Min(CellLength(rest) + 1, rest.Length)..];
        return rest;
    }

    // CYME quotes nothing, but a spreadsheet that saves its files may.
    private int CellLength(ReadOnlySpan<char> rest)
    {
        int quoted = rest is ['"', ..] ? rest[1..].IndexOf('"') + 1 : 0;
        return rest[quoted..].IndexOf(format.Separator) is >= 0 and var end ? quoted + end : rest.Length;
    }
}
