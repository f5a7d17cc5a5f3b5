using System.Collections.Concurrent;
using System.Globalization;
using System.Numerics;
using System.Text.Json.Nodes;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;
using RadialOpf.Testing;

namespace RadialOpf.Formats.Tests.OpenDss;

/// <summary>A published OpenDSS feeder, read once, with the answers that OpenDSS gave for it.</summary>
internal sealed class ReferenceFeeder
{
    private static readonly ConcurrentDictionary<string, Lazy<ReferenceFeeder>> Read = new();
    private readonly string folder;

    private ReferenceFeeder(string name)
    {
        folder = Repository.SharedFeeder($"opendss/{name}");
        Answers = JsonNode.Parse(File.ReadAllText(Path.Combine(folder, "reference.json")))!;
        Feeder = (ThreePhaseFeeder)FeederFile.Read(Path.Combine(folder, (string)Answers["master"]!));
    }

    public JsonNode Answers { get; }

    public ThreePhaseFeeder Feeder { get; }

    public static ReferenceFeeder Of(string name) => Read.GetOrAdd(name, _ => new(() => new ReferenceFeeder(name))).Value;

    /// <summary>The largest difference between phasors in pu, taken line to line where the section is ungrounded.</summary>
    public double WorstError(FlowResult result, string file)
    {
        var expected = File.ReadLines(Path.Combine(folder, file)).Skip(1).Select(line => line.Split(',')).ToDictionary(
            cells => (cells[0], int.Parse(cells[1], CultureInfo.InvariantCulture)), cells => Phasor(Number(cells[2]), Number(cells[3])));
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

    private static Complex Phasor(double magnitude, double degrees) => Complex.FromPolarCoordinates(magnitude, double.DegreesToRadians(degrees));
}
