using System.Numerics;
using System.Runtime.CompilerServices;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;
using RadialOpf.Simd;

namespace RadialOpf.Core.Hosting.Zones;

/// <summary>
/// Moves the regulators and switched capacitors of a <c>ZoneModel</c> during a trial. The model keeps their buses, so it knows
/// the voltages that they measure, and the full flow's own rules (<see cref="LaneControls"/>) act on those. The regulators'
/// rows come last in the reduced matrix, so a tap move factorises only those few rows again.
/// </summary>
internal sealed unsafe class ZoneControls<T> : ControlledLanes where T : unmanaged, ILanes<T>
{
    private const int Lanes = Batch.Lanes;
    private const int MostRounds = 200;

    private readonly ZoneModel model;
    private readonly ZoneSolver<T> solver;
    private readonly SparseLdl pattern;
    private readonly TapStamp[] stamps;
    private readonly LaneControls[] controls;
    private readonly (int Lump, int Bank)[] bankLumps;
    private readonly AlignedBuffer mask = new(T.Count);

    public ZoneControls(ZoneModel model, ZoneSolver<T> solver) : base(model.Feeder.Network.Controls)
    {
        (this.model, this.solver, pattern) = (model, solver, model.Kron.Pattern);
        stamps = TapStamp.List(model.Feeder.Network.Controls, pattern);
        controls = [.. Enumerable.Range(0, Lanes).Select(lane => new LaneControls(model.Feeder.Plan, this, lane))];
        bankLumps = [.. model.Lumps.Index().Where(each => each.Item.Bank >= 0).Select(each => (each.Index, each.Item.Bank))];
    }

    public override Complex Volts(int lane, int node)
    {
        long at = 2L * T.Count * pattern.RowOf(node) + (lane & (T.Count - 1));
        double* before = solver.Block.Rows + at, change = solver.X + at;
        return new(before[0] + change[0], before[T.Count] + change[T.Count]);
    }

    /// <summary>Puts a block's taps where they settled without a project.</summary>
    public void Hold(ZoneBlock<T> block)
    {
        for (int row = 0; row < TapRatios.Length; row += Lanes)
            T.Store(T.Load(ref block.TapRatios[row]), ref TapRatios.Address[row + block.FirstLane]);
        Factorise(block);
    }

    /// <summary>Lets the controls settle from the file's positions, as the full flow does. Returns the lanes that fail.</summary>
    public T Settle(T lanes, T roughVa, T toleranceVa)
    {
        int first = solver.Block.FirstLane;
        for (int lane = first; lane < first + T.Count; lane++)
            controls[lane].Reset();
        Apply(always: true);
        T failed = default;
        Span<int> rounds = stackalloc int[T.Count];
        Span<double> tolerance = stackalloc double[T.Count], fine = stackalloc double[T.Count];
        T.Store(toleranceVa, ref fine[0]);
        T.Store(roughVa, ref tolerance[0]);
        Span<double> rough = stackalloc double[T.Count];
        tolerance.CopyTo(rough);
        for (uint moving = T.Bits(lanes); moving != 0;)
        {
            failed |= solver.Converge(Mask(moving), T.Load(ref tolerance[0]));
            moving &= ~T.Bits(failed);
            for (uint left = moving; left != 0; left &= left - 1)
            {
                // Controls first act on a rough solution. A lane in which none moves is solved to the fine tolerance, and asked
                // once more.
                int bit = BitOperations.TrailingZeroCount(left);
                bool moved = controls[first + bit].Act();
                if (moved && ++rounds[bit] > MostRounds)
                    failed |= Mask(1u << bit);
                if (rounds[bit] > MostRounds || (!moved && tolerance[bit] <= fine[bit]))
                    moving &= ~(1u << bit);
                tolerance[bit] = moved ? rough[bit] : fine[bit];
            }
            Apply();
        }
        return failed;
    }

    private T Mask(uint bits)
    {
        for (int bit = 0; bit < T.Count; bit++)
            mask.Address[bit] = BitConverter.Int64BitsToDouble(-(bits >> bit & 1));
        return T.Load(ref mask.First);
    }

    private void Apply(bool always = false)
    {
        ZoneBlock<T> block = solver.Block;
        bool tapsMoved = false;
        for (int bit = 0; bit < T.Count; bit++)
        {
            LaneControls lane = controls[block.FirstLane + bit];
            tapsMoved |= lane.TakeTapMoves();
            foreach (var (lump, bank) in bankLumps)
            {
                block.LumpScales[lump * T.Count + bit] =
                    lane.Switched(bank, block.Scales[model.Feeder.Plan.Banks[bank] * Lanes + bit]);
            }
        }
        if (tapsMoved || always)
            Factorise(block);
    }

    /// <summary>
    /// As <see cref="TappedFactors"/>, for all lanes at once. Also finds the currents that the moved taps draw.
    /// </summary>
    [MethodImpl(Kernel.Options)]
    private void Factorise(ZoneBlock<T> block)
    {
        static Phasor<T> Constant(Complex value) => new(T.Broadcast(value.Real), T.Broadcast(value.Imaginary));
        static T Power(T ratio, int power) => power == 0 ? T.Broadcast(1) : power == 1 ? ratio : ratio * ratio;
        int offset = pattern.Starts[pattern.FirstTapped];
        double* values = block.TappedFactors, drawn = solver.TapCurrents - 2L * T.Count * pattern.FirstTapped;
        new Span<double>(solver.TapCurrents, 2 * T.Count * (pattern.Count - pattern.FirstTapped)).Clear();
        Entry[] shared = model.Kron.Factors.Factors;
        for (int place = offset; place < shared.Length; place++)
            Constant(shared[place].Value).Store(values, place - offset);
        foreach (TapStamp stamp in stamps)
        {
            T now = Power(T.Load(ref TapRatios.Address[stamp.Regulator * Lanes + block.FirstLane]), stamp.Power);
            (Phasor<T>.Load(values, stamp.Place) + Constant(stamp.Y) * now).Store(values, stamp.Place);
            Phasor<T> less = Constant(stamp.Y) * (Power(T.Load(ref block.TapRatios[stamp.Regulator * Lanes]), stamp.Power) - now);
            Phasor<T>.Fma(less, Phasor<T>.Load(block.Rows, stamp.Column), Phasor<T>.Load(drawn, stamp.Row))
                .Store(drawn, stamp.Row);
            if (stamp.Row != stamp.Column)
            {
                Phasor<T>.Fma(less, Phasor<T>.Load(block.Rows, stamp.Row), Phasor<T>.Load(drawn, stamp.Column))
                    .Store(drawn, stamp.Column);
            }
        }
        NodalSolve<T>.FactoriseTapped(pattern, model.Kron.PivotFloors, values);
    }
}
