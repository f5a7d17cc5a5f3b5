using System.Runtime.CompilerServices;
using RadialOpf.Core.Network;
using RadialOpf.Simd;

namespace RadialOpf.Core.Hosting.Paths;

/// <summary>
/// Proves that a bus takes a given size in every hour of a box, one box in each lane. The symbols are those of
/// <see cref="PathSolver{T}"/>: S, l and v are the intervals without the project, from <see cref="BoxModels{T}"/>, and a, ΔS
/// and Δl are the changes that the project causes.
/// <code>
///   guess      an interval for a at each bus of the path (Place.A)
///   backward   Δl = (ΔS·(2S + ΔS) − l·a) / (v + a), and from it each branch's ΔS and change of voltage drop (Place.Drop)
///   forward    sum the changes of drop from the source down, which gives new intervals for a
/// </code>
/// If the new intervals lie within the guess, they contain the solution. If they also lie within the windows, and the currents
/// within the ratings, the size passes. Otherwise they are widened a little and become the next guess.
/// <para>
/// Smaller sizes then pass too, since currents are convex and voltages concave in the size, unless a voltage peaks on the way.
/// A peak is at most half the rise that the tangent at size zero would give, so that half is held to the window as well.
/// </para>
/// </summary>
internal sealed class BoxScreen<T>(PathNetwork network) where T : struct, ILanes<T>
{
    private const int MostSweeps = 6;

    // The first guess, as a share of the most that the project could move a voltage. A poor one costs a sweep and no more.
    private const double GuessedShare = 0.3;

    private readonly LaneTable<Place, T> places = new(network.LongestPath);
    private readonly int[] path = new int[network.LongestPath];
    private readonly double projectP = -network.Problem.ProjectKw, projectQ = -network.Problem.ProjectKvar;
    private readonly bool judgesSource = network.Problem.JudgesSourceFlow;

    /// <summary>Returns a bit for each lane that has a size and is not proven.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public uint Run(BoxModels<T> models, int bus, int firstLane, ReadOnlySpan<double> sizesKw)
    {
        T size = Rows.Load<T>(sizesKw, 0, 0) * T.Broadcast(1 / (RadialNetwork.BaseKva * PathNetwork.Shave));
        uint unproven = T.Bits(T.LessThan(default, size)), hopeful = unproven & models.Valid >> firstLane;
        if (hopeful == 0)
            return unproven;
        int length = Guess(bus, size);
        for (int sweep = 0; sweep < MostSweeps && hopeful != 0; sweep++)
        {
            var (sane, carried) = Backward(ref models.Buses(firstLane), models.SafeRatings, length, size);
            hopeful &= sane;
            ref Place project = ref places.Block(0);
            T guessed = project.A.Radius;
            var (enclosed, within) = Forward(ref models.Buses(firstLane), length, size);
            unproven &= ~(hopeful & enclosed & within & carried);
            // Once the intervals have stopped shrinking, another sweep would fail too.
            hopeful &= unproven & (~enclosed | T.Bits(T.LessThan(project.A.Radius + project.A.Radius, guessed)));
        }
        return unproven;
    }

    /// <summary>
    /// How far v at a bus of the path falls for each per unit of squared current that flows from the path's end.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Bend(ref readonly PathBus bus, ref readonly PathBus end) =>
        bus.PathR * (2 * end.PathR - bus.PathR) + bus.PathX * (2 * end.PathX - bus.PathX);

    /// <summary>Lists the path without its source, guesses near linear DistFlow, and returns the path's length.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private int Guess(int i, T size)
    {
        PathBus[] shapes = network.Buses;
        ref Place place = ref places.Block(0);
        double magnitude = Math.Sqrt(1 + projectQ * projectQ);
        ref readonly PathBus end = ref shapes[i];
        T current = size * size * T.Broadcast(1 + projectQ * projectQ);
        int length = 0;
        for (; shapes[i].Parent >= 0; i = shapes[i].Parent, place = ref Unsafe.Add(ref place, 1))
        {
            double rise = -2 * (shapes[i].PathR * projectP + shapes[i].PathX * projectQ);
            T shortfall = current * T.Broadcast(Bend(in shapes[i], in end));
            place.A.Middle = T.Fma(size, T.Broadcast(rise), -shortfall);
            place.A.Radius = T.Fma(
                size, T.Broadcast(GuessedShare * shapes[i].PathZ * magnitude), shortfall * T.Broadcast(GuessedShare));
            path[length++] = i;
        }
        path[length] = i;
        return length;
    }

    /// <summary>
    /// Bounds each branch's change of drop, and returns the lanes where v stays positive, and where the flows pass.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private (uint Sane, uint Carried) Backward(ref BoxBus<T> buses, double[] ratings, int length, T size)
    {
        ref Place place = ref places.Block(0);
        T p = size * T.Broadcast(projectP), pRadius = default, q = size * T.Broadcast(projectQ), qRadius = default;
        T passes = T.LessOrEqual(default, default), lowest = T.Broadcast(1), two = T.Broadcast(2);
        for (int k = 0; k < length; k++, place = ref Unsafe.Add(ref place, 1))
        {
            int i = path[k];
            ref BoxBus<T> bus = ref Unsafe.Add(ref buses, i);
            T a = place.A.Middle, aRadius = place.A.Radius, aLargest = T.Abs(a) + aRadius;
            T slopeP = bus.SlopeP.Middle, slopePRadius = bus.SlopeP.Radius, slopeQ = bus.SlopeQ.Middle,
                slopeQRadius = bus.SlopeQ.Radius;
            if (k > 0)
            {
                // The bus's slopes are sums over its children, so the child on the path is subtracted from middle and radius
                // alike.
                ref BoxBus<T> below = ref Unsafe.Add(ref buses, path[k - 1]);
                slopeP -= below.HungP.Middle;
                slopePRadius -= below.HungP.Radius;
                slopeQ -= below.HungQ.Middle;
                slopeQRadius -= below.HungQ.Radius;
            }
            p = T.Fma(slopeP, a, p);
            pRadius = T.Fma(T.Abs(slopeP), aRadius, T.Fma(slopePRadius, aLargest, pRadius));
            q = T.Fma(slopeQ, a, q);
            qRadius = T.Fma(T.Abs(slopeQ), aRadius, T.Fma(slopeQRadius, aLargest, qRadius));

            T flowP = bus.P.Middle + p, flowQ = bus.Q.Middle + q, mostP = T.Abs(flowP) + pRadius, mostQ = T.Abs(flowQ) + qRadius;
            T top = T.Fnma(bus.L.Middle, a, T.Fma(p, flowP + bus.P.Middle, q * (flowQ + bus.Q.Middle)));
            T topRadius = T.Fma(
                pRadius, mostP,
                T.Fma(bus.P.Radius, T.Abs(p) + pRadius, T.Fma(qRadius, mostQ, bus.Q.Radius * (T.Abs(q) + qRadius))));
            topRadius = T.Fma(two, topRadius, T.Fma(bus.L.Middle, aRadius, bus.L.Radius * aLargest));
            T v = bus.V.Middle + a, vRadius = bus.V.Radius + aRadius, leastV = v - vRadius, per = T.Broadcast(1) / (v * leastV);
            T l = top * leastV * per, lRadius = T.Fma(T.Abs(l), vRadius, topRadius) * v * per;
            lowest = T.Min(lowest, leastV);
            mostP += bus.P.Radius;
            mostQ += bus.Q.Radius;
            passes &= T.LessThan(T.Fma(mostP, mostP, mostQ * mostQ), leastV * T.Broadcast(ratings[i]));

            T r = T.Broadcast(network.Buses[i].R), x = T.Broadcast(network.Buses[i].X), sentP = T.Fma(r, l, p),
                sentQ = T.Fma(x, l, q);
            place.Drop.Middle = T.Fma(r, p + sentP, x * (q + sentQ));
            p = sentP;
            q = sentQ;
            sentP = T.Fma(r, lRadius, pRadius);
            sentQ = T.Fma(x, lRadius, qRadius);
            place.Drop.Radius = T.Fma(r, pRadius + sentP, x * (qRadius + sentQ));
            pRadius = sentP;
            qRadius = sentQ;
        }
        if (judgesSource)
            passes &= T.LessOrEqual(default, p - pRadius + T.Max(Unsafe.Add(ref buses, path[length]).P.Least, default));
        return (T.Bits(T.LessThan(T.Broadcast(0.1), lowest)), T.Bits(passes));
    }

    /// <summary>
    /// Sums the drops, leaves the next guess, and returns the lanes that are within the last guess and within the windows.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private (uint Enclosed, uint Within) Forward(ref BoxBus<T> buses, int length, T size)
    {
        PathBus[] shapes = network.Buses;
        ref Place first = ref places.Block(0);
        ref readonly PathBus end = ref shapes[path[0]];
        T a = default, radius = default, enclosed = T.LessOrEqual(default, default), within = enclosed;
        // Twice the project's own squared current, for the losses by which a voltage falls short of its tangent.
        T current = size * size * T.Broadcast(2 * (1 + projectQ * projectQ)) / Unsafe.Add(ref buses, path[0]).V.Least;
        for (int k = length - 1; k >= 0; k--)
        {
            ref Place place = ref Unsafe.Add(ref first, k);
            ref BoxBus<T> bus = ref Unsafe.Add(ref buses, path[k]);
            ref readonly PathBus shape = ref shapes[path[k]];
            a -= place.Drop.Middle;
            radius += place.Drop.Radius;
            T moved = T.Abs(a - place.A.Middle), most = a + radius;
            enclosed &= T.LessOrEqual(moved + radius, place.A.Radius);
            T shortfall = current * T.Broadcast(Bend(in shape, in end));
            T peak = T.Max(most, (most + shortfall) * T.Broadcast(0.5));
            within &= T.LessOrEqual(bus.Low, a - radius) & T.LessOrEqual(peak, bus.High);
            place.A.Middle = a;
            place.A.Radius = T.Fma(moved, T.Broadcast(0.2), radius * T.Broadcast(1.2));
        }
        return (T.Bits(enclosed), T.Bits(within));
    }

    private struct Place
    {
        public Ball<T> A;
        public Ball<T> Drop;
    }
}
