using System.Runtime.CompilerServices;
using RadialOpf.Core.Network;

namespace RadialOpf.Benchmarks.Flow;

/// <summary>The baseline: the same sweep as anyone would first write it, one scenario at a time over flat arrays.</summary>
internal sealed class ScalarSweep(RadialNetwork network)
{
    private readonly double[] demandP = new double[network.Count], demandQ = new double[network.Count];
    private readonly double[] p = new double[network.Count], q = new double[network.Count], drop = new double[network.Count];
    private readonly (int Bus, double P, double Q)[] devices =
        [.. network.Devices.Select(device => (device.Bus, device.P, device.Q))];

    public double[] SquaredVoltages { get; } = new double[network.Count];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(ReadOnlySpan<double> multipliers, double tolerancePu)
    {
        var (parent, r, x, v) = (network.Parent, network.R, network.X, SquaredVoltages);
        Array.Clear(demandP);
        Array.Clear(demandQ);
        for (int i = 0; i < devices.Length; i++)
        {
            demandP[devices[i].Bus] -= multipliers[i] * devices[i].P;
            demandQ[devices[i].Bus] -= multipliers[i] * devices[i].Q;
        }
        Array.Fill(v, network.Sources[0].SquaredVoltage);
        for (double change = 1; change > 2 * tolerancePu;)
        {
            demandP.CopyTo(p, 0);
            demandQ.CopyTo(q, 0);
            for (int i = v.Length - 1; i > 0; i--)
            {
                double l = (p[i] * p[i] + q[i] * q[i]) / v[i];
                drop[i] = 2 * (r[i] * p[i] + x[i] * q[i]) + (r[i] * r[i] + x[i] * x[i]) * l;
                p[parent[i]] += p[i] + r[i] * l;
                q[parent[i]] += q[i] + x[i] * l;
            }
            change = 0;
            for (int i = 1; i < v.Length; i++)
            {
                double next = v[parent[i]] - drop[i];
                change = double.MaxNative(change, Math.Abs(next - v[i]));
                v[i] = next;
            }
        }
    }
}
