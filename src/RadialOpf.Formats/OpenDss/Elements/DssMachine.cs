using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.OpenDss;

/// <summary>An induction machine (IndMach012), which generates if its kW is negative.</summary>
internal sealed class DssMachine() : DssDevice(vMinPu: 0, vMaxPu: 1, delta: true)
{
    private static readonly DssNames Names = new("""
        phases bus1 kv kw pf conn kva h d purs puxs purr puxr puxm slip maxslip slipoption yearly daily duty debugtrace
        """ + ConversionProperties);

    private InductionMachine machine =
        new() { StatorRPu = 0.0053, StatorXPu = 0.106, RotorRPu = 0.007, RotorXPu = 0.12, MagnetizingXPu = 4 };

    private double kw = 1000, kva = 1200, slip = 0.007;
    private bool slipIsFixed;

    public override DssNames Properties => Names;

    public override void Describe(DssAssembly feeder)
    {
        if (Phases != 3)
            throw NotModelled("an induction machine without three phases", "write it as a Load");
        feeder.Loads.Add(Device(feeder, kw, 0, AtAnyVoltage) with
        {
            Kva = kva,
            Fixed = true,
            Machine = machine with { FixedSlip = slipIsFixed ? Math.Clamp(slip, -machine.MaxSlip, machine.MaxSlip) : null },
        });
    }

    protected override void SetPower(string property, DssValue value, DssCircuit circuit)
    {
        switch (property)
        {
            case "kw": kw = value.Number(); break;
            case "kva": kva = value.Positive(); break;
            case "slip": slip = value.Number(); break;
            case "slipoption": slipIsFixed = value.Choice("variableslip fixedslip") == "fixedslip"; break;
            case "purs": machine = machine with { StatorRPu = value.Number() }; break;
            case "puxs": machine = machine with { StatorXPu = value.Number() }; break;
            case "purr": machine = machine with { RotorRPu = value.Number() }; break;
            case "puxr": machine = machine with { RotorXPu = value.Number() }; break;
            case "puxm": machine = machine with { MagnetizingXPu = value.Number() }; break;
            case "maxslip": machine = machine with { MaxSlip = value.Positive() }; break;
        }
    }
}
