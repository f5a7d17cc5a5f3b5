using Microsoft.Extensions.Logging;

namespace RadialOpf.Server.Startup;

internal enum NodeEnd
{
    /// <summary>Orleans cannot go on in this process, as when the cluster has voted it dead.</summary>
    Fatal,

    /// <summary>The storage came back without the cluster that this node belongs to.</summary>
    StorageReplaced,
}

/// <summary>
/// Why a node must stop though nobody asked it to. It takes the place of Orleans's handler, which prints several stack traces and
/// aborts the process.
/// </summary>
internal sealed partial class NodeFate(ILogger<NodeFate> logger, LogSwitch log) : IFatalErrorHandler
{
    private readonly TaskCompletionSource<NodeEnd> end = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private int calls;

    public Task<NodeEnd> End => end.Task;

    public bool IsUnexpected(Exception exception) => true;

    public void OnFatalException(object? sender = null, string? context = null, Exception? exception = null)
    {
        if (exception is null)
            Seal(NodeEnd.Fatal, () => LogVotedDead(logger));
        else
            Seal(NodeEnd.Fatal, () => LogBroken(logger, exception.GetBaseException().Message.Split('\n')[0]));
    }

    public void OnStorageReplaced() => Seal(NodeEnd.StorageReplaced, () => LogStorageReplaced(logger));

    [LoggerMessage(
        LogLevel.Critical,
        "The cluster voted this silo dead, after a long silence, and has taken over its work. It exits, to be restarted.")]
    private static partial void LogVotedDead(ILogger logger);

    [LoggerMessage(LogLevel.Critical, "This silo cannot stay in its cluster, and exits to be restarted. {Cause}")]
    private static partial void LogBroken(ILogger logger, string cause);

    [LoggerMessage(
        LogLevel.Error,
        "The storage has lost this cluster's data. The node starts afresh, and lost studies must be submitted again.")]
    private static partial void LogStorageReplaced(ILogger logger);

    private void Seal(NodeEnd why, Action say)
    {
        if (Interlocked.Increment(ref calls) > 1)
            return;
        log.MuteLibraries();
        say();
        end.SetResult(why);
    }
}
