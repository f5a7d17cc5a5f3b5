using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.Synthetic;
using RadialOpf.Formats.Json;

namespace RadialOpf.Core.Tests.PowerFlow;

public sealed class SyntheticThreePhaseTests
{
    [Theory]
    [InlineData(40)]
    [InlineData(333)]
    [InlineData(3000)]
    public void Feeders_have_the_size_and_proportions_asked_for_and_a_primary_within_its_limits(int size)
    {
        foreach (int seed in Enumerable.Range(1, 8))
        {
            Feeder feeder = SyntheticThreePhaseFeeder.Generate(size, seed);
            FlowBus[] buses = feeder.Layout.Buses;
            Assert.Equal(size, buses.Length);
            Assert.InRange(buses.Count(bus => bus.IsPrimary && bus.Phases.Letters().Length == 1), 0.2 * size, 0.3 * size);
            Assert.InRange(buses.Count(bus => !bus.IsPrimary), 0.55 * size, 0.7 * size);
            foreach (double load in new[] { 0.3, 1 })
            {
                FlowResult flow = FlowSolver.Solve(feeder, new Scales { Load = load });
                Assert.True(flow.Converged && flow.Controls.Count >= 2, feeder.Name);
                Assert.All(
                    flow.Buses.Where(node => buses[feeder.Layout.FindBus(node.Bus)].IsPrimary),
                    node => Assert.InRange(node.VPu, 0.95, 1.05));
                Assert.All(flow.Branches, branch => Assert.InRange(branch.LoadingPct ?? 0, 0, 100));
            }
        }
    }

    [Fact]
    public void The_seed_and_the_index_fix_the_feeder()
    {
        static string Written(int index) => FeederJson.Write(SyntheticThreePhaseFeeder.Generate(200, seed: 3, index));
        Assert.Equal(Written(0), Written(0));
        Assert.NotEqual(Written(0), Written(1));
    }
}
