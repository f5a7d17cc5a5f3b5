using RadialOpf.Core;
using RadialOpf.Core.Network;
using RadialOpf.Formats.Builtin;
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
    };

    /// <summary>Reads a file, a folder of tables, or a built-in feeder named as "builtin:NAME".</summary>
    /// <exception cref="InputException">The file is missing or is not a valid feeder.</exception>
    public static Feeder Read(string path)
    {
        ArgumentNullException.ThrowIfNull(path);
        if (path.StartsWith(BuiltinFeeders.Prefix, StringComparison.OrdinalIgnoreCase))
            return BuiltinFeeders.Read(path[BuiltinFeeders.Prefix.Length..]);
        FileFence.Require(path);
        if (Directory.Exists(path))
            return InputException.InFile(path, () => FeederTables.ReadFolder(path));
        if (Readers.TryGetValue(Path.GetExtension(path), out Func<string, Feeder>? read))
            return InputException.InFile(path, () => read(path));
        string problem = File.Exists(path) ? "Unknown kind of feeder file." : "There is no such file or folder.";
        throw new InputException(
            $"{problem} Give one of {string.Join(", ", Readers.Keys)}, the folder that holds CSV tables, or builtin:NAME.",
                file: path);
    }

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
