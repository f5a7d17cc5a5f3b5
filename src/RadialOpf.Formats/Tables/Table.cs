using RadialOpf.Core;

namespace RadialOpf.Formats.Tables;

/// <summary>A sheet with its header found: the early row with the most known columns. Titles above it are passed over.</summary>
internal sealed class Table
{
    public const int HeaderSearchRows = 50;
    private const int LongestQuote = 40;
    private readonly Sheet sheet;
    private readonly Dictionary<string, int> positions = new(StringComparer.Ordinal);
    private readonly NumberStyle numbers;

    public Table(Sheet sheet, ColumnSet columns, Func<string, bool> holdsNumbers)
    {
        this.sheet = sheet;
        Header = FindHeader(sheet, columns)
            ?? throw Error(null, $"No header row was found. Name the columns, from: {string.Join(", ", columns.Keys)}.");
        foreach (var (position, cell) in Header.Cells.Index())
        {
            if (columns.KeyOf(cell.Text) is not { } key)
                Unknown.Add(cell.Text);
            else if (!positions.TryAdd(key, position))
                throw Error(Header, $"Two columns hold {key}. Keep one.");
        }
        Unknown.RemoveAll(header => header.Length == 0 || header[0] == '#');
        CommentedRows = [.. sheet.Rows.Where(row => row.Line > Header.Line && IsComment(row) && row.Cells.Length > 1)];
        Rows = [.. sheet.Rows.Where(row =>
            row.Line > Header.Line && !IsComment(row) && !row.Cells.AsSpan().SequenceEqual(Header.Cells))];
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
        SheetRow[] early = [.. sheet.Rows.Take(HeaderSearchRows)];
        return Array.Find(early, row => row.Cells.Length > 1 && Known(row) == row.Cells.Length)
            ?? early.Where(row => Known(row) > 0).MaxBy(row => (Known(row), row.Cells.Length));
    }

    public bool Has(string key) => positions.ContainsKey(key);

    public Cell CellAt(SheetRow row, string key) => row[positions.GetValueOrDefault(key, -1)];

    /// <summary>A cell's number. 6% is 6 in a column of percentages, and 0.06 in any other.</summary>
    public double Number(SheetRow row, string key)
    {
        Cell cell = CellAt(row, key);
        if (numbers.IsAmbiguous(cell))
        {
            throw Error(row, $"{key} is {Quote(cell)}, which is ambiguous: its mark may set off decimals or thousands. " +
                "Remove the mark from thousands, or add a 0 to decimals.");
        }
        double value = numbers.Parse(cell) ?? throw Error(row, $"{key} is {Quote(cell)}. Give a finite number without a unit.");
        return cell.Text.EndsWith('%') && !key.EndsWith("_pct", StringComparison.Ordinal) ? Decimals.Tidy(value / 100) : value;
    }

    public InputException Error(SheetRow? row, string problem) => new(problem, row?.Line, Place);

    public static string Quote(Cell cell) =>
        cell.IsBlank ? "empty" : cell.Text.Length > LongestQuote ? $"'{cell.Text[..LongestQuote]}...'" : $"'{cell.Text}'";

    // "#12" may be a name, so a comment has a space after its mark.
    private static bool IsComment(SheetRow row) => row[0].Text is "#" or ['#', ' ' or '#', ..];
}
