namespace RadialOpf.Conic.Blocks;

/// <summary>
/// Minimise ½xᵀPx + qᵀx subject to h - Gx lying in a product of cones, where G is made of dense blocks. It is the form for
/// programs whose rows are dense, or whose cones are semidefinite. A program is solved by one thread at a time.
/// </summary>
/// <param name="Cost">q.</param>
/// <param name="Blocks">The rows of G and h, with their cones.</param>
/// <param name="FrontEnds">
/// Variables are eliminated in order, in runs that end at these places. It affects speed, not the problem.
/// </param>
internal sealed record BlockProgram(double[] Cost, IReadOnlyList<ConeBlock> Blocks, int[] FrontEnds)
{
    /// <summary>P, with both triangles stored, for a program of one front.</summary>
    public DenseMatrix? Quadratic { get; init; }
}

/// <summary>The rows of some cones that share their variables.</summary>
internal sealed class ConeBlock
{
    /// <param name="variables">In rising order, and at least one.</param>
    /// <param name="cones">They cover the rows in order.</param>
    public ConeBlock(int[] variables, params SymmetricCone[] cones)
    {
        (Variables, Cones) = (variables, cones);
        Constants = new double[cones.Sum(cone => cone.Size)];
        Rows = new DenseMatrix(Constants.Length, variables.Length);
    }

    public int[] Variables { get; }

    public SymmetricCone[] Cones { get; }

    /// <summary>Its part of G, with a column for each of its variables.</summary>
    public DenseMatrix Rows { get; }

    /// <summary>Its part of h.</summary>
    public double[] Constants { get; }

    /// <summary>
    /// The caller's promise that the multipliers z of interest to it have no larger norm in this block. With it, any x bounds
    /// their objective: see <see cref="BlockSolution.Bound"/>.
    /// </summary>
    public double LargestMultiplier { get; init; } = double.PositiveInfinity;
}

/// <summary>Where a solve ended.</summary>
/// <param name="Status">Solved, almost solved, or stalled. Infeasible programs stall, with a bound that grows.</param>
/// <param name="X">The most precise point that was passed.</param>
/// <param name="Z">Its multipliers, block after block, with Px + q + Gᵀz = 0.</param>
/// <param name="Precision">Its largest relative residual or gap.</param>
/// <param name="Iterations">Those taken.</param>
/// <param name="Bound">
/// For a program without P: hᵀz is at least this for every z in the cones that has Gᵀz = -q and keeps the blocks' promises.
/// It counts the residual of the iterate that gave it, so it holds however the solve ended.
/// </param>
internal sealed record BlockSolution(ConeStatus Status, double[] X, double[] Z, double Precision, int Iterations, double Bound);
