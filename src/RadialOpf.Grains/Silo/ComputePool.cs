using System.Collections.Concurrent;
using Microsoft.Extensions.Options;

namespace RadialOpf.Grains.Silo;

/// <summary>
/// The silo's compute threads. Computing in a grain's turn or on the thread pool delays Orleans's own messages for seconds,
/// until healthy silos are voted dead.
/// </summary>
internal sealed class ComputePool : IDisposable
{
    private readonly BlockingCollection<Action> queue = [];
    private int busyThreads;

    public ComputePool(IOptions<GridOptions> options)
    {
        for (int i = 0; i < options.Value.Threads; i++)
            new Thread(Work) { IsBackground = true, Name = $"compute-{i}" }.Start();
    }

    public int BusyThreads => Volatile.Read(ref busyThreads);

    public Task<T> RunAsync<T>(Func<T> compute, CancellationToken cancellation)
    {
        var result = new TaskCompletionSource<T>(TaskCreationOptions.RunContinuationsAsynchronously);
        queue.Add(() =>
        {
            try
            {
                cancellation.ThrowIfCancellationRequested();
                result.SetResult(compute());
            }
            catch (Exception error)
            {
                result.SetException(error);
            }
        }, cancellation);
        return result.Task;
    }

    public void Dispose() => queue.CompleteAdding();

    private void Work()
    {
        foreach (Action next in queue.GetConsumingEnumerable())
        {
            Interlocked.Increment(ref busyThreads);
            next();
            Interlocked.Decrement(ref busyThreads);
        }
    }
}
