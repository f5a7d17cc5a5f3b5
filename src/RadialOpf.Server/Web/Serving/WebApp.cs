using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using RadialOpf.Server.Results;
using RadialOpf.Server.Web.Maps;

namespace RadialOpf.Server.Web.Serving;

/// <summary>
/// What <c>serve</c> and <c>view</c> share. Each adds its own <see cref="IStudySource"/> and its own first page.
/// </summary>
internal static class WebApp
{
    public static IServiceCollection AddWebApp(this IServiceCollection services, MapTiles tiles) =>
        services.AddSingleton(tiles).AddSingleton<Sessions>().AddSingleton<SlowWork>();

    /// <summary>
    /// Returns the group to add pages to. <see cref="PageGuard"/> decides who sees them, in place of the API's policy.
    /// </summary>
    public static RouteGroupBuilder MapWebApp(this WebApplication app)
    {
        RouteGroupBuilder open = app.MapGroup("").AllowAnonymous().ExcludeFromDescription();
        foreach (Asset asset in Asset.Common.Concat(Asset.Map).Append(Asset.Icon))
        {
            open.MapGet(asset.Path, (HttpResponse response, string? v) =>
            {
                // During an upgrade, an older replica may be asked for a newer one's file.
                response.Headers.CacheControl = v == asset.Version ? "public, max-age=31536000, immutable" : "no-store";
                return TypedResults.Text(asset.Text, $"{asset.MediaType}; charset=utf-8");
            });
        }
        RouteGroupBuilder pages = open.MapGroup("").AddEndpointFilter<RouteGroupBuilder, PageGuard>();
        pages.MapResultPages();
        return pages;
    }
}
