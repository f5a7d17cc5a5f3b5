using System.Threading.RateLimiting;
using RadialOpf.Core;

namespace RadialOpf.Studies.Execution;

/// <summary>
/// Makes large pieces of work take turns when they would not fit side by side, and refuses one that fits nowhere.
/// </summary>
internal sealed class MemoryGate(long budgetBytes) : IDisposable
{
    private readonly ConcurrencyLimiter megabytes =
        new(new ConcurrencyLimiterOptions { PermitLimit = Megabytes(budgetBytes), QueueLimit = int.MaxValue });

    public MemoryGate() : this(MemoryBudget.Bytes)
    {
    }

    /// <exception cref="InputException">It does not fit, by the estimate or in the event.</exception>
    public async Task<T> RunAsync<T>(string what, long neededBytes, Func<Task<T>> work, CancellationToken cancellation)
    {
        MemoryBudget.Require(what, neededBytes, budgetBytes);
        using RateLimitLease room = await megabytes.AcquireAsync(Megabytes(neededBytes), cancellation);
        try
        {
            return await work();
        }
        catch (OutOfMemoryException)
        {
            throw new InputException(MemoryBudget.RanOut);
        }
    }

    public void Dispose() => megabytes.Dispose();

    private static int Megabytes(long bytes) => (int)Math.Clamp(bytes >> 20, 1, 1 << 24);
}
