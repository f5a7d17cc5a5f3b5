using System.Net;
using System.Security.Claims;
using System.Security.Cryptography;
using System.Text;
using System.Text.Encodings.Web;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;

namespace RadialOpf.Server.Api;

/// <summary>Who may do what. An endpoint that names no policy needs <see cref="Read"/>.</summary>
internal static class Access
{
    public const string Read = "read";

    /// <summary>The policy, and the role that meets it.</summary>
    public const string Write = "write";

    public static IServiceCollection AddAccess(this IServiceCollection services, Tokens tokens)
    {
        // The core alone: the full set-up would also write data-protection keys to the home folder.
        services.AddSingleton(tokens).AddWebEncoders().AddAuthenticationCore(
            options => options.DefaultScheme = TokenHandler.SchemeName);
        new AuthenticationBuilder(services).AddScheme<AuthenticationSchemeOptions, TokenHandler>(TokenHandler.SchemeName, null);
        services.AddSingleton(TimeProvider.System).AddAuthorizationBuilder()
            .AddFallbackPolicy(Read, policy => policy.RequireAuthenticatedUser())
            .AddPolicy(Write, policy => policy.RequireRole(Write));
        return services;
    }

    public static bool IsLoopback(string host) =>
        host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
            || (IPAddress.TryParse(host, out IPAddress? ip) && IPAddress.IsLoopback(ip));
}

/// <summary>The server's API tokens.</summary>
internal sealed class Tokens(string? full, string? readOnly)
{
    /// <summary>False only for a server on loopback.</summary>
    public bool Required => full is not null;

    public static ClaimsPrincipal Principal(string role) =>
        new(new ClaimsIdentity([new Claim(ClaimTypes.Name, role), new Claim(ClaimTypes.Role, role)], TokenHandler.SchemeName));

    /// <summary>Null for a wrong token.</summary>
    public ClaimsPrincipal? SignIn(string token) =>
        Matches(token, full) ? Principal(Access.Write) : Matches(token, readOnly) ? Principal(Access.Read) : null;

    /// <summary>A signature that only the holders of a role's token can make. Null if the role has no token.</summary>
    public byte[]? Sign(string role, string text) => (role == Access.Write ? full : readOnly) is { } token
        ? HMACSHA256.HashData(Encoding.UTF8.GetBytes(token), Encoding.UTF8.GetBytes(text))
        : null;

    // Comparing hashes takes the same time whatever the length of either token.
    private static bool Matches(string given, string? known) => known is not null && CryptographicOperations.FixedTimeEquals(
        SHA256.HashData(Encoding.UTF8.GetBytes(given)), SHA256.HashData(Encoding.UTF8.GetBytes(known)));
}

/// <summary>Reads <c>Authorization: Bearer TOKEN</c>.</summary>
internal sealed class TokenHandler(
    IOptionsMonitor<AuthenticationSchemeOptions> options, ILoggerFactory logger, UrlEncoder encoder, Tokens tokens)
    : AuthenticationHandler<AuthenticationSchemeOptions>(options, logger, encoder)
{
    public const string SchemeName = "Bearer";

    protected override Task<AuthenticateResult> HandleAuthenticateAsync()
    {
        ClaimsPrincipal? user =
            !tokens.Required ? (ComesFromThisMachine() ? Tokens.Principal(Access.Write) : null)
            : Request.Headers.Authorization.ToString().Split(' ', 2, StringSplitOptions.TrimEntries) is [var scheme, var token]
                && scheme.Equals(SchemeName, StringComparison.OrdinalIgnoreCase) ? tokens.SignIn(token)
            : null;
        return Task.FromResult(user is null ? AuthenticateResult.NoResult() : AuthenticateResult.Success(new(user, SchemeName)));
    }

    protected override Task HandleChallengeAsync(AuthenticationProperties properties)
    {
        if (!tokens.Required)
        {
            return Problems.WriteAsync(
                Context, StatusCodes.Status403Forbidden,
                "Without a token, the server answers only as localhost, and not to other web sites.");
        }
        Response.Headers.WWWAuthenticate = SchemeName;
        return Problems.WriteAsync(
            Context, StatusCodes.Status401Unauthorized,
            "The token is missing or wrong. Send 'Authorization: Bearer TOKEN'; the command line reads it from RADIALOPF_TOKEN.");
    }

    protected override Task HandleForbiddenAsync(AuthenticationProperties properties) =>
        Problems.WriteAsync(
            Context, StatusCodes.Status403Forbidden, "This token is read-only. Use the full token to change anything.");

    // Any web page can make the user's browser call loopback: under a name of its own, or from its own origin.
    private bool ComesFromThisMachine() => Access.IsLoopback(Request.Host.Host)
        && (Request.Headers.Origin.Count == 0 || Request.Headers.Origin == $"{Request.Scheme}://{Request.Host}");
}
