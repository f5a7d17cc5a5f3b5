using RadialOpf.Core;

namespace RadialOpf.Formats;

/// <summary>
/// Keeps the readers inside one folder while a server reads what was uploaded to it. The fence follows the asynchronous flow that
/// set it, so other requests are not affected. It judges paths alone: the folder must hold no links.
/// </summary>
internal sealed class FileFence : IDisposable
{
    public const string Refusal = "This is outside the uploaded files. Upload it too, and name it by a relative path.";
    private static readonly AsyncLocal<string?> Folder = new();
    private readonly string? outer = Folder.Value;

    private FileFence(string folder) => Folder.Value = folder;

    public static IDisposable Around(string folder) => new FileFence(Path.GetFullPath(folder));

    public static bool IsInside(string path, string folder) =>
        !path.Contains('\0', StringComparison.Ordinal) && path.Length > 0 &&
        (Path.GetFullPath(path) + Path.DirectorySeparatorChar).StartsWith(
            folder + Path.DirectorySeparatorChar, StringComparison.Ordinal);

    public static bool Allows(string path) => Folder.Value is not { } folder || IsInside(path, folder);

    /// <summary>Call it before even asking whether a file exists, since that tells something too.</summary>
    public static void Require(string path)
    {
        if (!Allows(path))
            throw new InputException(Refusal);
    }

    public void Dispose() => Folder.Value = outer;
}
