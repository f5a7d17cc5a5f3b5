using System.Security.Cryptography;
using System.Text;

namespace RadialOpf.Studies.Planning;

/// <summary>The hashes that name feeders, jobs and studies.</summary>
internal static class Hashes
{
    /// <summary>
    /// The release and a fingerprint of the code that computes. It is part of every job's name, so work from another build
    /// is never reused, and nobody has to remember to raise a number after a fix.
    /// </summary>
    public static string Engine { get; } = $"{typeof(Hashes).Assembly.GetName().Version!.ToString(3)}+" + Of(string.Join(
        ' ',
        new[]
        {
            typeof(Simd.Hardware),
            typeof(Core.InputException),
            typeof(Formats.FeederFile),
            typeof(Storage.Tables.TableChunk),
            typeof(Hashes),
        }
            .Select(type => type.Module.ModuleVersionId)))[..8];

    public static string Of(ReadOnlySpan<byte> bytes) => Convert.ToHexStringLower(SHA256.HashData(bytes));

    public static string Of(string text) => Of(Encoding.UTF8.GetBytes(text));

    public static bool IsHex(string text, int length) => text.Length == length && text.All(char.IsAsciiHexDigitLower);
}
