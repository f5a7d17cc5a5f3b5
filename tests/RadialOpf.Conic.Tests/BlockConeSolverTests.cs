using System.Numerics;
using RadialOpf.Conic.Blocks;

namespace RadialOpf.Conic.Tests;

public sealed class BlockConeSolverTests
{
    public static TheoryData<int> Seeds => [.. Enumerable.Range(1, 25)];

    /// <summary>A point with complementary s and z is planted in a chain of blocks, and q and h are made to fit it.</summary>
    [Theory]
    [MemberData(nameof(Seeds))]
    public void A_planted_optimum_is_found_and_never_passed_by_the_bound(int seed)
    {
        const int Run = 5, Runs = 6;
        var random = new Random(seed);
        double[] x = [.. Enumerable.Range(0, Run * Runs).Select(_ => Draw(random))], cost = new double[x.Length];
        var blocks = new List<ConeBlock>();
        for (int run = 0; run < Runs; run++)
        {
            int order = random.Next(2, 6), first = Run * run;
            var block = new ConeBlock(
                [.. Enumerable.Range(first, Math.Min(2 * Run, x.Length - first))],
                new NonNegativeCone(2), new DiscCone(), new SemidefiniteCone(order))
            { LargestMultiplier = 100 };
            (double cos, double sin) = Math.SinCos(Draw(random));
            var (onS, onZ) = ComplementaryMatrices(order, random);
            double[] s = [1, 0, 1, cos, sin, .. onS], z = [0, 2, 1, -cos, -sin, .. onZ];
            for (int row = 0; row < s.Length; row++)
            {
                block.Constants[row] = s[row];
                foreach (var (column, variable) in block.Variables.Index())
                {
                    double entry = block.Rows[row, column] = Draw(random);
                    block.Constants[row] += entry * x[variable];
                    cost[variable] -= entry * z[row];
                }
            }
            blocks.Add(block);
        }
        var program = new BlockProgram(cost, blocks, [.. Enumerable.Range(1, Runs).Select(run => Run * run)]);
        double optimum = DenseMatrix.Dot(cost, x);

        BlockSolution solution = BlockConeSolver.Solve(program, new ConeSettings());
        BlockSolution early = BlockConeSolver.Solve(program, new ConeSettings { MaxIterations = 3 });

        Assert.Equal(optimum, DenseMatrix.Dot(cost, solution.X), 1e-6 * Math.Max(1, Math.Abs(optimum)));
        Assert.InRange(solution.Bound, -optimum - 1e-4 * Math.Max(1, Math.Abs(optimum)), -optimum + 1e-9);
        Assert.True(early is { Status: ConeStatus.Stalled } && early.Bound < solution.Bound);
    }

    [Fact]
    public void The_least_eigenvalue_of_a_hermitian_matrix_is_a_semidefinite_program()
    {
        // [2, 1 + j; 1 - j, 3] has the eigenvalues 1 and 4.
        var builder = new SemidefiniteBuilder();
        Unknown x = builder.AddUnknown(order: 2, largestTrace: 1);
        new[] { 2, Hermitian.RootTwo, Hermitian.RootTwo, 3 }.CopyTo(x.Cost, 0);
        builder.AddEquation(stage: 0, 1, (x, [1, 0, 0, 1]));

        Assert.Equal(1, BlockConeSolver.Solve(builder.Build(), new ConeSettings()).Bound, 1e-7);
    }

    [Fact]
    public void Equations_that_no_matrix_meets_give_a_bound_that_grows()
    {
        var builder = new SemidefiniteBuilder();
        Unknown x = builder.AddUnknown(order: 2, largestTrace: 2);
        builder.AddEquation(stage: 0, 2, (x, [1, 0, 0, 1]));
        builder.AddEquation(stage: 0, 1.01, (x, [0, Hermitian.RootTwo / 2, 0, 0]));

        Assert.True(BlockConeSolver.Solve(builder.Build(), new ConeSettings(), enoughBound: 1).Bound > 1);
    }

    [Fact]
    public void A_quadratic_program_finds_the_nearest_point_of_a_disc()
    {
        var disc = new ConeBlock([0, 1], new DiscCone());
        (disc.Constants[0], disc.Rows[1, 0], disc.Rows[2, 1]) = (1, -1, -1);
        var identity = new DenseMatrix(2, 2) { [0, 0] = 1, [1, 1] = 1 };

        double[] x =
            BlockConeSolver.Solve(new BlockProgram([-3, -4], [disc], [2]) { Quadratic = identity }, new ConeSettings()).X;

        Assert.Equal([0.6, 0.8], x, (a, b) => Math.Abs(a - b) < 1e-6);
    }

    private static double Draw(Random random) => 2 * random.NextDouble() - 1;

    /// <summary>A matrix of rank one, and the projection onto all that is at right angles to it.</summary>
    private static (double[] S, double[] Z) ComplementaryMatrices(int order, Random random)
    {
        Complex[] u = [.. Enumerable.Range(0, order).Select(_ => new Complex(Draw(random), Draw(random)))];
        double[] z = new double[order * order];
        Hermitian.AddForm(z, 1 / Hermitian.Inner(u, u).Real, u, u);
        return ([.. z.Select((entry, at) => (at % (order + 1) == 0 ? 1 : 0) - entry)], z);
    }
}
