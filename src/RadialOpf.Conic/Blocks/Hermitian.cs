using System.Numerics;
using System.Runtime.CompilerServices;

namespace RadialOpf.Conic.Blocks;

/// <summary>
/// Small complex matrices, stored by rows. A Hermitian one of order n is packed into n² real numbers: its diagonal in place,
/// √2 times the real part of each entry above the diagonal, and √2 times its imaginary part at the mirrored place below. The dot
/// product of two packed matrices is then the trace of their product.
/// </summary>
internal static class Hermitian
{
    public const double RootTwo = 1.4142135623730951;

    private const int MostSweeps = 30;
    private const double SquaredCosineOfRightAngle = 1e-29;

    /// <summary>Adds the matrix whose trace with xxᴴ is Re(factor · (aᵀx) · conj(bᵀx)).</summary>
    public static void AddForm(Span<double> packed, Complex factor, ReadOnlySpan<Complex> a, ReadOnlySpan<Complex> b)
    {
        int order = a.Length;
        for (int i = 0; i < order; i++)
        {
            Complex left = factor * a[i];
            for (int j = 0; j < order && left != 0; j++)
            {
                Complex weight = left * Complex.Conjugate(b[j]);
                int low = Math.Min(i, j), high = Math.Max(i, j);
                packed[low * order + high] += i == j ? weight.Real : weight.Real / RootTwo;
                packed[high * order + low] += Math.Sign(i - j) * weight.Imaginary / RootTwo;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Unpack(ReadOnlySpan<double> packed, Span<Complex> matrix, int order)
    {
        for (int i = 0; i < order; i++)
        {
            matrix[i * order + i] = packed[i * order + i];
            for (int j = i + 1; j < order; j++)
            {
                (double re, double im) = (packed[i * order + j] * (RootTwo / 2), packed[j * order + i] * (RootTwo / 2));
                (matrix[i * order + j], matrix[j * order + i]) = (new Complex(re, im), new Complex(re, -im));
            }
        }
    }

    /// <summary>Packs a matrix's Hermitian part.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Pack(ReadOnlySpan<Complex> matrix, Span<double> packed, int order)
    {
        for (int i = 0; i < order; i++)
        {
            packed[i * order + i] = matrix[i * order + i].Real;
            for (int j = i + 1; j < order; j++)
            {
                Complex entry = (matrix[i * order + j] + Complex.Conjugate(matrix[j * order + i])) * (RootTwo / 2);
                (packed[i * order + j], packed[j * order + i]) = (entry.Real, entry.Imaginary);
            }
        }
    }

    /// <summary>product = a · bᴴ.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void TimesAdjoint(ReadOnlySpan<Complex> a, ReadOnlySpan<Complex> b, Span<Complex> product, int order)
    {
        for (int i = 0; i < order; i++)
        {
            for (int j = 0; j < order; j++)
                product[i * order + j] = Inner(a.Slice(i * order, order), b.Slice(j * order, order));
        }
    }

    /// <summary>Σ aₖ · conj(bₖ).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Complex Inner(ReadOnlySpan<Complex> a, ReadOnlySpan<Complex> b)
    {
        double re = 0, im = 0;
        for (int k = 0; k < a.Length; k++)
        {
            (Complex x, Complex y) = (a[k], b[k]);
            re += x.Real * y.Real + x.Imaginary * y.Imaginary;
            im += x.Imaginary * y.Real - x.Real * y.Imaginary;
        }
        return new Complex(re, im);
    }

    public static void Adjoin(Span<Complex> matrix, int order)
    {
        for (int i = 0; i < order; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                (matrix[i * order + j], matrix[j * order + i]) =
                    (Complex.Conjugate(matrix[j * order + i]), Complex.Conjugate(matrix[i * order + j]));
            }
        }
    }

    /// <summary>Replaces a matrix by the lower triangular L of LLᴴ. It returns false unless it is positive definite.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool Factorise(Span<Complex> matrix, int order)
    {
        for (int i = 0; i < order; i++)
        {
            Span<Complex> row = matrix.Slice(i * order, order);
            for (int j = 0; j < i; j++)
                row[j] = (row[j] - Inner(row[..j], matrix.Slice(j * order, j))) * (1 / matrix[j * order + j].Real);
            double pivot = row[i].Real - Inner(row[..i], row[..i]).Real;
            if (!(pivot > 0))
                return false;
            row[i] = Math.Sqrt(pivot);
            row[(i + 1)..].Clear();
        }
        return true;
    }

    /// <summary>
    /// Rotates pairs of rows until all are orthogonal, which leaves the singular values as their lengths. This is Jacobi's
    /// method, which finds even the smallest of them to full relative precision.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void MakeRowsOrthogonal(Span<Complex> matrix, int order)
    {
        Span<double> squares = stackalloc double[order];
        bool rotated = true;
        for (int sweep = 0; sweep < MostSweeps && rotated; sweep++)
        {
            rotated = false;
            for (int i = 0; i < order; i++)
                squares[i] = Inner(matrix.Slice(i * order, order), matrix.Slice(i * order, order)).Real;
            for (int i = 0; i < order; i++)
            {
                for (int j = i + 1; j < order; j++)
                {
                    rotated |= Rotate(
                        matrix.Slice(i * order, order), matrix.Slice(j * order, order), ref squares[i], ref squares[j]);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool Rotate(Span<Complex> a, Span<Complex> b, ref double squareA, ref double squareB)
    {
        Complex inner = Inner(a, b);
        double squared = inner.Real * inner.Real + inner.Imaginary * inner.Imaginary, half = (squareB - squareA) / 2;
        if (!(squared > SquaredCosineOfRightAngle * squareA * squareB))
            return false;
        double tangentPerInner = 1 / (half + Math.CopySign(Math.Sqrt(half * half + squared), half));
        double cosine = 1 / Math.Sqrt(1 + squared * tangentPerInner * tangentPerInner);
        Complex sine = inner * (cosine * tangentPerInner);
        for (int k = 0; k < a.Length; k++)
            (a[k], b[k]) = (cosine * a[k] - sine * b[k], Complex.Conjugate(sine) * a[k] + cosine * b[k]);
        (squareA, squareB) = (squareA - squared * tangentPerInner, squareB + squared * tangentPerInner);
        return true;
    }
}
