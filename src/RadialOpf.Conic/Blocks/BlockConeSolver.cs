using System.Runtime.CompilerServices;

namespace RadialOpf.Conic.Blocks;

/// <summary>
/// A primal-dual interior-point solver for a <c>BlockProgram</c>: Mehrotra's predictor-corrector, from a start that need not be
/// feasible. With the slacks s and the multipliers z inside the cones, it drives to zero
/// <code>
///   rx = Px + q + Gᵀz       rz = Gx + s - h       and the gap sᵀz
/// </code>
/// P is the program's <c>Quadratic</c>, q its <c>Cost</c>, G is <c>rows</c>, and the other symbols are fields of the same name.
/// A tilde marks what is scaled as <see cref="SymmetricCone"/> describes, so G̃ is <c>scaledRows</c>. For a <c>target</c> d =
/// ds̃ + dz̃, a direction is
/// <code>
///   (P + G̃ᵀG̃) dx = -rx - G̃ᵀ(d + r̃z)       dz̃ = d + r̃z + G̃ dx
/// </code>
/// Each iteration factorises that matrix once (<c>FrontalFactors</c>) and finds two directions. The predictor has d = -λ, which
/// aims at no gap. The corrector adds centring and the predictor's second-order term, and is refined against rounding.
/// <para>
/// There is no homogeneous embedding, so an infeasible program stalls. Each iterate gives a lower bound, though, which holds
/// however the solve ends.
/// </para>
/// </summary>
internal sealed class BlockConeSolver
{
    private const double StepShare = 0.99;
    private const int MostRefinements = 3;

    // Rounding has taken over when Patience iterations bring neither the residual nor the gap down to the share Gain of its
    // best.
    private const int Patience = 6;
    private const double Gain = 0.8;

    private readonly BlockProgram program;
    private readonly FrontalFactors factors;
    private readonly DenseMatrix[] rows, scaledRows;
    private readonly (SymmetricCone Cone, Range Rows, int Block, int FirstRow)[] cones;
    private readonly double[] h, x, s, z, lambda, rx, rz, scaledRz, dx, ds, dz, target, error, gathered;
    private readonly int degree;
    private double[] scratch = [];

    private BlockConeSolver(BlockProgram program)
    {
        this.program = program;
        factors = new FrontalFactors(program);
        rows = [.. program.Blocks.Select(block => block.Rows)];
        scaledRows = [.. program.Blocks.Select(block => new DenseMatrix(block.Constants.Length, block.Variables.Length))];
        h = [.. program.Blocks.SelectMany(block => block.Constants)];
        var all = new List<(SymmetricCone, Range, int, int)>();
        for (int block = 0, at = 0; block < rows.Length; block++)
        {
            int first = at;
            foreach (SymmetricCone cone in program.Blocks[block].Cones)
                all.Add((cone, at..(at += cone.Size), block, at - cone.Size - first));
        }
        cones = [.. all];
        degree = cones.Sum(each => each.Cone.Degree);
        double[] ByRow() => new double[h.Length];
        double[] ByVariable() => new double[program.Cost.Length];
        (s, z, lambda, rz, scaledRz, ds, dz, target) = (ByRow(), ByRow(), ByRow(), ByRow(), ByRow(), ByRow(), ByRow(), ByRow());
        (x, rx, dx, error, gathered) = (ByVariable(), ByVariable(), ByVariable(), ByVariable(), ByVariable());
    }

    /// <param name="program">Its variables, slacks and multipliers should be of about the size one.</param>
    /// <param name="settings">When to stop.</param>
    /// <param name="enoughBound">The solve also stops once <see cref="BlockSolution.Bound"/> is above this.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static BlockSolution Solve(
        BlockProgram program, ConeSettings settings, double enoughBound = double.PositiveInfinity,
        CancellationToken cancellation = default) => new BlockConeSolver(program).Solve(settings, enoughBound, cancellation);

    private static double Largest(double[] vector)
    {
        double largest = 0;
        foreach (double entry in vector)
            largest = Math.Max(largest, Math.Abs(entry));
        return largest;
    }

    private BlockSolution Solve(ConeSettings settings, double enoughBound, CancellationToken cancellation)
    {
        // A start that is smaller than the answer takes many short steps to grow, and a larger one only a few long ones.
        (double firstS, double firstZ) = (Math.Max(1, Math.Sqrt(Largest(h))), Math.Max(1, Largest(program.Cost)));
        (double leastResidual, double leastGap) = (double.PositiveInfinity, double.PositiveInfinity);
        foreach (var (cone, own, _, _) in cones)
        {
            cone.AddIdentity(s.AsSpan(own), firstS);
            cone.AddIdentity(z.AsSpan(own), firstZ);
        }
        var best = new BlockSolution(ConeStatus.Stalled, [.. x], [.. z], double.PositiveInfinity, 0, double.NegativeInfinity);
        for (int iteration = 0, lastGain = 0; iteration - lastGain < Patience && Scale(); iteration++)
        {
            cancellation.ThrowIfCancellationRequested();
            (double residual, double gap, double bound) = Measure();
            double precision = Math.Max(residual, gap);
            if (residual > gap ? residual < Gain * leastResidual : gap < Gain * leastGap || residual < Gain * leastResidual)
                (lastGain, leastResidual, leastGap) = (iteration, Math.Min(residual, leastResidual), gap);
            if (precision < best.Precision)
                best = best with { X = [.. x], Z = [.. z], Precision = precision };
            best = best with { Iterations = iteration, Bound = bound > best.Bound ? bound : best.Bound };
            if (!(precision > settings.Tolerance) || best.Bound > enoughBound || iteration == settings.MaxIterations)
                break;
            Step();
        }
        return best with
        {
            Status = best.Precision <= settings.Tolerance ? ConeStatus.Solved
                : best.Precision <= settings.ReducedTolerance ? ConeStatus.AlmostSolved
                : ConeStatus.Stalled,
        };
    }

    private bool Scale() =>
        Array.TrueForAll(cones, each => each.Cone.Scale(s.AsSpan(each.Rows), z.AsSpan(each.Rows), lambda.AsSpan(each.Rows)));

    /// <summary>
    /// Finds the residuals. Any z of the cones with Gᵀz = -q has hᵀz = -qᵀx + sᵀz - rzᵀz, and sᵀz is never negative, which
    /// gives the bound.
    /// </summary>
    private (double Residual, double Gap, double Bound) Measure()
    {
        Array.Clear(rx);
        AddQuadratic(rx, 1, x);
        double linear = DenseMatrix.Dot(program.Cost, x), objective = linear + DenseMatrix.Dot(rx, x) / 2;
        DenseMatrix.AddMultiple(rx, 1, program.Cost);
        AddTransposed(rx, 1, rows, z);
        s.CopyTo(rz, 0);
        DenseMatrix.AddMultiple(rz, -1, h);
        AddProduct(rz, rows, x);

        double bound = -linear;
        for (int block = 0, at = 0; block < rows.Length; at += program.Blocks[block++].Constants.Length)
        {
            Span<double> own = rz.AsSpan(at, program.Blocks[block].Constants.Length);
            bound -= Math.Sqrt(DenseMatrix.Dot(own, own)) * program.Blocks[block].LargestMultiplier;
        }
        double residual = Math.Max(Largest(rx) / Math.Max(1, Largest(program.Cost)), Largest(rz) / Math.Max(1, Largest(h)));
        return (residual, DenseMatrix.Dot(lambda, lambda) / Math.Max(1, Math.Abs(objective)), bound);
    }

    private void Step()
    {
        rz.CopyTo(scaledRz, 0);
        foreach (DenseMatrix scaled in scaledRows)
            Array.Clear(scaled.Values);
        foreach (var (cone, own, block, first) in cones)
        {
            cone.AddScaledRows(rows[block].From(first), scaledRows[block].From(first), ref scratch);
            cone.ScaleSlack(scaledRz.AsSpan(own));
        }
        factors.Factorise(scaledRows);

        // The predictor aims at no gap at all. How far it gets decides how much the corrector centres.
        Array.Clear(target);
        FindDirection(refinements: 0);
        (double ofS, double ofZ) = Reach(1);
        double gap = DenseMatrix.Dot(lambda, lambda);
        double left = 1 + (ofS * DenseMatrix.Dot(lambda, ds) + ofZ * DenseMatrix.Dot(lambda, dz)
            + ofS * ofZ * DenseMatrix.Dot(ds, dz)) / gap;
        double shortest = Math.Min(ofS, ofZ);
        double centring = left * left * (shortest > 0.5 ? left : 1) * gap / degree;
        // After a short predictor its second-order term describes a point far beyond reach, and gets less weight.
        DenseMatrix.AddMultiple(target, -Math.Min(1, 4 * shortest), ds);
        foreach (var (cone, own, _, _) in cones)
        {
            cone.Multiply(target.AsSpan(own), dz.AsSpan(own));
            cone.AddIdentity(target.AsSpan(own), centring);
            cone.Divide(target.AsSpan(own), lambda.AsSpan(own));
        }
        FindDirection(MostRefinements);

        // After a short predictor the iterate keeps farther from the boundary.
        double share = StepShare - 0.09 * (1 - shortest);
        (ofS, ofZ) = Reach(1 / share);
        foreach (var (cone, own, _, _) in cones)
            cone.UnscaleMultiplier(dz.AsSpan(own));
        AddProduct(rz, rows, dx);
        DenseMatrix.AddMultiple(x, share * ofS, dx);
        DenseMatrix.AddMultiple(s, -share * ofS, rz);
        DenseMatrix.AddMultiple(z, share * ofZ, dz);
    }

    /// <summary>Takes λ from the target, and finds dx, ds̃ and dz̃ for it.</summary>
    private void FindDirection(int refinements)
    {
        DenseMatrix.AddMultiple(target, -1, lambda);
        target.CopyTo(dz, 0);
        DenseMatrix.AddMultiple(dz, 1, scaledRz);
        Array.Clear(dx);
        double enough = Math.Max(0.01 * Largest(rx), 1e-13), before = double.PositiveInfinity;
        for (int pass = 0; pass <= refinements; pass++)
        {
            Array.Clear(error);
            DenseMatrix.AddMultiple(error, -1, rx);
            AddTransposed(error, -1, scaledRows, dz);
            if (pass > 0)
                AddQuadratic(error, -1, dx);
            if (pass > 0 && !(Largest(error) > enough && Largest(error) < before))
                break;
            before = Largest(error);
            factors.Solve(error);
            DenseMatrix.AddMultiple(dx, 1, error);
            AddProduct(dz, scaledRows, error);
        }
        target.CopyTo(ds, 0);
        DenseMatrix.AddMultiple(ds, -1, dz);
        Array.Clear(target);
    }

    /// <summary>The longest steps of s and z. With P they must be alike, as both move rx.</summary>
    private (double OfS, double OfZ) Reach(double most)
    {
        (double ofS, double ofZ) = (most, most);
        foreach (var (cone, own, _, _) in cones)
        {
            ofS = cone.Reach(lambda.AsSpan(own), ds.AsSpan(own), ofS);
            ofZ = cone.Reach(lambda.AsSpan(own), dz.AsSpan(own), ofZ);
        }
        return program.Quadratic is null ? (ofS, ofZ) : (Math.Min(ofS, ofZ), Math.Min(ofS, ofZ));
    }

    private void AddQuadratic(double[] sum, double factor, double[] vector)
    {
        for (int i = 0; i < sum.Length && program.Quadratic is { } p; i++)
            sum[i] += factor * DenseMatrix.Dot(vector, p.Row(i));
    }

    /// <summary>sum += G · vector.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddProduct(double[] sum, DenseMatrix[] g, double[] vector)
    {
        for (int block = 0, at = 0; block < g.Length; block++)
        {
            (int[] variables, int count) = (program.Blocks[block].Variables, program.Blocks[block].Constants.Length);
            Span<double> own = gathered.AsSpan(0, variables.Length);
            for (int k = 0; k < own.Length; k++)
                own[k] = vector[variables[k]];
            for (int row = 0; row < count; row++)
                sum[at++] += DenseMatrix.Dot(own, g[block].Row(row));
        }
    }

    /// <summary>sum += factor · Gᵀ · vector.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddTransposed(double[] sum, double factor, DenseMatrix[] g, double[] vector)
    {
        for (int block = 0, at = 0; block < g.Length; block++)
        {
            (int[] variables, int count) = (program.Blocks[block].Variables, program.Blocks[block].Constants.Length);
            Span<double> own = gathered.AsSpan(0, variables.Length);
            own.Clear();
            for (int row = 0; row < count; row++)
                DenseMatrix.AddMultiple(own, vector[at++], g[block].Row(row));
            for (int k = 0; k < own.Length; k++)
                sum[variables[k]] += factor * own[k];
        }
    }
}
