using RadialOpf.Core.Exactness;
using RadialOpf.Core.Network;

namespace RadialOpf.Core.Tests.Exactness;

/// <summary>C1 and weak C1 by their definitions: every product along every path, with flows summed afresh.</summary>
internal static class PathProducts
{
    public static List<C1Breach> BreakingC1(RadialNetwork network, double growth) =>
        Find(network, growth, (first, second) => first <= 0 || second <= 0);

    public static List<C1Breach> BreakingWeakC1(RadialNetwork network, double growth) =>
        Find(network, growth, (first, second) => first < 0 || second < 0 || (first == 0 && second == 0));

    private static List<C1Breach> Find(RadialNetwork network, double growth, Func<double, double, bool> isBroken)
    {
        var broken = new List<C1Breach>();
        foreach (int origin in Enumerable.Range(1, network.Count - 1).Where(bus => !network.IsZeroImpedance(bus)))
        {
            double first = network.R[origin], second = network.X[origin];
            for (int bus = network.Parent[origin]; bus > 0; bus = network.Parent[bus])
            {
                NetworkDevice[] below =
                    [.. network.Devices.Where(device => device.Bus >= bus && device.Bus < network.SubtreeEnd[bus])];
                double Most(Func<NetworkDevice, double> part) =>
                    Math.Max(0, below.Sum(device => part(device) * (device.Kind == DeviceKind.Load ? 1 : growth)));
                double p = Most(device => device.P), q = Most(device => device.Kind == DeviceKind.Pv ? device.P : device.Q);
                double weight = 2 / (0.9 * 0.9) * (p * first + q * second);
                (first, second) = (first - network.R[bus] * weight, second - network.X[bus] * weight);
                if (isBroken(first, second))
                    broken.Add(new C1Breach(origin, bus));
            }
        }
        return broken;
    }
}
