using System.Collections.Concurrent;

namespace RadialOpf.Grains.Silo;

/// <summary>What this silo holds and coordinates, for placement, metrics and draining.</summary>
internal sealed class Workload(TimeProvider time)
{
    private static readonly TimeSpan DrainPollInterval = TimeSpan.FromMilliseconds(20);
    private readonly Dictionary<string, int> items = [];
    private long slicesComputed;
    private volatile bool isDraining;

    /// <summary>The slices left in each study whose grain runs here.</summary>
    public ConcurrentDictionary<string, long> Coordinated { get; } = new();

    public long SlicesComputed => Interlocked.Read(ref slicesComputed);

    public bool IsDraining => isDraining;

    public Dictionary<string, int> ItemsByStudy()
    {
        lock (items)
            return new Dictionary<string, int>(items);
    }

    public void Hold(string study)
    {
        lock (items)
            items[study] = items.GetValueOrDefault(study) + 1;
    }

    public void Release(string study)
    {
        lock (items)
        {
            if (--items[study] == 0)
                items.Remove(study);
        }
    }

    public void CountComputed(int slices) => Interlocked.Add(ref slicesComputed, slices);

    /// <summary>
    /// Refuses new work, and waits for what is being computed. Returns how many items were still held at the limit.
    /// </summary>
    public async Task<int> DrainAsync(TimeSpan limit)
    {
        isDraining = true;
        for (long started = time.GetTimestamp(); ItemsByStudy().Count > 0 && time.GetElapsedTime(started) < limit;)
            await Task.Delay(DrainPollInterval, time);
        return ItemsByStudy().Values.Sum();
    }
}
