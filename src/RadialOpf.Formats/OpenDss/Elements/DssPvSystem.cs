using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.OpenDss;

/// <summary>Panels and their inverter, reduced to the output at the irradiance and temperature that the script gives.</summary>
internal sealed class DssPvSystem() : DssDevice(vMinPu: 0.9, vMaxPu: 1.1)
{
    private static readonly DssNames Names = new("""
        phases bus1 kv irradiance pmpp %pmpp temperature pf conn kvar kva %cutin %cutout effcurve p-tcurve %r %x model vminpu
        vmaxpu balanced limitcurrent yearly daily duty tyearly tdaily tduty class usermodel userdata debugtrace varfollowinverter
        dutystart wattpriority pfpriority %pminnovars %pminkvarmax kvarmax kvarmaxabs kvdc kp pitol safevoltage safemode
        dynamiceq dynout controlmode amplimit amplimitgain
        """ + ConversionProperties);

    private double _irradiance = 1, _peakKw = 500, _limitPercent = 100, _celsius = 25, _kva = 500, _powerFactor = 1;
    private double _cutOutPercent = 20;
    private double? _kvar, _mostKvar, _mostAbsorbedKvar;
    private DssCurve? _efficiency, _temperatureFactor;
    private bool _constantImpedance, _limitCurrent, _varsFollowInverter, _wattPriority, _powerFactorPriority;

    public override DssNames Properties => Names;

    public override void Describe(DssAssembly feeder)
    {
        ResponseKind kind = _constantImpedance ? ResponseKind.ConstantImpedance
            : _limitCurrent ? ResponseKind.CurrentLimited
            : ResponseKind.Generator;
        (double kw, double kvar) = Output();
        feeder.Pv.Add(Device(feeder, kw, kvar, new() { Kind = kind, VMinPu = VMinPu, VMaxPu = VMaxPu }) with { Kva = _kva });
    }

    protected override void SetPower(string property, DssValue value, DssCircuit circuit)
    {
        switch (property)
        {
            case "irradiance": _irradiance = value.Number(); break;
            case "pmpp": _peakKw = value.Number(); break;
            case "%pmpp": _limitPercent = value.Number(); break;
            case "temperature": _celsius = value.Number(); break;
            case "pf": (_powerFactor, _kvar) = (value.PowerFactor(), null); break;
            case "kvar": _kvar = value.Number(); break;
            case "kva": _kva = value.Positive(); break;
            case "%cutout": _cutOutPercent = value.Number(); break;
            case "kvarmax": _mostKvar = Math.Abs(value.Number()); break;
            case "kvarmaxabs": _mostAbsorbedKvar = Math.Abs(value.Number()); break;
            case "effcurve": _efficiency = circuit.Get<DssCurve>("XYCurve", value); break;
            case "p-tcurve": _temperatureFactor = circuit.Get<DssCurve>("XYCurve", value); break;
            case "model": _constantImpedance = value.Integer(1, 2) == 2; break;
            case "limitcurrent": _limitCurrent = value.Flag(); break;
            case "varfollowinverter": _varsFollowInverter = value.Flag(); break;
            case "wattpriority": _wattPriority = value.Flag(); break;
            case "pfpriority": _powerFactorPriority = value.Flag(); break;
            case "%pminnovars" or "%pminkvarmax" when value.Number() > 0:
                throw NotModelled("a reactive limit that depends on the output");
            case "controlmode" when value.Choice("gfl gfm") == "gfm": throw NotModelled("a grid-forming inverter");
        }
    }

    private (double Kw, double Kvar) Output()
    {
        double panelKw = _irradiance * _peakKw * (_temperatureFactor?.At(_celsius) ?? 1);
        bool on = panelKw >= _kva * _cutOutPercent / 100;
        double kw = on ? Math.Min(panelKw * (_efficiency?.At(panelKw / _kva) ?? 1), _peakKw * _limitPercent / 100) : 0;
        double wanted = on || !_varsFollowInverter ? _kvar ?? KvarAt(kw, _powerFactor) : 0;
        double kvar = Math.Clamp(wanted, -(_mostAbsorbedKvar ?? _mostKvar ?? _kva), _mostKvar ?? _kva);
        if (_powerFactorPriority && kvar != wanted)
            kw *= kvar / wanted;
        double overload = double.Hypot(kw, kvar) / _kva;
        if (overload <= 1)
            return (kw, kvar);
        if (_powerFactorPriority)
            return (kw / overload, kvar / overload);
        double Rest(double used) => Math.Sqrt(Math.Max(0, _kva * _kva - used * used));
        return _wattPriority ? (Math.Min(kw, _kva), Math.CopySign(Rest(kw), kvar)) : (Rest(kvar), kvar);
    }
}
