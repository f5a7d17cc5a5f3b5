using System.Runtime.CompilerServices;
using RadialOpf.Simd;

namespace RadialOpf.Core.ThreePhase;

/// <summary>
/// Evaluates the factors of a <see cref="ResponseLaw"/> for a vector of lanes. The argument <c>squared</c> is m², the square of
/// a leg's voltage in per unit of its rating, and <c>inverse</c> is 1/m. Masks select each lane's piece of the law.
/// </summary>
internal static class LawFactors<T> where T : struct, ILanes<T>
{
    /// <summary>
    /// The factors on the rated conductance and susceptance, as a real and an imaginary part, times a scale. The squared
    /// voltage <c>deciding</c> chooses the piece of the law, so that a caller can hold a leg on one side of a jump.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Phasor<T> Scaled(ResponseLaw law, T squared, T deciding, T scale)
    {
        if (law.Form == LawForm.Impedance)
            return new(scale, scale);
        T one = T.Broadcast(1), kw, kvar;
        if (law.Form == LawForm.Power)
        {
            kw = kvar = one / squared;
        }
        else if (law.Series is { } series)
        {
            T offset = SeriesOffset(series, squared, T.Broadcast(series.LeastSquared));
            kw = Series(series.Kw, offset);
            kvar = Series(series.Kvar, offset);
        }
        else
        {
            T inverse = one / T.Sqrt(squared);
            kw = Polynomial(law.Kw, inverse);
            kvar = Polynomial(law.Kvar, inverse);
        }
        T above = T.LessThan(T.Broadcast(law.MaxSquared), deciding);
        kw = T.Select(above, T.Broadcast(law.Kw.Above), kw);
        kvar = T.Select(above, T.Broadcast(law.Kvar.Above), kvar);
        if (T.Bits(T.LessOrEqual(deciding, T.Broadcast(law.SagSquared))) != 0)
        {
            T inverse = one / T.Sqrt(squared);
            kw = Sag(law, law.Kw, deciding, inverse, kw);
            kvar = Sag(law, law.Kvar, deciding, inverse, kvar);
        }
        return new(scale * kw, law.ScalesKvar ? scale * kvar : kvar);
    }

    /// <summary>
    /// The variable x of a <see cref="PowerSeries"/>, for a squared voltage that is first raised to <c>least</c> if it is
    /// lower.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T SeriesOffset(PowerSeries series, T squared, T least)
    {
        T root = T.Sqrt(T.Max(squared, least));
        for (int more = series.Roots - 1; more > 0; more--)
            root = T.Sqrt(root);
        return T.Fma(root, T.Broadcast(series.Scale), T.Broadcast(-1));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Polynomial(in ResponseLaw.Factor factor, T inverse) =>
        T.Fma(T.Fma(T.Broadcast(factor.P), inverse, T.Broadcast(factor.I)), inverse, T.Broadcast(factor.Z));

    /// <summary>Horner's rule on the odd and the even terms apart, which halves the chain of dependent multiply-adds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Series(double[] terms, T x)
    {
        T odd = T.Broadcast(terms[0]), even = T.Broadcast(terms[1]), squared = x * x;
        for (int k = 3; k < terms.Length; k += 2)
        {
            odd = T.Fma(odd, squared, T.Broadcast(terms[k - 1]));
            even = T.Fma(even, squared, T.Broadcast(terms[k]));
        }
        return T.Fma(odd, x, even);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Sag(ResponseLaw law, in ResponseLaw.Factor factor, T squared, T inverse, T inBand)
    {
        T sagging = T.Fma(T.Broadcast(factor.SagSlope), inverse, T.Broadcast(factor.SagLevel));
        T value = T.Select(T.LessOrEqual(squared, T.Broadcast(law.MinSquared)), sagging, inBand);
        value &= T.LessThan(T.Broadcast(law.CutOffSquared), squared);
        return T.Select(T.LessOrEqual(squared, T.Broadcast(law.LowSquared)), T.Broadcast(1), value);
    }
}
