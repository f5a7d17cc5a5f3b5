using MathNet.Numerics.Distributions;

namespace RadialOpf.Studies.Analyses.MonteCarlo;

/// <summary>
/// An observed share p of n trials, with its Wilson score interval, which keeps a width even when p is 0 or 1. With z the
/// normal score of the confidence, and k = z² / n (<c>pull</c>), the interval is
/// <code>
///   (p + k/2 ± √(k·p·(1 − p) + k²/4)) / (1 + k)
/// </code>
/// </summary>
internal readonly record struct Probability(double Value, double Low, double High)
{
    public static Probability Of(long hits, long trials, double confidence)
    {
        double z = Math.Round(Normal.InvCDF(0, 1, (1 + confidence) / 2), 10), share = (double)hits / trials,
            pull = z * z / trials;
        double centre = (share + pull / 2) / (1 + pull);
        double radius = Math.Sqrt(pull * share * (1 - share) + pull * pull / 4) / (1 + pull);
        return new Probability(share, hits == 0 ? 0 : centre - radius, hits == trials ? 1 : centre + radius);
    }
}
