using System.Text.RegularExpressions;
using RadialOpf.Core;

namespace RadialOpf.Formats.Cyme;

/// <summary>One file of an export: tables named in brackets, whose FORMAT_ lines name their columns.</summary>
internal sealed partial class CymeText
{
    private const int MostRows = 2_000_000, LongestLine = 20_000;
    private const string FormatWord = "FORMAT_";

    // Lines such as FEEDER=... stand among the sections, each kind with a format of its own.
    private readonly Dictionary<string, CymeFormat> networkFormats = [];
    private string title = "", key = "";
    private bool? imperial;
    private CymeFormat? format;

    /// <exception cref="InputException">The text is not laid out as an export is.</exception>
    public CymeText(string path, string text)
    {
        Path = path;
        int line = 0;
        foreach (Range range in text.AsSpan().Split('\n'))
        {
            line++;
            ReadOnlyMemory<char> content = text.AsMemory(range).Trim(' ');
            if (content.Length > LongestLine || Rows.Count > MostRows)
            {
                throw new InputException(
                    $"The limits are {MostRows:N0} rows, of {LongestLine:N0} characters. Split it.", line, path);
            }
            Read(content, line);
        }
    }

    public string Path { get; }

    /// <summary>In the file's order. Those such as FEEDER=... have a table that ends in an equals sign.</summary>
    public List<CymeRow> Rows { get; } = [];

    public static bool Recognises(string text) => AnyFormat().IsMatch(text);

    public static bool HoldsNetwork(string text) => SectionFormat().IsMatch(text);

    public static bool HoldsLoads(string text) => LoadFormat().IsMatch(text);

    /// <summary>Versions write [SERIE REACTOR] and [SERIES REACTOR], [BESS SETTING] and [BESS SETTINGS].</summary>
    public static string KeyOf(string title) => string.Concat(title.Where(char.IsLetterOrDigit)).ToUpperInvariant()
        .Replace("SETTINGS", "SETTING", StringComparison.Ordinal).Replace("SERIES", "SERIE", StringComparison.Ordinal);

    private static char SeparatorOf(ReadOnlySpan<char> line) =>
        line.IndexOfAny(",;\t|") is >= 0 and var first ? line[first] : ',';

    private void Read(ReadOnlyMemory<char> content, int line)
    {
        ReadOnlySpan<char> bare = content.Span.Trim(",;\t|\" \u00a0");
        if (bare.IsEmpty)
            return;
        if (bare is ['[', .. var name, ']'] && !name.ContainsAny("[]"))
        {
            (title, key, format) = (name.Trim().ToString(), KeyOf(name.ToString()), null);
            imperial = key switch { "SI" => false, "IMPERIAL" => true, _ => imperial };
            return;
        }
        int equals = bare.IndexOf('=');
        string word = equals > 0 && !bare[..equals].ContainsAny(",;\t|") ? KeyOf(bare[..equals].ToString()) : "";
        if (word is not "" && bare.StartsWith(FormatWord, StringComparison.OrdinalIgnoreCase))
        {
            string named = word[(FormatWord.Length - 1)..];
            if (key == "SECTION" && named != key)
                networkFormats[named] = Format(named, named + "=", bare[(equals + 1)..]);
            else
                format = Format(title, key, bare[(equals + 1)..]);
        }
        else if (key == "SECTION" && (networkFormats.ContainsKey(word) || word is "FEEDER" or "SUBSTATION"))
        {
            ReadOnlyMemory<char> cells = content[(content.Span.IndexOf('=') + 1)..];
            CymeFormat own = networkFormats.GetValueOrDefault(word)
                ?? Format(word, word + "=", $"NetworkID{SeparatorOf(cells.Span)}HeadNodeID");
            Rows.Add(new CymeRow(own, cells, line));
        }
        else if (format is not null)
        {
            Rows.Add(new CymeRow(format, content, line));
        }
        else if (key is not ("" or "GENERAL" or "SI" or "IMPERIAL"))
        {
            throw new InputException(
                $"This row of [{title}] has no {FormatWord} line above it to name its columns. Export the file again.",
                line, Path);
        }
    }

    private CymeFormat Format(string shown, string table, ReadOnlySpan<char> names)
    {
        char separator = SeparatorOf(names);
        var columns = new Dictionary<string, int>(StringComparer.OrdinalIgnoreCase);
        int count = 0;
        foreach (Range name in names.Split(separator))
            columns.TryAdd(names[name].Trim("\" \t").ToString(), count++);

        // A closing comment may hold separators.
        int width = columns.GetValueOrDefault("Comments", -1) == count - 1 ? int.MaxValue : count;
        return new CymeFormat(Path, shown, table, imperial, separator, columns, width);
    }

    [GeneratedRegex(
        """^[ \t"]*FORMAT_[A-Z ]{3,50}=[ "]*[A-Z]{0,20}(ID|Number)\b""", RegexOptions.Multiline | RegexOptions.IgnoreCase)]
    private static partial Regex AnyFormat();

    [GeneratedRegex("""^[ \t"]*FORMAT_SECTION *=""", RegexOptions.Multiline | RegexOptions.IgnoreCase)]
    private static partial Regex SectionFormat();

    [GeneratedRegex("""^[ \t"]*FORMAT_(CUSTOMER ?)?LOADS *=""", RegexOptions.Multiline | RegexOptions.IgnoreCase)]
    private static partial Regex LoadFormat();
}
