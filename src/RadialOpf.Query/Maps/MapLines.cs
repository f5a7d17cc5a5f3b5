using RadialOpf.Core.PowerFlow;
using RadialOpf.Studies.Geography;

namespace RadialOpf.Query.Maps;

/// <summary>
/// A feeder as the map draws it: a tree of points, each joined to its parent. Positions are whole steps across the feeder's
/// bounds, which keeps the JSON short.
/// </summary>
/// <param name="Parents">-1 at a root.</param>
/// <param name="X">From 0 at the western bound to <see cref="Steps"/> at the eastern.</param>
/// <param name="Y">From the southern to the northern.</param>
/// <param name="Weights">0 for a three-phase primary, 1 for a lateral, and 2 for a secondary.</param>
/// <param name="Kw">For each layer, each point's capacity, rounded down. Null is not assessed, and -1 is unlimited.</param>
/// <param name="Limits">For each layer, each point's <see cref="Limit"/>.</param>
internal sealed record MapLines(int[] Parents, int[] X, int[] Y, int[] Weights, int?[][] Kw, int?[][] Limits)
{
    public const int Steps = 50_000;

    /// <summary>Null in an outline.</summary>
    public string[]? Names { get; init; }

    /// <summary>"12.47 kV, phase B". Null in an outline.</summary>
    public string[]? Kinds { get; init; }

    /// <summary>Each point's place in <see cref="Kinds"/>.</summary>
    public int[]? KindOf { get; init; }

    /// <summary>West, south, east and north.</summary>
    public static double[] BoundsOf(FeederSketch sketch) =>
        [sketch.X.Min()!.Value, sketch.Y.Min()!.Value, sketch.X.Max()!.Value, sketch.Y.Max()!.Value];

    /// <summary>
    /// The primary, and every other bus with a capacity. A bus without a position sits on the nearest one above it that has.
    /// </summary>
    public static MapLines Whole(FeederSketch sketch, LayerValues[] layers)
    {
        int[] all = [.. Enumerable.Range(0, sketch.Buses.Length)];
        double[] bounds = BoundsOf(sketch);
        int first = Array.FindIndex(sketch.X, x => x is not null);
        var placed = new int[all.Length];
        foreach (int bus in all)
            placed[bus] = sketch.X[bus] is not null ? bus : sketch.Parents[bus] < 0 ? first : placed[sketch.Parents[bus]];
        int[] Scaled(double?[] values, double least, double most) =>
            Array.ConvertAll(
                placed, bus => most > least ? (int)Math.Round((values[bus]!.Value - least) / (most - least) * Steps) : 0);
        string[] kinds = Array.ConvertAll(all, bus =>
            $"{sketch.Kv[bus]:0.###} kV, " +
            $"phase{(byte.IsPow2(sketch.Phases[bus]) ? "" : "s")} {((Phases)sketch.Phases[bus]).Letters()}");
        string[] distinct = [.. kinds.Distinct()];
        var lines = new MapLines(
            sketch.Parents, Scaled(sketch.X, bounds[0], bounds[2]), Scaled(sketch.Y, bounds[1], bounds[3]),
            Array.ConvertAll(all, bus => sketch.Kv[bus] <= 1 ? 2 : sketch.Phases[bus] == (int)Phases.All ? 0 : 1),
            [.. layers.Select(layer => Array.ConvertAll(layer.Kw, kw => kw is double.PositiveInfinity ? -1 : (int?)kw))],
            [.. layers.Select(layer => Array.ConvertAll(layer.Limits, limit => (int?)limit))])
        {
            Names = sketch.Buses,
            Kinds = distinct,
            KindOf = Array.ConvertAll(kinds, kind => Array.IndexOf(distinct, kind)),
        };
        return lines.Only((bus, above) =>
            above < 0 || layers.Length == 0 || sketch.Kv[bus] > 1 || layers.Any(layer => layer.Kw[bus] is not null));
    }

    /// <summary>
    /// The feeder as seen from afar. On a grid over it, a point is kept only where its line enters another cell by a way that no
    /// line as heavy has taken. Each line has the capacity of the bus at its end.
    /// </summary>
    public MapLines Outline(int cellsAcross)
    {
        int Cell(int point) => X[point] * cellsAcross / (Steps + 1) * cellsAcross + Y[point] * cellsAcross / (Steps + 1);
        var ways = new Dictionary<(int, int), int>();
        var standIn = new int[Parents.Length];
        var kept = new List<(int Point, int Parent)>();
        for (int point = 0; point < Parents.Length; point++)
        {
            int above = Parents[point] < 0 ? -1 : standIn[Parents[point]];
            (int From, int To) way = (above < 0 ? -1 : Cell(kept[above].Point), Cell(point));
            if (way.From == way.To)
            {
                standIn[point] = above;
            }
            else if (!ways.TryGetValue(way, out standIn[point]) || Weights[kept[standIn[point]].Point] > Weights[point])
            {
                standIn[point] = ways[way] = kept.Count;
                kept.Add((point, above));
            }
        }
        return (this with { Names = null, Kinds = null, KindOf = null }).Of(kept);
    }

    /// <param name="keeps">Is given a point and its parent.</param>
    private MapLines Only(Func<int, int, bool> keeps)
    {
        var standIn = new int[Parents.Length];
        var kept = new List<(int Point, int Parent)>();
        for (int point = 0; point < Parents.Length; point++)
        {
            standIn[point] = Parents[point] < 0 ? -1 : standIn[Parents[point]];
            if (keeps(point, Parents[point]))
            {
                kept.Add((point, standIn[point]));
                standIn[point] = kept.Count - 1;
            }
        }
        return Of(kept);
    }

    private MapLines Of(List<(int Point, int Parent)> kept)
    {
        T[] Pick<T>(T[] values) => [.. kept.Select(each => values[each.Point])];
        return new([.. kept.Select(each => each.Parent)], Pick(X), Pick(Y), Pick(Weights), [.. Kw.Select(Pick)],
            [.. Limits.Select(Pick)])
        {
            Names = Names is null ? null : Pick(Names),
            Kinds = Kinds,
            KindOf = KindOf is null ? null : Pick(KindOf),
        };
    }
}
