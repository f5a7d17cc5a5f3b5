using Xunit;

namespace RadialOpf.Testing;

/// <summary>The browser that is installed on this machine. Playwright's own download is never used.</summary>
public static class Chromium
{
    /// <summary>Null when there is none on PATH.</summary>
    public static string? Path { get; } = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(System.IO.Path.PathSeparator)
        .SelectMany(_ => new[] { "chromium", "chromium-browser" }, System.IO.Path.Combine).FirstOrDefault(File.Exists);

    /// <summary>Flags that keep it from calling anyone.</summary>
    public static IReadOnlyList<string> Offline { get; } =
        [
            "--disable-gpu",
            "--disable-quic",
            "--no-first-run",
            "--disable-background-networking",
            "--disable-component-update",
            "--disable-sync",
        ];
}

/// <summary>A fact that drives <see cref="Chromium"/>.</summary>
public sealed class BrowserFactAttribute : FactAttribute
{
    public BrowserFactAttribute() =>
        Skip = Repository.SkipUnless(Chromium.Path is not null, "Needs chromium on PATH.") ?? LongFactAttribute.Reason;
}
