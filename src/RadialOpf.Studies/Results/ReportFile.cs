using RadialOpf.Core;
using RadialOpf.Storage.Blobs;
using RadialOpf.Studies.Planning;

namespace RadialOpf.Studies.Results;

/// <summary>
/// The report's place in a result folder. A report ends in its own hash, so one that the user has edited counts as theirs.
/// </summary>
internal static class ReportFile
{
    public const string Name = "report.html";
    private const string SealStart = "<!-- RadialOpf wrote this page, with the SHA-256 ";
    private const long LargestBytes = 1 << 28;
    private static readonly string[] Names = [Name, "radialopf-report.html"];

    public static string Seal(string html) => $"{html}{SealStart}{Hashes.Of(html)} -->\n";

    /// <summary>The usual name, or a second one if somebody else's file has that.</summary>
    public static string PathIn(string folder) =>
        PathsIn(folder).FirstOrDefault(path => !Path.Exists(path) || IsOurs(path)) ?? throw new InputException(
            $"{string.Join(" and ", Names)} are here, and are not as RadialOpf wrote them. Give 'radialopf report' an --out.",
            file: folder);

    /// <summary>Removes our reports, which would be taken for those of the study that follows.</summary>
    public static async Task RemoveAsync(string folder)
    {
        foreach (string path in PathsIn(folder).Where(IsOurs))
            await HeldFiles.DeleteAsync(path);
    }

    private static IEnumerable<string> PathsIn(string folder) => Names.Select(name => Path.Combine(folder, name));

    private static bool IsOurs(string path)
    {
        if (new FileInfo(path) is not { Exists: true, Length: < LargestBytes })
            return false;
        string text = File.ReadAllText(path);
        int seal = text.LastIndexOf(SealStart, StringComparison.Ordinal);
        // The first release's reports have no seal.
        return seal >= 0
            ? text == Seal(text[..seal])
            : text.Contains("· RadialOpf</title>", StringComparison.Ordinal)
                && text.Contains("<dt>Digest</dt>", StringComparison.Ordinal);
    }
}
