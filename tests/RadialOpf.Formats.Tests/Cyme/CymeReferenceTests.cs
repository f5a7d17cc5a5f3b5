using System.Globalization;
using System.Numerics;
using System.Text.Json;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;
using RadialOpf.Formats.Json;
using RadialOpf.Testing;
using Xunit.Abstractions;

namespace RadialOpf.Formats.Tests.Cyme;

public class CymeReferenceTests(ITestOutputHelper output)
{
    [SharedTheory]
    [InlineData("ieee4")]
    [InlineData("ieee13")]
    [InlineData("ieee123")]
    public void Samples_match_their_references(string name)
    {
        var feeder = (ThreePhaseFeeder)FeederFile.Read(Repository.SharedFeeder($"cyme/{name}"));
        using var json = JsonDocument.Parse(File.ReadAllText(Repository.SharedFeeder($"cyme/{name}/reference.json")));
        JsonElement reference = json.RootElement;
        FlowResult flow = FlowSolver.Solve(feeder, controls: false);
        var volts = flow.Buses.ToDictionary(node => $"{node.Bus}.{node.Phase}", Export.Phasor, StringComparer.OrdinalIgnoreCase);
        List<double> errors =
            [.. reference.GetProperty("v_pu").EnumerateObject()
                .Select(node => volts[node.Name].Magnitude - node.Value.GetDouble())];
        if (reference.TryGetProperty("v_ll_pu", out JsonElement lines))
        {
            errors.AddRange(lines.EnumerateObject().Select(pair =>
                (volts[pair.Name[..^2]] - volts[pair.Name[..^3] + pair.Name[^1]]).Magnitude / Math.Sqrt(3)
                - pair.Value.GetDouble()));
        }
        else
        {
            Assert.Equal(errors.Count, volts.Keys.Count(node => !node.Contains('~', StringComparison.Ordinal)));
        }
        output.WriteLine($"{name}: {errors.Max(Math.Abs):G2} pu, {flow.LossKw:F3} kW\n{string.Join('\n', feeder.Warnings)}");
        Assert.InRange(errors.Max(Math.Abs), 0, reference.GetProperty("tolerance_pu").GetDouble());
        Assert.Equal(1, flow.LossKw / reference.GetProperty("loss_kw").GetDouble(), 0.002);
        JsonElement counts = reference.GetProperty("counts");
        Assert.Equal(counts.GetProperty("load_kw").GetDouble(), feeder.Description.Loads.Sum(load => load.Kw), 1e-3);
        Assert.Equal(counts.GetProperty("load_kvar").GetDouble(), feeder.Description.Loads.Sum(load => load.Kvar), 1e-3);
        Assert.Equal(counts.GetProperty("nodes").GetInt32(), feeder.Description.Buses.Count(bus => !bus.Name.Contains('~')));
        Assert.DoesNotContain(feeder.Warnings, warning => warning.Contains("no sample confirms", StringComparison.Ordinal));
        Assert.True(FlowSolver.Solve(feeder).Converged);
        AssertRoundTrip(feeder);
    }

    [SharedTheory]
    [InlineData("switches", "0.1 0.2 0.3 1.1 1.3")]
    [InlineData("breakers", "0.1 0.2 0.3 1.1 1.2 1.3 2.3")]
    public void Only_closed_phases_are_supplied(string name, string nodes)
    {
        Feeder feeder = FeederFile.Read(Repository.SharedFeeder($"cyme/{name}/network.txt"));
        Assert.Equal(nodes, string.Join(' ', FlowSolver.Solve(feeder).Buses.Select(node => $"{node.Bus}.{node.Phase}")));
        AssertRoundTrip(feeder);
    }

    [Theory]
    [InlineData("off")]
    [InlineData("on")]
    public void What_no_sample_has_matches_OpenDSS_on_a_twin(string controls)
    {
        var feeder = (ThreePhaseFeeder)FeederFile.Read(Path.Combine(Export.Cases, "mixed"));
        FlowResult flow = FlowSolver.Solve(feeder, controls: controls == "on");
        static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);
        var buses = File.ReadLines(Path.Combine(Export.Cases, $"mixed.{controls}.csv")).Skip(1).Select(line => line.Split(','))
            .GroupBy(cells => cells[0].ToUpperInvariant()).ToList();
        Assert.Equal(20, buses.Count);
        Assert.All(buses, bus =>
        {
            double baseVolts = 1000 * feeder.Description.Buses.Single(each => each.Name == bus.Key).BaseKv!.Value / Math.Sqrt(3);
            Complex[] errors = [.. bus.Select(cells =>
                Export.Phasor(flow.Buses.Single(node => node.Bus == bus.Key && $"{node.Phase}" == cells[1]))
                - Complex.FromPolarCoordinates(Number(cells[2]) / baseVolts, double.DegreesToRadians(Number(cells[3]))))];

            // Only stray admittances fix the voltage to ground of a delta.
            double worst = bus.Key is "D1" or "D2" or "LV3" or "LV6" or "W2" or "W4"
                ? errors.Max(a => errors.Max(b => (a - b).Magnitude))
                : errors.Max(error => error.Magnitude);
            Assert.InRange(worst, 0, 1e-5);
        });
        Assert.All(flow.Buses.Where(node => node.Bus == "N7"), node => Assert.Null(node.VJudgedPu));
        AssertRoundTrip(feeder);
    }

    private static void AssertRoundTrip(Feeder feeder)
    {
        Feeder converted = FeederJson.Parse(FeederJson.Write(feeder));
        Assert.Equal(0, Export.Distance(FlowSolver.Solve(feeder), FlowSolver.Solve(converted)));
        Assert.Equal(feeder.Warnings, converted.Warnings);
    }
}
