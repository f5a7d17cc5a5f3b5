namespace RadialOpf.Studies.Execution;

/// <summary>Estimates the time left from the last few minutes, so that it follows a cluster that grows or shrinks.</summary>
internal sealed class Pace
{
    private static readonly TimeSpan Window = TimeSpan.FromMinutes(3);
    private readonly Queue<(DateTimeOffset Time, long UnitsDone)> samples = [];
    private (DateTimeOffset Time, long UnitsDone) latest;

    public void Observe(DateTimeOffset now, long unitsDone)
    {
        samples.Enqueue(latest = (now, unitsDone));
        while (now - samples.Peek().Time > Window)
            samples.Dequeue();
    }

    /// <summary>Null when nothing has been finished lately.</summary>
    public double? SecondsFor(long units) => samples.TryPeek(out var oldest) && latest.UnitsDone > oldest.UnitsDone
        ? Math.Round(units * (latest.Time - oldest.Time).TotalSeconds / (latest.UnitsDone - oldest.UnitsDone), 1)
        : null;
}
