using RadialOpf.Core;
using RadialOpf.Formats.Tables;

namespace RadialOpf.Formats.Sites;

/// <summary>A candidate site. Without a feeder it is one on every feeder.</summary>
internal sealed record SiteRow(string? Feeder, string Bus, double? MaxKw, int Row);

/// <summary>Reads candidate sites from a CSV file.</summary>
internal static class SiteFile
{
    private static readonly ColumnSet Columns = new(["bus site node", "max_kw kw", "feeder"]);

    public static SiteRow[] Read(string path, List<string> warnings) => InputException.InFile(path, () =>
    {
        var table = new Table(CsvSheet.Read(path, Columns, warnings), Columns, key => key == "max_kw");
        if (table.Unknown.Find(MightMatter) is { } unknown)
        {
            throw table.Error(table.Header, $"Unknown column '{unknown}'.{Spelling.Suggest(unknown, Columns.Keys)} " +
                $"Known columns: {string.Join(", ", Columns.Keys)}. Start a header with # to have it ignored.");
        }
        if (!table.Has("bus") || table.Rows.Length == 0)
            throw table.Error(table.Header, "There are no sites. List them in a column named bus.");
        return Array.ConvertAll(table.Rows, row => new SiteRow(
            table.CellAt(row, "feeder") is { IsBlank: false } feeder ? feeder.Text : null,
            table.CellAt(row, "bus") is { IsBlank: false } bus
                ? bus.Text
                : throw table.Error(row, "bus is empty. Name the site's bus."),
            table.CellAt(row, "max_kw").IsBlank ? null : table.Number(row, "max_kw"),
            row.Line));
    });

    /// <summary>
    /// Other columns are remarks. One that is a misspelling, or a power in another unit, must not be passed over.
    /// </summary>
    private static bool MightMatter(string header) => Spelling.Suggest(header, Columns.Keys) != ""
        || Array.Exists(["kw", "mw", "kva", "max", "feeder"], word => header.Contains(word, StringComparison.OrdinalIgnoreCase));
}
