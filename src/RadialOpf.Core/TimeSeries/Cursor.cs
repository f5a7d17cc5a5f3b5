namespace RadialOpf.Core.TimeSeries;

/// <summary>
/// One way through a run: the step that it has reached, and its state. A step is a series of rounds. Each round looks at one flow
/// and lets the batteries and controls act, and the step ends with the first round in which none does.
/// </summary>
internal sealed class Cursor(TimeSeriesProblem problem, long step, RunState state)
{
    // Controls that still move after this many rounds are hunting, and stay where they are for that step.
    private const int MostRounds = 200;

    private int rounds;

    public long Step { get; private set; } = step;

    public RunState State { get; private set; } = state;

    /// <summary>
    /// Whether the batteries have their orders for this step. Until then, the state is what the last step left.
    /// </summary>
    public bool HasBegun { get; private set; }

    /// <summary>Whether the controls did not come to rest in the step that ended last.</summary>
    public bool Hunted { get; private set; }

    /// <summary>The batteries in the last flow of the step that ended last, before their energy moved.</summary>
    public BatteryState[] Working { get; } = new BatteryState[state.Batteries.Length];

    public void Begin()
    {
        for (int k = 0; k < problem.Batteries.Length && !HasBegun; k++)
            State.Batteries[k] = problem.Batteries[k].Begin(State.Batteries[k], Step);
        HasBegun = true;
    }

    /// <summary>Goes on from the end of its step, with a state that is known to follow from it.</summary>
    public void Skip(RunState after) => (Step, State) = (Step + 1, after);

    /// <summary>Takes a round on a lane that holds its present inputs. Returns whether that ended the step.</summary>
    public bool Look(StepFlows flows, int lane)
    {
        if (problem.HasState && flows.Flow.Results[lane].Converged && rounds < MostRounds)
        {
            bool moved = false;
            for (int k = 0; k < problem.Fleets.Length; k++)
                moved |= problem.Fleets[k].Act(ref State.Fleets[k], State.Batteries, Step, flows.Meter(problem.Fleets[k], lane));
            if (problem.Controls.Act(State, Step, flows.ReadingsOf(lane), moved) || moved)
            {
                rounds++;
                return false;
            }
        }
        for (int k = 0; k < Working.Length; k++)
            State.Batteries[k] = problem.Batteries[k].End(Working[k] = State.Batteries[k], flows.BatteryKw(k, lane));
        (Hunted, rounds, HasBegun) = (rounds == MostRounds, 0, false);
        Step++;
        return true;
    }
}
