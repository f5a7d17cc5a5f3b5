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

    private RegulatorControl control = new() { Name = "", Transformer = "" };
    private RegulatorSetting reverse = new();
    private ReverseFlow whenReversed = new();
    private DssValue? transformerName;
    private DssTerminal? remote;
    private bool reversible, toNeutral, cogeneration;

    public override DssNames Properties => Names;

    /// <summary>A disabled control holds its tap, and still marks its transformer as a regulator.</summary>
    public override bool IsDescribed => Enabled || transformerName is not null;

    public override bool IsControl => true;

    public override bool Acts => Enabled && control.MostStepsAtOnce > 0;

    public static PhaseChoice ParsePhase(DssValue value) => char.IsLetter(value.Text[0])
        ? value.Choice("max min avg") switch { "max" => PhaseChoice.Max, "min" => PhaseChoice.Min, _ => PhaseChoice.Average }
        : (PhaseChoice)(value.Integer(1, 3) - 1);

    public override void Describe(DssAssembly feeder)
    {
        DssTransformer transformer = Transformer(feeder.Circuit);
        if (!transformer.Enabled)
            return;
        (double least, double most, int steps) = transformer.TapRange(control.TapWinding - 1);
        ReverseAction action = cogeneration ? ReverseAction.Cogeneration
            : toNeutral ? ReverseAction.Neutral
            : ReverseAction.RegulateSourceSide;
        feeder.Regulators.Add(control with
        {
            Name = FullName,
            Transformer = transformer.FullName,
            MinTap = least,
            MaxTap = most,
            Steps = steps,
            MostStepsAtOnce = Enabled && !feeder.Circuit.ControlsOff ? control.MostStepsAtOnce : 0,
            Phase = control.Phase <= PhaseChoice.Third && (int)control.Phase >= transformer.Phases ? default : control.Phase,
            Reverse = (reversible || cogeneration) && remote is null
                ? whenReversed with { Action = action, Setting = reverse }
                : null,
            RemoteBus = remote is null ? null : feeder.Bus(remote.Bus),
            RemoteNodes = remote?.Nodes(transformer.Phases, transformer.Phases),
        });
    }

    protected override void SetOwn(string property, DssValue value, DssCircuit circuit)
    {
        RegulatorSetting forward = control.Setting;
        switch (property)
        {
            case "transformer": transformerName = value; break;
            case "bus": remote = DssTerminal.Parse(value); break;
            case "reversible": reversible = value.Flag(); break;
            case "revneutral": toNeutral = value.Flag(); break;
            case "cogen": cogeneration = value.Flag(); break;
            case "revthreshold": whenReversed = whenReversed with { ThresholdKw = value.Number() }; break;
            case "revdelay": whenReversed = whenReversed with { DelaySeconds = value.Number() }; break;
            case "tapdelay":
                whenReversed = whenReversed with { NeutralDelaySeconds = value.Number() };
                control = control with { TapDelaySeconds = value.Number() };
                break;
            case "tapnum": Transformer(circuit).SetTapStep(control.TapWinding - 1, value.Integer(-100_000, 100_000)); break;
            case "vreg" or "band" or "r" or "x" or "ldc_z":
                control = control with { Setting = With(forward, property, value) };
                break;
            case "revvreg" or "revband" or "revr" or "revx" or "rev_z": reverse = With(reverse, property[3..], value); break;
            default:
                control = property switch
                {
                    "winding" => control with { Winding = value.Integer(1, 8), TapWinding = value.Integer(1, 8) },
                    "tapwinding" => control with { TapWinding = value.Integer(1, 8) },
                    "ptratio" => control with { PtRatio = value.Positive(), RemotePtRatio = null },
                    "remoteptratio" => control with { RemotePtRatio = value.Positive() },
                    "ctprim" => control with { CtAmps = value.Positive() },
                    "delay" => control with { DelaySeconds = value.Number() },
                    "inversetime" => control with { InverseTime = value.Flag() },
                    "maxtapchange" => control with { MostStepsAtOnce = value.Integer(0, 100_000) },
                    "vlimit" => control with { LimitVolts = value.Number() > 0 ? value.Number() : null },
                    "ptphase" => control with { Phase = ParsePhase(value) },
                    _ => control,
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
        if (transformerName is { } name && circuit.Find("Transformer", name.Text) is null
            && circuit.Find("AutoTrans", name.Text) is not null)
        {
            throw NotModelled("a regulated AutoTrans", "write it as a Transformer");
        }

        var transformer = circuit.Get<DssTransformer>(
            "Transformer", transformerName ?? throw DssValue.Error("it has no transformer="));
        return Math.Max(control.Winding, control.TapWinding) <= transformer.TerminalCount
            ? transformer
            : throw DssValue.Error($"{transformer.FullName} has only {transformer.TerminalCount} windings");
    }
}
