using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.OpenDss;

/// <summary>Panels and their inverter, reduced to the output at the irradiance and temperature that the script gives.</summary>
internal sealed class DssPvSystem() : DssInverter(kva: 500, cutOutPercent: 20)
{
    private static readonly DssNames Names = new("""
        phases bus1 kv irradiance pmpp %pmpp temperature pf conn kvar kva %cutin %cutout effcurve p-tcurve %r %x model vminpu
        vmaxpu balanced limitcurrent yearly daily duty tyearly tdaily tduty class usermodel userdata debugtrace varfollowinverter
        dutystart wattpriority pfpriority %pminnovars %pminkvarmax kvarmax kvarmaxabs kvdc kp pitol safevoltage safemode
        dynamiceq dynout controlmode amplimit amplimitgain
        """ + ConversionProperties);

    private double irradiance = 1, peakKw = 500, celsius = 25;
    private DssCurve? temperatureFactor;
    private DssShapes temperatures;

    public override DssNames Properties => Names;

    public override double RatedKw => peakKw;

    protected override bool IsOn => PanelKw >= CutOutKw;

    protected override double AvailableKw => IsOn ? Math.Min(PanelKw * (Efficiency?.At(PanelKw / Kva) ?? 1), CappedKw) : 0;

    private double PanelKw => irradiance * peakKw * (temperatureFactor?.At(celsius) ?? 1);

    public override void Describe(DssAssembly feeder)
    {
        ThreePhaseDevice device = Inverter(feeder);
        double share = Limits.ShareAt(device.Kw), most = share * Limits.MaxKvar, mostAbsorbed = share * Limits.MaxAbsorbedKvar;
        var range = new DispatchLimits
        {
            MaxKw = Math.Min(AvailableKw, Kva) > device.Kw ? Math.Min(AvailableKw, Kva) : null,
            MinKvar = mostAbsorbed < Kva ? 0 - mostAbsorbed : null,
            MaxKvar = most < Kva ? most : null,
        };
        if (!Shapes.IsEmpty)
        {
            var panels = new Panels
            {
                Kw = irradiance * peakKw,
                MostKw = CappedKw,
                ByTemperature = temperatureFactor is null ? null : feeder.IndexOf(temperatureFactor.Describe()),
                Celsius = celsius,
                Temperatures = temperatureFactor is null || temperatures.IsEmpty ? null : temperatures.Describe(feeder),
            };
            device = device with { Panels = panels, Converter = Converter(feeder) };
        }
        feeder.Pv.Add(device with { Dispatch = range == new DispatchLimits() ? null : range });
    }

    protected override void SetPower(string property, DssValue value, DssCircuit circuit)
    {
        switch (property)
        {
            case "irradiance": irradiance = value.Number(); break;
            case "pmpp": peakKw = value.Number(); break;
            case "%pmpp": LimitPercent = value.Number(); break;
            case "temperature": celsius = value.Number(); break;
            case "tyearly" or "tdaily" or "tduty":
                temperatures = temperatures.With(property[1..], DssShapes.Named("TShape", value, circuit));
                break;
            case "p-tcurve": temperatureFactor = circuit.Get<DssCurve>("XYCurve", value); break;
            default: base.SetPower(property, value, circuit); break;
        }
    }
}
