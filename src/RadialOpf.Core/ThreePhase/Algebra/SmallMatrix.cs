using System.Numerics;

namespace RadialOpf.Core.ThreePhase;

/// <summary>
/// Dense algebra on the complex symmetric (not Hermitian) matrices of single elements, most of them 1 by 1 to 4 by 4.
/// </summary>
internal static class SmallMatrix
{
    /// <summary>The magnitude, from operations that round alike on every platform.</summary>
    public static double Modulus(this Complex value) => Math.Sqrt(value.Real * value.Real + value.Imaginary * value.Imaginary);

    /// <summary>Builds a symmetric matrix, calling <c>entry</c> only on and below the diagonal.</summary>
    public static Complex[,] Symmetric(int order, Func<int, int, Complex> entry)
    {
        var matrix = new Complex[order, order];
        for (int row = 0; row < order; row++)
        {
            for (int column = 0; column <= row; column++)
                matrix[row, column] = matrix[column, row] = entry(row, column);
        }
        return matrix;
    }

    public static Complex[,] Without(Complex[,] matrix, int k) =>
        Symmetric(matrix.GetLength(0) - 1, (i, j) => matrix[i < k ? i : i + 1, j < k ? j : j + 1]);

    /// <summary>Kron's reduction: the Schur complement of one row and column.</summary>
    public static Complex[,] Eliminate(Complex[,] matrix, int k) =>
        Without(Symmetric(matrix.GetLength(0), (i, j) => matrix[i, j] - matrix[i, k] * matrix[k, j] / matrix[k, k]), k);

    /// <summary>The inverse, or null if a pivot vanishes. Impedances of real windings and conductors need no pivoting.</summary>
    public static Complex[,]? Invert(Complex[,] matrix)
    {
        int order = matrix.GetLength(0);
        Complex[,] swept = matrix;
        for (int pivot = 0; pivot < order; pivot++)
        {
            (Complex[,] m, int k) = (swept, pivot);
            if (!(m[k, k].Magnitude > 1e-12 * matrix[k, k].Magnitude + 1e-100))
                return null;

            // The sweep operator, applied to every pivot, leaves minus the inverse.
            swept = Symmetric(order, (i, j) =>
                i == k && j == k ? -1 / m[k, k] : i == k || j == k ? m[i, j] / m[k, k] : m[i, j] - m[i, k] * m[k, j] / m[k, k]);
        }
        return Symmetric(order, (i, j) => -swept[i, j]);
    }
}
