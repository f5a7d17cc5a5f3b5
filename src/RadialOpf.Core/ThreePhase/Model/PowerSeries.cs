namespace RadialOpf.Core.ThreePhase;

/// <summary>
/// Polynomials for two powers of a voltage m over a range, one for kW and one for kvar. They serve exponential load models,
/// because SIMD hardware has no power function that rounds alike at every width.
/// <code>
///   w  = m² after Roots square roots, which squeezes the range towards 1
///   x  = w·Scale − 1, where Scale is one over the middle of w's range, so that |x| ≤ 0.21
///   mᵖ = wᵉ = (1 + x)ᵉ / Scaleᵉ, with e = p·2^(Roots − 1)
/// </code>
/// The binomial series of (1 + x)ᵉ is cut off where its terms fall below 1e-12.
/// </summary>
internal sealed class PowerSeries
{
    private const double WidestX = 0.21;
    private const double Accuracy = 1e-12;

    public PowerSeries(double least, double most, double kwExponent, double kvarExponent)
    {
        (LeastSquared, KwExponent, KvarExponent) = (least * least, kwExponent, kvarExponent);
        double stretch = 1;
        for (Roots = 1; (most - least) / (most + least) > WidestX; Roots++)
            (least, most, stretch) = (Math.Sqrt(least), Math.Sqrt(most), 2 * stretch);
        double centre = (least + most) / 2;
        Scale = 1 / centre;
        Kw = Terms(kwExponent * stretch, centre, most / centre - 1);
        Kvar = Terms(kvarExponent * stretch, centre, most / centre - 1);
    }

    public double LeastSquared { get; }

    public double KwExponent { get; }

    public double KvarExponent { get; }

    public int Roots { get; }

    public double Scale { get; }

    /// <summary>Coefficients from the highest power of x down. Their count is even.</summary>
    public double[] Kw { get; }

    /// <inheritdoc cref="Kw"/>
    public double[] Kvar { get; }

    private static double[] Terms(double exponent, double centre, double widestX)
    {
        var terms = new List<double>();
        double first = Math.Pow(centre, exponent), binomial = 1;
        for (int k = 0; k % 2 == 1 || Math.Abs(binomial) * Math.Pow(widestX, k) > Accuracy; k++)
        {
            terms.Add(first * binomial);
            binomial *= (exponent - k) / (k + 1);
        }
        terms.Reverse();
        return [.. terms];
    }
}
