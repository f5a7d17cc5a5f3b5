namespace RadialOpf.Studies.Execution;

internal static class ReadAhead
{
    // Enough to hide the round trips to remote storage, and few enough that the results fit in memory.
    private const int Depth = 8;

    /// <summary>Yields the results in order, while the next few are being fetched. None is left running at the end.</summary>
    public static async IAsyncEnumerable<TResult> SelectAhead<T, TResult>(this IEnumerable<T> items, Func<T, Task<TResult>> fetch)
    {
        var pending = new Queue<Task<TResult>>();
        try
        {
            foreach (T item in items)
            {
                pending.Enqueue(fetch(item));
                if (pending.Count == Depth)
                    yield return await pending.Dequeue();
            }
            while (pending.Count > 0)
                yield return await pending.Dequeue();
        }
        finally
        {
            await Task.WhenAll(pending.Cast<Task>()).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }
}
