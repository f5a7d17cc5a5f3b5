using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.TimeSeries;

/// <summary>
/// Moves regulators and switched capacitors through time, by the rules of OpenDSS.
/// <para>
/// After every flow each control looks at its reading (<see cref="ControlRules"/>). One that wants to move arms itself, which
/// queues an action after its delay, and one that no longer does cancels its action. Then the queued actions that are due run,
/// and if any did, the step is solved again. Under static timing the nearest action is due at once. All that changes is kept in
/// the <see cref="RunState"/>, so one instance serves any number of states.
/// </para>
/// </summary>
internal sealed class TimedControls
{
    private const double UsualTapDelaySeconds = 2;

    // Taps are sums of steps. Rounding makes every way to a position end at the same number.
    private const int TapDecimals = 12;

    private readonly RunClock clock;
    private readonly WiredRegulator[] regulators;
    private readonly SwitchedBank[] banks;
    private readonly ControlSnapshot filed;

    public TimedControls(ThreePhaseFeeder? feeder, RunClock clock)
    {
        this.clock = clock;
        regulators = feeder?.Network.Controls.Regulators ?? [];
        ThreePhaseCapacitor[] all =
            [.. feeder?.Plan.Banks.Select(device => (ThreePhaseCapacitor)feeder.Network.Devices[device].Element) ?? []];
        banks =
        [
            .. all.Select((bank, place) => new SwitchedBank(
                place, bank, Array.Find(feeder!.Network.Controls.Capacitors, wired => wired.Bank.Name == bank.Name),
                feeder.Description.CapacitorClocks.FirstOrDefault(timer => timer.Capacitor == bank.Name)))
            .Where(bank => bank.Wired is not null || bank.Clock is not null),
        ];
        filed = new ControlSnapshot(
            [.. regulators.Select(regulator => new RegulatorPosition(Math.Round(regulator.FileTap, TapDecimals), false))],
            [.. all.Select(bank => new BankPosition(bank.Steps - bank.StepsOff, false))]);
    }

    /// <summary>Regulators, and then switched capacitors.</summary>
    public int Count => regulators.Length + banks.Length;

    public RunState Start(BatteryState[] batteries, FleetState[] fleets) => new()
    {
        Positions = filed,
        Regulators = new RegulatorTimer[regulators.Length],
        Banks = new BankTimer[banks.Length],
        Queue = [],
        Batteries = batteries,
        Fleets = fleets,
    };

    public Readings CreateReadings() => new(new TapNeed[regulators.Length], new bool[regulators.Length], new int[banks.Length]);

    /// <summary>
    /// What the controls make of a solved lane. It does not depend on the time, so steps that share a flow share it.
    /// </summary>
    public void Read(ControlledLanes lanes, int lane, ControlSnapshot positions, Readings readings)
    {
        if (clock.Controls == ControlTiming.Off)
            return;
        var rules = new ControlRules(lanes, lane);
        for (int k = 0; k < regulators.Length; k++)
        {
            var (tap, reversed) = positions.Regulators[k];
            bool isHeld = regulators[k].Control.MostStepsAtOnce == 0;
            readings.Taps[k] = isHeld ? new TapNeed(0, IsInBand: true, 0) : rules.Need(regulators[k], k, tap, reversed);
            readings.Turns[k] = rules.WantsToTurn(regulators[k], k, reversed);
        }
        for (int k = 0; k < banks.Length; k++)
        {
            readings.Switches[k] =
                banks[k].Wired is { } wired ? rules.StepChange(wired, positions.Banks[banks[k].Place].StepsOn) : 0;
        }
    }

    /// <summary>Lets the controls look at a flow, and runs what is due. Returns whether the step needs another look.</summary>
    /// <param name="state">Is changed.</param>
    /// <param name="step">The step that is being solved.</param>
    /// <param name="readings">Of its flow.</param>
    /// <param name="batteriesMoved">Whether they did on this flow. They are quicker than any tap.</param>
    public bool Act(RunState state, long step, Readings readings, bool batteriesMoved)
    {
        if (clock.Controls == ControlTiming.Off)
            return false;
        long now = clock.MsAt(step);
        for (int k = 0; k < regulators.Length; k++)
            LookAtRegulator(state, now, k, readings.Taps[k], readings.Turns[k]);
        for (int k = 0; k < banks.Length; k++)
            LookAtBank(state, now, k, banks[k].Clock is null ? readings.Switches[k] : ByClock(state, step, banks[k]));
        List<QueuedAction> queue = state.Queue;
        if (queue.Count == 0)
            return false;
        long due = clock.Controls == ControlTiming.Static && !batteriesMoved ? queue[0].DueMs : now;
        bool acted = false;
        for (; queue.Count > 0 && queue[0] is var action && action.DueMs <= due; acted = true)
        {
            queue.RemoveAt(0);
            Run(state, now, action);
        }
        return acted;
    }

    /// <summary>
    /// Adds the taps and switchings that lie between two positions to each control's count, and returns their sum.
    /// </summary>
    public long CountOperations(ControlSnapshot before, ControlSnapshot after, Span<long> counts)
    {
        long all = 0;
        for (int k = 0; k < Count; k++)
        {
            long moves = (long)Math.Round(Math.Abs(PositionOf(after, k) - PositionOf(before, k)));
            (counts[k], all) = (counts[k] + moves, all + moves);
        }
        return all;
    }

    public ControlHistory Describe(ControlSnapshot positions, int control, long operations)
    {
        bool isRegulator = control < regulators.Length;
        string element = isRegulator ? regulators[control].Control.Transformer : banks[control - regulators.Length].Bank.Name;
        return new ControlHistory(element, isRegulator, operations, (int)Math.Round(PositionOf(positions, control)));
    }

    private static void Queue(RunState state, long now, double delaySeconds, ActionKind kind, int control)
    {
        long due = now + (long)Math.Round(1000 * Math.Min(delaySeconds, 1e9));
        state.Queue.Insert(state.Queue.FindLastIndex(action => action.DueMs <= due) + 1, new QueuedAction(due, kind, control));
    }

    private static int Find(RunState state, ActionKind kind, int control) =>
        state.Queue.FindIndex(action => action.Kind == kind && action.Control == control);

    private static void Cancel(RunState state, ActionKind kind, int control)
    {
        if (Find(state, kind, control) is >= 0 and var place)
            state.Queue.RemoveAt(place);
    }

    /// <summary>In taps from neutral, or in steps that are on.</summary>
    private double PositionOf(ControlSnapshot positions, int control) => control >= regulators.Length
        ? positions.Banks[banks[control - regulators.Length].Place].StepsOn
        : regulators[control].StepPu > 0 ? (positions.Regulators[control].TapPu - 1) / regulators[control].StepPu : 0;

    private void LookAtRegulator(RunState state, long now, int k, TapNeed need, bool wantsToTurn)
    {
        ref RegulatorTimer timer = ref state.Regulators[k];
        RegulatorControl control = regulators[k].Control;
        if (wantsToTurn && !timer.WillTurn)
            Queue(state, now, control.Reverse!.DelaySeconds, ActionKind.Turn, k);
        else if (!wantsToTurn && timer.WillTurn)
            Cancel(state, ActionKind.Turn, k);
        bool isArmed = timer.IsArmed && !need.IsInBand;
        double tap = state.Positions.Regulators[k].TapPu;
        if (timer.IsArmed && need.IsInBand)
        {
            Cancel(state, ActionKind.FirstTap, k);
        }
        else if (!isArmed && (need.Steps > 0 ? tap < control.MaxTap : need.Steps < 0 && tap > control.MinTap))
        {
            // Only the latest arming can be cancelled.
            if (Find(state, ActionKind.FirstTap, k) is >= 0 and var earlier)
                state.Queue[earlier] = state.Queue[earlier] with { Kind = ActionKind.FurtherTap };
            Queue(state, now, need.DelaySeconds, ActionKind.FirstTap, k);
            isArmed = true;
        }
        timer = new RegulatorTimer(isArmed, need.Steps, wantsToTurn);
    }

    private int ByClock(RunState state, long step, SwitchedBank bank)
    {
        var (hour, on, off) = (clock.TimeOfDayAt(step) % 24, bank.Clock!.OnHour, bank.Clock.OffHour);
        int stepsOn = state.Positions.Banks[bank.Place].StepsOn;
        bool opens = off > on ? hour >= off || hour < on : hour >= off && hour < on;
        return opens ? -Math.Sign(stepsOn) : hour >= on && stepsOn < bank.Bank.Steps ? 1 : 0;
    }

    private void LookAtBank(RunState state, long now, int k, int change)
    {
        ref BankTimer timer = ref state.Banks[k];
        long deadUntil = timer.DeadUntilMs > now ? timer.DeadUntilMs : 0;
        SwitchedBank bank = banks[k];
        if (change != 0 && timer.Change == 0)
        {
            double delay = change < 0 ? bank.Wired?.Control.OffDelaySeconds ?? bank.Clock!.OffDelaySeconds
                : (bank.Wired?.Control.OnDelaySeconds ?? bank.Clock!.OnDelaySeconds) + Math.Max(0, deadUntil - now) / 1000.0;
            Queue(state, now, delay, ActionKind.Switch, k);
        }
        else if (change == 0 && timer.Change != 0)
        {
            Cancel(state, ActionKind.Switch, k);
        }
        timer = new BankTimer(change, deadUntil);
    }

    private void Run(RunState state, long now, QueuedAction action)
    {
        var (k, positions) = (action.Control, state.Positions);
        if (action.Kind == ActionKind.Switch)
        {
            SwitchedBank bank = banks[k];
            int stepsOn = positions.Banks[bank.Place].StepsOn + state.Banks[k].Change;
            long deadMs = (long)(1000 * Math.Min(bank.Wired?.Control.DeadSeconds ?? 0, 1e9));
            state.Positions = positions with { Banks = positions.Banks.SetItem(bank.Place, new BankPosition(stepsOn, false)) };
            state.Banks[k] = new BankTimer(0, stepsOn == 0 && bank.Bank.Steps == 1 ? now + deadMs : state.Banks[k].DeadUntilMs);
            return;
        }
        var (timer, position, control) = (state.Regulators[k], positions.Regulators[k], regulators[k].Control);
        RegulatorPosition moved;
        if (action.Kind == ActionKind.Turn)
        {
            (moved, state.Regulators[k]) = (position with { IsReversed = !position.IsReversed }, timer with { WillTurn = false });
        }
        else
        {
            bool isStatic = clock.Controls == ControlTiming.Static;
            int steps = isStatic ? ControlRules.Damp(timer.Steps, regulators[k]) : Math.Sign(timer.Steps);
            int left = isStatic ? 0 : timer.Steps - steps;
            double tap = Math.Round(position.TapPu + steps * regulators[k].StepPu, TapDecimals);
            moved = position with { TapPu = Math.Clamp(tap, control.MinTap, control.MaxTap) };
            state.Regulators[k] = timer with { IsArmed = timer.IsArmed && left != 0, Steps = left };
            if (left != 0)
                Queue(state, now, control.TapDelaySeconds ?? UsualTapDelaySeconds, ActionKind.FurtherTap, k);
        }
        if (moved != position)
            state.Positions = positions with { Regulators = positions.Regulators.SetItem(k, moved) };
    }

    internal sealed record Readings(TapNeed[] Taps, bool[] Turns, int[] Switches);

    /// <param name="Place">Among all the feeder's capacitors.</param>
    /// <param name="Bank">The capacitor.</param>
    /// <param name="Wired">Its control, if that has a meter.</param>
    /// <param name="Clock">Or else its clock.</param>
    private sealed record SwitchedBank(int Place, ThreePhaseCapacitor Bank, WiredCapacitor? Wired, CapacitorClock? Clock);
}
