using System.Numerics;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.OpenDss;

/// <summary>A series, shunt or grounding reactor.</summary>
internal sealed class DssReactor() : DssImpedance(kvar: 100)
{
    private static readonly DssNames Names = new(
        "bus1 bus2 phases kvar kv conn rmatrix xmatrix parallel r x rp z1 z2 z0 z rcurve lcurve lmh" + DeliveryProperties);

    private double r, parallelOhm;
    private double? x;
    private Complex? z1, z2, z0;
    private LineConstants? matrices;

    public override DssNames Properties => Names;

    public override void Describe(DssAssembly feeder)
    {
        Complex ohm = z1 ?? new Complex(r, x ?? 1 / RatedLegSiemens);
        if (parallelOhm != 0 && z1 is null)
            ohm = 1 / (1 / ohm + 1 / parallelOhm);
        Complex zeroOhm = z1 is null ? ohm : z0 ?? ohm;
        if (z1 is not null && ((z2 ?? ohm) != ohm || Phases != 3))
            throw NotModelled("a reactor given by sequence impedances, unless it has three phases and Z2 equals Z1,");
        if (!InSeries && (matrices is not null || zeroOhm != ohm))
            throw NotModelled("a shunt reactor with coupled phases");
        if (!InSeries)
            feeder.AddShunt(FullName, feeder.Bus(Terminal(0).Bus), ShuntLegs(), 1 / ohm);
        else if (matrices is not null)
            DescribeInSeries(feeder, matrices);
        else
            DescribeInSeries(feeder, ohm, zeroOhm);
    }

    protected override void SetImpedance(string property, DssValue value, DssCircuit circuit)
    {
        if (property is "kvar" or "x" or "z" or "lmh" or "z1")
            (matrices, z1) = (null, null);
        switch (property)
        {
            case "kvar": (Kvar, x) = (value.Positive(), null); break;
            case "r": r = value.Number(); break;
            case "x": x = value.Number(); break;
            case "z": (r, x) = (value.Impedance().Real, value.Impedance().Imaginary); break;
            case "lmh": x = value.Number() / 1000 * Math.Tau * circuit.FrequencyHz; break;
            case "rp": parallelOhm = value.Number(); break;
            case "z1": z1 = value.Impedance(); break;
            case "z2": z2 = value.Impedance(); break;
            case "z0": z0 = value.Impedance(); break;
            case "rmatrix" or "xmatrix":
                var zeros = new double[Triangle.Length(Phases)];
                (matrices, z1) = ((matrices ?? new(zeros, zeros, zeros)).With(property, value), null);
                break;
            case "parallel" when value.Flag(): throw NotModelled("a resistance matrix in parallel with a reactance matrix");
            case "rcurve" or "lcurve": throw NotModelled("an impedance that is a curve of frequency");
        }
    }
}
