using nietras.SeparatedValues;
using RadialOpf.Core;

namespace RadialOpf.Formats.Tables;

/// <summary>Reads delimited text. The separator is the one that splits some early line into the most known headers.</summary>
internal static class CsvSheet
{
    private const int LongestLine = 100_000;

    // A lone column with decimal commas must not be split at them, so the comma loses ties.
    private const string Separators = ";\t,|";

    public static bool HasExtension(string path) => Path.GetExtension(path).ToLowerInvariant() is ".csv" or ".tsv" or ".txt";

    public static Sheet Read(string path, ColumnSet columns, ICollection<string> warnings)
    {
        string text = TextFile.Read(path, warnings);
        var early = new List<string>();
        foreach (Range range in text.AsSpan().Split('\n'))
        {
            ReadOnlySpan<char> line = text.AsSpan(range);
            if (line.Length > LongestLine)
            {
                throw new InputException(
                    $"A line is longer than {LongestLine:N0} characters, which is the limit. Put one row on each.", file: path);
            }
            if (early.Count < Table.HeaderSearchRows && !line.IsWhiteSpace())
                early.Add(line.ToString());
        }
        char separator = Separators.MaxBy(candidate =>
            early.Select(line => line.Split(candidate, Sheet.MaxColumns).Count(header => columns.KeyOf(header) is not null))
                .DefaultIfEmpty().Max());
        try
        {
            return Sheet.Collect(path, separator, Rows(text, separator, path));
        }
        catch (NotSupportedException)
        {
            throw new InputException("A quote is never closed, so a row runs on for megabytes. Close or remove it.", file: path);
        }
    }

    private static IEnumerable<SheetRow> Rows(string text, char separator, string path)
    {
        using SepReader reader = Sep.New(separator)
            .Reader(options => options with { HasHeader = false, DisableColCountCheck = true }).FromText(text);
        // Without a header, the library numbers the first row wrongly.
        for (int line = 1; reader.MoveNext(); line += 1 + reader.Current.Span.Count('\n'))
            yield return ReadRow(reader.Current, line, separator, path);
    }

    private static SheetRow ReadRow(SepReader.Row row, int line, char separator, string path)
    {
        var cells = new Cell[row.ColCount];
        for (int column = 0; column < cells.Length; column++)
        {
            // ="007" is how people keep a spreadsheet from dropping leading zeros.
            ReadOnlySpan<char> raw = row[column].Span.Trim();
            raw = raw.StartsWith("=\"") ? raw[1..] : raw;
            if (raw is ['"', .. var inner, '"'])
                cells[column] = Cell.Typed(inner.ToString().Replace("\"\"", "\"", StringComparison.Ordinal));
            else if (raw.ContainsAny(separator, '\n'))
                throw new InputException("A stray quote runs cells together. Quote the cell, and double that quote.", line, path);
            else
                cells[column] = Cell.Typed(raw.ToString());
        }
        return new SheetRow(line, cells);
    }
}
