using RadialOpf.Core.PowerFlow;
using RadialOpf.Query.Maps;
using RadialOpf.Studies.Geography;

namespace RadialOpf.App.Tests.Pages;

public sealed class OutlineTests
{
    [Theory]
    [InlineData(1, 12)]
    [InlineData(2, 40)]
    [InlineData(3, 160)]
    public void An_outline_is_a_smaller_tree_of_real_buses_that_passes_near_every_bus(int seed, int cells)
    {
        const int Buses = 3000;
        var random = new Random(seed);
        var (parents, x, y) = (new int[Buses], new double?[Buses], new double?[Buses]);
        (parents[0], x[0], y[0]) = (-1, 0, 0);
        for (int bus = 1; bus < Buses; bus++)
        {
            parents[bus] = random.Next(20) == 0 ? random.Next(bus) : bus - 1;
            (x[bus], y[bus]) = (x[parents[bus]] + random.NextDouble(), y[parents[bus]] + random.NextDouble() - 0.5);
        }
        var sketch = new FeederSketch(
            [.. parents.Select((_, bus) => $"{bus}")], parents, new string?[Buses], [.. parents.Select(_ => 12.47)],
            [.. parents.Select(_ => (byte)Phases.All)], x, y, false, 0);

        // Each bus's capacity is its number, so that a point of the outline tells which bus it is.
        var whole = MapLines.Whole(sketch, [new([.. parents.Select((_, bus) => (double?)bus + 0.9)], new Limit?[Buses])]);
        MapLines outline = whole.Outline(cells);

        (int, int) Cell(MapLines lines, int at) =>
            (lines.X[at] * cells / (MapLines.Steps + 1), lines.Y[at] * cells / (MapLines.Steps + 1));
        int[] points = [.. Enumerable.Range(0, outline.X.Length)];
        Assert.InRange(points.Length, 2, Math.Min(Buses - 1, 4 * cells * cells));
        Assert.All(points, point => Assert.InRange(outline.Parents[point], point == 0 ? -1 : 0, point - 1));
        Assert.All(points, point => Assert.Equal(
            (whole.X[outline.Kw[0][point]!.Value], whole.Y[outline.Kw[0][point]!.Value]), (outline.X[point], outline.Y[point])));
        Assert.Equal(parents.Select((_, bus) => Cell(whole, bus)).ToHashSet(), [.. points.Select(point => Cell(outline, point))]);
    }

    [Fact]
    public void A_placeholder_at_the_origin_is_no_position()
    {
        FlowBus[] buses = [.. Enumerable.Range(0, 30).Select(bus => new FlowBus(
            $"{bus}", bus - 1, 12.47, null, 0, bus == 7 ? 0 : 6e6 + 100 * bus, bus == 7 ? 0 : 2e6))];

        Assert.Equal([7], FeederSketch.PositionsOf(buses).Index().Where(at => at.Item is null).Select(at => at.Index));
    }
}
