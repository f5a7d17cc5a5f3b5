using RadialOpf.Core;

namespace RadialOpf.Server.Local;

internal static class FolderLock
{
    private const string Name = ".lock";

    /// <summary>False once the folder has been emptied or replaced since it was claimed.</summary>
    public static bool IsIn(string folder) => File.Exists(Path.Combine(folder, Name));

    /// <summary>
    /// Creates a folder and claims it. The operating system frees the claim when the process dies, however it dies.
    /// </summary>
    public static FileStream Take(string folder, Func<string, InputException> refuse)
    {
        try
        {
            string path = Path.Combine(Directory.CreateDirectory(folder).FullName, Name);
            return new FileStream(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw refuse(error.Message);
        }
    }
}
