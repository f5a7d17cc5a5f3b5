using System.Text.RegularExpressions;
using RadialOpf.Core;

namespace RadialOpf.Formats.Tables.Gis;

/// <summary>The open tables of a three-phase feeder, and all that was refused or assumed in reading them.</summary>
internal sealed partial class GisTables
{
    private const int MostRefusals = 2000;
    private readonly List<(GisKind Kind, Table Table)> tables = [];
    private readonly Refusals refusals = new();
    private readonly OrderedDictionary<string, List<string>> assumptions = new(StringComparer.Ordinal);
    private readonly HashSet<string> names = new(StringComparer.Ordinal);
    private readonly Dictionary<string, int> repeats = new(StringComparer.Ordinal);
    private readonly HashSet<(string Name, string Place, string? Phases)> placed = [];
    private readonly List<string> warnings = [];
    private int refused;

    public GisTables(IEnumerable<NamedSheet> sheets)
    {
        foreach (NamedSheet sheet in sheets)
        {
            if (GisKind.Named(sheet.Name) is { } kind)
                Try($"The {kind.Names[0]} table", () => Open(kind, sheet));
            else if (FeederTables.IsBalancedTable(sheet.Name))
                refusals.Add(sheet.Shown, "three-phase tables do not model these. Give them as loads or capacitors.");
            else
                warnings.Add(sheet.LeaveOut([.. GisKind.All.Select(each => each.Names[0])]));
        }
        ThrowIfRefused();
    }

    public IReadOnlyList<string> Warnings =>
        [.. warnings, .. assumptions.Select(each => $"{Core.Inspection.Finding.Some([.. each.Value.Distinct()])}: {each.Key}")];

    /// <summary>Whether some table has a column of phases or columns by phase, or the only lines are called sections.</summary>
    public static bool HavePhases(NamedSheet[] sheets)
    {
        NamedSheet[] lines = Array.FindAll(sheets, sheet => GisKind.Named(sheet.Name) == GisKind.Sections);
        return (lines.Length > 0 && !lines.Any(sheet => FeederTables.IsBalancedTable(sheet.Name))) || sheets.Any(HasPhases);
    }

    public IEnumerable<GisRow> Rows(GisKind kind) => tables.Where(each => each.Kind == kind)
        .SelectMany(each => each.Table.Rows.Select(row => new GisRow(kind, each.Table, row)));

    /// <summary>Reads every row, going on after one that is refused.</summary>
    public void Each(GisKind kind, Action<GisRow> read)
    {
        foreach (GisRow row in Rows(kind))
            Try(row.Label, () => read(row));
    }

    /// <summary>Notes a refusal for later, so that all are reported together.</summary>
    public bool Try(string element, Action read)
    {
        try
        {
            read();
            return true;
        }
        catch (InputException error)
        {
            refusals.Add(element, error.Problem, error.Line, error.File);
            if (++refused == MostRefusals)
                ThrowIfRefused();
            return false;
        }
    }

    public void ThrowIfRefused() => refusals.ThrowIfAny();

    /// <summary>Elements with the same assumption share one warning.</summary>
    public void Assume(string element, string assumption)
    {
        assumptions.TryAdd(assumption, []);
        assumptions[assumption].Add(element);
    }

    /// <summary>A name that no other element has. Rows may share theirs if each is for another place or other phases.</summary>
    public string NameOf(GisRow row, string? phases)
    {
        string name = row.Label;
        if (row.OwnName is not null && !placed.Add((name, row.Place, phases)))
            throw row.Error("an earlier row has the same name, buses and phases. Remove the copy, or rename it.");
        while (!names.Add(name))
            name = $"{row.Label}#{repeats[row.Label] = repeats.GetValueOrDefault(row.Label, 1) + 1}";
        return name;
    }

    private static bool HasPhases(NamedSheet sheet)
    {
        try
        {
            return GisKind.Named(sheet.Name) is { Columns: var columns }
                && Table.FindHeader(sheet.Open(columns, []), columns)?.Cells
                    .Any(cell => columns.KeyOf(cell.Text) is "phases" or "a_kw" or "a_kva" or "a_connected_kva") == true;
        }
        catch (InputException)
        {
            // Whichever reader is chosen meets the fault again.
            return false;
        }
    }

    private void Open(GisKind kind, NamedSheet named)
    {
        Sheet sheet = named.Open(kind.Columns, warnings);
        if (sheet.Rows.Count == 0)
        {
            warnings.Add($"Table '{named.Shown}' is empty.");
            return;
        }
        var table = new Table(sheet, kind.Columns, key => !kind.TextKeys.Contains(key));
        var leftOut = new List<string>();
        foreach (string header in table.Unknown.Where(header => !Bookkeeping().IsMatch(ColumnSet.Normalize(header))))
        {
            string suggestion = Spelling.Suggest(header, kind.Columns.Keys.Except(["id", "to", "on", "name"]));

            // Voltages follow from the source and the transformers, so elsewhere a nominal one only repeats them.
            bool repeatsKv = kind != GisKind.Sources && kind != GisKind.Transformers && kind != GisKind.Capacitors
                && kind != GisKind.Regulators && NominalVoltage().IsMatch(ColumnSet.Normalize(header));
            if (repeatsKv || (suggestion.Length == 0 && !Electrical().IsMatch(WordBreak().Replace(header, " "))))
            {
                leftOut.Add($"'{header}'");
                continue;
            }
            refusals.Add($"Column '{header}'", $"it may change the physics, and is not known in the {kind.Names[0]} table." +
                $"{suggestion} Rename it, or start it with # to have it left out.", table.Header.Line, table.Place);
        }
        if (leftOut.Count > 0)
            warnings.Add($"Columns of '{named.Shown}' are left out: {string.Join(", ", leftOut)}.");
        if (table.Rows.Length == 0)
            warnings.Add($"Table '{named.Shown}' has no rows.");
        if (table.CommentedRows is [var first, ..] rows)
            warnings.Add($"{rows.Length} row(s) of '{named.Shown}', from line {first.Line}, start with # and are left out.");
        if (kind == GisKind.Sections && !table.Has("phases"))
            warnings.Add($"'{named.Shown}' has no phases column, so each section has all the phases that reach it. Add one.");
        string[] missing = [.. kind.Required.Where(key => !table.Has(key))];
        if (missing.Length > 0)
        {
            throw table.Error(table.Header,
                $"it has no column {string.Join(" or ", missing.Select(key => $"'{key}'"))}. Add it." +
                (kind == GisKind.Transformers ? " A transformer without a secondary bus goes in loads, as connected_kva." : ""));
        }
        if (tables.Exists(other => other.Kind == kind) && kind != GisKind.Switches && kind != GisKind.Conductors)
            throw table.Error(null, "there are two of them. Merge them.");
        tables.Add((kind, table));
    }

    [GeneratedRegex("^(notes?|comments?|remarks?|description|objectid|fid|gid|oid|globalid|guid|shape|geometry|geom|wkt|" +
        "(created|creation|lastedited|modified|install|installation)(user|date|by|year)|(feeder|circuit|substation)(id|name)?|" +
        "owner|address|manufacturer|x|y|lat|lon|latitude|longitude)$")]
    private static partial Regex Bookkeeping();

    [GeneratedRegex(
        @"[km](w(?!h)|va|v\b)|ohm|\u03A9|\bamp|\bvolt|\brat(ing|io|ed)|\btaps?\b|\bstat(us|e)|in service|closed|\bopen|enabled|" +
        @"\bphas|\bscal|parallel|bundle|factor|quantity|\bqty|limit|\blength|imped|resist|react|\bconn\b|connection|\bground|" +
        @"shift|control|\b([pqrxbz][01]?|pu|pf|nf|ka|max|min|gmr|delta|wye|neutral|circuits)\b", RegexOptions.IgnoreCase)]
    private static partial Regex Electrical();

    [GeneratedRegex("^(nominal|operating|base|rated|service|line)?(kv|voltage|volts)(kv|v)?(ll|ln)?$")]
    private static partial Regex NominalVoltage();

    [GeneratedRegex("_|(?<=[a-z]{2})(?=[A-Z])")]
    private static partial Regex WordBreak();
}
