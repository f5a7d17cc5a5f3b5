using System.Numerics;
using RadialOpf.Conic.Blocks;

namespace RadialOpf.Core.Opf.Unbalanced.Bound;

/// <summary>
/// The constraints that tie one leg of the relaxation to its device. The leg has the voltage U (<c>volts</c>) and the extra
/// current I (<c>amps</c>), and these three products are linear in its clique's matrix:
/// <code>
///   v = |U|²        which lies in the leg's range [a, b], in volts squared
///   U · conj(I)     the extra power, in volt-amperes
///   ℓ = |I|²        in amperes squared
/// </code>
/// A load's law makes the power and ℓ functions of v. The power is held between straight lines in v, and ℓ below such lines
/// (<see cref="Curve"/>). An injector's power is tied to its setting instead. The cut on ℓ is what keeps the relaxation from
/// wasting power at will.
/// </summary>
internal sealed class LegRows(SemidefiniteBuilder builder, Clique clique, RelaxedLeg leg, Complex[] volts, Complex[] amps)
{
    // A power this near to a line, as a share of the load, is on it. Otherwise its two sides are kept apart by the second share.
    private const double Straight = 1e-10, LeastWidth = 1e-6;

    private readonly double a = leg.LeastVolts * leg.LeastVolts, b = leg.MostVolts * leg.MostVolts;

    public void AddLoad(LoadLeg load)
    {
        bool isStraight = true;
        foreach (Complex part in (ReadOnlySpan<Complex>)[1, -Complex.ImaginaryOne])
        {
            Curve Power(double sign) => load.Trace((v, y) => sign * (part * Complex.Conjugate(y)).Real * v);
            (Curve upper, Curve lower) = (Power(1), Power(-1));
            if (Math.Max(upper.Excess(upper.Chord), lower.Excess(lower.Chord)) < Straight * load.VoltAmps)
            {
                builder.AddEquation(
                    clique.Stage, upper.Chord.AtZero, clique.Form((part, volts, amps), (-upper.Chord.Slope, volts, volts)));
                continue;
            }
            isStraight = false;
            AddBelow(upper, lower, load, LeastWidth * load.VoltAmps, (part, volts, amps));
            AddBelow(lower, upper, load, LeastWidth * load.VoltAmps, (-part, volts, amps));
        }
        Curve Square(double sign) => load.Trace((v, y) => sign * (y * Complex.Conjugate(y)).Real * v);
        AddBelow(Square(1), Square(-1), load, 1e-24, (1, amps, amps));

        // With its power on a line, the cut already keeps v in its range.
        if (isStraight)
            return;
        builder.AddAtMost(clique.Stage, b, b - a, clique.Form((1, volts, volts)));
        builder.AddAtMost(clique.Stage, -a, b - a, clique.Form((-1, volts, volts)));
    }

    /// <summary>The whole current's square is |s|² / v, which is at most S² (a + b - v) / (ab) for the largest power S.</summary>
    public void AddPower(PowerLeg power, SettingRows setting)
    {
        Complex[] whole = clique.Sum([(1, amps), (leg.Stamp, volts)]);
        foreach (Complex part in (ReadOnlySpan<Complex>)[1, -Complex.ImaginaryOne])
        {
            builder.AddEquation(clique.Stage, 0, clique.Form((part, volts, whole)), setting.Power(part * 1000 / power.Legs));
        }
        double slope = power.LargestVoltAmps * power.LargestVoltAmps / (a * b);
        builder.AddAtMost(clique.Stage, slope * (a + b), slope * b, clique.Form((1, whole, whole), (slope, volts, volts)));
    }

    /// <summary>
    /// The power is t · conj(κ), where κ is the admittance of one kvar, t = δ · v, and δ is the setting's distance from its
    /// middle. McCormick's four inequalities hold that product: (w ± δ)(v - a) and (w ± δ)(b - v) are not negative.
    /// </summary>
    public void AddCapacitor(CapacitorLeg capacitor, SettingRows setting, double middleKvar)
    {
        (Complex perKvar, double w) = (capacitor.SiemensPerKvar, capacitor.ReachKvar);
        Complex toProduct = 1 / Complex.Conjugate(perKvar);
        builder.AddEquation(clique.Stage, 0, clique.Form((toProduct * Complex.ImaginaryOne, volts, amps)));
        foreach (var (edge, side) in (ReadOnlySpan<(double, double)>)[(a, -1), (b, 1)])
        {
            foreach (double sign in (ReadOnlySpan<double>)[1, -1])
            {
                builder.AddAtMost(
                    clique.Stage, side * edge * (w - sign * middleKvar), 2 * w * (b - a),
                    clique.Form((side * w, volts, volts), (side * sign * toProduct, volts, amps)),
                    setting.Kvar(-side * sign * edge));
            }
        }
        double most = w * w * (perKvar * Complex.Conjugate(perKvar)).Real;
        builder.AddAtMost(clique.Stage, 0, most * b, clique.Form((1, amps, amps), (-most, volts, volts)));
    }

    /// <summary>Holds a product below a curve of v. The curve of its negative tells how far below it can be.</summary>
    private void AddBelow(Curve curve, Curve negative, LoadLeg load, double margin, (Complex, Complex[], Complex[]) product)
    {
        foreach (var (slope, atZero) in curve.Ceilings(near: load.SquaredVolts))
        {
            builder.AddAtMost(
                clique.Stage, atZero + margin, negative.Excess((-slope, -atZero - margin)),
                clique.Form(product, (-slope, volts, volts)));
        }
    }
}
