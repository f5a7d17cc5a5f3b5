namespace RadialOpf.Formats.Tables;

/// <summary>The columns that a table may have. Case, spaces and punctuation do not count, so "R (Ω)" is r_ohm.</summary>
internal sealed class ColumnSet
{
    private readonly Dictionary<string, string> keys = new(StringComparer.Ordinal);

    /// <param name="columns">Each is a key and its other spellings, with spaces between.</param>
    public ColumnSet(IEnumerable<string> columns)
    {
        foreach (string[] spellings in columns.Select(column => column.Split(' ')))
        {
            foreach (string spelling in spellings)
                keys[Normalize(spelling)] = spellings[0];
        }
    }

    public IEnumerable<string> Keys => keys.Values.Distinct();

    public string? KeyOf(string header) => keys.GetValueOrDefault(Normalize(header));

    public static string Normalize(string header) => string.Concat(header.Select(letter => letter switch
    {
        '\u03A9' or '\u2126' => "ohm",
        '\u00B5' or '\u03BC' => "u",
        '%' => "pct",
        '/' => "per",
        _ => char.IsLetterOrDigit(letter) ? char.ToLowerInvariant(letter).ToString() : "",
    })).Replace("ohms", "ohm", StringComparison.Ordinal);
}
