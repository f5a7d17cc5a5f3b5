using System.Runtime.CompilerServices;
using RadialOpf.Core.Hosting.Search;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;
using RadialOpf.Simd;

namespace RadialOpf.Core.Hosting.Zones;

/// <summary>One lane's trial in a zone model.</summary>
/// <param name="Strain">As the full flow would give it.</param>
/// <param name="AtWorst">The share of the room that is used if every doubt goes against the project.</param>
/// <param name="AtBest">The same if they go for it.</param>
/// <param name="MayPeak">Whether a smaller project may strain a voltage more.</param>
/// <param name="TerminalPu">The voltage that the project's curves see.</param>
internal readonly record struct ZoneOutcome(Strain Strain, double AtWorst, double AtBest, bool MayPeak, double TerminalPu);

/// <summary>
/// Runs trials in a <c>ZoneModel</c> for a batch of 16 hours, and hides the vector width from callers. A trial puts a project
/// of some size at a <see cref="Site"/>, solves the model (<see cref="ZoneSolver{T}"/>) and judges it
/// (<see cref="ZoneJudge{T}"/>). With floating regulators it also lets the controls settle, and then solves again without the
/// project to find the voltages after a trip.
/// <para>
/// Call <c>Load</c> for each batch, <c>Start</c> for each site and vector of lanes, and <c>Try</c> for each set of sizes.
/// </para>
/// </summary>
internal abstract class ZoneKernels
{
    /// <summary>How many lanes a trial takes at once.</summary>
    public abstract int Width { get; }

    public static ZoneKernels Create(ZoneModel model) => model.Problem.FlowOptions.Width switch
    {
        VectorWidth.Bits512 => new ZoneKernels<Lanes512>(model),
        VectorWidth.Bits256 => new ZoneKernels<Lanes256>(model),
        _ => new ZoneKernels<Lanes128>(model),
    };

    /// <summary>Takes the hours for the trials that follow, or the typical hours of the boxes that have been measured.</summary>
    public abstract void Load(SolvedHours hours, bool asBoxes);

    /// <inheritdoc cref="HourBoxes{T}.Measure"/>
    public abstract double MeasureBox(int box, SolvedHours hours, int typicalLane);

    /// <summary>Chooses the site and the lanes for the trials that follow.</summary>
    public abstract void Start(Site site, int firstLane);

    /// <summary>
    /// Tries a size in each lane, of which zero leaves it idle. A screen is rougher, and tells only whether the size may fail.
    /// </summary>
    public abstract void Try(ReadOnlySpan<double> sizesKw, bool isScreen, Span<ZoneOutcome> outcomes);
}

internal sealed unsafe class ZoneKernels<T> : ZoneKernels where T : unmanaged, ILanes<T>
{
    // A solve ends when the currents move by less than this share of the project's, which leaves an error of a tenth of that or
    // less. A screen needs the same tolerance as a search, because one load's jump can set off others, a round at a time.
    private const double Tolerance = 2e-3;

    // The same as a share of all the loads, which is close enough to decide a tap.
    private const double ControlTolerance = 5e-4;

    private readonly ZoneModel model;
    private readonly HostingProblem problem;
    private readonly ZoneBlock<T>[] blocks;
    private readonly ZoneSolver<T> solver;
    private readonly ZoneJudge<T> judge;
    private readonly ZoneControls<T> controls;
    private readonly WatchOrder order;
    private readonly Lazy<HourBoxes<T>> boxes;
    private readonly FloatingJudge<T>? floating;
    private readonly AlignedBuffer scratch = new(8 * T.Count);
    private readonly double ratedVa;
    private readonly int[] reversePlaces;
    private ControlledLanes? baseState;

    public ZoneKernels(ZoneModel model)
    {
        (this.model, problem) = (model, model.Problem);
        var tables = new ZoneTables(model);
        blocks =
            [.. Enumerable.Range(0, Batch.Lanes / T.Count).Select(block => new ZoneBlock<T>(model, tables, block * T.Count))];
        solver = new ZoneSolver<T>(model, tables);
        order = new WatchOrder(model);
        boxes = new(() => new HourBoxes<T>(model), isThreadSafe: false);
        judge = new ZoneJudge<T>(model, solver, order);
        controls = new ZoneControls<T>(model, solver);
        floating = problem.RegulatorsFloat ? new FloatingJudge<T>(model, solver, judge) : null;
        ratedVa = model.Lumps.Sum(lump => lump.Legs.Sum(leg => leg.RatedVa.Modulus()));
        reversePlaces = [.. problem.ReverseBranches, .. problem.JudgesSourceFlow ? [-1] : Array.Empty<int>()];
    }

    public override int Width => T.Count;

    public override void Load(SolvedHours hours, bool asBoxes)
    {
        baseState = hours.State;
        foreach (ZoneBlock<T> block in blocks)
        {
            block.Load(hours.State);
            controls.Hold(block);
            if (asBoxes)
                boxes.Value.Widen(block);
        }
        order.Update(blocks, hours.Converged);
    }

    public override double MeasureBox(int box, SolvedHours hours, int typicalLane)
    {
        foreach (ZoneBlock<T> block in blocks)
            block.LoadRooms(hours.State);
        return boxes.Value.Measure(box, blocks, typicalLane);
    }

    public override void Start(Site site, int firstLane)
    {
        solver.Start(blocks[firstLane / T.Count], site);
        judge.TapRatios = controls.TapRatios.Address + firstLane;
    }

    [MethodImpl(Kernel.Options)]
    public override void Try(ReadOnlySpan<double> sizesKw, bool isScreen, Span<ZoneOutcome> outcomes)
    {
        T kw = T.Load(ref Unsafe.AsRef(in sizesKw[0])), lanes = T.LessThan(default, kw),
        toleranceVa = kw * T.Broadcast(1000 * Tolerance);
        T failed, safeGrowth = T.Broadcast(double.PositiveInfinity);
        if (floating is null)
        {
            solver.Resize(kw, scalesState: true);
            failed = solver.Converge(lanes, toleranceVa);
            judge.Begin(lanes, least: isScreen ? 1 : 0);
            judge.JudgeHeld();
            JudgeReverseFlow(lanes);
        }
        else
        {
            solver.Start(solver.Block, solver.Site);
            solver.Resize(kw, scalesState: false);
            toleranceVa = T.Min(toleranceVa, T.Broadcast(ControlTolerance * ratedVa / 4));
            failed = controls.Settle(lanes, T.Broadcast(ControlTolerance * ratedVa), toleranceVa);
            judge.Begin(lanes, least: isScreen ? 1 : 0);
            floating.ReadWithProject(lanes);
            JudgeReverseFlow(lanes);
            solver.Resize(default, scalesState: false);
            failed |= solver.Converge(T.Select(failed, default, lanes), toleranceVa);
            safeGrowth = floating.JudgeTrip(lanes);
        }
        Report(T.Bits(failed), safeGrowth, outcomes);
        if (T.Bits(failed) != 0)
            solver.Forget(failed);
    }

    private void Report(uint failed, T safeGrowth, Span<ZoneOutcome> outcomes)
    {
        double* rows = scratch.Address;
        ref ZoneJudge<T>.Worst found = ref judge.Found;
        T.Store(found.Used, ref rows[0]);
        T.Store(found.Cause, ref rows[T.Count]);
        T.Store(found.AtWorst, ref rows[2 * T.Count]);
        T.Store(found.AtBest, ref rows[3 * T.Count]);
        T.Store(safeGrowth, ref rows[4 * T.Count]);
        T.Store(solver.TerminalPu, ref rows[5 * T.Count]);
        uint mayPeak = T.Bits(found.MayPeak);
        for (int lane = 0; lane < T.Count; lane++, rows++)
        {
            var (limit, element) = Cause.Read(rows[T.Count]);
            outcomes[lane] = (failed >> lane & 1) != 0
                ? new(new Strain(double.PositiveInfinity, Limit.Collapse, -1, 0), double.PositiveInfinity, 0, true, 1)
                : new(
                    new Strain(rows[0], limit, element, rows[4 * T.Count]), rows[2 * T.Count], rows[3 * T.Count],
                    (mayPeak >> lane & 1) != 0, rows[5 * T.Count]);
        }
    }

    private void JudgeReverseFlow(T lanes)
    {
        double* rows = scratch.Address;
        foreach (int branch in reversePlaces)
        {
            for (int bit = 0; bit < T.Count; bit++)
            {
                rows[bit] = ReverseKw(baseState!, solver.Block.FirstLane + bit, branch);
                rows[T.Count + bit] = ReverseKw(controls, solver.Block.FirstLane + bit, branch);
            }
            T before = T.Load(ref rows[0]), change = T.Load(ref rows[T.Count]) - before;
            T doubt = T.Fma(T.Abs(change), judge.Found.DoubtShare, judge.DoubtKw);
            judge.Found.Offer(
                change, T.Max(-before, T.Broadcast(HostingProblem.ReverseAllowanceKw)), doubt, lanes, Limit.ReverseFlow, branch);
        }
    }

    /// <summary>The power that flows back through a branch, or with -1 into the source.</summary>
    private double ReverseKw(ControlledLanes lanes, int lane, int branch)
    {
        ThreePhaseNetwork network = model.Feeder.Network;
        if (branch < 0)
            return -lanes.SourceKva(network.Sources[0], lane).Real;
        var (primitive, ends) = model.Feeder.Buses.Tree.Branches[branch];
        return -ends.Where(end => end.Bus == ends[0].Bus)
            .Sum(end => lanes.Kva(lane, primitive, end, network.Controls.PlaceOf(primitive)).Real);
    }
}
