namespace RadialOpf.Grains.Silo;

/// <summary>
/// Loads each value once however many ask at the same time, and drops the least recently used beyond a total weight.
/// A failed load is not kept.
/// </summary>
internal sealed class RecentlyUsed<T>(Func<string, Task<T>> load, Func<T, long> weigh, long capacity, Action<T>? drop = null)
{
    // Work in flight needs a few values at once, however heavy they are.
    private const int AlwaysKept = 3;
    private readonly OrderedDictionary<string, Task<T>> entries = [];

    public Task<T> GetAsync(string key)
    {
        lock (entries)
        {
            if (!entries.Remove(key, out Task<T>? entry) || entry.IsFaulted || entry.IsCanceled)
            {
                entry = Task.Run(() => load(key));
                long weight = entries.Values.Sum(WeightOf);
                for (; entries.Count >= AlwaysKept && weight > capacity; entries.RemoveAt(0))
                {
                    Task<T> oldest = entries.GetAt(0).Value;
                    weight -= WeightOf(oldest);
                    if (oldest.IsCompletedSuccessfully)
                        drop?.Invoke(oldest.Result);
                }
            }
            return entries[key] = entry;
        }
    }

    private long WeightOf(Task<T> entry) => entry.IsCompletedSuccessfully ? weigh(entry.Result) : 0;
}
