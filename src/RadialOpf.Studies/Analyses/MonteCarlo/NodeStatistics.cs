using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Studies.Analyses.MonteCarlo;

/// <summary>
/// One node's voltage over many samples. Sums are of the departure from 1 pu, which keeps the variance accurate.
/// </summary>
internal readonly record struct NodeTotals(double Sum, double SumOfSquares, double Min, double Max, long Over, long Under)
{
    public static NodeTotals None { get; } = new(0, 0, double.PositiveInfinity, double.NegativeInfinity, 0, 0);

    public NodeTotals Plus(NodeTotals other) => new(
        Sum + other.Sum, SumOfSquares + other.SumOfSquares, Math.Min(Min, other.Min), Math.Max(Max, other.Max), Over + other.Over,
        Under + other.Under);
}

/// <summary>
/// Gathers voltage statistics in one pass over each batch: every node's <c>NodeTotals</c> over all samples, and every lane's
/// extremes over all nodes. It uses vectors of four lanes on every processor, so that its sums are added in the same order and
/// round alike everywhere.
/// </summary>
internal sealed class NodeStatistics
{
    private const int Lanes = Batch.Lanes;
    private readonly Accumulator[] accumulators;

    /// <param name="nodes">Every node of the layout.</param>
    /// <param name="among">The places of those to read.</param>
    public NodeStatistics(FlowNode[] nodes, int[] among) => accumulators =
    [
        .. among.Select(node => new Accumulator
        {
            Node = node,
            Min = Vector256.Create(double.PositiveInfinity),
            Max = Vector256.Create(double.NegativeInfinity),
            Floor = nodes[node].VMinPu,
            Ceiling = nodes[node].VMaxPu,
        }),
    ];

    /// <summary>The last batch's lowest voltage in each lane.</summary>
    public double[] LaneMin { get; } = new double[Lanes];

    public double[] LaneMax { get; } = new double[Lanes];

    /// <summary>Bit i is set when lane i of the last batch broke a ceiling.</summary>
    public uint LanesOver { get; private set; }

    public uint LanesUnder { get; private set; }

    /// <summary>Adds the lanes whose bits are set in <paramref name="counted"/>.</summary>
    public void Add(ReadOnlySpan<double> voltagesPu, uint counted)
    {
        LanesOver = LanesUnder = 0;
        if (counted == (1u << Lanes) - 1)
        {
            AddAllLanes(MemoryMarshal.Cast<double, Vector256<double>>(voltagesPu));
            return;
        }
        for (; counted != 0; counted &= counted - 1)
            AddLane(voltagesPu, BitOperations.TrailingZeroCount(counted));
    }

    /// <summary>Writes each of its nodes' totals at that node's place.</summary>
    public void WriteTotals(NodeTotals[] totals)
    {
        foreach (Accumulator node in accumulators)
        {
            totals[node.Node] = new NodeTotals(
                Fold(node.Sum, (a, b) => a + b), Fold(node.SumOfSquares, (a, b) => a + b), Fold(node.Min, Math.Min),
                Fold(node.Max, Math.Max), node.Over, node.Under);
        }
    }

    private static double Fold(Vector256<double> values, Func<double, double, double> join) =>
        join(join(values[0], values[1]), join(values[2], values[3]));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddAllLanes(ReadOnlySpan<Vector256<double>> all)
    {
        ReadOnlySpan<Vector256<double>> voltages = all.Slice(4 * accumulators[0].Node, 4);
        Vector256<double> minA = voltages[0], minB = voltages[1], minC = voltages[2], minD = voltages[3];
        Vector256<double> maxA = minA, maxB = minB, maxC = minC, maxD = minD, one = Vector256<double>.One;
        uint anyOver = 0, anyUnder = 0;
        foreach (ref Accumulator node in accumulators.AsSpan())
        {
            voltages = all.Slice(4 * node.Node, 4);
            Vector256<double> a = voltages[0], b = voltages[1], c = voltages[2], d = voltages[3];
            minA = Vector256.MinNative(minA, a);
            minB = Vector256.MinNative(minB, b);
            minC = Vector256.MinNative(minC, c);
            minD = Vector256.MinNative(minD, d);
            maxA = Vector256.MaxNative(maxA, a);
            maxB = Vector256.MaxNative(maxB, b);
            maxC = Vector256.MaxNative(maxC, c);
            maxD = Vector256.MaxNative(maxD, d);
            Vector256<double> low = Vector256.MinNative(Vector256.MinNative(a, b), Vector256.MinNative(c, d));
            Vector256<double> high = Vector256.MaxNative(Vector256.MaxNative(a, b), Vector256.MaxNative(c, d));
            node.Min = Vector256.MinNative(node.Min, low);
            node.Max = Vector256.MaxNative(node.Max, high);
            Vector256<double> floor = Vector256.Create(node.Floor), ceiling = Vector256.Create(node.Ceiling);
            if (Vector256.GreaterThanAny(high, ceiling))
            {
                uint over = Above(a, ceiling) | Above(b, ceiling) << 4 | Above(c, ceiling) << 8 | Above(d, ceiling) << 12;
                node.Over += BitOperations.PopCount(over);
                anyOver |= over;
            }
            if (Vector256.LessThanAny(low, floor))
            {
                uint under = Above(floor, a) | Above(floor, b) << 4 | Above(floor, c) << 8 | Above(floor, d) << 12;
                node.Under += BitOperations.PopCount(under);
                anyUnder |= under;
            }
            a -= one;
            b -= one;
            c -= one;
            d -= one;
            node.Sum += a + b + (c + d);
            node.SumOfSquares += Vector256.FusedMultiplyAdd(a, a, b * b) + Vector256.FusedMultiplyAdd(c, c, d * d);
        }
        (LanesOver, LanesUnder) = (anyOver, anyUnder);
        Store(LaneMin, minA, minB, minC, minD);
        Store(LaneMax, maxA, maxB, maxC, maxD);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint Above(Vector256<double> a, Vector256<double> b) =>
        Vector256.GreaterThan(a, b).ExtractMostSignificantBits();

    private static void Store(double[] lanes, params ReadOnlySpan<Vector256<double>> quarters) =>
        MemoryMarshal.Cast<Vector256<double>, double>(quarters).CopyTo(lanes);

    private void AddLane(ReadOnlySpan<double> voltagesPu, int lane)
    {
        LaneMin[lane] = LaneMax[lane] = voltagesPu[accumulators[0].Node * Lanes + lane];
        for (int i = 0; i < accumulators.Length; i++)
        {
            ref Accumulator node = ref accumulators[i];
            double v = voltagesPu[node.Node * Lanes + lane];
            LaneMin[lane] = Math.Min(LaneMin[lane], v);
            LaneMax[lane] = Math.Max(LaneMax[lane], v);
            node.Min = Vector256.MinNative(node.Min, Vector256.Create(v));
            node.Max = Vector256.MaxNative(node.Max, Vector256.Create(v));
            node.Sum += Vector256.CreateScalar(v - 1);
            node.SumOfSquares += Vector256.CreateScalar((v - 1) * (v - 1));
            uint over = v > node.Ceiling ? 1u : 0, under = v < node.Floor ? 1u : 0;
            node.Over += over;
            node.Under += under;
            LanesOver |= over << lane;
            LanesUnder |= under << lane;
        }
    }

    private struct Accumulator
    {
        public Vector256<double> Sum;
        public Vector256<double> SumOfSquares;
        public Vector256<double> Min;
        public Vector256<double> Max;
        public double Floor;
        public double Ceiling;
        public long Over;
        public long Under;
        public int Node;
    }
}
