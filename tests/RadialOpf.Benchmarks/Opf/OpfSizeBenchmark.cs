using RadialOpf.Conic;
using RadialOpf.Core.Opf;
using RadialOpf.Core.Opf.Model;
using RadialOpf.Core.Synthetic;

namespace RadialOpf.Benchmarks.Opf;

/// <summary>The cone solver's time per iteration and its memory, per bus, as SOCP-m grows.</summary>
internal static class OpfSizeBenchmark
{
    public static Task RunAsync(Settings _)
    {
        foreach (int buses in new[] { 200, 2000, 20_000 })
        {
            var problem = new OpfProblem(SyntheticFeeder.Generate(buses, seed: 1), new OpfOptions { VMinPu = 0.9, VMaxPu = 1.1 });
            ConeProgram program = new OpfProgram(problem, OpfModel.SocpM).Program;
            long before = GC.GetTotalMemory(forceFullCollection: true);
            IConeSolver solver = ConeSolver.ForSingleSolves(program);
            long bytes = GC.GetTotalMemory(forceFullCollection: true) - before;
            ConeSolution? answer = null;
            double seconds = Timing.BestSeconds(1, () => solver.Solve(1, (_, _) => { }, (_, solution) => answer = solution))[0];
            Timing.RequireAgreement("The primal and the dual", answer!.Precision, 1e-8);
            Console.WriteLine(
                $"{buses,6} buses: {answer.Iterations} iterations, {seconds * 1e9 / answer.Iterations / buses:0} ns per bus " +
                $"and iteration, {(double)bytes / buses:0} bytes per bus");
        }
        return Task.CompletedTask;
    }
}
