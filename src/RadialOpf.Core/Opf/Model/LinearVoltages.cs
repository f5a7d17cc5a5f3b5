using System.Numerics;
using RadialOpf.Core.Linear;
using RadialOpf.Core.Network;

namespace RadialOpf.Core.Opf.Model;

/// <summary>
/// Linear DistFlow's squared voltages v̂ at a dispatch, and the test of condition C2, that no v̂ is above its ceiling. Shunts
/// draw their power at v̂ itself, as the model SOCP-m states them, so with shunts v̂ is found by fixed-point iteration.
/// </summary>
internal static class LinearVoltages
{
    private const double Settled = 1e-12;
    private const int MaxPasses = 200;

    // The relaxation meets a ceiling only to the solver's tolerance.
    private const double TolerancePu = 1e-7;

    /// <summary>Squared and referred. Infinite if shunts are so large that they never settle.</summary>
    public static double[] At(OpfProblem problem, double[] multipliers, Complex[] setPoints)
    {
        RadialNetwork network = problem.Network;
        var injections = new Complex[network.Count];
        for (int index = 0, control = 0; index < multipliers.Length; index++)
        {
            NetworkDevice device = network.Devices[index];
            injections[device.Bus] += device.Kind == DeviceKind.Load
                ? multipliers[index] * new Complex(device.P, device.Q)
                : setPoints[control++];
        }
        double[] Solve(Complex[] total) => LinearDistFlow.SquaredVoltages(network, LinearDistFlow.Flows(network, total));

        double[] voltages = Solve(injections);
        if (!network.HasShunts)
            return voltages;
        var withShunts = new Complex[network.Count];
        for (int pass = 0; pass < MaxPasses; pass++)
        {
            for (int bus = 0; bus < network.Count; bus++)
                withShunts[bus] = injections[bus] + voltages[bus] * new Complex(-network.ShuntG[bus], network.ShuntB[bus]);
            (double[] previous, voltages) = (voltages, Solve(withShunts));
            if (previous.Zip(voltages).All(pair => Math.Abs(pair.First - pair.Second) < Settled))
                return voltages;
        }
        Array.Fill(voltages, double.PositiveInfinity);
        return voltages;
    }

    /// <summary>Where condition C2 fails worst, or null if it holds.</summary>
    public static LimitViolation? C2Violation(OpfProblem problem, double[] multipliers, Complex[] setPoints)
    {
        double[] voltages = At(problem, multipliers, setPoints), ceiling = problem.Band.CeilingPu;
        (int worst, double excess) = (-1, TolerancePu);
        for (int bus = 0; bus < voltages.Length; bus++)
        {
            if (problem.Network.ToMagnitudePu(bus, voltages[bus]) - ceiling[bus] is var over && over > excess)
                (worst, excess) = (bus, over);
        }
        return worst < 0
            ? null
            : new(Limits.LinearOvervoltage, problem.Network.BusNames[worst], ceiling[worst] + excess, ceiling[worst]);
    }
}
