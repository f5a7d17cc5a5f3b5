using System.Numerics;
using RadialOpf.Conic.Blocks;
using Matrix = MathNet.Numerics.LinearAlgebra.Matrix<System.Numerics.Complex>;

namespace RadialOpf.Core.Opf.Unbalanced.Bound;

/// <summary>
/// A block of the relaxation's unknowns: a few complex coordinates whose norm is at most one at every operating point. It is
/// the source's constant 1, a leg's extra current over its largest, or a mixture of other signals. The bound on the norm keeps
/// the program well scaled, and limits the trace of each <see cref="Clique"/>, which the solver's bound relies on.
/// </summary>
internal sealed class Signal(int size)
{
    // A direction that is weaker than this beside the strongest is rounding noise.
    private const double LeastStrength = 1e-11;

    public int Size => size;

    /// <summary>
    /// The fewest coordinates that carry a linear function of some signals. With weights w that add up to one, the vector of
    /// all √w · signal has a norm of at most one, and so has any orthonormal projection of it.
    /// </summary>
    /// <param name="parts">The function's columns for each signal.</param>
    /// <returns>The new signal from the others, and the function from the new signal.</returns>
    public static (Matrix Mixture, Matrix Function) Mix(IReadOnlyList<Matrix> parts)
    {
        double total = parts.Sum(part => part.FrobeniusNorm());
        double[] roots = [.. parts.SelectMany(part => Enumerable.Repeat(
            Math.Sqrt(part.FrobeniusNorm() / total), part.ColumnCount))];
        Complex[][] rows = [.. parts.Aggregate((a, b) => a.Append(b)).ToRowArrays()
            .Select(row => row.Zip(roots, (entry, root) => root > 0 ? entry / root : 0).ToArray())];
        Complex[][] left = Array.ConvertAll(rows, row => row.ToArray());
        var basis = new List<Complex[]>();
        while (basis.Count < Math.Min(rows.Length, roots.Length) && left.MaxBy(Length) is { } strongest
            && (basis.Count == 0 || Length(strongest) > LeastStrength * total))
        {
            // Taking the earlier directions out a second time keeps a weak one at right angles to them.
            Complex[] direction = [.. strongest];
            basis.ForEach(earlier => TakeOut(direction, earlier));
            double length = Length(direction);
            basis.Add(Array.ConvertAll(direction, entry => entry / length));
            Array.ForEach(left, row => TakeOut(row, basis[^1]));
        }
        return (Matrix.Build.Dense(basis.Count, roots.Length, (i, j) => basis[i][j] * roots[j]),
            Matrix.Build.Dense(rows.Length, basis.Count, (i, j) => Hermitian.Inner(rows[i], basis[j])));
    }

    private static double Length(Complex[] row) => Math.Sqrt(Hermitian.Inner(row, row).Real);

    private static void TakeOut(Complex[] row, Complex[] direction)
    {
        Complex along = Hermitian.Inner(row, direction);
        for (int k = 0; k < row.Length; k++)
            row[k] -= along * direction[k];
    }
}
