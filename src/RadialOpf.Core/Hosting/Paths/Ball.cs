using System.Runtime.CompilerServices;
using RadialOpf.Simd;

namespace RadialOpf.Core.Hosting.Paths;

/// <summary>An interval in each lane, as a middle and a radius. The result of an operation holds every value that it could have.</summary>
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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Ball<T> operator +(in Ball<T> a, in Ball<T> b) => new(a.Middle + b.Middle, a.Radius + b.Radius);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Ball<T> operator -(in Ball<T> a, in Ball<T> b) => new(a.Middle - b.Middle, a.Radius + b.Radius);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Ball<T> operator *(in Ball<T> a, in Ball<T> b) => new(a.Middle * b.Middle, T.Fma(T.Abs(a.Middle), b.Radius, a.Radius * b.Largest));

    /// <summary>The divisor must be positive throughout.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Ball<T> operator /(in Ball<T> a, in Ball<T> b)
    {
        T least = b.Least, per = T.Broadcast(1) / (b.Middle * least), middle = a.Middle * least * per;
        return new(middle, T.Fma(T.Abs(middle), b.Radius, a.Radius) * b.Middle * per);
    }

    /// <summary>Adds another interval times a factor that is not negative.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly Ball<T> Plus(T factor, in Ball<T> other) => new(T.Fma(factor, other.Middle, Middle), T.Fma(factor, other.Radius, Radius));
}
