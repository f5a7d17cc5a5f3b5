using System.Runtime.CompilerServices;
using RadialOpf.Query;
using RadialOpf.Query.Maps;

namespace RadialOpf.Server.Web.Maps;

/// <summary>
/// Keeps the outlines of each open study for as long as that is open, since a large fleet's take seconds to make.
/// </summary>
internal static class FleetMaps
{
    private static readonly ConditionalWeakTable<StudyResults, Lazy<Task<FleetMap>>> Known = [];

    public static async Task<FleetMap> OfAsync(StudyResults results)
    {
        try
        {
            return await Known.GetValue(results, _ => new(() => FleetMap.ReadAsync(results))).Value;
        }
        catch
        {
            // Storage may answer the next time.
            Known.Remove(results);
            throw;
        }
    }
}
