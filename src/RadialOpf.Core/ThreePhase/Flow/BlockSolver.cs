using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Simd;

namespace RadialOpf.Core.ThreePhase;

/// <summary>
/// The vector work on one block of lanes, whatever its width. A set of lanes is a bit mask, counted from the block's first.
/// </summary>
internal abstract class BlockSolver(LaneState state)
{
    public LaneState State { get; } = state;

    public int[] Iterations { get; } = new int[Batch.Lanes];

    /// <summary>What loads and shunts draw, less what PV and generators give.</summary>
    public double[] DeviceWatts { get; } = new double[Batch.Lanes];

    public static BlockSolver Create(FlowPlan plan, BatchFlowOptions options) => options.Width switch
    {
        VectorWidth.Bits512 => new BlockSolver<Lanes512>(plan, options.MaxIterations, options.Lease),
        VectorWidth.Bits256 => new BlockSolver<Lanes256>(plan, options.MaxIterations, options.Lease),
        _ => new BlockSolver<Lanes128>(plan, options.MaxIterations, options.Lease),
    };

    /// <summary>Goes back to the starting voltages.</summary>
    public abstract void Start(int firstLane);

    /// <summary>Works out the active voltages from the legs' own. It must follow a start, or a move of a control.</summary>
    public abstract void Step(int firstLane);

    /// <summary>Iterates some lanes, leaves the others as they are, and returns those that converged.</summary>
    public abstract uint Converge(int firstLane, uint lanes, double tolerancePu);

    /// <summary>Fills in the passive voltages.</summary>
    public abstract void Finish(int firstLane);

    public abstract void ReadVoltages(int firstLane, Span<double> perUnit);

    /// <summary>Writes each lane's worst loading, and each branch's unless <paramref name="loading"/> is empty.</summary>
    public abstract void ReadLoading(int firstLane, Span<double> worst, Span<double> loading);

    public abstract void ReadGauges(int firstLane, Span<double> loading);

    public abstract void ReadUpstreamKw(int firstLane, Span<double> kw);
}

/// <summary>
/// The three-phase power flow at fixed taps, as a fixed-point iteration on injected currents (the implicit Z-bus method):
/// <code>
///   V ← Y⁻¹·(Is + I(U))
///   V      State.BlockVolts   the node voltages, in volts
///   U      LegVolts           the voltages across the devices' legs, which are differences of V
///   Y      plan.Factors       the admittance matrix in siemens, factorised beforehand (NodalSolve)
///   Is     plan.Sources       the sources' Norton currents, in amperes
///   I(U)   LegCurrents        what the legs inject, beyond their admittances in Y
/// </code>
/// A lane has converged when no U has moved by more than the tolerance, in per unit. Voltages to ground would not do for that
/// test, as they are only loosely tied down on an ungrounded section. From then on the lane's U is kept, so further steps for
/// its neighbours give it the same answer again.
/// </summary>
internal sealed unsafe class BlockSolver<T>(FlowPlan plan, int maxIterations, BufferLease? lease)
    : BlockSolver(new LaneState(plan, T.Count, lease)) where T : struct, ILanes<T>
{
    private const int Lanes = Batch.Lanes;

    // A lane whose steps have not shrunk for this many iterations is caught in a cycle.
    private const int Patience = 16;

    // A small cycle comes from a load whose model jumps at the edge of its band, so that neither side holds a solution. Its
    // lane goes on with every load kept on the side where it is. A larger cycle means voltage collapse.
    private const double SmallCirclePu = 0.02;

    private double* LegVolts => Address(State.LegVolts.Span);

    public override void Start(int firstLane)
    {
        Iterations.AsSpan(firstLane, T.Count).Fill(1);
        Array.Clear(State.Latched);
        LegCurrents<T>.Start(plan, State, firstLane, LegVolts);
    }

    public override void Step(int firstLane)
    {
        double* x = Address(State.BlockVolts(firstLane));
        NodalSolve<T>.Clear(plan, State.Projects.PassiveRows, x);
        T.Store(LegCurrents<T>.Inject(plan, State, firstLane, x, LegVolts), ref DeviceWatts[firstLane]);
        NodalSolve<T>.Solve(plan.Factors, State.Projects.PassiveRows, x, Address(State.BlockFactors(firstLane)));
    }

    [MethodImpl(Kernel.Options)]
    public override uint Converge(int firstLane, uint lanes, double tolerancePu)
    {
        Span<double> moving = stackalloc double[T.Count], steps = stackalloc double[T.Count], least = stackalloc double[T.Count];
        Span<int> lastGain = stackalloc int[T.Count];
        least.Fill(double.PositiveInfinity);
        Span<double> latched = State.Latched.AsSpan(firstLane);
        for (int lane = 0; lane < T.Count; lane++)
            latched[lane] = (lanes >> lane & 1) == 0 ? latched[lane] : 0;
        uint converged = 0;
        for (int iteration = 1; lanes != 0; iteration++)
        {
            for (int lane = 0; lane < T.Count; lane++)
                moving[lane] = Mask(lanes >> lane & 1);
            double* x = Address(State.BlockVolts(firstLane));
            T.Store(LegCurrents<T>.Measure(plan, State, firstLane, x, LegVolts, T.Load(ref moving[0])), ref steps[0]);
            Step(firstLane);
            for (int lane = 0; lane < T.Count; lane++)
            {
                if ((lanes >> lane & 1) == 0)
                    continue;
                Iterations[firstLane + lane]++;
                if (steps[lane] < 0.99 * least[lane])
                    (least[lane], lastGain[lane]) = (steps[lane], iteration);
                if (iteration - lastGain[lane] == Patience && steps[lane] < SmallCirclePu * SmallCirclePu && latched[lane] == 0)
                    (latched[lane], least[lane], lastGain[lane]) = (Mask(1), double.PositiveInfinity, iteration);
                bool isFinite = double.IsFinite(DeviceWatts[firstLane + lane]);
                if (isFinite && steps[lane] <= tolerancePu * tolerancePu)
                    converged |= 1u << lane;
                else if (isFinite && iteration < maxIterations && iteration - lastGain[lane] < Patience)
                    continue;
                lanes &= ~(1u << lane);
            }
        }
        return converged;
    }

    public override void Finish(int firstLane) =>
        NodalSolve<T>.FillPassive(plan.Factors, State.Projects.IsOnPath, Address(State.BlockVolts(firstLane)));

    [MethodImpl(Kernel.Options)]
    public override void ReadVoltages(int firstLane, Span<double> perUnit)
    {
        double* x = Address(State.BlockVolts(firstLane));
        Probe[] probes = plan.Layout.NodeProbes;
        for (int node = 0; node < probes.Length; node++)
        {
            T squared = (Phasor<T>.Load(x, probes[node].Row) - Phasor<T>.Load(x, probes[node].OtherRow)).SquaredMagnitude;
            T.Store(T.Sqrt(squared) * T.Broadcast(probes[node].PerVolt), ref perUnit[node * Lanes + firstLane]);
        }
    }

    [MethodImpl(Kernel.Options)]
    public override void ReadLoading(int firstLane, Span<double> worst, Span<double> loading)
    {
        double* x = Address(State.BlockVolts(firstLane)), ratios = Address(State.TapRatios.Span) + firstLane;
        CurrentRows rated = plan.Rated;
        int[] ends = rated.BranchEnds;
        T worstSquared = default;
        fixed (Entry* entries = rated.Entries)
        fixed (CurrentRow* rows = rated.Rows)
        {
            for (int branch = 0, row = 0, first = 0; branch < ends.Length; branch++)
            {
                T squared = default;
                for (; row < ends[branch]; first = rows[row++].End)
                {
                    squared = T.Max(squared,
                        Current(entries, first, rows + row, x, ratios).SquaredMagnitude * T.Broadcast(rows[row].PerAmpSquared));
                }
                worstSquared = T.Max(worstSquared, squared);
                if (!loading.IsEmpty)
                    T.Store(T.Sqrt(squared), ref loading.Slice(branch * Lanes + firstLane, T.Count)[0]);
            }
        }
        T.Store(T.Sqrt(worstSquared), ref worst[firstLane]);
    }

    [MethodImpl(Kernel.Options)]
    public override void ReadGauges(int firstLane, Span<double> loading)
    {
        double* x = Address(State.BlockVolts(firstLane)), ratios = Address(State.TapRatios.Span) + firstLane;
        fixed (Entry* entries = plan.Rated.Entries)
        fixed (CurrentRow* rows = plan.Rated.Rows)
        {
            for (int row = 0, first = 0; row < plan.Rated.Rows.Length; first = rows[row++].End)
            {
                T squared = Current(entries, first, rows + row, x, ratios)
                    .SquaredMagnitude * T.Broadcast(rows[row].PerAmpSquared);
                T.Store(T.Sqrt(squared), ref loading.Slice(row * Lanes + firstLane, T.Count)[0]);
            }
        }
    }

    [MethodImpl(Kernel.Options)]
    public override void ReadUpstreamKw(int firstLane, Span<double> kw)
    {
        double* x = Address(State.BlockVolts(firstLane)), ratios = Address(State.TapRatios.Span) + firstLane;
        CurrentRows upstream = plan.Upstream;
        int[] ends = upstream.BranchEnds;
        fixed (Entry* entries = upstream.Entries)
        fixed (CurrentRow* rows = upstream.Rows)
        {
            for (int branch = 0, row = 0, first = 0; branch < ends.Length; branch++)
            {
                T watts = default;
                for (; row < ends[branch]; first = rows[row++].End)
                {
                    Phasor<T> amps = Current(entries, first, rows + row, x, ratios), volts = Phasor<T>.Load(x, rows[row].Row);
                    watts = T.Fma(volts.Re, amps.Re, T.Fma(volts.Im, amps.Im, watts));
                }
                T.Store(watts * T.Broadcast(1e-3), ref kw.Slice(branch * Lanes + firstLane, T.Count)[0]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Phasor<T> Current(Entry* entries, int first, CurrentRow* row, double* x, double* tapRatios)
    {
        Phasor<T> amps = default(Phasor<T>).PlusProducts(entries + first, entries + row->FirstTapped, x);
        if (row->Regulator < 0)
            return amps;
        T ratio = T.Load(ref tapRatios[row->Regulator * Lanes]);
        amps += default(Phasor<T>).PlusProducts(entries + row->FirstTapped, entries + row->End, x) * ratio;
        return row->IsTapped ? amps * ratio : amps;
    }

    private static double Mask(uint bit) => BitConverter.Int64BitsToDouble(-bit);

    // Every buffer is pinned for life.
    private static double* Address(Span<double> buffer) => (double*)Unsafe.AsPointer(ref MemoryMarshal.GetReference(buffer));
}
