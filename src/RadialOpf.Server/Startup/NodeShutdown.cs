using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Console;
using RadialOpf.Grains.Silo;

namespace RadialOpf.Server.Startup;

/// <summary>
/// Ends a node within its drain time and a few seconds. Orleans keeps trying to write its farewell to storage that is away,
/// whatever the host's own timeout says, so a host that overruns is left behind.
/// </summary>
internal sealed partial class NodeShutdown(WebApplication app, ServerSettings settings, ILogger logger)
{
    /// <summary>
    /// What leaving the cluster may take: the longest if the drain has left that much, and at least the shortest.
    /// </summary>
    public static readonly TimeSpan Longest = TimeSpan.FromSeconds(20), Shortest = TimeSpan.FromSeconds(3);

    // The host is told to hurry after this share of the limit.
    private const double GracefulShare = 0.75;
    private readonly TimeProvider time = app.Services.GetRequiredService<TimeProvider>();
    private readonly LogSwitch log = app.Services.GetRequiredService<LogSwitch>();
    private readonly ConsoleLoggerProvider? console = app.Services.GetService<ConsoleLoggerProvider>();

    public async Task DrainAndCloseAsync()
    {
        app.Services.GetRequiredService<Readiness>().BeginDrain();
        Task<NodeEnd> fate = app.Services.GetRequiredService<NodeFate>().End;
        if (!fate.IsCompleted)
        {
            TimeSpan limit = Shortest + await DrainAsync();
            await CloseAsync(limit < Longest ? limit : Longest);
        }
        else if (await fate == NodeEnd.StorageReplaced)
        {
            await MakeMembershipTableAsync();
            await CloseAsync(Longest);
        }
        else
        {
            // The cluster has its work already, and the process is about to end.
            FlushLog();
        }
    }

    public async Task CloseAsync(TimeSpan limit)
    {
        Task closing = Task.Run(async () =>
        {
            using var hurry = new CancellationTokenSource(GracefulShare * limit, time);
            await using (app)
                await app.StopAsync(hurry.Token);
        }).WaitAsync(limit, time);
        await closing.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (closing.IsCompletedSuccessfully)
            return;
        log.MuteLibraries();
        LogAbandoned(logger);
        FlushLog();
    }

    [LoggerMessage(LogLevel.Information, "Draining for at most {Seconds} s")]
    private static partial void LogDraining(ILogger logger, int seconds);

    [LoggerMessage(LogLevel.Information, "Drained, with {ItemsLeft} work items left unfinished")]
    private static partial void LogDrained(ILogger logger, int itemsLeft);

    [LoggerMessage(LogLevel.Warning, "The node could not take its leave in time. The others will notice that it is gone.")]
    private static partial void LogAbandoned(ILogger logger);

    /// <summary>Returns what is left of the drain time.</summary>
    private async Task<TimeSpan> DrainAsync()
    {
        var (started, limit) = (time.GetTimestamp(), TimeSpan.FromSeconds(settings.DrainSeconds));
        if (app.Services.GetService<Workload>() is { } workload)
        {
            LogDraining(logger, settings.DrainSeconds);
            int left = await workload.DrainAsync(limit);
            LogDrained(logger, left);
        }
        TimeSpan spare = limit - time.GetElapsedTime(started);
        return spare > TimeSpan.Zero ? spare : TimeSpan.Zero;
    }

    // A node that starts afresh needs its ports, and Orleans holds them until it has a table to write its farewell in.
    private async Task MakeMembershipTableAsync()
    {
        if (!settings.UsesAzure || app.Services.GetService<IMembershipTable>() is not { } members)
            return;
        using var limit = new CancellationTokenSource(Longest, time);
        await members.InitializeMembershipTableAsync(tryInitTableVersion: true, limit.Token)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private void FlushLog() => console?.Dispose();
}
