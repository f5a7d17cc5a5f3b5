using System.Globalization;
using ProjNet.CoordinateSystems;
using ProjNet.CoordinateSystems.Transformations;
using RadialOpf.Core;
using RadialOpf.Core.Network;

namespace RadialOpf.Studies.Geography;

/// <summary>
/// A coordinate reference system, which turns a model's x and y into longitude and latitude on WGS 84. ProjNet does the
/// arithmetic, and <c>epsg.tsv</c> gives it each system's parameters. x is always east and y north, as in feeder files.
/// </summary>
internal sealed class CoordinateSystem
{
    // Utilities keep to one zone a good way beyond its edge. A wrong zone or unit of length is usually much further off.
    private const double MarginDegrees = 3;

    private static readonly Lazy<Dictionary<int, string>> Rows = new(ReadRows);

    private static readonly Dictionary<string, string> Projections = new()
    {
        ["tmerc"] = "transverse_mercator",
        ["lcc"] = "lambert_conformal_conic_2sp",
        ["aea"] = "albers",
        ["sterea"] = "oblique_stereographic",
        ["cass"] = "cassini_soldner",
        ["laea"] = "lambert_azimuthal_equal_area",
        ["poly"] = "polyconic",
        ["webmerc"] = "popular_visualisation pseudo-mercator",
    };

    private readonly MathTransform transform;
    private readonly double metresPerUnit, eastMetres, northMetres, scale;
    private readonly double[] area;

    private CoordinateSystem(int code, string row)
    {
        string[] fields = row.Split('\t');
        double[] Numbers(int field) => Array.ConvertAll(fields[field].Split(' '), Number);
        (Name, area) = ($"EPSG:{code}", Numbers(6));
        double[] grid = Numbers(3);
        (metresPerUnit, eastMetres, northMetres, scale) = (grid[0], grid[1], grid[2], grid[3]);
        string globe =
            $"""GEOGCS["g",DATUM["d",SPHEROID["s",{fields[4].Replace(' ', ',')}],""" +
            $"""TOWGS84[{fields[5].Replace(' ', ',')},0,0,0,0]],""" +
            """PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433]]""";
        string[] names = ["latitude_of_origin", "central_meridian", "scale_factor", "standard_parallel_1", "standard_parallel_2"];
        string parameters = string.Concat(names.Zip(fields[2].Split(' '), (name, value) => $"""PARAMETER["{name}",{value}],"""));
        transform = new CoordinateTransformationFactory().CreateFromCoordinateSystems(
            new CoordinateSystemFactory().CreateFromWkt(fields[1] == "degrees" ? globe
                : $"""PROJCS["p",{globe},PROJECTION["{Projections[fields[1]]}"],{parameters}""" +
                    """PARAMETER["false_easting",0],PARAMETER["false_northing",0],UNIT["metre",1]]"""),
            GeographicCoordinateSystem.WGS84).MathTransform;
    }

    /// <summary>"EPSG:2227".</summary>
    public string Name { get; }

    public static IEnumerable<int> Codes => Rows.Value.Keys;

    /// <exception cref="InputException">It is no EPSG code, or not one of the table's.</exception>
    public static CoordinateSystem Parse(string text, int? line = null)
    {
        string digits = text.Trim().ToUpperInvariant().Replace("EPSG", "", StringComparison.Ordinal).TrimStart(':', ' ');
        return !int.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out int code)
            ? throw new InputException($"The crs '{text}' is not an EPSG code. Write it like EPSG:2227; your GIS shows it.", line)
            : Rows.Value.TryGetValue(code, out string? row) ? new CoordinateSystem(code, row)
            : throw new InputException(
                $"The crs EPSG:{code} is not one that can be converted. Check the code, or have your GIS export longitude and " +
                "latitude, and give EPSG:4326.", line);
    }

    /// <summary>Null for a point far outside the area that the system is made for.</summary>
    public (double Longitude, double Latitude)? Locate(double x, double y)
    {
        try
        {
            var (longitude, latitude) =
                transform.Transform((x * metresPerUnit - eastMetres) / scale, (y * metresPerUnit - northMetres) / scale);

            // An area may lie across the 180th meridian.
            double width = area[2] - area[0] + (area[2] < area[0] ? 360 : 0);
            return Math.Abs(Math.IEEERemainder(longitude - area[0] - width / 2, 360)) <= width / 2 + MarginDegrees
                && Math.Abs(longitude) <= 360 && Math.Abs(latitude) <= 90
                && latitude >= area[1] - MarginDegrees && latitude <= area[3] + MarginDegrees
                ? (Math.Round(Math.IEEERemainder(longitude, 360), 7), Math.Round(latitude, 7))
                : null;
        }
        catch (Exception error) when (error is ArgumentException or ArithmeticException)
        {
            return null;
        }
    }

    /// <summary>Converts one feeder's points. A few that lie far off are lost, but most of them mean a wrong code.</summary>
    public (double X, double Y)?[] Locate(string feeder, (double X, double Y)?[] points)
    {
        (double X, double Y)?[] found = Array.ConvertAll(points, point => point is var (x, y) ? Locate(x, y) : null);
        return 2 * found.Count(point => point is not null) >= points.Count(point => point is not null) ? found
            : throw new InputException(
                $"The coordinates of feeder '{feeder}', such as {points.Last(point => point is not null)}, lie far outside the " +
                $"area of {Name}. Check the code: a zone has one for metres and another for feet.");
    }

    /// <summary>A feeder whose file has longitude and latitude already, or no coordinates, stays as it is.</summary>
    public Feeder Locate(Feeder feeder)
    {
        (double, double)?[] points =
            [.. feeder.BusDetails.Select(bus => bus is { X: { } x, Y: { } y } ? (x, y) : ((double, double)?)null)];
        if (feeder.Layout.IsGeographic || points.All(point => point is null))
            return feeder;
        (double X, double Y)?[] found = Locate(feeder.Name, points);
        string[] lost =
            [.. feeder.BusDetails.Where((_, bus) => points[bus] is not null && found[bus] is null).Select(bus => bus.Name)];
        return feeder.OnTheGlobe(
            [.. feeder.BusDetails.Zip(found, (bus, point) => bus with { X = point?.X, Y = point?.Y })],
            lost is [] ? []
                : [$"{lost.Length} bus(es), such as {lost[0]}, lie far outside the area of {Name}, and are on no map."]);
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static Dictionary<int, string> ReadRows()
    {
        using var reader = new StreamReader(typeof(CoordinateSystem).Assembly.GetManifestResourceStream("epsg.tsv")!);
        return reader.ReadToEnd().Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries).Where(row => row[0] != '#')
            .SelectMany(
                row => row[..row.IndexOf('\t', StringComparison.Ordinal)].Split(' '), (row, code) => ((int)Number(code), row))
            .ToDictionary();
    }
}
