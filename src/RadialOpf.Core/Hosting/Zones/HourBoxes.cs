using System.Runtime.CompilerServices;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;
using RadialOpf.Simd;

namespace RadialOpf.Core.Hosting.Zones;

/// <summary>
/// Lets one lane stand for a whole batch of hours, called a box, so that one trial screens up to 16 hours in each lane.
/// <para>
/// The lane holds a typical hour of the box, but each limit has the least room that it has in any of the hours, whatever their
/// taps. A project's effect differs among the hours by about as much as their voltages do, and twice that is added to the
/// doubt. So a size that passes in the lane is taken to pass in every hour of the box. Like the other <see cref="Doubts"/>,
/// this is a margin and not a proof.
/// </para>
/// </summary>
internal sealed unsafe class HourBoxes<T>(ZoneModel model) where T : unmanaged, ILanes<T>
{
    private const int Lanes = Batch.Lanes;
    private const double Safety = 2;

    private readonly double[] roomsAbove = new double[model.Watches.Length * Lanes],
        roomsBelow = new double[model.Watches.Length * Lanes];
    private readonly double[] changeShares = new double[Lanes], voltageSpreads = new double[Lanes];
    private readonly AlignedBuffer spill = new(T.Count);

    /// <summary>
    /// Notes the extremes of a batch of hours, as a box. Returns how much room its voltages have in the project's direction.
    /// </summary>
    [MethodImpl(Kernel.Options)]
    public double Measure(int box, ZoneBlock<T>[] blocks, int typicalLane)
    {
        ZoneBlock<T> typical = blocks[typicalLane / T.Count];
        int bit = typicalLane % T.Count;
        T spread = default, squaredTurn = default;
        foreach (WatchGroup group in model.Groups)
        {
            for (int k = group.First; k < group.End; k++)
            {
                T above = T.Broadcast(double.MaxValue), below = above, size = T.Broadcast(typical.Sizes[k * T.Count + bit]);
                Phasor<T> value = group.Kind == WatchKind.Voltage ? default : InLane(typical.ValueOf(model.Watches[k]), bit);
                foreach (ZoneBlock<T> block in blocks)
                {
                    above = T.Min(above, T.Load(ref block.RoomsAbove[k * T.Count]));
                    if (group.Kind == WatchKind.Voltage)
                    {
                        below = T.Min(below, T.Load(ref block.RoomsBelow[k * T.Count]));
                        spread = T.Max(spread, T.Abs(T.Load(ref block.Sizes[k * T.Count]) - size));
                    }
                    else
                    {
                        below = T.Min(below, -(block.ValueOf(model.Watches[k]) - value).SquaredMagnitude);
                    }
                }
                roomsAbove[k * Lanes + box] = Least(above);
                roomsBelow[k * Lanes + box] = group.Kind == WatchKind.Voltage ? Least(below) : Math.Sqrt(-Least(below));
            }
        }
        for (int anchor = 0; anchor < model.Anchors.Count; anchor++)
        {
            int reading = model.Anchors[anchor].Reading;
            Phasor<T> value = InLane(Phasor<T>.Load(typical.Readings, reading), bit);
            foreach (ZoneBlock<T> block in blocks)
                squaredTurn = T.Max(squaredTurn, (Phasor<T>.Load(block.Readings, reading) - value).SquaredMagnitude);
        }
        voltageSpreads[box] = -Least(-spread);
        changeShares[box] = Safety * Math.Max(voltageSpreads[box], Math.Sqrt(-Least(-squaredTurn)));
        double[] rooms = model.Problem.ProjectKw > 0 ? roomsAbove : roomsBelow;
        double sumPu = 0;
        foreach (WatchGroup group in model.Groups)
        {
            for (int k = group.First; k < group.End && group.Kind == WatchKind.Voltage; k++)
                sumPu += rooms[k * Lanes + box];
        }
        return sumPu;
    }

    /// <summary>Widens a block, which holds each box's typical hour, to the boxes.</summary>
    [MethodImpl(Kernel.Options)]
    public void Widen(ZoneBlock<T> block)
    {
        for (int k = 0; k < model.Watches.Length; k++)
        {
            T.Store(T.Load(ref roomsAbove[k * Lanes + block.FirstLane]), ref block.RoomsAbove[k * T.Count]);
            T.Store(T.Load(ref roomsBelow[k * Lanes + block.FirstLane]), ref block.RoomsBelow[k * T.Count]);
        }
        new Phasor<T>(T.Load(ref changeShares[block.FirstLane]), T.Load(ref voltageSpreads[block.FirstLane]))
            .Store(block.Spreads, 0);
        block.DoubtEveryJump();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Phasor<T> InLane(Phasor<T> values, int bit)
    {
        double* lanes = spill.Address;
        T.Store(values.Re, ref *lanes);
        T real = T.Broadcast(lanes[bit]);
        T.Store(values.Im, ref *lanes);
        return new(real, T.Broadcast(lanes[bit]));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Least(T values) => WatchOrder.Least(values, spill.Address);
}
