using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.TimeSeries;

/// <summary>
/// Takes a time series through its steps in order, on one thread. Each step depends on the taps and batteries that the last one
/// left, yet the 16 lanes of the flow are kept busy by speculating:
/// <code>
///   look ahead   give each lane one of the next steps, as if no control will move; steps with the same inputs share a lane
///   walk         let the controls look at those flows in order; when one moves, drop the lanes after it and look ahead again
/// </code>
/// Where controls move in many steps that wastes most lanes. So <see cref="Scouts"/> first find the states of a whole window,
/// and its steps are then solved 16 at a time. Either way a step is accepted only from the true state before it, so the result
/// is that of solving one step after another.
/// </summary>
internal sealed class Walker(TimeSeriesProblem problem, CancellationToken cancellation)
{
    private const int Lanes = Batch.Lanes, MostStepsAhead = 1024, Window = 4096, LeastWindow = 64;

    // Above this share of steps in which something moves, scouting takes fewer flows than looking ahead.
    private const double BusyShare = 0.12;

    private readonly StepFlows flows = new(problem);
    private readonly int[] laneOfStep = new int[MostStepsAhead];
    private double[] inputs = [];
    private Cursor cursor = new(problem, 0, problem.Start());
    private ControlSnapshot lastPositions = ControlSnapshot.None;
    private (long First, Scouted?[] Steps) scouted = (0, []);
    private (long Steps, long Busy) lately;

    public RunState State => cursor.State;

    public long Step => cursor.Step;

    /// <inheritdoc cref="StepFlows.Solves"/>
    public long Solves => flows.Solves;

    /// <summary>Solves one flow at a time, with no guess of any kind: the reference for tests and benchmarks.</summary>
    public bool IsPlain { get; init; }

    public void MoveTo(long step, RunState state) => (cursor, scouted) = (new Cursor(problem, step, state.Copy()), (0, []));

    /// <summary>Goes on to just before a step.</summary>
    /// <param name="end">That step.</param>
    /// <param name="recorder">Is told of every step, unless only the state is wanted.</param>
    /// <param name="horizon">How far later calls will go.</param>
    public void Run(long end, Recorder? recorder, long horizon)
    {
        (inputs, lastPositions) = (new double[flows.Inputs], State.Positions);
        while (Step < end)
        {
            cancellation.ThrowIfCancellationRequested();
            bool isBusy = lately.Steps >= LeastWindow / 2 && lately.Busy > BusyShare * lately.Steps;
            if (isBusy && !IsPlain && !cursor.HasBegun && Step >= scouted.First + scouted.Steps.Length
                && horizon - Step >= LeastWindow)
            {
                scouted = (Step, Scouts.Run(problem, flows, cursor, (int)Math.Min(Window, horizon - Step), cancellation));
            }

            if (lately.Steps > Window / 8)
                lately = (lately.Steps / 2, lately.Busy / 2);
            if (cursor.HasBegun || !Replay(end, recorder))
                LookAhead(end, recorder, isBusy);
        }
    }

    private Scouted? ScoutedAt(long step, RunState before) =>
        step - scouted.First < scouted.Steps.Length && scouted.Steps[step - scouted.First] is { } found
            && found.Before.Matches(before)
            ? found
            : null;

    /// <summary>Solves the next steps in the states that the scouts found. Returns false if they did not come this way.</summary>
    private bool Replay(long end, Recorder? recorder)
    {
        List<Scouted> steps = [];
        for (RunState state = State; steps.Count < Lanes && Step + steps.Count < end
            && ScoutedAt(Step + steps.Count, state) is { } next; state = next.After)
        {
            flows.ReadShapes(Step + steps.Count, inputs);
            flows.ReadBatteries(next.Working, inputs);
            flows.Load(steps.Count, inputs, next.After.Positions);
            steps.Add(next);
        }
        if (steps.Count == 0)
            return false;
        if (recorder is not null)
            flows.Solve();
        recorder?.Open(flows);
        foreach (var (lane, step) in steps.Index())
        {
            bool moved = step.After.Positions != lastPositions
                || (problem.Fleets.Length > 0 && step.Working.Any(battery => battery.Kw != 0));
            cursor.Skip(step.After.Copy());
            Finish(recorder, lane, step.Hunted);
            lately.Busy += moved ? 1 : 0;
        }
        recorder?.Close();
        return true;
    }

    private void LookAhead(long end, Recorder? recorder, bool isBusy)
    {
        cursor.Begin();
        int planned = Plan((int)Math.Min(end - Step, IsPlain ? 1 : MostStepsAhead));
        flows.Solve();
        recorder?.Open(flows);
        for (int ahead = 0; ahead < planned;)
        {
            cursor.Begin();
            if (!flows.StillHolds(laneOfStep[ahead], State))
            {
                lately.Busy++;
                break;
            }
            if (!cursor.Look(flows, laneOfStep[ahead]))
                continue;
            Finish(recorder, laneOfStep[ahead++], cursor.Hunted);

            // Scouts can take over only between two steps.
            if (isBusy && end - Step >= LeastWindow
                && (Step >= scouted.First + scouted.Steps.Length || ScoutedAt(Step, State) is not null))
            {
                break;
            }
        }
        recorder?.Close();
    }

    /// <summary>Loads the lanes with the next steps, and returns how many steps they hold.</summary>
    private int Plan(int most)
    {
        BatteryState[] batteries = [.. State.Batteries];
        int lanes = 0, ahead = 0;
        for (; ahead < most; ahead++)
        {
            for (int k = 0; k < batteries.Length && ahead > 0; k++)
            {
                TimedBattery battery = problem.Batteries[k];
                batteries[k] = battery.Begin(battery.End(batteries[k], battery.Output(batteries[k].Kw).Real), Step + ahead);
            }
            flows.ReadShapes(Step + ahead, inputs);
            flows.ReadBatteries(batteries, inputs);
            if (lanes == 0 || !flows.Holds(lanes - 1, inputs, State.Positions))
            {
                if (lanes == Lanes)
                    break;
                flows.Load(lanes++, inputs, State.Positions);
            }
            laneOfStep[ahead] = lanes - 1;
        }

        // Spare lanes repeat the last inputs, since one that kept an old moment could take longer to converge than all the
        // others.
        while (lanes < Lanes)
            flows.Load(lanes++, inputs, State.Positions);
        return ahead;
    }

    private void Finish(Recorder? recorder, int lane, bool hunted)
    {
        recorder?.Add(Step - 1, lane, lastPositions, State, hunted);
        lastPositions = State.Positions;
        lately.Steps++;
    }
}
