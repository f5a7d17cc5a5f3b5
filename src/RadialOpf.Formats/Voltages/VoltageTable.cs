using System.Text.RegularExpressions;
using RadialOpf.Core;
using RadialOpf.Core.Inspection;
using RadialOpf.Formats.Tables;

namespace RadialOpf.Formats.Voltages;

/// <summary>Reads the voltages that another tool exports: a row for each bus and phase, or a column for each phase.</summary>
internal static partial class VoltageTable
{
    // In the order of preference. A report by section gives the voltage at the section's far end.
    private static readonly string[] NameColumns =
    [
        "bus bus_name bus_id bus_no bus_number", "node node_id node_name node_no node_number",
        "to to_node to_node_id to_bus", "section section_id section_name line line_id equipment_no equipment_id", "name", "id",
    ];

    private static readonly ColumnSet Columns = new([.. NameColumns, "phase phases phasing ph"], withUnits: true)
    {
        Recognise = normal => Slot().IsMatch(normal) || VoltageColumn.Of(normal) is not null ? normal : null,
    };

    public static VoltageReadings Read(string path, List<string> warnings) => InputException.InFile(path, () =>
    {
        Sheet sheet = Workbook.HasExtension(path) ? FindSheet(new Workbook(path), warnings)
            : CsvSheet.Read(path, Columns, warnings);
        if (!HasVoltages(sheet))
        {
            throw new InputException(
                "No header with names and voltages was found. Name the columns bus, phase and v_pu, or bus, va, vb and vc.");
        }
        var table = new Table(sheet, Columns, key => !Columns.Keys.Contains(key));
        string nameKey = Columns.Keys.First(table.Has);
        VoltageReadings readings = table.Has("node1") && table.Has("magnitude1") ? BySlot(table, nameKey)
            : ByColumn(table, nameKey);
        return readings.Readings.Count > 0 ? readings with { BySection = nameKey is "section" }
            : throw table.Error(table.Header, "The table has no voltage above zero. Solve the model, and export it again.");
    });

    private static Sheet FindSheet(Workbook workbook, List<string> warnings)
    {
        Sheet[] sheets = [.. workbook.SheetNames
            .OrderByDescending(name => name.Contains("volt", StringComparison.OrdinalIgnoreCase))
            .Select(workbook.Read).Where(HasVoltages).Take(2)];
        if (sheets.Length > 1)
            warnings.Add($"Several sheets hold voltages, and only this one is read: {sheets[0].Place}.");
        return sheets.FirstOrDefault() ?? new Sheet("", null, []);
    }

    private static bool HasVoltages(Sheet sheet)
    {
        string[] keys =
            [.. Table.FindHeader(sheet, Columns)?.Cells.Select(cell => Columns.KeyOf(cell.Text)).OfType<string>() ?? []];
        return keys.Intersect(Columns.Keys.SkipLast(1)).Any()
            && keys.Except(Columns.Keys).Any(key => VoltageColumn.Of(key) is not null);
    }

    // OpenDSS lists a bus's nodes side by side, each with its number. Its volts do not depend on its choice of bases.
    private static VoltageReadings BySlot(Table table, string nameKey)
    {
        int[] slots = [.. Enumerable.Range(1, Sheet.MaxColumns)
            .TakeWhile(k => table.Has($"node{k}") && table.Has($"magnitude{k}"))];
        var readings = new List<VoltageReading>();
        foreach (var (row, slot) in table.Rows.SelectMany(_ => slots, (row, slot) => (row, slot)))
        {
            if (Figure(table, row, $"node{slot}") is (1.0 or 2.0 or 3.0) and var node
                && Figure(table, row, $"magnitude{slot}") is { } volts)
            {
                readings.Add(new VoltageReading(table.CellAt(row, nameKey).Text, (int)node, null, volts));
            }
        }
        return new VoltageReadings(readings, [VoltageUnit.VoltsToNeutral]);
    }

    private static VoltageReadings ByColumn(Table table, string nameKey)
    {
        // Beside V0, the columns V1 and V2 are sequences and not phases.
        bool hasSequences = table.Unknown.Exists(header => ColumnSet.Normalize(header) == "v0");
        VoltageColumn[] all = [.. table.Keys.Except(Columns.Keys).Select(VoltageColumn.Of).OfType<VoltageColumn>()
            .Where(column => !(hasSequences && column.Phase is not null && column.Key.Any(char.IsAsciiDigit)))];

        // A header such as "kVA" only looks like a phase's voltage, so a set of three phases comes first and a lesser one last.
        VoltageColumn[] chosen = [.. all
            .GroupBy(column => (HasPhase: column.Phase is not null, column.Kind, column.OtherPhase > 0))
            .MinBy(alike => (!alike.Key.HasPhase ? 1 : alike.DistinctBy(column => column.Phase).Count() == 3 ? 0 : 2, alike.Key))
            ?.OrderBy(column => !column.Key.Contains("out", StringComparison.Ordinal))
            .DistinctBy(column => (column.Phase, column.OtherPhase))
            ?? throw table.Error(table.Header, "It holds only sequence voltages. Export the voltages of the phases.")];
        bool hasPhaseRows = chosen is [{ Phase: null }];
        string phaseKey = !table.Has("phase") && nameKey == "bus" && table.Has("node") ? "node" : "phase";
        var readings = new List<VoltageReading>();
        foreach (SheetRow row in table.Rows.Where(row => !table.CellAt(row, nameKey).IsBlank))
        {
            foreach (VoltageColumn column in chosen)
            {
                if (Figure(table, row, column.Key) is { } value
                    && (hasPhaseRows ? PhasesOf(table, row, phaseKey) : (column.Phase, column.OtherPhase)) is var (phase, other))
                {
                    readings.Add(new VoltageReading(table.CellAt(row, nameKey).Text, phase, other, value));
                }
            }
        }
        return new VoltageReadings(readings, chosen[0].Units);
    }

    /// <summary>Null for a neutral. A row for several phases holds their mean, or for two the voltage between them.</summary>
    private static (int? Phase, int? Other)? PhasesOf(Table table, SheetRow row, string key)
    {
        Cell cell = table.CellAt(row, key);
        string marks = PhaseWords().Replace(ColumnSet.Normalize(cell.Text), "");
        int[] numbers = [.. marks.Select(mark => mark is >= 'a' and <= 'c' ? mark - 'a' + 1 : mark - '0')];
        return numbers switch
        {
            [] => ColumnSet.Normalize(cell.Text).Length == 0 ? (null, null) : null,
            [>= 1 and <= 3 and var phase] => (phase, null),
            [>= 1 and <= 3 and var phase, >= 1 and <= 3 and var other] when phase != other => (phase, other),
            _ when numbers.Order().SequenceEqual([1, 2, 3]) => (null, null),
            _ when key == "node" && !marks.All(char.IsAsciiDigit) => (null, null),
            [0 or (>= 4 and <= 9)] => null,
            _ => throw table.Error(row, $"The phase is {Table.Quote(cell)}. Give A, B or C, or 1, 2 or 3."),
        };
    }

    // Tools fill the place of a phase that is not there with a zero, a dash or a word.
    private static double? Figure(Table table, SheetRow row, string key)
    {
        Cell cell = table.CellAt(row, key);
        if (ColumnSet.Normalize(cell.Text) is "" or "na" or "npera" or "nan" or "null" or "none")
            return null;
        double value = table.Number(row, key);
        bool isPercent = cell.Text.EndsWith('%') && VoltageColumn.Of(key)?.Kind == VoltageColumn.Label.Percent;
        return value > 0 ? value * (isPercent ? 100 : 1) : null;
    }

    [GeneratedRegex("^(node|magnitude)[0-9]+$")]
    private static partial Regex Slot();

    [GeneratedRegex("phase|neutral|ph|per|[lng]")]
    private static partial Regex PhaseWords();
}
