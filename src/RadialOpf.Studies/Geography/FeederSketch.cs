using System.Text.Json.Serialization;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Studies.Geography;

/// <summary>
/// What maps and exports need of a feeder. It is stored beside the feeder, and reads many times faster. Its arrays have an entry
/// for each bus of the feeder's layout, in which parents come before their children.
/// </summary>
/// <param name="Buses">Their names.</param>
/// <param name="Parents">-1 at a source.</param>
/// <param name="Sections">The branch that feeds each.</param>
/// <param name="Kv">Nominal, line to line.</param>
/// <param name="Phases">As <see cref="Core.PowerFlow.Phases"/>.</param>
/// <param name="X">East; null where the file has no position.</param>
/// <param name="Y">North.</param>
/// <param name="IsGeographic">Whether those are longitude and latitude.</param>
/// <param name="GenerationKw">The PV and other generation that is connected.</param>
internal sealed record FeederSketch(
    string[] Buses, int[] Parents, string?[] Sections, double[] Kv, byte[] Phases, double?[] X, double?[] Y, bool IsGeographic,
    double GenerationKw)
{
    // A bus this many times further out than nine in ten are is a placeholder, such as (0, 0) among state plane coordinates.
    private const double StrayRatio = 30;

    [JsonIgnore]
    public bool HasPositions => X.Any(x => x is not null);

    /// <summary>Whether positions that are not known to be longitude and latitude could well be.</summary>
    [JsonIgnore]
    public bool LooksGeographic => X.Max() - X.Min() < 2 && Y.Max() - Y.Min() < 2 && X.Min() >= -180 && X.Max() <= 180
        && Y.Min() >= -90 && Y.Max() <= 90;

    public static FeederSketch Of(Feeder feeder)
    {
        FlowBus[] buses = feeder.Layout.Buses;
        var sections = new string?[buses.Length];
        foreach (FlowBranch branch in feeder.Layout.Branches)
        {
            foreach (int bus in branch.Buses.Where(bus => branch.Buses.Contains(buses[bus].Parent)))
                sections[bus] ??= branch.Name;
        }
        (double X, double Y)?[] points = PositionsOf(buses);
        return new FeederSketch(
            [.. buses.Select(bus => bus.Name)], [.. buses.Select(bus => bus.Parent)], sections,
            [.. buses.Select(bus => bus.BaseKv)],
            [.. buses.Select(bus => (byte)bus.Phases)], [.. points.Select(point => point?.X)],
            [.. points.Select(point => point?.Y)],
            feeder.Layout.IsGeographic,
            feeder.Landmarks.Where(each => each.Kind is LandmarkKind.Pv or LandmarkKind.Generator)
                .Sum(each => Math.Max(0, each.Kw)));
    }

    /// <summary>The file's positions, less those that would shrink the rest of a picture to a dot.</summary>
    public static (double X, double Y)?[] PositionsOf(FlowBus[] buses)
    {
        (double X, double Y)?[] points = Array.ConvertAll(
            buses, bus => bus is { X: { } x, Y: { } y } && double.IsFinite(x + y) ? (x, y) : ((double, double)?)null);
        (double X, double Y)[] placed = [.. points.OfType<(double, double)>()];
        if (placed.Length < 10)
            return points;
        double Quantile(Func<(double X, double Y), double> value, double share) =>
            placed.Select(value).Order().ElementAt((int)(share * (placed.Length - 1)));
        var middle = (X: Quantile(point => point.X, 0.5), Y: Quantile(point => point.Y, 0.5));
        double Distance((double X, double Y) point) => double.Hypot(point.X - middle.X, point.Y - middle.Y);
        double furthest = StrayRatio * Quantile(Distance, 0.9);
        return Array.ConvertAll(points, point => point is { } known && furthest > 0 && Distance(known) > furthest ? null : point);
    }

    public (double X, double Y)? PositionOf(int bus) => X[bus] is { } x && Y[bus] is { } y ? (x, y) : null;

    /// <summary>The nearest bus towards the source that has a position, or -1.</summary>
    public int PlacedAbove(int bus)
    {
        do
        {
            bus = Parents[bus];
        }
        while (bus >= 0 && X[bus] is null);
        return bus;
    }

    /// <summary>With longitude and latitude, if it lacks them and a system is given.</summary>
    public FeederSketch In(CoordinateSystem? system, string feeder)
    {
        if (system is null || IsGeographic || !HasPositions)
            return this;
        (double X, double Y)?[] points = system.Locate(feeder, [.. Buses.Select((_, bus) => PositionOf(bus))]);
        return this
            with
        { X = [.. points.Select(point => point?.X)], Y = [.. points.Select(point => point?.Y)], IsGeographic = true };
    }
}
