using RadialOpf.Core;
using RadialOpf.Core.Network;
using RadialOpf.Formats.Finding;

namespace RadialOpf.Formats.Tables;

/// <summary>Reads a feeder from a folder of CSV files or from one workbook: one table for each list of the feeder file.</summary>
internal sealed class FeederTables
{
    private readonly Dictionary<TableKind, Table> tables = [];
    private readonly List<string> warnings = [];

    public static BalancedFeeder ReadFolder(string folder)
    {
        var reader = new FeederTables();
        ReadLog.NoteFolder(folder);
        foreach (string path in ListFiles(folder))
        {
            if (reader.KindOf(Path.GetFileNameWithoutExtension(path), Path.GetFileName(path)) is not { } kind)
                continue;
            if (!CsvSheet.HasExtension(path))
            {
                throw new InputException(
                    "A folder's tables must be CSV files. Save this one as CSV, or put all of them in one workbook.", file: path);
            }
            reader.Add(kind, CsvSheet.Read(path, kind.Columns, reader.warnings));
        }
        return reader.Build(Path.GetFileName(Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder))));
    }

    public static BalancedFeeder ReadWorkbook(string path)
    {
        var reader = new FeederTables();
        var workbook = new Workbook(path);
        foreach (string name in workbook.SheetNames)
        {
            if (reader.KindOf(name, name) is { } kind)
                reader.Add(kind, workbook.Read(name));
        }
        return reader.Build(Path.GetFileNameWithoutExtension(path));
    }

    /// <summary>Whether files or sheets of these names are meant as a feeder: they have lines, and a source or loads.</summary>
    public static bool AreFeeder(IEnumerable<string> names)
    {
        string[] kinds = [.. names.Select(Named).OfType<TableKind>().Select(kind => kind.Names[0])];
        return kinds.Contains("lines") && (kinds.Contains("sources") || kinds.Contains("loads"));
    }

    /// <summary>Whether a folder's own CSV files are a feeder, whatever lies beside and below them.</summary>
    public static bool IsFeederFolder(string folder) =>
        AreFeeder(ListFiles(folder).Where(CsvSheet.HasExtension).Select(path => Path.GetFileNameWithoutExtension(path)));

    public static bool IsTable(string name) => Named(name) is not null;

    private static TableKind? Named(string name) =>
        Array.Find(TableKind.All, kind => kind.Names.Any(known => ColumnSet.Normalize(known) == ColumnSet.Normalize(name)));

    // Names that start with a dot or a tilde are editors' own files.
    private static string[] ListFiles(string folder)
    {
        try
        {
            return [.. Directory.EnumerateFiles(folder).Where(path => (CsvSheet.HasExtension(path) || Workbook.HasExtension(path))
                && Path.GetFileName(path)[0] is not ('.' or '~')).Order(StringComparer.Ordinal)];
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"The folder cannot be read: {error.Message}");
        }
    }

    private TableKind? KindOf(string name, string shown)
    {
        string normal = ColumnSet.Normalize(name);
        if (name.StartsWith('#') || normal is "notes" or "readme" or "license" or "profile" or "profiles")
            return null;
        if (Named(name) is { } found)
            return found;
        string[] names = [.. TableKind.All.Select(kind => kind.Names[0])];
        if (Spelling.Suggest(name, names) is { Length: > 0 } suggestion)
        {
            throw new InputException(
                $"Unknown table '{shown}'.{suggestion} Rename it, or start its name with # to have it left out.");
        }
        warnings.Add($"Table '{shown}' is left out, as it is none of {string.Join(", ", names)}.");
        return null;
    }

    private void Add(TableKind kind, Sheet sheet)
    {
        if (sheet.Rows.Count == 0)
            warnings.Add($"The {kind.Names[0]} table is empty.");
        else if (!tables.TryAdd(kind, kind.Open(sheet, warnings)))
            throw new InputException($"There are two tables of {kind.Names[0]}. Merge them.", file: sheet.Place);
    }

    private BalancedFeeder Build(string name)
    {
        if (!tables.TryGetValue(TableKind.Sources, out Table? sources) || sources.Rows.Length == 0)
        {
            throw new InputException(tables.Count == 0
                ? "There are no feeder tables here. Add 'sources' and 'lines', or name a feeder file."
                : "There is no 'sources' table with a row. Add one, with the columns bus, base_kv and v_pu.");
        }
        FeederDescription description = Describe(name, (_, row) => row.Line);
        try
        {
            return new BalancedFeeder(description);
        }
        catch (InputException error) when (error.Line is not null)
        {
            throw new InputException(error.Problem, error.Line, TableAtFault(name));
        }
    }

    // An element knows its line but not its table, so the validation is repeated with tables' numbers for lines.
    private string? TableAtFault(string name)
    {
        try
        {
            _ = new BalancedFeeder(Describe(name, (kind, _) => Array.IndexOf(TableKind.All, kind)));
            return null;
        }
        catch (InputException error) when (error.Line is { } number)
        {
            return tables[TableKind.All[number]].Place;
        }
    }

    private FeederDescription Describe(string name, Func<TableKind, SheetRow, int> lineOf)
    {
        Located[] elements = [.. tables.SelectMany(table =>
            table.Value.Rows.Select(row => table.Key.Bind(table.Value, row) with { FileLine = lineOf(table.Key, row) }))];
        Table table = tables[TableKind.Sources];
        Source[] sources = [.. elements.OfType<Source>()];
        double? Shared(string key) =>
            table.Rows.Where(row => !table.CellAt(row, key).IsBlank).DistinctBy(row => table.Number(row, key)).ToArray() switch
            {
                [] => null,
                [var row] => table.Number(row, key),
                [_, var other, ..] =>
                    throw table.Error(other, $"{key} differs between sources. Give one value here, and exceptions in 'buses'."),
            };
        var limits = new VoltageLimits { FileLine = sources[0].FileLine };
        return new FeederDescription
        {
            Name = name,
            BaseKv = Shared("base_kv")
                ?? throw table.Error(table.Header, "base_kv is missing. Add the nominal voltage, line to line, in kV."),
            Source = sources is [var only] ? only : null,
            Sources = sources.Length > 1 ? sources : [],
            Limits = limits with { VMinPu = Shared("v_min_pu") ?? limits.VMinPu, VMaxPu = Shared("v_max_pu") ?? limits.VMaxPu },
            Buses = [.. elements.OfType<Bus>()],
            Lines = [.. elements.OfType<Line>()],
            Transformers = [.. elements.OfType<Transformer>()],
            Switches = [.. elements.OfType<Switch>()],
            Loads = [.. elements.OfType<Load>()],
            ControllableLoads = [.. elements.OfType<ControllableLoad>()],
            Capacitors = [.. elements.OfType<Capacitor>()],
            Pv = [.. elements.OfType<PvInverter>()],
            Generators = [.. elements.OfType<Generator>()],
            Shunts = [.. elements.OfType<Shunt>()],
            Warnings = warnings,
        };
    }
}
