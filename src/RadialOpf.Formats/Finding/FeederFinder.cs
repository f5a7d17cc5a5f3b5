using System.IO.Enumeration;
using System.Text.Json;
using System.Text.RegularExpressions;
using RadialOpf.Core;
using RadialOpf.Formats.Cim;
using RadialOpf.Formats.Cyme;
using RadialOpf.Formats.Pandapower;
using RadialOpf.Formats.Tables;

namespace RadialOpf.Formats.Finding;

/// <summary>The feeders among some files, in the order of their paths.</summary>
/// <param name="Feeders">Files, and folders of CSV tables. A CYME export or CIM model is known by one of its files.</param>
/// <param name="PassedOver">Files of a feeder's type that are no feeder and no part of one, each with the reason.</param>
internal sealed record FoundFeeders(string[] Feeders, (string Path, string Reason)[] PassedOver);

/// <summary>
/// Tells feeders from the files that lie beside them. It passes over only what is plainly no feeder: a file that is too damaged
/// to tell is chosen, so that its fault is reported.
/// </summary>
internal static partial class FeederFinder
{
    public const string Kinds = "A feeder is an OpenDSS script that builds a circuit, a CYME export, a CIM model, " +
        "a .json, .m or .xlsx file, or a folder of CSV tables.";

    private const int MostFiles = 2_000_000, MostListed = 50;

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

    /// <summary>
    /// What a folder stands for where one feeder is wanted: itself for its CSV tables, or else its CYME export, or else the only
    /// feeder in it or below it.
    /// </summary>
    public static string OnlyIn(string folder)
    {
        string[] files = FilesIn(folder);
        if (AreTables(files.Where(file => !CymeFiles.HasExtension(file))))
            return folder;

        // A .txt file may be a table, a part of an OpenDSS model, or a part of an export. The log takes one thread at a time.
        FoundFeeders found = CymeFiles.NetworksIn(folder) is [_, ..] networks ? new FoundFeeders(networks, [])
            : HasTable(folder) ? Among(files.Select(Path.GetFullPath), oneThread: true)
            : Under(folder);
        if (found.Feeders.Any(Directory.Exists) && AreTables(files))
            return folder;
        var (text, reason) = Array.Find(found.PassedOver, other => CymeFiles.HasExtension(other.Path));
        if (found.Feeders is [] && text is not null)
            throw new InputException($"The folder holds no feeder. {Path.GetFileName(text)} was passed over: {reason}.");
        string[] feeders = Array.ConvertAll(found.Feeders, path => Path.GetRelativePath(folder, path));
        if (feeders.Length > 1)
            throw new InputException($"The folder holds {feeders.Length:N0} feeders: {Listed(feeders)}. Name one.");

        // Reading it as tables names what they lack.
        return feeders is [var only] ? Path.Join(folder, only)
            : HasTable(folder) || files.Any(Workbook.HasExtension) ? folder
            : throw new InputException($"The folder holds no feeder. {Kinds}");
    }

    /// <summary>The files that lie directly in a folder, but for editors' own.</summary>
    public static string[] FilesIn(string folder)
    {
        FileFence.Require(folder);
        try
        {
            return [.. Directory.EnumerateFiles(folder).Where(path => Path.GetFileName(path)[0] is not ('.' or '~'))
                .Order(StringComparer.Ordinal)];
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"The folder cannot be read: {error.Message}", file: folder);
        }
    }

    public static string Listed(string[] names) => string.Join(", ", names.Take(MostListed))
        + (names.Length > MostListed ? $" and {names.Length - MostListed:N0} more" : "");

    /// <summary>Whether a .txt file is an OpenDSS script that builds a circuit.</summary>
    public static bool IsMaster(string path) => ScriptCommand().IsMatch(TextFile.Read(path)) && DssOutline.Of(path).BuildsCircuit;

    /// <summary>Chooses among some files, given by their full paths.</summary>
    public static FoundFeeders Among(IEnumerable<string> files, bool oneThread = false)
    {
        ParallelQuery<string> InParallel(IEnumerable<string> paths) =>
            oneThread ? paths.AsParallel().WithDegreeOfParallelism(1) : paths.AsParallel();
        ILookup<string, string> byType =
            files.ToLookup(file => CsvSheet.HasExtension(file) ? "csv" : Path.GetExtension(file).ToUpperInvariant());
        var scripts = InParallel(byType[".DSS"]).Select(path => (Path: path, Outline: DssOutline.Of(path))).ToArray();
        ILookup<TextKind, string> texts = InParallel(byType["csv"].Where(CymeFiles.HasExtension)).ToLookup(KindOfText);
        scripts = [.. scripts, .. texts[TextKind.Master].Select(path => (path, DssOutline.Of(path)))];
        HashSet<string?> exports = [.. texts[TextKind.CymeNetwork].Select(Path.GetDirectoryName)];

        // Scripts that include each other in a ring are all kept, and reading them names the ring.
        var outlines = scripts.ToDictionary(script => script.Path, script => script.Outline);
        HashSet<string> included = [.. scripts.SelectMany(script => script.Outline.Included
            .Where(other => outlines.GetValueOrDefault(other)?.Included.Contains(script.Path) != true))];
        string[] xml = [.. byType.SelectMany(alike => alike).Where(CimReader.HasExtension)];
        IReadOnlyList<(string Path, string[] Files)> models = CimReader.ModelsAmong(xml);
        (string Path, string? Reason)[] judged =
        [
            .. scripts.Where(script => !included.Contains(script.Path))
                .Select(script =>
                    (script.Path, script.Outline.BuildsCircuit ? null : "it builds no circuit, and no script includes it")),
            .. texts[TextKind.CymeNetwork].Select(path => (path, (string?)null)),
            .. models.Select(model => (model.Path, (string?)null)),
            .. xml.Except(models.SelectMany(model => model.Files))
            .Select(path => (path, "it is no part of a CIM model with a source")),
            .. texts[TextKind.CymePart].Where(path => !exports.Contains(Path.GetDirectoryName(path)))
                .Select(path => (path, "it is a part of a CYME export, with no network file beside it")),
            .. texts[TextKind.Unreadable].Except(included).Select(path => (path, "it is too large, or is not text")),
            .. InParallel(byType[".JSON"].Concat(byType[".M"]).Concat(byType[".XLSX"]).Concat(byType[".XLSM"]))
                .Select(path => (path, WhyNoFeeder(path))),
            .. byType["csv"].Except(included).GroupBy(file => Path.GetDirectoryName(file)!)
                .Where(AreTables)
                .Select(tables => (tables.Key, (string?)null)),
        ];
        judged = [.. judged.OrderBy(entry => entry.Path.Replace('\\', '/'), StringComparer.Ordinal)];
        return new FoundFeeders(
            [.. judged.Where(entry => entry.Reason is null).Select(entry => entry.Path)],
            [.. judged.Where(entry => entry.Reason is not null).Select(entry => (entry.Path, entry.Reason!))]);
    }

    private static bool AreTables(IEnumerable<string> files) =>
        FeederTables.AreFeeder(files.Where(CsvSheet.HasExtension).Select(file => Path.GetFileNameWithoutExtension(file)));

    private static bool HoldsResults(string folder) => Directory.Exists(Path.Combine(folder, "store", "feeders"));

    private static TextKind KindOfText(string path)
    {
        try
        {
            // Instructions may quote the commands that run a model.
            if (Prose().IsMatch(Path.GetFileName(path)))
                return TextKind.Other;
            string text = TextFile.Read(path);
            return CymeText.HoldsNetwork(text) ? TextKind.CymeNetwork
                : CymeText.Recognises(text) ? TextKind.CymePart
                : ScriptCommand().IsMatch(text) && DssOutline.Of(path).BuildsCircuit ? TextKind.Master
                : TextKind.Other;
        }
        catch (InputException)
        {
            return TextKind.Unreadable;
        }
    }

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

    [GeneratedRegex(@"^[ \t]*(new\b.{0,40}\bcircuit\.|(redirect|compile)\b)", RegexOptions.Multiline | RegexOptions.IgnoreCase)]
    private static partial Regex ScriptCommand();

    [GeneratedRegex("read.?me|licen[cs]e", RegexOptions.IgnoreCase)]
    private static partial Regex Prose();

    private enum TextKind
    {
        Other,
        Master,
        CymeNetwork,
        CymePart,
        Unreadable,
    }
}
