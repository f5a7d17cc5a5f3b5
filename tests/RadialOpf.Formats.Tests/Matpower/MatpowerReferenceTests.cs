using System.Text.Json;
using RadialOpf.Core;
using RadialOpf.Core.Exactness;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Formats.Json;
using RadialOpf.Testing;

namespace RadialOpf.Formats.Tests.Matpower;

public sealed class MatpowerReferenceTests
{
    [SharedTheory]
    [InlineData("case4_dist")]
    [InlineData("case16am")]
    [InlineData("case16ci")]
    [InlineData("case18")]
    [InlineData("case33bw")]
    [InlineData("case69")]
    [InlineData("case141")]
    [InlineData("case533mt_hi")]
    public void Flow_matches_runpf_before_and_after_conversion(string name)
    {
        using var expected = JsonDocument.Parse(File.ReadAllText(Repository.SharedFeeder($"matpower/{name}.expected.json")));
        var voltages = expected.RootElement.GetProperty("v_pu").Deserialize<Dictionary<string, double>>()!;
        double lossKw = expected.RootElement.GetProperty("loss_kw").GetDouble();
        Feeder original = FeederFile.Read(Repository.SharedFeeder($"matpower/{name}.m"));

        foreach (Feeder feeder in new[] { original, FeederJson.Parse(FeederJson.Write(original)) })
        {
            FlowResult flow = FlowSolver.Solve(feeder);
            Assert.Equal(voltages.Keys.Order(), flow.Buses.Select(bus => bus.Bus).Order());
            Assert.All(flow.Buses, bus => Assert.Equal(voltages[bus.Bus], bus.VPu, 1e-7));
            Assert.Equal(lossKw, flow.LossKw, lossKw * 1e-5);
            Assert.Empty(feeder.UnsuppliedBuses);
        }
    }

    [SharedFact]
    public void A_meshed_case_has_its_published_flow_and_the_theorem_names_its_loop()
    {
        Feeder feeder = FeederFile.Read(Repository.SharedFeeder("matpower/case9.m"));

        FlowResult flow = FlowSolver.Solve(feeder);
        var error = Assert.Throws<InputException>(() => ExactnessCheck.Run(feeder.ToBalanced()));

        // The nine-bus system of Anderson and Fouad: 71.6 MW from the slack, and 0.996 pu at its weakest load.
        Assert.Equal(71_641, flow.SourceKw, 1.0);
        Assert.Equal(0.9956, flow.VMinPu, 1e-4);
        Assert.All(["loop", "4-5", "5-6", "6-7", "7-8", "8-9", "9-4"], part => Assert.Contains(part, error.Message));
        Assert.DoesNotContain("1-4", error.Message);
    }
}
