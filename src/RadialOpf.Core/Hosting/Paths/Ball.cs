using System.Runtime.CompilerServices;
using RadialOpf.Simd;

namespace RadialOpf.Core.Hosting.Paths;

/// <summary>
/// Interval arithmetic with one interval in each lane, stored as a middle and a radius. The result of an operation contains
/// every value that its operands could give, apart from floating-point rounding.
/// </summary>
internal struct Ball<T>(T middle, T radius) where T : struct, ILanes<T>
{
    public T Middle = middle;
    public T Radius = radius;

    public readonly T Least
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Middle - Radius;
    }

    public readonly T Most
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Middle + Radius;
    }

    public readonly T Largest
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => T.Abs(Middle) + Radius;
    }

    /// <summary>For an interval that is positive throughout.</summary>
    public readonly Ball<T> Reciprocal
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            T per = T.Broadcast(1) / (Least * Most);
            return new(Middle * per, Radius * per);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Ball<T> operator +(in Ball<T> a, in Ball<T> b) => new(a.Middle + b.Middle, a.Radius + b.Radius);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Ball<T> operator -(in Ball<T> a, in Ball<T> b) => new(a.Middle - b.Middle, a.Radius + b.Radius);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Ball<T> operator *(in Ball<T> a, in Ball<T> b) =>
        new(a.Middle * b.Middle, T.Fma(T.Abs(a.Middle), b.Radius, a.Radius * b.Largest));

    /// <summary>Adds another interval times a factor that is not negative.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly Ball<T> Plus(T factor, in Ball<T> other) =>
        new(T.Fma(factor, other.Middle, Middle), T.Fma(factor, other.Radius, Radius));
}
