using System.Numerics;
using RadialOpf.Core.Network;

namespace RadialOpf.Core.Linear;

/// <summary>
/// Linear DistFlow: the branch flow model without its losses. For a bus i with parent j, in per unit:
/// <code>
///   Ŝᵢ = sᵢ + Σ children Ŝ          s is the injection, and Ŝ = P̂ + jQ̂ flows towards the source
///   v̂ᵢ = v̂ⱼ + 2 (r P̂ᵢ + x Q̂ᵢ)       v̂ is the squared voltage, and r + jx the line's impedance
/// </code>
/// By Lemma 1 of the paper (Gan, Li, Topcu and Low), these bound the true flows and voltages from above, provided that no
/// reactance is negative.
/// </summary>
internal static class LinearDistFlow
{
    /// <summary>The paper's Ŝ: for each bus, the sum of its subtree's injections, which flows towards the source.</summary>
    public static Complex[] Flows(RadialNetwork network, ReadOnlySpan<Complex> injections)
    {
        Complex[] flows = injections.ToArray();
        for (int bus = network.Count - 1; bus >= 0; bus--)
        {
            if (network.Parent[bus] is >= 0 and var parent)
                flows[parent] += flows[bus];
        }
        return flows;
    }

    /// <summary>The paper's v̂, squared and referred.</summary>
    public static double[] SquaredVoltages(RadialNetwork network, ReadOnlySpan<Complex> flows)
    {
        var voltages = new double[network.Count];
        foreach (NetworkSource source in network.Sources)
        {
            voltages[source.Bus] = source.SquaredVoltage;
            for (int bus = source.Bus + 1; bus < network.SubtreeEnd[source.Bus]; bus++)
                voltages[bus] = voltages[network.Parent[bus]] + Rise(network, bus, flows[bus]);
        }
        return voltages;
    }

    /// <summary>How much higher v̂ is at a bus than at its parent.</summary>
    public static double Rise(RadialNetwork network, int bus, Complex flow) =>
        2 * (network.R[bus] * flow.Real + network.X[bus] * flow.Imaginary);
}
