using System.Security.Cryptography;
using System.Text;

namespace RadialOpf.Studies.Planning;

/// <summary>The hashes that name feeders, jobs and studies.</summary>
internal static class Hashes
{
    /// <summary>
    /// The release and a fingerprint of the sources that can change a number, which EngineSources.targets lists. It is part of
    /// every job's name, so work from other code is never reused, and nobody has to remember to raise a number after a fix.
    /// </summary>
    public static string Engine { get; } =
        $"{typeof(Hashes).Assembly.GetName().Version!.ToString(3)}+{Of(string.Join('\n', EngineSources()))[..8]}";

    /// <summary>A line for each source file with its hash, and for each package with its version, in a fixed order.</summary>
    public static IEnumerable<string> EngineSources()
    {
        using var list = new StreamReader(typeof(Hashes).Assembly.GetManifestResourceStream("engine-sources")!);
        return list.ReadToEnd().Replace('\\', '/').Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries)
            .Order(StringComparer.Ordinal);
    }

    public static string Of(ReadOnlySpan<byte> bytes) => Convert.ToHexStringLower(SHA256.HashData(bytes));

    public static string Of(string text) => Of(Encoding.UTF8.GetBytes(text));

    public static bool IsHex(string text, int length) => text.Length == length && text.All(char.IsAsciiHexDigitLower);
}
