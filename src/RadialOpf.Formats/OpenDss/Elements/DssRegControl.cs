using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.OpenDss;

/// <summary>The control of a regulator or of a load tap changer.</summary>
internal sealed class DssRegControl : DssElement
{
    private static readonly DssNames Names = new("""
        transformer winding vreg band ptratio ctprim r x bus delay reversible revvreg revband revr revx tapdelay debugtrace
        maxtapchange inversetime tapwinding vlimit ptphase revthreshold revdelay revneutral eventlog remoteptratio tapnum reset
        ldc_z rev_z cogen
        """ + ControlProperties);

    private RegulatorControl _control = new() { Name = "", Transformer = "" };
    private RegulatorSetting _reverse = new();
    private ReverseFlow _whenReversed = new();
    private DssValue? _transformer;
    private DssTerminal? _remote;
    private bool _reversible, _toNeutral, _cogeneration;

    public override DssNames Properties => Names;

    /// <summary>A disabled control holds its tap, and still marks its transformer as a regulator.</summary>
    public override bool IsDescribed => Enabled || _transformer is not null;

    public static PhaseChoice ParsePhase(DssValue value) => char.IsLetter(value.Text[0])
        ? value.Choice("max min avg") switch { "max" => PhaseChoice.Max, "min" => PhaseChoice.Min, _ => PhaseChoice.Average }
        : (PhaseChoice)(value.Integer(1, 3) - 1);

    public override void Describe(DssAssembly feeder)
    {
        DssTransformer transformer = Transformer(feeder.Circuit);
        if (!transformer.Enabled)
            return;
        (double least, double most, int steps) = transformer.TapRange(_control.TapWinding - 1);
        ReverseAction action = _cogeneration ? ReverseAction.Cogeneration
            : _toNeutral ? ReverseAction.Neutral
            : ReverseAction.RegulateSourceSide;
        feeder.Regulators.Add(_control with
        {
            Name = FullName,
            Transformer = transformer.FullName,
            MinTap = least,
            MaxTap = most,
            Steps = steps,
            MostStepsAtOnce = Enabled && !feeder.Circuit.ControlsOff ? _control.MostStepsAtOnce : 0,
            Phase = _control.Phase <= PhaseChoice.Third && (int)_control.Phase >= transformer.Phases ? default : _control.Phase,
            Reverse = (_reversible || _cogeneration) && _remote is null ? _whenReversed with { Action = action, Setting = _reverse } : null,
            RemoteBus = _remote is null ? null : feeder.Bus(_remote.Bus),
            RemoteNodes = _remote?.Nodes(transformer.Phases, transformer.Phases),
        });
    }

    protected override void SetOwn(string property, DssValue value, DssCircuit circuit)
    {
        RegulatorSetting forward = _control.Setting;
        switch (property)
        {
            case "transformer": _transformer = value; break;
            case "bus": _remote = DssTerminal.Parse(value); break;
            case "reversible": _reversible = value.Flag(); break;
            case "revneutral": _toNeutral = value.Flag(); break;
            case "cogen": _cogeneration = value.Flag(); break;
            case "revthreshold": _whenReversed = _whenReversed with { ThresholdKw = value.Number() }; break;
            case "revdelay": _whenReversed = _whenReversed with { DelaySeconds = value.Number() }; break;
            case "tapdelay": _whenReversed = _whenReversed with { NeutralDelaySeconds = value.Number() }; break;
            case "tapnum": Transformer(circuit).SetTapStep(_control.TapWinding - 1, value.Integer(-100_000, 100_000)); break;
            case "vreg" or "band" or "r" or "x" or "ldc_z": _control = _control with { Setting = With(forward, property, value) }; break;
            case "revvreg" or "revband" or "revr" or "revx" or "rev_z": _reverse = With(_reverse, property[3..], value); break;
            default:
                _control = property switch
                {
                    "winding" => _control with { Winding = value.Integer(1, 8), TapWinding = value.Integer(1, 8) },
                    "tapwinding" => _control with { TapWinding = value.Integer(1, 8) },
                    "ptratio" => _control with { PtRatio = value.Positive(), RemotePtRatio = null },
                    "remoteptratio" => _control with { RemotePtRatio = value.Positive() },
                    "ctprim" => _control with { CtAmps = value.Positive() },
                    "delay" => _control with { DelaySeconds = value.Number() },
                    "inversetime" => _control with { InverseTime = value.Flag() },
                    "maxtapchange" => _control with { MostStepsAtOnce = value.Integer(0, 100_000) },
                    "vlimit" => _control with { LimitVolts = value.Number() > 0 ? value.Number() : null },
                    "ptphase" => _control with { Phase = ParsePhase(value) },
                    _ => _control,
                };
                break;
        }
    }

    private static RegulatorSetting With(RegulatorSetting setting, string property, DssValue value) => property switch
    {
        "vreg" => setting with { Volts = value.Positive() },
        "band" => setting with { BandVolts = value.Number() },
        "r" => setting with { RVolts = value.Number() },
        "x" => setting with { XVolts = value.Number() },
        _ => setting with { ZVolts = value.Number() },
    };

    private DssTransformer Transformer(DssCircuit circuit)
    {
        var transformer = circuit.Get<DssTransformer>("Transformer", _transformer ?? throw DssValue.Error("it has no transformer="));
        return Math.Max(_control.Winding, _control.TapWinding) <= transformer.TerminalCount
            ? transformer
            : throw DssValue.Error($"{transformer.FullName} has only {transformer.TerminalCount} windings");
    }
}
