using System.Security.Cryptography;
using System.Text;

namespace RadialOpf.Server.Web.Serving;

/// <summary>
/// A file of the app, embedded in the assembly. Its URL changes with its content, so browsers may keep it for ever.
/// </summary>
internal sealed class Asset
{
    private const string Css = "text/css", JavaScript = "text/javascript";
    private readonly byte[] hash;

    private Asset(string name, string mediaType, string preamble = "")
    {
        // Browsers hash an inline script after turning its line ends into line feeds.
        Text = (preamble + Read(name)).ReplaceLineEndings("\n");
        hash = SHA256.HashData(Encoding.UTF8.GetBytes(Text));
        (Path, MediaType) = ($"/assets/{name}", mediaType);
    }

    public static Asset Icon { get; } = new("icon.svg", "image/svg+xml");

    /// <summary>The style sheet and scripts of every page.</summary>
    public static IReadOnlyList<Asset> Common { get; } =
        [new("app.css", Css), new("diagram.js", JavaScript), new("app.js", JavaScript)];

    /// <summary>
    /// What the fleet's map needs besides. None if the build had no Leaflet, whose licence goes wherever it does.
    /// </summary>
    public static IReadOnlyList<Asset> Map { get; } = Read("leaflet-licence") is not { } licence ? [] :
        [new("leaflet.css", Css), new("map.css", Css), new("leaflet.js", JavaScript, $"/*\n{licence}*/\n"),
            new("map.js", JavaScript, Read("map-painter.js")!)];

    public string Text { get; }

    public string Path { get; }

    public string MediaType { get; }

    public bool IsStyleSheet => MediaType == Css;

    public string Version => Convert.ToHexStringLower(hash)[..12];

    public string Url => $"{Path}?v={Version}";

    /// <summary>For a page that holds these assets: they run, and nothing is fetched but the images from a source.</summary>
    public static string SelfContainedPolicy(IEnumerable<Asset> assets, string? imageSource)
    {
        string Hashes(bool styles) => string.Join(
            ' ', assets.Where(asset => asset.IsStyleSheet == styles)
                .Select(asset => $"'sha256-{Convert.ToBase64String(asset.hash)}'"));
        return $"default-src 'none'; style-src {Hashes(true)}; script-src {Hashes(false)}; base-uri 'none'; form-action 'none'"
            + (imageSource is null ? "" : $"; img-src {imageSource}");
    }

    private static string? Read(string name)
    {
        using Stream? stream = typeof(Asset).Assembly.GetManifestResourceStream(name);
        return stream is null ? null : new StreamReader(stream).ReadToEnd();
    }
}
