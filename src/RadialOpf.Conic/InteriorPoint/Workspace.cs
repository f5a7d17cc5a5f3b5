using System.Runtime.CompilerServices;
using RadialOpf.Conic.Analysis;
using RadialOpf.Simd;

namespace RadialOpf.Conic.InteriorPoint;

/// <summary>The vectors that the kernels share, in the notation of <see cref="NewtonStep{T}"/>.</summary>
internal readonly unsafe struct Workspace<T>(StandardForm form, LaneArena arena)
    where T : unmanaged, ILanes<T>
{
    /// <summary>The iterate: x, then y.</summary>
    public readonly T* Point = arena.Take<T>(form.VariableCount + form.EqualityCount);

    /// <summary>rx, then ry.</summary>
    public readonly T* Residual = arena.Take<T>(form.VariableCount + form.EqualityCount);

    /// <summary>A right-hand side, which a solve turns into dx and dy.</summary>
    public readonly T* Direction = arena.Take<T>(form.VariableCount + form.EqualityCount);

    /// <summary>The direction's derivative in θ; once that is used, a refinement.</summary>
    public readonly T* Slope = arena.Take<T>(form.VariableCount + form.EqualityCount);

    /// <summary>Gᵀz.</summary>
    public readonly T* Multipliers = arena.Take<T>(form.VariableCount);

    /// <summary>GᵀW⁻²rz.</summary>
    public readonly T* ScaledResidual = arena.Take<T>(form.VariableCount);

    /// <summary>Gᵀm.</summary>
    public readonly T* Curvature = arena.Take<T>(form.VariableCount);

    /// <summary>Gᵀs⁻¹.</summary>
    public readonly T* Centring = arena.Take<T>(form.VariableCount);
}

/// <summary>The move to the next iterate: Keep · old + Length · direction.</summary>
internal readonly record struct Move<T>(T Keep, T Length);

/// <summary>The weights in ds = -Residual · rz - G dx and dz = -Dual · z + Centring · s⁻¹ - Curvature · m - W⁻²ds.</summary>
internal readonly record struct Weights<T>(T Residual, T Dual, T Centring, T Curvature);

/// <summary>Sums and maximum norms over the iterate, not yet divided by τ.</summary>
internal struct Measures<T>
    where T : unmanaged, ILanes<T>
{
    public T PrimalResidual, DualResidual, NormX, NormZ, NormAtZ, NormPx;
    public T QDotX, XDotPx, BDotZ, SDotZ, RzDotZ, RzDotScaledRz;

    /// <summary>Takes in one kind of cone's share.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(T primalResidual, T normZ, T bDotZ, T sDotZ, T rzDotZ, T rzDotScaledRz)
    {
        PrimalResidual = T.Max(PrimalResidual, primalResidual);
        NormZ = T.Max(NormZ, normZ);
        BDotZ += bDotZ;
        SDotZ += sDotZ;
        RzDotZ += rzDotZ;
        RzDotScaledRz += rzDotScaledRz;
    }
}

/// <summary>What the predictor learns from one kind of cone. Shortening is one over the longest step inside them.</summary>
internal readonly record struct Prediction<T>(T Shortening, T SDotM, T RzDotM, T RzDotInverseS);

internal static class Kernel
{
    /// <summary>Kernels are compiled at full speed at once, each with a budget of its own for inlining lane arithmetic.</summary>
    public const MethodImplOptions Options = MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining;

    /// <summary>Lifts diagonal terms by a few roundings, so that cancellation leaves pivots positive.</summary>
    public const double DiagonalLift = 1 + 1e-15;

    public static unsafe double At<T>(this T vector, int lane)
        where T : unmanaged, ILanes<T> => ((double*)&vector)[lane];

    public static unsafe T With<T>(this T vector, int lane, double value)
        where T : unmanaged, ILanes<T>
    {
        ((double*)&vector)[lane] = value;
        return vector;
    }
}
