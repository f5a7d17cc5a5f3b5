using System.Threading.RateLimiting;

namespace RadialOpf.Grains.Silo;

/// <summary>The node has as much of this kind of work as it takes. Trying again shortly may work.</summary>
internal sealed class BusyException(string message) : Exception(message);

/// <summary>Lets a few callers work at a time, a few more wait for a while, and turns the rest away.</summary>
internal sealed class Turns(string what, int atOnce, int mostWaiting, TimeProvider time) : IDisposable
{
    public static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(30);

    private readonly ConcurrencyLimiter limiter =
        new(new ConcurrencyLimiterOptions { PermitLimit = atOnce, QueueLimit = mostWaiting });

    /// <summary>Runs work on a thread of its own, since the cluster's messages need the thread pool.</summary>
    public static Task<T> OffThePoolAsync<T>(Func<T> work, CancellationToken cancellation) =>
        Task.Factory.StartNew(work, cancellation, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    /// <summary>Disposing of the result ends the turn.</summary>
    /// <exception cref="BusyException">The queue is full, or the turn did not come.</exception>
    public async Task<IDisposable> TakeAsync(CancellationToken cancellation)
    {
        using var timeout = new CancellationTokenSource(LongestWait, time);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancellation, timeout.Token);
        try
        {
            if (await limiter.AcquireAsync(1, either.Token) is { IsAcquired: true } turn)
                return turn;
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            // The same answer as to a full queue.
        }
        throw new BusyException($"The server is busy with other {what}. Try again shortly.");
    }

    public void Dispose() => limiter.Dispose();
}
