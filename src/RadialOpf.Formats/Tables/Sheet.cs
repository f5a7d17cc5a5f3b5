using RadialOpf.Core;

namespace RadialOpf.Formats.Tables;

/// <summary>The rows of a CSV file or a worksheet that are not blank.</summary>
/// <param name="Place">What errors call it: the file, and the sheet if there is one.</param>
/// <param name="Separator">What divides the cells of a CSV file, which hints at its decimal mark.</param>
/// <param name="Rows">Without blank cells at their ends.</param>
internal sealed record Sheet(string Place, char? Separator, IReadOnlyList<SheetRow> Rows)
{
    public const int MaxRows = 600_000;
    public const int MaxColumns = 200;
    private const int MaxCells = 6_000_000;

    public static Sheet Collect(string place, char? separator, IEnumerable<SheetRow> rows)
    {
        var kept = new List<SheetRow>();
        int cells = 0;
        foreach (SheetRow row in rows)
        {
            int width = Array.FindLastIndex(row.Cells, cell => !cell.IsBlank) + 1;
            if (width > MaxColumns || kept.Count == MaxRows || (cells += width) > MaxCells)
            {
                throw new InputException(
                    $"The table exceeds the limit of {MaxRows:N0} rows, {MaxColumns} columns or {MaxCells:N0} cells. Split it.",
                        row.Line, place);
            }
            if (width > 0)
                kept.Add(row with { Cells = row.Cells[..width] });
        }
        return new Sheet(place, separator, kept);
    }
}

internal sealed record SheetRow(int Line, Cell[] Cells)
{
    public Cell this[int column] => column >= 0 && column < Cells.Length ? Cells[column] : Cell.Blank;
}

/// <summary>Trimmed text. A worksheet's number is exact: its text has a point for decimals, whatever the user's locale.</summary>
internal readonly record struct Cell(string Text, bool IsExact = false)
{
    public static Cell Blank { get; } = new("");

    public bool IsBlank => Text.Length == 0;

    /// <summary>Text as typed. Pasting brings in invisible characters.</summary>
    public static Cell Typed(string text) =>
        new(text.Replace("\u200B", "", StringComparison.Ordinal).Replace('\u00A0', ' ').Trim());
}
