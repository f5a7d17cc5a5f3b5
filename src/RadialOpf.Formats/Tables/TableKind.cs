using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text.Json;
using System.Text.RegularExpressions;
using RadialOpf.Core;
using RadialOpf.Core.Network;
using RadialOpf.Formats.Documents;

namespace RadialOpf.Formats.Tables;

/// <summary>One table of a feeder. Its columns are the keys that the feeder file gives the same element.</summary>
internal sealed partial class TableKind
{
    private const string PerKm = "_per_km";

    private static readonly Dictionary<string, string> OtherSpellings = new(StringComparer.Ordinal)
    {
        ["from"] = " from_bus from_node bus1",
        ["to"] = " to_bus to_node bus2",
        ["bus"] = " node bus_name",
        ["kw"] = " p_kw",
        ["kvar"] = " q_kvar",
        ["pf"] = " power_factor",
        ["rating_a"] = " rating_amps ampacity ampacity_a",
    };

    private readonly Type type;
    private readonly Dictionary<string, Type> members;
    private readonly string[] extraKeys;
    private readonly string[] requiredKeys;

    private TableKind(Type type, string names, params string[] extraKeys)
    {
        (this.type, this.extraKeys, Names) = (type, extraKeys, names.Split(' '));
        var properties = type.GetProperties()
            .Where(property => property.Name is not (nameof(Located.FileLine) or nameof(Source.Cost)))
            .ToDictionary(property => JsonNamingPolicy.SnakeCaseLower.ConvertName(property.Name));
        members = properties.ToDictionary(
            member => member.Key, member => Nullable.GetUnderlyingType(member.Value.PropertyType) ?? member.Value.PropertyType);
        requiredKeys = [.. properties.Keys.Where(key => properties[key].IsDefined(typeof(RequiredMemberAttribute), false))];
        Columns = new ColumnSet(members.Keys.Concat(extraKeys)
            .Select(key => key + (type == typeof(Bus) && key == "name" ? " bus" : OtherSpellings.GetValueOrDefault(key))),
            withUnits: true);
    }

    public static TableKind Sources { get; } = new(typeof(Source), "sources source", "base_kv", "v_min_pu", "v_max_pu");

    public static TableKind[] All { get; } =
    [
        Sources,
        new(typeof(Bus), "buses bus"),
        new(typeof(Line), "lines line", "r_ohm" + PerKm, "x_ohm" + PerKm, "b_us" + PerKm),
        new(typeof(Transformer), "transformers transformer"),
        new(typeof(Switch), "switches switch"),
        new(typeof(Load), "loads load"),
        new(typeof(ControllableLoad), "controllable_loads controllable_load"),
        new(typeof(Capacitor), "capacitors capacitor caps"),
        new(typeof(PvInverter), "pv pvs solar"),
        new(typeof(Generator), "generators generator"),
        new(typeof(Shunt), "shunts shunt"),
    ];

    /// <summary>What the file or sheet may be called; the first is the documented name.</summary>
    public string[] Names { get; }

    public ColumnSet Columns { get; }

    /// <summary>
    /// Finds the header. A column that may change the physics is refused, and any other unknown one is reported.
    /// </summary>
    public Table Open(Sheet sheet, List<string> warnings)
    {
        var table = new Table(sheet, Columns, HoldsNumbers);
        foreach (string header in table.Unknown.Where(header => !Remark().IsMatch(header)))
        {
            string suggestion = Spelling.Suggest(header, Columns.Keys);
            if (suggestion.Length > 0 || Electrical().IsMatch(header))
            {
                throw table.Error(
                    table.Header, $"Unknown column '{header}'.{suggestion} Rename it, or start it with # to have it left out. " +
                    $"Known columns: {string.Join(", ", Columns.Keys)}.");
            }
            warnings.Add($"Column '{header}' of the {Names[0]} table is left out.");
        }
        if (requiredKeys.FirstOrDefault(key => !table.Has(key) && !table.Has(key + PerKm)) is { } missing)
            throw table.Error(table.Header, $"Column '{missing}' is missing. Add it.");
        if (table.Rows.Length == 0)
            warnings.Add($"The {Names[0]} table has no rows.");
        if (table.CommentedRows is [var first, ..] rows)
            warnings.Add($"{rows.Length} row(s) of the {Names[0]} table, from line {first.Line}, start with # and are left out.");
        return table;
    }

    public Located Bind(Table table, SheetRow row)
    {
        if (type == typeof(Load) && table.CellAt(row, "kw").IsBlank && table.CellAt(row, "kva").IsBlank)
            throw table.Error(row, "The load has neither kw nor kva. Give its power, or 0.");
        if (Array.Find(requiredKeys, key => table.CellAt(row, key).IsBlank && table.CellAt(row, key + PerKm).IsBlank) is { } gap)
            throw table.Error(row, $"{gap} is empty. Fill it in or, if the row is a total or a note, start it with '# '.");
        var entries = new List<MapEntry>();
        foreach (string column in table.Keys.Where(key => !table.CellAt(row, key).IsBlank))
        {
            bool isPerKm = column.EndsWith(PerKm, StringComparison.Ordinal);
            if (extraKeys.Contains(column) && !isPerKm)
                continue;
            string text = isPerKm ? Plain(Decimals.Tidy(table.Number(row, column) * table.Number(row, "length_km")))
                : HoldsNumbers(column) ? Plain(table.Number(row, column))
                : members[column] == typeof(bool) ? Truth(table.CellAt(row, column).Text)
                : table.CellAt(row, column).Text;
            entries.Add(new MapEntry(isPerKm ? column[..^PerKm.Length] : column, new ScalarNode(text, row.Line), row.Line));
        }
        return InputException.InFile(table.Place, () =>
            (Located)DocumentBinder.Bind(type, new MapNode(entries, row.Line), "this row"));
    }

    private bool HoldsNumbers(string key) => members.GetValueOrDefault(key, typeof(double)) == typeof(double);

    private static string Plain(double number) => number.ToString(CultureInfo.InvariantCulture);

    private static string Truth(string text) => text.ToLowerInvariant() switch
    {
        "1" or "y" or "open" => "true",
        "0" or "n" or "closed" => "false",
        _ => text,
    };

    [GeneratedRegex("^(notes?|comments?|remarks?|description)$", RegexOptions.IgnoreCase)]
    private static partial Regex Remark();

    [GeneratedRegex(
        @"[km](w|va|v)|ohm|\u03A9|amp|rat(ing|io|ed)|tap|stat(us|e)|service|closed|open|enabled|active|phas|scal|parallel|" +
        @"factor|count|quantity|qty|limit|max|min|(?<![a-z])([pqrxbz][01]?|pu|pf|nf|ka)(?![a-z])", RegexOptions.IgnoreCase)]
    private static partial Regex Electrical();
}
