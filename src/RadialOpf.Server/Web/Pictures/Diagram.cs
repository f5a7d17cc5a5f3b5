using System.Text.Json;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Server.Web.Pictures;

/// <summary>
/// A one-line diagram. Each bus and the branch that feeds it share a colour, and each colour is one path, so that the browser has
/// a dozen shapes to move however large the feeder is.
/// </summary>
public sealed class Diagram
{
    private const int Margin = OneLineLayout.Size / 36;
    private const int MostPvMarked = 150;
    private readonly OneLineLayout places;

    /// <param name="layout">The feeder.</param>
    /// <param name="scale">Its colours.</param>
    /// <param name="unknownLabel">What it means that a bus has no value.</param>
    /// <param name="readings">For each bus, its value and the same in words.</param>
    /// <param name="busLink">Where a click on a bus leads, less the bus's name.</param>
    /// <param name="marked">A bus to ring.</param>
    internal Diagram(
        FlowLayout layout, ColourScale scale, string unknownLabel, (double? Value, string Text)[] readings, Address? busLink,
        int? marked)
    {
        places = OneLineLayout.Of(layout);
        (Scale, BusLink) = (scale, busLink);
        FlowBus[] buses = layout.Buses;
        int[] all = [.. Enumerable.Range(0, buses.Length)];
        int[] fed = [.. all.Where(bus => buses[bus].Parent >= 0)];
        UnknownLabel = fed.Any(bus => readings[bus].Value is null) ? unknownLabel : null;
        ViewBox =
            $"{-Margin} {-Margin} {places.Points.Max(point => point.X) + 2 * Margin} " +
            $"{places.Points.Max(point => point.Y) + 2 * Margin}";
        Density = buses.Length switch { < 200 => "sparse", < 1500 => "medium", _ => "dense" };

        // The classes that mean trouble are at the scale's ends, and are drawn last.
        List<string> colours = [.. scale.Classes.Select(entry => entry.Colour)];
        Layers =
        [
            .. fed.GroupBy(bus => scale.ColourOf(readings[bus].Value))
                .OrderBy(
                    group => group.Key == ColourScale.Unknown ? -1 : Math.Abs(2 * colours.IndexOf(group.Key) - colours.Count))
                .Select(group => (group.Key, string.Concat(group.Select(bus => Branch(buses[bus].Parent, bus))), Dots(group))),
        ];
        Sources = Dots(all.Except(fed));
        int[] withPv = [.. layout.Devices.Where(device => device.Kind == DeviceKind.Pv).Select(device => device.Bus).Distinct()];
        Pv = withPv.Length <= MostPvMarked ? Dots(withPv) : "";
        Marked = marked is { } ringed ? Dots([ringed]) : "";
        BusesJson = JsonSerializer.Serialize(
            all.Select(bus => new object[] { places.Points[bus].X, places.Points[bus].Y, buses[bus].Name, readings[bus].Text }));
        Description = $"One-line diagram of {Show.Count(buses.Length, "bus")}, coloured by {scale.Title}";
    }

    internal ColourScale Scale { get; }

    internal string? UnknownLabel { get; }

    internal Address? BusLink { get; }

    internal string Description { get; }

    internal bool IsSchematic => places.IsSchematic;

    internal string ViewBox { get; }

    /// <summary>The style that sets how thick lines and dots are.</summary>
    internal string Density { get; }

    internal IReadOnlyList<(string Colour, string Branches, string Buses)> Layers { get; }

    internal string Sources { get; }

    internal string Pv { get; }

    internal string Marked { get; }

    /// <summary>
    /// For the script: x, y, name and reading of each bus. It is safe inside a script element, as JSON escapes markup.
    /// </summary>
    internal string BusesJson { get; }

    // A dot is the cap of a very short stroke. One of no length at all would be lost in print.
    private string Dots(IEnumerable<int> buses) =>
        string.Concat(buses.Select(bus => $"M{places.Points[bus].X} {places.Points[bus].Y}h.01"));

    private string Branch(int parent, int bus)
    {
        var (from, to) = (places.Points[parent], places.Points[bus]);
        return places.IsSchematic ? $"M{from.X} {from.Y}V{to.Y}H{to.X}" : $"M{from.X} {from.Y}L{to.X} {to.Y}";
    }
}
