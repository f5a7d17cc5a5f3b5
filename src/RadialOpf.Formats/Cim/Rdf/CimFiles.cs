using System.IO.Compression;
using System.Text;
using RadialOpf.Core;
using RadialOpf.Formats.Finding;

namespace RadialOpf.Formats.Cim;

/// <summary>The documents in some XML and zip files, which stay open until this is disposed.</summary>
internal sealed class CimFiles : IDisposable
{
    public const long MostBytes = 1L << 30;
    public const int MostEntries = 1000, MostExpansion = 200;

    // Measured by the cim-size benchmark, with room for documents that are more terse.
    private const int MemoryPerByte = 6;

    private static readonly uint[] CrcTable = [.. Enumerable.Range(0, 256)
        .Select(n => Enumerable.Range(0, 8).Aggregate((uint)n, (crc, _) => (crc >> 1) ^ ((crc & 1) * 0xEDB88320)))];

    private readonly List<IDisposable> open = [];
    private readonly List<(string Name, ZipArchiveEntry Entry)> packed = [];

    public static bool IsXml(string path) => Path.GetExtension(path).ToUpperInvariant() is ".XML" or ".RDF";

    public static bool IsZip(string path) => Path.GetExtension(path).Equals(".zip", StringComparison.OrdinalIgnoreCase);

    /// <summary>The files directly in a folder that may hold CIM, but for hidden ones and editors' copies.</summary>
    public static string[] In(string folder) => Guarded(folder, () =>
    {
        FileFence.Require(folder);
        ReadLog.NoteFolder(folder);
        return Directory.EnumerateFiles(folder).Where(file => IsVisible(file) && (IsXml(file) || IsZip(file)))
            .Order(StringComparer.Ordinal).ToArray();
    });

    /// <summary>Looks at the start of each document. No limit applies yet, so that reading can name it.</summary>
    public static bool HoldCim(string file) => Guarded(file, () =>
    {
        using FileStream content = OpenFile(file);
        if (!IsZip(file))
            return new CimDocument(file, file, content.Length, () => content).IsCim();
        using var zip = new ZipArchive(content, ZipArchiveMode.Read);
        return zip.Entries.Where(entry => IsVisible(entry.FullName) && IsXml(entry.FullName)).Take(MostEntries)
            .Any(entry => new CimDocument(file, file, long.MaxValue, entry.Open).IsCim());
    });

    public static void Note(string file) => Guarded(file, () =>
    {
        using FileStream content = OpenFile(file);
        if (content.Length > MostBytes)
            throw TooLarge();
        ReadLog.NoteFile(file, content);
        return file;
    });

    /// <summary>Turns what can go wrong with a file into an error that names it.</summary>
    public static T Guarded<T>(string file, Func<T> read)
    {
        try
        {
            return InputException.InFile(file, read);
        }
        catch (DecoderFallbackException)
        {
            throw new InputException("The file is damaged, or changes its encoding midway. Save it again as UTF-8.", file: file);
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            throw new InputException("There is no such file. Check the path.", file: file);
        }
        catch (Exception error) when (error is InvalidDataException or NotSupportedException)
        {
            throw new InputException($"The zip is damaged or has a password: {error.Message} Pack it again.", file: file);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"The file cannot be read: {error.Message}", file: file);
        }
    }

    /// <summary>A file that is no zip is one document, whatever it holds. Of a zip, only those that are CIM count.</summary>
    public CimDocument[] DocumentsOf(string file) => Guarded<CimDocument[]>(file, () =>
    {
        FileStream content = OpenFile(file);
        open.Add(content);
        long length = content.Length;
        if (IsZip(file))
            return Unpack(file, content);
        content.Dispose();
        return [new(file, file, length, () => OpenFile(file))];
    });

    /// <summary>Checks, before any is parsed, that documents fit in memory and that those in a zip are whole.</summary>
    public void Admit(IReadOnlyList<CimDocument> documents)
    {
        long bytes = documents.Sum(document => document.Bytes);
        if (bytes > MostBytes)
            throw TooLarge();
        MemoryBudget.Require("Reading the CIM model", bytes * MemoryPerByte);
        foreach (var (name, _) in packed.Where(each => Guarded(each.Name, () => Checksum(each.Entry)) != each.Entry.Crc32))
            throw new InputException("The zip is damaged: this entry fails its checksum. Pack it again.", file: name);
        packed.Clear();
    }

    public void Dispose() => open.ForEach(each => each.Dispose());

    private static bool IsVisible(string path) => Path.GetFileName(path) is [not ('.' or '~'), ..];

    private static InputException TooLarge() =>
        new($"The model is larger than {MostBytes >> 20:N0} MB, which is the limit. Export fewer feeders at a time.");

    private static FileStream OpenFile(string file)
    {
        FileFence.Require(file);
        if (!File.Exists(file))
            throw new FileNotFoundException();
        var content = new FileStream(file, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        if (content.CanSeek && content.Length > 0)
            return content;
        content.Dispose();
        throw new InputException("The file is empty, or is a pipe. Export the model to a file.");
    }

    // The library does not check this, and a changed digit would be read as any other.
    private static uint Checksum(ZipArchiveEntry entry)
    {
        using Stream content = entry.Open();
        uint crc = uint.MaxValue;
        byte[] block = new byte[1 << 14];
        for (int count; (count = content.Read(block)) > 0;)
        {
            foreach (byte next in block.AsSpan(0, count))
                crc = CrcTable[(byte)(crc ^ next)] ^ (crc >> 8);
        }
        return ~crc;
    }

    private CimDocument[] Unpack(string file, FileStream content)
    {
        var zip = new ZipArchive(content, ZipArchiveMode.Read);
        open.Add(zip);
        if (zip.Entries.Count > MostEntries)
            throw new InputException($"The zip has more than {MostEntries:N0} entries, which is the limit. Unpack it.");
        ZipArchiveEntry[] entries =
            [.. zip.Entries.Where(entry => IsVisible(entry.FullName)).OrderBy(entry => entry.FullName, StringComparer.Ordinal)];
        if (Array.Find(entries, entry => IsZip(entry.FullName)) is { } inner)
            throw new InputException($"The zip holds another, {inner.FullName}, which is not opened. Unpack the outer one.");
        entries = Array.FindAll(entries, entry => IsXml(entry.FullName));
        if (Array.Find(entries, entry => entry.IsEncrypted) is not null)
            throw new InputException("The zip has a password. Unpack it, and give the folder.");

        // No entry gives more than its stated length.
        double bytes = entries.Sum(entry => (double)(ulong)entry.Length);
        if (bytes > MostBytes)
            throw TooLarge();
        if (bytes > Math.Max(MostExpansion * content.Length, 1 << 20))
            throw new InputException($"The zip expands more than {MostExpansion} times, which is the limit. Unpack it.");
        var documents = new List<CimDocument>();
        foreach (ZipArchiveEntry entry in entries)
        {
            var document = new CimDocument($"{file}/{entry.FullName}", file, entry.Length, entry.Open);
            packed.Add((document.Name, entry));
            if (document.IsCim())
                documents.Add(document);
        }
        return [.. documents];
    }
}
