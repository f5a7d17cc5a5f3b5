using System.Text.RegularExpressions;
using RadialOpf.Core;
using RadialOpf.Formats.Tables;

namespace RadialOpf.Formats.Profiles;

/// <summary>One cell of a series.</summary>
/// <param name="Row">Its row.</param>
/// <param name="Column">Its place in the row.</param>
/// <param name="IsBad">Whether its quality flag says so.</param>
internal readonly record struct Reading(SheetRow Row, int Column, bool IsBad)
{
    public Cell Cell => Row[Column];
}

/// <summary>A series as the file has it. Its stamps, one for each reading, are null if the file has no dates.</summary>
internal sealed record RawSeries(SeriesName Name, Stamp[]? Stamps, Func<Reading[]> Read);

/// <summary>
/// Finds the series in a table, however it is laid out: a column for each, a row for each tag and time, or a row for each day.
/// Threads may share it.
/// </summary>
internal sealed partial class MeasurementTable
{
    private const string SeriesKey = "series:";
    private const int MostSeries = 20_000;

    private static readonly ColumnSet Columns = new(
    [
        .. TimeColumns.Spellings,
        "tag tag_name point point_name feeder feeder_id feeder_name circuit circuit_id meter meter_id signal", "unit units uom",
    ])
    {
        Recognise = header => SeriesHeader().IsMatch(header) ? SeriesKey + header : null,
    };

    private readonly string[] headers;
    private readonly SheetRow[] rows;
    private readonly int[] qualities;

    private MeasurementTable(Sheet sheet, List<string> warnings)
    {
        (Table, Separator, Warnings) = (new Table(sheet, Columns, _ => false), sheet.Separator, warnings);
        (headers, rows) = (Array.ConvertAll(Table.Header.Cells, cell => cell.Text), Table.Rows);
        if (rows is [var units, ..] && !units.Cells.Any(cell => cell.Text is [>= '0' and <= '9', ..]) && units.Cells.Length > 1)
        {
            headers =
                [.. headers.Select((header, column) => IsFigures(column) ? $"{header} {units[column].Text}".Trim() : header)];
            rows = rows[1..];
        }
        string[] timeWords = [.. headers.Where((_, column) => !IsFigures(column)).SelectMany(SeriesName.WordsOf)];
        SaysUtc = timeWords.Any(word => word is "utc" or "gmt");
        SaysStampedAt = timeWords.Any(word => word is "he" or "ending" or "end" or "hourending") ? StampedAt.End
            : timeWords.Any(word => word is "hb" or "beginning" or "start") ? StampedAt.Start
            : null;
        int[] open = [.. Enumerable.Range(0, headers.Length)
            .Where(column => IsFigures(column) && headers[column] is not ("" or ['#', ..]))];
        qualities = Array.FindAll(open, IsQuality);
        int[] values = [.. open.Except(qualities)];
        if (rows.Length == 0)
            throw Table.Error(Table.Header, "The profile ends after 0 hours, but a year has 8,760. Add its rows.");
        Stamp[]? stamps = rows.Length > 1 ? TimeColumns.Read(Table, rows) : null;
        var slots = values.Select(column => (Column: column, Time: TimeOfDay(headers[column])))
            .Where(slot => slot.Time is not null).ToArray();
        bool isByDay = slots.Length >= 24 && stamps is not null;
        SaysStampedAt = !isByDay ? SaysStampedAt : slots[0].Time > TimeSpan.Zero ? StampedAt.End : StampedAt.Start;
        foreach (IGrouping<string, int> tag in Enumerable.Range(0, rows.Length)
            .GroupBy(row => Table.CellAt(rows[row], "tag").Text))
        {
            if (Series.Count > MostSeries)
                throw Table.Error(Table.Header, $"The table has more than {MostSeries:N0} series, which is the limit. Split it.");
            SeriesName Name(string header) =>
                SeriesName.Of($"{tag.Key} {header} {Table.CellAt(rows[tag.First()], "unit").Text}".Trim());
            if (isByDay)
            {
                // A column for the hour that daylight saving repeats is empty on all other days.
                var cells = tag.SelectMany(
                    row => slots.Where(slot => slot.Time <= TimeSpan.FromDays(1)), (row, slot) => (row, slot)).ToArray();
                Series.Add(new RawSeries(
                    Name("load"), [.. cells.Select(
                        each => stamps![each.row] with { Clock = stamps[each.row].Clock.Date + each.slot.Time!.Value })],
                    () => ReadAll(cells.Select(each => (each.row, each.slot.Column)))));
                continue;
            }
            Stamp[]? own = stamps is null ? null : [.. tag.Select(row => stamps[row])];
            Series.AddRange(values.Select(column => new RawSeries(
                Name(tag.Key != "" && values.Length == 1 && SeriesName.Of(headers[column]).Words is ["value"] ? ""
                    : headers[column]), own,
                () => ReadAll(tag.Select(row => (row, column))))));
        }
    }

    public Table Table { get; }

    public char? Separator { get; }

    /// <summary>Of the file as text.</summary>
    public IReadOnlyList<string> Warnings { get; }

    public List<RawSeries> Series { get; } = [];

    /// <summary>Whether the header says that its times are UTC.</summary>
    public bool SaysUtc { get; }

    public StampedAt? SaysStampedAt { get; }

    public static MeasurementTable Open(string path) => InputException.InFile(path, () =>
    {
        var warnings = new List<string>();
        return new MeasurementTable(
            Workbook.HasExtension(path) ? FindSheet(new Workbook(path)) : CsvSheet.Read(path, Columns, warnings), warnings);
    });

    private static Sheet FindSheet(Workbook workbook)
    {
        string[] named = [.. workbook.SheetNames.Where(name => ColumnSet.Normalize(name) is "profile" or "profiles")];
        var headed = (named.Length > 0 ? named : workbook.SheetNames).Select(workbook.Read)
            .Select(sheet => (Sheet: sheet, Header: Table.FindHeader(sheet, Columns))).Where(each => each.Header is not null)
            .ToList();

        // A feeder's own tables may share the workbook, and have columns of kW too.
        var plain = headed.FindAll(each => each.Header!.Cells.Any(cell =>
            SeriesName.Of(cell.Text) is { Stem: "" } name && (name.SaysLoad || name.Kind == SeriesKind.Pv)));
        var candidates = plain.Count > 0 ? plain
            : headed.FindAll(each => each.Header!.Cells.Any(cell => Columns.KeyOf(cell.Text) is "timestamp" or "date" or "time"));
        return candidates is [var only] ? only.Sheet : throw new InputException(candidates.Count == 0
            ? "No sheet has a column named load or pv. Add a header row."
            : "Several sheets have a load or pv column. Put both columns on one sheet, and name it 'profile'.");
    }

    /// <summary>Of a header such as HE7, 7 or 07:15.</summary>
    private static TimeSpan? TimeOfDay(string header) => SlotHeader().Match(header) is { Success: true } slot
        ? new TimeSpan(int.Parse(slot.Groups[1].ValueSpan, provider: null),
            slot.Groups[2].Success ? int.Parse(slot.Groups[2].ValueSpan, provider: null) : 0, 0)
        : null;

    private bool IsFigures(int column) =>
        Columns.KeyOf(Table.Header[column].Text) is not { } key || key.StartsWith(SeriesKey, StringComparison.Ordinal);

    /// <summary>A column called status or flag may mean anything, so it counts only if it has a word for good or bad.</summary>
    private bool IsQuality(int column) => SeriesName.WordsOf(headers[column]) is var words
        && (words.Any(word => word is "quality" or "qual" or "qc")
            || (words.Any(word => word is "status" or "flag" or "state")
                && rows.Any(
                    row => BadWord().IsMatch(row[column].Text) || row[column].Text.ToUpperInvariant() is "GOOD" or "OK")));

    private Reading[] ReadAll(IEnumerable<(int Row, int Column)> cells)
    {
        (int Row, int Column)[] all = [.. cells];

        // One column of flags is for all values, and each of several is for the values before it.
        int flags = qualities is [var only] ? only : qualities.FirstOrDefault(column => column > all[0].Column, -1);
        string usual = all.CountBy(cell => rows[cell.Row][flags].Text).MaxBy(count => count.Value).Key;
        bool IsBad(string flag) => flag != "" && (BadWord().IsMatch(flag) || (flag != usual && !GoodWord().IsMatch(flag)));
        return Array.ConvertAll(all, cell => new Reading(rows[cell.Row], cell.Column, IsBad(rows[cell.Row][flags].Text)));
    }

    [GeneratedRegex("^(load|demand|pv|solar|class|value$)|([km](wh?|va|varh?)|amps?[abc]?)$")]
    private static partial Regex SeriesHeader();

    [GeneratedRegex(@"^(?:he|hr?|hour(?: ending)?)?[ _]?([0-9]{1,2})(?::([0-5][0-9])(?::00)?)?$", RegexOptions.IgnoreCase)]
    private static partial Regex SlotHeader();

    [GeneratedRegex("^(bad|suspect|questionable|invalid|uncertain|fail|err|stale|missing|offline|no ?data|comm)|time ?out",
        RegexOptions.IgnoreCase)]
    private static partial Regex BadWord();

    [GeneratedRegex("^(good|ok|valid|normal|actual|estimate|manual|substitut|192$)", RegexOptions.IgnoreCase)]
    private static partial Regex GoodWord();
}
