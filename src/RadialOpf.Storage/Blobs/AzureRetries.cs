using Azure.Core;
using Azure.Core.Pipeline;

namespace RadialOpf.Storage.Blobs;

/// <summary>
/// Repeats a request that Azure throttled, failed or cut off, after pauses that double, with jitter, and no sooner than the
/// service asks. It gives up within a minute or so: the study does the long waiting, where users can see it.
/// </summary>
public sealed class AzureRetries() : RetryPolicy(MostRetries, DelayStrategy.CreateExponentialDelayStrategy(FirstPause))
{
    // The pauses add up to five seconds. Most failures are single, and a long first pause would idle the cores.
    private const int MostRetries = 8;
    private static readonly TimeSpan FirstPause = TimeSpan.FromMilliseconds(20);
    private static readonly TimeSpan NetworkTimeout = TimeSpan.FromSeconds(30);

    /// <summary>Makes a client's options use this policy.</summary>
    public static T ApplyTo<T>(T options) where T : ClientOptions
    {
        options.RetryPolicy = new AzureRetries();
        options.Retry.NetworkTimeout = NetworkTimeout;
        return options;
    }

    /// <inheritdoc/>
    protected override bool ShouldRetry(HttpMessage message, Exception? exception) =>
        HasTime(message) && base.ShouldRetry(message, exception);

    /// <inheritdoc/>
    protected override async ValueTask<bool> ShouldRetryAsync(HttpMessage message, Exception? exception) =>
        HasTime(message) && await base.ShouldRetryAsync(message, exception);

    // A request that timed out is repeated once.
    private static bool HasTime(HttpMessage message) =>
        TimeProvider.System.GetUtcNow() - message.ProcessingContext.StartTime < 1.5 * NetworkTimeout;
}
