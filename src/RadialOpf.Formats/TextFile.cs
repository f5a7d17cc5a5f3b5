using System.Text;
using System.Text.Unicode;
using RadialOpf.Core;
using RadialOpf.Formats.Finding;

namespace RadialOpf.Formats;

/// <summary>The one place where users' files are opened and decoded.</summary>
internal static class TextFile
{
    public const int MaxBytes = 64 << 20;

    // UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
    private static readonly Encoding[] Marked =
    [
        new UTF32Encoding(false, true, true), new UTF32Encoding(true, true, true),
        new UnicodeEncoding(false, true, true), new UnicodeEncoding(true, true, true), new UTF8Encoding(true, true),
    ];

    /// <summary>
    /// A file's text, with \n line ends. If its encoding had to be assumed, <paramref name="warnings"/> says so.
    /// </summary>
    public static string Read(string path, ICollection<string>? warnings = null) =>
        InputException.InFile(path, () => Decode(ReadBytes(path), warnings, Path.GetFileName(path)));

    public static string Decode(byte[] bytes, ICollection<string>? warnings = null, string name = "The file")
    {
        if (bytes is [(byte)'P', (byte)'K', 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..])
        {
            throw new InputException(
                "This is a workbook or an archive, not text. Give it its right extension, or save it as text.");
        }
        Encoding? encoding = Array.Find(Marked, marked => bytes.AsSpan().StartsWith(marked.Preamble))
            ?? UnmarkedUtf16(bytes) ?? (Utf8.IsValid(bytes) ? Encoding.UTF8 : null);
        string text = Clean(DecodeStrictly(encoding ?? CodePagesEncodingProvider.Instance.GetEncoding(1252)!, bytes));
        if (text.IndexOf('\0', StringComparison.Ordinal) is >= 0 and var nul)
        {
            throw new InputException(
                "The file holds a NUL character, so it is damaged or is not text. Save it as UTF-8.", LineAt(text, nul));
        }
        if (encoding is null)
            warnings?.Add(DescribeAssumption(text, name));
        return text;
    }

    public static byte[] ReadBytes(string path)
    {
        FileFence.Require(path);
        try
        {
            if (Directory.Exists(path))
                throw new InputException("This is a folder. Name a file in it.", file: path);
            // Excel keeps a file open for writing while it shows it.
            using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
            byte[] content = ReadWithinLimit(file)
                ?? throw new InputException(
                    $"The file is larger than {MaxBytes >> 20} MB, which is the limit. Split it.", file: path);
            ReadLog.NoteFile(path, content);
            return content;
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException or ArgumentException)
        {
            throw new InputException("There is no such file. Check the path.", file: path);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"The file cannot be read: {error.Message}", file: path);
        }
    }

    // Pipes and devices state no length, so the limit is also kept while reading.
    private static byte[]? ReadWithinLimit(FileStream file)
    {
        long stated = file.CanSeek ? file.Length : 0;
        if (stated > MaxBytes)
            return null;
        MemoryBudget.Require($"Reading {Path.GetFileName(file.Name)}", stated * MemoryBudget.BytesPerByteRead);
        using var content = new MemoryStream((int)stated);
        Span<byte> block = stackalloc byte[1 << 14];
        for (int count; (count = file.Read(block)) > 0;)
        {
            if (content.Length + count > MaxBytes)
                return null;
            content.Write(block[..count]);
        }
        return content.Length == content.Capacity ? content.GetBuffer() : content.ToArray();
    }

    // Our formats are mostly ASCII, which in UTF-16 makes every other byte zero.
    private static UnicodeEncoding? UnmarkedUtf16(byte[] bytes)
    {
        int pairs = Math.Min(bytes.Length / 2, 2048), little = 0, big = 0;
        for (int i = 0; i < pairs; i++)
        {
            little += bytes[2 * i] != 0 && bytes[2 * i + 1] == 0 ? 1 : 0;
            big += bytes[2 * i] == 0 && bytes[2 * i + 1] != 0 ? 1 : 0;
        }
        return Math.Max(little, big) * 4 > pairs ? new UnicodeEncoding(big > little, false, true) : null;
    }

    private static string DecodeStrictly(Encoding encoding, byte[] bytes)
    {
        try
        {
            return encoding.GetString(bytes);
        }
        catch (DecoderFallbackException error)
        {
            throw new InputException(
                $"The file starts as {encoding.WebName.ToUpperInvariant()}, " +
                $"but is damaged or changes encoding near byte {error.Index}. " +
                "Save it again as UTF-8.");
        }
    }

    // Joined files have marks in the middle, DOS editors end with Ctrl-Z, and some writers end a line with a NUL or two returns.
    private static string Clean(string text) => text.TrimEnd('\x1a', '\0')
        .Replace("\0\r\n", "\n", StringComparison.Ordinal)
        .Replace("\uFEFF", "", StringComparison.Ordinal)
        .Replace("\r\r\n", "\n", StringComparison.Ordinal)
        .Replace("\r\n", "\n", StringComparison.Ordinal)
        .Replace('\r', '\n');

    private static string DescribeAssumption(string text, string name)
    {
        int first = text.AsSpan().IndexOfAnyExceptInRange('\0', '\x7f');
        string sample = string.Concat(text.Skip(first - 10).Take(20).Select(letter => char.IsControl(letter) ? ' ' : letter));
        return $"{name} is not UTF-8 and does not name its code page, so it was read as Windows-1252. " +
            $"If '{sample.Trim()}' on line {LineAt(text, first)} looks wrong, save it as UTF-8.";
    }

    private static int LineAt(string text, int position) => text.AsSpan(0, position).Count('\n') + 1;
}
