using System.Numerics;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.OpenDss;

/// <summary>A load. Its power is given in kW, in kVA, as a share of its transformer or by its energy: the last one set wins.</summary>
internal sealed class DssLoad() : DssDevice(vMinPu: 0.95, vMaxPu: 1.05)
{
    private static readonly DssNames Names = new("""
        phases bus1 kv kw pf model yearly daily duty growth conn kvar rneut xneut status class vminpu vmaxpu vminnorm vminemerg
        xfkva allocationfactor kva %mean %stddev cvrwatts cvrvars kwh kwhdays cfactor cvrcurve numcust zipv %seriesrl relweight
        vlowpu puxharm xrharm
        """ + ConversionProperties);

    private static readonly ResponseKind[] Models =
    [
        ResponseKind.ConstantPower, ResponseKind.ConstantImpedance, ResponseKind.Motor, ResponseKind.Exponential,
        ResponseKind.ConstantCurrent, ResponseKind.FixedKvar, ResponseKind.FixedReactance, ResponseKind.Zip,
    ];

    private Given _given = Given.KwAndPowerFactor;
    private ResponseKind _kind = ResponseKind.ConstantPower;
    private double _kw = 10, _kvar = KvarAt(10, 0.88), _kva = 10 / 0.88, _powerFactor = 0.88;
    private double _transformerKva, _allocation = 0.5, _kwh, _days = 30, _peakOverMean = 4;
    private double _wattsExponent = 1, _varsExponent = 2, _vLowPu = 0.5;
    private double[]? _zip;
    private Complex _neutralOhm = -1;
    private bool _fixed, _powerFactorGiven;

    private enum Given
    {
        KwAndPowerFactor,
        KwAndKvar,
        Kva,
        TransformerKva,
        Energy,
    }

    public override DssNames Properties => Names;

    /// <summary>Scales a load that is given by its transformer or its energy, as <c>AllocateLoads</c> does.</summary>
    public void Reallocate(double factor)
    {
        _allocation *= _given == Given.TransformerKva ? factor : 1;
        _peakOverMean *= _given == Given.Energy ? factor : 1;
        Allocate(_given);
        EndEdit();
    }

    public override void EndEdit()
    {
        if (_given == Given.Kva)
            _kw = _kva * Math.Abs(_powerFactor);
        if (_given != Given.KwAndKvar)
            _kvar = KvarAt(_kw, _powerFactor);
        _kva = double.Hypot(_kw, _kvar);
        if (_given == Given.KwAndKvar && _kva > 0)
            _powerFactor = _kw / _kva * (_kvar == 0 ? 1 : Math.CopySign(1, _kw * _kvar));
    }

    public override void Describe(DssAssembly feeder)
    {
        var response = new VoltageResponse
        {
            Kind = _kind,
            VLowPu = _vLowPu,
            VMinPu = VMinPu,
            VMaxPu = VMaxPu,
            Coefficients = _kind switch
            {
                ResponseKind.Exponential => [_wattsExponent, _varsExponent],
                ResponseKind.Zip => _zip ?? throw DssValue.Error("model 8 needs ZIPV"),
                _ => null,
            },
        };
        double scale = _fixed ? 1 : feeder.Circuit.LoadMultiplier;
        double kvarScale = _kind is ResponseKind.FixedKvar or ResponseKind.FixedReactance ? 1 : scale;
        ThreePhaseDevice load = Device(feeder, _kw * scale, _kvar * kvarScale, response) with { Fixed = _fixed };
        feeder.Loads.Add(load);
        if (!Delta && _neutralOhm.Real >= 0 && load.Across[0][1] != 0)
            feeder.AddShunt(FullName + " neutral", load.Bus, [[load.Across[0][1], 0]], ThreePhaseShunt.Grounding(_neutralOhm));
    }

    protected override void SetPower(string property, DssValue value, DssCircuit circuit)
    {
        switch (property)
        {
            case "kw": (_kw, _given) = (value.Number(), Given.KwAndPowerFactor); break;
            case "kvar": (_kvar, _given, _powerFactorGiven) = (value.Number(), Given.KwAndKvar, false); break;
            case "kva": (_kva, _given) = (value.Number(), Given.Kva); break;
            case "pf": (_powerFactor, _powerFactorGiven) = (value.PowerFactor(), true); break;
            case "model": _kind = Models[value.Integer(1, Models.Length) - 1]; break;
            case "status": _fixed = value.Choice("variable fixed exempt") != "variable"; break;
            case "rneut": _neutralOhm = new(value.Number(), _neutralOhm.Imaginary); break;
            case "xneut": _neutralOhm = new(_neutralOhm.Real, value.Number()); break;
            case "cvrwatts": _wattsExponent = value.Number(); break;
            case "cvrvars": _varsExponent = value.Number(); break;
            case "vlowpu": _vLowPu = value.Number(); break;
            case "zipv": _zip = value.Numbers() is { Length: 6 or 7 } zip ? [.. zip.Append(0).Take(7)] : throw NeedsSeven(); break;
            case "xfkva": _transformerKva = value.Number(); Allocate(Given.TransformerKva); break;
            case "allocationfactor": _allocation = value.Number(); Allocate(Given.TransformerKva); break;
            case "kwh": _kwh = value.Number(); Allocate(Given.Energy); break;
            case "kwhdays": _days = value.Positive(); Allocate(Given.Energy); break;
            case "cfactor": _peakOverMean = value.Number(); Allocate(Given.Energy); break;
        }
    }

    protected override void TakePeak((double Kw, double Kvar) peak) =>
        (_kw, _kvar, _given) = (peak.Kw, peak.Kvar, _powerFactorGiven ? Given.KwAndPowerFactor : Given.KwAndKvar);

    private static Core.InputException NeedsSeven() => DssValue.Error("ZIPV needs 7 values");

    private void Allocate(Given given)
    {
        _given = given;
        if (given == Given.TransformerKva && _transformerKva > 0)
            _kw = _transformerKva * _allocation * Math.Abs(_powerFactor);
        else if (given == Given.Energy)
            _kw = _kwh / (24 * _days) * _peakOverMean;
    }
}
