using RadialOpf.Core;
using RadialOpf.Storage.Tables;
using RadialOpf.Studies.Geography;
using RadialOpf.Studies.Results;

namespace RadialOpf.Query.Export;

/// <summary>Finds where the buses that rows name are, and counts those that have no place.</summary>
/// <param name="results">The study.</param>
/// <param name="system">That of the feeders whose coordinates are not longitude and latitude.</param>
internal sealed class BusPlaces(StudyResults results, CoordinateSystem? system)
{
    public const string BusColumn = "bus";
    private readonly Dictionary<string, (FeederSketch Sketch, Dictionary<string, int> Buses)> feeders = [];

    /// <summary>Why some buses have no longitude and latitude, and what to do about it.</summary>
    public string Remedy => feeders.Where(each => each.Value.Sketch is { IsGeographic: false, HasPositions: true }).ToArray()
        is [var (name, (sketch, _)), ..] plane
        ? $"The x and y of {(plane.Length > 1 ? $"{plane.Length:N0} feeders, such as" : "feeder")} '{name}' are in a system " +
            "that the file does not name. Give its EPSG code as --crs, or as crs in the study's feeders" +
            (sketch.LooksGeographic ? ": these look like degrees, which are EPSG:4326." : ", like EPSG:2227.")
        : "The feeders' files give them no coordinates.";

    /// <summary>Each row with its feeder's sketch and its bus's place in that; -1 for a name that is no bus.</summary>
    public IEnumerable<(object?[] Row, FeederSketch? Sketch, int Bus)> Find(RowSet rows)
    {
        int feeder = rows.IndexOf(StudyTables.FeederColumn), bus = rows.IndexOf(BusColumn);
        if (feeder < 0 || bus < 0)
            throw new InputException("Placing rows needs the columns feeder and bus. Select both.");
        return rows.Rows.Select(row => row[feeder] is string name && row[bus] is string at && Read(name) is var (sketch, buses)
            ? (row, (FeederSketch?)sketch, buses.GetValueOrDefault(at, -1))
            : (row, null, -1));
    }

    /// <summary>The rows with two more columns, x and y.</summary>
    public RowSet WithCoordinates(RowSet rows) => new(
        [.. rows.Columns, new("x", ColumnType.Number), new("y", ColumnType.Number)],
        Find(rows).Select(found => (object?[])
            [.. found.Row, found.Bus < 0 ? null : found.Sketch!.X[found.Bus],
                found.Bus < 0 ? null : found.Sketch!.Y[found.Bus]]));

    private (FeederSketch, Dictionary<string, int>) Read(string feeder)
    {
        if (feeders.TryGetValue(feeder, out var known))
            return known;

        // Rows come from DuckDB one at a time and not asynchronously, so this waits too.
        FeederSketch sketch = results.ReadSketchAsync(feeder, system).GetAwaiter().GetResult();
        return feeders[feeder] = (sketch, sketch.Buses.Index().ToDictionary(bus => bus.Item, bus => bus.Index));
    }
}
