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
    [
        "bus", "line", "trafo", "trafo3w", "impedance", "switch", "load", "motor", "sgen", "gen", "storage", "shunt", "ward",
        "xward",
        "ext_grid", "asymmetric_load", "asymmetric_sgen",
    ];

    private readonly MapNode root;
    private readonly Dictionary<string, PandapowerRow[]> tables = new(StringComparer.Ordinal);
    private readonly Dictionary<string, PandapowerRow> buses;
    private readonly Dictionary<string, bool> uniqueNames = new(StringComparer.Ordinal);
    private readonly Dictionary<string, ILookup<(double?, double?), PandapowerRow>> characteristics = new(StringComparer.Ordinal);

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

        // pandapower takes the lesser of the two, and a development version comes before its release.
        PredatesFormat3 = Setting("version") is ['2', '.', ..] || Setting("format_version") is ['2', '.', ..]
            || (Setting("format_version") ?? Setting("version"))!.StartsWith("3.0.0.dev", StringComparison.Ordinal);
        MapEntry[] entries =
            [.. root.Entries.Concat((root["user_pf_options"] as MapNode)?.Entries ?? []).DistinctBy(entry => entry.Key)];
        var columns = entries.Index().ToDictionary(entry => entry.Item.Key, entry => entry.Index);
        Settings = new PandapowerRow("The", "network", columns, [.. entries.Select(entry => Unwrap(entry.Value))]);
    }

    /// <summary>The whole network's own values, such as f_hz, and the options set for its power flow.</summary>
    public PandapowerRow Settings { get; }

    /// <summary>Whether the file is from before tap changers had a type.</summary>
    public bool PredatesFormat3 { get; }

    public Refusals Refusals { get; } = new();

    public PandapowerRow[] this[string table] => tables.GetValueOrDefault(table) ?? (tables[table] = ReadTable(table));

    public static bool Recognises(string json) => Signature().IsMatch(json);

    public Dictionary<string, PandapowerRow> ByIndex(string table)
    {
        var rows = new Dictionary<string, PandapowerRow>(StringComparer.Ordinal);
        foreach (PandapowerRow row in this[table].Where(row => !rows.TryAdd(row.Index, row)))
            throw row.Error("its index is used twice. Reindex the table.");
        return rows;
    }

    /// <summary>The rows of a table that are in service.</summary>
    public IEnumerable<PandapowerRow> Live(string table) => this[table].Where(row => row.InService);

    public PandapowerRow BusOf(PandapowerRow row, string column = "bus") => buses.GetValueOrDefault(row.Reference(column))
        ?? throw row.Error($"{column} is {row.Reference(column)}, an unknown bus. Correct it, or add the bus.");

    /// <summary>An element's name if every one in its table has a name of its own, and otherwise its index.</summary>
    public string NameOf(PandapowerRow row)
    {
        if (!uniqueNames.TryGetValue(row.Table, out bool unique))
        {
            PandapowerRow[] rows = this[row.Table];
            unique = uniqueNames[row.Table] = rows.Select(each => each.Name).OfType<string>().Distinct().Count() == rows.Length;
        }
        return unique ? row.Name! : row.Table == "bus" ? row.Index : $"{row.Table} {row.Index}";
    }

    /// <summary>
    /// Refuses every other table that connects something to a bus, so that elements of later versions are caught too.
    /// </summary>
    public void RefuseOtherElements()
    {
        static bool IsElement(PandapowerRow row) =>
            row.InService && row.Columns.Keys.Any(column => column.Split('_').Contains("bus"));
        IEnumerable<PandapowerRow> others = root.Entries
            .Where(entry => entry.Value is MapNode map && map["_class"] is ScalarNode { Text: "DataFrame" })
            .Select(entry => entry.Key).Except([.. Modelled, "measurement", "controller"])
            .Where(table => !table.TrimStart('_').StartsWith("res_", StringComparison.Ordinal))
            .SelectMany(table => this[table].Where(IsElement));
        foreach (PandapowerRow row in others)
        {
            Refuse(row, $"elements of the table {row.Table} are not modelled. Put loads or static generators with their solved " +
                "powers in their place, or take them out of service.");
        }
    }

    public void Refuse(PandapowerRow row, string cause) => Refusals.Add(row.Label, cause);

    /// <summary>
    /// The row of a table of characteristics that an element follows at a tap or step. Null, and refused, without one.
    /// </summary>
    public PandapowerRow? Characteristic(string table, PandapowerRow element, string stepColumn)
    {
        if (!characteristics.TryGetValue(table, out var rows))
            rows = characteristics[table] = this[table].ToLookup(row => (row.Number("id_characteristic"), row.Number("step")));
        PandapowerRow? found = rows[(element.Number("id_characteristic_table"), element.Number(stepColumn))].LastOrDefault();
        if (found is null)
        {
            Refuse(element, $"{table} has no row for its id_characteristic_table and {stepColumn}. Add one, or clear its " +
                $"{(stepColumn == "step" ? "step" : "tap")}_dependency_table.");
        }
        return found;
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

    /// <summary>numpy's scalars and arrays are written as objects that name their class.</summary>
    public static DocumentNode Unwrap(DocumentNode node) => (node as MapNode)?["_object"] ?? node;

    /// <summary>The keys of such an object, which may be JSON within a string.</summary>
    public static MapNode Contents(DocumentNode node, string what)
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
