using System.Numerics;
using RadialOpf.Core.Exactness;
using RadialOpf.Core.Network;
using RadialOpf.Core.Opf;
using RadialOpf.Testing;

namespace RadialOpf.Core.Tests.Opf;

public class SlackRemovalTests
{
    [Fact]
    public void Under_c1_and_c2_a_slack_point_becomes_a_feasible_and_cheaper_one()
    {
        int tried = 0;
        Seeds.ForEach(200, seed =>
        {
            var feeder = new BalancedFeeder(RandomFeeders.Paper(seed));
            RadialNetwork network = feeder.Network;
            var random = new Random(seed);
            var injections = new Complex[network.Count];
            foreach (NetworkDevice device in network.Devices)
            {
                injections[device.Bus] += new Complex(device.P, device.Q) * (device.Kind == DeviceKind.Load
                    ? 1
                    : random.NextDouble());
            }
            double[] slack = [.. network.R.Select(r => r > 0 && random.Next(4) == 0 ? random.NextDouble() : 0)];
            BranchFlowState[] before = PointWith(network, injections, slack);
            double[] linear = Linear.LinearDistFlow.SquaredVoltages(network, Linear.LinearDistFlow.Flows(network, injections));
            if (slack.Sum() == 0 || !ExactnessCheck.Run(feeder).C1Holds || linear.Max() > 1.21
                || before.Min(bus => bus.SquaredVoltage) < 0.81)
            {
                return;
            }

            IReadOnlyList<BranchFlowState> after = OptimalPowerFlow.RemoveSlack(feeder, before);

            tried++;
            Assert.True(after[0].P > before[0].P, "The export must rise.");
            Complex[] balance = [.. injections.Zip(after, (s, state) => s - new Complex(state.P, state.Q))];
            for (int bus = network.Count - 1; bus > 0; bus--)
            {
                Complex z = new(network.R[bus], network.X[bus]), flow = new(after[bus].P, after[bus].Q);
                (double v, double l) = (after[bus].SquaredVoltage, after[bus].SquaredCurrent);
                balance[network.Parent[bus]] += flow - z * l;
                Assert.Equal(2 * (Complex.Conjugate(z) * flow).Real - z.Magnitude * z.Magnitude * l,
                    v - after[network.Parent[bus]].SquaredVoltage, 1e-12);
                Assert.True(l * v >= flow.Magnitude * flow.Magnitude - 1e-10);
                Assert.InRange(v, before[bus].SquaredVoltage - 1e-12, 1.21);
            }
            Assert.All(balance, excess => Assert.Equal(0, excess.Magnitude, 1e-10));
        });
        Assert.InRange(tried, 100, 200);
    }

    [Fact]
    public void A_tight_point_stays_and_a_point_of_another_feeder_is_refused()
    {
        var feeder = new BalancedFeeder(TwoBus.Feeder);
        BranchFlowState[] tight = PointWith(feeder.Network, [0, -1], [0, 0]);

        Assert.Equal(tight, OptimalPowerFlow.RemoveSlack(feeder, tight));
        Assert.Throws<InputException>(() => OptimalPowerFlow.RemoveSlack(feeder, tight[1..]));
    }

    /// <summary>Iterates the branch flow model with each ℓ raised by its slack.</summary>
    private static BranchFlowState[] PointWith(RadialNetwork network, Complex[] injections, double[] slack)
    {
        double[] v = [.. slack.Select(_ => network.Sources[0].SquaredVoltage)], l = new double[network.Count];
        Complex[] flows = [];
        for (int pass = 0; pass < 60; pass++)
        {
            flows = [.. injections];
            for (int bus = network.Count - 1; bus > 0; bus--)
            {
                l[bus] = flows[bus].Magnitude * flows[bus].Magnitude / v[bus] + slack[bus];
                flows[network.Parent[bus]] += flows[bus] - new Complex(network.R[bus], network.X[bus]) * l[bus];
            }
            for (int bus = 1; bus < network.Count; bus++)
            {
                (double r, double x) = (network.R[bus], network.X[bus]);
                v[bus] = v[network.Parent[bus]] + 2 * (r * flows[bus].Real + x * flows[bus].Imaginary) - (r * r + x * x) * l[bus];
            }
        }
        return [.. network.BusNames.Select(
            (name, bus) => new BranchFlowState(name, v[bus], flows[bus].Real, flows[bus].Imaginary, l[bus]))];
    }
}
