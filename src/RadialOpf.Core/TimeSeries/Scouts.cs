using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.TimeSeries;

/// <summary>What one step makes of one state.</summary>
/// <param name="Scout">Who found it.</param>
/// <param name="Before">The state that the step before left.</param>
/// <param name="After">The state that this one leaves.</param>
/// <param name="Working">The batteries in its last flow.</param>
/// <param name="Hunted">Whether its controls did not come to rest.</param>
internal sealed record Scouted(int Scout, RunState Before, RunState After, BatteryState[] Working, bool Hunted);

/// <summary>
/// Finds the states of a window of steps in which controls move too often for <see cref="Walker"/> to look ahead.
/// <para>
/// The window is cut into 16 stretches, and a scout walks each in its own lane. All start from the state at the start of the
/// window, which is true for the first scout and a guess for the others. A scout goes on past the end of its stretch, and
/// overwrites what the next one found, until their states meet. From there on the next one's findings are true as well. Taps
/// forget their past within hours, so the states soon meet.
/// </para>
/// </summary>
internal static class Scouts
{
    public static Scouted?[] Run(
        TimeSeriesProblem problem, StepFlows flows, Cursor from, int steps, CancellationToken cancellation)
    {
        var found = new Scouted?[steps];
        int stretch = (steps + Batch.Lanes - 1) / Batch.Lanes;
        Cursor?[] scouts = [.. Enumerable.Range(0, (steps + stretch - 1) / stretch)
            .Select(scout => new Cursor(problem, from.Step + scout * stretch, Guess(from.State, scout)))];
        RunState[] before = Array.ConvertAll(scouts, scout => scout!.State.Copy());
        var inputs = new double[flows.Inputs];
        for (int left = scouts.Length; left > 0;)
        {
            cancellation.ThrowIfCancellationRequested();
            for (int lane = 0; lane < scouts.Length; lane++)
            {
                if (scouts[lane] is not { } scout)
                    continue;
                scout.Begin();
                flows.ReadShapes(scout.Step, inputs);
                flows.ReadBatteries(scout.State.Batteries, inputs);
                flows.Load(lane, inputs, scout.State.Positions);
            }
            flows.Solve();
            for (int lane = 0; lane < scouts.Length; lane++)
            {
                if (scouts[lane] is not { } scout || !scout.Look(flows, lane))
                    continue;
                int next = (int)(scout.Step - from.Step);
                bool isOvertaken = found[next - 1]?.Scout < lane;
                if (!isOvertaken)
                {
                    found[next - 1] =
                        new Scouted(lane, before[lane], before[lane] = scout.State.Copy(), [.. scout.Working], scout.Hunted);
                }

                if (isOvertaken || next == steps || found[next]?.Before.Matches(scout.State) == true)
                    (scouts[lane], left) = (null, left - 1);
            }
        }
        return found;
    }

    /// <summary>What is queued now will long be over where a later scout starts.</summary>
    private static RunState Guess(RunState known, int scout)
    {
        RunState guess = known.Copy();
        if (scout == 0)
            return guess;
        guess.Queue.Clear();
        Array.Clear(guess.Regulators);
        Array.Clear(guess.Banks);
        return guess;
    }
}
