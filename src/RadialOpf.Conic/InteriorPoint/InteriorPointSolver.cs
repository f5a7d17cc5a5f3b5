using System.Runtime.CompilerServices;
using RadialOpf.Conic.Analysis;
using RadialOpf.Simd;

namespace RadialOpf.Conic.InteriorPoint;

/// <summary>
/// Solves one cone program for many right-hand sides b, by running <see cref="NewtonStep{T}"/> with one scenario in each lane.
/// Every pass of the main loop does this:
/// <code>
///   load      give each idle lane the next scenario, so that no lane waits for a slow neighbour
///   advance   take the last step, and measure the new iterates
///   review    hand over the lanes that have reached an answer (Assessment)
///   step      find the next step for the others
/// </code>
/// Each scenario first gets a quick attempt, from the warm start if there is one. If that stalls or runs out of iterations, it
/// starts again from cold with a careful attempt. That takes shorter steps, refines each direction, and keeps the best point
/// that it passes.
/// </summary>
internal sealed unsafe class InteriorPointSolver<T> : IConeSolver
    where T : unmanaged, ILanes<T>
{
    private const double ShortestStep = 1e-6;
    private const double WarmGapShare = 0.2;
    private const int MaxWarmingIterations = 12;

    // The gap starts at one per cone. By here the iterate is far nearer the boundary than doubles can resolve.
    private const double SmallestGap = 1e-24;

    private readonly StandardForm form;
    private readonly ConeSettings settings;
    private readonly NewtonStep<T> step;
    private readonly RowAddress[] rows;
    private readonly Lane[] lanes = new Lane[T.Count];
    private readonly ConeSolution?[] bestSoFar = new ConeSolution?[T.Count];
    private readonly ConeSolution answer;
    private readonly double[] constants;
    private readonly double normQ;
    private readonly Iterate cold;
    private Iterate warm;

    public InteriorPointSolver(StandardForm form, KktPattern pattern, ConeSettings settings)
    {
        this.form = form;
        this.settings = settings;
        step = new NewtonStep<T>(form, pattern);
        rows = new RowAddress[form.SlotOfRow.Length];
        for (int row = 0; row < rows.Length; row++)
        {
            int slot = form.SlotOfRow[row];
            rows[row] = new RowAddress(step.B(slot), step.S(slot), step.Z(slot), form.Scaling.Slot[slot]);
        }
        answer = new ConeSolution(form.Program.VariableCount, rows.Length);
        constants = new double[rows.Length];
        warm = cold = Iterate.Cold(form);
        normQ = form.Cost.Select(Math.Abs).DefaultIfEmpty().Max();
    }

    /// <summary>
    /// Makes quick attempts start part of the way along the path of the program's own b. Scenarios that resemble it then skip the
    /// first iterations, in which the multipliers find their sizes, and are still far enough inside the cones to go their own
    /// way.
    /// </summary>
    public void WarmUp()
    {
        Load(0, 0, static (_, _) => { });
        step.Restart(0, cold);
        step.Advance();
        double goal = WarmGapShare * step.Measures.SDotZ.At(0);
        for (int iteration = 0; iteration < MaxWarmingIterations; iteration++)
        {
            double tau = step.Tau.At(0);
            if (step.Measures.SDotZ.At(0) <= goal * tau * tau)
            {
                warm = step.Save(0);
                return;
            }
            step.FindStep(default, anyCareful: false);
            step.Advance();
        }
    }

    public void Solve(int count, Action<int, double[]> fill, Action<int, ConeSolution> accept)
    {
        Array.Clear(lanes);
        for (int started = 0, finished = 0; finished < count;)
        {
            for (int lane = 0; lane < T.Count; lane++)
            {
                if (!lanes[lane].Busy && started < count)
                    Load(lane, started++, fill);
                if (!lanes[lane].Busy)
                    step.Hold(lane);
                else if (lanes[lane].Iteration == 0)
                    step.Restart(lane, lanes[lane].Careful ? cold : warm);
            }
            step.Advance();
            for (int lane = 0; lane < T.Count; lane++)
            {
                if (lanes[lane].Busy && Review(lane) is { } solution)
                {
                    accept(lanes[lane].Scenario, solution);
                    lanes[lane] = default;
                    finished++;
                }
            }
            if (Array.Exists(lanes, static lane => lane.Iteration > 0))
                step.FindStep(Mask(static lane => lane.Careful, out bool anyCareful), anyCareful);
        }
        GC.KeepAlive(step);
    }

    private T Mask(Predicate<Lane> test, out bool any)
    {
        T flags = default;
        any = false;
        for (int lane = 0; lane < T.Count; lane++)
        {
            if (test(lanes[lane]))
                (flags, any) = (flags.With(lane, 1), true);
        }
        return T.LessThan(default, flags);
    }

    [MethodImpl(Kernel.Options)]
    private void Load(int lane, int scenario, Action<int, double[]> fill)
    {
        form.Program.B.CopyTo(constants, 0);
        fill(scenario, constants);
        double norm = 0;
        for (int row = 0; row < rows.Length; row++)
        {
            double size = Math.Abs(rows[row].B[lane] = constants[row] * rows[row].Scale);
            norm = size > norm ? size : norm;
        }
        lanes[lane] = new Lane { Busy = true, Scenario = scenario, NormB = norm, BestPrecision = double.PositiveInfinity };
    }

    /// <summary>Returns the lane's answer if it has one. Otherwise the lane goes on, or starts its careful attempt.</summary>
    private ConeSolution? Review(int index)
    {
        ref Lane lane = ref lanes[index];
        Assessment now = Assessment.Of(step, index, lane.NormB, normQ);
        if (now.IsWithin(settings.Tolerance, settings.CertificateTolerance))
            return Extract(index, now, now.Nearest, answer);

        if (lane.Careful && now.Precision < lane.BestPrecision
            && now.IsWithin(settings.ReducedTolerance, settings.ReducedCertificateTolerance))
        {
            lane.BestPrecision = now.Precision;
            Extract(index, now, now.Almost, bestSoFar[index] ??= answer.Clone());
        }
        bool stalled = double.IsNaN(now.Precision)
            || (lane.Iteration > 0 && !(step.Length.At(index) > ShortestStep && step.Measures.SDotZ.At(index) > SmallestGap));
        if (!stalled && lane.Iteration < settings.MaxIterations)
        {
            lane.Iteration++;
            return null;
        }
        if (!lane.Careful)
        {
            lane = lane with { Careful = true, Spent = lane.Iteration, Iteration = 0 };
            return null;
        }
        return double.IsFinite(lane.BestPrecision)
            ? bestSoFar[index]
            : Extract(index, now, stalled ? ConeStatus.Stalled : ConeStatus.IterationLimit, answer);
    }

    [MethodImpl(Kernel.Options)]
    private ConeSolution Extract(int lane, in Assessment assessment, ConeStatus status, ConeSolution into)
    {
        double cost = form.Scaling.Cost;
        double primal = (assessment.Nearest == ConeStatus.Unbounded ? cost : 1) / assessment.Divisor;
        double dual = (assessment.Nearest == ConeStatus.Infeasible ? 1 : 1 / cost) / assessment.Divisor;
        double[] x = into.X, s = into.S, z = into.Z, variableScale = form.Scaling.Variable;
        for (int j = 0; j < x.Length; j++)
            x[j] = step.X(j)[lane] * variableScale[j] * primal;
        for (int i = 0; i < rows.Length; i++)
        {
            ref readonly RowAddress row = ref rows[i];
            s[i] = row.S is null ? 0 : row.S[lane] / row.Scale * primal;
            z[i] = row.Z[lane] * row.Scale * dual;
        }
        into.Status = status;
        into.Objective = assessment.Objective / cost;
        into.DualObjective = assessment.DualObjective / cost;
        into.Precision = assessment.Precision;
        into.Iterations = lanes[lane].Spent + lanes[lane].Iteration;
        return into;
    }

    /// <summary>Where the lanes of one of the program's rows lie.</summary>
    private readonly struct RowAddress(double* b, double* s, double* z, double scale)
    {
        public readonly double* B = b, S = s, Z = z;
        public readonly double Scale = scale;
    }

    private struct Lane
    {
        public bool Busy, Careful;
        public int Scenario, Iteration, Spent;
        public double NormB, BestPrecision;
    }
}
