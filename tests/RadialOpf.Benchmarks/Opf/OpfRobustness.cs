using System.Globalization;
using RadialOpf.Core.Network;
using RadialOpf.Core.Opf;
using RadialOpf.Core.Opf.Model;
using RadialOpf.Testing;

namespace RadialOpf.Benchmarks.Opf;

/// <summary>
/// Solves seeded hard problems, and checks every claim of exactness. With --ecos it also asks ECOS to contradict them.
/// </summary>
internal static class OpfRobustness
{
    private const int MaxBuses = 2000;
    private const double LeastSettledShare = 0.999;

    public static Task RunAsync(Settings settings)
    {
        int first = int.Parse(settings["--first"] ?? "0", CultureInfo.InvariantCulture);
        int count = int.Parse(settings["--count"] ?? "2000", CultureInfo.InvariantCulture);
        Ecos? ecos = settings["--ecos"] is { } path ? new Ecos(path) : null;
        var endings = new List<(OpfStatus Status, string Solver)>();
        int compared = 0;
        foreach (int seed in Enumerable.Range(first, count))
        {
            var (description, options) = HardOpfCases.Create(seed, MaxBuses);
            var feeder = new BalancedFeeder(description);
            OpfResult result = OptimalPowerFlow.Solve(feeder, options);
            endings.Add((result.Status, result.Certificate.SolverStatus));
            if (result.Exact && HardOpfCases.Refute(description, options, result) is { } reason)
                throw new InvalidOperationException($"Seed {seed} is called exact, but {reason}.");
            if (ecos is not null && options.Objective == OpfObjective.Loss)
                compared += Compare(ecos, new OpfProblem(feeder, options), result, seed) ? 1 : 0;
        }
        foreach (var (ending, times) in endings.CountBy(ending => ending).OrderBy(entry => entry.Key))
            Console.WriteLine($"{times,6} {ending.Status}, with the solver ending as {ending.Solver}");
        double settled = endings.Count(ending => ending.Status != OpfStatus.Stalled) / (double)count;
        Console.WriteLine($"{100 * settled:0.00}% solved or proven infeasible, and none wrongly called exact");
        if (ecos is not null)
            Console.WriteLine($"ECOS reached an answer on {compared} of the loss problems, and agrees on all");
        Timing.RequireAgreement("The share settled and 100%", 1 - settled, 1 - LeastSettledShare);
        return Task.CompletedTask;
    }

    /// <summary>Returns whether ECOS reached an answer, which must then be ours.</summary>
    private static bool Compare(Ecos ecos, OpfProblem problem, OpfResult ours, int seed)
    {
        var program = new OpfProgram(problem, problem.Options.Model);
        EcosRun theirs = ecos.Solve(program.Program, tolerance: 1e-8);
        if (!theirs.IsSolved && !theirs.IsInfeasible)
            return false;
        double kw = program.ToObjective(theirs.Objective, problem.Typical);
        bool agree = theirs.IsInfeasible
            ? ours.Status == OpfStatus.Infeasible
            : Math.Abs(kw - (ours.Certificate.Bound ?? double.NaN)) <= 0.005 + 1e-5 * kw;
        return agree
            ? true
            : throw new InvalidOperationException($"Seed {seed}: ECOS gives {kw} kW in {theirs}, but: {ours.Summary}");
    }
}
