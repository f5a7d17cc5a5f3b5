using System.Runtime.CompilerServices;
using RadialOpf.Conic.Analysis;
using RadialOpf.Simd;

namespace RadialOpf.Conic.InteriorPoint;

/// <summary>
/// The inequalities' share of each stage of <see cref="NewtonStep{T}"/>, in its symbols. Each is a cone of one row, s ≥ 0, so
/// its scaling is the number W² = s / z. A row's values lie together in one <c>Row</c>. The local <c>fall</c> is -ds, and a
/// shortening is one over the longest step that keeps s and z positive.
/// </summary>
internal sealed unsafe class Inequalities<T>(StandardForm form, Workspace<T> workspace, LaneArena arena)
    where T : unmanaged, ILanes<T>
{
    private readonly int firstSlot = form.EqualityCount, endSlot = form.FirstConeSlot;

    public Row* Rows { get; } = arena.Take<Row>(form.InequalityCount);

    /// <summary>Moves s and z, then adds these rows to the residuals, the measures and the matrix.</summary>
    [MethodImpl(Kernel.Options)]
    public void Linearise(in Move<T> move, T tau, T* matrix, ref int* hessianEntry, ref Measures<T> measures)
    {
        Workspace<T> w = workspace;
        (T keep, T length) = move;
        T residualNorm = default, normZ = default, bDotZ = default, sDotZ = default, rzDotZ = default, energy = default;
        int* entry = hessianEntry;
        int[] start = form.Rows.Start;
        fixed (Term* terms = form.Rows.Terms)
        {
            Row* row = Rows;
            for (int slot = firstSlot; slot < endSlot; slot++, row++)
            {
                Term* first = terms + start[slot], end = terms + start[slot + 1];
                T s = row->S = T.Fma(length, row->Ds, keep * row->S);
                T z = row->Z = T.Fma(length, row->Dz, keep * row->Z);
                T product = s * z, inverse = row->InverseProduct = T.Broadcast(1) / product;
                T weight = z * z * inverse, residual = T.Fnma(row->B, tau, s);
                for (Term* term = first; term < end; term++)
                    residual = T.Fma(T.Broadcast(term->Coefficient), w.Point[term->Variable], residual);
                row->Residual = residual;
                T scaled = weight * residual;
                for (Term* term = first; term < end; term++)
                {
                    T a = T.Broadcast(term->Coefficient), weighted = weight * a;
                    w.Multipliers[term->Variable] = T.Fma(a, z, w.Multipliers[term->Variable]);
                    w.ScaledResidual[term->Variable] = T.Fma(a, scaled, w.ScaledResidual[term->Variable]);
                    matrix[*entry] = T.Fma(weighted, T.Broadcast(term->Coefficient * Kernel.DiagonalLift), matrix[*entry]);
                    entry++;
                    for (Term* other = term + 1; other < end; other++, entry++)
                        matrix[*entry] = T.Fma(weighted, T.Broadcast(other->Coefficient), matrix[*entry]);
                }
                residualNorm = T.Max(residualNorm, T.Abs(residual));
                normZ = T.Max(normZ, z);
                bDotZ = T.Fma(row->B, z, bDotZ);
                sDotZ += product;
                rzDotZ = T.Fma(residual, z, rzDotZ);
                energy = T.Fma(residual, scaled, energy);
            }
        }
        hessianEntry = entry;
        measures.Add(residualNorm, normZ, bDotZ, sDotZ, rzDotZ, energy);
    }

    /// <summary>Follows the predictor into these rows, for its longest step and its second-order term m.</summary>
    [MethodImpl(Kernel.Options)]
    public Prediction<T> Predict(T theta)
    {
        Workspace<T> w = workspace;
        T weight = T.Broadcast(1) + theta, shortening = default, sDotM = default, rzDotM = default, rzDotInverseS = default;
        int[] start = form.Rows.Start;
        fixed (Term* terms = form.Rows.Terms)
        {
            Row* row = Rows;
            for (int slot = firstSlot; slot < endSlot; slot++, row++)
            {
                Term* first = terms + start[slot], end = terms + start[slot + 1];
                T fall = weight * row->Residual, inverseS = row->Z * row->InverseProduct;
                for (Term* term = first; term < end; term++)
                    fall = T.Fma(T.Broadcast(term->Coefficient), w.Direction[term->Variable], fall);

                // The shares of s and of z that a full step takes away add up to one.
                T ofS = T.Fma(fall, inverseS, -theta), ofZ = T.Broadcast(1) - ofS;
                T m = row->Dz = row->Z * ofS * ofZ;
                for (Term* term = first; term < end; term++)
                {
                    T a = T.Broadcast(term->Coefficient);
                    w.Curvature[term->Variable] = T.Fma(a, m, w.Curvature[term->Variable]);
                    w.Centring[term->Variable] = T.Fma(a, inverseS, w.Centring[term->Variable]);
                }
                shortening = T.Max(shortening, T.Max(ofS, ofZ));
                sDotM = T.Fma(row->S, m, sDotM);
                rzDotM = T.Fma(row->Residual, m, rzDotM);
                rzDotInverseS = T.Fma(row->Residual, inverseS, rzDotInverseS);
            }
        }
        return new Prediction<T>(shortening, sDotM, rzDotM, rzDotInverseS);
    }

    /// <summary>Finds the corrector's ds and dz, and returns one over their longest step.</summary>
    [MethodImpl(Kernel.Options)]
    public T Correct(in Weights<T> weights)
    {
        T* direction = workspace.Direction;
        (T residual, T dual, T centring, T curvature) = weights;
        T shortening = T.Broadcast(double.NegativeInfinity);
        int[] start = form.Rows.Start;
        fixed (Term* terms = form.Rows.Terms)
        {
            Row* row = Rows;
            Term* term = terms + start[firstSlot];
            for (int slot = firstSlot; slot < endSlot; slot++, row++)
            {
                T fall = residual * row->Residual, inverseS = row->Z * row->InverseProduct;
                for (Term* end = terms + start[slot + 1]; term < end; term++)
                    fall = T.Fma(T.Broadcast(term->Coefficient), direction[term->Variable], fall);
                row->Ds = -fall;
                row->Dz = T.Fma(row->Z, T.Fma(fall, inverseS, -dual), T.Fnma(curvature, row->Dz, centring * inverseS));
                shortening = T.Max(shortening, Shortening(row));
            }
        }
        return shortening;
    }

    /// <summary>Takes Gᵀdz from the error that <see cref="Equations{T}.FindError"/> began.</summary>
    [MethodImpl(Kernel.Options)]
    public void FindError()
    {
        T* error = workspace.Slope;
        for (int slot = firstSlot; slot < endSlot; slot++)
        {
            foreach (Term term in form.Rows[slot])
                error[term.Variable] = T.Fnma(T.Broadcast(term.Coefficient), Rows[slot - firstSlot].Dz, error[term.Variable]);
        }
    }

    /// <summary>Carries a refinement of dx into ds and dz, and returns one over their longest step.</summary>
    [MethodImpl(Kernel.Options)]
    public T Refine()
    {
        T shortening = T.Broadcast(double.NegativeInfinity);
        Row* row = Rows;
        for (int slot = firstSlot; slot < endSlot; slot++, row++)
        {
            T fall = default;
            foreach (Term term in form.Rows[slot])
                fall = T.Fma(T.Broadcast(term.Coefficient), workspace.Slope[term.Variable], fall);
            row->Ds -= fall;
            row->Dz = T.Fma(row->Z * row->Z * row->InverseProduct, fall, row->Dz);
            shortening = T.Max(shortening, Shortening(row));
        }
        return shortening;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Shortening(Row* row) => -T.Min(row->Ds * row->Z, row->Dz * row->S) * row->InverseProduct;

    internal struct Row
    {
        public T B, S, Z, Residual, InverseProduct, Ds;

        /// <summary>Holds m between the predictor and the corrector.</summary>
        public T Dz;
    }
}
