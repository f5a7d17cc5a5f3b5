using RadialOpf.Core.Network;

namespace RadialOpf.Studies.Tests;

/// <summary>
/// A feeder of one resistive line, whose answers have closed forms: a voltage V needs an injection of V·(V − 1)/r.
/// </summary>
internal static class OneLine
{
    /// <summary>2 ohms at 10 kV.</summary>
    private const double KwPerUnit = 50_000;

    public static FeederDescription With(double loadKw, double pvKw, double? ratingA = null) => new()
    {
        Name = "one-line",
        BaseKv = 10,
        Source = new Source { Bus = "s" },
        Lines = [new Line { From = "s", To = "a", ROhm = 2, XOhm = 0, RatingA = ratingA }],
        Loads = [new Load { Bus = "a", Kw = loadKw }],
        Pv = [new PvInverter { Bus = "a", Kva = pvKw }],
    };

    public static double InjectionKw(double vPu) => vPu * (vPu - 1) * KwPerUnit;

    public static double VoltagePu(double injectionKw) => (1 + Math.Sqrt(1 + 4 * injectionKw / KwPerUnit)) / 2;

    public static double LossKw(double injectionKw) => Math.Pow(VoltagePu(injectionKw) - 1, 2) * KwPerUnit;
}
