using System.Numerics;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.OpenDss;

/// <summary>A voltage source, whose impedance is given by fault levels, fault currents or sequence values.</summary>
internal sealed class DssSource : DssElement
{
    private static readonly DssNames Names = new("""
        bus1 basekv pu angle frequency phases mvasc3 mvasc1 x1r1 x0r0 isc3 isc1 r1 x1 r0 x0 scantype sequence bus2 z1 z0 z2
        puz1 puz0 puz2 basemva yearly daily duty model puzideal
        """ + ConversionProperties);

    // Scripts write an ungrounded source as a Z0 of 1e99 or so, beside which rounding would swallow its Z1.
    private const double UngroundedOhm = 1e7;

    private Given given = Given.FaultMva;
    private double kv = 115, vPu = 1, angleDeg, baseMva = 100;
    private double mva3 = 2000, mva1 = 2100, amps3, amps1, x1OverR1 = 4, x0OverR0 = 3;
    private Complex positiveOhm, zeroOhm, idealPu = new(1e-6, 0.001);
    private Complex? negativeOhm, positivePu, zeroPu, negativePu;
    private bool z0Given, ideal, isReversed;

    public DssSource()
    {
        Connect(0, new DssValue("sourcebus", Quoted: false));
        EndEdit();
    }

    private enum Given
    {
        FaultMva,
        FaultAmps,
        Impedance,
    }

    public override DssNames Properties => Names;

    private double BaseOhm => kv * kv / baseMva;

    public override void EndEdit()
    {
        // Each form is kept in step with the others, because a later statement may change one value of another form.
        double groundFactor = Phases == 1 ? 1 : Math.Sqrt(3);
        if (given == Given.Impedance)
        {
            if (positivePu is { } z1Pu)
                (positiveOhm, zeroOhm) = (z1Pu * BaseOhm, (zeroPu ?? z1Pu) * BaseOhm);
            if (Phases == 1)
                zeroOhm = positiveOhm;
            amps3 = 1000 * kv / Math.Sqrt(3) / positiveOhm.Magnitude;
            amps1 = 3000 * kv / groundFactor / (2 * positiveOhm + zeroOhm).Magnitude;
        }

        if (given == Given.FaultMva)
            (amps3, amps1) = (1000 * mva3 / (Math.Sqrt(3) * kv), 1000 * mva1 / (groundFactor * kv));
        else
            (mva3, mva1) = (Math.Sqrt(3) * kv * amps3 / 1000, groundFactor * kv * amps1 / 1000);
        if (given == Given.Impedance)
            return;

        // |2 Z1 + Z0| is set by the ground fault current, which is a quadratic in R0.
        positiveOhm = Complex.FromPolarCoordinates(kv * kv / mva3, Math.Atan(x1OverR1));
        double a = 1 + x0OverR0 * x0OverR0;
        double b = 4 * (positiveOhm.Real + positiveOhm.Imaginary * x0OverR0);
        double c = Math.Pow(2 * positiveOhm.Magnitude, 2) - Math.Pow(3000 * kv / groundFactor / amps1, 2);
        zeroOhm = new Complex(1, x0OverR0) * ((Math.Sqrt(b * b - 4 * a * c) - b) / (2 * a));
    }

    public override void Describe(DssAssembly feeder)
    {
        if (!Complex.IsFinite(zeroOhm) || !Complex.IsFinite(positiveOhm))
            throw DssValue.Error("no impedance gives these fault levels; check MVAsc1 against MVAsc3, or Isc1 against Isc3");
        if (Phases == 2)
            throw NotModelled("a two-phase source", "write a single-phase source for each phase");
        (Complex z1, Complex z0) = ideal ? (idealPu * BaseOhm, idealPu * BaseOhm) : (positiveOhm, zeroOhm);
        z0 *= Math.Min(1, UngroundedOhm / z0.Magnitude);
        Complex z2 = ideal || Phases == 1 || given != Given.Impedance ? z1 : negativePu * BaseOhm ?? negativeOhm ?? z1;
        if (isReversed && z2 != z1)
            throw NotModelled("a source of negative sequence with a Z2 of its own", "swap two of its nodes instead");
        int[] InTurn(int[] nodes) => isReversed && Phases == 3 ? [nodes[0], nodes[2], nodes[1]] : nodes;
        feeder.Sources.Add(new ThreePhaseSource
        {
            Bus = feeder.Bus(Terminal(0).Bus),
            Nodes = InTurn(Nodes(0, Phases)),
            ReturnNodes = ReturnNodes() is { } returns ? InTurn(returns) : null,
            Z2Ohm = z2 == z1 ? null : [z2.Real, z2.Imaginary],
            Kv = Phases == 1 ? kv * Math.Sqrt(3) : kv,
            VPu = vPu,
            AngleDeg = angleDeg,
            R1Ohm = z1.Real,
            X1Ohm = z1.Imaginary,
            R0Ohm = z0.Real,
            X0Ohm = z0.Imaginary,
        });
    }

    protected override void SetOwn(string property, DssValue value, DssCircuit circuit)
    {
        switch (property)
        {
            case "bus1": Connect(0, value); break;
            case "bus2": Connect(1, value); break;
            case "basekv": kv = value.Positive(); break;
            case "pu": vPu = value.Positive(); break;
            case "angle": angleDeg = value.Number(); break;
            case "phases": Phases = value.Integer(1, 3); break;
            case "mvasc3": (mva3, given) = (value.Positive(), Given.FaultMva); break;
            case "mvasc1": (mva1, given) = (value.Positive(), Given.FaultMva); break;
            case "isc3": (amps3, given) = (value.Positive(), Given.FaultAmps); break;
            case "isc1": (amps1, given) = (value.Positive(), Given.FaultAmps); break;
            case "x1r1": x1OverR1 = value.Positive(); break;
            case "x0r0": x0OverR0 = value.Positive(); break;
            case "r1": (positiveOhm, given) = (new(value.Number(), positiveOhm.Imaginary), Given.Impedance); break;
            case "x1": (positiveOhm, given) = (new(positiveOhm.Real, value.Number()), Given.Impedance); break;
            case "r0": (zeroOhm, given) = (new(value.Number(), zeroOhm.Imaginary), Given.Impedance); break;
            case "x0": (zeroOhm, given) = (new(zeroOhm.Real, value.Number()), Given.Impedance); break;
            case "z1":
                (positiveOhm, zeroOhm, given) = (value.Impedance(), z0Given ? zeroOhm : value.Impedance(), Given.Impedance);
                break;
            case "z0": (zeroOhm, z0Given, given) = (value.Impedance(), true, Given.Impedance); break;
            case "z2": negativeOhm = value.Impedance(); break;
            case "puz1": (positivePu, given) = (value.Impedance(), Given.Impedance); break;
            case "puz0": zeroPu = value.Impedance(); break;
            case "puz2": negativePu = value.Impedance(); break;
            case "basemva": baseMva = value.Positive(); break;
            case "model": ideal = value.Choice("thevenin ideal") == "ideal"; break;
            case "puzideal": idealPu = value.Impedance(); break;
            case "sequence":
                isReversed = value.Choice("positive negative zero") switch
                {
                    "zero" => throw NotModelled("a source of zero sequence", "write a single-phase source for each phase"),
                    var sequence => sequence == "negative",
                };
                break;
            case "frequency" or "basefreq": circuit.RequireFrequency(value); break;
        }
    }
}
