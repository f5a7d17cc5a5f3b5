using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.OpenDss;

/// <summary>What loads, generators and PV systems share: a connection, a rated voltage, a voltage band and a shape.</summary>
internal abstract class DssDevice(double vMinPu, double vMaxPu) : DssElement
{
    private double kv = 12.47;
    private DssLoadShape? yearly, daily;

    protected bool Delta { get; private set; }

    protected double VMinPu { get; private set; } = vMinPu;

    protected double VMaxPu { get; private set; } = vMaxPu;

    protected sealed override void SetOwn(string property, DssValue value, DssCircuit circuit)
    {
        switch (property)
        {
            case "bus1": Connect(0, value); break;
            case "phases": Phases = value.Integer(1, 3); break;
            case "kv": kv = value.Positive(); break;
            case "conn": Delta = value.IsDelta(); break;
            case "vminpu": VMinPu = value.Number(); break;
            case "vmaxpu": VMaxPu = value.Number(); break;
            case "basefreq": circuit.RequireFrequency(value); break;
            case "usermodel" or "dynamiceq": throw NotModelled("a user-written model");
            case "balanced" when value.Flag(): throw NotModelled("an output that is forced to be balanced");
            case "yearly" or "daily" or "duty":
                DssLoadShape? shape = value.Text.Equals("none", StringComparison.OrdinalIgnoreCase)
                    ? null
                    : circuit.Get<DssLoadShape>("LoadShape", value);
                (yearly, daily) = (property == "yearly" ? shape : yearly, property == "daily" ? shape : daily);
                if (shape is { InKilowatts: true })
                    TakePeak(shape.Peak(circuit.Arrays));
                break;
            default: SetPower(property, value, circuit); break;
        }
    }

    protected abstract void SetPower(string property, DssValue value, DssCircuit circuit);

    /// <summary>A shape that is in kW, and not a multiplier, also sets the device's power.</summary>
    protected virtual void TakePeak((double Kw, double Kvar) peak)
    {
    }

    protected ThreePhaseDevice Device(DssAssembly feeder, double kw, double kvar, VoltageResponse response) => new()
    {
        Name = FullName,
        Bus = feeder.Bus(Terminal(0).Bus),
        Across = Legs(Delta),
        Kv = KvAcrossLeg(kv, Delta),
        Kw = kw,
        Kvar = kvar,
        Response = feeder.IndexOf(response),
        Shape = feeder.IndexOf(yearly ?? daily),
    };
}
