using RadialOpf.Core;
using RadialOpf.Formats.Finding;

namespace RadialOpf.Formats.OpenDss;

/// <summary>Finds the files that a script names, as Windows would, and bounds how much a script may read and compute.</summary>
internal sealed class DssFiles(string folder)
{
    // Many times the largest published model, yet an end to scripts that redirect to each other twice over, level after level.
    private const long MostWork = 400_000_000;
    private const int WorkToOpen = 10_000;
    private const int MostWarnings = 3;

    private long work;

    /// <summary>What relative paths start from.</summary>
    public string Folder { get; set; } = folder;

    /// <summary>The first few files whose encoding or place had to be assumed.</summary>
    public List<string> Warnings { get; } = [];

    /// <summary>Counts work, in characters read or the like.</summary>
    public void Spend(long amount)
    {
        if ((work += amount) > MostWork)
        {
            throw DssValue.Error(
                "the script reads or repeats too much; split the model, or remove load shapes that are not needed");
        }
    }

    public string ReadText(string path)
    {
        string text = TextFile.Read(path, Warnings.Count < MostWarnings ? Warnings : null);
        Spend(WorkToOpen + text.Length);
        return text;
    }

    public byte[] ReadBytes(string path)
    {
        byte[] bytes = TextFile.ReadBytes(path);
        Spend(WorkToOpen + bytes.Length);
        return bytes;
    }

    public string Find(DssValue name) => TryFindScript(name.Text) ?? throw Missing(name);

    /// <summary>False for a file that may not be looked for, which is refused and not taken as missing.</summary>
    public bool IsAbsent(string name) => TryFindScript(name) is null && !name.Contains('\0', StringComparison.Ordinal)
        && FileFence.Allows(Path.GetFullPath(name.Replace('\\', '/'), Path.GetFullPath(Folder)));

    public string? TryFindScript(string name) => TryFind(name) ?? TryFind(name + ".dss") ?? TryMoved(name);

    /// <summary>A file or folder, with either kind of slash and in any letter case; null if there is none.</summary>
    public string? TryFind(string name, bool isFolder = false)
    {
        string path = name.Replace('\\', '/');
        Func<string, bool> exists = isFolder ? Directory.Exists : File.Exists;

        // A network share is never opened: Windows would offer it the user's credentials.
        if (path.Length == 0 || path.StartsWith("//", StringComparison.Ordinal) || path.Contains('\0', StringComparison.Ordinal))
            return null;
        Spend(WorkToOpen);
        string whole = Path.GetFullPath(path, Path.GetFullPath(Folder));
        if (!FileFence.Allows(whole))
            return null;
        ReadLog.NoteFolder(isFolder ? whole : Path.GetDirectoryName(whole));
        if (exists(whole))
            return whole;
        string? found = Path.GetPathRoot(whole);
        foreach (string part in whole[found!.Length..].Split(Path.DirectorySeparatorChar, StringSplitOptions.RemoveEmptyEntries))
        {
            if (Child(found!, part) is not { } child)
            {
                ReadLog.NoteFolder(found);
                return null;
            }
            found = child;
        }
        return exists(found) ? found : null;
    }

    private static InputException Missing(DssValue name) =>
        DssValue.Error($"there is no file '{name.Excerpt}'; give its path from the folder of the script that names it");

    /// <summary>A path on a drive of its author's computer, by the longest end of it that is here.</summary>
    private string? TryMoved(string name)
    {
        string[] parts = name is [_, ':', ..] and { Length: < 1000 } ? name.Split('\\', '/') : [];
        string? found = Enumerable.Range(1, Math.Max(0, parts.Length - 1))
            .Select(first => TryFind(Path.Join(parts[first..])))
            .FirstOrDefault(path => path is not null);
        if (found is not null && Warnings.Count < MostWarnings)
        {
            Warnings.Add(
                $"There is no '{name}', so {Path.GetRelativePath(Folder, found)} beside the script was read in its place.");
        }
        return found;
    }

    private string? Child(string parent, string name)
    {
        string exact = Path.Join(parent, name);
        if (Path.Exists(exact))
            return exact;
        try
        {
            string[] entries = Directory.GetFileSystemEntries(parent);
            Spend(100L * entries.Length);
            string[] alike =
                [.. entries.Where(entry => Path.GetFileName(entry).Equals(name, StringComparison.OrdinalIgnoreCase))];
            return alike.Length <= 1
                ? alike.FirstOrDefault()
                : throw DssValue.Error(
                    $"several files differ from '{name}' only in letter case; spell out the one that is meant");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }
}
