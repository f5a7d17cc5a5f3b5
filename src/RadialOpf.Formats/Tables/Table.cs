using RadialOpf.Core;

namespace RadialOpf.Formats.Tables;

/// <summary>A sheet with its header found: the early row with the most known columns. Titles above it are passed over.</summary>
internal sealed class Table
{
    public const int HeaderSearchRows = 50;

    /// <summary>The key of a column that gives each row's unit of length, for columns whose header has none.</summary>
    public const string LengthUnit = "length_unit";

    private const int LongestQuote = 40;
    private readonly Sheet sheet;
    private readonly Dictionary<string, int> positions = new(StringComparer.Ordinal);
    private readonly Dictionary<string, ColumnMatch> matches = new(StringComparer.Ordinal);
    private readonly NumberStyle numbers;

    public Table(Sheet sheet, ColumnSet columns, Func<string, bool> holdsNumbers)
    {
        this.sheet = sheet;
        Header = FindHeader(sheet, columns)
            ?? throw Error(null, $"No header row was found. Name the columns, from: {string.Join(", ", columns.Keys)}.");
        CommentedRows = [.. sheet.Rows.Where(row => row.Line > Header.Line && IsComment(row) && row.Cells.Length > 1)];
        Rows = [.. sheet.Rows.Where(row =>
            row.Line > Header.Line && !IsComment(row) && !row.Cells.AsSpan().SequenceEqual(Header.Cells))];
        ColumnMatch?[] found = Array.ConvertAll(Header.Cells, cell => columns.Find(cell.Text));
        if (columns.WithUnits && Rows is [var units, ..] && UnitsRow.Fits(units, found, holdsNumbers))
        {
            Rows = Array.FindAll(Rows, row => !row.Cells.AsSpan().SequenceEqual(units.Cells));
            found = [.. found.Select((match, position) => match is not null && !holdsNumbers(match.Key) ? match
                : UnitsRow.Apply(columns, Header[position], match, units[position], problem => Error(units, problem)))];
        }
        foreach (var (position, match) in found.Index())
        {
            bool isSecond = match is { IsListed: false }
                && Array.Exists(found, other => other is { IsListed: true } && other.Key == match.Key);
            if (match is null || isSecond)
                Unknown.Add(Header[position].Text);
            else if (positions.TryAdd(match.Key, position))
                matches[match.Key] = match;
            else
                throw Error(Header, $"Two columns hold {match.Key}. Keep one.");
        }
        Unknown.RemoveAll(header => header.Length == 0 || header[0] == '#');
        if (Array.Find(Rows, row => row.Cells.Length > Header.Cells.Length) is { } wide)
        {
            throw Error(wide,
                "This row has more cells than the header. Look for a decimal comma outside quotes, or name the last column.");
        }
        int[] numeric = [.. positions.Where(column => holdsNumbers(column.Key)).Select(column => column.Value)];
        numbers = new NumberStyle(Rows.SelectMany(row => numeric.Select(position => row[position])), sheet.Separator);
    }

    public string Place => sheet.Place;

    public SheetRow Header { get; }

    public SheetRow[] Rows { get; }

    /// <summary>Rows of several cells that are left out because they start with "# ".</summary>
    public SheetRow[] CommentedRows { get; }

    public IEnumerable<string> Keys => positions.Keys;

    /// <summary>Headers that are not known, other than those that start with #.</summary>
    public List<string> Unknown { get; } = [];

    public static SheetRow? FindHeader(Sheet sheet, ColumnSet columns)
    {
        int Known(SheetRow row) => row.Cells.Count(cell => columns.KeyOf(cell.Text) is not null);
        // A row of nothing but column names is never a title, or the rows under it would be lost.
        SheetRow[] early = [.. sheet.Rows.Take(HeaderSearchRows).Where((row, place) =>
            !(columns.WithUnits && place > 0 && UnitsRow.HasOnlyUnits(row) && Known(sheet.Rows[place - 1]) > 0))];
        return Array.Find(early, row => row.Cells.Length > 1 && Known(row) == row.Cells.Length)
            ?? early.Where(row => Known(row) > 0).MaxBy(row => (Known(row), row.Cells.Length));
    }

    public bool Has(string key) => positions.ContainsKey(key);

    public Cell CellAt(SheetRow row, string key) => row[positions.GetValueOrDefault(key, -1)];

    /// <summary>A cell's number, in its key's unit. 6% is 6 in a column of percentages, and 0.06 in any other.</summary>
    public double Number(SheetRow row, string key)
    {
        Cell cell = CellAt(row, key);
        if (numbers.IsAmbiguous(cell))
        {
            throw Error(row, $"{key} is {Quote(cell)}, which is ambiguous: its mark may set off decimals or thousands. " +
                "Remove the mark from thousands, or add a 0 to decimals.");
        }
        double value = numbers.Parse(cell) ?? throw Error(row, $"{key} is {Quote(cell)}. Give a finite number without a unit.");
        ColumnMatch column = matches[key];
        bool isPercent = key.EndsWith("_pct", StringComparison.Ordinal) || column.Unit == Unit.Percent;
        double factor = column.LacksUnit ? FactorOfRow(row, key) : column.Factor;
        if (key == "length_km" && !CellAt(row, LengthUnit).IsBlank && FactorOfRow(row, key) != factor)
            throw Error(row, $"{LengthUnit} is not the unit in the header {Quote(Header[positions[key]])}. Correct one of them.");
        value = cell.Text.EndsWith('%') && !isPercent ? Decimals.Tidy(value / 100) : value;
        return factor == 1 ? value
            : Math.Abs(value * factor) < 1e300 ? Decimals.Tidy(value * factor)
            : throw Error(row, $"{key} is {Quote(cell)}, which is too large. Correct it.");
    }

    public InputException Error(SheetRow? row, string problem) => new(problem, row?.Line, Place);

    public static string Quote(Cell cell) =>
        cell.IsBlank ? "empty" : cell.Text.Length > LongestQuote ? $"'{cell.Text[..LongestQuote]}...'" : $"'{cell.Text}'";

    private double FactorOfRow(SheetRow row, string key)
    {
        bool isLength = key.EndsWith("length_km", StringComparison.Ordinal);
        if (!Has(LengthUnit) || !(isLength || key.EndsWith("ohm_per_km", StringComparison.Ordinal)))
        {
            throw Error(Header, $"Column {Quote(Header[positions[key]])} has no unit. Put it in the header, as in " +
                $"{(isLength ? "length_ft or length_m" : key)}, or in a row under the header.");
        }
        return Unit.Named(ColumnSet.Normalize(CellAt(row, LengthUnit).Text)) switch
        {
            { Dimension: Dimension.Length } unit => isLength ? unit.Size : 1 / unit.Size,
            { Dimension: Dimension.ImpedancePerLength } unit when !isLength => unit.Size,
            _ => throw Error(row, $"{LengthUnit} is {Quote(CellAt(row, LengthUnit))}. Give km, m, mi, kft or ft."),
        };
    }

    // "#12" may be a name, so a comment has a space after its mark.
    private static bool IsComment(SheetRow row) => row[0].Text is "#" or ['#', ' ' or '#', ..];
}
