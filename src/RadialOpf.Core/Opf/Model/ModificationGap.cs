using System.Numerics;
using RadialOpf.Core.Network;
using RadialOpf.Core.Opf.Evidence;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Opf.Model;

/// <summary>
/// Estimates the modification gap ε of Gan, Li, Topcu and Low: the most by which linear DistFlow's squared voltage v̂ exceeds
/// the true one, v, at any dispatch that meets every limit. The model OPF-ε lowers each squared ceiling by that much.
/// </summary>
internal static class ModificationGap
{
    /// <summary>
    /// The largest gap, in pu², over dispatches drawn uniformly from each device's set; so never above the true gap. It is zero
    /// if no draw meets the limits.
    /// </summary>
    public static double Estimate(OpfProblem problem, int samples = 1000, long seed = 0)
    {
        RadialNetwork network = problem.Network;
        var replay = new DispatchReplay(problem);
        var random = CounterRandom.For(seed, "modification gap");
        double gap = 0;
        foreach (int[] batch in Enumerable.Range(0, samples).Chunk(Batch.Lanes))
        {
            Dispatch[] draws = Array.ConvertAll(batch, sample => new Dispatch(
                problem.Typical,
                [.. problem.Controls.Select((_, control) => Draw(problem, control, random.Child(sample).Child(control)))]));
            Replayed[] outcomes = replay.Run(draws);
            for (int lane = 0; lane < draws.Length; lane++)
            {
                if (!outcomes[lane].Report.MeetsLimits)
                    continue;
                double[] linear = LinearVoltages.At(problem, problem.Typical, draws[lane].SetPoints);
                for (int bus = 0; bus < network.Count; bus++)
                {
                    gap = Math.Max(
                        gap, Math.Pow(network.ToMagnitudePu(bus, linear[bus]), 2) - Math.Pow(replay.VoltagePu(bus, lane), 2));
                }
            }
        }
        return gap;
    }

    private static Complex Draw(OpfProblem problem, int control, CounterRandom random)
    {
        NetworkDevice device = problem.DeviceOf(control);
        double multiplier = problem.Typical[problem.Controls[control]], size = problem.SizeOf(control);
        double Between(double least, double most, long draw) =>
            double.Lerp(double.IsFinite(least) ? least : -size, double.IsFinite(most) ? most : size, random.Uniform(draw));

        for (long draw = 0; ; draw += 2)
        {
            double p = Between(device.MinP, device.MaxP, draw), q = Between(device.MinQ, device.MaxQ, draw + 1);
            if (device.Description is ControllableLoad load)
                q = p * NetworkDevices.KvarPerKw(load.Pf);
            if (device.Kind != DeviceKind.Pv || double.Hypot(p, q) <= device.MaxQ)
                return multiplier * new Complex(p, q);
        }
    }
}
