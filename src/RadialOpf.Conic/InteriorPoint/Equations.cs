using System.Runtime.CompilerServices;
using RadialOpf.Conic.Analysis;
using RadialOpf.Simd;

namespace RadialOpf.Conic.InteriorPoint;

/// <summary>
/// The variables' and equalities' share of each stage of <see cref="NewtonStep{T}"/>, in its symbols. It finds the residuals rx
/// and ry, and forms the right-hand sides of the <see cref="KktSystem{T}"/> from them and from the sums that the cones leave in
/// the <see cref="Workspace{T}"/>.
/// </summary>
internal sealed unsafe class Equations<T>(StandardForm form, Workspace<T> workspace, LaneArena arena)
    where T : unmanaged, ILanes<T>
{
    private readonly int variables = form.VariableCount, unknowns = form.VariableCount + form.EqualityCount;

    /// <summary>The equalities' part of b.</summary>
    public T* Constants { get; } = arena.Take<T>(form.EqualityCount);

    /// <summary>Moves x and y, and clears the sums that the other passes add to.</summary>
    [MethodImpl(Kernel.Options)]
    public void Advance(in Move<T> move)
    {
        Workspace<T> w = workspace;
        (T keep, T length) = move;
        for (int i = 0; i < unknowns; i++)
            w.Point[i] = T.Fma(length, w.Direction[i], keep * w.Point[i]);
        for (int j = 0; j < variables; j++)
            w.Residual[j] = w.Multipliers[j] = w.ScaledResidual[j] = default;
    }

    /// <summary>
    /// Once the cones are linearised, finds rx and ry, and the right-hand sides of the predictor and the slope.
    /// </summary>
    [MethodImpl(Kernel.Options)]
    public void Linearise(T tau, ref Measures<T> measures)
    {
        Workspace<T> w = workspace;
        T primalResidual = measures.PrimalResidual, normZ = measures.NormZ, bDotZ = measures.BDotZ;
        fixed (Term* terms = form.Rows.Terms)
        {
            int[] start = form.Rows.Start;
            T* b = Constants;
            Term* term = terms;
            for (int i = variables, row = 1; i < unknowns; i++, b++, row++)
            {
                T y = w.Point[i], shortfall = *b * tau;
                for (Term* end = terms + start[row]; term < end; term++)
                {
                    T a = T.Broadcast(term->Coefficient);
                    shortfall = T.Fnma(a, w.Point[term->Variable], shortfall);
                    w.Residual[term->Variable] = T.Fma(a, y, w.Residual[term->Variable]);
                }
                w.Residual[i] = -shortfall;
                w.Direction[i] = w.Slope[i] = shortfall;
                primalResidual = T.Max(primalResidual, T.Abs(shortfall));
                normZ = T.Max(normZ, T.Abs(y));
                bDotZ = T.Fma(*b, y, bDotZ);
            }
        }
        (measures.PrimalResidual, measures.NormZ, measures.BDotZ) = (primalResidual, normZ, bDotZ);
        LineariseVariables(tau, ref measures);
    }

    /// <summary>rxᵀdx - ryᵀdy - (W⁻²rz)ᵀG dx, for a solved direction.</summary>
    [MethodImpl(Kernel.Options)]
    public T ResidualProduct(T* direction)
    {
        Workspace<T> w = workspace;
        T ofVariables = default, ofEqualities = default;
        for (int j = 0; j < variables; j++)
            ofVariables = T.Fma(w.Residual[j] - w.ScaledResidual[j], direction[j], ofVariables);
        for (int i = variables; i < unknowns; i++)
            ofEqualities = T.Fma(w.Residual[i], direction[i], ofEqualities);
        return ofVariables - ofEqualities;
    }

    /// <summary>Completes the predictor's dx, and clears the sums that it leads to. Its dy is never needed.</summary>
    [MethodImpl(Kernel.Options)]
    public void Predict(T theta)
    {
        Workspace<T> w = workspace;
        for (int j = 0; j < variables; j++)
        {
            w.Direction[j] = T.Fma(theta, w.Slope[j], w.Direction[j]);
            w.Curvature[j] = w.Centring[j] = default;
        }
    }

    /// <summary>Sets the corrector's right-hand side at θ = 0.</summary>
    [MethodImpl(Kernel.Options)]
    public void PrepareCorrector(T reduction, T centring, T curvature)
    {
        Workspace<T> w = workspace;
        for (int j = 0; j < variables; j++)
        {
            T sum = T.Fnma(reduction, w.Residual[j] + w.ScaledResidual[j], w.Multipliers[j]);
            w.Direction[j] = T.Fnma(centring, w.Centring[j], T.Fma(curvature, w.Curvature[j], sum));
        }
        T negated = -reduction;
        for (int i = variables; i < unknowns; i++)
            w.Direction[i] = negated * w.Residual[i];
    }

    /// <summary>Adds a multiple of the slope, or of the refinement that has taken its place, to the direction.</summary>
    [MethodImpl(Kernel.Options)]
    public void AddSlope(T factor)
    {
        Workspace<T> w = workspace;
        for (int i = 0; i < unknowns; i++)
            w.Direction[i] = T.Fma(factor, w.Slope[i], w.Direction[i]);
    }

    /// <summary>Puts in the slope what the direction misses of its linear equations, short of the cones' Gᵀdz.</summary>
    [MethodImpl(Kernel.Options)]
    public void FindError(T residualWeight)
    {
        Workspace<T> w = workspace;
        for (int i = 0; i < unknowns; i++)
            w.Slope[i] = -residualWeight * w.Residual[i];
        for (int j = 0; j < variables; j++)
        {
            foreach (Term term in form.Quadratic[j])
                w.Slope[j] = T.Fnma(T.Broadcast(term.Coefficient), w.Direction[term.Variable], w.Slope[j]);
        }
        for (int i = variables; i < unknowns; i++)
        {
            foreach (Term term in form.Rows[i - variables])
            {
                T a = T.Broadcast(term.Coefficient);
                w.Slope[i] = T.Fnma(a, w.Direction[term.Variable], w.Slope[i]);
                w.Slope[term.Variable] = T.Fnma(a, w.Direction[i], w.Slope[term.Variable]);
            }
        }
    }

    /// <summary>Zeroes the refinement outside the masked lanes, whose answers must not depend on their neighbours.</summary>
    public void MaskRefinement(T mask)
    {
        for (int i = 0; i < unknowns; i++)
            workspace.Slope[i] = T.Select(mask, workspace.Slope[i], default);
    }

    [MethodImpl(Kernel.Options)]
    private void LineariseVariables(T tau, ref Measures<T> measures)
    {
        Workspace<T> w = workspace;
        T dualResidual = default, normX = default, normAtZ = default, normPx = default, qDotX = default, xDotPx = default;
        double[] cost = form.Cost;
        int[] start = form.Quadratic.Start;
        Term[] terms = form.Quadratic.Terms;
        for (int j = 0; j < cost.Length; j++)
        {
            T x = w.Point[j], q = T.Broadcast(cost[j]), multipliers = w.Multipliers[j];
            T atZ = w.Residual[j] + multipliers, residual = T.Fma(q, tau, atZ);
            if (start[j] < start[j + 1])
            {
                T px = default;
                for (int k = start[j]; k < start[j + 1]; k++)
                    px = T.Fma(T.Broadcast(terms[k].Coefficient), w.Point[terms[k].Variable], px);
                residual += px;
                normPx = T.Max(normPx, T.Abs(px));
                xDotPx = T.Fma(x, px, xDotPx);
            }
            T predictor = multipliers - (residual + w.ScaledResidual[j]);
            w.Residual[j] = residual;
            w.Direction[j] = predictor;
            w.Slope[j] = predictor + multipliers;
            dualResidual = T.Max(dualResidual, T.Abs(residual));
            normX = T.Max(normX, T.Abs(x));
            normAtZ = T.Max(normAtZ, T.Abs(atZ));
            qDotX = T.Fma(q, x, qDotX);
        }
        (measures.DualResidual, measures.NormX, measures.NormAtZ) = (dualResidual, normX, normAtZ);
        (measures.NormPx, measures.QDotX, measures.XDotPx) = (normPx, qDotX, xDotPx);
    }
}
