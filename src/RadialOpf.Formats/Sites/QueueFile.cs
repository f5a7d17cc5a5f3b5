using System.Globalization;
using System.Text.RegularExpressions;
using RadialOpf.Core;
using RadialOpf.Core.Connections;
using RadialOpf.Core.ThreePhase;
using RadialOpf.Formats.Profiles;
using RadialOpf.Formats.Tables;

namespace RadialOpf.Formats.Sites;

/// <summary>Reads a queue of projects from a CSV file or a workbook.</summary>
public static partial class QueueFile
{
    private static readonly string[] NameKeys = ["project", "project_id", "project_name"];

    private static readonly ColumnSet Columns = new(
    [
        "project application", "project_id id project_number project_no application_id application_number queue_id queue_number",
        "project_name name applicant", "bus node poi bus_id bus_name node_id point_of_interconnection connection_point",
        "kw size_kw capacity_kw nameplate_kw power_kw ac_kw kw_ac size_kw_ac capacity_kw_ac",
        "feeder circuit feeder_id feeder_name circuit_id", "kind type technology project_type", "phases phase", "pf power_factor",
        "status project_status application_status queue_status",
        "date queue_date application_date applied submitted received date_submitted date_received",
    ], withUnits: true);

    /// <summary>The projects that are not withdrawn, by date and otherwise by row.</summary>
    /// <param name="path">The file.</param>
    /// <param name="warnings">Gets what had to be assumed.</param>
    /// <exception cref="InputException">The file cannot be read. The message names the row.</exception>
    public static IReadOnlyList<Project> Read(string path, ICollection<string>? warnings = null) =>
        InputException.InFile(path, () =>
    {
        warnings ??= [];
        var table =
            new Table(Workbook.HasExtension(path) ? FindSheet(new Workbook(path)) : CsvSheet.Read(path, Columns, warnings),
            Columns, key => key is "kw" or "pf");
        RequireColumns(table);
        string? Text(SheetRow row, string key) => table.CellAt(row, key) is { IsBlank: false } cell ? cell.Text : null;
        string Name(SheetRow row) =>
            NameKeys.Select(key => Text(row, key)).FirstOrDefault(name => name is not null) ?? $"row {row.Line}";
        ILookup<bool, SheetRow> rows = table.Rows.Where(row => Text(row, "bus") is not null || !TotalWord().IsMatch(row[0].Text))
            .ToLookup(row => ProjectStatus.Of(Text(row, "status")) != Standing.Withdrawn);
        if (rows[false].Select(Name).ToArray() is [_, ..] withdrawn)
            warnings.Add($"{withdrawn.Length:N0} withdrawn project(s) do not count: {ThreePhaseFeeder.Some(withdrawn)}.");
        Project[] projects = [.. InOrder(table, [.. rows[true]], warnings).Select(each => new Project
        {
            Name = Name(each.Row),
            Bus = Text(each.Row, "bus") ?? throw table.Error(each.Row, "bus is empty. Name the project's bus."),
            Kw = table.Number(each.Row, "kw"),
            Feeder = Text(each.Row, "feeder"),
            Kind = KindOf(Text(each.Row, "kind")) ?? throw table.Error(
                each.Row, $"kind is {Table.Quote(table.CellAt(each.Row, "kind"))}. Give pv, generation, load or storage."),
            Phases = PhasesOf(Text(each.Row, "phases")),
            Pf = Text(each.Row, "pf") is null ? null : table.Number(each.Row, "pf"),
            Status = Text(each.Row, "status"),
            Date = each.Date,
            Row = each.Row.Line,
        })];
        Array.ForEach(projects, project => project.Validate());
        string[] twice = [.. projects.CountBy(project => project with { Row = null }).Where(each => each.Value > 1)
            .Select(each => each.Key.Name)];
        if (twice.Length > 0)
            warnings.Add($"These projects are in the queue more than once, and each row counts: {ThreePhaseFeeder.Some(twice)}.");
        return projects;
    });

    private static Sheet FindSheet(Workbook workbook)
    {
        bool IsQueue(Sheet sheet) => Table.FindHeader(sheet, Columns) is { } header
            && header.Cells.Select(cell => Columns.KeyOf(cell.Text)).Intersect(["bus", "kw"]).Count() == 2;
        return workbook.SheetNames.FirstOrDefault(name => ColumnSet.Normalize(name) == "queue") is { } named
            ? workbook.Read(named)
            : workbook.SheetNames.Select(workbook.Read).Where(IsQueue).ToArray() is [var only] ? only
            : throw new InputException("Name the sheet that holds the projects 'queue', with the columns project, bus and kw.");
    }

    /// <summary>Other columns are remarks, but one that looks like a missing column of ours must not be passed over.</summary>
    private static void RequireColumns(Table table)
    {
        foreach (string key in "bus kw feeder kind phases pf status date".Split(' ').Where(key => !table.Has(key)))
        {
            string? alike = table.Unknown.Find(header => (key.Length > 3 && Spelling.Suggest(header, [key]) != "")
                || SeriesName.WordsOf(header).Contains(key));
            if (alike is not null || key is "bus" or "kw")
            {
                throw table.Error(table.Header, $"There is no column {key}. " + (alike is null
                    ? "A queue needs project, bus and kw."
                    : $"If '{alike}' is meant, rename it; if not, start its header with #."));
            }
        }
    }

    /// <summary>Whether 01/02 is in January or February matters only if it changes the order.</summary>
    private static IEnumerable<(SheetRow Row, string? Date)> InOrder(Table table, SheetRow[] rows, ICollection<string> warnings)
    {
        SheetRow[] dated = Array.FindAll(rows, row => !table.CellAt(row, "date").IsBlank);
        if (dated.Length == 0)
            return rows.Select(row => (row, (string?)null));
        if (dated.Length < rows.Length)
            warnings.Add($"{rows.Length - dated.Length:N0} project(s) have no date, and come after all that have one.");
        bool hasDots = dated.All(row => DottedDate().IsMatch(table.CellAt(row, "date").Text));
        Stamp[] Sorted(bool dayFirst) =>
            [.. TimeColumns.Read(table, dated, dayFirst || hasDots)!.OrderBy(
                stamp => stamp.Clock - stamp.Offset.GetValueOrDefault())];
        Stamp[] one = Sorted(dayFirst: false), other = Sorted(dayFirst: true);
        if (one.Zip(other).FirstOrDefault(pair => pair.First.Row != pair.Second.Row) is { First.Row: { } doubtful })
        {
            throw table.Error(
                doubtful, $"date is {Table.Quote(table.CellAt(doubtful, "date"))}, and the queue's order depends on " +
                "whether the day or the month comes first. Write dates as 2024-01-31.");
        }
        bool isSure = one.SequenceEqual(other);
        return one.Select(stamp => (stamp.Row, (string?)(isSure
                ? stamp.Clock.ToString("yyyy-MM-dd", CultureInfo.InvariantCulture)
                : table.CellAt(stamp.Row, "date").Text)))
            .Concat(rows.Except(dated).Select(row => (row, (string?)null)));
    }

    /// <summary>Whatever has a battery can give its full power in any hour, and may take it too.</summary>
    private static ProjectKind? KindOf(string? text)
    {
        string[] words = SeriesName.WordsOf(text ?? "pv");
        bool Has(string some) => words.Intersect(some.Split(' ')).Any();
        bool sun = Has("pv solar photovoltaic photovoltaics"), draws = Has("load demand ev charger chargers charging");
        bool turns =
            Has("wind hydro chp biogas biomass diesel gas engine turbine fuel") || (!sun && Has("generation generator gen"));
        return Has("storage battery batteries bess ess") || (draws && (sun || turns)) ? ProjectKind.Storage
            : turns ? ProjectKind.Generation
            : sun ? ProjectKind.Pv
            : draws ? ProjectKind.Load
            : null;
    }

    private static string? PhasesOf(string? text) => text is null ? null : PhaseCount().Match(text) switch
    {
        { Success: false } => text is "123" ? "ABC" : text.ToUpperInvariant(),
        var count => count.Groups["one"].Success ? "1" : count.Groups["two"].Success ? "2" : "3",
    };

    [GeneratedRegex("^((?<one>1|one|single)|(?<two>2|two)|3|three)[- ]?(p|ph|phases?|φ)?$", RegexOptions.IgnoreCase)]
    private static partial Regex PhaseCount();

    [GeneratedRegex(@"^(grand |sub)?(total|sum)\b", RegexOptions.IgnoreCase)]
    private static partial Regex TotalWord();

    [GeneratedRegex(@"^[0-9]{1,2}\.[0-9]{1,2}\.")]
    private static partial Regex DottedDate();
}
