using System.Numerics;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.OpenDss;

/// <summary>A series, shunt or grounding reactor.</summary>
internal sealed class DssReactor() : DssImpedance(kvar: 100)
{
    private static readonly DssNames Names = new(
        "bus1 bus2 phases kvar kv conn rmatrix xmatrix parallel r x rp z1 z2 z0 z rcurve lcurve lmh" + DeliveryProperties);

    private double _r, _parallelOhm;
    private double? _x;
    private Complex? _z1, _z2, _z0;
    private LineConstants? _matrices;

    public override DssNames Properties => Names;

    public override void Describe(DssAssembly feeder)
    {
        Complex ohm = _z1 ?? new Complex(_r, _x ?? 1 / RatedLegSiemens);
        if (_parallelOhm != 0 && _z1 is null)
            ohm = 1 / (1 / ohm + 1 / _parallelOhm);
        Complex zeroOhm = _z1 is null ? ohm : _z0 ?? ohm;
        if (_z1 is not null && ((_z2 ?? ohm) != ohm || Phases != 3))
            throw NotModelled("a reactor given by sequence impedances, unless it has three phases and Z2 equals Z1,");
        if (!InSeries && (_matrices is not null || zeroOhm != ohm))
            throw NotModelled("a shunt reactor with coupled phases");
        if (!InSeries)
            feeder.AddShunt(FullName, feeder.Bus(Terminal(0).Bus), ShuntLegs(), 1 / ohm);
        else if (_matrices is not null)
            DescribeInSeries(feeder, _matrices);
        else
            DescribeInSeries(feeder, ohm, zeroOhm);
    }

    protected override void SetImpedance(string property, DssValue value, DssCircuit circuit)
    {
        if (property is "kvar" or "x" or "z" or "lmh" or "z1")
            (_matrices, _z1) = (null, null);
        switch (property)
        {
            case "kvar": (Kvar, _x) = (value.Positive(), null); break;
            case "r": _r = value.Number(); break;
            case "x": _x = value.Number(); break;
            case "z": (_r, _x) = (value.Impedance().Real, value.Impedance().Imaginary); break;
            case "lmh": _x = value.Number() / 1000 * Math.Tau * circuit.FrequencyHz; break;
            case "rp": _parallelOhm = value.Number(); break;
            case "z1": _z1 = value.Impedance(); break;
            case "z2": _z2 = value.Impedance(); break;
            case "z0": _z0 = value.Impedance(); break;
            case "rmatrix" or "xmatrix":
                var zeros = new double[Triangle.Length(Phases)];
                (_matrices, _z1) = ((_matrices ?? new(zeros, zeros, zeros)).With(property, value), null);
                break;
            case "parallel" when value.Flag(): throw NotModelled("a resistance matrix in parallel with a reactance matrix");
            case "rcurve" or "lcurve": throw NotModelled("an impedance that is a curve of frequency");
        }
    }
}
