namespace RadialOpf.Formats.Cim;

/// <summary>The models in some files, and their feeders.</summary>
internal sealed class CimModels(CimGraph[] graphs)
{
    private readonly Lazy<CimFeeder[]> feeders = new(() => CimTopology.FeedersOf(graphs));

    /// <summary>Whether no other document is needed.</summary>
    public bool AreWhole { get; } = graphs.Length > 0 && graphs.All(CimGrouping.IsWhole);

    public CimFeeder[] Feeders => feeders.Value;
}

/// <summary>
/// A study reads the feeders of a file one by one, so what was parsed last is kept for a short while. Keys hold the hashes of
/// the files, so nothing stale is given out.
/// </summary>
internal static class CimCache
{
    // A document alone, and with the other parts of its model.
    private const int MostEntries = 2;

    private static readonly TimeSpan Idle = TimeSpan.FromSeconds(20);
    private static readonly OrderedDictionary<string, Lazy<CimModels>> Entries = [];
    private static readonly Timer Expiry = StartTimer();

    public static CimModels Get(string key, Func<CimModels> parse)
    {
        Lazy<CimModels>? entry;
        lock (Entries)
        {
            if (!Entries.Remove(key, out entry) && Entries.Count == MostEntries)
                Entries.RemoveAt(0);
            Entries[key] = entry ??= new(parse);
            Expiry.Change(Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
        }
        try
        {
            return entry.Value;
        }
        finally
        {
            lock (Entries)
            {
                if (!entry.IsValueCreated)
                    Entries.Remove(key);
                Expiry.Change(Idle, Timeout.InfiniteTimeSpan);
            }
        }
    }

    public static void Clear()
    {
        lock (Entries)
            Entries.Clear();
    }

    // The timer outlives its first caller, whose fence and log it must not keep.
    private static Timer StartTimer()
    {
        using AsyncFlowControl detached = ExecutionContext.SuppressFlow();
        return new Timer(_ => Clear());
    }
}
