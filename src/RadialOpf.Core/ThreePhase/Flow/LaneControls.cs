using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.ThreePhase;

/// <summary>
/// The regulator taps and capacitor steps of one lane. Each call of <c>Act</c> is one round: it asks <see cref="ControlRules"/>
/// what every control wants at the present voltages, and makes only the moves with the shortest delay. The caller solves the
/// flow again between rounds. So delays decide the order of the moves, although no time passes.
/// </summary>
internal sealed class LaneControls
{
    private readonly FlowPlan plan;
    private readonly ControlledLanes state;
    private readonly int lane;
    private readonly WiredRegulator[] regulators;
    private readonly WiredCapacitor[] capacitors;
    private readonly double[] taps;
    private readonly bool[] reversed, hasOpened;
    private readonly int[] stepsOn;
    private readonly List<Move> moves = [];
    private bool tapsMoved;

    public LaneControls(FlowPlan plan, ControlledLanes state, int lane)
    {
        (this.plan, this.state, this.lane) = (plan, state, lane);
        (regulators, capacitors) = (plan.Network.Controls.Regulators, plan.Network.Controls.Capacitors);
        (taps, reversed) = (new double[regulators.Length], new bool[regulators.Length]);
        (stepsOn, hasOpened) = (new int[plan.Banks.Length], new bool[plan.Banks.Length]);
        Reset();
    }

    private enum MoveKind
    {
        Tap,
        Turn,
        Step,
    }

    /// <summary>Returns to the file's taps and steps.</summary>
    public void Reset()
    {
        for (int k = 0; k < regulators.Length; k++)
            SetTap(k, regulators[k].FileTap);
        for (int bank = 0; bank < stepsOn.Length; bank++)
            stepsOn[bank] = Bank(bank).Steps - Bank(bank).StepsOff;
        Array.Clear(reversed);
        Array.Clear(hasOpened);
    }

    public ControlSnapshot Save() => new(
        [.. taps.Select((tap, k) => new RegulatorPosition(tap, reversed[k]))],
        [.. stepsOn.Select((steps, bank) => new BankPosition(steps, hasOpened[bank]))]);

    public void Restore(ControlSnapshot snapshot)
    {
        for (int k = 0; k < regulators.Length; k++)
        {
            SetTap(k, snapshot.Regulators[k].TapPu);
            reversed[k] = snapshot.Regulators[k].IsReversed;
        }
        for (int bank = 0; bank < stepsOn.Length; bank++)
            (stepsOn[bank], hasOpened[bank]) = snapshot.Banks[bank];
    }

    /// <summary>Says whether a tap has moved since the last call, so that the solver's factors are out of date.</summary>
    public bool TakeTapMoves()
    {
        (bool moved, tapsMoved) = (tapsMoved, false);
        return moved;
    }

    /// <summary>A bank's multiplier, times the share of its steps that are on.</summary>
    public double Switched(int bank, double multiplier) => multiplier * stepsOn[bank] / Bank(bank).Steps;

    /// <summary>Runs one round on the lane's present voltages, and says whether anything moved.</summary>
    public bool Act()
    {
        FindMoves();
        double soonest = double.PositiveInfinity;
        foreach (Move move in moves)
            soonest = Math.Min(soonest, move.DelaySeconds);
        foreach (Move move in moves)
        {
            if (!(move.DelaySeconds > soonest))
                Make(move);
        }
        return moves.Count > 0;
    }

    /// <summary>Whether a round would move nothing.</summary>
    public bool WouldRest()
    {
        FindMoves();
        return moves.Count == 0;
    }

    public IEnumerable<ControlState> Describe(bool active)
    {
        for (int k = 0; k < regulators.Length; k++)
        {
            double wanted = new ControlRules(state, lane).TapChange(regulators[k], k, taps[k], reversed[k]).TapPu;
            yield return new ControlState(
                regulators[k].Control.Transformer, "tap_pu", Math.Round(taps[k], 12), active && wanted != 0);
        }
        foreach (WiredCapacitor capacitor in capacitors)
            yield return new ControlState(capacitor.Bank.Name, "steps_on", stepsOn[BankOf(capacitor)], AtLimit: false);
    }

    private void FindMoves()
    {
        moves.Clear();
        var rules = new ControlRules(state, lane);
        for (int k = 0; k < regulators.Length; k++)
        {
            RegulatorControl control = regulators[k].Control;
            if (rules.WantsToTurn(regulators[k], k, reversed[k]))
                moves.Add(new Move(MoveKind.Turn, k, 0, control.Reverse!.DelaySeconds));
            (double change, double delay) = rules.TapChange(regulators[k], k, taps[k], reversed[k]);
            if (change > 0 ? taps[k] < control.MaxTap : change < 0 && taps[k] > control.MinTap)
                moves.Add(new Move(MoveKind.Tap, k, change, delay));
        }
        for (int k = 0; k < capacitors.Length; k++)
        {
            CapacitorControl control = capacitors[k].Control;
            int change = rules.StepChange(capacitors[k], stepsOn[BankOf(capacitors[k])]);
            double closingDelay = control.OnDelaySeconds + (hasOpened[BankOf(capacitors[k])] ? control.DeadSeconds : 0);
            if (change != 0)
                moves.Add(new Move(MoveKind.Step, k, change, change > 0 ? closingDelay : control.OffDelaySeconds));
        }
    }

    private void Make(Move move)
    {
        int k = move.Control;
        switch (move.Kind)
        {
            case MoveKind.Turn:
                reversed[k] = !reversed[k];
                break;
            case MoveKind.Tap:
                SetTap(k, Math.Clamp(taps[k] + move.Change, regulators[k].Control.MinTap, regulators[k].Control.MaxTap));
                break;
            default:
                stepsOn[BankOf(capacitors[k])] += (int)move.Change;
                hasOpened[BankOf(capacitors[k])] |= move.Change < 0;
                break;
        }
    }

    private void SetTap(int regulator, double tap)
    {
        tapsMoved |= tap != taps[regulator];
        taps[regulator] = tap;
        state.TapRatios.Span[regulator * Batch.Lanes + lane] = regulators[regulator].FileTap / tap;
    }

    private ThreePhaseCapacitor Bank(int bank) => (ThreePhaseCapacitor)plan.Network.Devices[plan.Banks[bank]].Element;

    private int BankOf(WiredCapacitor capacitor) => capacitor.Device - plan.Banks[0];

    private readonly record struct Move(MoveKind Kind, int Control, double Change, double DelaySeconds);
}
