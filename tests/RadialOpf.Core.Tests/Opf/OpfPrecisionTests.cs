using RadialOpf.Conic;
using RadialOpf.Core.Network;
using RadialOpf.Core.Opf;
using RadialOpf.Core.Opf.Model;
using RadialOpf.Core.Opf.Search;
using RadialOpf.Testing;

namespace RadialOpf.Core.Tests.Opf;

/// <summary>Seeds of the robustness benchmark on which the first solve ends at reduced precision.</summary>
public class OpfPrecisionTests
{
    private const int BenchmarkMaxBuses = 2000;

    [Theory]
    [InlineData(36, "infeasible")]
    [InlineData(151, "infeasible")]
    [InlineData(323, "infeasible")]
    [InlineData(461, "infeasible")]
    [InlineData(623, "infeasible")]
    [InlineData(1381, "infeasible")]
    [InlineData(1942, "infeasible")]
    [InlineData(673, "solved")]
    [InlineData(803, "solved")]
    public void A_hard_problem_ends_at_full_precision(int seed, string solverStatus)
    {
        var (feeder, options) = HardOpfCases.Create(seed, BenchmarkMaxBuses);

        OpfCertificate certificate = OptimalPowerFlow.Solve(new BalancedFeeder(feeder), options).Certificate;

        Assert.Equal(solverStatus, certificate.SolverStatus);
        Assert.InRange(certificate.SolverPrecision, 0, solverStatus == "solved" ? 1e-8 : 1e-7);
    }

    [Fact]
    public void A_bound_is_not_taken_from_an_almost_solved_point_that_outgrew_its_sizes()
    {
        var (feeder, options) = HardOpfCases.Create(1498, BenchmarkMaxBuses);
        var problem = new OpfProblem(new BalancedFeeder(feeder), options);
        var roomy = new OpfProgram(problem, options.Model, sizes: problem.Sizes.ForAttempt(FlowSizes.Attempts - 1));
        double optimum = roomy.ToObjective(ConeSolver.Solve(roomy.Program).Objective, problem.Typical);

        Relaxed relaxed = new Relaxation(problem, options.Model, Aim.Objective, isSweep: false).Solve([problem.Typical])[0];

        // The first solve of this seed stops 0.5 kW above the optimum.
        Assert.Equal(optimum, relaxed.Bound, 0.005);
    }

    [Theory]
    [InlineData(36)]
    [InlineData(1381)]
    public void A_scenario_that_is_solved_again_gets_the_same_answer_whatever_its_neighbours(int seed)
    {
        var (feeder, options) = HardOpfCases.Create(seed, BenchmarkMaxBuses);
        var problem = new OpfProblem(new BalancedFeeder(feeder), options);
        double[] loadScales = [0.5, 1, 1.00001, 0.9, 1.0001, 2, 1.001, 0.99, 1, 1.00002];
        double[][] scenarios =
        [
            .. loadScales.Select(scale =>
                problem.Network.Devices.Select(device => device.Kind == DeviceKind.Load ? scale : 1).ToArray()),
        ];
        Relaxed[] Solve(double[][] some) => new Relaxation(problem, OpfModel.Socp, Aim.Objective, isSweep: true).Solve(some);
        static (ConeStatus, double, double) Figures(Relaxed relaxed) => (relaxed.Status, relaxed.Precision, relaxed.Bound);

        Relaxed[] together = Solve(scenarios);

        Assert.Equal(scenarios.Select(scenario => Figures(Solve([scenario])[0])), together.Select(Figures));
        Assert.Equal([ConeStatus.Solved, ConeStatus.Infeasible], together.Select(relaxed => relaxed.Status).Distinct().Order());
    }
}
