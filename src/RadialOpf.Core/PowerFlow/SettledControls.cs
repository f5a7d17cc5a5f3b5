using System.Collections.Concurrent;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.PowerFlow;

/// <summary>
/// Remembers where one feeder's controls settle at each operating point. Settling takes ten times as long as a flow, and every
/// slice of work and every analysis of a study asks for the same hours. The flow is always solved afresh with the controls held
/// there, so an answer never depends on what was remembered. Safe to share between threads.
/// </summary>
internal sealed class SettledControls
{
    // Over two years of hours, at some hundreds of bytes each.
    private const int MostPoints = 20_000;

    // Null where the controls hunt or the flow has no solution.
    private readonly ConcurrentDictionary<(Scales, double Load, double Pv, GroupFactors?), ControlSnapshot?> known = [];

    /// <summary>
    /// Solves a flow whose lanes hold these points, with the controls where they settle from the file's positions. Returns a bit
    /// for each lane that has such a solution.
    /// </summary>
    public uint Solve(IBatchFlow flow, OperatingPoint[] points)
    {
        var positions = new ControlSnapshot?[Batch.Lanes];
        bool IsKnown(int lane) =>
            Key(points[lane % points.Length]) is { } key && known.TryGetValue(key, out positions[lane]);
        if (Enumerable.Range(0, Batch.Lanes).All(IsKnown))
            return SolveAt(flow, positions);

        uint solved = Settle((ThreePhaseBatchFlow)flow, positions);
        if (known.Count > MostPoints)
            known.Clear();
        for (int lane = 0; lane < Batch.Lanes; lane++)
        {
            if (Key(points[lane % points.Length]) is { } key)
                known[key] = positions[lane];
        }
        return solved;
    }

    /// <summary>
    /// The exact flow that is wanted anyway checks the positions that rough flows gave. Only a lane that fails the check needs an
    /// exact flow in its settling too.
    /// </summary>
    private static uint Settle(ThreePhaseBatchFlow flow, ControlSnapshot?[] positions)
    {
        void Save(IEnumerable<int> lanes)
        {
            foreach (int lane in lanes)
                positions[lane] = flow.Results[lane].Converged ? flow.SaveControls(lane) : null;
        }
        flow.SolveRoughly();
        Save(Enumerable.Range(0, Batch.Lanes));
        uint solved = SolveAt(flow, positions);
        int[] unsure = [.. Enumerable.Range(0, Batch.Lanes)
            .Where(lane => positions[lane] is not null && ((solved >> lane & 1) == 0 || !flow.ControlsRest(lane)))];
        if (unsure.Length == 0)
            return solved;
        flow.Solve();
        Save(unsure);
        return SolveAt(flow, positions);
    }

    private static uint SolveAt(IBatchFlow flow, ControlSnapshot?[] positions)
    {
        uint solved = 0;
        for (int lane = 0; lane < Batch.Lanes; lane++)
        {
            if (positions[lane] is not { } position)
                continue;
            flow.RestoreControls(lane, position);
            solved |= 1u << lane;
        }
        flow.SolveWithControlsHeld();
        return solved & flow.ConvergedLanes();
    }

    private static (Scales, double, double, GroupFactors?)? Key(OperatingPoint point) =>
        point is { SetPoints.Count: 0, Projects.Count: 0 } ? (point.Scales, point.Load, point.Pv, point.Groups) : null;
}
