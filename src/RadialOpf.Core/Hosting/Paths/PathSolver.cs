using System.Numerics;
using System.Runtime.CompilerServices;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Simd;

namespace RadialOpf.Core.Hosting.Paths;

/// <summary>
/// Finds one bus's capacity on a balanced feeder, one hour in each lane, by Newton's method on the path from that bus to the
/// source. Whatever hangs beside the path answers through <see cref="SideModels{T}"/>. All symbols are in per unit:
/// <code>
///   v            HourBus.V       a bus's squared voltage without the project
///   S = P + jQ   HourBus.P, Q    the power that arrives at the bus from its parent
///   l            HourBus.L       the squared current in that branch, |S|² / v
///   a            Shot.A          the change in v that the project causes
///   s            Step.Size       the project's size
///   u            Step.U          a at the project's own bus
/// </code>
/// A name such as <c>AByU</c> is a derivative, here ∂a/∂u. Each iteration has three parts:
/// <code>
///   shoot     From (s, u), the branch flow equations give S and a at each bus on the way up, with their derivatives.
///   tangent   At the source a must be 0. Linearised, that makes u, and so every S and a, a straight line in the growth of s.
///   shorten   Grow s along those lines up to the first voltage window or rating that they meet.
/// </code>
/// It starts from s = 0. A voltage's rise is concave and so lies below its tangents: no step passes the first violation unseen.
/// A lane that ends at the edge of the side models' trusted range, or does not settle, is left undecided for the full search.
/// </summary>
internal sealed class PathSolver<T>(PathNetwork network) where T : struct, ILanes<T>
{
    private const int MostSteps = 16;

    // Newton's method converges quadratically, so the error left after a step this small is of the order of its square.
    private const double SettledShare = 4e-3;
    private const double SettledSize = 1e-6;
    private const double SettledVoltage = 1e-4;

    private readonly LaneTable<Shot, T> shots = new(network.LongestPath);
    private readonly LaneTable<Step, T> steps = new(1);
    private readonly double projectP = -network.Problem.ProjectKw, projectQ = -network.Problem.ProjectKvar;
    private readonly bool judgesSource = network.Problem.JudgesSourceFlow;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(SideModels<T> sides, int bus, int firstLane, Span<Capacity?> found)
    {
        uint all = (1u << T.Count) - 1, unsolvable = sides.Unsolvable >> firstLane & all;
        uint active = all & ~unsolvable & ~(sides.Inaccurate >> firstLane);
        found.Clear();
        for (; unsolvable != 0; unsolvable &= unsolvable - 1)
            found[BitOperations.TrailingZeroCount(unsolvable)] = Capacity.Unsolvable;
        ref HourBus<T> buses = ref sides.Buses(firstLane);
        ref Side<T> whole = ref Unsafe.Add(ref sides.Wholes(firstLane), bus);
        ref Step step = ref steps.Block(0);
        (step.Size, step.U) = (default, default);
        // Well short of the most that the path can carry, where a tangent would mean nothing.
        double longestStep = 0.15 / (network.Buses[bus].PathZ * Math.Sqrt(1 + projectQ * projectQ));
        for (int count = 0; count < MostSteps && active != 0; count++)
        {
            int last = Shoot(ref buses, in whole, bus, ref step);
            ref Shot source = ref Unsafe.Add(ref shots.Block(0), last);
            T perU = T.Broadcast(-1) / source.AByU;
            (step.UAtNoGrowth, step.UPerGrowth) = (source.A * perU, source.AByS * perU);
            step.Growth = T.Min(T.Broadcast(Capacity.MostKw / RadialNetwork.BaseKva) - step.Size, T.Broadcast(longestStep));
            (step.Cause, step.Lost) = (T.Broadcast(Cause.Of(Limit.Unbounded, -1)), default);
            Shorten(ref buses, in whole, bus, ref step);
            T size = step.Size + step.Growth;
            uint sound = T.Bits(T.LessThan(T.Broadcast(0.3), source.AByU) & T.LessOrEqual(default, size)) & ~T.Bits(step.Lost);
            uint settled = T.Bits(
                T.LessOrEqual(T.Abs(step.Growth), T.Fma(size, T.Broadcast(SettledShare), T.Broadcast(SettledSize)))
                & T.LessOrEqual(T.Abs(step.UAtNoGrowth), T.Broadcast(SettledVoltage)));
            step.U += T.Fma(step.UPerGrowth, step.Growth, step.UAtNoGrowth);
            step.Size = size;
            for (uint done = active & sound & settled; done != 0; done &= done - 1)
                Report(ref step, BitOperations.TrailingZeroCount(done), found);
            active &= sound & ~settled;
        }
    }

    private static void Report(ref Step step, int lane, Span<Capacity?> found)
    {
        double cause = Rows.Lane(ref step.Cause, lane);
        if (cause == Cause.Untrusted)
            return;
        var (limit, element) = Cause.Read(cause);
        found[lane] = Capacity.RoundedDown(
            Rows.Lane(ref step.Size, lane) * (RadialNetwork.BaseKva * PathNetwork.Shave), limit, element);
    }

    /// <summary>Fills one shot per bus of the path, and returns the place of the source's.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private int Shoot(ref HourBus<T> buses, ref readonly Side<T> whole, int i, ref Step step)
    {
        PathBus[] shapes = network.Buses;
        ref Shot shot = ref shots.Block(0);
        ref readonly Side<T> side = ref whole;
        T a = step.U, aByU = T.Broadcast(1), aByS = default;
        T p = step.Size * T.Broadcast(projectP), pByU = default, pByS = T.Broadcast(projectP);
        T q = step.Size * T.Broadcast(projectQ), qByU = default, qByS = T.Broadcast(projectQ);
        for (int place = 0; ; place++)
        {
            ref HourBus<T> bus = ref Unsafe.Add(ref buses, i);
            T perV = T.Broadcast(1) / (bus.V + a), bend = bus.V * perV * perV;
            p = T.Fma(a, T.Fma(side.Cp, perV, side.Bp), p);
            q = T.Fma(a, T.Fma(side.Cq, perV, side.Bq), q);
            T slope = T.Fma(side.Cp, bend, side.Bp);
            pByU = T.Fma(slope, aByU, pByU);
            pByS = T.Fma(slope, aByS, pByS);
            slope = T.Fma(side.Cq, bend, side.Bq);
            qByU = T.Fma(slope, aByU, qByU);
            qByS = T.Fma(slope, aByS, qByS);
            T flowP = bus.P + p, flowQ = bus.Q + q;
            shot.A = a;
            shot.AByU = aByU;
            shot.AByS = aByS;
            shot.P = flowP;
            shot.PByU = pByU;
            shot.PByS = pByS;
            shot.Q = flowQ;
            shot.QByU = qByU;
            shot.QByS = qByS;
            ref PathBus shape = ref shapes[i];
            if (shape.Parent < 0)
                return place;
            T l = T.Fma(flowP, flowP, flowQ * flowQ) * perV, r = T.Broadcast(shape.R), x = T.Broadcast(shape.X);
            flowP += flowP;
            flowQ += flowQ;
            Cross(r, x, T.Fnma(l, aByU, T.Fma(flowP, pByU, flowQ * qByU)) * perV, ref aByU, ref pByU, ref qByU);
            Cross(r, x, T.Fnma(l, aByS, T.Fma(flowP, pByS, flowQ * qByS)) * perV, ref aByS, ref pByS, ref qByS);
            Cross(r, x, l - bus.L, ref a, ref p, ref q);
            side = ref bus.Rest;
            shot = ref Unsafe.Add(ref shot, 1);
            i = shape.Parent;
        }
    }

    /// <summary>Takes changes in v and S from a bus to its parent, given the change in l.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Cross(T r, T x, T l, ref T a, ref T p, ref T q)
    {
        T sentP = T.Fma(r, l, p), sentQ = T.Fma(x, l, q);
        a = T.Fma(r, p + sentP, T.Fma(x, q + sentQ, a));
        p = sentP;
        q = sentQ;
    }

    /// <summary>
    /// Cuts the step's growth back to the first limit on the tangent. Few buses cut it, so each is only tested here.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Shorten(ref HourBus<T> buses, ref readonly Side<T> whole, int i, ref Step step)
    {
        PathBus[] shapes = network.Buses;
        ref Shot shot = ref shots.Block(0);
        ref readonly Window<T> window = ref whole.Window;
        for (; shapes[i].Parent >= 0; i = shapes[i].Parent)
        {
            ref HourBus<T> bus = ref Unsafe.Add(ref buses, i);
            T s = step.Growth, u = T.Fma(step.UPerGrowth, s, step.UAtNoGrowth),
                a = T.Fma(shot.AByU, u, T.Fma(shot.AByS, s, shot.A));
            T p = T.Fma(shot.PByU, u, T.Fma(shot.PByS, s, shot.P)), q = T.Fma(shot.QByU, u, T.Fma(shot.QByS, s, shot.Q));
            T overloaded = T.LessThan(bus.MostL * (bus.V + a), T.Fma(p, p, q * q));
            if (T.Bits(T.LessThan(a, window.Low) | T.LessThan(window.High, a)) != 0)
                CutToWindow(in window, in shot, ref step);
            if (shapes[i].HasEnds)
                CutToEndRatings(in shapes[i], in bus, in Unsafe.Add(ref buses, shapes[i].Parent).V, ref shot, ref step);
            else if (T.Bits(overloaded) != 0)
                CutToRating(step.Flow(in shot, bus.V), bus.MostL, overloaded, shapes[i].Branch, ref step);
            window = ref bus.Rest.Window;
            shot = ref Unsafe.Add(ref shot, 1);
        }
        if (judgesSource)
        {
            T before = Unsafe.Add(ref buses, i).P,
                floor = T.Min(default, before - T.Broadcast(HostingProblem.ReverseAllowanceKw / RadialNetwork.BaseKva));
            Line p = step.Along(shot.P, shot.PByU, shot.PByS);
            step.Cut(
                T.LessThan(p.At(step.Growth), floor), (floor - p.Start) / p.Slope, T.Broadcast(Cause.Of(Limit.ReverseFlow, -1)));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void CutToWindow(ref readonly Window<T> window, ref readonly Shot shot, ref Step step)
    {
        T s = step.Growth, a = T.Fma(shot.AByU, T.Fma(step.UPerGrowth, s, step.UAtNoGrowth), T.Fma(shot.AByS, s, shot.A));
        Line line = step.Along(shot.A, shot.AByU, shot.AByS);
        T above = T.LessThan(window.High, a), below = T.LessThan(a, window.Low);
        // Outside a window and heading back in means that an earlier step went past a violation.
        step.Lost |= (above & T.LessOrEqual(line.Slope, default)) | (below & T.LessOrEqual(default, line.Slope));
        T edge = T.Select(above, window.High, window.Low), growth = (edge - line.Start) / line.Slope;
        // Near a voltage's peak the side models' small error in voltage would be a large one in size, so the result is not
        // trusted.
        T flat = T.LessThan(T.Abs(line.Slope * (step.Size + growth)), T.Abs(edge) * T.Broadcast(0.25));
        step.Cut(
            above | below, growth,
            T.Select(flat, T.Broadcast(Cause.Untrusted), T.Select(above, window.HighCause, window.LowCause)));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void CutToEndRatings(
        ref readonly PathBus shape, ref readonly HourBus<T> bus, ref readonly T parentV, ref Shot shot, ref Step step)
    {
        FlowLine own = step.Flow(in shot, bus.V);
        ref Shot next = ref Unsafe.Add(ref shot, 1);
        Line upstream = step.Along(parentV + next.A, next.AByU, next.AByS), l;
        l.Start = T.Fma(own.P.Start, own.P.Start, own.Q.Start * own.Q.Start) / own.V.Start;
        l.Slope = T.Fnma(
            l.Start, own.V.Slope, T.Fma(own.P.Start, own.P.Slope, own.Q.Start * own.Q.Slope) * T.Broadcast(2)) / own.V.Start;
        var delivered = new FlowLine(own.P.Plus(-shape.EndG, own.V), own.Q.Plus(shape.EndB, own.V), own.V);
        var sent = new FlowLine(
            own.P.Plus(shape.R, l).Plus(shape.EndG, upstream), own.Q.Plus(shape.X, l).Plus(-shape.EndB, upstream), upstream);
        if (delivered.Exceeds(bus.MostL, step.Growth) is var atBus && T.Bits(atBus) != 0)
            CutToRating(delivered, bus.MostL, atBus, shape.Branch, ref step);
        if (sent.Exceeds(bus.MostLAtParent, step.Growth) is var atParent && T.Bits(atParent) != 0)
            CutToRating(sent, bus.MostLAtParent, atParent, shape.Branch, ref step);
    }

    /// <summary>
    /// Cuts the growth to where the squared current |S|² / v reaches <c>most</c>. Along the tangent that is a quadratic in the
    /// growth, and its larger root is where the flow leaves the rating for good.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void CutToRating(in FlowLine flow, in T most, in T overloaded, int branch, ref Step step)
    {
        T square = T.Fma(flow.P.Slope, flow.P.Slope, flow.Q.Slope * flow.Q.Slope);
        T half = T.Fnma(most * T.Broadcast(0.5), flow.V.Slope, T.Fma(flow.P.Start, flow.P.Slope, flow.Q.Start * flow.Q.Slope));
        T constant = T.Fnma(most, flow.V.Start, T.Fma(flow.P.Start, flow.P.Start, flow.Q.Start * flow.Q.Start));
        T discriminant = T.Fnma(square, constant, half * half);
        T root = (T.Sqrt(T.Abs(discriminant)) - half) / square;
        // If real power is still falling there, an old overload may be involved, which is the full search's to judge.
        step.Lost |= overloaded & (T.LessThan(discriminant, default) | T.LessThan(flow.P.At(root) * flow.P.Slope, default));
        step.Cut(overloaded, root, T.Broadcast(Cause.Of(Limit.Thermal, branch)));
    }

    /// <summary>A bus of the path: a and S, each with its derivatives.</summary>
    private struct Shot
    {
        public T A;
        public T AByU;
        public T AByS;
        public T P;
        public T PByU;
        public T PByS;
        public T Q;
        public T QByU;
        public T QByS;
    }

    /// <summary>A quantity along the tangent, as a function of the growth.</summary>
    private struct Line(T start, T slope)
    {
        public T Start = start;
        public T Slope = slope;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly T At(T growth) => T.Fma(Slope, growth, Start);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly Line Plus(double factor, in Line other) =>
            new(T.Fma(T.Broadcast(factor), other.Start, Start), T.Fma(T.Broadcast(factor), other.Slope, Slope));
    }

    private readonly struct FlowLine(in Line p, in Line q, in Line v)
    {
        public readonly Line P = p;
        public readonly Line Q = q;
        public readonly Line V = v;

        public T Exceeds(in T most, in T growth)
        {
            T flowP = P.At(growth), flowQ = Q.At(growth);
            return T.LessThan(most * V.At(growth), T.Fma(flowP, flowP, flowQ * flowQ));
        }
    }

    /// <summary>The present point, and the step from it.</summary>
    private struct Step
    {
        public T Size;
        public T U;
        public T UAtNoGrowth;
        public T UPerGrowth;
        public T Growth;
        public T Cause;
        public T Lost;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly Line Along(T value, T byU, T byS) => new(T.Fma(byU, UAtNoGrowth, value), T.Fma(byU, UPerGrowth, byS));

        [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
        public readonly FlowLine Flow(ref readonly Shot shot, in T baseV) => new(
            Along(shot.P, shot.PByU, shot.PByS),
            Along(shot.Q, shot.QByU, shot.QByS),
            Along(baseV + shot.A, shot.AByU, shot.AByS));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Cut(T lanes, T growth, T cause)
        {
            T shorter = lanes & T.LessThan(growth, Growth);
            Cause = T.Select(shorter, cause, Cause);
            Growth = T.Select(shorter, growth, Growth);
        }
    }
}
