using Microsoft.AspNetCore.Http;
using RadialOpf.Grains.Silo;
using RadialOpf.Server.Api;

namespace RadialOpf.Server.Results;

/// <summary>Runs what may take seconds off the thread pool, and within a time limit. The caller holds a reader's turn.</summary>
internal sealed class SlowWork(TimeProvider time)
{
    private static readonly TimeSpan TimeLimit = TimeSpan.FromMinutes(3);

    public async Task<T> RunAsync<T>(Func<CancellationToken, T> work, CancellationToken aborted)
    {
        using var timeout = new CancellationTokenSource(TimeLimit, time);
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(aborted, timeout.Token);
        try
        {
            return await Turns.OffThePoolAsync(() => work(limit.Token), limit.Token);
        }
        catch (OperationCanceledException) when (!aborted.IsCancellationRequested)
        {
            throw new ApiException(
                StatusCodes.Status422UnprocessableEntity,
                $"The answer took over {TimeLimit.TotalMinutes} minutes, and was given up. Ask for less, or use the " +
                "command line.");
        }
    }
}
