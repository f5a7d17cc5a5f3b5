using RadialOpf.Core;

namespace RadialOpf.Formats;

/// <summary>The one place where users' files are opened and decoded.</summary>
internal static class TextFile
{
    public const int MaxBytes = 64 << 20;

    /// <summary>A file's text, with \n line ends.</summary>
    public static string Read(string path) => InputException.InFile(path, () => Decode(ReadBytes(path)));

    public static string Decode(byte[] bytes)
    {
        using var reader = new StreamReader(new MemoryStream(bytes));
        return reader.ReadToEnd().ReplaceLineEndings("\n");
    }

    public static byte[] ReadBytes(string path)
    {
        try
        {
            if (new FileInfo(path).Length > MaxBytes)
                throw new InputException($"The file is larger than {MaxBytes >> 20} MB, which is the limit. Split it.", file: path);
            return File.ReadAllBytes(path);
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
}
