using System.Text;
using System.Text.RegularExpressions;

namespace RadialOpf.Formats.Cim;

/// <summary>One XML document, on disk or in a zip, and how its bytes become text.</summary>
/// <param name="Name">For messages.</param>
/// <param name="File">The file that it is, or is in.</param>
/// <param name="Bytes">Its size, unpacked.</param>
/// <param name="Open">Gives its content from the start.</param>
internal sealed partial record CimDocument(string Name, string File, long Bytes, Func<Stream> Open)
{
    private const int HeadBytes = 1 << 16;

    // UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
    private static readonly Encoding[] Wide =
    [
        new UTF32Encoding(false, true, true), new UTF32Encoding(true, true, true),
        new UnicodeEncoding(false, true, true), new UnicodeEncoding(true, true, true),
    ];

    private static readonly Encoding Utf8 = new UTF8Encoding(true, true);

    public bool IsCim() => CimFiles.Guarded(Name, () =>
    {
        byte[] head = Head();
        return RdfParser.Recognises(Encoding.GetEncoding(Unicode(head)?.CodePage ?? Encoding.Latin1.CodePage).GetString(head));
    });

    public void Parse(CimGraph graph) => CimFiles.Guarded(Name, () =>
    {
        using var text = new StreamReader(Open(), EncodingOf(graph.Warnings), detectEncodingFromByteOrderMarks: false, HeadBytes);
        RdfParser.Parse(text, graph, Name);
        return true;
    });

    private static Encoding? Unicode(byte[] head) =>
        Array.Find([.. Wide, Utf8], marked => head.AsSpan().StartsWith(marked.Preamble))
        ?? head switch { [not 0, 0, not 0, 0, ..] => Wide[2], [0, not 0, 0, not 0, ..] => Wide[3], _ => null };

    [GeneratedRegex("""^\s*<\?xml[^>]*encoding\s*=\s*["']([\w.:-]{1,40})["']""")]
    private static partial Regex Declaration();

    private byte[] Head()
    {
        using Stream content = Open();
        byte[] head = new byte[Math.Min(HeadBytes, Bytes)];
        return head[..content.ReadAtLeast(head, head.Length, throwOnEndOfStream: false)];
    }

    /// <summary>An editor that saves a file in another encoding leaves its declaration, so the bytes are trusted first.</summary>
    private Encoding EncodingOf(List<string> warnings)
    {
        byte[] head = Head();
        if (Unicode(head) is { } marked)
            return marked;
        if (IsUtf8())
            return Utf8;
        string declared = Declaration().Match(Encoding.Latin1.GetString(head)).Groups[1].Value;
        if (declared.Equals("iso-8859-1", StringComparison.OrdinalIgnoreCase))
            return Encoding.Latin1;
        if (CodePagesEncodingProvider.Instance.GetEncoding(declared) is { } named)
            return named;
        warnings.Add(
            $"{Path.GetFileName(Name)} is not UTF-8 and does not name its code page, so it was read as Windows-1252. " +
            "If a name looks wrong, save it as UTF-8.");
        return CodePagesEncodingProvider.Instance.GetEncoding(1252)!;
    }

    private bool IsUtf8()
    {
        using var text = new StreamReader(Open(), Utf8, detectEncodingFromByteOrderMarks: false, HeadBytes);
        try
        {
            for (char[] block = new char[1 << 12]; text.Read(block) > 0;)
                continue;
            return true;
        }
        catch (DecoderFallbackException)
        {
            return false;
        }
    }
}
