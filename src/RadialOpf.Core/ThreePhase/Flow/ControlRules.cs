using System.Numerics;

namespace RadialOpf.Core.ThreePhase;

/// <summary>The whole steps that would bring a regulator to its target, and how long it waits before the first.</summary>
internal readonly record struct TapNeed(int Steps, bool IsInBand, double DelaySeconds);

/// <summary>
/// Decides what a regulator or a capacitor control wants to do at one lane's voltages. It changes nothing itself. The rules are
/// those of OpenDSS's static control mode.
/// <para>
/// A regulator reads its voltage through a potential transformer, less the drop of its line drop compensator. Outside its band,
/// it needs the whole number of steps that comes nearest to its target, and takes 70% of them at once, or at least one. A
/// capacitor control compares a voltage, current, kvar or power factor with its on and off settings, and switches one step at a
/// time.
/// </para>
/// </summary>
internal readonly struct ControlRules(ControlledLanes state, int lane)
{
    // A regulator goes this share of the way at once, so that regulators in series do not overshoot together.
    private const double Damping = 0.7;

    /// <summary>Whether the power through a reversible regulator calls for its other mode.</summary>
    public bool WantsToTurn(WiredRegulator regulator, int place, bool reversed)
    {
        if (regulator.Control.Reverse is not { } reverse || regulator.Control.MostStepsAtOnce == 0)
            return false;
        Terminal terminal = regulator.Transformer.Terminals[regulator.Control.Winding - 1];
        double forwardKw = -state.Kva(lane, regulator.Transformer, terminal, place).Real;
        return reversed ? forwardKw > reverse.ThresholdKw : forwardKw < -reverse.ThresholdKw;
    }

    /// <summary>The change of tap that it would make next, whatever its range, and after what delay.</summary>
    public (double TapPu, double DelaySeconds) TapChange(WiredRegulator regulator, int place, double tap, bool reversed)
    {
        TapNeed need = Need(regulator, place, tap, reversed);
        return (Damp(need.Steps, regulator) * regulator.StepPu, need.DelaySeconds);
    }

    /// <summary>Of the steps that a regulator needs, those that it takes at once.</summary>
    public static int Damp(int steps, WiredRegulator regulator) =>
        Math.Sign(steps) * Math.Min(Math.Max(1, (int)(Damping * Math.Abs(steps))), regulator.Control.MostStepsAtOnce);

    public TapNeed Need(WiredRegulator regulator, int place, double tap, bool reversed)
    {
        RegulatorControl control = regulator.Control;
        ReverseFlow? reverse = reversed ? control.Reverse : null;
        int StepsFor(double changePu) =>
            regulator.StepPu > 0 ? (int)Math.Clamp(Math.Round(changePu / regulator.StepPu), -1e6, 1e6) : 0;
        if (reverse?.Action == ReverseAction.Neutral)
            return new TapNeed(StepsFor(1 - tap), IsInBand: false, reverse.NeutralDelaySeconds);

        RegulatorSetting setting = reverse?.Setting ?? control.Setting;
        bool looksBack = reverse?.Action == ReverseAction.RegulateSourceSide;
        (double volts, double localVolts) = RelayVolts(regulator, place, setting);
        volts /= looksBack ? tap : 1;
        double boost = localVolts > control.LimitVolts ? control.LimitVolts.Value - localVolts
            : Math.Abs(setting.Volts - volts) > setting.BandVolts / 2 ? setting.Volts - volts
            : 0;
        int steps = StepsFor(boost * control.PtRatio / (1000 * regulator.Windings[control.Winding - 1].Kv));
        double haste = control.InverseTime
            ? Math.Min(10, 2 * Math.Abs(control.Setting.Volts - volts) / control.Setting.BandVolts)
            : 1;
        return new TapNeed(
            control.TapWinding != control.Winding || looksBack ? -steps : steps, IsInBand: boost == 0,
            control.DelaySeconds / haste);
    }

    /// <summary>+1 to close a step, −1 to open one, or 0.</summary>
    public int StepChange(WiredCapacitor capacitor, int stepsOn)
    {
        CapacitorControl control = capacitor.Control;
        if (control.OverrideVolts is [double floor, double ceiling])
        {
            double volts = RelayVolts(capacitor);
            if (stepsOn == 0 ? volts < floor : volts > ceiling)
                return stepsOn == 0 ? 1 : -1;
        }
        (bool close, bool open) = Demand(capacitor, stepsOn);
        return stepsOn > 0 && open ? -1 : stepsOn < capacitor.Bank.Steps && close ? 1 : 0;
    }

    /// <summary>Maps a power factor onto 0 to 2, with the leading ones above 1.</summary>
    private static double Unfold(double powerFactor, bool leads) => leads ? 2 - Math.Abs(powerFactor) : Math.Abs(powerFactor);

    private static double Choose(ReadOnlySpan<double> values, PhaseChoice choice, out int phase)
    {
        phase = choice <= PhaseChoice.Third ? (int)choice : 0;
        double sum = 0;
        for (int k = 0; k < values.Length; k++)
        {
            sum += values[k];
            if (choice == PhaseChoice.Max ? values[k] > values[phase] : choice == PhaseChoice.Min && values[k] < values[phase])
                phase = k;
        }
        return choice == PhaseChoice.Average ? sum / values.Length : values[phase];
    }

    private double Volts((int, int)[] pairs, PhaseChoice choice, out int phase)
    {
        Span<double> volts = stackalloc double[pairs.Length];
        for (int k = 0; k < pairs.Length; k++)
            volts[k] = state.Volts(lane, pairs[k]);
        return Choose(volts, choice, out phase);
    }

    private (double Compensated, double Local) RelayVolts(WiredRegulator regulator, int place, RegulatorSetting setting)
    {
        RegulatorControl control = regulator.Control;
        if (regulator.Remote is { } remote)
        {
            double remoteVolts = Volts(remote, control.Phase, out _) / (control.RemotePtRatio ?? control.PtRatio);
            return (remoteVolts, state.Volts(lane, regulator.Coils[0]) / control.PtRatio);
        }
        double local = Volts(regulator.Coils, control.Phase, out int phase) / control.PtRatio;
        if (setting is { RVolts: 0, XVolts: 0, ZVolts: 0 })
            return (local, local);
        int conductor = regulator.Transformer.Terminals[control.Winding - 1].Phases[phase];
        Complex entering = state.Amps(lane, regulator.Transformer, conductor, place) / control.CtAmps;
        if (setting.ZVolts != 0)
            return (Math.Abs(local - entering.Magnitude * setting.ZVolts), local);
        (int node, int other) = regulator.Coils[phase];
        Complex phasor = (state.Volts(lane, node) - state.Volts(lane, other)) / control.PtRatio;
        return ((phasor + new Complex(setting.RVolts, setting.XVolts) * entering).Magnitude, local);
    }

    private double RelayVolts(WiredCapacitor capacitor) =>
        Volts(capacitor.Pairs, capacitor.Control.VoltagePhase, out _) / capacitor.Control.PtRatio;

    private (bool Close, bool Open) Demand(WiredCapacitor capacitor, int stepsOn)
    {
        CapacitorControl control = capacitor.Control;
        if (control.Sensing == CapacitorSensing.Voltage)
            return (RelayVolts(capacitor) < control.On, RelayVolts(capacitor) > control.Off);
        Primitive branch = capacitor.Branch!;
        Terminal terminal = branch.Terminals[control.Terminal - 1];
        if (control.Sensing == CapacitorSensing.Current)
        {
            Span<double> phases = stackalloc double[terminal.Phases.Length];
            for (int k = 0; k < phases.Length; k++)
                phases[k] = state.Amps(lane, branch, terminal.Phases[k], capacitor.Regulator).Magnitude;
            double amps = Choose(phases, control.CurrentPhase, out _) / control.CtRatio;
            return (amps > control.On, amps < control.Off);
        }
        Complex kva = state.Kva(lane, branch, terminal, capacitor.Regulator);
        if (control.Sensing == CapacitorSensing.Kvar)
            return (kva.Imaginary > control.On, kva.Imaginary < control.Off);
        double factor = Unfold(kva == 0 ? 1 : kva.Real / kva.Magnitude, kva.Imaginary < 0);
        double leastKvar = capacitor.Bank.Kvar * (stepsOn == 0 ? control.LeastKvarPct / 100 : 0.5 / capacitor.Bank.Steps);
        return (factor < Unfold(control.On, control.On < 0) && kva.Imaginary > leastKvar,
            factor > Unfold(control.Off, control.Off < 0));
    }
}
