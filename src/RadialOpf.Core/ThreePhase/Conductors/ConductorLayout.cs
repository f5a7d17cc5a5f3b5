using System.Numerics;
using MathNet.Numerics;

namespace RadialOpf.Core.ThreePhase;

internal enum EarthModel
{
    Carson,
    FullCarson,
    Deri,
}

/// <summary>A conductor in its place. Lengths are in metres and resistances in ohms per metre.</summary>
internal sealed record Conductor(double X, double Height, double Rac, double Rdc, double Gmr, double Radius, CableScreen? Screen);

/// <summary>A cable's grounded neutral strands or tape, as one conductor around the core.</summary>
internal sealed record CableScreen(double Resistance, double Gmr, double Radius, int Strands, double PermittivityOverLog)
{
    private const double CopperOhmMetres = 2.3718e-8;

    /// <summary>A copper tape of some outer diameter and thickness, whose turns overlap by a percentage.</summary>
    public static CableScreen OfTape(double diameter, double thickness, double lapPct, double permittivityOverLog)
    {
        double ohm = CopperOhmMetres / (Math.PI * diameter * thickness * Math.Sqrt(50 / (100 - lapPct)));
        return new CableScreen(ohm, (diameter - thickness) / 2, (diameter - thickness) / 2, Strands: 0, permittivityOverLog);
    }

    /// <summary>Equal strands whose centres lie on a ring around the core.</summary>
    public static CableScreen OfStrands(
        int strands, double ring, double strandGmr, double strandOhm, double permittivityOverLog) =>
        new(strandOhm / strands, ring * Math.Pow(strandGmr * strands / ring, 1.0 / strands), ring, strands, permittivityOverLog);
}

/// <summary>
/// Works out a line's impedance and capacitance matrices from the positions of its conductors (Kersting, Distribution System
/// Modeling and Analysis, chapters 4 and 5). In ohms per metre:
/// <code>
///   zᵢⱼ = r + j·(ωμ₀ / 2π)·ln(1 / D) + zₑ
///   r     resistance    the conductor's own, on the diagonal only
///   D     distance      between the conductors in metres, or the geometric mean radius on the diagonal
///   ωμ₀   omegaMu       the angular frequency times the permeability of free space
///   zₑ    EarthReturn   Carson's first terms, his series, or Deri's complex depth, by the EarthModel
/// </code>
/// A cable's screen is a further conductor, which is grounded and so removed by Kron's reduction. Capacitance, in nF per metre,
/// comes from the method of images overhead, and from the insulation in a cable.
/// </summary>
internal sealed class ConductorLayout(Conductor[] conductors, EarthModel earthModel, double earthOhmMetres, double frequencyHz)
{
    private const double Mu0 = 4e-7 * Math.PI;
    private const double Epsilon0NanofaradsPerMetre = 8.854e-3;

    private readonly double omegaMu = Math.Tau * frequencyHz * Mu0;

    /// <summary>Constants per metre, with a row for each conductor. Cable screens are grounded.</summary>
    public LineConstants Constants()
    {
        (Conductor Core, CableScreen? Screen)[] paths =
        [
            .. conductors.Select(core => (core, (CableScreen?)null)),
            .. conductors.Where(core => core.Screen is not null).Select(core => (core, core.Screen)),
        ];
        Complex[,] impedance = SmallMatrix.Symmetric(paths.Length, (i, j) =>
        {
            var (a, b) = (paths[i], paths[j]);
            double distance = i == j ? a.Screen?.Gmr ?? a.Core.Gmr : Distance(a.Core, b.Core, b.Screen is null ? a.Screen : null);
            double resistance = i != j ? 0 : a.Screen?.Resistance ?? Resistance(a.Core);
            return new Complex(resistance, -omegaMu / Math.Tau * Math.Log(distance)) + EarthReturn(a.Core, b.Core);
        });
        for (int screen = paths.Length - 1; screen >= conductors.Length; screen--)
            impedance = SmallMatrix.Eliminate(impedance, screen);
        return LineConstants.Of(impedance, paths.Length > conductors.Length ? CableCapacitance() : OverheadCapacitance());
    }

    private static double Distance(Conductor a, Conductor b, CableScreen? screenOfA)
    {
        if (ReferenceEquals(a, b))
            return screenOfA!.Radius;
        double centres = double.Hypot(a.X - b.X, a.Height - b.Height);
        if (centres == 0)
            throw new InputException("two conductors of its geometry are in the same place.");
        return screenOfA is { Strands: > 0 and int strands }
            ? centres * Math.Pow(1 - Math.Pow(screenOfA.Radius / centres, strands), 1.0 / strands)
            : centres;
    }

    private double Resistance(Conductor conductor)
    {
        if (earthModel != EarthModel.Deri)
            return conductor.Rac;

        // This model goes with the skin effect of a round wire, from its direct-current resistance.
        double depth = Math.Sqrt(frequencyHz * Mu0 / conductor.Rdc);
        var alpha = new Complex(depth, depth);
        Complex ratio = alpha.Magnitude > 35 ? 1 : SpecialFunctions.BesselI(0, alpha) / SpecialFunctions.BesselI(1, alpha);
        return (alpha * ratio).Real * conductor.Rdc / 2;
    }

    private Complex EarthReturn(Conductor a, Conductor b)
    {
        double heights = Math.Abs(a.Height) + Math.Abs(b.Height), across = Math.Abs(a.X - b.X);
        switch (earthModel)
        {
            case EarthModel.Carson:
                return new Complex(omegaMu / 8, omegaMu / Math.Tau * Math.Log(658.5 * Math.Sqrt(earthOhmMetres / frequencyHz)));
            case EarthModel.Deri:
                Complex toImage = heights + 2 / Complex.Sqrt(new Complex(0, omegaMu / earthOhmMetres));
                return new Complex(0, omegaMu / Math.Tau) * Complex.Log(Complex.Sqrt(toImage * toImage + across * across));
            default:
                return CarsonSeries(double.Hypot(heights, across), Math.Atan2(across, heights)) * (omegaMu / Math.PI);
        }
    }

    /// <summary>Carson's P + jQ to the fourth power, for an image at the given distance and angle from the vertical.</summary>
    private Complex CarsonSeries(double imageMetres, double angle)
    {
        const double B2 = 1.0 / 16, B4 = B2 / 24, C2 = 1.3659315, C4 = C2 + 1.0 / 4 + 1.0 / 6;
        double k = imageMetres * Math.Sqrt(omegaMu / earthOhmMetres), b1 = Math.Sqrt(2) / 6;
        double Cosine(int n) => Math.Pow(k, n) * Math.Cos(n * angle);
        double Logarithmic(int n, double c) => (c - Math.Log(k)) * Cosine(n) + angle * Math.Pow(k, n) * Math.Sin(n * angle);
        double third = b1 / 15 * Cosine(3);
        double p = Math.PI / 8 - b1 * Cosine(1) + B2 * Logarithmic(2, C2) + third - Math.PI / 4 * B4 * Cosine(4);
        double q = Math.Log(1.85138 * imageMetres / k) / 2 + b1 * Cosine(1) - Math.PI / 4 * B2 * Cosine(2) + third;
        return new Complex(p, q - B4 * Logarithmic(4, C4));
    }

    private Complex[,] CableCapacitance() => SmallMatrix.Symmetric(
        conductors.Length,
            (i, j) => i == j ? Math.Tau * Epsilon0NanofaradsPerMetre * conductors[i].Screen?.PermittivityOverLog ?? 0 : 0);

    private Complex[,] OverheadCapacitance()
    {
        if (conductors.Any(conductor => conductor.Height <= conductor.Radius))
            throw new InputException("a bare conductor of its geometry is not above the ground; check its height.");
        Complex[,] potential = SmallMatrix.Symmetric(conductors.Length, (i, j) =>
        {
            var (a, b) = (conductors[i], conductors[j]);
            double ratio = double.Hypot(a.X - b.X, a.Height + b.Height) / (i == j ? a.Radius : Distance(a, b, null));
            return Math.Log(ratio) / (Math.Tau * Epsilon0NanofaradsPerMetre);
        });
        return SmallMatrix.Invert(potential) ?? throw new InputException("conductors of its geometry overlap.");
    }
}
