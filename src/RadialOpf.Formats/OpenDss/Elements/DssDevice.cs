using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.OpenDss;

/// <summary>What loads, machines and inverters share: a connection, a rated voltage, a voltage band and a shape.</summary>
internal abstract class DssDevice(double vMinPu, double vMaxPu, bool delta = false) : DssElement
{
    private double kv = 12.47;
    private DssShapes shapes;
    private double dutyLeadHours;
    private bool balancedCurrents;

    /// <summary>Whether it has equations for dynamic studies, whose variables are then set like properties.</summary>
    public bool HasEquations { get; private set; }

    protected bool Delta { get; private set; } = delta;

    protected double VMinPu { get; private set; } = vMinPu;

    protected double VMaxPu { get; private set; } = vMaxPu;

    /// <summary>For a device whose power is found around the flow, at whatever voltage.</summary>
    protected static VoltageResponse AtAnyVoltage { get; } = new() { Kind = ResponseKind.ConstantPower, VMinPu = 0, VMaxPu = 10 };

    /// <summary>Those that its power follows.</summary>
    protected virtual DssShapes Shapes => shapes;

    /// <summary>Whether its model heeds <c>balanced</c>.</summary>
    protected virtual bool CanBalance => false;

    /// <summary>Takes the nominal voltage of its bus as its rating.</summary>
    public void RateBy(Dictionary<string, double> baseKvOfBus)
    {
        if (baseKvOfBus.TryGetValue(Terminal(0).Bus, out double baseKv))
            kv = Delta || Phases > 1 ? baseKv : baseKv / Math.Sqrt(3);
    }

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
            case "dutystart": dutyLeadHours = value.Number(); break;
            case "dynamiceq": HasEquations = true; break;
            case "balanced": balancedCurrents = value.Flag(); break;
            case "yearly" or "daily" or "duty":
                DssLoadShape? shape = DssShapes.Named("LoadShape", value, circuit);
                shapes = shapes.With(property, shape);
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

    protected ThreePhaseDevice Device(DssAssembly feeder, double kw, double kvar, VoltageResponse response)
    {
        ShapeChoice own = Shapes.Describe(feeder);
        return new ThreePhaseDevice
        {
            Name = FullName,
            Bus = feeder.Bus(Terminal(0).Bus),
            Across = Legs(Delta),
            Kv = KvAcrossLeg(kv, Delta),
            Kw = kw,
            Kvar = kvar,
            Response = feeder.IndexOf(feeder.Circuit.DevicesAreAdmittances ? VoltageResponse.ConstantImpedance : response),
            BalancedCurrents = balancedCurrents && Phases == 3 && CanBalance,
            Shape = own.Yearly,
            DailyShape = own.Daily,
            DutyShape = own.Duty,
            DutyLeadHours = dutyLeadHours == 0 ? null : dutyLeadHours,
        };
    }
}
