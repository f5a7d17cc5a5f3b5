using System.Globalization;
using System.Xml.Linq;
using RadialOpf.Core.Profiles;
using RadialOpf.Formats.Profiles;

namespace RadialOpf.Cli.Output;

/// <summary>A year as an SVG file: each day's range of load and its most PV, with the repaired hours marked.</summary>
internal static class ProfilePicture
{
    private const int Width = 960, Height = 400, Left = 56, Right = Width - 16, Top = 56, Bottom = Height - 32;
    private const string LoadColour = "#1f5fa8", PvColour = "#b36b00", RepairColour = "#c0262d";
    private static readonly XNamespace Svg = "http://www.w3.org/2000/svg";

    public static void Write(TextWriter writer, ProfileReading reading)
    {
        IReadOnlyList<ProfileHour> hours = reading.Profile.AllHours();
        ProfileHour[][] days = [.. hours.Chunk(24)];
        double most = Math.Max(1, Math.Ceiling(hours.Max(hour => Math.Max(hour.Load, hour.Pv))));
        double X(double hour) => Math.Round(Left + hour / hours.Count * (Right - Left), 1);
        double Y(double value) => Math.Round(Bottom - value / most * (Bottom - Top), 1);
        IEnumerable<string> Trace(Func<ProfileHour[], double> value) =>
            days.Select(day => FormattableString.Invariant($"{X(day[0].Index + 12)},{Y(value(day))}"));
        string unit = reading.Peak is { } peak ? $", where 1 is {peak:#,0.#}{ProfileReading.Spoken(reading.Unit)}" : "";
        IEnumerable<XElement> parts =
        [
            Element("rect", ("width", Width), ("height", Height), ("fill", "white")),
            Text(Terminal.Plain(reading.Profile.Name), Left, 22, ("font-size", 16), ("font-weight", "bold")),
            Text($"Each day's range of load{unit}", Left, 44, ("fill", LoadColour)),
            Text("Each day's most PV", 520, 44, ("fill", PvColour)),
            Text($"{reading.Repairs.Length:N0} repair(s)", 720, 44, ("fill", RepairColour)),
            .. Enumerable.Range(0, 5).SelectMany(tick => new[]
            {
                Element("line", ("x1", Left), ("x2", Right), ("y1", Y(most * tick / 4)), ("y2", Y(most * tick / 4)),
                    ("stroke", "#ddd")),
                Text($"{most * tick / 4:0.00}", Left - 8, Y(most * tick / 4) + 4, ("text-anchor", "end")),
            }),
            .. hours.Where(hour => hour is { Day: 15, Hour: 12 }).Select(hour => Text(
                CultureInfo.InvariantCulture.DateTimeFormat.AbbreviatedMonthNames[hour.Month - 1], X(hour.Index), Bottom + 20,
                ("text-anchor", "middle"))),
            .. reading.Repairs.Select(repair => Element(
                "rect", ("x", X(repair.FirstHour)), ("y", Top), ("width", Math.Max(2, X(repair.Hours) - Left)),
                ("height", Bottom - Top),
                ("fill", RepairColour), ("fill-opacity", 0.3))),
            Element("polyline", ("points", string.Join(' ', Trace(day => day.Max(hour => hour.Pv)))), ("fill", "none"),
                ("stroke", PvColour), ("stroke-opacity", 0.45)),
            Element(
                "polygon", ("points", string.Join(
                    ' ', Trace(day => day.Max(hour => hour.Load)).Concat(Trace(day => day.Min(hour => hour.Load)).Reverse()))),
                ("fill", LoadColour), ("fill-opacity", 0.55), ("stroke", LoadColour)),
        ];
        XElement picture = Element("svg", ("viewBox", $"0 0 {Width} {Height}"), ("font-family", "sans-serif"), ("font-size", 13));
        picture.Add(parts);
        writer.WriteLine(picture);
    }

    private static XElement Element(string name, params (string Name, object Value)[] attributes) =>
        new(Svg + name, attributes.Select(each => new XAttribute(each.Name, each.Value)));

    private static XElement Text(string text, double x, double y, params (string Name, object Value)[] attributes)
    {
        XElement label = Element("text", [("x", x), ("y", y), .. attributes]);
        label.Add(text);
        return label;
    }
}
