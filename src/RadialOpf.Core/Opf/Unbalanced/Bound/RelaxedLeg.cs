using System.Numerics;
using RadialOpf.Core.Opf.Local.Models;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Opf.Unbalanced.Bound;

/// <summary>
/// A leg in the relaxation. At the voltage U it draws Stamp · U + I, where the fixed admittance is a part of the network and
/// the extra current I is an unknown. The stamp is chosen to keep I small, which narrows every range that follows from it.
/// </summary>
internal abstract class RelaxedLeg(int from, int to, double ratedVolts, Complex stamp)
{
    public int From => from;

    public int To => to;

    public double RatedVolts => ratedVolts;

    public Complex Stamp => stamp;

    /// <summary>No operating point within the limits has less voltage across the leg.</summary>
    public double LeastVolts { get; set; }

    public double MostVolts { get; set; }

    /// <summary>Whether it is its stamp at every voltage, and so has no unknown.</summary>
    public abstract bool IsFixed { get; }

    /// <summary>The largest |I| within the range of voltages.</summary>
    public abstract double LargestAmps();
}

/// <summary>A leg that follows its own law.</summary>
internal sealed class LoadLeg(int from, int to, Leg leg, double scale, double squaredVolts)
    : RelaxedLeg(from, to, leg.RatedVolts, leg.AdmittanceAt(scale, squaredVolts, squaredVolts))
{
    public override bool IsFixed => leg.Law.Form == LawForm.Impedance || leg.Rated == 0 || (scale == 0 && leg.Law.ScalesKvar);

    /// <summary>The squared voltage at the dispatch.</summary>
    public double SquaredVolts => squaredVolts;

    public double VoltAmps => leg.Rated.Modulus() * leg.RatedVolts * leg.RatedVolts * Math.Max(scale, leg.Law.ScalesKvar ? 0 : 1);

    /// <summary>
    /// A function of the squared voltage v and of the admittance beyond the stamp, over the leg's range. The extra current has
    /// the power conj(y) · v and the square |y|² · v.
    /// </summary>
    public Curve Trace(Func<double, Complex, double> function)
    {
        ResponseLaw law = leg.Law;
        double[] edges = [law.LowSquared, law.CutOffSquared, law.MinSquared, law.MaxSquared, law.Series?.LeastSquared ?? 0];
        return new Curve(
            LeastVolts * LeastVolts, MostVolts * MostVolts, edges.Select(edge => edge * RatedVolts * RatedVolts),
            (v, deciding) => function(v, leg.AdmittanceAt(scale, v, deciding) - Stamp));
    }

    public override double LargestAmps() => Math.Sqrt(Trace((v, y) => (y * Complex.Conjugate(y)).Real * v).Highest);
}

/// <summary>One of the legs that share an injector's constant power equally.</summary>
internal sealed class PowerLeg(InjectorLeg leg, int place, Injector injector, int legs)
    : RelaxedLeg(leg.From, leg.To, leg.RatedVolts, StampOf(injector, legs, leg.RatedVolts))
{
    /// <summary>The injector's place in the problem.</summary>
    public int Place => place;

    public int Legs => legs;

    public override bool IsFixed => LargestVoltAmps == 0;

    public double LargestVoltAmps => Math.Min(1000 * injector.Kva / legs, Corners.Max(corner => corner.Modulus()));

    private IEnumerable<Complex> Corners =>
        from kw in (double[])[injector.Least.Real, injector.Most.Real]
        from kvar in (double[])[injector.Least.Imaginary, injector.Most.Imaginary]
        select 1000 * injector.Power(new(kw, kvar)) / legs;

    /// <summary>The square of |I| is convex in the power and in the squared voltage, so it is largest at their ends.</summary>
    public override double LargestAmps() => Stamp == 0 ? LargestVoltAmps / LeastVolts : Corners.Max(
        corner => new[] { LeastVolts, MostVolts }.Max(volts => (Complex.Conjugate(corner) / volts + Stamp * volts).Modulus()));

    private static Complex StampOf(Injector injector, int legs, double ratedVolts) => double.IsFinite(injector.Kva)
        ? 0
        : -Complex.Conjugate(500 * injector.Power(injector.Least + injector.Most)) / (legs * ratedVolts * ratedVolts);
}

/// <summary>A leg of a dispatched capacitor, whose stamp is the middle of its range.</summary>
internal sealed class CapacitorLeg(InjectorLeg leg, int place, Injector injector, int legs)
    : RelaxedLeg(leg.From, leg.To, leg.RatedVolts, PerKvar(injector, legs, leg) * (injector.Least + injector.Most).Imaginary / 2)
{
    public int Place => place;

    public Complex SiemensPerKvar => PerKvar(injector, legs, leg);

    /// <summary>How far its setting may lie from the middle.</summary>
    public double ReachKvar => (injector.Most - injector.Least).Imaginary / 2;

    public override bool IsFixed => ReachKvar == 0;

    public override double LargestAmps() => ReachKvar * SiemensPerKvar.Modulus() * MostVolts;

    private static Complex PerKvar(Injector injector, int legs, InjectorLeg leg) =>
        -Complex.Conjugate(1000 * injector.Power(Complex.ImaginaryOne)) / (legs * leg.RatedVolts * leg.RatedVolts);
}
