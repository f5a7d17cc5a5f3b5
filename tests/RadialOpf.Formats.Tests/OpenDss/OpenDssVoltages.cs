using System.Globalization;
using System.Numerics;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Formats.Tests.OpenDss;

/// <summary>Compares with a table of node voltages that OpenDSS gave: bus, phase, magnitude in pu, and angle.</summary>
internal static class OpenDssVoltages
{
    /// <summary>The largest difference between phasors in pu, taken line to line where the section is ungrounded.</summary>
    public static double WorstError(FlowResult result, string path)
    {
        var expected = File.ReadLines(path).Skip(1).Select(line => line.Split(',')).ToDictionary(
            cells => (cells[0], int.Parse(cells[1], CultureInfo.InvariantCulture)),
            cells => Phasor(Number(cells[2]), Number(cells[3])));
        Assert.True(result.Converged);
        Assert.Equal(expected.Count, result.Buses.Count);
        double worst = 0;
        foreach (IGrouping<string, BusVoltage> bus in result.Buses.GroupBy(node => node.Bus.ToLowerInvariant()))
        {
            Complex[] errors = [.. bus.Select(node => Phasor(node.VPu, node.AngleDeg) - expected[(bus.Key, node.Phase!.Value)])];
            worst = Math.Max(worst, bus.First().VJudgedPu is null
                ? errors.Max(error => error.Magnitude)
                : errors.Max(a => errors.Max(b => (a - b).Magnitude)) / Math.Sqrt(3));
        }
        return worst;
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static Complex Phasor(double magnitude, double degrees) =>
        Complex.FromPolarCoordinates(magnitude, double.DegreesToRadians(degrees));
}
