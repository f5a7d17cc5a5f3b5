using System.Text.Json;
using RadialOpf.Core;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Formats.Documents;
using RadialOpf.Studies.Results;

namespace RadialOpf.Query.Export;

/// <summary>Puts rows that name a feeder and a bus on the map (RFC 7946), with their columns as properties.</summary>
/// <param name="manifest">The study.</param>
/// <param name="readFeeder">Gives a feeder by its name, for its coordinates.</param>
/// <param name="asLines">Draws a bus as the line that feeds it, as capacity maps do, and not as a point.</param>
internal sealed class GeoJsonExport(Manifest manifest, Func<string, Task<Feeder>> readFeeder, bool asLines)
{
    private const string BusColumn = "bus";
    private readonly Dictionary<string, Dictionary<string, double[][]>> places = [];

    /// <summary>Rows that were left out, since their bus has no longitude and latitude.</summary>
    public long Skipped { get; private set; }

    public static bool Suits(TableFile table) => table.Columns.Any(column => column.Name == BusColumn);

    /// <summary>Writes nothing, and throws, if no row can be placed.</summary>
    public async Task WriteAsync(RowSet rows, TextWriter output)
    {
        int feeder = rows.IndexOf(StudyTables.FeederColumn), bus = rows.IndexOf(BusColumn);
        if (feeder < 0 || bus < 0)
            throw new InputException("GeoJSON needs the columns feeder and bus. Select both.");
        if (rows.Columns.CountBy(column => column.Name).FirstOrDefault(name => name.Value > 1).Key is { } repeated)
            throw new InputException($"Two columns are named '{repeated}'. Rename one with AS.");
        string head = $"{{\"type\":\"FeatureCollection\",\"complete\":{(manifest.Complete ? "true" : "false")},\"features\":[\n";
        bool any = false;
        foreach (object?[] row in rows.Rows)
        {
            if (row[feeder] is not string name || row[bus] is not string at
                || !(await PlacesAsync(name)).TryGetValue(at, out double[][]? place))
            {
                Skipped++;
                continue;
            }
            var feature = new
            {
                Type = "Feature",
                Geometry = new
                {
                    Type = place.Length > 1 ? "LineString" : "Point",
                    Coordinates = place.Length > 1 ? (object)place : place[0],
                },
                Properties = rows.Columns.Zip(row).ToDictionary(cell => cell.First.Name, cell => cell.Second),
            };
            await output.WriteAsync((any ? ",\n" : head) + JsonSerializer.Serialize(feature, DocumentWriter.ResultOptions));
            any = true;
        }
        if (!any && Skipped > 0)
            throw new InputException("None of these buses has a longitude and latitude, so there is no map. Export CSV instead.");
        await output.WriteAsync($"{(any ? "" : head)}\n]}}\n");
    }

    private async Task<Dictionary<string, double[][]>> PlacesAsync(string feeder)
    {
        if (places.TryGetValue(feeder, out Dictionary<string, double[][]>? known))
            return known;
        FlowLayout layout = (await readFeeder(feeder)).Layout;
        static double[]? Position(FlowBus bus) =>
            bus is { X: >= -180 and <= 180 and double x, Y: >= -90 and <= 90 and double y } ? [x, y] : null;
        var found = places[feeder] = [];
        foreach (FlowBus bus in layout.IsGeographic ? layout.Buses : [])
        {
            if (Position(bus) is { } here)
            {
                found[bus.Name] = asLines && bus.Parent >= 0
                    && Position(layout.Buses[bus.Parent]) is { } before ? [before, here] : [here];
            }
        }
        return found;
    }
}
