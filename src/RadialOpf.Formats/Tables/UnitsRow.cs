using RadialOpf.Core;

namespace RadialOpf.Formats.Tables;

/// <summary>A row under the header that gives each column's unit.</summary>
internal static class UnitsRow
{
    private static readonly HashSet<string> NoUnit = ["", "text", "string", "name", "id", "none", "npera", "unit", "units"];

    public static bool HasOnlyUnits(SheetRow row) => row.Cells.All(cell => IsFiller(cell) || UnitIn(cell) is not null);

    /// <summary>Whether a row has a unit and no figure in its columns of numbers, and names no element.</summary>
    public static bool Fits(SheetRow row, ColumnMatch?[] columns, Func<string, bool> holdsNumbers)
    {
        var cells = columns.Index().Where(column => column.Item is not null)
            .Select(column => (column.Item!.Key, Cell: row[column.Index])).ToList();
        List<Cell> numeric = [.. cells.Where(each => holdsNumbers(each.Key)).Select(each => each.Cell)];
        return numeric.Exists(cell => UnitIn(cell) is not null)
            && !numeric.Exists(cell => cell.Text is [>= '0' and <= '9', ..] && UnitIn(cell) is null)
            && cells.TrueForAll(each => each.Key is not ("bus" or "from" or "to" or "name") || IsFiller(each.Cell));
    }

    /// <summary>What a header and its unit stand for together.</summary>
    public static ColumnMatch? Apply(
        ColumnSet columns, Cell header, ColumnMatch? alone, Cell unitCell, Func<string, InputException> error)
    {
        Unit? unit = UnitIn(unitCell);
        if (IsFiller(unitCell) || header.IsBlank || (unit is not null && alone?.Unit == unit))
            return alone;
        bool namesUnit = alone?.Unit is not null && Enumerable.Range(0, header.Text.Length)
            .Any(start => UnitIn(new Cell(header.Text[start..])) == alone.Unit);
        if (!namesUnit && columns.Find($"{header.Text} {unitCell.Text}") is { LacksUnit: false } together)
            return together;
        return (alone, unit?.Dimension) switch
        {
            (null, _) => null,
            ({ Unit: null, LacksUnit: false }, Dimension.Ratio) => new ColumnMatch(alone.Key, unit) { IsListed = alone.IsListed },

            // Positions only draw pictures.
            (_, Dimension.Length or Dimension.Angle) when alone.Key.Split('_')[^1] is "x" or "y" or "lat" or "lon" => alone,
            _ => throw error($"Column {Table.Quote(header)} has the unit {Table.Quote(unitCell)}, which " +
                $"{(unit is null ? "is not known" : "does not fit its name")}. Correct one of them."),
        };
    }

    private static Unit? UnitIn(Cell cell) => Unit.Named(ColumnSet.Normalize(cell.Text));

    private static bool IsFiller(Cell cell) => NoUnit.Contains(ColumnSet.Normalize(cell.Text));
}
