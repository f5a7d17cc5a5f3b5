using System.Globalization;

namespace RadialOpf.Query.Export;

/// <summary>CSV that a spreadsheet opens without running any of it.</summary>
internal static class CsvExport
{
    /// <summary>Starts a file. Without it, Excel reads UTF-8 in the machine's own code page.</summary>
    public const char ByteOrderMark = '\uFEFF';

    public static async Task WriteAsync(RowSet rows, TextWriter output)
    {
        await output.WriteAsync(Line(rows.Columns.Select(column => column.Name)));
        foreach (object?[] row in rows.Rows)
            await output.WriteAsync(Line(row));
    }

    private static string Line(IEnumerable<object?> values) => string.Join(',', values.Select(Field)) + "\n";

    private static string Field(object? value) => value switch
    {
        null => "",
        bool truth => truth ? "true" : "false",
        string text => Text(text),
        double number when !double.IsFinite(number) => Text(number.ToString(CultureInfo.InvariantCulture)),
        _ => Convert.ToString(value, CultureInfo.InvariantCulture)!,
    };

    // A spreadsheet set to another separator starts a new cell after each semicolon, tab or line break, quotes or not. So an
    // apostrophe goes before whatever could start a formula there too.
    private static string Text(string text)
    {
        if (text is [not '-', ..] && text.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '_' or '-' or '.'))
            return text;
        var field = new System.Text.StringBuilder("\"");
        bool startsCell = true;
        foreach (char letter in text)
        {
            if (startsCell && letter is '=' or '+' or '-' or '@' or '＝' or '＋' or '－' or '＠')
                field.Append('\'');
            startsCell = letter is ';' or '\t' or '\r' or '\n' || (startsCell && (letter == '"' || char.IsWhiteSpace(letter)));
            field.Append(letter, letter == '"' ? 2 : 1);
        }
        return field.Append('"').ToString();
    }
}
