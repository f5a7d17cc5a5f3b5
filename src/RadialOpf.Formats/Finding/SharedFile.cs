using RadialOpf.Core;
using RadialOpf.Core.Network;

namespace RadialOpf.Formats.Finding;

/// <summary>
/// A file of many feeders in a fleet. It is opened once to list them, and once more for all that have to be read, so a fleet's
/// files are never all in memory.
/// </summary>
internal sealed class SharedFile
{
    private readonly Lock gate = new();
    private readonly bool holdsMany;
    private IFeederSet? set;
    private KeyValuePair<string, string>[] seen = [];
    private int unreleased;

    private SharedFile(string path, IReadOnlyList<FeederPart> parts, bool holdsMany) =>
        (Path, Parts, this.holdsMany, unreleased) = (path, parts, holdsMany, parts.Count);

    public string Path { get; }

    /// <summary>Those that are wanted.</summary>
    public IReadOnlyList<FeederPart> Parts { get; }

    /// <summary>Null for any other kind of file, and for a broken one, whose fault shows when it is read as one feeder.</summary>
    public static SharedFile? List(string path)
    {
        try
        {
            var (place, name) = FeederFile.Locate(path);
            return FeederFile.OpenSet(place) is { } set
                ? new SharedFile(place, name is null ? set.Parts : [FeederFile.Choose(set, name, path)], set.Parts.Count > 1)
                : null;
        }
        catch (InputException)
        {
            return null;
        }
    }

    /// <summary>How one of its feeders is named to users, given how the file is.</summary>
    public string Label(string file, FeederPart part) => holdsMany ? $"{file}#{part.Name}" : file;

    /// <summary>Opens it if need be. Either way, the log learns of the files that the feeder depends on.</summary>
    public void Open(ReadLog? log)
    {
        lock (gate)
        {
            if (set is null)
            {
                set = FeederFile.OpenSet(Path)
                    ?? throw new InputException("The file has changed. Try again.", file: Path);
                seen = [.. log?.Seen ?? []];
            }
            foreach (var (path, hash) in seen)
                log?.Seen.TryAdd(path, hash);
        }
    }

    public Feeder Read(FeederPart part) => set!.Read(InputException.InFile(Path, () => FeederFile.Choose(set, part.Name, Path)));

    /// <summary>Each part calls this once, when it is done with.</summary>
    public void Release()
    {
        if (Interlocked.Decrement(ref unreleased) == 0)
            set = null;
    }
}
