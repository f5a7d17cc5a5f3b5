namespace RadialOpf.Grains.Silo;

/// <summary>
/// What a node gives to those who only read and ask. None of it runs on a compute thread or waits in their queue, so readers
/// can slow a study by their share of the processors, and no more.
/// </summary>
/// <param name="computeThreads">The node's threads for studies, by which the share is sized.</param>
/// <param name="time">Limits the waiting.</param>
internal sealed class ReaderShare(int computeThreads, TimeProvider time) : IDisposable
{
    public const int QuestionsWaiting = 16;
    private const int QueriesWaiting = 64, DownloadsAtOnce = 4;

    /// <summary>For questions; and as many again for DuckDB.</summary>
    public int Threads { get; } = ThreadsOf(computeThreads);

    /// <summary>What-ifs, and whatever else solves power flows on request.</summary>
    public Turns Questions { get; } = new("questions", ThreadsOf(computeThreads), QuestionsWaiting, time);

    /// <summary>Queries, and the pages that are made of them.</summary>
    public Turns Queries { get; } = new("queries", 2 * ThreadsOf(computeThreads), QueriesWaiting, time);

    /// <summary>Whole tables as text, which last as long as the caller takes to receive them.</summary>
    public Turns Downloads { get; } = new("downloads", DownloadsAtOnce, QuestionsWaiting, time);

    public void Dispose() => Array.ForEach([Questions, Queries, Downloads], turns => turns.Dispose());

    private static int ThreadsOf(int computeThreads) => Math.Max(1, computeThreads / 4);
}
