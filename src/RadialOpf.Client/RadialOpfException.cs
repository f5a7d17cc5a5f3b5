using System.Net;

namespace RadialOpf.Client;

/// <summary>A server refused a request, or could not be reached. The message gives the cause and the remedy.</summary>
public sealed class RadialOpfException : Exception
{
    internal RadialOpfException(string message, HttpStatusCode? status = null, Exception? cause = null)
        : base(message, cause) => Status = status;

    /// <summary>The status of the answer; null when there was no usable answer.</summary>
    public HttpStatusCode? Status { get; }

    /// <summary>How long a busy server asks to be left alone before the request is repeated.</summary>
    public TimeSpan? RetryAfter { get; internal init; }

    internal bool MayPass =>
        Status is null or HttpStatusCode.BadGateway or HttpStatusCode.ServiceUnavailable or HttpStatusCode.GatewayTimeout;
}
