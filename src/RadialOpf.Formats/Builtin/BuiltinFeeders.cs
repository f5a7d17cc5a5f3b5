using System.Reflection;
using RadialOpf.Core;
using RadialOpf.Core.Network;
using RadialOpf.Formats.Json;

namespace RadialOpf.Formats.Builtin;

/// <summary>The feeders that ship inside the library: every JSON file in this folder.</summary>
internal static class BuiltinFeeders
{
    public const string Prefix = "builtin:";
    private static readonly Assembly Library = typeof(BuiltinFeeders).Assembly;

    public static IEnumerable<string> Names => Library.GetManifestResourceNames()
        .Where(resource => resource.StartsWith(Prefix, StringComparison.Ordinal))
        .Select(resource => resource[Prefix.Length..])
        .Order(StringComparer.Ordinal);

    public static Feeder Read(string name)
    {
        using var reader = new StreamReader(Library.GetManifestResourceStream(Prefix + name.ToLowerInvariant())
            ?? throw new InputException(
                $"There is no built-in feeder '{name}'.{Spelling.Suggest(name, Names)} The built-in ones are " +
                $"{string.Join(", ", Names)}."));
        return FeederJson.Parse(reader.ReadToEnd(), name);
    }
}
