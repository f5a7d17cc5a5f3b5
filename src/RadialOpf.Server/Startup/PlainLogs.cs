using Microsoft.Extensions.Logging;
using RadialOpf.Grains.Silo;

namespace RadialOpf.Server.Startup;

/// <summary>Silences the libraries once a node is ending, when all that they report follows from that.</summary>
internal sealed class LogSwitch
{
    private volatile bool isMuted;

    public bool LibrariesAreMuted => isMuted;

    public void MuteLibraries() => isMuted = true;
}

/// <summary>
/// Keeps stack traces for our own bugs. A library's errors, and the faults of a cluster, are logged as a line with their cause.
/// </summary>
internal sealed class PlainLogs(ILoggerProvider console, LogSwitch log) : ILoggerProvider
{
    // Orleans's own two lines about being voted dead, which NodeFate puts into one.
    private const int FoundItselfDead = 100617, StopsItself = 100627;

    public ILogger CreateLogger(string categoryName) =>
        new Logger(console.CreateLogger(categoryName), categoryName.StartsWith("RadialOpf", StringComparison.Ordinal), log);

    public void Dispose() => console.Dispose();

    private sealed class Logger(ILogger inner, bool isOurs, LogSwitch log) : ILogger
    {
        public IDisposable? BeginScope<TState>(TState state) where TState : notnull => null;

        public bool IsEnabled(LogLevel logLevel) => (isOurs || !log.LibrariesAreMuted) && inner.IsEnabled(logLevel);

        public void Log<TState>(
            LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter)
        {
            if (!IsEnabled(logLevel) || (!isOurs && eventId.Id is FoundItselfDead or StopsItself))
                return;
            if (isOurs && (exception is null || !ClusterFault.Is(exception)))
            {
                inner.Log(logLevel, eventId, state, exception, formatter);
                return;
            }
            string text = FirstLine(formatter(state, exception));
            string? cause = exception is null ? null : FirstLine(exception.GetBaseException().Message);
            inner.Log(logLevel, eventId, cause is null ? text : $"{text.TrimEnd('.')}: {cause}", null, (line, _) => line);
        }

        private static string FirstLine(string text) => text.Split('\n')[0].TrimEnd();
    }
}
