using System.Numerics;
using RadialOpf.Core.Network;

namespace RadialOpf.Core.Tests.Opf;

/// <summary>A source, one line and one bus, whose power flow has a closed form.</summary>
internal static class TwoBus
{
    // Per unit of 10 kV and 1 MVA.
    private const double R = 0.02, X = 0.03;

    public static FeederDescription Feeder { get; } = new()
    {
        BaseKv = 10,
        Source = new Source { Bus = "s" },
        Limits = new VoltageLimits { VMinPu = 0.9, VMaxPu = 1.1 },
        Lines = [new Line { From = "s", To = "a", ROhm = 100 * R, XOhm = 100 * X }],
    };

    /// <summary>The flow for a net injection at the bus.</summary>
    public static (double VPu, double LossKw, double ImportKw) Flow(Complex kva)
    {
        Complex s = kva / 1000;
        double half = 0.5 + R * s.Real + X * s.Imaginary, squared = s.Magnitude * s.Magnitude;
        double v = half + Math.Sqrt(half * half - (R * R + X * X) * squared), lossKw = 1000 * R * squared / v;
        return (Math.Sqrt(v), lossKw, lossKw - kva.Real);
    }

    /// <summary>The least value of a function on a fine grid.</summary>
    public static double Least(double from, double to, Func<double, double> function) =>
        Enumerable.Range(0, 200_001).Min(step => function(double.Lerp(from, to, step / 200_000.0)));
}
