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

    public bool IsInfeasible => !HitNodeLimit && Status is ConeStatus.Infeasible or ConeStatus.AlmostInfeasible;
}

/// <summary>One cone program of a problem with its solver, analysed once for all scenarios.</summary>
internal sealed class Relaxation
{
    private readonly OpfProblem problem;
    private readonly OpfProgram program;
    private readonly IConeSolver solver;
    private readonly bool keepDetail;

    public Relaxation(OpfProblem problem, OpfModel model, Aim aim, bool isSweep)
    {
        this.problem = problem;
        program = new OpfProgram(problem, model, aim);
        keepDetail = !isSweep;
        solver = isSweep || IsSwitched ? ConeSolver.ForSweeps(program.Program, Settings) : ConeSolver.ForSingleSolves(program.Program, Settings);
    }

    /// <summary>An "almost" answer still gives a bound that is good to the tolerance of a certificate.</summary>
    public static ConeSettings Settings { get; } = new() { ReducedTolerance = 5e-7 };

    private bool IsSwitched => problem.Options.Capacitors == CapacitorMode.Switched;

    /// <summary>Solves each scenario, with capacitors as the problem has them.</summary>
    public Relaxed[] Solve(IReadOnlyList<double[]> scenarios) => IsSwitched
        ? [.. scenarios.Select(multipliers => new BranchAndBound(problem, multipliers, SolveNodes).Run())]
        : SolveNodes([.. scenarios.Select(multipliers => (multipliers, (Switching[]?)null))]);

    private Relaxed[] SolveNodes((double[] Multipliers, Switching[]? Switching)[] nodes)
    {
        var answers = new Relaxed[nodes.Length];
        solver.Solve(
            nodes.Length,
            (i, b) => program.Fill(b, nodes[i].Multipliers, nodes[i].Switching),
            (i, solution) => answers[i] = Read(solution, nodes[i].Multipliers, nodes[i].Switching));
        return answers;
    }

    private Relaxed Read(ConeSolution solution, double[] multipliers, Switching[]? switching)
    {
        var relaxed = new Relaxed(solution.Status, solution.Precision, solution.Iterations);
        return solution.Status is not (ConeStatus.Solved or ConeStatus.AlmostSolved) ? relaxed : relaxed with
        {
            Dispatch = new Dispatch(multipliers, program.Devices.SetPoints(solution.X, multipliers, switching)),
            Objective = program.ToObjective(solution.Objective, multipliers),
            Bound = program.ToObjective(Math.Min(solution.Objective, solution.DualObjective), multipliers),
            Detail = keepDetail ? (program, solution.Clone()) : null,
        };
    }
}
