using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.OpenDss;

/// <summary>A generator at a set real power, and a set reactive power or voltage.</summary>
internal sealed class DssGenerator() : DssDevice(vMinPu: 0.9, vMaxPu: 1.1)
{
    private static readonly DssNames Names = new("""
        phases bus1 kv kw pf kvar model vminpu vmaxpu yearly daily duty dispmode dispvalue conn status class vpu maxkvar minkvar
        pvfactor forceon kva mva xd xdp xdpp h d usermodel userdata shaftmodel shaftdata dutystart debugtrace balanced xrdp
        usefuel fuelkwh %fuel %reserve refuel dynamiceq dynout
        """ + ConversionProperties);

    private double kw = 1000, kvar = 60, powerFactor = 0.88, dispatchLevel, heldPu = 1, mostKvar = 120, leastKvar = -120;
    private string dispatchMode = "default";
    private double? kva;
    private int model = 1;
    private bool isFixed, forcedOn;

    public override DssNames Properties => Names;

    protected override bool CanBalance => model == 7;

    protected override DssShapes Shapes => isFixed ? default : base.Shapes;

    public override void Describe(DssAssembly feeder)
    {
        ResponseKind kind = model switch
        {
            2 => ResponseKind.ConstantImpedance,
            4 => ResponseKind.FixedKvar,
            5 => ResponseKind.FixedReactance,
            6 => throw NotModelled("a user-written model", "use model=1"),
            7 => ResponseKind.CurrentLimited,
            _ => ResponseKind.Generator,
        };
        bool isOff = !forcedOn && dispatchMode != "default" && feeder.Circuit.DispatchLevel(dispatchMode) < dispatchLevel;
        if (isOff)
            feeder.Note(this, "are off, as the script's load level or price is below their DispValue");
        double scale = isOff ? 0 : isFixed ? 1 : feeder.Circuit.GeneratorMultiplier;
        bool holds = model == 3 && !isOff;
        VoltageResponse response = holds ? AtAnyVoltage : new() { Kind = kind, VMinPu = VMinPu, VMaxPu = VMaxPu };
        feeder.Generators.Add(
            Device(feeder, kw * scale, holds ? 0 : model is 4 or 5 && !isOff ? kvar : kvar * scale, response) with
            {
                Kva = kva,
                Holds = holds
                ? new() { VPu = heldPu, MinKvar = Math.Min(leastKvar, mostKvar), MaxKvar = Math.Max(leastKvar, mostKvar) }
                : null,
            });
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
            case "dispmode": dispatchMode = value.Choice("default loadlevel price"); break;
            case "forceon": forcedOn = value.Flag(); break;
            case "vpu": heldPu = value.Positive(); break;
            case "maxkvar": mostKvar = value.Number(); break;
            case "minkvar": leastKvar = value.Number(); break;
        }
        if (property is "kw" or "pf" or "kvar")
            (leastKvar, mostKvar) = (-2 * kvar, 2 * kvar);
    }

    protected override void TakePeak((double Kw, double Kvar) peak) => (kw, kvar) = peak;
}
