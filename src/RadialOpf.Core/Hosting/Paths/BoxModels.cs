using System.Numerics;
using System.Runtime.CompilerServices;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Simd;

namespace RadialOpf.Core.Hosting.Paths;

/// <summary>Intervals that hold one bus's state without the project, for every operating point of each lane's box.</summary>
internal struct BoxBus<T> where T : struct, ILanes<T>
{
    public Ball<T> V;
    public Ball<T> P;
    public Ball<T> Q;
    public Ball<T> L;

    /// <summary>Changes in v that are sure to violate nothing in the subtree.</summary>
    public T Low;
    public T High;

    /// <summary>The change in the subtree's demand, over the change in v.</summary>
    public Ball<T> SlopeP;
    public Ball<T> SlopeQ;

    /// <summary>What this subtree and its branch add to the parent's slopes.</summary>
    public Ball<T> HungP;
    public Ball<T> HungQ;
}

/// <summary>
/// Bounds the state of a balanced feeder without the project over a whole <see cref="HourBox"/>, one box in each lane, for
/// <see cref="BoxScreen{T}"/> to use. It is the interval counterpart of <see cref="SideModels{T}"/>, with the symbols of
/// <see cref="PathSolver{T}"/>, all in per unit.
/// <code>
///   1. Solve the power flow at the centre of the box. That gives the middles of v, P, Q and l.
///   2. Guess the radii of v from linear DistFlow, widened by half.
///   3. Sweep in interval arithmetic: the radii of P, Q and l from the leaves up, then new radii of v from the source down.
///   4. If the new radii lie within the guess, every operating point of the box has a solution inside. If not, widen and repeat.
///   5. From the leaves up, bound each subtree's slope (change of demand over change of v) and its window (changes of v that
///      are sure to violate nothing in it).
/// </code>
/// A lane whose bounds could not be established has no bit in <c>Valid</c>, and proves nothing.
/// </summary>
internal sealed class BoxModels<T> where T : struct, ILanes<T>
{
    private const double Widening = 1.5;
    private const int MostSweeps = 5;

    // Covers the error of the power flow at the centre.
    private const double LeastRadius = 1e-8;

    private readonly PathNetwork network;
    private readonly LaneTable<BoxBus<T>, T> buses;
    private readonly LaneTable<T, T> drops;
    private readonly LaneTable<(T P, T Q), T> demandRadii;

    // How much a bus's demand moves with one factor of a box, whose place among the box's radii is Side.
    private readonly (int Bus, int Side, double P, double Q)[] demands;

    public BoxModels(PathNetwork network)
    {
        this.network = network;
        (buses, drops, demandRadii) = (new(network.Buses.Length), new(network.Buses.Length), new(network.Buses.Length));
        int[]? groups = network.Problem.PointAt(0).Groups?.GroupOfDevice;
        int SideOf(NetworkDevice device, int place) => groups?[place] is >= 0 and int group ? HourBox.FirstGroupSide + group
            : device.Kind is DeviceKind.Load or DeviceKind.ControllableLoad ? HourBox.LoadSide
            : device.Kind == DeviceKind.Pv ? HourBox.PvSide
            : -1;
        demands =
        [
            .. network.Network.Devices.Select((device, place) => (device, Side: SideOf(device, place)))
                .Where(each => each.Side >= 0)
                .AggregateBy(each => (each.device.Bus, each.Side), Complex.Zero, (sum, each) =>
                    sum + network.Problem.Options.Scales.Of(each.device.Kind) * new Complex(each.device.P, each.device.Q))
                .Select(sum => (sum.Key.Bus, sum.Key.Side, Math.Abs(sum.Value.Real), Math.Abs(sum.Value.Imaginary))),
        ];
        SafeRatings = Array.ConvertAll(network.Buses, SafeRating);
    }

    /// <summary>A bit for each lane whose bounds hold.</summary>
    public uint Valid { get; private set; }

    /// <summary>For each branch, an l that keeps both ends within their ratings.</summary>
    public double[] SafeRatings { get; }

    public ref BoxBus<T> Buses(int firstLane) => ref buses.Block(firstLane);

    public void Build(HourBox[] boxes)
    {
        network.Flow.Set(Array.ConvertAll(boxes, box => box.Centre));
        network.Flow.Solve();
        var radii = new double[boxes[0].Radii.Length * Batch.Lanes];
        Valid = 0;
        foreach (var (lane, box) in boxes.Index())
        {
            for (int side = 0; side < box.Radii.Length; side++)
                radii[side * Batch.Lanes + lane] = box.Radii[side];
            Valid |= network.Flow.Results[lane].Converged ? 1u << lane : 0;
        }
        ReadOnlySpan<double> flows = network.Flow.ComputeFlows();
        for (int first = 0; first < boxes.Length; first += T.Count)
        {
            T enclosed = default;
            SpreadDemands(first, radii);
            Start(first, flows, network.Flow.SquaredVoltages);
            uint all = (1u << T.Count) - 1;
            for (int sweep = 0; sweep < MostSweeps && (~T.Bits(enclosed) & all & Valid >> first) != 0; sweep++)
            {
                if (sweep > 0)
                    GuessAgain(first, enclosed);
                SpreadFlows(first);
                enclosed = Encloses(first);
            }
            Valid &= ~((~T.Bits(enclosed & CarryUp(first)) & all) << first);
        }
    }

    /// <summary>An end's current exceeds the series one by no more than the end admittance draws, here at up to 1.5 pu.</summary>
    private static double SafeRating(PathBus shape)
    {
        double drawn = 1.5 * Math.Sqrt(shape.EndG * shape.EndG + shape.EndB * shape.EndB);
        double current = Math.Max(0, Math.Sqrt(Math.Min(shape.Rating, shape.RatingAtParent)) - drawn);
        return current * current;
    }

    /// <summary>The radii of each bus's own demand, and of its subtree's as if there were no loss.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SpreadDemands(int first, ReadOnlySpan<double> radii)
    {
        ref (T P, T Q) own = ref demandRadii.Block(first);
        ref BoxBus<T> all = ref Buses(first);
        for (int i = 0; i < network.Buses.Length; i++)
        {
            (Unsafe.Add(ref own, i), Unsafe.Add(ref all, i).P.Radius, Unsafe.Add(ref all, i).Q.Radius) =
                (default, default, default);
        }

        foreach (var (bus, side, p, q) in demands)
        {
            ref (T P, T Q) sum = ref Unsafe.Add(ref own, bus);
            T radius = Rows.Load<T>(radii, side, first);
            sum.P = T.Fma(radius, T.Broadcast(p), sum.P);
            sum.Q = T.Fma(radius, T.Broadcast(q), sum.Q);
        }
        for (int i = network.Buses.Length - 1; i >= 0; i--)
        {
            ref BoxBus<T> bus = ref Unsafe.Add(ref all, i);
            bus.P.Radius += Unsafe.Add(ref own, i).P;
            bus.Q.Radius += Unsafe.Add(ref own, i).Q;
            if (network.Buses[i].Parent is not (>= 0 and var parent))
                continue;
            Unsafe.Add(ref all, parent).P.Radius += bus.P.Radius;
            Unsafe.Add(ref all, parent).Q.Radius += bus.Q.Radius;
        }
    }

    /// <summary>Takes the middles from the power flow, and guesses the radii of v from linear DistFlow.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Start(int first, ReadOnlySpan<double> flows, ReadOnlySpan<double> voltages)
    {
        for (int i = 0; i < network.Buses.Length; i++)
        {
            ref readonly PathBus shape = ref network.Buses[i];
            ref BoxBus<T> bus = ref Unsafe.Add(ref Buses(first), i);
            T v = Rows.Load<T>(voltages, i, first), p = Rows.Load<T>(flows, 2 * i, first),
                q = Rows.Load<T>(flows, 2 * i + 1, first);
            bus.V.Middle = v;
            bus.V.Radius = shape.Parent < 0 ? T.Broadcast(Widening * LeastRadius) : T.Fma(
                T.Broadcast(2 * Widening * shape.R), bus.P.Radius,
                T.Fma(T.Broadcast(2 * Widening * shape.X), bus.Q.Radius, Unsafe.Add(ref Buses(first), shape.Parent).V.Radius));
            bus.P.Middle = p;
            bus.Q.Middle = q;
            bus.L.Middle = T.Fma(p, p, q * q) / v;
        }
    }

    /// <summary>The radii of S and l, and of each branch's drop, from those of the demands and the guessed ones of v.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SpreadFlows(int first)
    {
        ref BoxBus<T> all = ref Buses(first);
        ref T drop = ref drops.Block(first);
        int[] ends = network.Network.SubtreeEnd;
        for (int i = network.Buses.Length - 1; i >= 0; i--)
        {
            ref readonly PathBus shape = ref network.Buses[i];
            ref BoxBus<T> bus = ref Unsafe.Add(ref all, i);
            T v = bus.V.Radius;
            T p = T.Fma(v, Size(shape.ShuntG), Unsafe.Add(ref demandRadii.Block(first), i).P);
            T q = T.Fma(v, Size(shape.ShuntB), Unsafe.Add(ref demandRadii.Block(first), i).Q);
            for (int child = i + 1; child < ends[i]; child = ends[child])
            {
                ref BoxBus<T> below = ref Unsafe.Add(ref all, child);
                p += T.Fma(T.Broadcast(network.Buses[child].R), below.L.Radius, below.P.Radius);
                q += T.Fma(T.Broadcast(network.Buses[child].X), below.L.Radius, below.Q.Radius);
            }
            T two = T.Broadcast(2),
                squares = T.Fma(p, T.Fma(two, T.Abs(bus.P.Middle), p), q * T.Fma(two, T.Abs(bus.Q.Middle), q));
            T l = T.Fma(bus.L.Middle, v, squares) / T.Max(bus.V.Least, T.Broadcast(1e-3));
            bus.P.Radius = p;
            bus.Q.Radius = q;
            bus.L.Radius = l;
            Unsafe.Add(ref drop, i) = T.Fma(
                T.Broadcast(2 * shape.R), p, T.Fma(T.Broadcast(2 * shape.X), q, T.Broadcast(shape.SquaredZ) * l));
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static T Size(double value) => T.Broadcast(Math.Abs(value));
    }

    /// <summary>Sums the drops into radii of v, and returns the lanes in which all lie within the guess.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private T Encloses(int first)
    {
        ref T radii = ref drops.Block(first);
        T enclosed = T.LessOrEqual(default, default);
        for (int i = 0; i < network.Buses.Length; i++)
        {
            int parent = network.Buses[i].Parent;
            T radius = parent < 0 ? T.Broadcast(LeastRadius) : Unsafe.Add(ref radii, parent) + Unsafe.Add(ref radii, i);
            Unsafe.Add(ref radii, i) = radius;
            enclosed &= T.LessOrEqual(radius, Unsafe.Add(ref Buses(first), i).V.Radius);
        }
        return enclosed;
    }

    /// <summary>
    /// A lane that is enclosed keeps its guess, so that its bounds do not depend on how long its neighbours take.
    /// </summary>
    private void GuessAgain(int first, T enclosed)
    {
        for (int i = 0; i < network.Buses.Length; i++)
        {
            ref T radius = ref Unsafe.Add(ref Buses(first), i).V.Radius;
            radius = T.Select(enclosed, radius, Unsafe.Add(ref drops.Block(first), i) * T.Broadcast(Widening));
        }
    }

    /// <summary>Returns the lanes in which voltages are in a sane range, and each follows its parent's.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private T CarryUp(int first)
    {
        ref BoxBus<T> all = ref Buses(first);
        int[] ends = network.Network.SubtreeEnd;
        T sane = T.LessOrEqual(default, default);
        for (int i = network.Buses.Length - 1; i >= 0; i--)
        {
            ref readonly PathBus shape = ref network.Buses[i];
            ref BoxBus<T> bus = ref Unsafe.Add(ref all, i);
            // The last sweep mapped the guess into these smaller radii, so they enclose the solution too.
            bus.V.Radius = Unsafe.Add(ref drops.Block(first), i);
            StartWindow(in shape, ref bus);
            for (int child = i + 1; child < ends[i]; child = ends[child])
                Hang(child, ref Unsafe.Add(ref all, child), ref bus, ref sane);
            sane &= T.LessThan(T.Broadcast(0.1), bus.V.Least) & T.LessThan(bus.V.Most, T.Broadcast(1.8));
        }
        return sane;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void StartWindow(ref readonly PathBus shape, ref BoxBus<T> bus)
    {
        T least = bus.V.Least, magnitude = T.Sqrt(T.Abs(least)), twice = magnitude + magnitude,
            trust = least * T.Broadcast(PathNetwork.TrustedShare);
        T step = T.Broadcast(shape.MostChange), stepDown = T.Min(step, magnitude);
        bus.High = T.Min(
            T.Min(trust, step * (twice + step)), T.Max(T.Broadcast(shape.Ceiling * shape.Ceiling) - bus.V.Most, default));
        bus.Low = T.Max(
            T.Max(-trust, stepDown * (stepDown - twice)), T.Min(T.Broadcast(shape.Floor * shape.Floor) - least, default));
        bus.SlopeP = new(T.Broadcast(shape.ShuntG), default);
        bus.SlopeQ = new(T.Broadcast(-shape.ShuntB), default);
    }

    /// <summary>Adds a complete subtree and its branch to the parent's slopes and window.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Hang(int i, ref BoxBus<T> bus, ref BoxBus<T> parent, ref T sane)
    {
        ref readonly PathBus shape = ref network.Buses[i];
        T half = T.Broadcast(0.5), two = T.Broadcast(2), r = T.Broadcast(shape.R), x = T.Broadcast(shape.X);
        var a = new Ball<T>((bus.High + bus.Low) * half, (bus.High - bus.Low) * half);
        Ball<T> squares = bus.SlopeP * (bus.SlopeP * a).Plus(two, bus.P) + bus.SlopeQ * (bus.SlopeQ * a).Plus(two, bus.Q);
        Ball<T> slopeL = (squares - bus.L) * (bus.V + a).Reciprocal;
        Ball<T> sentP = bus.SlopeP.Plus(r, slopeL), sentQ = bus.SlopeQ.Plus(x, slopeL);
        Ball<T> stretch = new Ball<T>(T.Broadcast(1), default).Plus(r, bus.SlopeP + sentP).Plus(x, bus.SlopeQ + sentQ);
        sane &= T.LessThan(T.Broadcast(0.3), stretch.Least);
        Ball<T> shrink = stretch.Reciprocal;
        bus.HungP = sentP * shrink;
        bus.HungQ = sentQ * shrink;
        parent.SlopeP += bus.HungP;
        parent.SlopeQ += bus.HungQ;

        // An overloaded branch passes while its l does not rise. With end admittances l does not tell, so it never passes.
        T room = T.Max(T.Broadcast(SafeRatings[i]) - bus.L.Most, default), high = bus.High, low = bus.Low;
        T tight = T.LessOrEqual(room, slopeL.Largest * a.Largest);
        if (T.Bits(tight) != 0)
        {
            T tiny = T.Broadcast(1e-30), spare = shape.HasEnds ? room : room + tiny;
            high = T.Select(tight, T.Min(high, spare / T.Max(slopeL.Most, tiny)), high);
            low = T.Select(tight, T.Max(low, -spare / T.Max(-slopeL.Least, tiny)), low);
        }
        parent.High = T.Min(parent.High, high * stretch.Least);
        parent.Low = T.Max(parent.Low, low * stretch.Least);
    }
}
