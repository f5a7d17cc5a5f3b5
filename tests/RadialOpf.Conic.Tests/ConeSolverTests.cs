using RadialOpf.Simd;
using RadialOpf.Testing;
using static RadialOpf.Conic.Tests.PlantedProgram;

namespace RadialOpf.Conic.Tests;

public class ConeSolverTests
{
    [Fact]
    public void A_linear_program_gives_its_vertex_and_shadow_prices()
    {
        var builder = new ConeProgramBuilder();
        int x = builder.AddVariable(cost: -3), y = builder.AddVariable(cost: -5);
        builder.AddNonNegative(4, new Term(x, -1));
        builder.AddNonNegative(12, new Term(y, -2));
        builder.AddNonNegative(18, new(x, -3), new(y, -2));

        ConeSolution solution = ConeSolver.Solve(builder.Build());

        Assert.Equal(ConeStatus.Solved, solution.Status);
        AssertNear([2, 6], solution.X);
        AssertNear([2, 0, 0], solution.S);
        AssertNear([0, 1.5, 1], solution.Z);
        Assert.Equal(-36, solution.Objective, 1e-6);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    [InlineData(11)]
    public void The_lowest_point_of_a_ball_lies_against_the_cost(int dimensions)
    {
        var builder = new ConeProgramBuilder();
        builder.AddSecondOrder(2);
        for (int j = 1; j <= dimensions; j++)
            builder.AddUnderNorm(0, new Term(builder.AddVariable(cost: j), 1));
        ConeProgram program = builder.Build();
        double norm = Math.Sqrt(Dot(program.Q, program.Q));

        ConeSolution solution = ConeSolver.Solve(program);

        Assert.Equal(-2 * norm, solution.Objective, 1e-6);
        AssertNear([norm, .. program.Q], solution.Z);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_quadratic_cost_projects_onto_a_plane_stated_twice(bool asDefinition)
    {
        var builder = new ConeProgramBuilder();
        int x = builder.AddVariable(), y = builder.AddVariable();
        builder.AddSquaredCost(1, new Term(x, 1));
        builder.AddSquaredCost(1, new Term(y, 1));
        builder.AddDefinition(asDefinition ? x : -1, -5, new(x, 1), new(y, 2));
        builder.AddZero(-10, new(x, 2), new(y, 4));

        ConeSolution solution = ConeSolver.Solve(builder.Build());

        Assert.Equal(ConeStatus.Solved, solution.Status);
        AssertNear([1, 2], solution.X);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(6)]
    public void Random_programs_reach_their_planted_optimum_with_valid_multipliers(int ordersOfMagnitude)
    {
        int solved = 0;
        for (int seed = 0; seed < 400; seed++)
        {
            (ConeProgram program, double optimum) = WithOptimum(seed, ordersOfMagnitude);
            ConeSolution solution = ConeSolver.Solve(program);

            Assert.True(solution.Status is ConeStatus.Solved or ConeStatus.AlmostSolved, $"Seed {seed}: {solution.Status}.");
            if (solution.Status != ConeStatus.Solved)
                continue;
            solved++;
            Assert.Equal(optimum, solution.Objective, 1e-5 * (1 + Math.Abs(optimum)));
            AssertNear(program.B, [.. solution.S.Select((s, row) => s + program.A.Dot(row, solution.X))]);
            Assert.True(Margin(program, solution.S) > -1e-6 && Margin(program, solution.Z) > -1e-6, $"Seed {seed}.");
            double[] atz = Transposed(program.A, solution.Z, program.VariableCount);
            for (int j = 0; j < atz.Length; j++)
                Assert.Equal(-program.Q[j], atz[j] + program.P.Dot(j, solution.X), 1e-5 * Math.Abs(program.A[j][0].Coefficient));
        }
        Assert.InRange(solved, 396, 400);
    }

    [Fact]
    public void A_plane_that_misses_a_disc_gets_a_certificate_that_checks()
    {
        ConeProgram program = DiscAndPlane(distance: 1.001);

        ConeSolution solution = ConeSolver.Solve(program);

        Assert.Equal(ConeStatus.Infeasible, solution.Status);
        Assert.Equal(-1, Dot(program.B, solution.Z), 1e-9);
        AssertNear([0, 0], Transposed(program.A, solution.Z, 2));
        Assert.True(Margin(program, solution.Z) >= 0);
    }

    [Fact]
    public void An_unbounded_program_gets_a_ray_that_checks()
    {
        var builder = new ConeProgramBuilder();
        int t = builder.AddVariable(cost: 0.001), x = builder.AddVariable(cost: -0.002);
        builder.AddSecondOrder(1, new Term(t, 1));
        builder.AddUnderNorm(0, new Term(x, 1));
        ConeProgram program = builder.Build();

        ConeSolution solution = ConeSolver.Solve(program);

        Assert.Equal(ConeStatus.Unbounded, solution.Status);
        Assert.Equal(-1, Dot(program.Q, solution.X), 1e-9);
        Assert.True(solution.X[t] >= Math.Abs(solution.X[x]));
    }

    [Fact]
    public void Solved_is_told_from_almost_solved_and_from_giving_up()
    {
        ConeProgram program = WithOptimum(7).Program;

        Assert.Equal(ConeStatus.Solved, ConeSolver.Solve(program).Status);
        Assert.Equal(ConeStatus.AlmostSolved, ConeSolver.Solve(program, new() { Tolerance = 0 }).Status);
        Assert.Equal(ConeStatus.Stalled, ConeSolver.Solve(program, new() { Tolerance = 0, ReducedTolerance = 0 }).Status);
        Assert.Equal(ConeStatus.IterationLimit, ConeSolver.Solve(program, new() { MaxIterations = 2 }).Status);
    }

    [Theory]
    [InlineData(128)]
    [InlineData(256)]
    [InlineData(512)]
    public void A_scenario_gets_the_same_bits_in_any_lane_of_a_reused_solver_as_in_a_fresh_one(int bits)
    {
        // The scenarios mix feasible and infeasible ones, one that needs the careful attempt, and one that is not a number.
        double[] distances = [.. Enumerable.Range(0, 21).Select(i => i / 10.0), double.NaN, 0.3, 1 + 1e-11, 0.7];
        IConeSolver solver = ConeSolver.ForSweeps(DiscAndPlane(0.5), width: (VectorWidth)bits);
        for (int round = 0; round < 2; round++, Array.Reverse(distances))
        {
            var answers = new ConeSolution[distances.Length];
            solver.Solve(distances.Length, (i, b) => b[0] = -distances[i], (i, solution) => answers[i] = solution.Clone());
            foreach ((double distance, ConeSolution answer) in distances.Zip(answers))
            {
                ConeSolution alone = ConeSolver.Solve(DiscAndPlane(distance));
                if (Math.Abs(distance - 1) > 0.01)
                {
                    Assert.Equal(
                        (alone.Status, Math.Round(alone.Objective, 5)), (answer.Status, Math.Round(answer.Objective, 5)));
                }
                ConeSolver.ForSweeps(DiscAndPlane(0.5), width: VectorWidth.Bits128)
                    .Solve(1, (_, b) => b[0] = -distance, (_, solution) => alone = solution);
                Assert.Equal((alone.Status, alone.Iterations), (answer.Status, answer.Iterations));
                Assert.Equal(alone.X, answer.X);
                Assert.Equal(alone.Z, answer.Z);
            }
        }
    }

    private static ConeProgram DiscAndPlane(double distance)
    {
        var builder = new ConeProgramBuilder();
        int x = builder.AddVariable(cost: 1), y = builder.AddVariable();
        builder.AddDefinition(y, -distance, new(x, 0.6), new(y, 0.8));
        builder.AddSecondOrder(1);
        builder.AddUnderNorm(0, new Term(x, 1));
        builder.AddUnderNorm(0, new Term(y, 1));
        return builder.Build();
    }

    private static void AssertNear(double[] expected, double[] actual) =>
        Assert.Equal(expected, actual, (a, b) => Math.Abs(a - b) < 1e-5);
}
