using System.Text.RegularExpressions;

namespace RadialOpf.Server.Web.Parts;

/// <summary>One page of a table. Its order and its page are in the URL, as <c>sort</c> and <c>page</c>.</summary>
public sealed partial class Grid
{
    private Grid(IReadOnlyList<Heading> headings, IReadOnlyList<Cell[]> rows, int total) =>
        (Headings, Rows, Total) = (headings, rows, total);

    internal IReadOnlyList<Heading> Headings { get; }

    internal IReadOnlyList<Cell[]> Rows { get; }

    internal int Total { get; }

    internal int Skipped { get; private init; }

    internal Address? Previous { get; private init; }

    internal Address? Next { get; private init; }

    /// <summary>Sorts "bus 2" before "bus 10".</summary>
    internal static string NaturalOrder(string name) =>
        Digits().Replace(name.ToUpperInvariant(), digits => digits.Value.PadLeft(20, '0'));

    /// <summary>The first rows, in the order given.</summary>
    internal static Grid Of<TRow>(IEnumerable<TRow> rows, int most, params IEnumerable<GridColumn<TRow>?> columns) =>
        Of(rows, most, new PageQuery(), null, columns);

    /// <param name="rows">All of them. Ties keep this order.</param>
    /// <param name="pageSize">Rows on a page.</param>
    /// <param name="query">The view's state.</param>
    /// <param name="defaultSort">A column's key, after a minus for descending order.</param>
    /// <param name="columns">A null is left out.</param>
    internal static Grid Of<TRow>(
        IEnumerable<TRow> rows, int pageSize, PageQuery query, string? defaultSort, params IEnumerable<GridColumn<TRow>?> columns)
    {
        GridColumn<TRow>[] shown = [.. columns.OfType<GridColumn<TRow>>()];
        string sort = query["sort"] ?? defaultSort ?? "";
        bool descending = sort.StartsWith('-');
        GridColumn<TRow>? sorted = shown.FirstOrDefault(column => column.Key == sort.TrimStart('-'));
        if (sorted?.SortBy is { } key)
        {
            var order = Comparer<IComparable?>.Create(
                (a, b) => a is string text ? string.CompareOrdinal(text, (string?)b) : a?.CompareTo(b) ?? 0);
            IOrderedEnumerable<TRow> knownFirst = rows.OrderBy(row => key(row) is null);
            rows = descending ? knownFirst.ThenByDescending(key, order) : knownFirst.ThenBy(key, order);
        }
        TRow[] all = [.. rows];
        int pages = Math.Max(1, (all.Length + pageSize - 1) / pageSize),
            page = (int)Math.Clamp(query.Number("page") ?? 1, 1, pages);
        Heading Head(GridColumn<TRow> column) => new(
            column.Title, column.Unit, column.IsNumber, column != sorted ? null : descending ? "descending" : "ascending",
            column.Key is null ? null : query.Here?.Without("page")
                .With("sort", ((column == sorted ? !descending : column.WorstIsLargest) ? "-" : "") + column.Key));
        return new Grid(
            [.. shown.Select(Head)],
            [.. all.Skip((page - 1) * pageSize).Take(pageSize).Select(row => shown.Select(column => column.Cell(row)).ToArray())],
            all.Length)
        {
            Skipped = (page - 1) * pageSize,
            Previous = page > 1 ? query.Here?.With("page", page - 1) : null,
            Next = page < pages ? query.Here?.With("page", page + 1) : null,
        };
    }

    [GeneratedRegex("[0-9]+")]
    private static partial Regex Digits();

    internal sealed record Heading(string Title, string? Unit, bool IsNumber, string? Order, Address? SortLink);
}

/// <param name="Text">What it says.</param>
/// <param name="Link">Where it leads.</param>
/// <param name="Share">The length of a bar beside it.</param>
/// <param name="IsTrouble">Whether it is marked as a warning.</param>
/// <param name="Note">Smaller text after it.</param>
internal readonly record struct Cell(
    string Text, Address? Link = null, double? Share = null, bool IsTrouble = false, string? Note = null)
{
    public static implicit operator Cell(string? text) => new(text ?? Show.Missing);
}

internal sealed record GridColumn<TRow>(string Title, Func<TRow, Cell> Cell)
{
    public string? Unit { get; init; }

    public bool IsNumber { get; init; }

    /// <summary>Its name in the URL, if it can be sorted by.</summary>
    public string? Key { get; init; }

    /// <summary>Rows that give null come last, in either order.</summary>
    public Func<TRow, IComparable?>? SortBy { get; init; }

    /// <summary>The first click sorts the worst to the top.</summary>
    public bool WorstIsLargest { get; init; }

    public GridColumn<TRow> Number(string? unit = null) => this with { IsNumber = true, Unit = unit };

    public GridColumn<TRow> Sorted(string key, Func<TRow, IComparable?> by, bool worstIsLargest = false) =>
        this with { Key = key, SortBy = by, WorstIsLargest = worstIsLargest };
}
