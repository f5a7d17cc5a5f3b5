namespace RadialOpf.Studies.Execution;

/// <summary>Estimates the time left from the last few minutes, so that it follows a cluster that grows or shrinks.</summary>
internal sealed class Pace
{
    private static readonly TimeSpan Window = TimeSpan.FromMinutes(3);
    private readonly Queue<(DateTimeOffset Time, long SlicesDone)> samples = [];
    private (DateTimeOffset Time, long SlicesDone) latest;

    public void Observe(DateTimeOffset now, long slicesDone)
    {
        samples.Enqueue(latest = (now, slicesDone));
        while (now - samples.Peek().Time > Window)
            samples.Dequeue();
    }

    /// <summary>Null when nothing has been finished lately.</summary>
    public double? SecondsFor(long slices) => samples.TryPeek(out var oldest) && latest.SlicesDone > oldest.SlicesDone
        ? Math.Round(slices * (latest.Time - oldest.Time).TotalSeconds / (latest.SlicesDone - oldest.SlicesDone), 1)
        : null;
}
