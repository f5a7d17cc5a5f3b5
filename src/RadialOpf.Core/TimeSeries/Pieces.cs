namespace RadialOpf.Core.TimeSeries;

/// <summary>Some steps in a row, as they went from a state that may be only a guess.</summary>
internal sealed record Stretch(long First, long End, RunState Before, RunState After, Tally Tally);

/// <summary>
/// Cuts a time series into pieces that can run in parallel, although taps and stored energy carry over from step to step.
/// <para>
/// A piece guesses its first state: it runs up to its start in coarse steps, and then for a short while in exact ones. Controls
/// soon forget their past, so the guess is usually right. The piece is divided into stretches, and keeps its state at the start
/// of each. <see cref="PieceJoiner"/> compares those with the true states, and runs again only the stretches that began from a
/// wrong one.
/// </para>
/// </summary>
internal static class Pieces
{
    private const int StretchesEach = 32, RunInShare = 16, LeastRunInSteps = 96, MostCoarseSteps = 500;
    private const long CoarseStepMs = 900_000;

    /// <summary>How many pieces a run is worth, for about a second each. It depends on nothing but the run.</summary>
    public static int CountFor(long steps, int nodes, bool threePhase)
    {
        double secondsPerStep = (nodes + 100) * (threePhase ? 20e-9 : 8e-9);
        return (int)Math.Clamp(steps / Math.Max(1 / secondsPerStep, 20 * LeastRunInSteps), 1, 4096);
    }

    public static Stretch[] Run(
        TimeSeriesProblem problem, int piece, int pieces, Action<long>? progress, CancellationToken cancellation)
    {
        // Cuts fall between the points of the series.
        long each = problem.StepsPerPoint, points = (problem.Clock.Steps + each - 1) / each;
        long Cut(long stretch) => Math.Min(problem.Clock.Steps, stretch * points / ((long)pieces * StretchesEach) * each);
        long[] cuts = [.. Enumerable.Range(0, StretchesEach + 1).Where(k => piece > 0 || k % StretchesEach == 0)
            .Select(k => Cut((long)piece * StretchesEach + k)).Distinct()];
        if (cuts.Length < 2)
            return [];
        Walker walker = Approach(problem, cuts[0], cuts[^1], cancellation);
        var recorder = new Recorder(problem) { Progress = progress };
        return [.. cuts.Skip(1).Select(end => Walk(walker, recorder, end, cuts[^1]))];
    }

    public static Stretch Walk(Walker walker, Recorder recorder, long end, long horizon)
    {
        var (first, before) = (walker.Step, walker.State.Copy());
        walker.Run(end, recorder, horizon);
        return new Stretch(first, end, before, walker.State.Copy(), recorder.Take());
    }

    private static Walker Approach(TimeSeriesProblem problem, long first, long end, CancellationToken cancellation)
    {
        var walker = new Walker(problem, cancellation);
        long from = problem.HasState ? Math.Max(0, first - Math.Max((end - first) / RunInShare, LeastRunInSteps)) : first;
        long times = Math.Max(1, CoarseStepMs / problem.Clock.StepMs), coarseEnd = from / times;
        RunState guess = problem.Start();
        if (problem.HasState && times > 1 && coarseEnd > 0)
        {
            var coarse = new Walker(problem.Coarser(times), cancellation);
            coarse.MoveTo(Math.Max(0, coarseEnd - MostCoarseSteps), guess);
            coarse.Run(coarseEnd, null, coarseEnd);
            guess = coarse.State;
        }
        walker.MoveTo(from, guess);
        walker.Run(first, null, end);
        return walker;
    }
}

/// <summary>Takes a run's pieces in order, and makes of them what one run from the start would give.</summary>
internal sealed class PieceJoiner(TimeSeriesProblem problem, CancellationToken cancellation)
{
    private readonly Tally total = Tally.Empty(problem);
    private RunState state = problem.Start();

    /// <summary>How many steps had to be run again.</summary>
    public long StepsRedone { get; private set; }

    /// <summary>Whether a piece began from the true state, so that adding it takes no flow.</summary>
    public bool Fits(Stretch[] piece) => piece is [] || piece[0].Before.Matches(state);

    public void Add(Stretch[] piece)
    {
        Walker? walker = null;
        Recorder? recorder = null;
        foreach (Stretch guessed in piece)
        {
            Stretch known = guessed;
            if (!guessed.Before.Matches(state))
            {
                if (walker is null)
                    (walker = new Walker(problem, cancellation)).MoveTo(guessed.First, state);
                known = Pieces.Walk(walker, recorder ??= new Recorder(problem), guessed.End, guessed.End);
                StepsRedone += guessed.End - guessed.First;
            }
            total.Append(known.Tally);
            state = known.After;
        }
    }

    public TimeSeriesResult Finish() => TimeSeriesResult.Of(problem, total, state);
}
