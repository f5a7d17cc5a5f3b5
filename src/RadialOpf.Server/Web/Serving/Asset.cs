using System.Security.Cryptography;
using System.Text;

namespace RadialOpf.Server.Web.Serving;

/// <summary>
/// A file of the app, embedded in the assembly. Its URL changes with its content, so browsers may keep it for ever.
/// </summary>
internal sealed class Asset
{
    private readonly byte[] hash;

    private Asset(string name, string mediaType)
    {
        using var reader = new StreamReader(typeof(Asset).Assembly.GetManifestResourceStream(name)!);

        // Browsers hash an inline script after turning its line ends into line feeds.
        Text = reader.ReadToEnd().ReplaceLineEndings("\n");
        hash = SHA256.HashData(Encoding.UTF8.GetBytes(Text));
        (Path, MediaType) = ($"/assets/{name}", mediaType);
    }

    public static Asset Styles { get; } = new("app.css", "text/css");

    public static Asset Script { get; } = new("app.js", "text/javascript");

    public static Asset Icon { get; } = new("icon.svg", "image/svg+xml");

    /// <summary>For a page that holds the style sheet and the script: those two run, and nothing is fetched.</summary>
    public static string SelfContainedPolicy =>
        $"default-src 'none'; style-src {Styles.Fingerprint}; script-src {Script.Fingerprint}; base-uri 'none'; " +
        "form-action 'none'";

    public string Text { get; }

    public string Path { get; }

    public string MediaType { get; }

    public string Version => Convert.ToHexStringLower(hash)[..12];

    public string Url => $"{Path}?v={Version}";

    private string Fingerprint => $"'sha256-{Convert.ToBase64String(hash)}'";
}
