using System.Text.RegularExpressions;

namespace RadialOpf.Formats.Cim;

/// <summary>The positions of nodes. CIM places equipment, so a node lies at the end of a line, or else at a device.</summary>
internal sealed partial class CimPlaces
{
    private readonly Dictionary<CimObject, (double X, double Y)> nodes = [];
    private readonly Dictionary<CimObject, (double X, double Y)[]> locations = [];
    private bool allDegrees = true;

    public CimPlaces(CimFeeder feeder, CimAssembly assembly)
    {
        foreach (CimEquipment each in feeder.Equipment.OrderBy(each => each.Kind != CimKind.Line))
            assembly.Try(each, () => Place(each));
    }

    /// <summary>Whether positions are longitude and latitude; null if there are none, or they are not.</summary>
    public bool? Geographic => nodes.Count > 0 && allDegrees
        && nodes.Values.All(at => Math.Abs(at.X) <= 180 && Math.Abs(at.Y) <= 90) ? true : null;

    public (double X, double Y)? Of(CimObject node) => nodes.TryGetValue(node, out var at) ? at : null;

    [GeneratedRegex(@"\b4326\b|WGS[ _-]?84$|CRS:?84", RegexOptions.IgnoreCase)]
    private static partial Regex Degrees();

    private void Place(CimEquipment equipment)
    {
        (double X, double Y)[] points = PointsOf(equipment.Item);
        CimObject[] terminals = equipment.Terminals;
        for (int k = 0; k < terminals.Length && points.Length > 0; k++)
        {
            // Exporters write the origin for a position that they do not know.
            var at = points.Length == terminals.Length ? points[k] : k == 0 ? points[0] : points[^1];
            if (at != (0, 0) && CimTopology.NodeOf(terminals[k]) is { } node)
                nodes.TryAdd(node, at);
        }
    }

    private (double X, double Y)[] PointsOf(CimObject item)
    {
        if (item.One("Location") is not { } location)
            return [];
        if (locations.TryGetValue(location, out var known))
            return known;
        CimObject[] points = [.. location.All("PositionPoint").Where(point => point.Has("xPosition") && point.Has("yPosition"))
            .Select(point => (Point: point, Place: point.Number("sequenceNumber"))).OrderBy(each => each.Place)
            .Select(each => each.Point)];
        allDegrees &= points.Length == 0 || Degrees().IsMatch(location.One("CoordinateSystem")?.Text("crsUrn") ?? "");
        return locations[location] =
            Array.ConvertAll(points, point => (point.Required("xPosition"), point.Required("yPosition")));
    }
}
