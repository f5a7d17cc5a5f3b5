using System.IO.Enumeration;
using System.Text.Json;
using System.Text.RegularExpressions;
using RadialOpf.Core;
using RadialOpf.Formats.Pandapower;
using RadialOpf.Formats.Tables;

namespace RadialOpf.Formats.Finding;

/// <summary>The feeders among some files, in the order of their paths.</summary>
/// <param name="Feeders">Files, and folders of CSV tables.</param>
/// <param name="PassedOver">Files of a feeder's type that are no feeder and no part of one, each with the reason.</param>
internal sealed record FoundFeeders(string[] Feeders, (string Path, string Reason)[] PassedOver);

/// <summary>
/// Tells feeders from the files that lie beside them. It passes over only what is plainly no feeder: a file that is too damaged
/// to tell is chosen, so that its fault is reported.
/// </summary>
internal static partial class FeederFinder
{
    private const int MostFiles = 2_000_000;

    /// <summary>Searches a folder and all below it, but for hidden folders, links to folders, and folders of results.</summary>
    public static FoundFeeders Under(string folder)
    {
        FileFence.Require(folder);
        var all = new FileSystemEnumerable<string>(
            folder, (ref entry) => entry.ToFullPath(),
            new EnumerationOptions { RecurseSubdirectories = true, IgnoreInaccessible = false })
        {
            ShouldIncludePredicate = (ref entry) => !entry.IsDirectory && entry.FileName[0] is not ('.' or '~'),
            ShouldRecursePredicate = (ref entry) =>
                entry.FileName[0] != '.' && !entry.Attributes.HasFlag(FileAttributes.ReparsePoint)
                && !HoldsResults(entry.ToFullPath()),
        };
        try
        {
            string[] files = [.. all.Take(MostFiles + 1)];
            return files.Length <= MostFiles ? Among(files) : throw new InputException(
                $"The folder holds more than {MostFiles:N0} files. Name the folders that hold the feeders.", file: folder);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"The folder cannot be searched: {error.Message}", file: folder);
        }
    }

    /// <summary>Whether a folder holds some table of a feeder, so that reading it as one names what it lacks.</summary>
    public static bool HasTable(string folder) =>
        Directory.EnumerateFiles(folder)
            .Any(file => CsvSheet.HasExtension(file) && FeederTables.IsTable(Path.GetFileNameWithoutExtension(file)));

    /// <summary>Chooses among some files, given by their full paths.</summary>
    public static FoundFeeders Among(IEnumerable<string> files)
    {
        ILookup<string, string> byType =
            files.ToLookup(file => CsvSheet.HasExtension(file) ? "csv" : Path.GetExtension(file).ToUpperInvariant());
        var scripts = byType[".DSS"].AsParallel().Select(path => (Path: path, Outline: DssOutline.Of(path))).ToArray();

        // Scripts that include each other in a ring are all kept, and reading them names the ring.
        var outlines = scripts.ToDictionary(script => script.Path, script => script.Outline);
        HashSet<string> included = [.. scripts.SelectMany(script => script.Outline.Included
            .Where(other => outlines.GetValueOrDefault(other)?.Included.Contains(script.Path) != true))];
        (string Path, string? Reason)[] judged =
        [
            .. scripts.Where(script => !included.Contains(script.Path))
                .Select(script =>
                    (script.Path, script.Outline.BuildsCircuit ? null : "it builds no circuit, and no script includes it")),
            .. byType[".JSON"].Concat(byType[".M"]).Concat(byType[".XLSX"]).Concat(byType[".XLSM"]).AsParallel()
                .Select(path => (path, WhyNoFeeder(path))),
            .. byType["csv"].Except(included).GroupBy(file => Path.GetDirectoryName(file)!)
                .Where(tables => FeederTables.AreFeeder(tables.Select(file => Path.GetFileNameWithoutExtension(file))))
                .Select(tables => (tables.Key, (string?)null)),
        ];
        judged = [.. judged.OrderBy(entry => entry.Path.Replace('\\', '/'), StringComparer.Ordinal)];
        return new FoundFeeders(
            [.. judged.Where(entry => entry.Reason is null).Select(entry => entry.Path)],
            [.. judged.Where(entry => entry.Reason is not null).Select(entry => (entry.Path, entry.Reason!))]);
    }

    private static bool HoldsResults(string folder) => Directory.Exists(Path.Combine(folder, "store", "feeders"));

    private static string? WhyNoFeeder(string path)
    {
        try
        {
            if (Workbook.HasExtension(path))
                return new Workbook(path).SheetNames.Any(FeederTables.IsTable) ? null : "none of its sheets is a feeder's table";
            string text = TextFile.Read(path);
            if (Path.GetExtension(path).Equals(".m", StringComparison.OrdinalIgnoreCase))
                return BusMatrix().IsMatch(text) ? null : "it has no MATPOWER bus table";
            if (PandapowerNet.Recognises(text))
                return null;
            using var json =
                JsonDocument.Parse(text, new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip });
            JsonElement root = json.RootElement;
            bool hasPart = Has(root, "base_kv", JsonValueKind.Number) || Has(root, "sources", JsonValueKind.Array)
                || Has(root, "lines", JsonValueKind.Array) || Has(root, "transformers", JsonValueKind.Array)
                || (Has(root, "source", JsonValueKind.Object) && root.GetProperty("source").TryGetProperty("bus", out _));
            return hasPart ? null : "it has no source and no lines";
        }
        catch (Exception error) when (error is InputException or JsonException)
        {
            return null;
        }
    }

    private static bool Has(JsonElement json, string key, JsonValueKind kind) =>
        json.ValueKind == JsonValueKind.Object && json.TryGetProperty(key, out JsonElement value) && value.ValueKind == kind;

    [GeneratedRegex(@"\bbus\s*=\s*\[")]
    private static partial Regex BusMatrix();
}
