using System.Numerics;
using RadialOpf.Core.Network;

namespace RadialOpf.Core.Opf;

/// <summary>
/// Algorithm 1 of Gan, Li, Topcu and Low, the step on which their proof of exactness rests. In the symbols of
/// <c>BranchFlowRows</c>, a line's cone is slack if ℓ &gt; (P² + Q²) / v.
/// <code>
///   1. Take a line whose cone is slack while all those above it are tight.
///   2. From there to the source, set each ℓ to (P² + Q²) / v at the old v, and add the loss so saved to the flows above.
///   3. Work out every v again, from the source down.
/// </code>
/// The injections stay, except the source's. Under conditions C1 and C2 the new point is feasible and imports less, so a point
/// with a slack cone cannot be optimal.
/// </summary>
internal static class SlackRemoval
{
    // A cone that is slack by less than this share of ℓ, or of one, counts as tight.
    private const double Tight = 1e-12;

    public static double Slack(BranchFlowState state) =>
        state.SquaredCurrent - (state.P * state.P + state.Q * state.Q) / state.SquaredVoltage;

    public static BranchFlowState[] Apply(RadialNetwork network, IReadOnlyList<BranchFlowState> point)
    {
        if (network.HasShunts)
            throw new InputException("Algorithm 1 does not cover shunt admittances, and this feeder has some.");
        if (!point.Select(state => state.Bus).SequenceEqual(network.BusNames))
        {
            throw new InputException(
                "The point is not one of this feeder. Give a state for each bus, in the order of RelaxedPoint.");
        }

        // Parents come first, so no line above the first slack one is slack.
        BranchFlowState[] next = [.. point];
        int slack = Enumerable.Range(0, network.Count).FirstOrDefault(
            bus => !network.IsZeroImpedance(bus) && Slack(point[bus]) > Tight * Math.Max(point[bus].SquaredCurrent, 1), -1);
        Complex change = 0;
        for (int bus = slack; bus >= 0; bus = network.Parent[bus])
        {
            BranchFlowState moved = point[bus] with { P = point[bus].P + change.Real, Q = point[bus].Q + change.Imaginary };
            double excess = Slack(moved);
            next[bus] = moved with { SquaredCurrent = moved.SquaredCurrent - excess };
            change += new Complex(network.R[bus], network.X[bus]) * excess;
        }
        for (int bus = 0; slack >= 0 && bus < network.Count; bus++)
        {
            if (network.Parent[bus] < 0)
                continue;
            double r = network.R[bus], x = network.X[bus];
            double rise = 2 * (r * next[bus].P + x * next[bus].Q) - (r * r + x * x) * next[bus].SquaredCurrent;
            next[bus] = next[bus] with { SquaredVoltage = next[network.Parent[bus]].SquaredVoltage + rise };
        }
        return next;
    }
}
