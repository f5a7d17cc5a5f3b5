using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Hosting.Zones;

/// <summary>A copy of the full flows of up to 16 hours without a project, kept while the solver goes on to other hours.</summary>
internal sealed class SolvedHours(HostingProblem problem, ThreePhaseFeeder feeder)
{
    public LaneState State { get; } = new(feeder.Plan, (int)problem.FlowOptions.Width / 64, problem.FlowOptions.Lease);

    /// <summary>Places among the problem's hours. They repeat until the lanes are full.</summary>
    public int[] Hours { get; private set; } = [];

    /// <summary>A bit for each lane that has a solution.</summary>
    public uint Converged { get; private set; }

    public bool IsSolved(int lane) => (Converged >> lane & 1) != 0;

    public void Solve(ThreePhaseBatchFlow flow, int[] hours)
    {
        (Hours, Converged) = (hours, problem.SolveWithoutProject(flow, Array.ConvertAll(hours, problem.PointAt)));
        State.CopySolution(flow.State);
    }

    /// <summary>Takes one lane of each of some batches. It counts as solved if its whole batch is.</summary>
    public void Gather(ReadOnlySpan<(SolvedHours Batch, int Lane)> chosen)
    {
        (Hours, Converged) = (new int[chosen.Length], 0);
        for (int lane = 0; lane < Batch.Lanes; lane++)
        {
            var (batch, from) = chosen[Math.Min(lane, chosen.Length - 1)];
            State.CopyLane(lane, batch.State, from);
            if (lane >= chosen.Length)
                continue;
            Hours[lane] = batch.Hours[from];
            Converged |= batch.Converged == (1u << Batch.Lanes) - 1 ? 1u << lane : 0;
        }
    }
}
