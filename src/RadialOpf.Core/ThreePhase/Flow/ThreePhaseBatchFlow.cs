using System.Numerics;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Simd;

namespace RadialOpf.Core.ThreePhase;

/// <summary>
/// The power flow of a three-phase feeder for 16 scenarios at a time, one in each lane. It takes one vector of lanes after
/// another through three nested loops:
/// <code>
///   Settle         regulators and capacitor controls act (LaneControls), until none moves
///     Converge     devices whose power follows the voltages adjust it (LaneResponses), until those powers are steady
///       solver     the voltages are iterated at fixed taps and powers (BlockSolver)
/// </code>
/// Controls first act on flows solved to a loose tolerance, and the last decision is checked at the full one. Sets of lanes are
/// passed as bit masks, counted from the vector's first lane. A lane that fails or finishes drops out and keeps its values.
/// </summary>
internal sealed class ThreePhaseBatchFlow : IBatchFlow
{
    private const int Lanes = Batch.Lanes;
    private const int MostControlRounds = 200, MostResponseRounds = 400;

    // Enough to decide a tap, which is 0.006 pu. The last decision is always checked at the full tolerance.
    private const double ControlTolerancePu = 1e-4;

    private readonly FlowPlan plan;
    private readonly BatchFlowOptions options;
    private readonly BlockSolver solver;
    private readonly LaneState state;
    private readonly TappedFactors factors;
    private readonly LaneControls[] controls;
    private readonly LaneResponses[] responses;
    private readonly bool[] isUnsettled = new bool[Lanes];
    private readonly LaneResult[] results = new LaneResult[Lanes];
    private readonly int[] rounds = new int[Lanes];
    private readonly double[] worstLoading = new double[Lanes];
    private readonly AlignedBuffer voltagesPu;
    private bool hasVoltages, controlsActed;

    public ThreePhaseBatchFlow(FlowPlan plan, BatchFlowOptions options)
    {
        (this.plan, this.options) = (plan, options);
        solver = BlockSolver.Create(plan, options);
        state = solver.State;
        factors = new TappedFactors(plan.Network, state);
        controls = [.. Enumerable.Range(0, Lanes).Select(lane => new LaneControls(plan, state, lane))];
        responses = plan.Responders.All.Count == 0 ? []
            : [.. Enumerable.Range(0, Lanes).Select(lane => new LaneResponses(plan, state, lane))];
        voltagesPu = new AlignedBuffer(Layout.Nodes.Length * Lanes, options.Lease);
    }

    public FlowLayout Layout => plan.Layout.Flow;

    /// <summary>The phasors and scales of the last solve.</summary>
    public LaneState State => state;

    public Span<double> Multipliers => state.Scales.Span[..(Layout.Devices.Length * Lanes)];

    public ReadOnlySpan<LaneResult> Results => results;

    public ReadOnlySpan<double> VoltagesPu
    {
        get
        {
            for (int first = 0; first < Lanes && !hasVoltages; first += state.Width)
                solver.ReadVoltages(first, voltagesPu.Span);
            hasVoltages = true;
            return voltagesPu.Span;
        }
    }

    public void Connect(int lane, AddedProject project) => state.Projects.Connect(
        lane, project.Phases is { } some ? plan.Layout.ProjectLegs(project.Bus, some) : plan.Layout.ProjectLegs(project.Bus),
        project.Kw,
        project.Kvar);

    public void Connect(int lane, DevicePower point)
    {
        state.Projects.Connect(lane, plan.LegsOf(point.Device), point.Kw, point.Kvar);
        responses.ElementAtOrDefault(lane)?.Dispatch(point.Device);
    }

    public void DisconnectProjects()
    {
        state.Projects.Clear();
        foreach (LaneResponses lane in responses)
            lane.EndDispatch();
    }

    public void Solve()
    {
        foreach (LaneControls lane in controls)
            lane.Reset();
        Resume();
    }

    public void Resume() => Solve(options.Controls && plan.Network.Controls.Count > 0, options.TolerancePu);

    /// <summary>Like <see cref="Solve()"/>, but only as closely as the controls need to decide.</summary>
    public void SolveRoughly()
    {
        foreach (LaneControls lane in controls)
            lane.Reset();
        Solve(options.Controls && plan.Network.Controls.Count > 0, Math.Max(ControlTolerancePu, options.TolerancePu));
    }

    public bool ControlsRest(int lane) => !options.Controls || controls[lane].WouldRest();

    public ControlSnapshot SaveControls(int lane) => controls[lane].Save();

    public void RestoreControls(int lane, ControlSnapshot snapshot) => controls[lane].Restore(snapshot);

    public void ReadLinearGaps(Span<double> gaps) => gaps.Fill(double.NaN);

    public void SolveWithControlsHeld() => Solve(withControls: false, options.TolerancePu);

    public void ReadLoading(Span<double> loading)
    {
        for (int first = 0; first < Lanes; first += state.Width)
            solver.ReadLoading(first, worstLoading, loading);
    }

    public int[] ListGauges() =>
        [
            .. plan.Rated.BranchEnds.SelectMany(
                (end, branch) => Enumerable.Repeat(branch, end - (branch == 0 ? 0 : plan.Rated.BranchEnds[branch - 1]))),
        ];

    public void ReadGauges(Span<double> loading)
    {
        for (int first = 0; first < Lanes; first += state.Width)
            solver.ReadGauges(first, loading);
    }

    public void ReadDownstreamKw(Span<double> kw)
    {
        for (int first = 0; first < Lanes; first += state.Width)
            solver.ReadUpstreamKw(first, kw);
    }

    public FlowResult Describe(int lane) => results[lane].Converged
        ? new LaneReport(plan, state, lane).Describe(
            results[lane], VoltagesPu,
            [.. DescribeControls(lane, controlsActed), .. responses.ElementAtOrDefault(lane)?.Describe() ?? []])
        : LaneReport.Failure(results[lane], hunting: rounds[lane] > MostControlRounds, isUnsettled[lane]);

    /// <summary>Where a lane's controls stand. Only those that are active can have run out of range.</summary>
    public ControlState[] DescribeControls(int lane, bool active) => [.. controls[lane].Describe(active)];

    /// <summary>The current in each phase of a branch's terminal.</summary>
    public double[] PhaseAmps(int lane, Primitive branch, int terminal) => Array.ConvertAll(
        branch.Terminals[terminal].Phases,
        conductor => state.Amps(lane, branch, conductor, plan.Network.Controls.PlaceOf(branch)).Magnitude);

    /// <summary>What a device that sets its own power gives, in a solved lane.</summary>
    public Complex SuppliedKva(Supplier supplier, int lane) => responses[lane].Total(supplier);

    public Complex HeldKva(WiredSource source, int lane) => responses.Length == 0 ? 0 : responses[lane].HeldKva(source);

    private void Solve(bool withControls, double tolerancePu)
    {
        (hasVoltages, controlsActed) = (false, withControls);
        Array.Clear(rounds);
        Array.Clear(isUnsettled);
        foreach (LaneResponses lane in responses)
            lane.Start();
        uint all = (1u << state.Width) - 1;
        for (int first = 0; first < Lanes; first += state.Width)
        {
            for (int lane = first; lane < first + state.Width; lane++)
                ApplyControls(lane);
            solver.Start(first);
            solver.Step(first);
            uint solved = withControls ? Settle(first, all, tolerancePu) : Converge(first, all, tolerancePu);
            solver.Finish(first);
            solver.ReadLoading(first, worstLoading, []);
            for (int lane = first; lane < first + state.Width; lane++)
                results[lane] = (solved >> (lane - first) & 1) == 0 ? LaneResult.Failed(solver.Iterations[lane]) : Result(lane);
        }
    }

    /// <summary>
    /// Iterates the flow and the responders' powers together, and returns the lanes in which both converge. This is the inner
    /// loop because responders act faster than any tap.
    /// </summary>
    private uint Converge(int first, uint lanes, double tolerancePu)
    {
        if (responses.Length == 0)
            return solver.Converge(first, lanes, tolerancePu);
        for (uint left = lanes; left != 0; left &= left - 1)
            responses[first + BitOperations.TrailingZeroCount(left)].Restart();
        uint content = 0;
        for (int round = 1; lanes != 0; round++)
        {
            uint solved = solver.Converge(first, lanes, tolerancePu);
            for (lanes = 0; solved != 0; solved &= solved - 1)
            {
                int bit = BitOperations.TrailingZeroCount(solved);
                if (!responses[first + bit].Advance(tolerancePu))
                    content |= 1u << bit;
                else if (!(isUnsettled[first + bit] = round == MostResponseRounds))
                    lanes |= 1u << bit;
            }
            if (lanes != 0)
                solver.Step(first);
        }
        return content;
    }

    /// <summary>Returns the lanes whose controls came to rest on a converged flow.</summary>
    private uint Settle(int first, uint moving, double tolerancePu)
    {
        uint settled = 0;
        while (moving != 0)
        {
            // Lanes that seem at rest wait for the others, so that all take the long, exact run together.
            uint resting = 0;
            while (moving != 0)
                moving = Round(first, moving, Math.Max(ControlTolerancePu, tolerancePu), ref resting);
            if (tolerancePu >= ControlTolerancePu)
                return resting;
            moving = Round(first, resting, tolerancePu, ref settled);
        }
        return settled;
    }

    /// <summary>
    /// Solves the lanes and lets their controls act once. Returns the lanes in which a control moved, and adds to
    /// <c>unmoved</c> those in which none did. Lanes in neither set have failed.
    /// </summary>
    private uint Round(int first, uint lanes, double tolerancePu, ref uint unmoved)
    {
        uint moved = 0;
        for (uint left = Converge(first, lanes, tolerancePu); left != 0; left &= left - 1)
        {
            int bit = BitOperations.TrailingZeroCount(left);
            if (!controls[first + bit].Act())
                unmoved |= 1u << bit;
            else if (++rounds[first + bit] <= MostControlRounds)
                moved |= 1u << bit;
            ApplyControls(first + bit);
        }
        if (moved != 0)
            solver.Step(first);
        return moved;
    }

    /// <summary>Passes a lane's taps and steps on to the kernels.</summary>
    private void ApplyControls(int lane)
    {
        if (controls[lane].TakeTapMoves())
            factors.Update(lane);
        Span<double> scales = state.Scales.Span;
        for (int bank = 0; bank < plan.Banks.Length; bank++)
        {
            int at = plan.Banks[bank] * Lanes + lane;
            scales[at + plan.Banks.Length * Lanes] = controls[lane].Switched(bank, scales[at]);
        }
    }

    private LaneResult Result(int lane)
    {
        var (source, reverseKw, fixedKw) = (Complex.Zero, 0.0, 0.0);
        foreach (WiredSource each in plan.Network.Sources)
        {
            // A held source's legs are among the devices too, and must count only once in the loss.
            Complex heldKva = HeldKva(each, lane), kva = state.SourceKva(each, lane) + heldKva;
            fixedKw -= heldKva.Real;
            (source, reverseKw) = (source + kva, reverseKw + Math.Max(0, -kva.Real));
        }
        foreach (var (node, amps) in plan.Network.FixedCurrents)
            fixedKw += (state.Volts(lane, node) * Complex.Conjugate(amps)).Real / 1000;
        double lossKw = source.Real + fixedKw + state.Projects.Kw[lane] - solver.DeviceWatts[lane] / 1000;
        return new LaneResult(
            true, solver.Iterations[lane], lossKw, source.Real, source.Imaginary, reverseKw, worstLoading[lane]);
    }
}
