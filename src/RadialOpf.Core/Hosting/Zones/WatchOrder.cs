using System.Runtime.CompilerServices;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;
using RadialOpf.Simd;

namespace RadialOpf.Core.Hosting.Zones;

/// <summary>
/// Sorts the watches of each <see cref="WatchGroup"/> by their room, which is the distance to their limit, taking the least
/// over a batch of hours. <see cref="ZoneJudge{T}"/> knows the most that a group can change, so it reads the watches in this
/// order and stops at the first that has more room than that.
/// <para>
/// <c>ByRoomAbove</c> and <c>ByRoomBelow</c> hold the sorted watches of each group in that group's own range of places, and
/// <c>RoomAbove</c> and <c>RoomBelow</c> hold their rooms in the same order.
/// </para>
/// </summary>
internal sealed unsafe class WatchOrder(ZoneModel model)
{
    // Voltages that differ by less are level, as along a line without load.
    private const double Level = 1e-9;

    /// <summary>
    /// The room to the ceiling in per unit. For a current it is in volt-amperes, or in a service a share of its load.
    /// </summary>
    public double[] RoomAbove { get; } = new double[model.Watches.Length];

    public int[] ByRoomAbove { get; } = new int[model.Watches.Length];

    public double[] RoomBelow { get; } = new double[model.Watches.Length];

    public int[] ByRoomBelow { get; } = new int[model.Watches.Length];

    /// <summary>
    /// For each voltage, the line that covers it, named by the watch at the line's far end; -1 without one. A voltage is
    /// covered if the one at the line's other end has no more room in any lane. Unless the line carries the project's current,
    /// both change alike, and only the other need be read.
    /// </summary>
    public int[] CoveredAbove { get; } = new int[model.Watches.Length];

    /// <inheritdoc cref="CoveredAbove"/>
    public int[] CoveredBelow { get; } = new int[model.Watches.Length];

    /// <summary>The least of a vector's lanes. <c>spill</c> is scratch memory for one vector.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Least<T>(T values, double* spill) where T : unmanaged, ILanes<T>
    {
        T.Store(values, ref *spill);
        double least = spill[0];
        for (int lane = 1; lane < T.Count; lane++)
            least = double.MinNative(least, spill[lane]);
        return least;
    }

    /// <summary>Sorts the watches afresh, counting only the lanes that have a bit in <c>lanes</c>.</summary>
    [MethodImpl(Kernel.Options)]
    public void Update<T>(ZoneBlock<T>[] blocks, uint lanes) where T : unmanaged, ILanes<T>
    {
        double* spill = stackalloc double[T.Count], counted = stackalloc double[Batch.Lanes];
        for (int lane = 0; lane < Batch.Lanes; lane++)
            counted[lane] = BitConverter.Int64BitsToDouble(-(lanes >> lane & 1));
        T none = T.Broadcast(double.PositiveInfinity), allowance = T.Broadcast(model.Problem.LoadingAllowance);
        foreach (WatchGroup group in model.Groups)
        {
            for (int k = group.First; k < group.End; k++)
            {
                ref Watch watch = ref model.Watches[k];
                T above = none, below = none;
                foreach (ZoneBlock<T> block in blocks)
                {
                    T room = T.Load(ref block.RoomsAbove[k * T.Count]), mask = T.Load(ref counted[block.FirstLane]);
                    if (group.Kind != WatchKind.Voltage)
                        room = T.Max(room, allowance) * T.Broadcast(watch.RatedVa);
                    if (group.Kind != WatchKind.Voltage && group.InServices)
                    {
                        T ownVa = T.Load(ref block.Sizes[k * T.Count]) * T.Broadcast(watch.RatedVa);
                        room /= T.Max(T.Load(ref block.ServiceVa[watch.Service * T.Count]), ownVa) + T.Broadcast(1);
                    }
                    above = T.Min(above, T.Select(mask, room, none));
                    below = T.Min(below, T.Select(mask, T.Load(ref block.RoomsBelow[k * T.Count]), none));
                }
                (RoomAbove[k], RoomBelow[k]) = (Least(above, spill), Least(below, spill));
            }
        }
        FindCovers(blocks, counted);
        Sort();
    }

    [MethodImpl(Kernel.Options)]
    private void FindCovers<T>(ZoneBlock<T>[] blocks, double* counted) where T : unmanaged, ILanes<T>
    {
        Array.Fill(CoveredAbove, -1);
        Array.Fill(CoveredBelow, -1);
        for (int lower = 0; lower < CoveredAbove.Length; lower++)
        {
            if (model.Watches[lower].Above is not (>= 0 and var upper))
                continue;
            uint rises = 0, upperIsTighter = 0;
            foreach (ZoneBlock<T> block in blocks)
            {
                T mask = T.Load(ref counted[block.FirstLane]);
                rises |= T.Bits(mask & T.LessThan(T.Load(ref block.RoomsAbove[lower * T.Count]) + T.Broadcast(Level),
                    T.Load(ref block.RoomsAbove[upper * T.Count])));
                upperIsTighter |= T.Bits(mask & T.LessThan(T.Load(ref block.RoomsBelow[upper * T.Count]) + T.Broadcast(Level),
                    T.Load(ref block.RoomsBelow[lower * T.Count])));
            }
            if (rises == 0)
                CoveredAbove[lower] = lower;
            if (upperIsTighter == 0 && model.Watches[upper].Zone == model.Watches[lower].Zone
                && (CoveredBelow[upper] < 0 || !model.Watches[lower].IsOnTrunk))
            {
                CoveredBelow[upper] = lower;
            }
        }
    }

    private void Sort()
    {
        HostingProblem problem = model.Problem;
        foreach (WatchGroup group in model.Groups)
        {
            bool isVoltage = group.Kind == WatchKind.Voltage;
            Sort(group, RoomAbove, ByRoomAbove, isVoltage ? problem.VoltageAllowancePu : 0);
            if (isVoltage && problem.Judges(Limit.Undervoltage))
                Sort(group, RoomBelow, ByRoomBelow, problem.VoltageAllowancePu);
        }
    }

    private static void Sort(WatchGroup group, double[] rooms, int[] order, double leastRoom)
    {
        for (int watch = group.First; watch < group.End; watch++)
            order[watch] = watch;
        rooms.AsSpan(group.First..group.End).Sort(order.AsSpan(group.First..group.End));
        for (int place = group.First; place < group.End && rooms[place] < leastRoom; place++)
            rooms[place] = leastRoom;
    }
}
