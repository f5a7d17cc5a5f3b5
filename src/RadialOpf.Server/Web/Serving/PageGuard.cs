using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.Extensions.Logging;
using RadialOpf.Server.Api;
using RadialOpf.Server.Results;
using RadialOpf.Server.Web.Maps;
using RadialOpf.Server.Web.Pages;
using RadialOpf.Server.Web.Views;

namespace RadialOpf.Server.Web.Serving;

/// <summary>
/// Stands before every page: sets the security headers, finds who is asking, refuses what they may not do, and turns an
/// error into a page. Every POST but signing in and out changes something, and needs the full token.
/// </summary>
internal sealed partial class PageGuard(
    Tokens tokens, Sessions sessions, IStudySource studies, MapTiles tiles, ILogger<PageGuard> logger)
    : IEndpointFilter
{
    public const string SignInPath = "/sign-in", SignOutPath = "/sign-out";

    private readonly string policy =
        "default-src 'none'; style-src 'self'; script-src 'self'; connect-src 'self'; form-action 'self'; " +
        $"frame-ancestors 'none'; base-uri 'none'; img-src 'self' {tiles.ImageSource}".TrimEnd();

    public async ValueTask<object?> InvokeAsync(EndpointFilterInvocationContext invocation, EndpointFilterDelegate next)
    {
        HttpContext context = invocation.HttpContext;
        try
        {
            Protect(context.Response);
            return Admit(context) ?? await next(invocation);
        }
        catch (Exception error) when (!context.Response.HasStarted && !context.RequestAborted.IsCancellationRequested)
        {
            var (status, detail) = Problems.Describe(error);
            if (status >= StatusCodes.Status500InternalServerError)
                LogFailure(logger, error, context.GetEndpoint()?.DisplayName);
            context.Response.Clear();
            Protect(context.Response);
            Problems.AdviseOnRetry(context.Response, status);
            string title = status switch
            {
                StatusCodes.Status403Forbidden => "Not allowed",
                StatusCodes.Status404NotFound => "Not found",
                StatusCodes.Status429TooManyRequests => "The server is busy",
                StatusCodes.Status503ServiceUnavailable => "The cluster is not answering",
                _ => "This cannot be shown",
            };
            return await context.PageAsync<ErrorPage, Message>(title, new Message(title, detail), status);
        }
    }

    private void Protect(HttpResponse response)
    {
        response.Headers.ContentSecurityPolicy = policy;
        response.Headers.XContentTypeOptions = "nosniff";
        response.Headers.CacheControl = "no-store";
        response.Headers["Referrer-Policy"] = "same-origin";
        response.Headers["Cross-Origin-Resource-Policy"] = "same-origin";
    }

    // Browsers set both headers themselves, and no page can forge them. The first survives a proxy that rewrites Host, but is
    // sent only over HTTPS and to loopback.
    private static bool ComesFromOurOwnPage(HttpRequest request) => request.Headers["Sec-Fetch-Site"] is [{ } site]
        ? site == "same-origin"
        : Uri.TryCreate(request.Headers.Origin, UriKind.Absolute, out Uri? origin)
            && string.Equals(origin.Authority, request.Host.Value, StringComparison.OrdinalIgnoreCase);

    [LoggerMessage(LogLevel.Error, "The page {Route} failed")]
    private static partial void LogFailure(ILogger logger, Exception error, string? route);

    /// <summary>Null lets the request through.</summary>
    private RedirectHttpResult? Admit(HttpContext context)
    {
        HttpRequest request = context.Request;
        bool posts = HttpMethods.IsPost(request.Method);

        // Another site can point a name of its own at loopback, and would then count as the same origin.
        if (!tokens.Required && !Access.IsLoopback(request.Host.Host))
            throw new ApiException(StatusCodes.Status403Forbidden, "Without a token, the app answers only as localhost.");
        if (posts && !ComesFromOurOwnPage(request))
        {
            throw new ApiException(
                StatusCodes.Status403Forbidden, "This form was not sent from one of the app's own pages. Scripts use the API.");
        }
        string? role = tokens.Required ? sessions.RoleOf(context) : Access.Write;
        if (role is not null)
            context.Features.Set(new Visitor(role == Access.Write, tokens.Required, studies is StoredStudies));
        if (request.Path == SignInPath || request.Path == SignOutPath)
            return null;
        if (role is null)
        {
            return TypedResults.LocalRedirect(
                $"{new Address(SignInPath).With("next", posts ? null : request.Path + request.QueryString)}");
        }
        return !posts || role == Access.Write ? null : throw ClusterPages.ReadOnly();
    }
}
