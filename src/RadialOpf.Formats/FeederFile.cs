using RadialOpf.Core;
using RadialOpf.Core.Network;
using RadialOpf.Core.ThreePhase;
using RadialOpf.Formats.Builtin;
using RadialOpf.Formats.Cim;
using RadialOpf.Formats.Cyme;
using RadialOpf.Formats.Finding;
using RadialOpf.Formats.Json;
using RadialOpf.Formats.Matpower;
using RadialOpf.Formats.OpenDss;
using RadialOpf.Formats.Pandapower;
using RadialOpf.Formats.Tables;

namespace RadialOpf.Formats;

/// <summary>Reads a feeder in any supported format.</summary>
public static class FeederFile
{
    /// <summary>Readers by file extension. Each takes the path.</summary>
    private static readonly Dictionary<string, Func<string, Feeder>> Readers = new(StringComparer.OrdinalIgnoreCase)
    {
        [".json"] = path => ReadText(path, ParseJson),
        [".dss"] = OpenDssReader.Read,
        [".xlsx"] = FeederTables.ReadWorkbook,
        [".xlsm"] = FeederTables.ReadWorkbook,
        [".m"] = path => ReadText(path, MatpowerReader.Parse),
        [".txt"] = ReadScript,
    };

    /// <summary>By extension too, what opens a file that may hold many feeders. Null leaves the file to its reader.</summary>
    private static readonly Dictionary<string, Func<string, IFeederSet?>> Sets = new(StringComparer.OrdinalIgnoreCase)
    {
        [".txt"] = CymeExport.Open,
        [".xml"] = CimReader.Open,
        [".rdf"] = CimReader.Open,
        [".zip"] = CimReader.Open,
    };

    /// <summary>
    /// Reads a file, a folder that holds one feeder, or a built-in feeder named as "builtin:NAME". Of an export with several
    /// feeders, "PATH#NAME" chooses one.
    /// </summary>
    /// <exception cref="InputException">The file is missing or is not a valid feeder.</exception>
    public static Feeder Read(string path)
    {
        ArgumentNullException.ThrowIfNull(path);
        if (path.StartsWith(BuiltinFeeders.Prefix, StringComparison.OrdinalIgnoreCase))
            return BuiltinFeeders.Read(path[BuiltinFeeders.Prefix.Length..]);
        FileFence.Require(path);
        var (place, name) = Locate(path);
        if (OpenSet(place) is { } set)
            return set.Read(InputException.InFile(place, () => Choose(set, name, path)));
        if (name is not null)
            throw new InputException($"This holds only one feeder. Remove '#{name}'.", file: place);
        if (Directory.Exists(place))
            return InputException.InFile(place, () => FeederTables.ReadFolder(place));
        if (Readers.TryGetValue(Path.GetExtension(place), out Func<string, Feeder>? read))
            return InputException.InFile(place, () => read(place));
        string problem = File.Exists(place) ? "Unknown kind of feeder file." : "There is no such file or folder.";
        throw new InputException(
            $"{problem} Give one of {string.Join(", ", Readers.Keys.Union(Sets.Keys))}, the feeder's folder, or builtin:NAME.",
            file: place);
    }

    /// <summary>The file or the folder of tables that a path stands for, and the name after its #.</summary>
    internal static (string Place, string? Name) Locate(string path)
    {
        static bool Exists(string place) => FileFence.Allows(place) && Path.Exists(place);

        // Both folders and feeders may have a # in their names.
        int mark = Exists(path) ? -1 : path.LastIndexOf('#');
        while (mark > 0 && !Exists(path[..mark]))
            mark = path.LastIndexOf('#', mark - 1);
        var (place, name) = mark > 0 ? (path[..mark], path[(mark + 1)..]) : (path, null);
        return (Directory.Exists(place) ? InputException.InFile(place, () => FeederFinder.OnlyIn(place)) : place, name);
    }

    /// <summary>Null unless the file is of a format that may hold many feeders.</summary>
    internal static IFeederSet? OpenSet(string file) =>
        Sets.TryGetValue(Path.GetExtension(file), out Func<string, IFeederSet?>? open) && !Directory.Exists(file)
            ? open(file)
            : null;

    internal static FeederPart Choose(IFeederSet set, string? name, string path)
    {
        if (set.Parts.Where(part => name?.Equals(part.Name, StringComparison.OrdinalIgnoreCase) != false).ToArray() is [var only])
            return only;
        string names = FeederFinder.Listed([.. set.Parts.Select(part => part.Name)]);
        throw new InputException(name is null
            ? $"This holds {set.Parts.Count:N0} feeders: {names}. Choose one, as in '{path}#{set.Parts[0].Name}', " +
                "or take them all with 'radialopf run'."
            : $"This holds no feeder named '{name}'. Choose one of {names}.");
    }

    private static ThreePhaseFeeder ReadScript(string path) => FeederFinder.IsMaster(path)
        ? OpenDssReader.Read(path)
        : throw new InputException(
            "This is neither a CYME network file nor an OpenDSS script that builds a circuit. Name one of those.");

    private static Feeder ParseJson(string text, string name) =>
        PandapowerNet.Recognises(text) ? PandapowerReader.Parse(text, name) : FeederJson.Parse(text, name);

    private static Feeder ReadText(string path, Func<string, string, Feeder> parse)
    {
        var warnings = new List<string>();
        try
        {
            Feeder feeder = parse(TextFile.Read(path, warnings), Path.GetFileNameWithoutExtension(path));
            return warnings.Count > 0 && feeder is BalancedFeeder { Description: var description }
                ? new BalancedFeeder(description with { Warnings = [.. warnings, .. description.Warnings] })
                : feeder;
        }
        catch (InputException error) when (warnings is [var assumption])
        {
            throw new InputException($"{error.Problem} {assumption}", error.Line, error.File);
        }
    }
}
