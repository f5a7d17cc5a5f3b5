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

    private double irradiance = 1, peakKw = 500, limitPercent = 100, celsius = 25, kva = 500, powerFactor = 1;
    private double cutOutPercent = 20;
    private double? setKvar, mostKvar, mostAbsorbedKvar;
    private DssCurve? efficiency, temperatureFactor;
    private bool constantImpedance, limitCurrent, varsFollowInverter, wattPriority, powerFactorPriority;

    public override DssNames Properties => Names;

    private double PanelKw => irradiance * peakKw * (temperatureFactor?.At(celsius) ?? 1);

    private bool IsOn => PanelKw >= kva * cutOutPercent / 100;

    private double AvailableKw =>
        IsOn ? Math.Min(PanelKw * (efficiency?.At(PanelKw / kva) ?? 1), peakKw * limitPercent / 100) : 0;

    private double MostKvar => IsOn || !varsFollowInverter ? mostKvar ?? kva : 0;

    private double MostAbsorbedKvar => IsOn || !varsFollowInverter ? mostAbsorbedKvar ?? MostKvar : 0;

    public override void Describe(DssAssembly feeder)
    {
        ResponseKind kind = constantImpedance ? ResponseKind.ConstantImpedance
            : limitCurrent ? ResponseKind.CurrentLimited
            : ResponseKind.Generator;
        (double kw, double kvar) = Output();
        var range = new DispatchLimits
        {
            MaxKw = Math.Min(AvailableKw, kva) > kw ? Math.Min(AvailableKw, kva) : null,
            MinKvar = MostAbsorbedKvar < kva ? 0 - MostAbsorbedKvar : null,
            MaxKvar = MostKvar < kva ? MostKvar : null,
        };
        feeder.Pv.Add(Device(feeder, kw, kvar, new() { Kind = kind, VMinPu = VMinPu, VMaxPu = VMaxPu }) with
        {
            Kva = kva,
            Dispatch = range == new DispatchLimits() ? null : range,
        });
    }

    protected override void SetPower(string property, DssValue value, DssCircuit circuit)
    {
        switch (property)
        {
            case "irradiance": irradiance = value.Number(); break;
            case "pmpp": peakKw = value.Number(); break;
            case "%pmpp": limitPercent = value.Number(); break;
            case "temperature": celsius = value.Number(); break;
            case "pf": (powerFactor, setKvar) = (value.PowerFactor(), null); break;
            case "kvar": setKvar = value.Number(); break;
            case "kva": kva = value.Positive(); break;
            case "%cutout": cutOutPercent = value.Number(); break;
            case "kvarmax": mostKvar = Math.Abs(value.Number()); break;
            case "kvarmaxabs": mostAbsorbedKvar = Math.Abs(value.Number()); break;
            case "effcurve": efficiency = circuit.Get<DssCurve>("XYCurve", value); break;
            case "p-tcurve": temperatureFactor = circuit.Get<DssCurve>("XYCurve", value); break;
            case "model": constantImpedance = value.Integer(1, 2) == 2; break;
            case "limitcurrent": limitCurrent = value.Flag(); break;
            case "varfollowinverter": varsFollowInverter = value.Flag(); break;
            case "wattpriority": wattPriority = value.Flag(); break;
            case "pfpriority": powerFactorPriority = value.Flag(); break;
            case "%pminnovars" or "%pminkvarmax" when value.Number() > 0:
                throw NotModelled("a reactive limit that depends on the output");
            case "controlmode" when value.Choice("gfl gfm") == "gfm": throw NotModelled("a grid-forming inverter");
        }
    }

    private (double Kw, double Kvar) Output()
    {
        double kw = AvailableKw, wanted = IsOn || !varsFollowInverter ? setKvar ?? KvarAt(kw, powerFactor) : 0;
        double kvar = Math.Clamp(wanted, 0 - MostAbsorbedKvar, MostKvar);
        if (powerFactorPriority && kvar != wanted)
            kw *= kvar / wanted;
        double overload = double.Hypot(kw, kvar) / kva;
        if (overload <= 1)
            return (kw, kvar);
        if (powerFactorPriority)
            return (kw / overload, kvar / overload);
        double Rest(double used) => Math.Sqrt(Math.Max(0, kva * kva - used * used));
        return wattPriority ? (Math.Min(kw, kva), Math.CopySign(Rest(kw), kvar)) : (Rest(kvar), kvar);
    }
}
