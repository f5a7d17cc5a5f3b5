using RadialOpf.Core.PowerFlow;
using RadialOpf.Studies.Geography;

namespace RadialOpf.Server.Web.Pictures;

/// <summary>
/// Where each bus of a one-line diagram goes, in a box whose longer side is <see cref="Size"/>, with y downwards.
/// </summary>
/// <param name="Points">One per bus of the feeder's layout.</param>
/// <param name="IsSchematic">Whether they come from the tree, and not from the feeder's coordinates.</param>
internal sealed record OneLineLayout((int X, int Y)[] Points, bool IsSchematic)
{
    public const int Size = 40_000;

    // Many models give no coordinates for their secondaries, which then sit on the bus that feeds them.
    private const double LeastSharePlaced = 0.25;
    private const double SchematicAspect = 2.9;

    public static OneLineLayout Of(FlowLayout layout)
    {
        layout = layout with
        {
            Buses = [.. layout.Buses.Zip(FeederSketch.PositionsOf(layout.Buses), (bus, at) => bus with { X = at?.X, Y = at?.Y })],
        };
        FlowBus[] placed = [.. layout.Buses.Where(IsPlaced)];
        bool schematic = placed.Length < Math.Max(1, LeastSharePlaced * layout.Buses.Count(bus => bus.IsPrimary))
            || placed.All(bus => (bus.X, bus.Y) == (placed[0].X, placed[0].Y));
        (double X, double Y)[] points = schematic ? FromTree(layout.Buses) : FromCoordinates(layout, placed);
        double left = points.Min(point => point.X), top = points.Min(point => point.Y);
        double scale = Size / Math.Max(points.Max(point => Math.Max(point.X - left, point.Y - top)), 1e-12);
        return new OneLineLayout(
            [.. points.Select(point => ((int)((point.X - left) * scale), (int)((point.Y - top) * scale)))], schematic);
    }

    private static bool IsPlaced(FlowBus bus) => bus is { X: not null, Y: not null };

    private static (double, double)[] FromCoordinates(FlowLayout layout, FlowBus[] placed)
    {
        FlowBus[] buses = layout.Buses;
        double narrowing = layout.IsGeographic ? Math.Cos(double.DegreesToRadians(placed.Average(bus => bus.Y!.Value))) : 1;
        (double, double) Project(FlowBus bus) => (bus.X!.Value * narrowing, -bus.Y!.Value);

        // A source without coordinates goes where the first bus below it is.
        var below = new FlowBus?[buses.Length];
        for (int bus = buses.Length - 1; bus >= 0; bus--)
        {
            below[bus] = IsPlaced(buses[bus]) ? buses[bus] : below[bus];
            if (buses[bus].Parent >= 0 && below[bus] is not null)
                below[buses[bus].Parent] = below[bus];
        }
        var points = new (double, double)[buses.Length];
        for (int bus = 0; bus < buses.Length; bus++)
        {
            points[bus] = IsPlaced(buses[bus])
                || buses[bus].Parent < 0 ? Project(below[bus] ?? placed[0]) : points[buses[bus].Parent];
        }
        return points;
    }

    /// <summary>
    /// The longest path runs straight from the source, a column per bus. Laterals leave it upwards or downwards, and are laid out
    /// the same way. Those furthest along are placed first, each in the nearest row that is clear of all before it, so
    /// none cross.
    /// </summary>
    private static (double, double)[] FromTree(FlowBus[] buses)
    {
        int[] column = new int[buses.Length], reach = new int[buses.Length], row = new int[buses.Length];
        for (int bus = 0; bus < buses.Length; bus++)
            reach[bus] = column[bus] = buses[bus].Parent < 0 ? 0 : column[buses[bus].Parent] + 1;
        for (int bus = buses.Length - 1; bus >= 0; bus--)
        {
            if (buses[bus].Parent is >= 0 and int parent)
                reach[parent] = Math.Max(reach[parent], reach[bus]);
        }
        ILookup<int, int> children = Enumerable.Range(0, buses.Length).OrderByDescending(bus => reach[bus])
            .ToLookup(bus => buses[bus].Parent);
        int firstFreeRow = 0;
        foreach (int source in children[-1])
        {
            List<int> tree = PlaceTree(source, children, column, reach, row);
            int shift = firstFreeRow - tree.Min(bus => row[bus]);
            tree.ForEach(bus => row[bus] += shift);
            firstFreeRow = tree.Max(bus => row[bus]) + 2;
        }
        double rowHeight = Math.Min(2, Math.Max(1, column.Max()) / SchematicAspect / Math.Max(1, row.Max()));
        return [.. column.Select((across, bus) => ((double)across, row[bus] * rowHeight))];
    }

    private static List<int> PlaceTree(int source, ILookup<int, int> children, int[] column, int[] reach, int[] row)
    {
        // For each side of the trunk, the rows in use in each column.
        int[][] used = [new int[reach[source] + 1], new int[reach[source] + 1]];
        var tree = new List<int>();
        var waiting = new Stack<(int Parent, int First)>([(-1, source)]);
        while (waiting.TryPop(out (int Parent, int First) lateral))
        {
            int place = 0;
            if (lateral.Parent >= 0)
            {
                Range span = column[lateral.Parent]..(reach[lateral.First] + 1);
                bool up = row[lateral.Parent] == 0 ? used[0][span].Max() < used[1][span].Max() : row[lateral.Parent] < 0;
                int[] side = used[up ? 0 : 1];
                int distance = side[span].Max() + 1;
                side.AsSpan(span).Fill(distance);
                place = up ? -distance : distance;
            }
            for (int bus = lateral.First; bus >= 0; bus = children[bus].FirstOrDefault(-1))
            {
                row[bus] = place;
                tree.Add(bus);
                foreach (int child in children[bus].Skip(1))
                    waiting.Push((bus, child));
            }
        }
        return tree;
    }
}
