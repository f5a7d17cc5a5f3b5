using System.Numerics;
using System.Runtime.CompilerServices;

namespace RadialOpf.Conic.Blocks;

/// <summary>
/// The cone of positive semidefinite Hermitian matrices of a small order, packed as <see cref="Hermitian"/> describes. Its
/// product is A ∘ B = (AB + BA) / 2. The scaling of <see cref="SymmetricCone"/> for a slack S and a multiplier Z is found in
/// three steps:
/// <code>
///   S = AAᴴ,  Z = BBᴴ      Cholesky factors
///   AᴴB = UΛVᴴ             a singular value decomposition, by Jacobi's method
///   T = Λ^(-1/2) VᴴBᴴ      kept in t
/// </code>
/// Then W⁻ᵀ is the map S ↦ TSTᴴ, and the scaled S and Z are both the diagonal matrix Λ, which makes division by it entrywise.
/// </summary>
internal sealed class SemidefiniteCone(int rows) : SymmetricCone(rows * rows, rows)
{
    private const int ReachBisections = 12;
    private const double ShortestReach = 1e-12;

    private readonly int order = rows;
    private readonly Complex[] t = new Complex[rows * rows], adjointOfT = new Complex[rows * rows];

    public override void AddIdentity(Span<double> u, double factor)
    {
        for (int i = 0; i < u.Length; i += order + 1)
            u[i] += factor;
    }

    public override bool Scale(ReadOnlySpan<double> s, ReadOnlySpan<double> z, Span<double> lambda)
    {
        Span<Complex> a = stackalloc Complex[Size], b = stackalloc Complex[Size], product = stackalloc Complex[Size];
        Hermitian.Unpack(s, a, order);
        Hermitian.Unpack(z, adjointOfT, order);
        if (!Hermitian.Factorise(a, order) || !Hermitian.Factorise(adjointOfT, order))
            return false;
        adjointOfT.CopyTo(b);
        Hermitian.Adjoin(a, order);
        Hermitian.Adjoin(b, order);
        Hermitian.TimesAdjoint(a, b, product, order);
        Hermitian.MakeRowsOrthogonal(product, order);
        lambda.Clear();
        for (int i = 0; i < order; i++)
        {
            Span<Complex> row = product.Slice(i * order, order);
            double length = lambda[i * order + i] = Math.Sqrt(Hermitian.Inner(row, row).Real);
            double factor = 1 / (length * Math.Sqrt(length));
            foreach (ref Complex entry in row)
                entry *= factor;
        }
        Hermitian.TimesAdjoint(product, adjointOfT, t, order);
        t.CopyTo(adjointOfT, 0);
        Hermitian.Adjoin(adjointOfT, order);
        return true;
    }

    /// <summary>
    /// Each column is a matrix M, and TMTᴴ = T(TM)ᴴ. Both products are done for all columns at once, as real matrices whose
    /// rows are the real and then the imaginary parts of the rows of M, with each entry's values for all columns side by side.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void AddScaledRows(DenseMatrix rows, DenseMatrix scaled, ref double[] scratch)
    {
        int width = rows.Stride, stride = order * width, length = 2 * order * stride;
        if (scratch.Length < 2 * length + 4 * Size)
            scratch = new double[2 * length + 4 * Size];
        DenseMatrix input = new(scratch, 0, stride), output = new(scratch, length, stride);
        var transposedT = new DenseMatrix(scratch, 2 * length, 2 * order);
        Span<double> Entry(DenseMatrix matrix, int row, int column) => matrix.Row(row).Slice(column * width, width);

        scratch.AsSpan(0, 2 * length).Clear();
        for (int i = 0; i < order; i++)
        {
            for (int j = 0; j < order; j++)
            {
                Complex entry = t[i * order + j];
                transposedT[j, i] = transposedT[order + j, order + i] = entry.Real;
                (transposedT[order + j, i], transposedT[j, order + i]) = (-entry.Imaginary, entry.Imaginary);
                int low = Math.Min(i, j), high = Math.Max(i, j);
                DenseMatrix.AddMultiple(Entry(input, i, j), i == j ? 1 : Hermitian.RootTwo / 2, rows.Row(low * order + high));
                DenseMatrix.AddMultiple(
                    Entry(input, order + i, j), Math.Sign(j - i) * Hermitian.RootTwo / 2, rows.Row(high * order + low));
            }
        }
        output.AddProduct(1, transposedT, input, 2 * order, ..(2 * order), stride, upperOnly: false);

        // The conjugate's change of sign goes into the rows of T that meet the imaginary parts.
        foreach (ref double entry in scratch.AsSpan(2 * length + 2 * Size, 2 * Size))
            entry = -entry;
        for (int i = 0; i < order; i++)
        {
            for (int j = 0; j < order; j++)
            {
                Entry(output, j, i).CopyTo(Entry(input, i, j));
                Entry(output, order + j, i).CopyTo(Entry(input, order + i, j));
            }
        }
        scratch.AsSpan(length, length).Clear();
        output.AddProduct(1, transposedT, input, 2 * order, ..(2 * order), stride, upperOnly: false);
        for (int i = 0; i < order; i++)
        {
            for (int j = 0; j < order; j++)
            {
                DenseMatrix.AddMultiple(
                    scaled.Row(i * order + j), i == j ? 1 : Hermitian.RootTwo,
                    i <= j ? Entry(output, i, j) : Entry(output, order + j, i));
            }
        }
    }

    public override void ScaleSlack(Span<double> u) => Transform(t, u);

    public override void UnscaleMultiplier(Span<double> u) => Transform(adjointOfT, u);

    public override void Multiply(Span<double> a, ReadOnlySpan<double> b)
    {
        Span<Complex> left = stackalloc Complex[Size], right = stackalloc Complex[Size], product = stackalloc Complex[Size];
        Hermitian.Unpack(a, left, order);
        Hermitian.Unpack(b, right, order);
        Hermitian.TimesAdjoint(left, right, product, order);
        Hermitian.Pack(product, a, order);
    }

    public override void Divide(Span<double> u, ReadOnlySpan<double> lambda)
    {
        for (int i = 0; i < order; i++)
        {
            for (int j = 0; j < order; j++)
                u[i * order + j] *= 2 / (lambda[i * order + i] + lambda[j * order + j]);
        }
    }

    /// <summary>Most cones allow the step that the others do, which one factorisation shows. The rest are bisected.</summary>
    public override double Reach(ReadOnlySpan<double> lambda, ReadOnlySpan<double> direction, double most)
    {
        double inside = most;
        while (inside > ShortestReach && !IsInside(lambda, direction, inside))
            (most, inside) = (inside, inside / 2);
        for (int bisection = 0; bisection < ReachBisections && inside < most; bisection++)
        {
            double middle = (inside + most) / 2;
            (inside, most) = IsInside(lambda, direction, middle) ? (middle, most) : (inside, middle);
        }
        return inside;
    }

    private bool IsInside(ReadOnlySpan<double> lambda, ReadOnlySpan<double> direction, double step)
    {
        Span<double> point = stackalloc double[Size];
        Span<Complex> matrix = stackalloc Complex[Size];
        lambda.CopyTo(point);
        DenseMatrix.AddMultiple(point, step, direction);
        Hermitian.Unpack(point, matrix, order);
        return Hermitian.Factorise(matrix, order);
    }

    /// <summary>U ← FUFᴴ.</summary>
    private void Transform(Complex[] f, Span<double> u)
    {
        Span<Complex> matrix = stackalloc Complex[Size], half = stackalloc Complex[Size];
        Hermitian.Unpack(u, matrix, order);
        Hermitian.TimesAdjoint(f, matrix, half, order);
        Hermitian.TimesAdjoint(half, f, matrix, order);
        Hermitian.Pack(matrix, u, order);
    }
}
