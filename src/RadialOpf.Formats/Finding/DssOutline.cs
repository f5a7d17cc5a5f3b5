using RadialOpf.Core;
using RadialOpf.Formats.OpenDss;

namespace RadialOpf.Formats.Finding;

/// <summary>
/// What an OpenDSS script includes, and whether it builds a circuit, itself or through those. Nothing else of it is carried out,
/// so a mistake in it shows only when the feeder is read.
/// </summary>
internal sealed class DssOutline
{
    private readonly Dictionary<string, bool> builds = [];
    private readonly DssFiles files = new(".");

    private DssOutline()
    {
    }

    /// <summary>The full paths of the scripts and coordinates that it includes, directly or not.</summary>
    public HashSet<string> Included { get; } = [];

    /// <summary>A script that cannot be read counts as building one, so that its fault is reported.</summary>
    public bool BuildsCircuit { get; private set; }

    public static DssOutline Of(string path)
    {
        var outline = new DssOutline();
        path = Path.GetFullPath(path);
        outline.BuildsCircuit = outline.FollowIfReadable(path, depth: 0);
        outline.Included.Remove(path);
        return outline;
    }

    private bool Follow(string path, int depth)
    {
        const int Deepest = 32;
        if (!builds.TryAdd(path, false) || depth > Deepest)
            return builds[path];
        files.Folder = Path.GetDirectoryName(path)!;
        bool found = false;
        foreach (var (_, line) in DssTokenizer.Statements(files.ReadText(path)))
        {
            // Nearly every line defines an element, and need not be split.
            ReadOnlySpan<char> start = line.Span.TrimStart();
            bool isNew = start.StartsWith("new", StringComparison.OrdinalIgnoreCase);
            if (start is [] or ['~' or '!', ..] || (isNew && !start.Contains("circuit.", StringComparison.OrdinalIgnoreCase)))
                continue;
            if (DssTokenizer.Split(start) is not [{ Name: null } word, var first, ..])
                continue;
            switch (DssScript.Commands.Find(word.Value.Text))
            {
                case "new":
                    found |= first.Value.Text.StartsWith("circuit.", StringComparison.OrdinalIgnoreCase);
                    break;
                case "buscoords" or "latlongcoords" when files.TryFindScript(first.Value.Text) is { } places:
                    Included.Add(places);
                    break;
                case "cd":
                case "set" when "datapath".Equals(first.Name, StringComparison.OrdinalIgnoreCase):
                    files.Folder = files.TryFind(first.Value.Text, isFolder: true) ?? files.Folder;
                    break;
                case ("redirect" or "compile") and var command when files.TryFindScript(first.Value.Text) is { } other:
                    string folder = files.Folder;
                    Included.Add(other);
                    found |= FollowIfReadable(other, depth + 1);
                    files.Folder = command == "compile" ? files.Folder : folder;
                    break;
            }
        }
        return builds[path] = found;
    }

    /// <summary>A damaged part must not hide the parts that follow it.</summary>
    private bool FollowIfReadable(string path, int depth)
    {
        try
        {
            return Follow(path, depth);
        }
        catch (InputException)
        {
            return true;
        }
    }
}
