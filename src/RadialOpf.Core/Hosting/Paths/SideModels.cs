using System.Runtime.CompilerServices;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Simd;

namespace RadialOpf.Core.Hosting.Paths;

/// <summary>
/// A window: the range of changes in a bus's squared voltage that violate nothing in some part of the feeder. Each end carries
/// the <see cref="Cause"/> that names its limit.
/// </summary>
internal struct Window<T> where T : struct, ILanes<T>
{
    public T Low;
    public T High;
    public T LowCause;
    public T HighCause;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Raise(T low, T cause)
    {
        T tighter = T.LessThan(Low, low);
        LowCause = T.Select(tighter, cause, LowCause);
        Low = T.Select(tighter, low, Low);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Lower(T high, T cause)
    {
        T tighter = T.LessThan(high, High);
        HighCause = T.Select(tighter, cause, HighCause);
        High = T.Select(tighter, high, High);
    }

    public void Intersect(in Window<T> other)
    {
        Raise(other.Low, other.LowCause);
        Lower(other.High, other.HighCause);
    }
}

/// <summary>A part of the feeder as a bus sees it: when the bus's v moves by a, its demand moves by a·(B + C/v).</summary>
internal struct Side<T> where T : struct, ILanes<T>
{
    public T Bp;
    public T Cp;
    public T Bq;
    public T Cq;
    public Window<T> Window;
}

/// <summary>One bus in 16 hours without the project.</summary>
internal struct HourBus<T> where T : struct, ILanes<T>
{
    public T V;
    public T P;
    public T Q;
    public T L;

    /// <summary>The squared currents that the branch may carry at its two ends when the project is below it.</summary>
    public T MostL;
    public T MostLAtParent;

    /// <summary>The parent and all that hangs from it, except this bus's branch.</summary>
    public Side<T> Rest;
}

/// <summary>
/// Reduces everything that hangs beside a path to a few numbers for each bus, one hour in each lane, so that
/// <see cref="PathSolver{T}"/> need solve only the path. The symbols are that class's, in per unit: v is a squared voltage and
/// a is a change in it.
/// <para>
/// In a radial network, all that happens in a subtree without the project follows from the voltage at its root. So the subtree
/// is summed up by two things, which together are a <see cref="Side{T}"/>:
/// <code>
///   Low ≤ a ≤ High               its window: the changes at the root that violate no limit in it
///   ΔP = a·(Bp + Cp / (v + a))   the change in its demand, and likewise ΔQ with Bq and Cq
/// </code>
/// That form fits because shunts are linear in v, and losses nearly so in 1/v. Both are carried from the leaves up. Each branch
/// is fitted at two voltages and checked at the edge of the trusted range of a, which is halved until the errors of the whole
/// feeder are small. That edge is part of every window, so a search that reaches it knows that it has no answer.
/// </para>
/// </summary>
internal sealed class SideModels<T>(PathNetwork network) where T : struct, ILanes<T>
{
    // The most that the fits' summed error at the edge of the trusted range may be, as a share of the largest flow. Within half
    // the range the error is 15 times smaller.
    private const double MostError = 1e-4;
    private const int MostHalvings = 3;
    private const int BisectionSteps = 40;

    private readonly LaneTable<HourBus<T>, T> buses = new(network.Buses.Length);
    private readonly LaneTable<Side<T>, T> wholes = new(network.Buses.Length);
    private readonly LaneTable<Window<T>, T> hung = new(network.Buses.Length);

    /// <summary>A bit for each lane that has no power flow.</summary>
    public uint Unsolvable { get; private set; }

    /// <summary>A bit for each lane whose models are not accurate enough to use.</summary>
    public uint Inaccurate { get; private set; }

    public ref HourBus<T> Buses(int firstLane) => ref buses.Block(firstLane);

    /// <summary>Each bus with its whole subtree.</summary>
    public ref Side<T> Wholes(int firstLane) => ref wholes.Block(firstLane);

    /// <summary>Builds the models of the first lanes from the network's solved flow.</summary>
    public void Build(int lanes)
    {
        (Unsolvable, Inaccurate) = (0, 0);
        for (int lane = 0; lane < Batch.Lanes; lane++)
            Unsolvable |= network.Flow.Results[lane].Converged ? 0 : 1u << lane;
        ReadOnlySpan<double> flows = network.Flow.ComputeFlows(), voltages = network.Flow.SquaredVoltages;
        for (int first = 0; first < lanes; first += T.Count)
        {
            T trust = T.Broadcast(PathNetwork.TrustedShare);
            for (int halvings = 0; ; halvings++)
            {
                T largest = Start(first, flows, voltages, trust),
                    accurate = T.LessOrEqual(CarryUp(first, trust), largest * T.Broadcast(MostError));
                uint inaccurate = (~T.Bits(accurate) & ((1u << T.Count) - 1)) << first & ~Unsolvable;
                if (inaccurate == 0 || halvings == MostHalvings)
                {
                    Inaccurate |= inaccurate;
                    break;
                }
                trust = T.Select(accurate, trust, trust * T.Broadcast(0.5));
            }
            AddEarlierSiblings(first);
        }
    }

    /// <summary>Gives each bus its own window and shunt, and returns the largest flow.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private T Start(int first, ReadOnlySpan<double> flows, ReadOnlySpan<double> voltages, T trust)
    {
        T largest = T.Broadcast(1e-6), untrusted = T.Broadcast(Cause.Untrusted);
        double allowancePu = network.Problem.VoltageAllowancePu;
        for (int i = 0; i < network.Buses.Length; i++)
        {
            ref readonly PathBus shape = ref network.Buses[i];
            ref HourBus<T> bus = ref Unsafe.Add(ref Buses(first), i);
            ref Side<T> whole = ref Unsafe.Add(ref Wholes(first), i);
            T v = Rows.Load<T>(voltages, i, first), p = Rows.Load<T>(flows, 2 * i, first),
                q = Rows.Load<T>(flows, 2 * i + 1, first);
            (bus.V, bus.P, bus.Q) = (v, p, q);
            bus.L = T.Fma(p, p, q * q) * (T.Broadcast(1) / v);
            largest = T.Max(largest, T.Abs(p) + T.Abs(q));
            (whole.Bp, whole.Cp, whole.Bq, whole.Cq) = (T.Broadcast(shape.ShuntG), default, T.Broadcast(-shape.ShuntB), default);
            ref Window<T> window = ref whole.Window;
            (window.Low, window.High, window.LowCause, window.HighCause) = (-(trust * v), trust * v, untrusted, untrusted);
            T magnitude = T.Sqrt(v), twice = magnitude + magnitude, allowance = T.Broadcast(allowancePu * shape.OnePu);
            T rise = T.Max(T.Broadcast(shape.Ceiling) - magnitude, allowance),
                fall = T.Max(magnitude - T.Broadcast(shape.Floor), allowance);
            T step = T.Broadcast(shape.MostChange), stepDown = T.Min(step, magnitude),
                stepCause = T.Broadcast(Cause.Of(Limit.VoltageChange, i));
            window.Lower(rise * (twice + rise), T.Broadcast(Cause.Of(Limit.Overvoltage, i)));
            window.Raise(fall * (fall - twice), T.Broadcast(Cause.Of(Limit.Undervoltage, i)));
            window.Lower(step * (twice + step), stepCause);
            window.Raise(stepDown * (stepDown - twice), stepCause);
        }
        return largest;
    }

    /// <summary>Hangs each subtree from its parent, and returns the summed error of the fits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private T CarryUp(int first, T trust)
    {
        T error = default;
        for (int i = network.Buses.Length - 1; i >= 0; i--)
        {
            ref readonly PathBus shape = ref network.Buses[i];
            if (shape.Parent < 0)
                continue;
            ref HourBus<T> bus = ref Unsafe.Add(ref Buses(first), i);
            ref Side<T> parent = ref Unsafe.Add(ref Wholes(first), shape.Parent);
            ref Window<T> window = ref Unsafe.Add(ref hung.Block(first), i);
            var branch = new HungBranch(
                in shape, ref bus, in Unsafe.Add(ref Wholes(first), i), in Unsafe.Add(ref Buses(first), shape.Parent).V);
            T fitError = branch.Fit(trust);
            if (network.Buses[shape.Parent].Parent >= 0)
                error += fitError;
            branch.MapWindow(network.Problem, ref window);
            // Until the parent is complete, Rest holds the branch's own fit, and the window of the parent and the later siblings.
            parent.Bp += bus.Rest.Bp;
            parent.Cp += bus.Rest.Cp;
            parent.Bq += bus.Rest.Bq;
            parent.Cq += bus.Rest.Cq;
            bus.Rest.Window = parent.Window;
            parent.Window.Intersect(window);
        }
        return error;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddEarlierSiblings(int first)
    {
        int[] ends = network.Network.SubtreeEnd;
        for (int i = 0; i < ends.Length; i++)
        {
            ref Side<T> whole = ref Unsafe.Add(ref Wholes(first), i);
            for (int child = i + 1; child < ends[i]; child = ends[child])
            {
                ref Side<T> rest = ref Unsafe.Add(ref Buses(first), child).Rest;
                ref Window<T> earlier = ref Unsafe.Add(ref hung.Block(first), i + 1);
                rest.Bp = whole.Bp - rest.Bp;
                rest.Cp = whole.Cp - rest.Cp;
                rest.Bq = whole.Bq - rest.Bq;
                rest.Cq = whole.Cq - rest.Cq;
                if (child == i + 1)
                    continue;
                rest.Window.Intersect(earlier);
                earlier.Intersect(Unsafe.Add(ref hung.Block(first), child));
            }
        }
    }

    /// <summary>A branch with its subtree, without the project.</summary>
    private readonly ref struct HungBranch
    {
        private readonly ref readonly PathBus shape;
        private readonly ref HourBus<T> bus;
        private readonly ref readonly Side<T> below;
        private readonly ref readonly T parentV;

        public HungBranch(ref readonly PathBus shape, ref HourBus<T> bus, ref readonly Side<T> below, ref readonly T parentV)
        {
            this.shape = ref shape;
            this.bus = ref bus;
            this.below = ref below;
            this.parentV = ref parentV;
        }

        /// <summary>Writes the fit that the parent sees into the bus's Rest, and returns its error.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
        public T Fit(T trust)
        {
            T edge = trust * bus.V, half = edge * T.Broadcast(0.5), one = T.Broadcast(1);
            Move(half, out Moved up);
            Move(-half, out Moved down);
            Move(-edge, out Moved check);
            T perUp = one / up.ParentA, perDown = one / down.ParentA, upV = parentV + up.ParentA, downV = parentV + down.ParentA;
            T perSpan = downV / (down.ParentA - up.ParentA), slopeP = up.SentP * perUp, slopeQ = up.SentQ * perUp;
            T bendP = T.Fnma(down.SentP, perDown, slopeP) * perSpan, bendQ = T.Fnma(down.SentQ, perDown, slopeQ) * perSpan;
            ref Side<T> fit = ref bus.Rest;
            (fit.Bp, fit.Cp, fit.Bq, fit.Cq) = (slopeP - bendP, bendP * upV, slopeQ - bendQ, bendQ * upV);
            T perV = one / (parentV + check.ParentA);
            T error = T.Abs(T.Fnma(check.ParentA, T.Fma(fit.Cp, perV, fit.Bp), check.SentP))
                + T.Abs(T.Fnma(check.ParentA, T.Fma(fit.Cq, perV, fit.Bq), check.SentQ));
            // Near collapse the parent's voltage no longer follows the bus's, and windows cannot be mapped.
            return T.Select(T.LessThan(check.ParentA - down.ParentA, half * T.Broadcast(-0.5)), error, T.Broadcast(1e30));
        }

        /// <summary>Narrows the subtree's window to the branch's rating, and refers it to the parent's voltage.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
        public void MapWindow(HostingProblem problem, ref Window<T> window)
        {
            Move(default, out Moved still);
            T one = T.Broadcast(1), loading = T.Sqrt(SquaredLoading(default, still));
            T allowed = T.Max(one, loading + T.Broadcast(problem.LoadingAllowance));
            allowed *= allowed;
            T relieved = T.LessThan(one, loading) & T.LessThan(default, bus.P * T.Broadcast(problem.ProjectKw));
            T onPath = T.Select(relieved, one, allowed);
            (bus.MostL, bus.MostLAtParent) = (onPath * T.Broadcast(shape.Rating), onPath * T.Broadcast(shape.RatingAtParent));
            window = below.Window;
            MapEdge(allowed, ref window.Low, ref window.LowCause);
            MapEdge(allowed, ref window.High, ref window.HighCause);
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
        private void MapEdge(T allowed, ref T edge, ref T cause)
        {
            Move(edge, out Moved moved);
            T overloaded = T.LessThan(allowed, SquaredLoading(edge, moved));
            if (T.Bits(overloaded) != 0)
            {
                T passing = default, failing = edge;
                for (int step = 0; step < BisectionSteps; step++)
                {
                    T middle = (passing + failing) * T.Broadcast(0.5);
                    Move(middle, out moved);
                    T fails = T.LessThan(allowed, SquaredLoading(middle, moved));
                    (passing, failing) = (T.Select(fails, passing, middle), T.Select(fails, middle, failing));
                }
                cause = T.Select(overloaded, T.Broadcast(Cause.Of(Limit.Thermal, shape.Branch)), cause);
                Move(T.Select(overloaded, passing, edge), out moved);
            }
            edge = moved.ParentA;
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
        private void Move(in T a, out Moved moved)
        {
            T perV = T.Broadcast(1) / (bus.V + a), r = T.Broadcast(shape.R), x = T.Broadcast(shape.X);
            T moreP = a * T.Fma(below.Cp, perV, below.Bp), moreQ = a * T.Fma(below.Cq, perV, below.Bq), p = bus.P + moreP,
                q = bus.Q + moreQ;
            T l = T.Fma(p, p, q * q) * perV, moreL = l - bus.L, sentP = T.Fma(r, moreL, moreP), sentQ = T.Fma(x, moreL, moreQ);
            (moved.P, moved.Q, moved.L, moved.SentP, moved.SentQ) = (p, q, l, sentP, sentQ);
            moved.ParentA = T.Fma(r, moreP + sentP, T.Fma(x, moreQ + sentQ, a));
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
        private T SquaredLoading(in T a, in Moved moved)
        {
            if (!shape.HasEnds)
                return moved.L * T.Broadcast(1 / shape.Rating);
            T v = bus.V + a, upstream = parentV + moved.ParentA, g = T.Broadcast(shape.EndG), b = T.Broadcast(shape.EndB);
            T p = T.Fnma(g, v, moved.P), q = T.Fma(b, v, moved.Q);
            T sentP = T.Fma(g, upstream, T.Fma(T.Broadcast(shape.R), moved.L, moved.P));
            T sentQ = T.Fnma(b, upstream, T.Fma(T.Broadcast(shape.X), moved.L, moved.Q));
            return T.Max(
                T.Fma(p, p, q * q) / (v * T.Broadcast(shape.Rating)),
                T.Fma(sentP, sentP, sentQ * sentQ) / (upstream * T.Broadcast(shape.RatingAtParent)));
        }
    }

    /// <summary>The branch after its bus's v has moved: S and l at the bus, and the changes in S and v at the parent.</summary>
    private struct Moved
    {
        public T P;
        public T Q;
        public T L;
        public T SentP;
        public T SentQ;
        public T ParentA;
    }
}
