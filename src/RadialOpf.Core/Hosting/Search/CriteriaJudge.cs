using System.Numerics;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Simd;

namespace RadialOpf.Core.Hosting.Search;

/// <summary>How close a lane's projects bring the feeder to its nearest limit.</summary>
/// <param name="Used">The share of the room to that limit that they use: 0 without projects, and above 1 in a violation.</param>
/// <param name="Limit">That limit.</param>
/// <param name="Element">As in <see cref="Capacity"/>.</param>
/// <param name="SafeGrowth">The share by which the projects can grow before a regulator's step could hide a violation.</param>
internal readonly record struct Strain(double Used, Limit Limit, int Element, double SafeGrowth)
{
    public bool Passes => Used <= 1;
}

/// <summary>
/// Runs full power flows with a project in each lane, and judges them against the same flows without. Every judged voltage,
/// current and reverse flow gets a strain, and each lane reports its largest as a <see cref="Strain"/>:
/// <code>
///   strain = (value with the project - value without) / room
///   room   = max(limit - value without, allowance)                for an upper limit, and likewise for a lower one
/// </code>
/// A strain above 1 is a violation. The small allowance makes a violation that is already there count only once the project
/// worsens it. An overloaded branch whose power has reversed is held to its rating, since that overload is the project's own.
/// The limit on voltage change applies to the step at a trip, when the project disconnects and the taps have not yet moved.
/// <para>
/// Arrays of results hold one row for each node, gauge or branch, with the lanes side by side, so one vector judges several
/// lanes.
/// </para>
/// </summary>
internal sealed class CriteriaJudge
{
    private const int Lanes = Batch.Lanes;
    private readonly HostingProblem problem;
    private readonly int[] gauges;
    private readonly JudgedRows rows;
    private readonly AlignedBuffer baseVoltages, voltages, baseLoading, loading, baseKw, downstreamKw;
    private readonly LaneResult[] baseResults = new LaneResult[Lanes], results = new LaneResult[Lanes];
    private readonly double[] used = new double[Lanes], causes = new double[Lanes];
    private readonly Strain[] strains = new Strain[Lanes];
    private readonly RegulatorMarch march;
    private OperatingPoint[] points = [];
    private bool readsKw;

    public CriteriaJudge(HostingProblem problem)
    {
        this.problem = problem;
        Flow = problem.Feeder.CreateBatchFlow(problem.FlowOptions);
        (baseVoltages, voltages) = (Rows(problem.Layout.Nodes.Length), Rows(problem.Layout.Nodes.Length));
        int branches = problem.Layout.Branches.Length;
        gauges = Flow.ListGauges();
        rows = new JudgedRows(problem, gauges);
        march = new RegulatorMarch(problem, rows);
        (baseLoading, loading, baseKw, downstreamKw) = (Rows(gauges.Length), Rows(gauges.Length), Rows(branches), Rows(branches));

        AlignedBuffer Rows(int count) => new(count * Lanes, problem.FlowOptions.Lease);
    }

    /// <summary>Call <see cref="Connect"/>, then <see cref="Solve"/> and <see cref="Assess"/>.</summary>
    public IBatchFlow Flow { get; }

    public ReadOnlySpan<double> BaseVoltagesPu => baseVoltages.Span;

    public ReadOnlySpan<double> BaseLoading => baseLoading.Span;

    /// <summary>What the other feeders of the substation draw in each lane's hour.</summary>
    public Complex[] OthersKva { get; } = new Complex[Lanes];

    /// <summary>The branch of each row of <see cref="BaseLoading"/>.</summary>
    public int[] Gauges => gauges;

    /// <summary>The kW that flow back through a branch without projects. A branch of -1 stands for the sources.</summary>
    public double BaseReverseKw(int lane, int branch) =>
        branch < 0 ? baseResults[lane].ReverseKw : -baseKw.Span[branch * Lanes + lane];

    public bool HasBase(int lane) => baseResults[lane].Converged;

    /// <summary>Solves the feeder without projects. The operating points repeat until the lanes are full.</summary>
    public void Load(params OperatingPoint[] operatingPoints)
    {
        uint solved = problem.SolveWithoutProject(Flow, points = operatingPoints);
        rows.ForgetProjects();
        for (int lane = 0; lane < Lanes; lane++)
            baseResults[lane] = (solved >> lane & 1) != 0 ? Flow.Results[lane] : LaneResult.Failed(Flow.Results[lane].Iterations);
        Flow.VoltagesPu.CopyTo(baseVoltages.Span);
        Flow.ReadGauges(baseLoading.Span);
        readsKw = problem.ReverseBranches.Length > 0
            || (problem.Judges(Limit.Thermal) && Array.Exists(baseResults, lane => lane.MaxLoading > 1));
        if (readsKw)
            Flow.ReadDownstreamKw(baseKw.Span);
        // A lane without a solution would hold up the others in every later solve.
        for (int lane = 0; lane < Lanes; lane++)
        {
            if (!HasBase(lane))
                Flow.SetScales(lane, new Scales { Load = 0, Pv = 0, Capacitor = 0 });
        }
    }

    /// <summary>Takes away the projects on trial. Those of the operating points stay.</summary>
    public void DisconnectProjects()
    {
        Flow.KeepOnlyProjectsOf(points);
        rows.ForgetProjects();
    }

    public void Connect(int lane, int bus, double kw, double kvar)
    {
        Flow.Connect(lane, new AddedProject(bus, kw, kvar) { Phases = problem.Options.ProjectPhases });
        rows.AddProject(lane, bus);
    }

    public void Solve()
    {
        if (problem.RegulatorsFloat)
            Flow.Solve();
        else
            Flow.SolveWithControlsHeld();
    }

    /// <summary>
    /// Judges the last solve. With floating regulators it disconnects the projects, to see the voltages after a trip.
    /// </summary>
    public ReadOnlySpan<Strain> Assess()
    {
        Flow.Results.CopyTo(results);
        Flow.VoltagesPu.CopyTo(voltages.Span);
        Flow.ReadGauges(loading.Span);
        if (readsKw)
            Flow.ReadDownstreamKw(downstreamKw.Span);
        if (problem.RegulatorsFloat)
        {
            Flow.KeepOnlyProjectsOf(points);
            Flow.SolveWithControlsHeld();
        }
        for (int first = 0; first < Lanes; first += Vector<double>.Count)
        {
            var worst = new Worst();
            foreach (JudgedRows.Owned owned in rows.InUse)
            {
                worst.Counted = owned.Mask(first);
                JudgeVoltages(owned.Nodes, first, ref worst);
                if (problem.Judges(Limit.Thermal))
                    JudgeLoading(owned.Gauges, first, ref worst);
            }
            worst.Counted = Vector<long>.AllBitsSet;
            foreach (int branch in problem.ReverseBranches)
                JudgeReverse(-At(baseKw.Span, branch, first), -At(downstreamKw.Span, branch, first), branch, ref worst);
            if (problem.JudgesSourceFlow)
                JudgeReverse(IntoSources(baseResults, first), IntoSources(results, first), -1, ref worst);
            worst.Used.CopyTo(used, first);
            worst.Cause.CopyTo(causes, first);
        }
        for (int lane = 0; lane < Lanes; lane++)
        {
            var (limit, element) = Cause.Read(causes[lane]);
            if (problem.Judges(Limit.Substation))
                (used[lane], limit, element) = (SubstationStrain(lane), Limit.Substation, -1);
            strains[lane] = results[lane].Converged && Flow.Results[lane].Converged
                ? new Strain(used[lane], limit, element, problem.RegulatorsFloat
                    ? march.SafeGrowth(lane, baseVoltages.Span, voltages.Span, Tripped)
                    : double.PositiveInfinity)
                : new Strain(double.PositiveInfinity, Limit.Collapse, -1, 0);
        }
        return strains;
    }

    /// <summary>After <see cref="Assess"/>.</summary>
    public LaneExtremes Extremes(int lane) =>
        LaneExtremes.Of(problem, rows, lane, results[lane], voltages.Span, Tripped, gauges, loading.Span);

    private ReadOnlySpan<double> Tripped => problem.RegulatorsFloat ? Flow.VoltagesPu : baseVoltages.Span;

    private static Vector<double> At(ReadOnlySpan<double> rows, int row, int firstLane) => new(rows[(row * Lanes + firstLane)..]);

    /// <summary>
    /// The kW that flow back into the sources. While none does, the import stands in as a negative figure, so that the search
    /// sees the limit coming.
    /// </summary>
    private static Vector<double> IntoSources(LaneResult[] lanes, int firstLane)
    {
        Span<double> kw = stackalloc double[Vector<double>.Count];
        for (int i = 0; i < kw.Length; i++)
            kw[i] = lanes[firstLane + i].ReverseKw > 0 ? lanes[firstLane + i].ReverseKw : -lanes[firstLane + i].SourceKw;
        return new Vector<double>(kw);
    }

    private static void JudgeReverse(Vector<double> before, Vector<double> after, int branch, ref Worst worst) =>
        worst.Offer(
            after - before, Vector.Max(-before, Vector.Create(HostingProblem.ReverseAllowanceKw)), Limit.ReverseFlow, branch);

    private double SubstationStrain(int lane)
    {
        Complex Total(LaneResult flow) => new Complex(flow.SourceKw, flow.SourceKvar) + OthersKva[lane];
        return problem.Options.Substation!.Strain(Total(baseResults[lane]), Total(results[lane]), problem.LoadingAllowance);
    }

    private void JudgeVoltages(int[] nodes, int first, ref Worst worst)
    {
        var (over, under, steps) =
            (problem.Judges(Limit.Overvoltage), problem.Judges(Limit.Undervoltage), problem.Judges(Limit.VoltageChange));
        var (floor, ceiling) = (Vector.Create(problem.Options.VMinPu), Vector.Create(problem.Options.VMaxPu));
        var (allowance, mostChange) =
            (Vector.Create(problem.VoltageAllowancePu), Vector.Create(problem.Options.MaxVoltageChangePu));
        ReadOnlySpan<double> tripped = Tripped;
        foreach (int node in nodes)
        {
            Vector<double> before = At(baseVoltages.Span, node, first), after = At(voltages.Span, node, first);
            if (over)
                worst.Offer(after - before, Vector.MaxNative(ceiling - before, allowance), Limit.Overvoltage, node);
            if (under)
                worst.Offer(before - after, Vector.MaxNative(before - floor, allowance), Limit.Undervoltage, node);
            if (steps)
                worst.Offer(Vector.Abs(after - At(tripped, node, first)), mostChange, Limit.VoltageChange, node);
        }
    }

    private void JudgeLoading(int[] judgedGauges, int first, ref Worst worst)
    {
        var allowance = Vector.Create(problem.LoadingAllowance);
        foreach (int gauge in judgedGauges)
        {
            int branch = gauges[gauge];
            Vector<double> before = At(baseLoading.Span, gauge, first), after = At(loading.Span, gauge, first);
            worst.Offer(after - before, Vector.MaxNative(Vector<double>.One - before, allowance), Limit.Thermal, branch);
            if (!readsKw)
                continue;
            Vector<long> turned = Vector.GreaterThan(before, Vector<double>.One)
                & Vector.LessThan(At(baseKw.Span, branch, first) * At(downstreamKw.Span, branch, first), Vector<double>.Zero);
            worst.Offer(Vector.ConditionalSelect(turned, after, Vector<double>.Zero), Vector<double>.One, Limit.Thermal, branch);
        }
    }

    private struct Worst
    {
        public Vector<double> Used;
        public Vector<double> Cause;
        public Vector<long> Counted;

        public void Offer(Vector<double> change, Vector<double> room, Limit limit, int element)
        {
            Vector<long> worse = Vector.GreaterThan(change, Used * room) & Counted;
            if (worse == Vector<long>.Zero)
                return;
            Used = Vector.ConditionalSelect(worse, change / room, Used);
            Cause = Vector.ConditionalSelect(worse, Vector.Create(Hosting.Cause.Of(limit, element)), Cause);
        }
    }
}
