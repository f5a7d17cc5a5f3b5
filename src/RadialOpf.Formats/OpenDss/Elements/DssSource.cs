using System.Numerics;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.OpenDss;

/// <summary>The circuit's voltage source, whose impedance is given by fault levels, fault currents or sequence values.</summary>
internal sealed class DssSource : DssElement
{
    private static readonly DssNames Names = new("""
        bus1 basekv pu angle frequency phases mvasc3 mvasc1 x1r1 x0r0 isc3 isc1 r1 x1 r0 x0 scantype sequence bus2 z1 z0 z2
        puz1 puz0 puz2 basemva yearly daily duty model puzideal
        """ + ConversionProperties);

    private Given _given = Given.FaultMva;
    private double _kv = 115, _vPu = 1, _angleDeg, _baseMva = 100;
    private double _mva3 = 2000, _mva1 = 2100, _amps3, _amps1, _x1OverR1 = 4, _x0OverR0 = 3;
    private Complex _z1, _z0, _idealPu = new(1e-6, 0.001);
    private Complex? _z2, _z1Pu, _z0Pu, _z2Pu;
    private bool _z0Given, _ideal;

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

    private double BaseOhm => _kv * _kv / _baseMva;

    public override void EndEdit()
    {
        // Each form is kept in step with the others, because a later statement may change one value of another form.
        double groundFactor = Phases == 1 ? 1 : Math.Sqrt(3);
        if (_given == Given.Impedance)
        {
            if (_z1Pu is { } z1Pu)
                (_z1, _z0) = (z1Pu * BaseOhm, (_z0Pu ?? z1Pu) * BaseOhm);
            if (Phases == 1)
                _z0 = _z1;
            _amps3 = 1000 * _kv / Math.Sqrt(3) / _z1.Magnitude;
            _amps1 = 3000 * _kv / groundFactor / (2 * _z1 + _z0).Magnitude;
        }

        if (_given == Given.FaultMva)
            (_amps3, _amps1) = (1000 * _mva3 / (Math.Sqrt(3) * _kv), 1000 * _mva1 / (groundFactor * _kv));
        else
            (_mva3, _mva1) = (Math.Sqrt(3) * _kv * _amps3 / 1000, groundFactor * _kv * _amps1 / 1000);
        if (_given == Given.Impedance)
            return;

        // |2 Z1 + Z0| is set by the ground fault current, which is a quadratic in R0.
        _z1 = Complex.FromPolarCoordinates(_kv * _kv / _mva3, Math.Atan(_x1OverR1));
        double a = 1 + _x0OverR0 * _x0OverR0;
        double b = 4 * (_z1.Real + _z1.Imaginary * _x0OverR0);
        double c = Math.Pow(2 * _z1.Magnitude, 2) - Math.Pow(3000 * _kv / groundFactor / _amps1, 2);
        _z0 = new Complex(1, _x0OverR0) * ((Math.Sqrt(b * b - 4 * a * c) - b) / (2 * a));
    }

    public override void Describe(DssAssembly feeder)
    {
        if (!Complex.IsFinite(_z0) || !Complex.IsFinite(_z1))
            throw DssValue.Error("no impedance gives these fault levels; check MVAsc1 against MVAsc3, or Isc1 against Isc3");
        if ((_z2 ?? _z1) != _z1 || (_z2Pu ?? _z1Pu) != _z1Pu)
            throw NotModelled("a negative-sequence impedance that differs from the positive-sequence one");
        if (IsConnected(1) && Nodes(1, Phases).Any(node => node != 0))
            throw NotModelled("a source whose second terminal is not grounded");
        if (Phases == 2)
            throw NotModelled("a two-phase source");
        (Complex z1, Complex z0) = _ideal ? (_idealPu * BaseOhm, _idealPu * BaseOhm) : (_z1, _z0);
        feeder.SetSource(new ThreePhaseSource
        {
            Bus = feeder.Bus(Terminal(0).Bus),
            Nodes = Nodes(0, Phases),
            Kv = Phases == 1 ? _kv * Math.Sqrt(3) : _kv,
            VPu = _vPu,
            AngleDeg = _angleDeg,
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
            case "basekv": _kv = value.Positive(); break;
            case "pu": _vPu = value.Positive(); break;
            case "angle": _angleDeg = value.Number(); break;
            case "phases": Phases = value.Integer(1, 3); break;
            case "mvasc3": (_mva3, _given) = (value.Positive(), Given.FaultMva); break;
            case "mvasc1": (_mva1, _given) = (value.Positive(), Given.FaultMva); break;
            case "isc3": (_amps3, _given) = (value.Positive(), Given.FaultAmps); break;
            case "isc1": (_amps1, _given) = (value.Positive(), Given.FaultAmps); break;
            case "x1r1": _x1OverR1 = value.Positive(); break;
            case "x0r0": _x0OverR0 = value.Positive(); break;
            case "r1": (_z1, _given) = (new(value.Number(), _z1.Imaginary), Given.Impedance); break;
            case "x1": (_z1, _given) = (new(_z1.Real, value.Number()), Given.Impedance); break;
            case "r0": (_z0, _given) = (new(value.Number(), _z0.Imaginary), Given.Impedance); break;
            case "x0": (_z0, _given) = (new(_z0.Real, value.Number()), Given.Impedance); break;
            case "z1": (_z1, _z0, _given) = (value.Impedance(), _z0Given ? _z0 : value.Impedance(), Given.Impedance); break;
            case "z0": (_z0, _z0Given, _given) = (value.Impedance(), true, Given.Impedance); break;
            case "z2": _z2 = value.Impedance(); break;
            case "puz1": (_z1Pu, _given) = (value.Impedance(), Given.Impedance); break;
            case "puz0": _z0Pu = value.Impedance(); break;
            case "puz2": _z2Pu = value.Impedance(); break;
            case "basemva": _baseMva = value.Positive(); break;
            case "model": _ideal = value.Choice("thevenin ideal") == "ideal"; break;
            case "puzideal": _idealPu = value.Impedance(); break;
            case "sequence" when value.Choice("positive negative zero") != "positive":
                throw NotModelled("a source that is not of positive sequence");
            case "frequency" or "basefreq": circuit.RequireFrequency(value); break;
        }
    }
}
