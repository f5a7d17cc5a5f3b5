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

    public double? FiniteBound => double.IsFinite(Bound) ? Bound : null;

    public bool IsInfeasible => !HitNodeLimit && Status is ConeStatus.Infeasible or ConeStatus.AlmostInfeasible;
}

/// <summary>One cone program of a problem with its solver, analysed once for all scenarios.</summary>
internal sealed class Relaxation(OpfProblem problem, OpfModel model, Aim aim, bool isSweep)
{
    // What breaks a tie is a small part of the objective, so it shows only in a tighter solve.
    private const double TieTolerance = 1e-10;

    private readonly List<(OpfProgram Program, IConeSolver Solver)> scalings = [];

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
            var (program, solver) = Scaling(attempt);
            solver.Solve(
                open.Length,
                (i, b) => program.Fill(b, nodes[open[i]].Multipliers, nodes[open[i]].Switching),
                (i, solution) =>
                    answers[open[i]] = Read(program, solution, nodes[open[i]].Multipliers, nodes[open[i]].Switching));
            open = Array.FindAll(open, i => answers[i].Status is ConeStatus.Stalled or ConeStatus.IterationLimit);
        }
        return answers;
    }

    private (OpfProgram Program, IConeSolver Solver) Scaling(int attempt)
    {
        if (attempt == scalings.Count)
        {
            var program = new OpfProgram(problem, model, aim, problem.Sizes.ForAttempt(attempt));
            ConeProgram cones = program.Program;
            ConeSettings settings = aim == Aim.ObjectiveThenLoss
                ? SettingsFor(cones) with { Tolerance = TieTolerance }
                : SettingsFor(cones);
            scalings.Add((program, isSweep || IsSwitched
                ? ConeSolver.ForSweeps(cones, settings)
                : ConeSolver.ForSingleSolves(cones, settings)));
        }
        return scalings[attempt];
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
        };
    }
}
