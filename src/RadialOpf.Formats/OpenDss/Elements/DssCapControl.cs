using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.OpenDss;

/// <summary>The control that switches a capacitor by a voltage, a current, a reactive power or a power factor.</summary>
internal sealed class DssCapControl : DssElement
{
    private static readonly DssNames Names = new("""
        element terminal capacitor type ptratio ctratio onsetting offsetting delay voltoverride vmax vmin delayoff deadtime
        ctphase ptphase vbus eventlog usermodel userdata pctminkvar reset controlsignal
        """ + ControlProperties);

    private CapacitorControl _control = new() { Name = "", Capacitor = "", Element = "", On = 300, Off = 200 };
    private DssValue? _capacitor, _element;
    private string _type = "current";
    private double _leastVolts = 115, _mostVolts = 126;
    private bool _voltageOverride;

    public override DssNames Properties => Names;

    public override void Describe(DssAssembly feeder)
    {
        var capacitor = feeder.Circuit.Get<DssCapacitor>("Capacitor", _capacitor ?? throw DssValue.Error("it has no capacitor="));
        DssElement element = feeder.Circuit.Element(_element ?? throw DssValue.Error("it has no element="));
        if (!capacitor.Enabled)
            return;
        if (!Enum.TryParse(_type, ignoreCase: true, out CapacitorSensing sensing))
        {
            feeder.Circuit.Warn($"{FullName} switches by the clock, so {capacitor.FullName} stays as the script leaves it.");
            return;
        }

        feeder.CapacitorControls.Add(_control with
        {
            Name = FullName,
            Capacitor = capacitor.FullName,
            Element = element.FullName,
            Sensing = sensing,
            OverrideBus = _control.OverrideBus is { } bus ? feeder.Bus(bus) : null,
            LineToLine = capacitor.Delta,
            OverrideVolts = _voltageOverride && sensing != CapacitorSensing.Voltage ? [_leastVolts, _mostVolts] : null,
        });
    }

    protected override void SetOwn(string property, DssValue value, DssCircuit circuit)
    {
        switch (property)
        {
            case "capacitor": _capacitor = value; break;
            case "element": _element = value; break;
            case "voltoverride": _voltageOverride = value.Flag(); break;
            case "vmin": _leastVolts = value.Number(); break;
            case "vmax": _mostVolts = value.Number(); break;
            case "usermodel": throw NotModelled("a user-written control");
            case "type":
                _type = value.Choice("current voltage kvar time powerfactor pf follow").Replace("pf", "powerfactor", StringComparison.Ordinal);
                if (_type == "powerfactor")
                    _control = _control with { On = 0.95, Off = -0.95 };
                break;
            default:
                _control = property switch
                {
                    "terminal" => _control with { Terminal = value.Integer(1, 8) },
                    "ptratio" => _control with { PtRatio = value.Positive() },
                    "ctratio" => _control with { CtRatio = value.Positive() },
                    "onsetting" => _control with { On = value.Number() },
                    "offsetting" => _control with { Off = value.Number() },
                    "delay" => _control with { OnDelaySeconds = value.Number() },
                    "delayoff" => _control with { OffDelaySeconds = value.Number() },
                    "deadtime" => _control with { DeadSeconds = value.Number() },
                    "ctphase" => _control with { CurrentPhase = DssRegControl.ParsePhase(value) },
                    "ptphase" => _control with { VoltagePhase = DssRegControl.ParsePhase(value) },
                    "pctminkvar" => _control with { LeastKvarPct = value.Number() },
                    "vbus" => _control with { OverrideBus = DssTerminal.Parse(value).Bus },
                    _ => _control,
                };
                break;
        }
    }
}
