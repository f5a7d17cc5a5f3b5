using System.Text;
using System.Text.RegularExpressions;
using RadialOpf.Core;
using RadialOpf.Formats.Documents;

namespace RadialOpf.Formats.Pandapower;

/// <summary>
/// The tables of a file from pandapower's to_json. Each is a pandas frame in "split" form, held as JSON within a string.
/// </summary>
internal sealed partial class PandapowerNet
{
    private static readonly string[] Modelled =
        ["bus", "line", "trafo", "switch", "load", "sgen", "gen", "storage", "shunt", "ext_grid"];

    private readonly MapNode root;
    private readonly Dictionary<string, PandapowerRow[]> tables = new(StringComparer.Ordinal);
    private readonly Dictionary<string, PandapowerRow> buses;
    private readonly bool namesAreUnique;

    public PandapowerNet(string text)
    {
        MapNode file = DocumentBinder.AsMap(ParsePythonJson(text), "the network");
        root = file["_object"] is null ? file : Contents(file, "the network");
        if ((Setting("format_version") ?? Setting("version")) is not ['2' or '3', '.', ..] and var version)
        {
            throw new InputException(
                $"The file is from pandapower {version ?? "of an unknown version"}, but versions 2 and 3 are read. " +
                "Load and save it with one of them.");
        }
        buses = ByIndex("bus");
        namesAreUnique = HasUniqueNames("bus");
    }

    /// <summary>The whole network's own values, such as f_hz, and the options set for its power flow.</summary>
    public PandapowerRow Settings
    {
        get
        {
            MapEntry[] entries = [.. root.Entries.Concat((root["user_pf_options"] as MapNode)?.Entries ?? [])
                .DistinctBy(entry => entry.Key)];
            var columns = entries.Index().ToDictionary(entry => entry.Item.Key, entry => entry.Index);
            return new PandapowerRow("The", "network", columns, [.. entries.Select(entry => Unwrap(entry.Value))]);
        }
    }

    public PandapowerRow[] this[string table] => tables.GetValueOrDefault(table) ?? (tables[table] = ReadTable(table));

    public static bool Recognises(string json) => Signature().IsMatch(json);

    public Dictionary<string, PandapowerRow> ByIndex(string table)
    {
        var rows = new Dictionary<string, PandapowerRow>(StringComparer.Ordinal);
        foreach (PandapowerRow row in this[table].Where(row => !rows.TryAdd(row.Index, row)))
            throw row.Error("its index is used twice. Reindex the table.");
        return rows;
    }

    public bool HasUniqueNames(string table) =>
        this[table].Select(row => row.Name).OfType<string>().Distinct().Count() == this[table].Length;

    public PandapowerRow BusOf(PandapowerRow row, string column = "bus") => buses.GetValueOrDefault(row.Reference(column))
        ?? throw row.Error($"{column} is {row.Reference(column)}, an unknown bus. Correct it, or add the bus.");

    /// <summary>A bus's name, or its index unless every bus has a name of its own.</summary>
    public string NameOf(PandapowerRow bus) => namesAreUnique ? bus.Name! : bus.Index;

    /// <summary>
    /// Refuses every other table that connects something to a bus, so that elements of later versions are caught too.
    /// </summary>
    public void RefuseOtherElements()
    {
        static bool IsElement(PandapowerRow row) =>
            row.InService && row.Columns.Keys.Any(column => column.Split('_').Contains("bus"));
        string[] found =
        [
            .. root.Entries.Where(entry => entry.Value is MapNode map && map["_class"] is ScalarNode { Text: "DataFrame" })
                .Select(entry => entry.Key).Except([.. Modelled, "measurement", "controller"])
                .Where(table => !table.TrimStart('_').StartsWith("res_", StringComparison.Ordinal) && this[table].Any(IsElement))
                .Select(table => $"{table} ({this[table].Count(IsElement)})"),
        ];
        if (found.Length > 0)
        {
            throw new InputException(
                $"The network has elements that are not modelled: {string.Join(", ", found)}. Replace them, " +
                "or take them out of service.");
        }
    }

    /// <summary>Python writes NaN and Infinity bare, which JSON forbids, so they are quoted first.</summary>
    public static DocumentNode ParsePythonJson(string text)
    {
        var quoted = new StringBuilder();
        int copied = 0;
        for (var (i, inString) = (0, false); i < text.Length; i++)
        {
            inString ^= text[i] == '"';
            if (inString || text[i] is not ('N' or 'I' or '-'))
            {
                i += inString && text[i] == '\\' ? 1 : 0;
            }
            else if (NotFinite().Match(text, i) is { Success: true } word)
            {
                quoted.Append(text, copied, i - copied).Append("\"NaN\"");
                copied = i + word.Length;
                i = copied - 1;
            }
        }
        return JsonDocumentReader.Parse(copied == 0 ? text : quoted.Append(text, copied, text.Length - copied).ToString());
    }

    private string? Setting(string key) => root[key] is { } node ? (Unwrap(node) as ScalarNode)?.Text : null;

    // numpy's scalars are written as objects that name their class.
    private static DocumentNode Unwrap(DocumentNode node) => (node as MapNode)?["_object"] ?? node;

    private static MapNode Contents(DocumentNode node, string what)
    {
        try
        {
            return DocumentBinder.AsMap(
                Unwrap(node) is ScalarNode { Text: { } json } ? ParsePythonJson(json) : Unwrap(node), what);
        }
        catch (InputException error)
        {
            throw new InputException($"In {what}: {error.Problem}", node.Line);
        }
    }

    private PandapowerRow[] ReadTable(string table)
    {
        if (root[table] is not { } node)
            return [];
        InputException Damaged() =>
            new($"Table {table} is not a data frame as pandapower writes it. Save the network with to_json.", node.Line);
        IReadOnlyList<DocumentNode> Items(DocumentNode? list) => (list as ListNode)?.Items ?? throw Damaged();
        MapNode frame = Contents(node, $"table {table}");
        var columns = new Dictionary<string, int>(StringComparer.Ordinal);
        int width = Items(frame["columns"]).Count;
        foreach (var (position, name) in Items(frame["columns"]).Index())
            columns[(name as ScalarNode)?.Text ?? ""] = position;
        if (Items(frame["index"]).Count != Items(frame["data"]).Count
            || Items(frame["data"]).Any(row => Items(row).Count != width))
        {
            throw Damaged();
        }
        return [.. Items(frame["index"]).Zip(Items(frame["data"]), (index, row) =>
            new PandapowerRow(table, (index as ScalarNode)?.Text ?? "", columns, Items(row)))];
    }

    [GeneratedRegex("""
        "_module"\s*:\s*"panda(s|power)
        """)]
    private static partial Regex Signature();

    [GeneratedRegex(@"\G(NaN|-?Infinity)")]
    private static partial Regex NotFinite();
}
