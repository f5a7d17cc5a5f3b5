using System.Runtime.CompilerServices;
using RadialOpf.Simd;

namespace RadialOpf.Core.ThreePhase;

internal static class Kernel
{
    /// <summary>
    /// How kernels are compiled: fully optimised from the first call, and never inlined, since a large caller would use up the
    /// JIT's budget for inlining the vector operations.
    /// </summary>
    public const MethodImplOptions Options = MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining;
}

/// <summary>A complex number in each lane. In memory it is a vector of real parts, then one of imaginary parts.</summary>
internal readonly unsafe struct Phasor<T> where T : struct, ILanes<T>
{
    public readonly T Re;
    public readonly T Im;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Phasor(T re, T im)
    {
        Re = re;
        Im = im;
    }

    public T SquaredMagnitude
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => T.Fma(Re, Re, Im * Im);
    }

    /// <summary>The sum of both parts' sizes: a cheap bound on the magnitude, and at most 42% above it.</summary>
    public T Size
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => T.Abs(Re) + T.Abs(Im);
    }

    /// <summary>One over this, and zero where this is zero.</summary>
    public Phasor<T> Inverse
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new Phasor<T>(Re, -Im) * (T.Broadcast(1) / (SquaredMagnitude + T.Broadcast(1e-200)));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Phasor<T> operator +(Phasor<T> a, Phasor<T> b) => new(a.Re + b.Re, a.Im + b.Im);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Phasor<T> operator -(Phasor<T> a, Phasor<T> b) => new(a.Re - b.Re, a.Im - b.Im);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Phasor<T> operator *(Phasor<T> a, T b) => new(a.Re * b, a.Im * b);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Phasor<T> operator *(Phasor<T> a, Phasor<T> b) =>
        new(T.Fnma(a.Im, b.Im, a.Re * b.Re), T.Fma(a.Re, b.Im, a.Im * b.Re));

    /// <summary>a·b + c.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Phasor<T> Fma(Phasor<T> a, Phasor<T> b, Phasor<T> c) =>
        new(T.Fma(a.Re, b.Re, T.Fnma(a.Im, b.Im, c.Re)), T.Fma(a.Re, b.Im, T.Fma(a.Im, b.Re, c.Im)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Phasor<T> Broadcast(Entry* entry) => new(T.Broadcast(entry->Re), T.Broadcast(entry->Im));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Phasor<T> Select(T mask, Phasor<T> whereSet, Phasor<T> whereClear) =>
        new(T.Select(mask, whereSet.Re, whereClear.Re), T.Select(mask, whereSet.Im, whereClear.Im));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Phasor<T> Load(double* rows, nint row)
    {
        double* at = rows + row * (2 * T.Count);
        return new(T.Load(ref *at), T.Load(ref at[T.Count]));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Store(double* rows, nint row)
    {
        double* at = rows + row * (2 * T.Count);
        T.Store(Re, ref *at);
        T.Store(Im, ref at[T.Count]);
    }

    /// <summary>Adds the products of entries with their rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Phasor<T> PlusProducts(Entry* entry, Entry* end, double* rows)
    {
        // Four separate sums, so that each entry adds one multiply-add to a chain of dependent operations instead of two.
        T reRe = Re, imIm = default, reIm = Im, imRe = default;
        for (; entry < end; entry++)
        {
            Phasor<T> a = Broadcast(entry), b = Load(rows, entry->Row);
            reRe = T.Fma(a.Re, b.Re, reRe);
            imIm = T.Fma(a.Im, b.Im, imIm);
            reIm = T.Fma(a.Re, b.Im, reIm);
            imRe = T.Fma(a.Im, b.Re, imRe);
        }
        return new(reRe - imIm, reIm + imRe);
    }
}
