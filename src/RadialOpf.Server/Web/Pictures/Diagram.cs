using System.Text.Json;
using RadialOpf.Core;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Server.Web.Pictures;

/// <summary>What a diagram says of one bus.</summary>
/// <param name="Value">Gives its colour; null if it has none.</param>
/// <param name="Text">The same in words.</param>
/// <param name="LimitBus">Where its capacity's limit is met: at this bus, or on the branch that feeds it.</param>
internal readonly record struct BusReading(double? Value, string Text, int? LimitBus);

/// <summary>
/// A one-line diagram. Each bus and the branch that feeds it share a colour, and each colour and weight is one path, so that the
/// browser has few shapes to move however large the feeder is.
/// </summary>
public sealed class Diagram
{
    /// <summary>The styles of three-phase primaries, of primaries with fewer phases, and of low voltage.</summary>
    internal static readonly string[] Weights = ["trunk", "lateral", "secondary"];

    private const int Margin = OneLineLayout.Size / 30;
    private const int MostOfAKind = 60;
    private readonly OneLineLayout places;
    private readonly FlowBus[] buses;

    /// <param name="layout">The feeder.</param>
    /// <param name="isShown">
    /// Whether a bus is drawn. What lies at one that is not is drawn at the nearest above it that is.
    /// </param>
    /// <param name="scale">Its colours.</param>
    /// <param name="readings">One for each bus of the layout.</param>
    /// <param name="landmarks">What gets a symbol.</param>
    /// <param name="chosen">A bus whose path and limit are lit.</param>
    internal Diagram(
        FlowLayout layout, Func<FlowBus, bool> isShown, ColourScale scale, BusReading[] readings, IEnumerable<Landmark> landmarks,
        int? chosen)
    {
        var (drawnAt, shown) = (new int[layout.Buses.Length], new List<int>());
        foreach (var (place, bus) in layout.Buses.Index())
        {
            bool isDrawn = bus.Parent < 0 || isShown(bus);
            drawnAt[place] = isDrawn ? shown.Count : drawnAt[bus.Parent];
            if (isDrawn)
                shown.Add(place);
        }
        buses = [.. shown.Select(
            bus => layout.Buses[bus] is { Parent: >= 0 } fed ? fed with { Parent = drawnAt[fed.Parent] } : layout.Buses[bus])];
        readings =
            [.. shown.Select(bus => readings[bus] with { LimitBus = readings[bus].LimitBus is { } at ? drawnAt[at] : null })];
        (places, Scale) = (OneLineLayout.Of(layout with { Buses = buses }), scale);
        int[] fed = [.. Enumerable.Range(0, buses.Length).Where(bus => buses[bus].Parent >= 0)];
        UnknownLabel = fed.Where(bus => readings[bus].Value is null).Select(bus => readings[bus].Text).FirstOrDefault();
        var (width, height) =
            (places.Points.Max(point => point.X) + 2 * Margin, places.Points.Max(point => point.Y) + 2 * Margin);
        ViewBox = $"{-Margin} {-Margin} {width} {height}";
        Density = buses.Length switch { < 200 => "sparse", < 700 => "medium", _ => "dense" };
        SymbolScale = Math.Max(width / 1100, height / (Density == "dense" ? 640 : 440));

        // Heavier lines lie on lighter ones. The classes that mean trouble are at the scale's ends, and are drawn last.
        bool hasPrimary = fed.Any(bus => buses[bus].IsPrimary);
        int WeightOf(FlowBus bus) => hasPrimary && !bus.IsPrimary ? 2 : bus.Phases == Phases.All ? 0 : 1;
        List<string> colours = [.. scale.Classes.Select(entry => entry.Colour)];
        Layers =
        [
            .. fed.GroupBy(bus => (Colour: scale.ColourOf(readings[bus].Value), Weight: WeightOf(buses[bus])))
                .OrderByDescending(group => group.Key.Weight)
                .ThenBy(group => group.Key.Colour == ColourScale.Unknown ? -1
                    : Math.Abs(2 * colours.IndexOf(group.Key.Colour) - colours.Count))
                .Select(group => (group.Key.Colour, Weights[group.Key.Weight], string.Concat(group.Select(Branch)), Dots(group))),
        ];
        var kinds = landmarks.Select(each => each with { Bus = drawnAt[each.Bus] }).GroupBy(each => each.Kind)
            .OrderBy(kind => kind.Key)
            .Select(kind =>
                (kind.Key, Buses: kind.GroupBy(each => each.Bus).OrderByDescending(at => at.Sum(each => each.Kw)).ToArray()))
            .ToArray();
        Key =
        [
            .. kinds.Select(
                kind => (Spelling.Word(kind.Key), Pictures.Symbols.Of(kind.Key).Path, Pictures.Symbols.Of(kind.Key).Label +
                (kind.Buses.Length > MostOfAKind ? $" (the largest {MostOfAKind} of {kind.Buses.Length:N0} places)" : ""))),
        ];
        var drawn = kinds.SelectMany(kind => kind.Buses.Take(MostOfAKind), (kind, at) => (Kind: kind.Key, Bus: at.Key, All: at))
            .ToArray();
        Symbols = [.. drawn.GroupBy(each => places.Points[each.Bus]).Reverse()
            .SelectMany(together => together.DistinctBy(each => each.Kind)
            .Select((each, place) => (Spelling.Word(each.Kind), Pictures.Symbols.Of(each.Kind).Path, together.Key, place)))];
        if (chosen is { } own)
        {
            IEnumerable<int> Above(int bus)
            {
                for (; buses[bus].Parent >= 0; bus = buses[bus].Parent)
                    yield return bus;
            }
            Lit = (string.Concat(Above(drawnAt[own]).Select(Branch)), Dots([drawnAt[own]]),
                readings[drawnAt[own]].LimitBus is { } limit ? Dots([limit]) : "");
        }
        ILookup<int, Landmark> equipment = drawn.SelectMany(each => each.All).ToLookup(each => each.Bus);
        static string Name(Landmark each) =>
            $"\n{Pictures.Symbols.Of(each.Kind).Label} {each.Name}{(each.Kw > 0 ? $", {each.Kw:#,0.#} kW" : "")}";
        BusesJson = JsonSerializer.Serialize(buses.Select((bus, place) => new object?[]
        {
            places.Points[place].X, places.Points[place].Y, bus.Name,
            readings[place].Text + string.Concat(equipment[place].Take(3).Select(Name)), bus.Parent, readings[place].LimitBus,
        }));
        Description = $"One-line diagram of {Show.Count(buses.Length, "bus")}, coloured by {scale.Title}";
    }

    internal ColourScale Scale { get; }

    /// <summary>What it means that a bus has no value, if any has none.</summary>
    internal string? UnknownLabel { get; }

    /// <summary>The page of a bus, less the bus's name.</summary>
    internal Address? BusLink { get; init; }

    internal string Description { get; }

    internal bool IsSchematic => places.IsSchematic;

    internal string ViewBox { get; }

    /// <summary>The style that sets how thick lines and dots are.</summary>
    internal string Density { get; }

    internal IReadOnlyList<(string Colour, string Weight, string Branches, string Buses)> Layers { get; }

    /// <summary>Those at one point stand side by side, each in its place.</summary>
    internal IReadOnlyList<(string Style, string Path, (int X, int Y) At, int Place)> Symbols { get; }

    /// <summary>About the size of a pixel in the picture's own units, until the script measures it.</summary>
    internal int SymbolScale { get; }

    internal IReadOnlyList<(string Style, string Path, string Label)> Key { get; }

    /// <summary>The chosen bus's way to the source, the bus, and the place of its limit.</summary>
    internal (string Path, string Bus, string Limit) Lit { get; } = ("", "", "");

    /// <summary>
    /// For the script: x, y, name, reading, parent and limiting bus of each bus. JSON escapes markup, so it is safe in a page.
    /// </summary>
    internal string BusesJson { get; }

    // A dot is the cap of a very short stroke. One of no length at all would be lost in print.
    private string Dots(IEnumerable<int> all) =>
        string.Concat(all.Select(bus => $"M{places.Points[bus].X} {places.Points[bus].Y}h.01"));

    private string Branch(int bus)
    {
        var (from, to) = (places.Points[buses[bus].Parent], places.Points[bus]);
        return from == to ? "" : places.IsSchematic ? $"M{from.X} {from.Y}V{to.Y}H{to.X}" : $"M{from.X} {from.Y}L{to.X} {to.Y}";
    }
}
