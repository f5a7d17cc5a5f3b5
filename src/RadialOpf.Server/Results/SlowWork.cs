using Microsoft.AspNetCore.Http;
using RadialOpf.Server.Api;

namespace RadialOpf.Server.Results;

/// <summary>Runs what may take seconds a few at a time, and off the thread pool, which the cluster's own messages need.</summary>
internal sealed class SlowWork : IDisposable
{
    private static readonly TimeSpan TimeLimit = TimeSpan.FromMinutes(3);
    private readonly SemaphoreSlim places = new(4);

    public async Task<T> RunAsync<T>(Func<CancellationToken, T> work, CancellationToken aborted)
    {
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(aborted);
        limit.CancelAfter(TimeLimit);
        try
        {
            await places.WaitAsync(limit.Token);
            try
            {
                return await Task.Factory.StartNew(
                    () => work(limit.Token), limit.Token, TaskCreationOptions.LongRunning, TaskScheduler.Default);
            }
            finally
            {
                places.Release();
            }
        }
        catch (OperationCanceledException) when (!aborted.IsCancellationRequested)
        {
            throw new ApiException(
                StatusCodes.Status422UnprocessableEntity,
                $"The answer took over {TimeLimit.TotalMinutes} minutes, and was given up. Ask for less, or use the " +
                "command line.");
        }
    }

    public void Dispose() => places.Dispose();
}
