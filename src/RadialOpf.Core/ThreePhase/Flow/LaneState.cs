using System.Numerics;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Simd;

namespace RadialOpf.Core.ThreePhase;

/// <summary>
/// The working memory of one three-phase flow: each lane's voltages, device scales, taps and added projects.
/// <para>
/// Lanes are solved a block at a time, a block being one vector wide (<c>Width</c> lanes). Each block's complex arrays lie
/// together, with a vector of real parts and then one of imaginary parts for each row, so that a block stays in the cache while
/// it iterates. Scales and tap ratios, which callers set by lane, are rows of all 16 lanes instead.
/// </para>
/// </summary>
internal sealed class LaneState : ControlledLanes
{
    private const int Lanes = Batch.Lanes;
    private readonly FlowPlan plan;
    private readonly AlignedBuffer volts;
    private readonly AlignedBuffer tappedFactors;

    public LaneState(FlowPlan plan, int width, BufferLease? lease) : base(plan.Network.Controls)
    {
        (this.plan, Width) = (plan, width);
        SparseLdl pattern = plan.Pattern;
        volts = new AlignedBuffer((pattern.Count + 1) * 2 * Lanes, lease);
        tappedFactors = new AlignedBuffer((pattern.Rows.Length - pattern.Starts[pattern.FirstTapped]) * 2 * Lanes, lease);
        LegVolts = new AlignedBuffer(plan.Legs.Length * 2 * width, lease);
        DecidingVolts = new AlignedBuffer(plan.Legs.Length * width, lease);
        Scales = new AlignedBuffer(plan.ScaleRows * Lanes, lease);
        Scales.Span.Fill(1);
        Projects = new ProjectLegs(plan);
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

    /// <summary>
    /// A mask of the lanes in which <c>DecidingVolts</c> is frozen, so that each leg stays on one piece of its law.
    /// </summary>
    public double[] Latched { get; } = new double[Lanes];

    /// <summary>Rows of all lanes; see <see cref="FlowPlan.RowOfOnes"/>.</summary>
    public AlignedBuffer Scales { get; }

    public ProjectLegs Projects { get; }

    /// <summary>Currents on the way into a solve, and voltages on the way out.</summary>
    public Span<double> BlockVolts(int firstLane) => Block(volts, firstLane);

    /// <summary>The factors from the first tapped row on.</summary>
    public Span<double> BlockFactors(int firstLane) => Block(tappedFactors, firstLane);

    public override Complex Volts(int lane, int node)
    {
        ReadOnlySpan<double> row = BlockVolts(lane - lane % Width)[(plan.Pattern.RowOf(node) * 2 * Width + lane % Width)..];
        return new Complex(row[0], row[Width]);
    }

    /// <summary>Takes the voltages, scales and taps of another state of the same feeder and width.</summary>
    public void CopySolution(LaneState other)
    {
        other.volts.Span.CopyTo(volts.Span);
        other.Scales.Span.CopyTo(Scales.Span);
        other.TapRatios.Span.CopyTo(TapRatios.Span);
    }

    /// <summary>The same from one lane into one lane.</summary>
    public void CopyLane(int lane, LaneState other, int otherLane)
    {
        static void Copy(ReadOnlySpan<double> from, int fromLane, Span<double> to, int toLane, int stride)
        {
            for (int row = 0; row < to.Length; row += stride)
                to[row + toLane] = from[row + fromLane];
        }
        Copy(other.BlockVolts(otherLane - otherLane % Width), otherLane % Width, BlockVolts(lane - lane % Width), lane % Width,
            Width);
        Copy(other.Scales.Span, otherLane, Scales.Span, lane, Lanes);
        Copy(other.TapRatios.Span, otherLane, TapRatios.Span, lane, Lanes);
    }

    private Span<double> Block(AlignedBuffer buffer, int firstLane) =>
        buffer.Span.Slice(buffer.Length / Lanes * firstLane, buffer.Length / Lanes * Width);
}
