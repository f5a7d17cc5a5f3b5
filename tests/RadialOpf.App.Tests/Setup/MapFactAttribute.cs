using RadialOpf.Server.Web.Serving;
using RadialOpf.Testing;

namespace RadialOpf.App.Tests.Setup;

/// <summary>A fact that drives the fleet's map in a browser.</summary>
public sealed class MapFactAttribute : FactAttribute
{
    public MapFactAttribute() => Skip = Repository.SkipUnless(
        Chromium.Path is not null && Asset.Map.Count > 0, "Needs chromium on PATH, and a build that had npm to fetch Leaflet.")
        ?? LongFactAttribute.Reason;
}
