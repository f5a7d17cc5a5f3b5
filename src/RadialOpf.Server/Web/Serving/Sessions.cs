using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Http;
using RadialOpf.Server.Api;

namespace RadialOpf.Server.Web.Serving;

/// <summary>Who is looking at a page.</summary>
/// <param name="CanWrite">Whether they may start and stop studies.</param>
/// <param name="SignedIn">False where no token is needed.</param>
/// <param name="OnCluster">False when the app shows one local folder.</param>
internal sealed record Visitor(bool CanWrite, bool SignedIn, bool OnCluster);

/// <summary>
/// The sign-in cookie: a role and an expiry, signed with that role's token. So every replica accepts it with nothing stored,
/// changing a token signs its users out, and the cookie is no token: it opens pages, and never the API.
/// </summary>
internal sealed class Sessions(Tokens tokens, TimeProvider time)
{
    public static readonly TimeSpan Lifetime = TimeSpan.FromHours(12);

    /// <summary>False for a wrong token.</summary>
    public bool SignIn(HttpContext context, string token)
    {
        if (tokens.SignIn(token) is not { } user)
            return false;
        string role = user.IsInRole(Access.Write) ? Access.Write : Access.Read;
        context.Response.Cookies.Append(
            CookieName(context), Sealed(role, (time.GetUtcNow() + Lifetime).ToUnixTimeSeconds())!, Options(context));
        return true;
    }

    public static void SignOut(HttpContext context) => context.Response.Cookies.Delete(CookieName(context), Options(context));

    /// <summary>Null without a valid cookie.</summary>
    public string? RoleOf(HttpContext context) =>
        context.Request.Cookies[CookieName(context)] is { } cookie
            && cookie.Split('.') is [var role and (Access.Read or Access.Write), var ends, _]
        && long.TryParse(ends, NumberStyles.None, CultureInfo.InvariantCulture, out long expiry)
        && expiry > time.GetUtcNow().ToUnixTimeSeconds()
        && Sealed(role, expiry) is { } expected
        && CryptographicOperations.FixedTimeEquals(Encoding.UTF8.GetBytes(cookie), Encoding.UTF8.GetBytes(expected))
            ? role
            : null;

    // Browsers send a cookie to every port of a host, so two servers on one machine would overwrite each other's.
    private static string CookieName(HttpContext context) => $"radialopf-session{context.Request.Host.Port}";

    // Behind a proxy that ends TLS, only the browser's own header tells that the page is on HTTPS.
    private static CookieOptions Options(HttpContext context) => new()
    {
        HttpOnly = true,
        SameSite = SameSiteMode.Lax,
        Secure = context.Request.IsHttps
        || context.Request.Headers.Origin.ToString().StartsWith("https://", StringComparison.Ordinal),
    };

    private string? Sealed(string role, long expiry) =>
        tokens.Sign(role, $"session {role} {expiry}") is { } signature
            ? $"{role}.{expiry}.{Convert.ToHexStringLower(signature)}"
            : null;
}
