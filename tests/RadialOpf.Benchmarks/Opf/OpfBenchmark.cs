using System.Diagnostics;
using RadialOpf.Conic;
using RadialOpf.Core;
using RadialOpf.Core.Network;
using RadialOpf.Core.Opf;
using RadialOpf.Core.Opf.Model;
using RadialOpf.Core.Opf.Search;
using RadialOpf.Simd;
using RadialOpf.Testing;

namespace RadialOpf.Benchmarks.Opf;

/// <summary>Loss minimisation beside ECOS, on the same scenarios and at the same tolerance.</summary>
internal sealed class OpfBenchmark
{
    private const double Tolerance = 1e-8;
    private const double AgreementKw = 1e-4;
    private const int SweepBuses = 150_000;
    private const int LoneScenarios = 4;
    private const int Rounds = 4;

    private readonly Ecos ecos;
    private readonly OpfProblem problem;
    private readonly OpfProgram scaled, perUnit;
    private readonly double[][] scenarios;

    private OpfBenchmark(Ecos ecos, BalancedFeeder feeder)
    {
        this.ecos = ecos;
        problem = new OpfProblem(feeder, new OpfOptions(), PvMultiplier.Sunshine);
        scaled = new OpfProgram(problem, OpfModel.Socp);
        perUnit = new OpfProgram(problem, OpfModel.Socp, Aim.Objective, problem.Sizes.PerUnit());
        scenarios = Scenarios(problem, Math.Max(64, SweepBuses / feeder.Network.Count));
    }

    public static Task RunAsync(Settings settings)
    {
        var ecos = new Ecos(settings["--ecos"] ?? throw new InputException("Give --ecos, the path of ECOSolveR.so."));
        foreach (string name in new[] { "sce56", "synthetic-500", "synthetic-2000" })
            new OpfBenchmark(ecos, settings.ReadFeeder($"native/{name}.json").ToBalanced()).Run();
        return Task.CompletedTask;
    }

    /// <summary>Each load draws 0.5 to 1.5 of its size, and each PV plant has 0 to 1 of full sun.</summary>
    public static double[][] Scenarios(OpfProblem problem, int count)
    {
        var random = new Random(1);
        double Draw(NetworkDevice device) => device.Kind switch
        {
            DeviceKind.Load => random.Between(0.5, 1.5),
            DeviceKind.Pv => random.NextDouble(),
            _ => 1,
        };
        return [.. Enumerable.Range(0, count).Select(_ => problem.Network.Devices.Select(Draw).ToArray())];
    }

    private static double Seconds(Action action)
    {
        long start = Stopwatch.GetTimestamp();
        action();
        return Stopwatch.GetElapsedTime(start).TotalSeconds;
    }

    private void Run()
    {
        // ECOS does badly on the scaling that suits our solver, so it gets the same problem per unit, with its objective in kW.
        ConeProgram[] plain = [.. scenarios.Take(LoneScenarios).Select(scenario =>
            WithScenario(perUnit, scenario) with { Q = [.. perUnit.Program.Q.Select(cost => cost / perUnit.ObjectiveScale)] })];
        ConeProgram[] ours = [.. scenarios.Take(LoneScenarios).Select(scenario => WithScenario(scaled, scenario))];
        double[] objectives = Sweep(null, scenarios.Length, out double iterations);
        EcosRun[] theirs = Array.ConvertAll(plain, program => ecos.Solve(program, Tolerance));
        double difference = theirs.Zip(objectives, (run, kw) => Math.Abs(run.Objective - kw)).Max();
        Timing.RequireAgreement("Our optimum and that of ECOS", difference, AgreementKw);
        foreach (VectorWidth width in Enum.GetValues<VectorWidth>().Where(width => width <= Hardware.Widest))
            Timing.RequireAgreement("The vector widths", Sweep(width, LoneScenarios, out _).Except(objectives).Count(), 0);

        Func<double>[] contenders =
        [
            () => plain.Select(program => ecos.Solve(program, Tolerance)).Average(run => run.SetupSeconds + run.SolveSeconds),
            () => ours.Average(program => Seconds(() => ConeSolver.Solve(program))),
            () => plain.Average(program => Seconds(() => ConeSolver.Solve(program))),
            () => Seconds(() => Sweep(null, scenarios.Length, out _)) / scenarios.Length,
            () => Seconds(Certify) / scenarios.Length,
        ];
        double[] best = [.. contenders.Select(_ => double.PositiveInfinity)];
        var clock = Stopwatch.StartNew();
        for (int round = 0; round < Rounds || clock.Elapsed.TotalSeconds < Rounds; round++)
            best = [.. best.Zip(contenders, (seconds, contender) => Math.Min(seconds, contender()))];

        EcosRun onOurs = ecos.Solve(ours[0], Tolerance);
        Console.WriteLine(
            $"{problem.Feeder.Name}: optima agree within {difference:0.0e+0} kW; bit-identical across vector widths");
        Console.WriteLine(
            $"  ECOS, per unit          {best[0] * 1e3,8:0.000} ms, {theirs.Average(run => run.Iterations):0.0} iterations");
        Console.WriteLine($"  ECOS, our scaling       {(onOurs.SetupSeconds + onOurs.SolveSeconds) * 1e3,8:0.000} ms, " +
            $"{onOurs.Iterations} iterations, exit flag {onOurs.ExitFlag} (one run)");
        string[] names = ["one solve", "one solve, per unit", $"sweep, {iterations:0.0} iterations", "sweep with certificates"];
        foreach (var (name, seconds) in names.Zip(best.Skip(1)))
            Console.WriteLine($"  {name,-24}{seconds * 1e3,8:0.000} ms, {best[0] / seconds:0.0} times as fast");
    }

    private static ConeProgram WithScenario(OpfProgram program, double[] scenario)
    {
        double[] b = new double[program.Program.RowCount];
        program.Fill(b, scenario);
        return program.Program with { B = b };
    }

    /// <summary>Analyses the program, and returns each scenario's optimum in kW.</summary>
    private double[] Sweep(VectorWidth? width, int count, out double meanIterations)
    {
        double[] kw = new double[count];
        int iterations = 0;
        ConeSolver.ForSweeps(scaled.Program, width: width).Solve(count, (i, b) => scaled.Fill(b, scenarios[i]), (i, solution) =>
        {
            kw[i] = solution.Status == ConeStatus.Solved
                ? scaled.ToObjective(solution.Objective, scenarios[i])
                : throw new InvalidOperationException($"Scenario {i} ended as {solution.Status}.");
            iterations += solution.Iterations;
        });
        meanIterations = (double)iterations / count;
        return kw;
    }

    /// <summary>All that a study does for SOCP-m: the model, the solves, C2 and the AC replays.</summary>
    private void Certify()
    {
        if (!Array.TrueForAll(
            new OpfEngine(problem, isSweep: true).Solve(scenarios), outcome => outcome.Status == OpfStatus.Optimal))
        {
            throw new InvalidOperationException("A scenario was not certified.");
        }
    }
}
