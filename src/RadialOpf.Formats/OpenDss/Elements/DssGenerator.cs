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

    private double kw = 1000, kvar = 60, powerFactor = 0.88, dispatchLevel;
    private double? kva;
    private int model = 1;
    private bool isFixed, forcedOn;

    public override DssNames Properties => Names;

    public override void Describe(DssAssembly feeder)
    {
        if (dispatchLevel > 0 && !forcedOn)
            throw NotModelled("dispatch by load level or price (DispValue)");
        ResponseKind kind = model switch
        {
            1 => ResponseKind.Generator,
            2 => ResponseKind.ConstantImpedance,
            7 => ResponseKind.CurrentLimited,
            _ => throw DssValue.Error($"generator model {model} is not modelled; use model 1, 2 or 7"),
        };
        double scale = isFixed ? 1 : feeder.Circuit.GeneratorMultiplier;
        var response = new VoltageResponse { Kind = kind, VMinPu = VMinPu, VMaxPu = VMaxPu };
        feeder.Generators.Add(Device(feeder, kw * scale, kvar * scale, response) with { Kva = kva });
    }

    protected override void SetPower(string property, DssValue value, DssCircuit circuit)
    {
        switch (property)
        {
            case "kw": (kw, kvar) = (value.Number(), KvarAt(value.Number(), powerFactor)); break;
            case "pf": (powerFactor, kvar) = (value.PowerFactor(), KvarAt(kw, value.PowerFactor())); break;
            case "kvar":
                kvar = value.Number();
                powerFactor = kw == 0 ? 1 : kw / double.Hypot(kw, kvar) * (kw * kvar < 0 ? -1 : 1);
                break;
            case "kva": kva = value.Positive(); break;
            case "mva": kva = 1000 * value.Positive(); break;
            case "model": model = value.Integer(1, 7); break;
            case "status": isFixed = value.Choice("variable fixed") == "fixed"; break;
            case "dispvalue": dispatchLevel = value.Number(); break;
            case "forceon": forcedOn = value.Flag(); break;
        }
    }

    protected override void TakePeak((double Kw, double Kvar) peak) => (kw, kvar) = peak;
}
