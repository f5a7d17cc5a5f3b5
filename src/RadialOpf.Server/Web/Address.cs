using Microsoft.AspNetCore.Http;

namespace RadialOpf.Server.Web;

/// <summary>A URL of the app. Users' names travel only in its query, so that "../x" is never a path.</summary>
public sealed class Address
{
    private readonly KeyValuePair<string, string>[] query;

    internal Address(string path, params IEnumerable<KeyValuePair<string, string>> query) =>
        (Path, this.query) = (path, [.. query]);

    internal string Path { get; }

    internal IReadOnlyList<KeyValuePair<string, string>> Query => query;

    /// <inheritdoc/>
    public override string ToString() => Path + QueryString.Create(query!);

    internal static Address OfStudy(string id, string page = "") => new($"/studies/{id}{page}");

    /// <summary>Sets a key; null or empty text removes it.</summary>
    internal Address With(string key, object? value) => new(
        Path, query.Where(pair => pair.Key != key).Concat($"{value}" is { Length: > 0 } text ? [new(key, text)] : []));

    internal Address Without(params string[] keys) => new(Path, query.Where(pair => !keys.Contains(pair.Key)));
}
