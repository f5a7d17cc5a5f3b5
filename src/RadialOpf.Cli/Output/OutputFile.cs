using RadialOpf.Core;
using RadialOpf.Storage.Blobs;

namespace RadialOpf.Cli.Output;

/// <summary>Writes a file that the user asked for, whole or not at all.</summary>
internal static class OutputFile
{
    public static void Write(string path, Action<TextWriter> write) => WriteAsync(path, writer =>
    {
        write(writer);
        return Task.CompletedTask;
    }).GetAwaiter().GetResult();

    public static Task WriteAsync(string path, Func<TextWriter, Task> write) => WriteBytesAsync(path, async stream =>
    {
        using var writer = new StreamWriter(stream, bufferSize: 1 << 16) { NewLine = "\n" };
        await write(writer);
    });

    public static async Task WriteBytesAsync(string path, Func<Stream, Task> write)
    {
        string unfinished = $"{path}.{Path.GetRandomFileName()}";
        try
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
            using (FileStream stream = File.Create(unfinished))
                await write(stream);
            await HeldFiles.MoveAsync(unfinished, path);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException($"The file cannot be written: {error.Message} Try again, or give another path.", file: path);
        }
        finally
        {
            if (File.Exists(unfinished))
                File.Delete(unfinished);
        }
    }
}
