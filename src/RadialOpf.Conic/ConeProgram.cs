namespace RadialOpf.Conic;

/// <summary>The kinds of cone that a block of rows can be held in.</summary>
internal enum ConeKind
{
    /// <summary>s = 0.</summary>
    Zero,

    /// <summary>s ≥ 0.</summary>
    NonNegative,

    /// <summary>s₀ ≥ ‖(s₁, s₂, …)‖.</summary>
    SecondOrder,
}

/// <summary>A block of rows and its cone. Zero and non-negative cones have one row each.</summary>
/// <param name="Kind">The cone.</param>
/// <param name="FirstRow">The block's first row of A and b.</param>
/// <param name="Size">Its number of rows.</param>
/// <param name="Defines">For a zero cone, the variable that the equation gives a value to, or -1.</param>
internal readonly record struct Cone(ConeKind Kind, int FirstRow, int Size, int Defines = -1);

/// <summary>Minimise ½xᵀPx + qᵀx subject to Ax + s = b, with s in a product of cones.</summary>
/// <param name="P">Positive semidefinite, with both triangles stored; one row per variable.</param>
/// <param name="Q">The linear cost of each variable.</param>
/// <param name="A">The constraint rows.</param>
/// <param name="B">Their right-hand sides.</param>
/// <param name="Cones">The cones, which cover the rows in order.</param>
/// <param name="Order">The variables in the order in which to eliminate them. It affects speed, not the problem.</param>
internal sealed record ConeProgram(SparseRows P, double[] Q, SparseRows A, double[] B, Cone[] Cones, int[] Order)
{
    public int VariableCount => Q.Length;

    public int RowCount => B.Length;
}
