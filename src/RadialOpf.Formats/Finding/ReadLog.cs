using System.Security.Cryptography;
using System.Text;

namespace RadialOpf.Formats.Finding;

/// <summary>
/// Notes what the readers look at on disk while they read one feeder: each file's content, and which files there are in each
/// folder where one was sought. While all that stays the same, so does the feeder. Like <see cref="FileFence"/>, it follows the
/// asynchronous flow that began it.
/// </summary>
internal sealed class ReadLog : IDisposable
{
    private static readonly AsyncLocal<ReadLog?> Current = new();

    public ReadLog() => Current.Value = this;

    /// <summary>A hash for each full path.</summary>
    public SortedDictionary<string, string> Seen { get; } = new(StringComparer.Ordinal);

    public static void NoteFile(string path, byte[] content) => Current.Value?.Seen.TryAdd(Path.GetFullPath(path), Hash(content));

    /// <summary>For a file that is streamed. Call it before reading, so that a later change is seen.</summary>
    public static void NoteFile(string path, Stream content) =>
        Current.Value?.Seen.TryAdd(Path.GetFullPath(path), Convert.ToHexStringLower(SHA256.HashData(content)));

    public static void NoteFolder(string? path)
    {
        if (Current.Value is { } log && path is not null && Path.GetFullPath(path) is var full && !log.Seen.ContainsKey(full))
            log.Seen[full] = HashOf(full);
    }

    /// <summary>What <see cref="Seen"/> would hold for a path now.</summary>
    public static string HashOf(string path)
    {
        try
        {
            if (Directory.Exists(path))
            {
                IEnumerable<string?> names =
                    Directory.EnumerateFiles(path).Select(Path.GetFileName).Order(StringComparer.Ordinal);
                return "folder " + Hash(Encoding.UTF8.GetBytes(string.Join('/', names)));
            }
            using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
            return Convert.ToHexStringLower(SHA256.HashData(file));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return "unreadable";
        }
    }

    public void Dispose() => Current.Value = null;

    private static string Hash(byte[] content) => Convert.ToHexStringLower(SHA256.HashData(content));
}
