using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.OpenDss;

/// <summary>The control that switches a capacitor by a voltage, a current, a reactive power or a power factor.</summary>
internal sealed class DssCapControl : DssElement
{
    private static readonly DssNames Names = new("""
        element terminal capacitor type ptratio ctratio onsetting offsetting delay voltoverride vmax vmin delayoff deadtime
        ctphase ptphase vbus eventlog usermodel userdata pctminkvar reset controlsignal
        """ + ControlProperties);

    private CapacitorControl control = new() { Name = "", Capacitor = "", Element = "", On = 300, Off = 200 };
    private DssValue? capacitorName, elementName;
    private string type = "current";
    private double leastVolts = 115, mostVolts = 126;
    private bool voltageOverride;

    public override DssNames Properties => Names;

    public override bool IsControl => true;

    public override bool Acts => Enabled && type is not ("time" or "follow");

    public override void Describe(DssAssembly feeder)
    {
        var capacitor = feeder.Circuit.Get<DssCapacitor>(
            "Capacitor", capacitorName ?? throw DssValue.Error("it has no capacitor="));
        if (!capacitor.Enabled)
            return;
        if (!Enum.TryParse(type, ignoreCase: true, out CapacitorSensing sensing))
        {
            bool runs = type == "time" && capacitor.HasEqualSteps;
            feeder.Circuit.Warn($"{FullName} switches by the clock, so {capacitor.FullName} stays as the script leaves it" +
                (runs ? ", but in a time series." : "."));
            if (runs && !feeder.CapacitorClocks.Exists(other => other.Capacitor == capacitor.FullName))
                feeder.CapacitorClocks.Add(Clock(capacitor));
            return;
        }
        if (!capacitor.HasEqualSteps && !feeder.Circuit.ControlsOff)
            throw NotModelled("the switching of unequal steps", "write each step as a Capacitor with a control of its own");

        DssElement element = feeder.Circuit.Element(elementName ?? throw DssValue.Error("it has no element="));
        feeder.CapacitorControls.Add(control with
        {
            Name = FullName,
            Capacitor = capacitor.FullName,
            Element = element.FullName,
            Sensing = sensing,
            OverrideBus = control.OverrideBus is { } bus ? feeder.Bus(bus) : null,
            LineToLine = capacitor.Delta,
            OverrideVolts = voltageOverride && sensing != CapacitorSensing.Voltage ? [leastVolts, mostVolts] : null,
        });
    }

    private CapacitorClock Clock(DssCapacitor capacitor) => new()
    {
        Name = FullName,
        Capacitor = capacitor.FullName,
        OnHour = control.On,
        OffHour = control.Off,
        OnDelaySeconds = control.OnDelaySeconds,
        OffDelaySeconds = control.OffDelaySeconds,
    };

    protected override void SetOwn(string property, DssValue value, DssCircuit circuit)
    {
        switch (property)
        {
            case "capacitor": capacitorName = value; break;
            case "element": elementName = value; break;
            case "voltoverride": voltageOverride = value.Flag(); break;
            case "vmin": leastVolts = value.Number(); break;
            case "vmax": mostVolts = value.Number(); break;
            case "usermodel": throw NotModelled("a user-written control");
            case "type":
                type = value.Choice("current voltage kvar time powerfactor pf follow")
                    .Replace("pf", "powerfactor", StringComparison.Ordinal);
                if (type == "powerfactor")
                    control = control with { On = 0.95, Off = -0.95 };
                break;
            default:
                control = property switch
                {
                    "terminal" => control with { Terminal = value.Integer(1, 8) },
                    "ptratio" => control with { PtRatio = value.Positive() },
                    "ctratio" => control with { CtRatio = value.Positive() },
                    "onsetting" => control with { On = value.Number() },
                    "offsetting" => control with { Off = value.Number() },
                    "delay" => control with { OnDelaySeconds = value.Number() },
                    "delayoff" => control with { OffDelaySeconds = value.Number() },
                    "deadtime" => control with { DeadSeconds = value.Number() },
                    "ctphase" => control with { CurrentPhase = DssRegControl.ParsePhase(value) },
                    "ptphase" => control with { VoltagePhase = DssRegControl.ParsePhase(value) },
                    "pctminkvar" => control with { LeastKvarPct = value.Number() },
                    "vbus" => control with { OverrideBus = DssTerminal.Parse(value).Bus },
                    _ => control,
                };
                break;
        }
    }
}
