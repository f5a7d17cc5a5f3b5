using System.Numerics;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Simd;

namespace RadialOpf.Core.ThreePhase;

/// <summary>
/// What one solver keeps for its lanes. Lanes are solved a block at a time, a block being one vector wide. Each block's complex
/// arrays lie together, a vector of real parts and then one of imaginary parts per row, so that they stay in the cache.
/// </summary>
internal sealed class LaneState
{
    private const int Lanes = Batch.Lanes;
    private readonly FlowPlan plan;
    private readonly AlignedBuffer volts;
    private readonly AlignedBuffer tappedFactors;

    public LaneState(FlowPlan plan, int width)
    {
        (this.plan, Width) = (plan, width);
        SparseLdl pattern = plan.Pattern;
        volts = new AlignedBuffer((pattern.Count + 1) * 2 * Lanes);
        tappedFactors = new AlignedBuffer((pattern.Rows.Length - pattern.Starts[pattern.FirstTapped]) * 2 * Lanes);
        LegVolts = new AlignedBuffer(plan.Legs.Length * 2 * width);
        DecidingVolts = new AlignedBuffer(plan.Legs.Length * width);
        Scales = new AlignedBuffer((plan.RowOfOnes + 1) * Lanes);
        Scales.Span.Fill(1);
        TapRatios = new AlignedBuffer(plan.Network.Controls.Regulators.Length * Lanes);
        Units = new UnitLegs(plan);
    }

    public int Width { get; }

    /// <summary>
    /// The voltage across each leg, for the block in hand. With the taps, it is all that an iteration starts from.
    /// </summary>
    public AlignedBuffer LegVolts { get; }

    /// <summary>
    /// The squared per-unit voltage that decides which piece of its law each leg follows, for the block in hand.
    /// </summary>
    public AlignedBuffer DecidingVolts { get; }

    /// <summary>A mask of the lanes in which those no longer follow the legs' own voltages.</summary>
    public double[] Latched { get; } = new double[Lanes];

    /// <summary>Rows of all lanes; see <see cref="FlowPlan.RowOfOnes"/>.</summary>
    public AlignedBuffer Scales { get; }

    /// <summary>Each regulator's tap in the file over its tap now, in rows of all lanes.</summary>
    public AlignedBuffer TapRatios { get; }

    public UnitLegs Units { get; }

    /// <summary>Currents on the way into a solve, and voltages on the way out.</summary>
    public Span<double> BlockVolts(int firstLane) => Block(volts, firstLane);

    /// <summary>The factors from the first tapped row on.</summary>
    public Span<double> BlockFactors(int firstLane) => Block(tappedFactors, firstLane);

    public Complex Volts(int lane, int node)
    {
        ReadOnlySpan<double> row = BlockVolts(lane - lane % Width)[(plan.Pattern.RowOf(node) * 2 * Width + lane % Width)..];
        return new Complex(row[0], row[Width]);
    }

    public double Volts(int lane, (int Node, int Other) pair) => (Volts(lane, pair.Node) - Volts(lane, pair.Other)).Magnitude;

    /// <summary>The current into a conductor of a branch.</summary>
    public Complex Amps(int lane, Primitive branch, int conductor, int regulator)
    {
        WiredRegulator? wired = regulator < 0 ? null : plan.Network.Controls.Regulators[regulator];
        double Ratio(int k) => wired is not null && wired.Taps(k) ? TapRatios.Span[regulator * Lanes + lane] : 1;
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

    public Complex SourceKva(int lane)
    {
        ThreePhaseNetwork network = plan.Network;
        int[] nodes = network.Table.SourceNodes;
        Complex voltAmps = 0;
        for (int i = 0; i < nodes.Length; i++)
        {
            for (int j = 0; j < nodes.Length; j++)
            {
                Complex amps = network.SourceAdmittance[i, j] * (network.SourceVolts[j] - Volts(lane, nodes[j]));
                voltAmps += Volts(lane, nodes[i]) * Complex.Conjugate(amps);
            }
        }
        return voltAmps / 1000;
    }

    private Span<double> Block(AlignedBuffer buffer, int firstLane) =>
        buffer.Span.Slice(buffer.Length / Lanes * firstLane, buffer.Length / Lanes * Width);
}
