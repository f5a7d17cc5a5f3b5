namespace RadialOpf.Query.Sql;

/// <summary>Writes names and paths into SQL. Values never come this way: they are parameters.</summary>
internal static class Quote
{
    public static string Name(string name) => $"\"{name.Replace("\"", "\"\"", StringComparison.Ordinal)}\"";

    public static string Text(string text) => $"'{text.Replace("'", "''", StringComparison.Ordinal)}'";

    /// <summary>DuckDB reads a path as a pattern, so "run[1]" would otherwise open "run1".</summary>
    public static string File(string path) =>
        Text(string.Concat(path.Select(letter => letter is '[' or '*' or '?' ? $"[{letter}]" : $"{letter}")));
}
