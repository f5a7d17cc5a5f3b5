namespace RadialOpf.Formats.OpenDss;

/// <summary>One <c>name=value</c> pair of a statement. A positional value has no name.</summary>
internal readonly record struct DssParameter(string? Name, DssValue Value);

/// <summary>
/// Splits a line of an OpenDSS script. Blanks and commas separate values, <c>!</c> and <c>//</c> start a comment, and a value
/// that begins with a quote or a bracket runs to the first matching end. A bracket inside a word is part of the word.
/// </summary>
internal static class DssTokenizer
{
    private const string OpeningQuotes = "(\"'[{";
    private const string ClosingQuotes = ")\"']}";

    /// <summary>The lines of a script that lie outside block comments, each with its number.</summary>
    public static List<(int Number, ReadOnlyMemory<char> Line)> Statements(string text)
    {
        var statements = new List<(int, ReadOnlyMemory<char>)>();
        (bool inComment, int number) = (false, 0);
        foreach (ReadOnlySpan<char> line in text.AsSpan().EnumerateLines())
        {
            number++;
            if (inComment || line.TrimStart().StartsWith("/*"))
                inComment = !line.Contains("*/", StringComparison.Ordinal);
            else if (text.AsSpan().Overlaps(line, out int start))
                statements.Add((number, text.AsMemory(start, line.Length)));
        }
        return statements;
    }

    public static List<DssParameter> Split(ReadOnlySpan<char> line)
    {
        var parameters = new List<DssParameter>();
        line = SkipBlanks(line);
        while (!AtEnd(line))
        {
            string? name = null;
            DssValue value = Take(ref line);
            if (line.StartsWith('='))
            {
                line = SkipBlanks(line[1..]);
                name = value.Text;
                value = Take(ref line);
            }

            if (line.StartsWith(','))
                line = SkipBlanks(line[1..]);
            parameters.Add(new DssParameter(name, value));
        }

        return parameters;
    }

    private static DssValue Take(ref ReadOnlySpan<char> line)
    {
        int quote = line.IsEmpty ? -1 : OpeningQuotes.IndexOf(line[0], StringComparison.Ordinal);
        if (quote >= 0)
        {
            int close = line[1..].IndexOf(ClosingQuotes[quote]);
            ReadOnlySpan<char> inside = close < 0 ? line[1..] : line.Slice(1, close);
            line = close < 0 ? [] : SkipBlanks(line[(close + 2)..]);
            return new DssValue(inside.Trim().ToString(), Quoted: true);
        }

        int end = 0;
        while (!AtEnd(line[end..]) && !IsBlank(line[end]) && line[end] is not (',' or '='))
            end++;
        var word = new DssValue(line[..end].ToString(), Quoted: false);
        line = SkipBlanks(line[end..]);
        return word;
    }

    private static bool AtEnd(ReadOnlySpan<char> rest) => rest is [] or ['!', ..] or ['/', '/', ..];

    // Old editors leave a NUL or Ctrl-Z at the end of a file.
    private static bool IsBlank(char letter) => letter <= ' ' || char.IsWhiteSpace(letter);

    private static ReadOnlySpan<char> SkipBlanks(ReadOnlySpan<char> line)
    {
        int start = 0;
        while (start < line.Length && IsBlank(line[start]))
            start++;
        return line[start..];
    }
}
