using System.Collections.Concurrent;
using System.Text.Json;
using RadialOpf.Core;
using RadialOpf.Core.Network;
using RadialOpf.Formats.Builtin;
using RadialOpf.Formats.Documents;
using RadialOpf.Formats.Finding;
using RadialOpf.Formats.Profiles;
using RadialOpf.Studies.Analyses;

namespace RadialOpf.Studies.Planning;

/// <summary>
/// Gives a study's feeders their own profiles. A profile becomes a part of its feeder, so it is stored, sent and reused with it.
/// </summary>
/// <param name="folder">What the study's paths start from.</param>
internal sealed class FeederProfiles(string folder)
{
    private const string Placeholder = "{name}";

    // A table with a column for each feeder is parsed once.
    private readonly ConcurrentDictionary<string, Lazy<(MeasurementTable Table, string Hash)>> shared = [];

    public static bool NamesFeeders(ProfilePath file) =>
        $"{file.Path} {file.Column}".Contains(Placeholder, StringComparison.Ordinal);

    /// <summary>What tells an entry's feeders from the same ones with another profile.</summary>
    public string KeyOf(FeederKeys entry) => Hashes.Of(
        $"{Path.GetFullPath(folder)}\n{entry.Name}\n" +
        JsonSerializer.Serialize(entry.Profile?.File ?? (object?)entry.Profile?.Year, DocumentWriter.FileOptions));

    public Feeder Attach(Feeder feeder, FeederKeys entry, ReadLog? log)
    {
        if (entry.Profile is not { } source)
            return feeder;
        if (source.IsOwn)
            throw new InputException("A feeder's profile cannot be own. Give that as the analysis's profile.", entry.FileLine);
        if (source.File is not { } file || file.Path.StartsWith(BuiltinFeeders.Prefix, StringComparison.OrdinalIgnoreCase))
            return feeder.WithProfile(source.Inline(folder).Year!);
        string name = entry.Name ?? feeder.Name;
        bool hasOwnFile = file.Path.Contains(Placeholder, StringComparison.Ordinal);
        if (hasOwnFile && (name.AsSpan().ContainsAny('/', '\\', ':') || name.Trim('.') == "" || name.Any(char.IsControl)))
        {
            throw new InputException(
                $"The feeder's name '{name}' cannot be a part of a path. Give the feeder another.", entry.FileLine);
        }

        MeasurementTable OpenShared(string path)
        {
            var (table, hash) = shared.GetOrAdd(path, _ => new(() => (MeasurementTable.Open(path), ReadLog.HashOf(path)))).Value;
            log?.Seen.TryAdd(Path.GetFullPath(path), hash);
            return table;
        }
        return feeder.WithProfile(ProfileFile.Read(
            Path.Combine(folder, file.Path.Replace(Placeholder, name, StringComparison.Ordinal)),
            file with { Column = file.Column?.Replace(Placeholder, name, StringComparison.Ordinal) },
            hasOwnFile ? null : OpenShared).Profile);
    }
}
