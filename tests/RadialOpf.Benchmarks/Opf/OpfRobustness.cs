using System.Globalization;
using RadialOpf.Core.Network;
using RadialOpf.Core.Opf;
using RadialOpf.Core.Opf.Model;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Testing;

namespace RadialOpf.Benchmarks.Opf;

/// <summary>
/// Solves seeded hard problems, and checks every claim of exactness. With --ecos, ECOS tries to refute the bounds too.
/// </summary>
internal static class OpfRobustness
{
    private const int MaxBuses = 2000;
    private const double LeastSettledShare = 0.999;
    private const double MostReducedShare = 0.01;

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
                compared += TryRival(ecos, new OpfProblem(feeder, options), result.Certificate, seed) ? 1 : 0;
        }
        foreach (var (ending, times) in endings.CountBy(ending => ending).OrderBy(entry => entry.Key))
            Console.WriteLine($"{times,6} {ending.Status}, with the solver ending as {ending.Solver}");
        double settled = endings.Count(ending => ending.Status != OpfStatus.Stalled) / (double)count;
        Console.WriteLine($"{100 * settled:0.00}% solved or proven infeasible, and none wrongly called exact");
        double reduced = endings.Count(ending => ending.Solver.StartsWith("almost-", StringComparison.Ordinal)) / (double)count;
        Console.WriteLine($"{100 * reduced:0.00}% ended at reduced precision");
        if (ecos is not null)
            Console.WriteLine($"ECOS found set points within the limits for {compared} loss problems, and beat no bound");
        Timing.RequireAgreement("The share settled and 100%", 1 - settled, 1 - LeastSettledShare);
        Timing.RequireAgreement("The share at reduced precision and 0%", reduced, MostReducedShare);
        return Task.CompletedTask;
    }

    /// <summary>
    /// Near infeasibility the status of ECOS is not reliable, so its set points are judged by the power flow. Returns whether
    /// they meet the limits, in which case the problem is feasible and they must not beat our bound.
    /// </summary>
    private static bool TryRival(Ecos ecos, OpfProblem problem, OpfCertificate ours, int seed)
    {
        var program = new OpfProgram(problem, OpfModel.Socp);
        double[] x = ecos.Solve(program.Program, tolerance: 1e-8).X;
        if (!Array.TrueForAll(x, double.IsFinite))
            return false;
        IEnumerable<SetPoint> setPoints = program.Devices.SetPoints(x, problem.Typical, switching: null).Select((pu, control) =>
            new SetPoint("", "", problem.DeviceOf(control).Description.Bus, 1000 * pu.Real, 1000 * pu.Imaginary));
        FlowResult flow = HardOpfCases.FlowAt(problem.Feeder.Description, problem.Options, setPoints);
        if (!HardOpfCases.MeetsLimits(problem.Feeder.Description, problem.Options, flow, tolerance: 0))
            return false;
        return flow.LossKw >= ours.SocpBound - 0.001
            ? true
            : throw new InvalidOperationException($"Seed {seed}: ECOS reaches {flow.LossKw} kW, against our '{ours.SocpBound}'.");
    }
}
