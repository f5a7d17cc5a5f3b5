namespace RadialOpf.Simd;

/// <summary>
/// A vector of doubles, one scenario per lane. Kernels are generic over it, so one source serves AVX-512, AVX2 and Arm.
/// Every operation rounds the same way at every width, which keeps results bit-identical between machines.
/// A mask has all bits of a lane set or clear.
/// </summary>
internal interface ILanes<T> where T : struct, ILanes<T>
{
    static abstract int Count { get; }

    static abstract T Broadcast(double value);

    static abstract T Load(ref double source);

    static abstract void Store(T value, ref double destination);

    static abstract T operator +(T a, T b);

    static abstract T operator -(T a, T b);

    static abstract T operator *(T a, T b);

    static abstract T operator /(T a, T b);

    static abstract T operator &(T a, T b);

    static abstract T operator |(T a, T b);

    static abstract T operator -(T a);

    /// <summary>a·b + c, rounded once.</summary>
    static abstract T Fma(T a, T b, T c);

    /// <summary>c − a·b, rounded once.</summary>
    static abstract T Fnma(T a, T b, T c);

    static abstract T Sqrt(T a);

    static abstract T Abs(T a);

    /// <summary>Processors differ on NaN and on the sign of zero here, so do not rely on either.</summary>
    static abstract T Min(T a, T b);

    /// <inheritdoc cref="Min"/>
    static abstract T Max(T a, T b);

    static abstract T LessThan(T a, T b);

    static abstract T LessOrEqual(T a, T b);

    static abstract T Select(T mask, T whereSet, T whereClear);

    /// <summary>Bit i is lane i of the mask.</summary>
    static abstract uint Bits(T mask);
}
