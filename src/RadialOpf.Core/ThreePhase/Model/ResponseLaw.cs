namespace RadialOpf.Core.ThreePhase;

/// <summary>
/// How a device's power follows its voltage: a <see cref="VoltageResponse"/> as the factor f(m) on a leg's rated admittance.
/// Here m is the leg's voltage in per unit, so its power is f·m² times its rated power.
/// <code>
///   m ≤ low          f = 1                             a constant impedance
///   low &lt; m ≤ min    f = SagLevel + SagSlope/m         the current runs straight from one edge to the other
///   min &lt; m ≤ max    f = Z + I/m + P/m², or mᵖ         the band, in which the device's own model holds
///   max &lt; m          f = Above                         a constant impedance
/// </code>
/// Z, I and P are the shares of constant impedance, current and power. <c>Kw</c> and <c>Kvar</c> hold the coefficients for the
/// conductance and the susceptance. The edges are stored squared, so that kernels need no square root to choose a piece.
/// </summary>
internal sealed class ResponseLaw
{
    // Below this a power of m is held constant, which bounds the range of its series.
    private const double LeastPu = 0.01;

    public ResponseLaw(VoltageResponse response)
    {
        ResponseKind kind = response.Kind;
        double low = response.VLowPu, min = response.VMinPu, max = response.VMaxPu;
        double[] given = response.Coefficients ?? [];
        double overMin = min > 0 ? 1 / min : 0;
        Factor Sagging(double currentAtMin)
        {
            double level = min > low ? (currentAtMin - low) / (min - low) : 0;
            return new Factor(SagLevel: level, SagSlope: low * (1 - level));
        }
        Factor impedance = new(Z: 1, SagLevel: 1, Above: 1);
        Factor current = Sagging(1) with { I = 1, Above = 1 / max };
        Factor power = Sagging(overMin) with { P = 1, Above = 1 / (max * max) };
        Factor machine = power with { SagLevel = overMin * overMin, SagSlope = 0 };
        Factor Mix(int first) => impedance * given[first] + current * given[first + 1] + power * given[first + 2];

        (Kw, Kvar) = kind switch
        {
            ResponseKind.ConstantImpedance => (impedance, impedance),
            ResponseKind.ConstantCurrent => (current, current),
            ResponseKind.Motor => (power, power with { Z = 1, P = 0 }),
            ResponseKind.Zip => (Mix(0), Mix(3)),
            ResponseKind.FixedKvar => (machine, impedance with { Z = 0, P = 1 }),
            ResponseKind.FixedReactance => (machine, impedance),
            ResponseKind.Generator => (machine, machine),
            ResponseKind.CurrentLimited => (new Factor(P: 1, SagSlope: overMin), new Factor(P: 1, SagSlope: overMin)),
            _ => (power, power),
        };
        (LowSquared, MinSquared) = (low * low, min * min);
        MaxSquared = kind == ResponseKind.CurrentLimited ? double.PositiveInfinity : max * max;
        CutOffSquared = kind == ResponseKind.Zip && given[6] > 0 ? given[6] * given[6] : 0;
        ScalesKvar = kind is not (ResponseKind.FixedKvar or ResponseKind.FixedReactance);
        Form = kind switch
        {
            ResponseKind.ConstantImpedance => LawForm.Impedance,
            ResponseKind.ConstantPower or ResponseKind.Generator or ResponseKind.CurrentLimited => LawForm.Power,
            ResponseKind.Exponential => LawForm.Series,
            _ => LawForm.Polynomial,
        };
        if (Form == LawForm.Series)
            Series = new PowerSeries(Math.Min(Math.Max(Math.Max(low, min), LeastPu), max), max, given[0] - 2, given[1] - 2);
    }

    public static ResponseLaw Impedance { get; } = new(VoltageResponse.ConstantImpedance);

    public LawForm Form { get; }

    public Factor Kw { get; }

    public Factor Kvar { get; }

    public double LowSquared { get; }

    public double MinSquared { get; }

    public double MaxSquared { get; }

    /// <summary>Between low and this, the load has dropped off.</summary>
    public double CutOffSquared { get; }

    /// <summary>At and below this, the formula of the band no longer holds.</summary>
    public double SagSquared => Math.Max(Math.Max(LowSquared, MinSquared), CutOffSquared);

    /// <summary>Whether the power can jump at an edge of the band, so that a leg near it may have two solutions.</summary>
    public bool Jumps => Form is LawForm.Series or LawForm.Polynomial;

    public bool ScalesKvar { get; }

    public PowerSeries? Series { get; }

    internal readonly record struct Factor(
        double Z = 0, double I = 0, double P = 0, double SagLevel = 0, double SagSlope = 0, double Above = 0)
    {
        public static Factor operator *(Factor f, double share) =>
            new(f.Z * share, f.I * share, f.P * share, f.SagLevel * share, f.SagSlope * share, f.Above * share);

        public static Factor operator +(Factor a, Factor b) =>
            new(a.Z + b.Z, a.I + b.I, a.P + b.P, a.SagLevel + b.SagLevel, a.SagSlope + b.SagSlope, a.Above + b.Above);
    }
}

/// <summary>The cheapest way to work out a law within its band.</summary>
internal enum LawForm
{
    Impedance,
    Power,
    Polynomial,
    Series,
}
