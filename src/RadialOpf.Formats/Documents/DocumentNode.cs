using RadialOpf.Core;

namespace RadialOpf.Formats.Documents;

/// <summary>A value in a JSON or YAML file, with its line. Scalars stay text, so that a name such as 007 survives.</summary>
internal abstract record DocumentNode(int Line)
{
    public const int MaxDepth = 32;
}

/// <summary>A number, word or string; null for an empty value.</summary>
internal sealed record ScalarNode(string? Text, int Line) : DocumentNode(Line);

internal sealed record ListNode(IReadOnlyList<DocumentNode> Items, int Line) : DocumentNode(Line);

internal sealed record MapNode(IReadOnlyList<MapEntry> Entries, int Line) : DocumentNode(Line)
{
    public DocumentNode? this[string key] => Entries.FirstOrDefault(entry => entry.Key == key).Value;

    public MapNode Without(params string[] keys) =>
        this with { Entries = [.. Entries.Where(entry => !keys.Contains(entry.Key))] };

    /// <summary>Checks a file's format version, and returns the rest. A file without one is taken as version 1.</summary>
    public MapNode WithoutVersion(int newestKnown)
    {
        if (this["version"] is { } node && DocumentBinder.Bind<int>(node, "version") is var version
            && (version < 1 || version > newestKnown))
        {
            throw new InputException(
                $"version is {version}, but this release reads up to version {newestKnown}. Correct it, or upgrade RadialOpf.",
                node.Line);
        }
        return Without("version", "$schema");
    }
}

internal readonly record struct MapEntry(string Key, DocumentNode Value, int Line);
