using RadialOpf.Core;
using RadialOpf.Core.Network;
using RadialOpf.Query.Sql;
using RadialOpf.Storage.Tables;
using RadialOpf.Studies.Analyses.Connections;
using RadialOpf.Studies.Geography;
using RadialOpf.Studies.Planning;
using RadialOpf.Studies.Results;

namespace RadialOpf.Query;

/// <summary>A finished study, open for queries.</summary>
/// <param name="database">It must be allowed to read the folder.</param>
/// <param name="folder">The manifest and tables.</param>
/// <param name="readByHash">Gives the study's feeders, if they are not in the folder.</param>
internal sealed class StudyResults(Database database, ResultFolder folder, Func<string, Task<Feeder>>? readByHash = null)
{
    /// <summary>A row's place in its file, which breaks ties so that pages never overlap.</summary>
    public const string RowNumber = "file_row_number";

    private readonly Lazy<Dictionary<string, PlannedFeeder>> feeders = new(
        () => folder.Manifest.Feeders.ToDictionary(feeder => feeder.Name));

    public Database Database => database;

    public ResultFolder Folder => folder;

    /// <summary>Where its feeders are stored.</summary>
    public FeederLibrary Library { get; init; } = new(ResultFolder.StoreIn(folder.Path));

    public Manifest Manifest => folder.Manifest;

    public string TableNames => string.Join(", ", Manifest.Tables.Select(table => table.Name));

    /// <summary>The names of the tags that any feeder has, the commonest first.</summary>
    public IReadOnlyList<string> Tags { get; } =
    [
        .. folder.Manifest.Feeders.SelectMany(feeder => feeder.Tags.Keys).CountBy(tag => tag)
            .OrderByDescending(tag => tag.Value).Select(tag => tag.Key),
    ];

    /// <summary>What to tell whoever reads results that are partial; otherwise null.</summary>
    public static string? PartialLabel(Manifest manifest) => manifest.Complete ? null :
        $"These results are partial: work failed on {manifest.Failures.DistinctBy(failure => failure.Feeder).Count():N0} of " +
        $"{manifest.Feeders.Count:N0} feeders. What failed is missing from the tables and totals.";

    public bool Has(string table) => Manifest.Tables.Any(candidate => candidate.Name == table);

    public TableFile Table(string name) =>
        Manifest.Tables.FirstOrDefault(table => table.Name == name) ?? throw new InputException(
        $"The study has no table '{name}'.{Spelling.Suggest(name, Manifest.Tables.Select(table => table.Name))} It has " +
        $"{TableNames}.");

    public PlannedFeeder Feeder(string name) => feeders.Value.GetValueOrDefault(name) ?? throw new InputException(
        $"The study has no feeder '{name}'.{Spelling.Suggest(name, feeders.Value.Keys)}");

    public Task<Feeder> ReadNetworkAsync(string name) =>
        readByHash is not null && Feeder(name).Hash is { } hash ? readByHash(hash) : folder.ReadFeederAsync(name);

    /// <param name="name">A feeder that could be read.</param>
    /// <param name="system">That of its coordinates, unless they are longitude and latitude.</param>
    public async Task<FeederSketch> ReadSketchAsync(string name, CoordinateSystem? system = null) =>
        (await Library.ReadSketchAsync(
            Feeder(name).Hash ?? throw new InputException($"Feeder '{name}' could not be read: {Feeder(name).Error}")))
        .In(system, name);

    /// <summary>The study's substation of a feeder, or else its tag; null without either.</summary>
    public string? SubstationOf(string feeder) =>
        Manifest.Substations.FirstOrDefault(entry => entry.Feeders.Contains(feeder))?.Name
        ?? Feeder(feeder).Tags.FirstOrDefault(tag => tag.Key.Equals(SubstationEntry.Tag, StringComparison.OrdinalIgnoreCase))
            .Value;

    /// <summary>A table as it stands after FROM.</summary>
    public string Source(string table, bool numbered = false)
    {
        string path = Path.GetFullPath(folder.CheckedPathOf(Table(table)));
        return $"read_parquet({Quote.File(path)}, hive_partitioning = false{(numbered ? $", {RowNumber} = true" : "")})";
    }

    /// <summary>
    /// What one analysis wrote about all feeders, one of them, or one of its buses. None when there is no such analysis or table.
    /// </summary>
    public IReadOnlyList<TRow> Read<TRow>(ResultTable<TRow> table, string? analysis, string? feeder, string? bus = null)
        where TRow
        : class
    {
        if (analysis is null || !Has(table.Name))
            return [];
        RowSet rows = database.Query(
            $"FROM {Source(table.Name)} WHERE analysis = " +
            $"?{(feeder is null ? "" : " AND feeder = ?")}{(bus is null ? "" : " AND bus = ?")}",
            [.. new[] { analysis, feeder, bus }.OfType<string>()]);
        return [.. table.ToRows(rows.ToChunk(table.Name))];
    }

    /// <summary>A whole table, a row group at a time, so that its size does not matter.</summary>
    public RowSet Stream(string table) => new(
        Table(table).Columns,
        folder.ReadAsync(table).ToBlockingEnumerable().SelectMany(chunk =>
            Enumerable.Range(0, chunk.Rows).Select(row => chunk.Values.Select(column => column.GetValue(row)).ToArray())));
}
