using RadialOpf.Core;
using RadialOpf.Core.Network;
using RadialOpf.Formats.Builtin;
using RadialOpf.Formats.Json;
using RadialOpf.Formats.Matpower;

namespace RadialOpf.Formats;

/// <summary>Reads a feeder in any supported format.</summary>
public static class FeederFile
{
    /// <summary>Readers by file extension. Each takes the path.</summary>
    private static readonly Dictionary<string, Func<string, Feeder>> Readers = new(StringComparer.OrdinalIgnoreCase)
    {
        [".json"] = path => FeederJson.Parse(TextFile.Read(path), Path.GetFileNameWithoutExtension(path)),
        [".m"] = path => MatpowerReader.Parse(TextFile.Read(path), Path.GetFileNameWithoutExtension(path)),
    };

    /// <summary>Reads a file, or a built-in feeder named as "builtin:NAME".</summary>
    /// <exception cref="InputException">The file is missing or is not a valid feeder.</exception>
    public static Feeder Read(string path)
    {
        ArgumentNullException.ThrowIfNull(path);
        if (path.StartsWith(BuiltinFeeders.Prefix, StringComparison.OrdinalIgnoreCase))
            return BuiltinFeeders.Read(path[BuiltinFeeders.Prefix.Length..]);
        return Readers.TryGetValue(Path.GetExtension(path), out Func<string, Feeder>? read)
            ? InputException.InFile(path, () => read(path))
            : throw new InputException($"Unknown kind of feeder file. Give one of {string.Join(", ", Readers.Keys)}, or builtin:NAME.", file: path);
    }
}
