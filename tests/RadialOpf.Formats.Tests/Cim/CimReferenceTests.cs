using System.Numerics;
using System.Text.Json.Nodes;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;
using RadialOpf.Formats.Json;
using RadialOpf.Testing;

namespace RadialOpf.Formats.Tests.Cim;

public sealed class CimReferenceTests
{
    [SharedTheory]
    [InlineData("ieee13-cim16")]
    [InlineData("ieee13-der")]
    [InlineData("ieee13-wires")]
    [InlineData("ieee37")]
    [InlineData("ieee123")]
    public void A_sample_has_the_voltages_of_its_OpenDSS_twin_and_keeps_them_through_JSON(string name)
    {
        JsonNode reference = JsonNode.Parse(File.ReadAllText(Repository.SharedFeeder($"cim/{name}/reference.json")))!;
        var feeder = (ThreePhaseFeeder)FeederFile.Read(Repository.SharedFeeder($"cim/{name}/{reference["file"]}"));
        FlowResult flow = FlowSolver.Solve(feeder, controls: false);
        var nodes = flow.Buses.ToDictionary(
            node => $"{node.Bus}.{node.Phase}",
            node => Complex.FromPolarCoordinates(node.VPu, double.DegreesToRadians(node.AngleDeg)));
        double tolerance = (double)reference["tolerance_pu"]!;

        Assert.All(
            reference["v_pu"]!.AsObject(), node => Assert.Equal((double)node.Value!, nodes[node.Key].Magnitude, tolerance));
        foreach (var (key, expected) in reference["v_ll_pu"]?.AsObject() ?? [])
        {
            string[] parts = key.Split('.', '-');
            Complex between = nodes[$"{parts[0]}.{parts[1]}"] - nodes[$"{parts[0]}.{parts[2]}"];
            Assert.Equal((double)expected!, between.Magnitude / Math.Sqrt(3), 1e-4);
        }

        // The twins' switches have a little resistance, which CIM cannot hold.
        Assert.Equal(1, flow.LossKw / (double)reference["loss_kw"]!, 1e-3);
        ThreePhaseDescription read = feeder.Description;
        JsonNode counts = reference["counts"]!;
        Assert.Equal((int)counts["nodes"]!, read.Buses.Count);
        Assert.Equal((int)counts["line_segments"]!, read.Lines.Count(line => !line.Switch));
        Assert.Equal((double)counts["load_kvar"]!, read.Loads.Sum(load => load.Kvar), 1e-3);
        Assert.Equal((double)counts["generation_kw"]!, read.Pv.Concat(read.Storage).Sum(unit => unit.Kw), 1e-3);
        Assert.Equal(flow.Buses, FlowSolver.Solve(FeederJson.Parse(FeederJson.Write(feeder)), controls: false).Buses);
    }

    [SharedFact]
    public void From_neutral_the_regulators_of_IEEE_123_find_the_taps_that_the_script_finds()
    {
        ThreePhaseDescription read = ((ThreePhaseFeeder)FeederFile.Read(Repository.SharedFeeder("cim/ieee123"))).Description;
        var neutral = new ThreePhaseFeeder(read with
        {
            Transformers = [.. read.Transformers.Select(unit =>
                unit with { Windings = Array.ConvertAll(unit.Windings, winding => winding with { Tap = 1 }) })],
        });

        Assert.Equal(
            [0, 0, 2, 4, 6, 6, 10],
            FlowSolver.Solve(neutral).Controls.Select(state => Math.Round((state.Value - 1) / 0.00625)).Order());
    }
}
