using System.Numerics;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Simd;

namespace RadialOpf.Core.ThreePhase;

/// <summary>
/// A solved network as its controls see it, lane by lane. The full flow and the reduced model of hosting capacity both derive
/// from this, so one set of rules moves the taps of both.
/// </summary>
internal abstract class ControlledLanes(ControlWiring wiring)
{
    /// <summary>Each regulator's tap in the file over its tap now, in rows of all lanes.</summary>
    public AlignedBuffer TapRatios { get; } = new(wiring.Regulators.Length * Batch.Lanes);

    /// <summary>The voltage from a node to ground.</summary>
    public abstract Complex Volts(int lane, int node);

    public double Volts(int lane, (int Node, int Other) pair) => (Volts(lane, pair.Node) - Volts(lane, pair.Other)).Magnitude;

    /// <summary>The current into a conductor of a branch.</summary>
    public Complex Amps(int lane, Primitive branch, int conductor, int regulator)
    {
        WiredRegulator? wired = regulator < 0 ? null : wiring.Regulators[regulator];
        double Ratio(int k) => wired is not null && wired.Taps(k) ? TapRatios.Span[regulator * Batch.Lanes + lane] : 1;
        Complex amps = 0;
        for (int other = 0; other < branch.Nodes.Length; other++)
            amps += branch.Y[conductor, other] * Volts(lane, branch.Nodes[other]) * Ratio(other);
        return amps * Ratio(conductor);
    }

    /// <summary>The power into a terminal of a branch.</summary>
    public Complex Kva(int lane, Primitive branch, Terminal terminal, int regulator)
    {
        Complex voltAmps = 0;
        for (int conductor = terminal.First; conductor < terminal.End; conductor++)
            voltAmps += Volts(lane, branch.Nodes[conductor]) * Complex.Conjugate(Amps(lane, branch, conductor, regulator));
        return voltAmps / 1000;
    }

    public Complex SourceKva(WiredSource source, int lane)
    {
        int[] nodes = source.Nodes;
        Complex voltAmps = 0;
        for (int i = 0; i < nodes.Length; i++)
        {
            for (int j = 0; j < nodes.Length; j++)
            {
                Complex amps = source.Admittance[i, j] * (source.Volts[j] - Volts(lane, nodes[j]));
                voltAmps += Volts(lane, nodes[i]) * Complex.Conjugate(amps);
            }
        }
        return voltAmps / 1000;
    }
}
