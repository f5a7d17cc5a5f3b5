using System.Runtime.CompilerServices;
using RadialOpf.Conic.Analysis;
using RadialOpf.Simd;

namespace RadialOpf.Conic.InteriorPoint;

/// <summary>
/// The second-order cones' share of each stage of <see cref="NewtonStep{T}"/>, in its symbols. Every cone has four rows, and
/// its vectors lie together in one <c>Block</c>. With J = diag(1, -1, -1, -1) and det u = uᵀJu, the Nesterov-Todd scaling has a
/// closed form:
/// <code>
///   W⁻² = c (2wwᵀ - J)
///   c   Block.Scale   √(det z / det s)
///   w   Block.W       z̄ + Js̄ scaled to determinant one, where s̄ and z̄ are s and z scaled likewise
///   s⁻¹               Js / det s
/// </code>
/// W⁻¹ is √c times the hyperbolic rotation R that takes (1, 0, 0, 0) to w. The local <c>fall</c> is -ds, and a shortening is
/// one over the longest step that stays inside the cone.
/// </summary>
internal sealed unsafe class SecondOrderCones<T>(StandardForm form, Workspace<T> workspace, LaneArena arena)
    where T : unmanaged, ILanes<T>
{
    private readonly int count = form.ConeCount;

    public Block* Blocks { get; } = arena.Take<Block>(form.ConeCount);

    /// <summary>
    /// Moves s and z, and finds their scaling. This is a short loop of its own so that the processor can overlap the slow
    /// square roots and divisions of successive cones.
    /// </summary>
    [MethodImpl(Kernel.Options)]
    public void Advance(in Move<T> move)
    {
        (T keep, T length) = move;
        for (Block* cone = Blocks, end = cone + count; cone < end; cone++)
        {
            Quad<T> s = cone->S = cone->S.Times(keep).Plus(length, cone->Ds);
            Quad<T> z = cone->Z = cone->Z.Times(keep).Plus(length, cone->Dz);
            T detS = s.Minkowski(s), detZ = z.Minkowski(z);
            T root = T.Sqrt(detS * detZ), inverse = T.Broadcast(1) / (detS * detZ);
            T inverseDetS = cone->InverseDetS = detZ * inverse;
            cone->InverseDetZ = detS * inverse;
            T scale = cone->Scale = root * inverseDetS, half = scale * (s.Dot(z) + root);
            cone->W = z.PlusReflected(scale, s).Times(T.Broadcast(1) / T.Sqrt(half + half));
        }
    }

    /// <summary>Adds the cones to the residuals, the measures and the matrix.</summary>
    [MethodImpl(Kernel.Options)]
    public void Linearise(T tau, T* matrix, int* entry, ref Measures<T> measures)
    {
        Workspace<T> w = workspace;
        T residualNorm = default, normZ = default, bDotZ = default, sDotZ = default, rzDotZ = default, energy = default;
        int[] start = form.ConeStart;
        fixed (ConeColumn* columns = form.ConeColumns)
        {
            Block* cone = Blocks;
            for (int k = 0; k < count; k++, cone++)
            {
                ConeColumn* first = columns + start[k], end = columns + start[k + 1];
                Quad<T> residual = cone->Residual = AddProduct(cone->S.Plus(-tau, cone->B), first, end, w.Point);
                Quad<T> scaled = cone->Unscale(residual);
                residualNorm = T.Max(residualNorm, residual.Largest());
                normZ = T.Max(normZ, cone->Z.Head);
                bDotZ += cone->B.Dot(cone->Z);
                sDotZ += cone->S.Dot(cone->Z);
                rzDotZ += residual.Dot(cone->Z);
                energy += residual.Dot(scaled);
                for (ConeColumn* column = first; column < end; column++)
                {
                    Quad<T> g = Quad<T>.Of(*column), weighted = cone->Unscale(g);
                    w.Multipliers[column->Variable] += g.Dot(cone->Z);
                    w.ScaledResidual[column->Variable] += g.Dot(scaled);
                    matrix[*entry] = T.Fma(weighted.Dot(g), T.Broadcast(Kernel.DiagonalLift), matrix[*entry]);
                    entry++;
                    for (ConeColumn* other = column + 1; other < end; other++, entry++)
                        matrix[*entry] += weighted.Dot(Quad<T>.Of(*other));
                }
            }
        }
        measures.Add(residualNorm, normZ, bDotZ, sDotZ, rzDotZ, energy);
    }

    /// <summary>Follows the predictor into the cones, for its longest step and its second-order term m.</summary>
    [MethodImpl(Kernel.Options)]
    public Prediction<T> Predict(T theta)
    {
        Workspace<T> w = workspace;
        T weight = T.Broadcast(1) + theta, shortening = default, sDotM = default, rzDotM = default, rzDotInverseS = default;
        int[] start = form.ConeStart;
        fixed (ConeColumn* columns = form.ConeColumns)
        {
            Block* cone = Blocks;
            for (int k = 0; k < count; k++, cone++)
            {
                ConeColumn* first = columns + start[k], end = columns + start[k + 1];
                Quad<T> fall = AddProduct(cone->Residual.Times(weight).Plus(-theta, cone->S), first, end, w.Direction);

                // In the scaled space s and z coincide, and the shares of them that a full step takes away add up to one.
                T spread = Spread(cone->S, cone->InverseDetS, fall, out T mean);
                shortening = T.Max(shortening, T.Max(mean, T.Broadcast(1) - mean) + spread);
                Quad<T> m = cone->Dz = SecondOrderTerm(cone, fall);
                for (ConeColumn* column = first; column < end; column++)
                {
                    Quad<T> g = Quad<T>.Of(*column);
                    w.Curvature[column->Variable] += g.Dot(m);
                    w.Centring[column->Variable] = T.Fma(g.Minkowski(cone->S), cone->InverseDetS, w.Centring[column->Variable]);
                }
                sDotM += cone->S.Dot(m);
                rzDotM += cone->Residual.Dot(m);
                rzDotInverseS = T.Fma(cone->Residual.Minkowski(cone->S), cone->InverseDetS, rzDotInverseS);
            }
        }
        return new Prediction<T>(shortening, sDotM, rzDotM, rzDotInverseS);
    }

    /// <summary>Finds the corrector's ds and dz, and returns one over their longest step.</summary>
    [MethodImpl(Kernel.Options)]
    public T Correct(in Weights<T> weights)
    {
        T* direction = workspace.Direction;
        T residual = weights.Residual, dual = -weights.Dual, centring = weights.Centring, curvature = -weights.Curvature;
        T shortening = T.Broadcast(double.NegativeInfinity);
        int[] start = form.ConeStart;
        fixed (ConeColumn* columns = form.ConeColumns)
        {
            Block* cone = Blocks;
            for (int k = 0; k < count; k++, cone++)
            {
                Quad<T> fall = AddProduct(cone->Residual.Times(residual), columns + start[k], columns + start[k + 1], direction);
                cone->Ds = fall.Times(T.Broadcast(-1));
                cone->Dz = cone->Unscale(fall)
                    .Plus(dual, cone->Z)
                    .Plus(curvature, cone->Dz)
                    .PlusReflected(centring * cone->InverseDetS, cone->S);
                shortening = T.Max(shortening, Shortening(cone));
            }
        }
        return shortening;
    }

    /// <summary>Takes Gᵀdz from the error that <see cref="Equations{T}.FindError"/> began.</summary>
    [MethodImpl(Kernel.Options)]
    public void FindError()
    {
        for (int k = 0; k < count; k++)
        {
            foreach (ref ConeColumn column in form.ConeColumns.AsSpan(form.ConeStart[k]..form.ConeStart[k + 1]))
                workspace.Slope[column.Variable] -= Quad<T>.Of(column).Dot(Blocks[k].Dz);
        }
    }

    /// <summary>Carries a refinement of dx into ds and dz, and returns one over their longest step.</summary>
    [MethodImpl(Kernel.Options)]
    public T Refine()
    {
        T shortening = T.Broadcast(double.NegativeInfinity);
        fixed (ConeColumn* columns = form.ConeColumns)
        {
            Block* cone = Blocks;
            for (int k = 0; k < count; k++, cone++)
            {
                Quad<T> fall = AddProduct(default, columns + form.ConeStart[k], columns + form.ConeStart[k + 1], workspace.Slope);
                cone->Ds = cone->Ds.Plus(T.Broadcast(-1), fall);
                cone->Dz = cone->Dz.Plus(T.Broadcast(1), cone->Unscale(fall));
                shortening = T.Max(shortening, Shortening(cone));
            }
        }
        return shortening;
    }

    /// <summary>sum + Gx, over one cone's columns.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Quad<T> AddProduct(Quad<T> sum, ConeColumn* column, ConeColumn* end, T* x)
    {
        for (; column < end; column++)
            sum = sum.Plus(x[column->Variable], Quad<T>.Of(*column));
        return sum;
    }

    /// <summary>The two t at which change - t · point meets the boundary of ±K are mean ± the returned spread.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Spread(in Quad<T> point, T inverseDet, in Quad<T> change, out T mean)
    {
        mean = point.Minkowski(change) * inverseDet;
        Quad<T> across = change.Plus(-mean, point);
        return T.Sqrt(T.Abs(across.Minkowski(across) * inverseDet));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Shortening(Block* cone)
    {
        T spreadS = Spread(cone->S, cone->InverseDetS, cone->Ds, out T meanS);
        T spreadZ = Spread(cone->Z, cone->InverseDetZ, cone->Dz, out T meanZ);
        return T.Max(spreadS - meanS, spreadZ - meanZ);
    }

    /// <summary>m = c R(f - λ \ (f ∘ f)), where R is the rotation, λ = Rs, and f = -R ds for the predictor's ds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Quad<T> SecondOrderTerm(Block* cone, in Quad<T> fall)
    {
        T inverse = T.Broadcast(1) / (T.Broadcast(1) + cone->W.Head);
        Quad<T> lambda = Rotate(cone->W, inverse, cone->S), f = Rotate(cone->W, inverse, fall);
        T twice = f.Head + f.Head, inverseHead = T.Broadcast(1) / lambda.Head;
        Quad<T> square = new(f.Dot(f), twice * f.A, twice * f.B, twice * f.C);
        T head = lambda.Minkowski(square) * cone->InverseDetS;
        Quad<T> tail = f.Plus(-inverseHead, square.Plus(-head, lambda));
        return Rotate(cone->W, inverse, new Quad<T>(f.Head - head, tail.A, tail.B, tail.C)).Times(cone->Scale);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Quad<T> Rotate(in Quad<T> w, T inverseOfOnePlusHead, in Quad<T> u)
    {
        T head = w.Dot(u), share = (u.Head + head) * inverseOfOnePlusHead;
        return new Quad<T>(head, T.Fma(share, w.A, u.A), T.Fma(share, w.B, u.B), T.Fma(share, w.C, u.C));
    }

    internal struct Block
    {
        public Quad<T> B, S, Z, W;
        public T Scale, InverseDetS, InverseDetZ;
        public Quad<T> Residual, Ds;

        /// <summary>Holds m between the predictor and the corrector.</summary>
        public Quad<T> Dz;

        /// <summary>W⁻²u.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly Quad<T> Unscale(in Quad<T> u)
        {
            T along = W.Dot(u), twice = along + along;
            return new Quad<T>(
                T.Fma(twice, W.Head, -u.Head), T.Fma(twice, W.A, u.A), T.Fma(twice, W.B, u.B), T.Fma(twice, W.C, u.C))
                .Times(Scale);
        }
    }
}
