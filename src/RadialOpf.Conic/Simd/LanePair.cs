using System.Runtime.CompilerServices;

namespace RadialOpf.Simd;

/// <summary>
/// Two vectors that act as one of twice the width. Their chains of dependent operations are independent, so the processor
/// overlaps them, which hides latency.
/// </summary>
internal readonly struct LanePair<T>(T low, T high) : ILanes<LanePair<T>> where T : struct, ILanes<T>
{
    public readonly T Low = low;
    public readonly T High = high;

    public static int Count => 2 * T.Count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LanePair<T> Broadcast(double value)
    {
        T half = T.Broadcast(value);
        return new(half, half);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LanePair<T> Load(ref double source) => new(T.Load(ref source), T.Load(ref Unsafe.Add(ref source, T.Count)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(LanePair<T> value, ref double destination)
    {
        T.Store(value.Low, ref destination);
        T.Store(value.High, ref Unsafe.Add(ref destination, T.Count));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LanePair<T> operator +(LanePair<T> a, LanePair<T> b) => new(a.Low + b.Low, a.High + b.High);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LanePair<T> operator -(LanePair<T> a, LanePair<T> b) => new(a.Low - b.Low, a.High - b.High);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LanePair<T> operator *(LanePair<T> a, LanePair<T> b) => new(a.Low * b.Low, a.High * b.High);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LanePair<T> operator /(LanePair<T> a, LanePair<T> b) => new(a.Low / b.Low, a.High / b.High);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LanePair<T> operator &(LanePair<T> a, LanePair<T> b) => new(a.Low & b.Low, a.High & b.High);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LanePair<T> operator |(LanePair<T> a, LanePair<T> b) => new(a.Low | b.Low, a.High | b.High);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LanePair<T> operator -(LanePair<T> a) => new(-a.Low, -a.High);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LanePair<T> Fma(LanePair<T> a, LanePair<T> b, LanePair<T> c) =>
        new(T.Fma(a.Low, b.Low, c.Low), T.Fma(a.High, b.High, c.High));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LanePair<T> Fnma(LanePair<T> a, LanePair<T> b, LanePair<T> c) =>
        new(T.Fnma(a.Low, b.Low, c.Low), T.Fnma(a.High, b.High, c.High));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LanePair<T> Sqrt(LanePair<T> a) => new(T.Sqrt(a.Low), T.Sqrt(a.High));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LanePair<T> Abs(LanePair<T> a) => new(T.Abs(a.Low), T.Abs(a.High));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LanePair<T> Min(LanePair<T> a, LanePair<T> b) =>
        new(T.Min(a.Low, b.Low), T.Min(a.High, b.High));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LanePair<T> Max(LanePair<T> a, LanePair<T> b) =>
        new(T.Max(a.Low, b.Low), T.Max(a.High, b.High));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LanePair<T> LessThan(LanePair<T> a, LanePair<T> b) =>
        new(T.LessThan(a.Low, b.Low), T.LessThan(a.High, b.High));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LanePair<T> LessOrEqual(LanePair<T> a, LanePair<T> b) =>
        new(T.LessOrEqual(a.Low, b.Low), T.LessOrEqual(a.High, b.High));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LanePair<T> Select(LanePair<T> mask, LanePair<T> whereSet, LanePair<T> whereClear) =>
        new(T.Select(mask.Low, whereSet.Low, whereClear.Low), T.Select(mask.High, whereSet.High, whereClear.High));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint Bits(LanePair<T> mask) => T.Bits(mask.Low) | (T.Bits(mask.High) << T.Count);
}
