using System.Numerics;
using System.Runtime.CompilerServices;
using RadialOpf.Core.Network;
using RadialOpf.Simd;

namespace RadialOpf.Core.PowerFlow;

/// <summary>
/// The balanced power flow: the branch flow model of a radial network, solved by forward-backward sweep with one scenario in
/// each lane. All symbols are in per unit, referred to the source's side of all taps:
/// <code>
///   v            voltages   a bus's squared voltage
///   S = P + jQ   p, q       the power that arrives at the bus from its parent
///   z = r + jx   r, x       the impedance of the branch to the parent
///   l            l          the squared current in that branch, |S|² / v
/// </code>
/// From a flat start, it repeats two passes until no v moves by more than twice the tolerance, which applies to magnitudes:
/// <code>
///   backward, leaves first    S = demand + Σ children (S + z·l),   drop = 2·Re(z̄·S) + |z|²·l
///   forward, source first     v = v(parent) − drop
/// </code>
/// Only v and the drops are stored, and demands are formed from the multipliers on the way, so a 2,000-bus batch stays in the
/// level 2 cache. Buses are in depth-first order, so the backward pass carries S along a line in registers, and the sums at
/// unfinished junctions wait on a small stack. A lane is frozen once it converges or fails, so its neighbours cannot change its
/// result.
/// </summary>
internal sealed unsafe class BranchFlowSweep
{
    private const int Lanes = Batch.Lanes;

    // Depth-first order leaves at most log2(buses) junctions open.
    private const int StackDepth = 32;

    // Below 0.1 pu there is no operating point worth the name.
    private const double CollapsedSquaredVoltage = 0.01;

    private readonly RadialNetwork network;
    private readonly BatchFlowOptions options;
    private readonly SweepPlan plan;
    private readonly AlignedBuffer multipliers;
    private readonly AlignedBuffer voltages;
    private readonly AlignedBuffer drops;
    private readonly AlignedBuffer stack = new(StackDepth * 2 * Lanes);
    private readonly AlignedBuffer totals = new(Enum.GetValues<Total>().Length * Lanes);
    private readonly LaneResult[] results = new LaneResult[Lanes];
    private readonly List<int> busesWithProjects = [];
    private AlignedBuffer? projects;
    private AlignedBuffer? flows;
    private bool dropsHoldMagnitudes;

    public BranchFlowSweep(RadialNetwork network, BatchFlowOptions options)
    {
        this.network = network;
        this.options = options;
        plan = new SweepPlan(network);
        multipliers = new AlignedBuffer(network.Devices.Count * Lanes);
        multipliers.Span.Fill(1);
        voltages = new AlignedBuffer(network.Count * Lanes);
        drops = new AlignedBuffer(network.Count * Lanes);
    }

    private enum Total
    {
        Loss,
        SourceP,
        SourceQ,
        ReverseP,
        SquaredLoading,
        LinearGap,
    }

    private enum Job
    {
        Solve,
        Magnitudes,
        Flows,
        LinearGap,
    }

    // Compile-time switches: the JIT drops the code that a pass does not need.
    private struct Plain;

    private struct FlatStart;

    private struct KeepFlows;

    private struct Lossless;

    private struct WithShunts;

    public Span<double> Multipliers => multipliers.Span;

    /// <summary>The paper's v, referred to the source's side of all taps.</summary>
    public ReadOnlySpan<double> SquaredVoltages => voltages.Span;

    public Span<LaneResult> Results => results;

    /// <summary>Adds a per-unit injection in one lane.</summary>
    public void AddProject(int lane, int bus, double p, double q)
    {
        Span<double> row = (projects ??= new AlignedBuffer(network.Count * 2 * Lanes)).Span.Slice(bus * 2 * Lanes, 2 * Lanes);
        row[..Lanes][lane] += p;
        row[Lanes + lane] += q;
        if (!plan.Buses[bus].HasProject)
            busesWithProjects.Add(bus);
        plan.Buses[bus].HasProject = true;
    }

    public void ClearProjects()
    {
        foreach (int bus in busesWithProjects)
        {
            projects!.Value.Span.Slice(bus * 2 * Lanes, 2 * Lanes).Clear();
            plan.Buses[bus].HasProject = false;
        }
        busesWithProjects.Clear();
    }

    public void Solve()
    {
        dropsHoldMagnitudes = false;
        Run(Job.Solve);
    }

    /// <summary>Real voltage magnitudes, worked out when first asked for. They take the place of the drops.</summary>
    public ReadOnlySpan<double> GetMagnitudes()
    {
        if (!dropsHoldMagnitudes)
            Run(Job.Magnitudes);
        dropsHoldMagnitudes = true;
        return drops.Span;
    }

    /// <summary>S at the solved voltages: for each bus, a row of P and then a row of Q.</summary>
    public ReadOnlySpan<double> ComputeFlows()
    {
        flows ??= new AlignedBuffer(network.Count * 2 * Lanes);
        Run(Job.Flows);
        return flows.Value.Span;
    }

    /// <summary>Per lane, the largest difference between linear DistFlow's squared voltages and the solved ones.</summary>
    public ReadOnlySpan<double> ComputeLinearGaps()
    {
        dropsHoldMagnitudes = false;
        Run(Job.LinearGap);
        return totals.Span.Slice((int)Total.LinearGap * Lanes, Lanes);
    }

    private static double* Address(AlignedBuffer buffer, int firstLane) =>
        (double*)Unsafe.AsPointer(ref buffer.First) + firstLane;

    private void Run(Job job)
    {
        switch (options.Width)
        {
            case VectorWidth.Bits512:
                Run<LanePair<Lanes512>>(job);
                break;
            case VectorWidth.Bits256:
                Run<LanePair<Lanes256>>(job);
                break;
            default:
                Run<LanePair<Lanes128>>(job);
                break;
        }
    }

    private void Run<T>(Job job) where T : struct, ILanes<T>
    {
        for (int lane = 0; lane < Lanes; lane += T.Count)
        {
            if (job == Job.Solve)
                Iterate<T>(lane);
            else if (job == Job.Magnitudes)
                Magnitudes<T>(lane);
            else if (job == Job.LinearGap)
                LinearGap<T>(lane);
            else
                Backward<T, KeepFlows>(lane);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Iterate<T>(int firstLane) where T : struct, ILanes<T>
    {
        uint active = (1u << T.Count) - 1;
        for (int iteration = 1; active != 0; iteration++)
        {
            if (iteration == 1)
                Backward<T, FlatStart>(firstLane);
            else
                Backward<T, Plain>(firstLane);
            var (settled, collapsed) =
                iteration == 1 ? Forward<T, FlatStart>(firstLane, active) : Forward<T, Plain>(firstLane, active);
            uint done = iteration >= options.MaxIterations ? active : active & (settled | collapsed);
            active &= ~done;
            for (; done != 0; done &= done - 1)
            {
                int bit = BitOperations.TrailingZeroCount(done);
                results[firstLane + bit] = ReadTotals(firstLane + bit, ((settled & ~collapsed) >> bit & 1) != 0, iteration);
            }
        }
    }

    private LaneResult ReadTotals(int lane, bool settled, int iterations)
    {
        double Read(Total total) => totals.Span[(int)total * Lanes + lane];
        const double Kva = RadialNetwork.BaseKva;
        return settled && double.IsFinite(Read(Total.SourceP) + Read(Total.SourceQ))
            ? new LaneResult(true, iterations, Read(Total.Loss) * Kva, Read(Total.SourceP) * Kva, Read(Total.SourceQ) * Kva,
                Read(Total.ReverseP) * Kva, Math.Sqrt(Read(Total.SquaredLoading)))
            : LaneResult.Failed(iterations);
    }

    private void Backward<T, TPass>(int firstLane) where T : struct, ILanes<T> where TPass : struct
    {
        for (int total = 0; total < totals.Length; total += Lanes)
            totals.Span.Slice(total + firstLane, T.Count).Clear();
        int device = plan.Demands.Length;
        for (int tree = network.Sources.Count - 1; tree >= 0; tree--)
        {
            device = network.HasShunts
                ? BackwardTree<T, TPass, WithShunts>(firstLane, network.Sources[tree], device)
                : BackwardTree<T, TPass, Plain>(firstLane, network.Sources[tree], device);
        }
    }

    /// <summary>Walks one tree from its last bus to its source, and returns the index of its first device.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private int BackwardTree<T, TPass, TShunts>(int firstLane, NetworkSource source, nint device)
        where T : struct, ILanes<T> where TPass : struct where TShunts : struct
    {
        double* multiplier = Address(multipliers, firstLane), voltage = Address(voltages, firstLane);
        double* output = Address(typeof(TPass) == typeof(KeepFlows) ? flows!.Value : drops, firstLane), top = Address(stack, 0);
        double* project = projects is { } connected ? Address(connected, firstLane) : null;
        double flat = source.SquaredVoltage, inverseFlat = 1 / flat;
        nint root = source.Bus;
        T p = default, q = default, loss = default, loading = default;
        fixed (SweepBus* buses = plan.Buses)
        fixed (SweepDemand* demands = plan.Demands)
        fixed (SweepShunt* shunts = plan.Shunts)
        fixed (int* parents = network.Parent)
        {
            for (nint i = network.SubtreeEnd[root] - 1; i >= root; i--)
            {
                SweepBus* bus = buses + i;
                if (bus->IsLeaf)
                {
                    T.Store(p, ref top[0]);
                    T.Store(q, ref top[Lanes]);
                    top += 2 * Lanes;
                    p = q = default;
                }
                for (nint first = device - bus->Devices; device > first;)
                {
                    T factor = T.Load(ref multiplier[--device * Lanes]);
                    p = T.Fma(factor, T.Broadcast(demands[device].P), p);
                    q = T.Fma(factor, T.Broadcast(demands[device].Q), q);
                }
                if (bus->HasProject)
                {
                    p -= T.Load(ref project[i * 2 * Lanes]);
                    q -= T.Load(ref project[i * 2 * Lanes + Lanes]);
                }
                T v = typeof(TPass) == typeof(FlatStart) ? T.Broadcast(flat) : T.Load(ref voltage[i * Lanes]);
                T inverseV = typeof(TPass) == typeof(FlatStart) ? T.Broadcast(inverseFlat) : T.Broadcast(1) / v;
                if (typeof(TShunts) == typeof(WithShunts))
                {
                    p = T.Fma(v, T.Broadcast(shunts[i].G), p);
                    q = T.Fma(v, T.Broadcast(-shunts[i].B), q);
                    loss = T.Fma(v, T.Broadcast(shunts[i].LossG), loss);
                    T current = SquaredEndPower(p, q, v, -shunts[i].EndG, shunts[i].EndB) * inverseV;
                    loading = T.Max(loading, current * T.Broadcast(bus->InverseSquaredRating));
                }
                if (typeof(TPass) == typeof(KeepFlows))
                {
                    T.Store(p, ref output[i * 2 * Lanes]);
                    T.Store(q, ref output[i * 2 * Lanes + Lanes]);
                }
                T l = typeof(TPass) == typeof(Lossless) ? default : T.Fma(p, p, q * q) * inverseV;
                T r = T.Broadcast(bus->R), x = T.Broadcast(bus->X);
                T sentP = T.Fma(r, l, p), sentQ = T.Fma(x, l, q);
                if (typeof(TPass) != typeof(KeepFlows))
                    T.Store(T.Fma(r, p + sentP, x * (q + sentQ)), ref output[i * Lanes]);
                loss = T.Fma(r, l, loss);
                p = sentP;
                q = sentQ;
                if (typeof(TShunts) != typeof(WithShunts))
                {
                    loading = T.Max(loading, l * T.Broadcast(bus->InverseSquaredRating));
                }
                else if (i > root)
                {
                    T upstream = typeof(TPass) == typeof(FlatStart) ? v : T.Load(ref voltage[(nint)parents[i] * Lanes]);
                    T current = SquaredEndPower(p, q, upstream, shunts[i].EndG, -shunts[i].EndB) / upstream;
                    loading = T.Max(loading, current * T.Broadcast(shunts[i].InverseSquaredRatingAtParent));
                }
                if (bus->HasLaterSibling)
                {
                    top -= 2 * Lanes;
                    p += T.Load(ref top[0]);
                    q += T.Load(ref top[Lanes]);
                }
            }
        }
        double* total = Address(totals, firstLane);
        Add(loss, total + (int)Total.Loss * Lanes);
        Add(p, total + (int)Total.SourceP * Lanes);
        Add(q, total + (int)Total.SourceQ * Lanes);
        Add(T.Max(-p, default), total + (int)Total.ReverseP * Lanes);
        total += (int)Total.SquaredLoading * Lanes;
        T.Store(T.Max(loading, T.Load(ref *total)), ref *total);
        return (int)device;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T SquaredEndPower<T>(T p, T q, T v, double pPerV, double qPerV) where T : struct, ILanes<T>
    {
        T endP = T.Fma(v, T.Broadcast(pPerV), p), endQ = T.Fma(v, T.Broadcast(qPerV), q);
        return T.Fma(endP, endP, endQ * endQ);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Add<T>(T value, double* sum) where T : struct, ILanes<T> => T.Store(T.Load(ref *sum) + value, ref *sum);

    /// <summary>Updates the voltages of the active lanes, and returns which lanes stood still and which collapsed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private (uint Settled, uint Collapsed) Forward<T, TPass>(int firstLane, uint active)
        where T : struct, ILanes<T> where TPass : struct
    {
        double* voltage = Address(voltages, firstLane), drop = Address(drops, firstLane), mask = Address(stack, 0);
        for (int lane = 0; lane < T.Count; lane++)
            ((long*)mask)[lane] = -(active >> lane & 1);
        T isActive = T.Load(ref *mask), change = default, lowest = T.Broadcast(1);
        fixed (int* parents = network.Parent)
        {
            for (int tree = 0; tree < network.Sources.Count; tree++)
            {
                nint root = network.Sources[tree].Bus, end = network.SubtreeEnd[root];
                T flat = T.Broadcast(network.Sources[tree].SquaredVoltage), v = flat;
                T.Store(v, ref voltage[root * Lanes]);
                for (nint i = root + 1; i < end; i++)
                {
                    if (parents[i] != i - 1)
                        v = T.Load(ref voltage[(nint)parents[i] * Lanes]);
                    v -= T.Load(ref drop[i * Lanes]);
                    T old = typeof(TPass) == typeof(FlatStart) ? flat : T.Load(ref voltage[i * Lanes]);
                    T.Store(typeof(TPass) == typeof(FlatStart) ? v : T.Select(isActive, v, old), ref voltage[i * Lanes]);
                    change = T.Max(change, T.Abs(v - old));
                    lowest = T.Min(lowest, v);
                }
            }
        }
        return (T.Bits(T.LessOrEqual(change, T.Broadcast(2 * options.TolerancePu))),
            ~T.Bits(T.LessThan(T.Broadcast(CollapsedSquaredVoltage), lowest)));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Magnitudes<T>(int firstLane) where T : struct, ILanes<T>
    {
        double* voltage = Address(voltages, firstLane), magnitude = Address(drops, firstLane);
        double[] scales = network.VoltageScale;
        for (int i = 0; i < scales.Length; i++)
            T.Store(T.Sqrt(T.Load(ref voltage[(nint)i * Lanes])) * T.Broadcast(scales[i]), ref magnitude[(nint)i * Lanes]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void LinearGap<T>(int firstLane) where T : struct, ILanes<T>
    {
        Backward<T, Lossless>(firstLane);
        double* voltage = Address(voltages, firstLane), linear = Address(drops, firstLane);
        double[] scales = network.VoltageScale;
        int[] parents = network.Parent;
        T gap = default, v = default;
        for (int i = 0; i < scales.Length; i++)
        {
            if (parents[i] != i - 1 || i == 0)
                v = T.Load(ref parents[i] < 0 ? ref voltage[(nint)i * Lanes] : ref linear[(nint)parents[i] * Lanes]);
            v -= T.Load(ref linear[(nint)i * Lanes]);
            T.Store(v, ref linear[(nint)i * Lanes]);
            gap = T.Max(gap, T.Abs(v - T.Load(ref voltage[(nint)i * Lanes])) * T.Broadcast(scales[i] * scales[i]));
        }
        T.Store(gap, ref Address(totals, firstLane)[(int)Total.LinearGap * Lanes]);
    }
}
