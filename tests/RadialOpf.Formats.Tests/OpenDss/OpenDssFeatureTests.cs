using System.Text.Json.Nodes;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Formats.Json;

namespace RadialOpf.Formats.Tests.OpenDss;

/// <summary>One script for each feature. The answers in expected.json are those of DSS C-API 0.14.5.</summary>
public sealed class OpenDssFeatureTests
{
    private static readonly JsonObject Expected = JsonNode.Parse(File.ReadAllText(Scripts.Feature("expected.json")))!.AsObject();

    public static TheoryData<string> Files => [.. Expected.Select(entry => entry.Key)];

    [Theory]
    [MemberData(nameof(Files))]
    public void The_flow_is_that_of_OpenDSS_also_through_the_feeder_file(string file)
    {
        JsonNode expected = Expected[file]!;
        Feeder feeder = FeederFile.Read(Scripts.Feature(file));
        FlowResult flow = FlowSolver.Solve(feeder);

        Assert.True(flow.Converged);
        Assert.Equal(flow.Buses, FlowSolver.Solve(FeederJson.Parse(FeederJson.Write(feeder))).Buses);
        if ((string?)expected["must_warn"] is { } word)
            Assert.Contains(feeder.Warnings.Concat(flow.Warnings), warning => warning.Contains(word, StringComparison.Ordinal));
        if (expected["v_pu"] is not JsonObject voltages)
            return;
        double tolerancePu = (double)expected["tolerance_pu"]!;
        var ours =
            flow.Buses.ToDictionary(node => $"{node.Bus}.{node.Phase}", node => node.VPu, StringComparer.OrdinalIgnoreCase);
        Assert.All(voltages, node => Assert.Equal((double)node.Value!, ours[node.Key], tolerancePu));
        if ((double?)expected["loss_kw"] is { } lossKw)
            Assert.Equal(lossKw, flow.LossKw, 100 * tolerancePu * lossKw);
        if ((double?)expected["v_min_pu"] is { } leastPu)
            Assert.Equal(leastPu, flow.VMinPu, tolerancePu);
    }
}
