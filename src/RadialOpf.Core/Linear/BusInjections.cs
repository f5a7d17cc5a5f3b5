using System.Numerics;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Linear;

/// <summary>
/// Each bus's summed injection, per unit. What depends on the voltage (shunts, and generators that hold one) counts at
/// the most that it can inject within its limits, so that linear DistFlow stays an upper bound.
/// </summary>
internal sealed class BusInjections
{
    // Stands in for "no limit", so that scaling by zero gives zero.
    private const double Unlimited = 1e12;
    private readonly RadialNetwork network;
    private readonly int[] firstDevice;

    public BusInjections(RadialNetwork network)
    {
        this.network = network;
        firstDevice = new int[network.Count + 1];
        foreach (NetworkDevice device in network.Devices)
            firstDevice[device.Bus + 1]++;
        for (int bus = 0; bus < network.Count; bus++)
            firstDevice[bus + 1] += firstDevice[bus];
    }

    /// <summary>The injection in a power flow at these scales.</summary>
    public Complex Operating(int bus, Scales scales)
    {
        Complex sum = Shunt(bus);
        for (int i = firstDevice[bus]; i < firstDevice[bus + 1]; i++)
        {
            NetworkDevice device = network.Devices[i];
            double q = device.Description is Generator { VPu: not null } ? Math.Min(device.MaxQ, Unlimited) : device.Q;
            sum += scales.Of(device.Kind) * new Complex(device.P, q);
        }
        return sum;
    }

    /// <summary>
    /// The paper's (p̄, q̄): the most that the bus's devices can inject. <paramref name="growth"/> is the η of the C1 margin,
    /// and multiplies what PV, generators, capacitors and shunts inject. Loads keep their size, even negative ones.
    /// </summary>
    public Complex UpperBound(int bus, Scales scales, double growth = 1)
    {
        Complex Grown(Complex most) =>
            new(most.Real > 0 ? growth * most.Real : most.Real, most.Imaginary > 0 ? growth * most.Imaginary : most.Imaginary);

        Complex sum = Grown(Shunt(bus));
        for (int i = firstDevice[bus]; i < firstDevice[bus + 1]; i++)
        {
            NetworkDevice device = network.Devices[i];
            Complex most = scales.Of(device.Kind) * new Complex(device.MaxP, Math.Min(device.MaxQ, Unlimited));
            sum += device.Kind is DeviceKind.Load or DeviceKind.ControllableLoad ? most : Grown(most);
        }
        return sum;
    }

    public Complex[] Operating(Scales scales) => [.. Enumerable.Range(0, network.Count).Select(bus => Operating(bus, scales))];

    public Complex[] UpperBounds(Scales scales, double growth = 1) =>
        [.. Enumerable.Range(0, network.Count).Select(bus => UpperBound(bus, scales, growth))];

    private Complex Shunt(int bus)
    {
        if (!network.HasShunts || network.Parent[bus] < 0)
            return Complex.Zero;
        double Most(double perV) => perV * network.ToSquared(bus, perV > 0 ? network.VMaxPu[bus] : network.VMinPu[bus]);
        return new Complex(Most(-network.ShuntG[bus]), Most(network.ShuntB[bus]));
    }
}
