using System.Diagnostics;

namespace RadialOpf.Benchmarks;

internal static class Timing
{
    /// <summary>
    /// The best seconds per call of each action. They take turns in short slices, so a machine whose speed drifts slows all
    /// alike, and their ratios hold.
    /// </summary>
    public static double[] BestSeconds(double totalSeconds, params Action[] actions)
    {
        const double SliceSeconds = 0.01;
        const int FewestRounds = 3;
        double[] best = [.. actions.Select(_ => double.PositiveInfinity)];
        var total = Stopwatch.StartNew();
        for (int round = 0; round < FewestRounds || total.Elapsed.TotalSeconds < totalSeconds; round++)
        {
            for (int i = 0; i < actions.Length; i++)
            {
                var slice = Stopwatch.StartNew();
                int calls = 0;
                for (; calls == 0 || slice.Elapsed.TotalSeconds < SliceSeconds; calls++)
                    actions[i]();
                best[i] = Math.Min(best[i], slice.Elapsed.TotalSeconds / calls);
            }
        }
        return best;
    }

    /// <summary>Stops the run if two answers differ: a fast wrong answer is no result.</summary>
    public static void RequireAgreement(string what, double difference, double tolerance)
    {
        if (!(Math.Abs(difference) <= tolerance))
            throw new InvalidOperationException($"{what} differ by {difference:G3}, and the tolerance is {tolerance:G3}.");
    }
}
