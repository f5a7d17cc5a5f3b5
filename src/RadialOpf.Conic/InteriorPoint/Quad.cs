using System.Runtime.CompilerServices;
using RadialOpf.Conic.Analysis;
using RadialOpf.Simd;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace RadialOpf.Conic.InteriorPoint;

/// <summary>A vector of a four-dimensional second-order cone, in every lane. J is diag(1, -1, -1, -1).</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly struct Quad<T>(T head, T a, T b, T c)
    where T : unmanaged, ILanes<T>
{
    public readonly T Head = head, A = a, B = b, C = c;

    [MethodImpl(AggressiveInlining)]
    public static Quad<T> Of(in ConeColumn column) =>
        new(T.Broadcast(column.A0), T.Broadcast(column.A1), T.Broadcast(column.A2), T.Broadcast(column.A3));

    [MethodImpl(AggressiveInlining)]
    public Quad<T> Times(T factor) => new(Head * factor, A * factor, B * factor, C * factor);

    /// <summary>this + factor · other.</summary>
    [MethodImpl(AggressiveInlining)]
    public Quad<T> Plus(T factor, in Quad<T> other) =>
        new(T.Fma(factor, other.Head, Head), T.Fma(factor, other.A, A), T.Fma(factor, other.B, B), T.Fma(factor, other.C, C));

    /// <summary>this + factor · J other.</summary>
    [MethodImpl(AggressiveInlining)]
    public Quad<T> PlusReflected(T factor, in Quad<T> other) =>
        new(T.Fma(factor, other.Head, Head), T.Fnma(factor, other.A, A), T.Fnma(factor, other.B, B), T.Fnma(factor, other.C, C));

    [MethodImpl(AggressiveInlining)]
    public T Dot(in Quad<T> other) => T.Fma(C, other.C, T.Fma(B, other.B, T.Fma(A, other.A, Head * other.Head)));

    /// <summary>thisᵀ J other. With itself it is the determinant, positive inside the cone.</summary>
    [MethodImpl(AggressiveInlining)]
    public T Minkowski(in Quad<T> other) => T.Fnma(C, other.C, T.Fnma(B, other.B, T.Fnma(A, other.A, Head * other.Head)));

    [MethodImpl(AggressiveInlining)]
    public T Largest() => T.Max(T.Max(T.Abs(Head), T.Abs(A)), T.Max(T.Abs(B), T.Abs(C)));
}
