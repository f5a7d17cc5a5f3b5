using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Simd;
using RadialOpf.Testing;

namespace RadialOpf.Core.Tests.PowerFlow;

public class BatchLaneTests
{
    private const int Lanes = Batch.Lanes;
    private const int CollapsingLane = 5;

    [Fact]
    public void A_lane_equals_its_scenario_solved_alone_at_any_width() => Seeds.ForEach(24, seed =>
    {
        FeederDescription description = seed % 2 == 0 ? RandomFeeders.Paper(seed) : RandomFeeders.Equipped(seed);
        if (seed % 6 == 1)
            description = description with { Generators = [new Generator { Bus = "n2", Kw = 100, VPu = 1.0, MaxKvar = 500 }] };
        var feeder = new BalancedFeeder(description);
        var random = new Random(seed);
        IBatchFlow mixed = feeder.CreateBatchFlow(new BatchFlowOptions());
        for (int i = 0; i < mixed.Multipliers.Length; i++)
            mixed.Multipliers[i] = random.Between(0, i % Lanes / 8.0);
        int far = Array.FindLastIndex(feeder.Network.R, r => r > 0);
        mixed.ConnectProject(CollapsingLane, far, -1e9, 0);
        mixed.Solve();
        Assert.False(mixed.Results[CollapsingLane].Converged);

        foreach (VectorWidth width in Enum.GetValues<VectorWidth>())
        {
            IBatchFlow alone = feeder.CreateBatchFlow(new BatchFlowOptions { Width = width });
            foreach (int lane in Enumerable.Range(0, Lanes).Where(lane => lane != CollapsingLane))
            {
                for (int i = 0; i < alone.Multipliers.Length; i++)
                    alone.Multipliers[i] = mixed.Multipliers[i - i % Lanes + lane];
                alone.Solve();
                Assert.True(alone.Results[0].Converged);
                Assert.Equal(alone.Results[Lanes - 1], mixed.Results[lane]);
                Assert.Equal(Column(alone, Lanes - 1), Column(mixed, lane));
            }
        }
    });

    [Fact]
    public void A_connected_project_equals_a_negative_load_until_it_is_disconnected()
    {
        FeederDescription description = RandomFeeders.Equipped(3);
        var feeder = new BalancedFeeder(description);
        IBatchFlow flow = feeder.CreateBatchFlow(new BatchFlowOptions { TolerancePu = 1e-12 });
        flow.ConnectProject(2, flow.Layout.FindBus("n2"), 700, -100);
        flow.Solve();
        var oracle = new NodalOracle(
            description with { Loads = [.. description.Loads, new Load { Bus = "n2", Kw = -700, Kvar = 100 }] });
        Assert.All(flow.Describe(2).Buses, bus => Assert.Equal(oracle.VoltagePu(bus.Bus).Magnitude, bus.VPu, 1e-9));
        flow.DisconnectProjects();
        flow.Solve();
        Assert.Equal(flow.Results[0], flow.Results[2]);
    }

    private static double[] Column(IBatchFlow flow, int lane) =>
        [.. flow.VoltagesPu.ToArray().Where((_, i) => i % Lanes == lane)];
}
