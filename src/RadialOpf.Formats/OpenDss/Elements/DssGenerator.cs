using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.OpenDss;

/// <summary>A generator at a set real and reactive power.</summary>
internal sealed class DssGenerator() : DssDevice(vMinPu: 0.9, vMaxPu: 1.1)
{
    private static readonly DssNames Names = new("""
        phases bus1 kv kw pf kvar model vminpu vmaxpu yearly daily duty dispmode dispvalue conn status class vpu maxkvar minkvar
        pvfactor forceon kva mva xd xdp xdpp h d usermodel userdata shaftmodel shaftdata dutystart debugtrace balanced xrdp
        usefuel fuelkwh %fuel %reserve refuel dynamiceq dynout
        """ + ConversionProperties);

    private double _kw = 1000, _kvar = 60, _powerFactor = 0.88, _dispatchLevel;
    private double? _kva;
    private int _model = 1;
    private bool _fixed, _forcedOn;

    public override DssNames Properties => Names;

    public override void Describe(DssAssembly feeder)
    {
        if (_dispatchLevel > 0 && !_forcedOn)
            throw NotModelled("dispatch by load level or price (DispValue)");
        ResponseKind kind = _model switch
        {
            1 => ResponseKind.Generator,
            2 => ResponseKind.ConstantImpedance,
            7 => ResponseKind.CurrentLimited,
            _ => throw DssValue.Error($"generator model {_model} is not modelled; use model 1, 2 or 7"),
        };
        double scale = _fixed ? 1 : feeder.Circuit.GeneratorMultiplier;
        var response = new VoltageResponse { Kind = kind, VMinPu = VMinPu, VMaxPu = VMaxPu };
        feeder.Generators.Add(Device(feeder, _kw * scale, _kvar * scale, response) with { Kva = _kva });
    }

    protected override void SetPower(string property, DssValue value, DssCircuit circuit)
    {
        switch (property)
        {
            case "kw": (_kw, _kvar) = (value.Number(), KvarAt(value.Number(), _powerFactor)); break;
            case "pf": (_powerFactor, _kvar) = (value.PowerFactor(), KvarAt(_kw, value.PowerFactor())); break;
            case "kvar":
                _kvar = value.Number();
                _powerFactor = _kw == 0 ? 1 : _kw / double.Hypot(_kw, _kvar) * (_kw * _kvar < 0 ? -1 : 1);
                break;
            case "kva": _kva = value.Positive(); break;
            case "mva": _kva = 1000 * value.Positive(); break;
            case "model": _model = value.Integer(1, 7); break;
            case "status": _fixed = value.Choice("variable fixed") == "fixed"; break;
            case "dispvalue": _dispatchLevel = value.Number(); break;
            case "forceon": _forcedOn = value.Flag(); break;
        }
    }

    protected override void TakePeak((double Kw, double Kvar) peak) => (_kw, _kvar) = peak;
}
