using RadialOpf.Core;
using RadialOpf.Core.Network;
using RadialOpf.Formats;
using RadialOpf.Formats.Json;
using RadialOpf.Studies.Geography;
using RadialOpf.Testing;

namespace RadialOpf.Studies.Tests;

public sealed class CoordinateSystemTests
{
    /// <summary>Each zone's false origin, which its definition gives in both kinds of coordinates.</summary>
    [Theory]
    [InlineData("EPSG:2227", 6561666.667, 1640416.667, -120.5, 36.5)]
    [InlineData("epsg: 26943", 2e6, 5e5, -120.5, 36.5)]
    [InlineData("32633", 5e5, 0, 15, 0)]
    [InlineData("EPSG:2154", 7e5, 6.6e6, 3, 46.5)]
    [InlineData("EPSG:4326", -79.8, 36.1, -79.8, 36.1)]
    public void An_origin_lies_where_it_is_defined(string code, double x, double y, double longitude, double latitude)
    {
        var (east, north) = CoordinateSystem.Parse(code).Locate(x, y)!.Value;

        Assert.Equal(longitude, east, 2e-5);
        Assert.Equal(latitude, north, 2e-5);
    }

    [GdalFact]
    public void A_sample_of_all_systems_is_within_twenty_metres_of_gdal()
    {
        string[][] rows = [.. File.ReadLines(Repository.PathOf("src/RadialOpf.Studies/Geography/epsg.tsv"))
            .Where(row => row[0] != '#').Select(row => row.Split('\t'))];
        new Random(1).Shuffle(rows);

        // Older datums have several published shifts, of which GDAL picks one by the grids that are installed.
        foreach (string[] row in rows.Where(row => row[4].StartsWith("6378137 ", StringComparison.Ordinal))
            .GroupBy(row => row[1]).SelectMany(kind => kind.Take(kind.Key is "tmerc" or "lcc" ? 10 : 1)))
        {
            double[] area = Array.ConvertAll(row[6].Split(' '), double.Parse);
            var (longitude, latitude) = (area[0] + 0.5, (area[1] + area[3]) / 2);
            string code = $"EPSG:{row[0].Split(' ')[0]}";
            double[] grid = Array.ConvertAll(
                Tool.Run("gdaltransform", $"{longitude} {latitude}\n", "-s_srs", "EPSG:4326", "-t_srs", code, "-output_xy")
                    .Split(' '),
                double.Parse);

            var (east, north) = CoordinateSystem.Parse(code).Locate(grid[0], grid[1])!.Value;

            double metres =
                111_320 * double.Hypot((east - longitude) * Math.Cos(double.DegreesToRadians(latitude)), north - latitude);
            Assert.True(metres < 20, $"{code} is {metres} m off.");
        }
    }

    [Fact]
    public void Every_listed_system_can_be_built() =>
        Assert.All(CoordinateSystem.Codes, code => Assert.Equal($"EPSG:{code}", CoordinateSystem.Parse($"{code}").Name));

    [Theory]
    [InlineData("NAD83", "not an EPSG code")]
    [InlineData("EPSG:-2227", "not an EPSG code")]
    [InlineData("EPSG:2056", "export longitude and latitude")]
    public void What_cannot_be_converted_is_refused(string text, string cause) =>
        Assert.Contains(
            cause, Assert.Throws<InputException>(() => CoordinateSystem.Parse(text)).Message, StringComparison.Ordinal);

    [Fact]
    public void A_feeder_is_converted_once_and_loses_only_its_stray_positions()
    {
        var system = CoordinateSystem.Parse("EPSG:2227");
        var plain = (Core.ThreePhase.ThreePhaseFeeder)FeederFile.Read(Repository.PathOf("examples/town/feeders/elm"));
        Bus[] buses = [.. plain.BusDetails.Select(bus => bus.Name == "1005" ? bus with { X = 0, Y = 0 } : bus)];

        Feeder located = FeederJson.Parse(
            FeederJson.Write(system.Locate(new Core.ThreePhase.ThreePhaseFeeder(plain.Description with { Buses = buses }))));

        Assert.True(located.Layout.IsGeographic);
        Assert.Equal(["1005"], located.BusDetails.Where(bus => bus.X is null).Select(bus => bus.Name));
        Assert.Contains(located.Warnings, warning => warning.Contains("such as 1005", StringComparison.Ordinal));
        Assert.Same(located, system.Locate(located));
    }
}
