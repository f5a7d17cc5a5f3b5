using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using RadialOpf.Simd;

namespace RadialOpf.Conic.Blocks;

/// <summary>
/// A real matrix stored by rows, or a view of one from some entry on. Rows are padded to whole vectors of the widest kind, so
/// that kernels need no loop for a remainder. Products are worked out in tiles of four rows by two vectors, whose sums stay in
/// registers. Every operation sums in one fixed order, so its result has the same bits on every processor.
/// </summary>
internal readonly record struct DenseMatrix(double[] Values, int Offset, int Stride)
{
    public const int Padding = 8;

    private const int TileRows = 4;

    // A product takes this many rows of its factors in one pass, so that they stay in the nearest caches while all tiles use
    // them.
    private const int DepthPerPass = 128;

    public DenseMatrix(int rows, int columns)
        : this(new double[checked(rows * Padded(columns))], 0, Padded(columns))
    {
    }

    public ref double this[int row, int column] => ref Values[Offset + row * Stride + column];

    public static int Padded(int columns) => (columns + Padding - 1) / Padding * Padding;

    /// <summary>A row with its padding.</summary>
    public Span<double> Row(int row) => Values.AsSpan(Offset + row * Stride, Stride);

    public DenseMatrix From(int row, int column = 0) => this with { Offset = Offset + row * Stride + column };

    /// <summary>The dot product over the length of <paramref name="a"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        (int whole, Vector256<double> sums) = (a.Length / 4 * 4, default);
        ref double x = ref MemoryMarshal.GetReference(a), y = ref MemoryMarshal.GetReference(b[..a.Length]);
        for (nuint at = 0; at < (nuint)whole; at += 4)
            sums = Vector256.FusedMultiplyAdd(Vector256.LoadUnsafe(ref x, at), Vector256.LoadUnsafe(ref y, at), sums);
        double sum = sums[0] + sums[1] + (sums[2] + sums[3]);
        for (int at = whole; at < a.Length; at++)
            sum = Math.FusedMultiplyAdd(a[at], b[at], sum);
        return sum;
    }

    /// <summary>y += factor · x, over the length of <paramref name="y"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddMultiple(Span<double> y, double factor, ReadOnlySpan<double> x)
    {
        ref double from = ref MemoryMarshal.GetReference(x[..y.Length]), to = ref MemoryMarshal.GetReference(y);
        var wide = Vector256.Create(factor);
        int at = 0;
        for (; at + 4 <= y.Length; at += 4)
        {
            Vector256.FusedMultiplyAdd(wide, Vector256.LoadUnsafe(ref from, (nuint)at), Vector256.LoadUnsafe(ref to, (nuint)at))
                .StoreUnsafe(ref to, (nuint)at);
        }
        for (; at < y.Length; at++)
            y[at] = Math.FusedMultiplyAdd(factor, x[at], y[at]);
    }

    /// <summary>
    /// Adds sign · AᵀB to the entries in a range of rows and in the first columns. A and B have <paramref name="depth"/> rows.
    /// With <paramref name="upperOnly"/>, entries below the diagonal are left with no meaning.
    /// </summary>
    public unsafe void AddProduct(double sign, DenseMatrix a, DenseMatrix b, int depth, Range rows, int columns, bool upperOnly)
    {
        var (first, end) = (rows.Start.Value, rows.End.Value);
        columns = Padded(columns);
        if (depth == 0 || end <= first || columns == 0)
            return;

        // These check the bounds that the kernel does not.
        _ = (this[end - 1, columns - 1], a[depth - 1, end - 1], b[depth - 1, columns - 1]);
        fixed (double* left = &a[0, 0], right = &b[0, 0], sum = &this[0, 0])
        {
            for (int done = 0; done < depth; done += DepthPerPass)
            {
                var pass = new Pass(
                    left + done * (long)a.Stride, a.Stride, right + done * (long)b.Stride, b.Stride, sum, Stride,
                    Math.Min(DepthPerPass, depth - done), sign);
                if (Hardware.Widest == VectorWidth.Bits512)
                    pass.Run<Lanes512>(first, end, columns, upperOnly);
                else if (Hardware.Widest == VectorWidth.Bits256)
                    pass.Run<Lanes256>(first, end, columns, upperOnly);
                else
                    pass.Run<Lanes128>(first, end, columns, upperOnly);
            }
        }
    }

    private readonly unsafe struct Pass(
        double* a, nint aStride, double* b, nint bStride, double* sum, nint sumStride, int depth, double sign)
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run<T>(int first, int end, int columns, bool upperOnly)
            where T : struct, ILanes<T>
        {
            for (int column = upperOnly ? first / Padding * Padding : 0; column < columns; column += 2 * T.Count)
            {
                // A tile is two vectors wide. Where only one is left it is worked out twice, which saves having a second
                // kernel.
                int second = column + T.Count < columns ? T.Count : 0;
                int last = upperOnly ? Math.Min(end, column + 2 * T.Count) : end;
                for (int row = first; row < last; row += TileRows)
                    Tile<T>(row, Math.Min(TileRows, last - row), column, second);
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
        private void Tile<T>(int row, int count, int column, nint second)
            where T : struct, ILanes<T>
        {
            nint i1 = Math.Min(1, count - 1), i2 = Math.Min(2, count - 1), i3 = count - 1, stepA = aStride, stepB = bStride;
            T s00 = default, s01 = default, s10 = default, s11 = default, s20 = default, s21 = default, s30 = default;
            T s31 = default;
            double* x = a + row, y = b + column;
            for (int left = depth; left > 0; left--, x += stepA, y += stepB)
            {
                T y0 = T.Load(ref *y), y1 = T.Load(ref y[second]), factor = T.Broadcast(*x);
                (s00, s01) = (T.Fma(factor, y0, s00), T.Fma(factor, y1, s01));
                factor = T.Broadcast(x[i1]);
                (s10, s11) = (T.Fma(factor, y0, s10), T.Fma(factor, y1, s11));
                factor = T.Broadcast(x[i2]);
                (s20, s21) = (T.Fma(factor, y0, s20), T.Fma(factor, y1, s21));
                factor = T.Broadcast(x[i3]);
                (s30, s31) = (T.Fma(factor, y0, s30), T.Fma(factor, y1, s31));
            }
            double* into = sum + row * sumStride + column;
            T weight = T.Broadcast(sign);
            Add(into, second, weight, s00, s01);
            if (count > 1)
                Add(into + sumStride, second, weight, s10, s11);
            if (count > 2)
                Add(into + 2 * sumStride, second, weight, s20, s21);
            if (count > 3)
                Add(into + 3 * sumStride, second, weight, s30, s31);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static void Add<T>(double* into, nint second, T weight, T near, T far)
            where T : struct, ILanes<T>
        {
            (near, far) = (T.Fma(weight, near, T.Load(ref *into)), T.Fma(weight, far, T.Load(ref into[second])));
            T.Store(near, ref *into);
            T.Store(far, ref into[second]);
        }
    }
}
