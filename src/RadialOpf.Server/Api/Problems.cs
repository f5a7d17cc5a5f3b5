using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using RadialOpf.Core;
using RadialOpf.Grains.Silo;
using RadialOpf.Storage.Blobs;
using RadialOpf.Studies.Results;

namespace RadialOpf.Server.Api;

/// <summary>A request that is refused with a status other than 400. The message gives the cause and the remedy.</summary>
internal sealed class ApiException(int status, string message) : Exception(message)
{
    public int Status => status;
}

/// <summary>Turns every failure into RFC 9457 problem details, and never into a stack trace.</summary>
internal static partial class Problems
{
    private const string RetryAfterSeconds = "5";

    public static Task WriteAsync(HttpContext context, int status, string detail)
    {
        AdviseOnRetry(context.Response, status);
        return TypedResults.Problem(detail, statusCode: status).ExecuteAsync(context);
    }

    public static void AdviseOnRetry(HttpResponse response, int status)
    {
        if (status is StatusCodes.Status429TooManyRequests or StatusCodes.Status503ServiceUnavailable)
            response.Headers.RetryAfter = RetryAfterSeconds;
    }

    /// <summary>The status and the words that a caller gets for an error.</summary>
    public static (int Status, string Detail) Describe(Exception error) => error switch
    {
        ApiException refusal => (refusal.Status, refusal.Message),
        BadHttpRequestException malformed => (malformed.StatusCode, malformed.Message),
        BusyException => (StatusCodes.Status429TooManyRequests, error.Message),
        DamagedStudyException => (StatusCodes.Status404NotFound, error.Message),
        { InnerException: DamagedStudyException cause } => Describe(cause),
        InputException => (StatusCodes.Status400BadRequest, error.Message),
        BlobStoreException => (StatusCodes.Status503ServiceUnavailable, $"{error.Message} Try again shortly."),
        { InnerException: BlobStoreException cause } => Describe(cause),
        _ when ClusterFault.Is(error) =>
            (StatusCodes.Status503ServiceUnavailable, "The cluster or its storage is not answering. Try again shortly."),
        _ => (StatusCodes.Status500InternalServerError, "The server met an unexpected error. Its log has the cause."),
    };

    public static void UseProblems(this IApplicationBuilder app)
    {
        ILogger logger = app.ApplicationServices.GetRequiredService<ILoggerFactory>().CreateLogger(typeof(Problems));
        app.Use(async (context, next) =>
        {
            context.Response.Headers.XContentTypeOptions = "nosniff";
            try
            {
                await next(context);
                if (!context.Response.HasStarted
                    && context.Response.StatusCode is StatusCodes.Status404NotFound or StatusCodes.Status405MethodNotAllowed)
                {
                    await WriteAsync(
                        context, context.Response.StatusCode,
                        "There is no such route here. A server with role all or api lists its routes in /api/v1/openapi.json.");
                }
            }
            catch (Exception error) when (!context.Response.HasStarted && !context.RequestAborted.IsCancellationRequested)
            {
                var (status, detail) = Describe(error);
                if (status >= StatusCodes.Status500InternalServerError)
                    LogFailure(logger, error, context.GetEndpoint()?.DisplayName, status);
                context.Response.Clear();
                await WriteAsync(context, status, detail);
            }
        });
    }

    [LoggerMessage(LogLevel.Error, "{Route} failed with status {Status}")]
    private static partial void LogFailure(ILogger logger, Exception error, string? route, int status);
}
