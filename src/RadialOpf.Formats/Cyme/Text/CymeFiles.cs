using RadialOpf.Core;
using RadialOpf.Formats.Finding;

namespace RadialOpf.Formats.Cyme;

/// <summary>Finds the files that belong to an export. Users name them freely, so their contents tell which is which.</summary>
internal static class CymeFiles
{
    public static bool HasExtension(string path) => Path.GetExtension(path).Equals(".txt", StringComparison.OrdinalIgnoreCase);

    /// <summary>The network files that lie directly in a folder.</summary>
    public static string[] NetworksIn(string folder) =>
        [.. TextsIn(folder).Where(path => TryRead(path, [], []) is { } text && CymeText.HoldsNetwork(text))];

    /// <summary>A network file, and then the equipment and load files beside it.</summary>
    public static List<CymeText> Read(string network, string networkText, List<string> warnings)
    {
        var others = new List<(string Path, string Text, List<string> Warnings)>();
        var unreadable = new List<InputException>();
        bool isShared = false;
        string folder = Path.GetDirectoryName(network) is { Length: > 0 } named ? named : ".";
        foreach (string path in TextsIn(folder).Where(path => !SameName(path, network)))
        {
            List<string> assumed = [];
            if (TryRead(path, assumed, unreadable) is not { } text || !CymeText.Recognises(text))
                continue;
            if (CymeText.HoldsNetwork(text))
                isShared = true;
            else
                others.Add((path, text, assumed));
        }
        var roles = others.GroupBy(file => CymeText.HoldsLoads(file.Text)).ToList();

        // What cannot be read may be the part that is missing.
        if (roles.Count < 2 && unreadable.Count > 0)
            throw unreadable[0];
        if (isShared)
        {
            others = [.. roles.Where(role => !(role.Key && CymeText.HoldsLoads(networkText)))
                .Select(role => role.Single(file => file.Path == Nearest(network, [.. role.Select(each => each.Path)])))];
            if (others.Count > 0)
            {
                warnings.Add($"The folder holds several networks. By their names, {Path.GetFileName(network)} was read with " +
                    $"{string.Join(" and ", others.Select(file => Path.GetFileName(file.Path)))}.");
            }
        }
        warnings.AddRange(others.SelectMany(file => file.Warnings));
        return [new CymeText(network, networkText), .. others.Select(file => new CymeText(file.Path, file.Text))];
    }

    private static bool SameName(string a, string b) =>
        Path.GetFileName(a).Equals(Path.GetFileName(b), StringComparison.OrdinalIgnoreCase);

    /// <summary>The file whose name starts and ends most like the network's.</summary>
    private static string Nearest(string network, string[] paths)
    {
        string name = Path.GetFileName(network).ToUpperInvariant();
        int Likeness(string other) => name.AsSpan().CommonPrefixLength(other)
            + name.Reverse().Zip(other.Reverse()).TakeWhile(pair => pair.First == pair.Second).Count();
        string[] best =
            [.. paths.GroupBy(path => Likeness(Path.GetFileName(path).ToUpperInvariant())).MaxBy(alike => alike.Key)!];
        return best is [var only] ? only : throw new InputException(
            $"Any of {string.Join(", ", best.Take(5).Select(Path.GetFileName))} may belong to this network. " +
            "Give each export a folder of its own.", file: network);
    }

    private static string? TryRead(string path, List<string> warnings, List<InputException> errors)
    {
        try
        {
            return TextFile.Read(path, warnings);
        }
        catch (InputException error)
        {
            errors.Add(error);
            return null;
        }
    }

    private static IEnumerable<string> TextsIn(string folder)
    {
        ReadLog.NoteFolder(folder);
        return FeederFinder.FilesIn(folder).Where(HasExtension);
    }
}
