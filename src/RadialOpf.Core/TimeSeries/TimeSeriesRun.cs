namespace RadialOpf.Core.TimeSeries;

/// <summary>Runs a time series on one machine. The number of threads changes no figure.</summary>
internal static class TimeSeriesRun
{
    public static TimeSeriesResult Solve(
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
