using System.Collections.Concurrent;
using System.Text.Json;
using RadialOpf.Core;
using RadialOpf.Query;
using RadialOpf.Query.Maps;
using RadialOpf.Server.Web.Pages;
using RadialOpf.Server.Web.Parts;
using RadialOpf.Server.Web.Serving;
using RadialOpf.Server.Web.Views;
using RadialOpf.Studies.Geography;

namespace RadialOpf.Server.Web.Maps;

/// <summary>The fleet's map as one HTML file to publish. Each feeder's buses lie in it as text until somebody zooms in.</summary>
internal static class MapFile
{
    /// <summary>Returns what the map lacks.</summary>
    public static async Task<IEnumerable<string>> WriteAsync(
        StudyResults results, CoordinateSystem? system, MapTiles tiles, TextWriter output)
    {
        var feeders = new ConcurrentDictionary<string, byte[]>();
        FleetMap map = await FleetMap.ReadAsync(
            results, system, (name, lines) => feeders[name] = JsonSerializer.SerializeToUtf8Bytes(lines, MapView.Json));
        if (map.Feeders.Count == 0)
            throw new InputException("No feeder's file has coordinates, so there is no map. Write the sections as .csv instead.");
        var view = new MapView(new StudyView(results, new PageQuery()), map, tiles) { Placeholder = $"<!--{Guid.NewGuid()}-->" };
        string[] halves = (await Html.RenderAsync(new Frame(results.Manifest.Name, null, Html.Body<MapPage, MapView>(view))
        {
            IsSelfContained = true,
            Assets = [.. Asset.Common, .. Asset.Map],
            ImageSource = tiles.ImageSource,
        })).Split(view.Placeholder);
        await output.WriteAsync(halves[0]);
        foreach (var (place, feeder) in view.IsStill ? [] : view.Feeders.Index())
        {
            string json = System.Text.Encoding.UTF8.GetString(feeders[feeder.Name]);
            await output.WriteLineAsync($"<script type=\"application/json\" id=\"feeder-{place}\">{json}</script>");
        }
        await output.WriteAsync(halves[1]);
        return view.IsStill ? view.Gaps.Append("This build lacks Leaflet, so the map is a still picture. Build it with npm.")
            : view.Gaps;
    }
}
