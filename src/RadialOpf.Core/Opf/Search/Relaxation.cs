using RadialOpf.Conic;
using RadialOpf.Core.Opf.Evidence;
using RadialOpf.Core.Opf.Model;

namespace RadialOpf.Core.Opf.Search;

/// <summary>How one relaxation of one scenario ended. Objectives are in kW or cost.</summary>
internal sealed record Relaxed(ConeStatus Status, double Precision, int Iterations)
{
    /// <summary>Null unless it was solved.</summary>
    public Dispatch? Dispatch { get; init; }

    public double Objective { get; init; } = double.NaN;

    /// <summary>No point of the relaxation is below this.</summary>
    public double Bound { get; init; } = double.NegativeInfinity;

    /// <summary>The solver's own numbers, kept for a single solve only.</summary>
    public (OpfProgram Program, ConeSolution Solution)? Detail { get; init; }

    /// <summary>Relaxations solved by the search over switched capacitors.</summary>
    public int? Nodes { get; init; }

    /// <summary>Whether that search left part of its tree unexplored.</summary>
    public bool HitNodeLimit { get; init; }

    /// <summary>Whether an almost solved point lies far beyond the sizes that its variables were measured in.</summary>
    public bool OutgrewSizes { get; init; }

    /// <summary>Whether the solver ended with no answer at all.</summary>
    public bool GaveUp => Status is ConeStatus.Stalled or ConeStatus.IterationLimit;

    public double? FiniteBound => double.IsFinite(Bound) ? Bound : null;

    public bool IsInfeasible => !HitNodeLimit && Status is ConeStatus.Infeasible or ConeStatus.AlmostInfeasible;
}

/// <summary>
/// Solves one <see cref="OpfProgram"/> for many scenarios, with a solver that is analysed once for all of them.
/// <para>
/// The program's variables are measured in the flows that are expected (<see cref="FlowSizes"/>). A scenario that stalls, or
/// whose answer falls short of full precision in a way that larger sizes can mend, is solved again in larger ones, up to three
/// attempts in all. Those further programs are built only when a scenario needs them. Switched capacitors go through
/// <see cref="BranchAndBound"/>.
/// </para>
/// </summary>
internal sealed class Relaxation(OpfProblem problem, OpfModel model, Aim aim, bool isSweep)
{
    // What breaks a tie is a small part of the objective, so it shows only in a tighter solve.
    private const double TieTolerance = 1e-10;

    // Variables are measured in their sizes, so this is a squared current at ten times the current that was expected.
    private const double LargestSuitedValue = 100;

    private readonly List<ScaledProgram> scalings = [];

    private bool IsSwitched => problem.Options.Capacitors == CapacitorMode.Switched;

    /// <summary>
    /// Tolerances under which an "almost" answer still counts. Its bound is good to the tolerance of a certificate, and its
    /// evidence of infeasibility rules out every point whose variables average less than ten times their sizes.
    /// </summary>
    public static ConeSettings SettingsFor(ConeProgram program)
    {
        double evidence = Math.Min(1e-5, 0.1 / program.VariableCount);
        return new ConeSettings
        {
            ReducedTolerance = 5e-7,
            CertificateTolerance = Math.Min(1e-7, evidence),
            ReducedCertificateTolerance = evidence,
        };
    }

    /// <summary>Solves each scenario, with capacitors as the problem has them.</summary>
    public Relaxed[] Solve(IReadOnlyList<double[]> scenarios) => IsSwitched
        ? [.. scenarios.Select(multipliers => new BranchAndBound(problem, multipliers, SolveNodes).Run())]
        : SolveNodes([.. scenarios.Select(multipliers => (multipliers, (Switching[]?)null))]);

    private Relaxed[] SolveNodes((double[] Multipliers, Switching[]? Switching)[] nodes)
    {
        var answers = new Relaxed[nodes.Length];
        int[] open = [.. Enumerable.Range(0, nodes.Length)];
        for (int attempt = 0; attempt < FlowSizes.Attempts && open.Length > 0; attempt++)
        {
            var (program, solver, feasibilitySolver) = Scaling(attempt);
            void Run(IConeSolver chosen, int[] which, Func<Relaxed, Relaxed, bool> replaces) => chosen.Solve(
                which.Length,
                (i, b) => program.Fill(b, nodes[which[i]].Multipliers, nodes[which[i]].Switching),
                (i, solution) =>
                {
                    Relaxed answer = Read(program, solution, nodes[which[i]].Multipliers, nodes[which[i]].Switching);
                    if (answers[which[i]] is not { } earlier || replaces(answer, earlier))
                        answers[which[i]] = answer;
                });

            Run(solver, open, Improves);
            open = Array.FindAll(open, i => DeservesAnotherAttempt(answers[i]));

            // A certificate of infeasibility has the objective, times the solver's τ, in its residual. Near the edge of
            // feasibility, rounding ends the solve before τ has vanished. The same constraints without an objective avoid this.
            if (Array.FindAll(open, i => answers[i].Status == ConeStatus.AlmostInfeasible) is [_, ..] doubtful)
            {
                Run(feasibilitySolver.Value, doubtful, static (later, _) => later.Status == ConeStatus.Infeasible);
                open = Array.FindAll(open, i => DeservesAnotherAttempt(answers[i]));
            }
        }
        return answers;
    }

    /// <summary>
    /// Larger sizes help a point that has outgrown its sizes, but would blur one that has not. Only the true objective gives a
    /// verdict, so the other aims keep an "almost" answer.
    /// </summary>
    private bool DeservesAnotherAttempt(Relaxed answer) => answer.GaveUp || (aim == Aim.Objective
        && answer is { Status: ConeStatus.AlmostInfeasible } or { Status: ConeStatus.AlmostSolved, OutgrewSizes: true });

    /// <summary>Whether a later attempt's answer should replace an earlier one that fell short of full precision.</summary>
    private static bool Improves(Relaxed later, Relaxed earlier) => earlier.GaveUp
        || later.Status is ConeStatus.Solved or ConeStatus.Infeasible
        || (later.Status == earlier.Status && later.Precision < earlier.Precision);

    private ScaledProgram Scaling(int attempt)
    {
        if (attempt == scalings.Count)
        {
            var program = new OpfProgram(problem, model, aim, problem.Sizes.ForAttempt(attempt));
            scalings.Add(new ScaledProgram(
                program, SolverFor(program.Program), new Lazy<IConeSolver>(() => SolverFor(WithoutObjective(program.Program)))));
        }
        return scalings[attempt];
    }

    private IConeSolver SolverFor(ConeProgram cones)
    {
        ConeSettings settings = aim == Aim.ObjectiveThenLoss
            ? SettingsFor(cones) with { Tolerance = TieTolerance }
            : SettingsFor(cones);
        return isSweep || IsSwitched ? ConeSolver.ForSweeps(cones, settings) : ConeSolver.ForSingleSolves(cones, settings);
    }

    private static ConeProgram WithoutObjective(ConeProgram cones)
    {
        var noSquares = new SparseRows.Builder();
        for (int variable = 0; variable < cones.VariableCount; variable++)
            noSquares.Add([]);
        return cones with { P = noSquares.Build(), Q = new double[cones.VariableCount] };
    }

    private Relaxed Read(OpfProgram program, ConeSolution solution, double[] multipliers, Switching[]? switching)
    {
        var relaxed = new Relaxed(solution.Status, solution.Precision, solution.Iterations);
        return !solution.HasPoint ? relaxed : relaxed with
        {
            Dispatch = new Dispatch(multipliers, program.Devices.SetPoints(solution.X, multipliers, switching)),
            Objective = program.ToObjective(solution.Objective, multipliers),
            Bound = program.ToObjective(Math.Min(solution.Objective, solution.DualObjective), multipliers),
            Detail = isSweep ? null : (program, solution.Clone()),
            OutgrewSizes = solution.Status == ConeStatus.AlmostSolved && solution.X.Max(Math.Abs) > LargestSuitedValue,
        };
    }

    /// <summary>The program in one attempt's sizes. Few solves need the solver that ignores its objective.</summary>
    private sealed record ScaledProgram(OpfProgram Program, IConeSolver Solver, Lazy<IConeSolver> FeasibilitySolver);
}
