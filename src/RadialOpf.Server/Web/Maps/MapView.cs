using System.Text;
using System.Text.Json;
using RadialOpf.Query.Maps;
using RadialOpf.Server.Web.Pictures;
using RadialOpf.Server.Web.Serving;
using RadialOpf.Server.Web.Views;
using RadialOpf.Studies.Analyses.Hosting;

namespace RadialOpf.Server.Web.Maps;

/// <summary>
/// The fleet on one map. Feeders with longitude and latitude cannot share it with those that have only an x and a y, so it shows
/// the more numerous, and names the rest.
/// </summary>
public sealed class MapView
{
    // Markup is escaped, so that this is safe inside a script element.
    internal static readonly JsonSerializerOptions Json = new(JsonSerializerDefaults.Web);
    private const int StillWidth = 2400;
    private readonly FleetMap map;
    private readonly MapTiles tiles;

    internal MapView(StudyView study, FleetMap map, MapTiles tiles)
    {
        (Study, this.map) = (study, map);
        ILookup<bool, MappedFeeder> kinds = map.Feeders.ToLookup(feeder => feeder.IsGeographic);
        IsGeographic = (kinds[true].Count() >= kinds[false].Count()) != (study.Query["others"] is not null && kinds.Count > 1);
        (Feeders, Others) = ([.. kinds[IsGeographic]], kinds[!IsGeographic].Count());
        this.tiles = IsGeographic ? tiles : MapTiles.None;
        IsStill = Asset.Map.Count == 0 || study.Query["still"] is not null;
    }

    internal StudyView Study { get; }

    internal MappedFeeder[] Feeders { get; }

    internal bool IsGeographic { get; }

    /// <summary>How many feeders have the other kind of coordinates.</summary>
    internal int Others { get; }

    internal bool IsStill { get; init; }

    /// <summary>Stands where a file's feeders go, which are too large to pass through the renderer.</summary>
    internal string? Placeholder { get; init; }

    /// <summary>Whether there are several feeders, near enough to each other to be made out in one picture.</summary>
    internal bool IsCompact =>
        Feeders.Length > 1 && Feeders.Max(feeder => feeder.Bounds[2]) - Feeders.Min(feeder => feeder.Bounds[0])
        + Feeders.Max(feeder => feeder.Bounds[3]) - Feeders.Min(feeder => feeder.Bounds[1])
        < 20 * Feeders.Average(feeder => feeder.Bounds[2] - feeder.Bounds[0] + feeder.Bounds[3] - feeder.Bounds[1]);

    internal IEnumerable<string> Layers => map.Layers.All.Select(map.Layers.LabelOf);

    /// <summary>What the map leaves out, and what to do about it.</summary>
    internal IEnumerable<string> Gaps => new[]
    {
        Study.Manifest.Feeders.Count - map.Feeders.Count is > 0 and int lacking
            ? $"Not shown: {Show.Count(lacking, "feeder")} without coordinates, or that could not be read."
            : null,
        Others == 0 ? null
            : "Not shown: " +
                $"{Show.Count(Others, "feeder")} with {(IsGeographic ? "only an x and a y" : "longitude and latitude")}.",
        map.Feeders.All(feeder => feeder.IsGeographic) ? null
            : "To put an x and a y on the globe, give their EPSG code as crs in the study, or as --crs.",
    }.OfType<string>();

    /// <summary>What the script needs before it asks for any feeder's buses.</summary>
    internal string DataJson => JsonSerializer.Serialize(
        new
        {
            IsGeographic,
            MapLines.Steps,
            map.CellsAcross,
            Feeders,
            Layers = map.Layers.All.Select(layer => new
            {
                Label = map.Layers.LabelOf(layer),
                BusLink = Study.Page("/bus")?.With("hosting", layer.Analysis).ToString(),
            }),
            Capacity =
                new { ColourScale.Capacity.Thresholds, Colours = ColourScale.Capacity.Classes.Select(each => each.Colour) },
            Limits = ColourScale.Limits.Classes.Select(each => new { each.Colour, each.Label }),
            ColourScale.Unknown,
            Tiles = new { tiles.Url, tiles.Credit },
            Address = Study.Page("/map")?.Path,
        },
        Json);

    /// <summary>The outlines as one picture, in the colours of the chosen hosting analysis.</summary>
    internal StillMap DrawStill()
    {
        int layer = map.Layers.All.ToList().FindIndex(each => each.Analysis == Study.Choice.NameOf<HostingAnalysis>());
        var (west, east) = (Feeders.Min(feeder => feeder.Bounds[0]), Feeders.Max(feeder => feeder.Bounds[2]));
        var (south, north) = (Feeders.Min(feeder => feeder.Bounds[1]), Feeders.Max(feeder => feeder.Bounds[3]));
        double narrowing = IsGeographic ? Math.Cos(double.DegreesToRadians((south + north) / 2)) : 1;
        double scale = StillWidth / Math.Max(1e-12, Math.Max((east - west) * narrowing, north - south));
        string At(MappedFeeder feeder, int point)
        {
            double x = double.Lerp(feeder.Bounds[0], feeder.Bounds[2], (double)feeder.Outline.X[point] / MapLines.Steps);
            double y = double.Lerp(feeder.Bounds[1], feeder.Bounds[3], (double)feeder.Outline.Y[point] / MapLines.Steps);
            return $"{(x - west) * narrowing * scale:0} {(north - y) * scale:0}";
        }

        var paths = new Dictionary<(string Colour, int Weight), StringBuilder>();
        foreach (MappedFeeder feeder in Feeders)
        {
            foreach (var (point, parent) in feeder.Outline.Parents.Index().Where(each => each.Item >= 0))
            {
                int? kw = layer < 0 ? null : feeder.Outline.Kw[layer][point];
                var key = (ColourScale.Capacity.ColourOf(kw < 0 ? double.PositiveInfinity : kw), feeder.Outline.Weights[point]);
                paths.TryAdd(key, new());
                paths[key].Append('M').Append(At(feeder, parent)).Append('L').Append(At(feeder, point));
            }
        }
        return new StillMap(
            $"-40 -40 {(east - west) * narrowing * scale + 80:0} {(north - south) * scale + 80:0}",
            [.. paths.OrderByDescending(path => path.Key.Weight)
                .Select(path => (path.Key.Colour, path.Key.Weight, $"{path.Value}"))],
            string.Concat(Feeders.Select(feeder => $"M{At(feeder, 0)}h.01")),
            layer < 0 ? "Feeders" : $"{map.Layers.LabelOf(map.Layers.All[layer])} capacity");
    }
}

internal sealed record StillMap(string ViewBox, (string Colour, int Weight, string Path)[] Lines, string Sources, string Title);
