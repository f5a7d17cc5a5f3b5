using System.Text.Json;
using RadialOpf.Core;
using RadialOpf.Studies.Geography;
using RadialOpf.Studies.Planning;
using RadialOpf.Studies.Results;

namespace RadialOpf.Query.Export;

/// <summary>Puts rows that name a feeder and a bus on the map (RFC 7946), with their columns as properties.</summary>
/// <param name="results">The study.</param>
/// <param name="system">That of the feeders whose coordinates are not longitude and latitude.</param>
/// <param name="shape">How a bus is drawn.</param>
internal sealed class GeoJsonExport(StudyResults results, CoordinateSystem? system, BusShape shape)
{
    private readonly BusPlaces places = new(results, system);
    private long skipped;

    /// <summary>Null unless rows were left out.</summary>
    public string? Warning => skipped == 0 ? null
        : $"{skipped:N0} rows are left out, since their buses have no longitude and latitude. {places.Remedy}";

    public static bool Suits(TableFile table) => table.Columns.Any(column => column.Name == BusPlaces.BusColumn);

    /// <summary>Writes nothing, and throws, if no row can be placed.</summary>
    public async Task WriteAsync(RowSet rows, TextWriter output)
    {
        if (rows.Columns.CountBy(column => column.Name).FirstOrDefault(name => name.Value > 1).Key is { } repeated)
            throw new InputException($"Two columns are named '{repeated}'. Rename one with AS.");
        string head =
            $"{{\"type\":\"FeatureCollection\",\"complete\":{(results.Manifest.Complete ? "true" : "false")},\"features\":[\n";
        bool any = false;
        foreach (var (row, sketch, bus) in places.Find(rows))
        {
            if (bus < 0 || Geometry(sketch!, bus) is not { } geometry)
            {
                skipped++;
                continue;
            }

            // JSON has no infinity, and as text it would turn the whole column into text in a GIS.
            var properties = rows.Columns.Zip(row).ToDictionary(
                cell => cell.First.Name, cell => cell.Second is double number && !double.IsFinite(number) ? null : cell.Second);
            await output.WriteAsync((any ? ",\n" : head) + JsonSerializer.Serialize(
                new { Type = "Feature", Geometry = geometry, Properties = properties }, StoredJson.ResultOptions));
            any = true;
        }
        if (!any && skipped > 0)
        {
            throw new InputException(
                $"None of these buses has a longitude and latitude, so there is no map. {places.Remedy} Export CSV instead" +
                $"{(shape == BusShape.Section ? ", which has" : ": --coordinates adds")} x and y as they are.");
        }
        await output.WriteAsync($"{(any ? "" : head)}\n]}}\n");
    }

    private object? Geometry(FeederSketch sketch, int bus)
    {
        double[]? Position(int place) => place >= 0 && sketch.IsGeographic
            && sketch.PositionOf(place) is ( >= -180 and <= 180 and var x, >= -90 and <= 90 and var y) ? [x, y] : null;
        return Position(bus) is not { } here ? null
            : shape != BusShape.Point
            && (Position(sketch.PlacedAbove(bus)) ?? (shape == BusShape.Section ? here : null)) is { } before
                ? new { Type = "LineString", Coordinates = new[] { before, here } }
                : new { Type = "Point", Coordinates = here };
    }
}

internal enum BusShape
{
    Point,

    /// <summary>The line that feeds it, or a point where there is none.</summary>
    Line,

    /// <summary>Always a line, if need be of no length, since a layer of a GIS holds one kind of shape.</summary>
    Section,
}
