using RadialOpf.Studies.Geography;
using RadialOpf.Studies.Planning;

namespace RadialOpf.Query.Maps;

/// <param name="Name">Its name in the study.</param>
/// <param name="Substation">Null if the study does not say.</param>
/// <param name="IsGeographic">Whether its bounds are longitude and latitude.</param>
/// <param name="Bounds">West, south, east and north.</param>
/// <param name="Outline">Its lines as seen from afar. The first point is its source.</param>
internal sealed record MappedFeeder(string Name, string? Substation, bool IsGeographic, double[] Bounds, MapLines Outline);

/// <summary>The outlines of all feeders that have coordinates. A feeder's every bus is read only when it is asked for.</summary>
internal sealed class FleetMap
{
    private readonly StudyResults results;
    private readonly CoordinateSystem? system;

    private FleetMap(StudyResults results, CoordinateSystem? system, int feeders)
    {
        (this.results, this.system, Layers) = (results, system, new CapacityLayers(results));

        // The more feeders there are, the smaller each is seen, so that the fleet's outlines stay about the same in number.
        CellsAcross = Math.Clamp((int)(900 / Math.Sqrt(Math.Max(1, feeders))), 12, 160);
    }

    public CapacityLayers Layers { get; }

    /// <summary>How fine the outlines are.</summary>
    public int CellsAcross { get; }

    public IReadOnlyList<MappedFeeder> Feeders { get; private set; } = [];

    /// <summary>False only if it is known that no feeder has coordinates.</summary>
    public static bool MayShow(PlannedFeeder feeder) => feeder is { Hash: not null, Facts.HasPositions: not false };

    /// <param name="results">The study.</param>
    /// <param name="system">That of the feeders whose coordinates are not longitude and latitude.</param>
    /// <param name="whole">Is given each feeder's every bus, in no order and from several threads.</param>
    public static async Task<FleetMap> ReadAsync(
        StudyResults results, CoordinateSystem? system = null, Action<string, MapLines>? whole = null)
    {
        string[] names = [.. results.Manifest.Feeders.Where(MayShow).Select(feeder => feeder.Name)];
        var map = new FleetMap(results, system, names.Length);
        var feeders = new MappedFeeder?[names.Length];
        await Parallel.ForAsync(0, names.Length, new ParallelOptions { MaxDegreeOfParallelism = 2 }, async (place, _) =>
        {
            string name = names[place];
            if (await results.ReadSketchAsync(name, system) is not { HasPositions: true } sketch)
                return;
            var lines = MapLines.Whole(sketch, map.Layers.Read(name, sketch));
            whole?.Invoke(name, lines);
            feeders[place] = new(
                name, results.SubstationOf(name), sketch.IsGeographic, MapLines.BoundsOf(sketch), lines.Outline(map.CellsAcross));
        });
        map.Feeders = [.. feeders.OfType<MappedFeeder>()];
        return map;
    }

    /// <summary>Null for a feeder without coordinates.</summary>
    public async Task<MapLines?> ReadWholeAsync(string feeder) =>
        await results.ReadSketchAsync(feeder, system) is { HasPositions: true } sketch
            ? MapLines.Whole(sketch, Layers.Read(feeder, sketch))
            : null;
}
