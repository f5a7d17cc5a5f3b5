using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using RadialOpf.Conic.Blocks;
using RadialOpf.Core.Opf.Local.Models;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Opf.Local;

/// <summary>
/// The sparse LU factors of a power flow's Jacobian J, in siemens. J·dV = dI ties a change of the node voltages to a change of
/// the injected currents. It is the admittance matrix plus each leg's <see cref="LegSlope"/>.
/// <para>
/// A constant-power current follows the conjugate of its voltage, which no complex factor can express. So an entry of J is a
/// real 2 × 2 matrix, a <c>Plane</c>. J still has the pattern of the admittance matrix, and reuses its <c>SparseLdl</c>. A
/// solve takes many columns at once, to fill the vectors, and has a real and an imaginary row for each row of J.
/// </para>
/// </summary>
internal sealed class FlowJacobian
{
    private readonly SparseLdl pattern;

    // J = (1 - L) D (1 - U). A place holds L's entry below the diagonal and U's mirrored one, or D⁻¹ on the diagonal.
    private readonly Plane[] lower, upper;

    public FlowJacobian(Circuit circuit, IEnumerable<LegSlope> legs)
    {
        pattern = circuit.Pattern;
        lower = Array.ConvertAll(circuit.Admittance, y => Plane.Of(y, 0));
        foreach (var (from, to, linear, conjugate) in legs)
        {
            Add(from, from, Plane.Of(linear, conjugate));
            Add(to, to, Plane.Of(linear, conjugate));
            Add(Math.Max(from, to), Math.Min(from, to), Plane.Of(-linear, -conjugate));
        }
        upper = [.. lower];
        Factorise(pattern.PivotFloors(circuit.Admittance));
    }

    /// <summary>y += factor · x on a pair of rows of each.</summary>
    public static void AddRows(DenseMatrix y, int into, double factor, DenseMatrix x, int from) =>
        new Plane(factor, 0, 0, factor).AddProduct(ref y[2 * into, 0], ref x[2 * from, 0], y.Stride);

    /// <summary>Replaces the columns by J⁻¹, or by its transpose, times them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(DenseMatrix x, bool transposed)
    {
        (int[] starts, int[] rows, int width) = (pattern.Starts, pattern.Rows, x.Stride);
        Span<double> values = x.Values.AsSpan(0, 2 * (pattern.Count + 1) * width), kept = stackalloc double[2 * width];
        values[^(2 * width)..].Clear();
        for (int column = 0; column < pattern.Count; column++)
        {
            Span<double> own = values.Slice(2 * column * width, 2 * width);
            if (!MemoryMarshal.Cast<double, long>(own).ContainsAnyExcept(0))
                continue;
            for (int k = starts[column] + 1; k < starts[column + 1]; k++)
                (transposed ? upper[k].Transposed : lower[k]).AddProduct(ref values[2 * rows[k] * width], ref own[0], width);
            own.CopyTo(kept);
            own.Clear();
            (transposed ? lower[starts[column]].Transposed : lower[starts[column]]).AddProduct(ref own[0], ref kept[0], width);
        }
        for (int column = pattern.Count - 1; column >= 0; column--)
        {
            for (int k = starts[column] + 1; k < starts[column + 1]; k++)
            {
                (transposed ? lower[k].Transposed : upper[k])
                    .AddProduct(ref values[2 * column * width], ref values[2 * rows[k] * width], width);
            }
        }
    }

    private void Add(int row, int column, Plane entry)
    {
        if (row != pattern.Ground)
            lower[pattern.Place(row, column)] += entry;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Factorise(double[] pivotFloors)
    {
        (int[] starts, int[] rows) = (pattern.Starts, pattern.Rows);
        for (int column = 0; column < pattern.Count; column++)
        {
            int start = starts[column], stop = starts[column + 1];
            Plane inverse = lower[start] = lower[start].Inverse(pivotFloors[column]);
            for (int j = start + 1; j < stop; j++)
            {
                Plane left = -(lower[j] * inverse), right = -(inverse * upper[j]);
                for (int i = j, place = starts[rows[j]]; i < stop; i++)
                {
                    while (rows[place] != rows[i])
                        place++;
                    lower[place] += lower[i] * right;
                    upper[place] += left * upper[i];
                }
                (lower[j], upper[j]) = (left, right);
            }
        }
    }

    /// <summary>A linear map of the plane, [A B; C D].</summary>
    private readonly record struct Plane(double A, double B, double C, double D)
    {
        public Plane Transposed => new(A, C, B, D);

        public static Plane operator +(Plane a, Plane b) => new(a.A + b.A, a.B + b.B, a.C + b.C, a.D + b.D);

        public static Plane operator -(Plane a) => new(-a.A, -a.B, -a.C, -a.D);

        public static Plane operator *(Plane a, Plane b) =>
            new(a.A * b.A + a.B * b.C, a.A * b.B + a.B * b.D, a.C * b.A + a.D * b.C, a.C * b.B + a.D * b.D);

        /// <summary>u ↦ linear · u + conjugate · conj(u).</summary>
        public static Plane Of(Complex linear, Complex conjugate) => new(
            linear.Real + conjugate.Real, conjugate.Imaginary - linear.Imaginary, linear.Imaginary + conjugate.Imaginary,
            linear.Real - conjugate.Real);

        /// <summary>A pivot below its floor is the last row of a section with no path to ground.</summary>
        public Plane Inverse(double floor)
        {
            double det = A * D - B * C;
            return Math.Abs(det) > floor * floor ? new(D / det, -B / det, -C / det, A / det) : new(1 / floor, 0, 0, 1 / floor);
        }

        /// <summary>y += this · x, where each is a row of real parts and then a row of imaginary parts.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void AddProduct(ref double y, ref double x, int width)
        {
            Vector<double> a = new(A), b = new(B), c = new(C), d = new(D);
            for (nuint re = 0, im = (nuint)width; re < (nuint)width; re += (nuint)Vector<double>.Count, im = re + (nuint)width)
            {
                Vector<double> xRe = Vector.LoadUnsafe(ref x, re), xIm = Vector.LoadUnsafe(ref x, im);
                Vector.FusedMultiplyAdd(a, xRe, Vector.FusedMultiplyAdd(b, xIm, Vector.LoadUnsafe(ref y, re)))
                    .StoreUnsafe(ref y, re);
                Vector.FusedMultiplyAdd(c, xRe, Vector.FusedMultiplyAdd(d, xIm, Vector.LoadUnsafe(ref y, im)))
                    .StoreUnsafe(ref y, im);
            }
        }
    }
}
