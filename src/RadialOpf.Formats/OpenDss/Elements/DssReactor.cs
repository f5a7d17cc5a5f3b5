using System.Numerics;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.OpenDss;

/// <summary>A series, shunt or grounding reactor.</summary>
internal sealed class DssReactor : DssImpedance
{
    private static readonly DssNames Names = new(
        "bus1 bus2 phases kvar kv conn rmatrix xmatrix parallel r x rp z1 z2 z0 z rcurve lcurve lmh" + DeliveryProperties);

    private double kvar = 100, r, parallelOhm;
    private double? x;
    private Complex? z1, z2, z0;
    private LineConstants? matrices;
    private DssCurve? resistanceByHertz, inductanceByHertz;

    public override DssNames Properties => Names;

    public override void Describe(DssAssembly feeder)
    {
        Complex ohm = z1 ?? new Complex(
            r * (resistanceByHertz?.At(feeder.FrequencyHz) ?? 1),
            (x ?? 1 / LegSiemens(kvar)) * (inductanceByHertz?.At(feeder.FrequencyHz) ?? 1));
        if (parallelOhm != 0 && z1 is null)
            ohm = 1 / (1 / ohm + 1 / parallelOhm);
        Complex zeroOhm = z1 is null ? ohm : z0 ?? ohm;
        if (z1 is not null && ((z2 ?? ohm) != ohm || Phases == 2 || Phases > 3))
            throw NotModelled("a reactor whose Z2 is not its Z1, or that has Z1 and two phases", "give RMatrix and XMatrix");
        zeroOhm = Phases == 1 ? ohm : zeroOhm;
        LineConstants coupled = matrices
            ?? new SequenceConstants(ohm.Real, ohm.Imaginary, zeroOhm.Real, zeroOhm.Imaginary, 0, 0).ToMatrices(Phases);
        if (InSeries)
        {
            DescribeInSeries(feeder, coupled);
        }
        else if (matrices is null && zeroOhm == ohm)
        {
            DescribeShunt(feeder, 1 / ohm);
        }
        else
        {
            DescribeCoupled(feeder,
                SmallMatrix.Invert(Triangle.Expand(coupled.R, coupled.X)) ?? throw DssValue.Error("its matrix has no inverse"));
        }
    }

    protected override void SetImpedance(string property, DssValue value, DssCircuit circuit)
    {
        if (property is "kvar" or "x" or "z" or "lmh" or "z1")
            (matrices, z1) = (null, null);
        switch (property)
        {
            case "kvar": (kvar, x) = (value.Positive(), null); break;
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
            case "parallel" when value.Flag():
                throw NotModelled(
                "a resistance matrix in parallel with a reactance matrix", "write two reactors");
            case "rcurve": resistanceByHertz = circuit.Get<DssCurve>("XYCurve", value); break;
            case "lcurve": inductanceByHertz = circuit.Get<DssCurve>("XYCurve", value); break;
        }
    }
}
