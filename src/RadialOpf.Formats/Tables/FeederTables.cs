using RadialOpf.Core;
using RadialOpf.Core.Network;
using RadialOpf.Formats.Finding;
using RadialOpf.Formats.Tables.Gis;

namespace RadialOpf.Formats.Tables;

/// <summary>
/// Reads a feeder from a folder of CSV files or from one workbook: one table for each list of the feeder file or, if they name
/// phases, the tables of a GIS.
/// </summary>
internal sealed class FeederTables
{
    private readonly Dictionary<TableKind, Table> tables = [];
    private readonly List<string> warnings = [];

    public static Feeder ReadFolder(string folder)
    {
        static Sheet Open(string path, ColumnSet columns, ICollection<string> warnings) => CsvSheet.HasExtension(path)
            ? CsvSheet.Read(path, columns, warnings)
            : throw new InputException(
                "A folder's tables must be CSV files. Save this one as CSV, or put all of them in one workbook.", file: path);
        ReadLog.NoteFolder(folder);
        return Read(Path.GetFileName(Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder))),
        [
            .. ListFiles(folder).Select(path => new NamedSheet(
                Path.GetFileNameWithoutExtension(path), Path.GetFileName(path),
                (columns, warnings) => Open(path, columns, warnings))),
        ]);
    }

    public static Feeder ReadWorkbook(string path)
    {
        var workbook = new Workbook(path);
        return Read(Path.GetFileNameWithoutExtension(path),
            [.. workbook.SheetNames.Select(name => new NamedSheet(name, name, (_, _) => workbook.Read(name)))]);
    }

    /// <summary>Whether files or sheets of these names are meant as a feeder: they have lines, and a source or loads.</summary>
    public static bool AreFeeder(IEnumerable<string> names)
    {
        GisKind?[] kinds = [.. names.Select(GisKind.Named)];
        return kinds.Contains(GisKind.Sources)
            ? kinds.Contains(GisKind.Sections) || kinds.Contains(GisKind.Transformers)
            : kinds.Contains(GisKind.Sections) && kinds.Contains(GisKind.Loads);
    }

    public static bool IsTable(string name) => IsBalancedTable(name) || GisKind.Named(name) == GisKind.Sections;

    public static bool IsBalancedTable(string name) => Named(name) is not null;

    // Balanced tables refuse any column about phases, so only those that fail need to be searched for one.
    private static Feeder Read(string name, NamedSheet[] all)
    {
        NamedSheet[] sheets = Array.FindAll(all, sheet => !sheet.IsRemark);
        try
        {
            var reader = new FeederTables();
            foreach (NamedSheet sheet in sheets)
            {
                if (reader.KindOf(sheet) is { } kind)
                    reader.Add(kind, sheet.Open(kind.Columns, reader.warnings));
            }
            return reader.Build(name);
        }
        catch (InputException) when (GisTables.HavePhases(sheets))
        {
            return GisReader.Read(name, sheets);
        }
    }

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

    private TableKind? KindOf(NamedSheet sheet)
    {
        TableKind? found = Named(sheet.Name);
        if (found is null)
            warnings.Add(sheet.LeaveOut([.. TableKind.All.Select(kind => kind.Names[0])]));
        return found;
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
