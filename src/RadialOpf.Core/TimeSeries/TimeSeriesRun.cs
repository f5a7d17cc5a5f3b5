using RadialOpf.Core.Network;

namespace RadialOpf.Core.TimeSeries;

/// <summary>Runs a time series on one machine. The number of threads changes no figure.</summary>
public static class TimeSeriesRun
{
    /// <summary>Runs a feeder step by step, with its taps, capacitors and batteries carried from each step to the next.</summary>
    /// <exception cref="InputException">A setting is impossible, or the feeder has no shapes and no profile is given.</exception>
    public static TimeSeriesResult Solve(Feeder feeder, TimeSeriesOptions options, int threads = 1,
        CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(feeder);
        ArgumentNullException.ThrowIfNull(options);
        ArgumentOutOfRangeException.ThrowIfLessThan(threads, 1);
        options.Validate();
        return Solve(new TimeSeriesProblem(feeder, options, cancellation), threads, null, cancellation);
    }

    internal static TimeSeriesResult Solve(
        TimeSeriesProblem problem, int threads = 1, Action<long>? progress = null, CancellationToken cancellation = default)
    {
        int pieces =
            threads == 1 ? 1 : Pieces.CountFor(problem.Clock.Steps, problem.Nodes.Length, problem.Drive.Feeder.IsThreePhase);
        var joiner = new PieceJoiner(problem, cancellation);

        // Only a few pieces are ahead of the joiner, so memory does not grow with the run.
        var running = new Queue<Task<Stretch[]>>();
        for (int next = 0; next < pieces || running.Count > 0;)
        {
            for (; next < pieces && running.Count < threads; next++)
            {
                int piece = next;
                running.Enqueue(Task.Factory.StartNew(
                    () => Pieces.Run(problem, piece, pieces, progress, cancellation), cancellation,
                    TaskCreationOptions.LongRunning,
                    TaskScheduler.Default));
            }
            joiner.Add(running.Dequeue().GetAwaiter().GetResult());
        }
        return joiner.Finish();
    }
}
