using RadialOpf.Core.Network;

namespace RadialOpf.Core.Hosting;

/// <summary>Finds the hours in which every device has the same power, which need solving only once.</summary>
internal static class DistinctHours
{
    /// <summary>Sets of alike hours, in the order of <see cref="HourOrder"/>. The first of each set has the most PV.</summary>
    public static int[][] Of(HostingProblem problem)
    {
        bool hasPv = problem.Options.Scales.Pv > 0 && problem.Layout.Devices.Any(device => device.Kind == DeviceKind.Pv);
        var (hours, hasOwnShapes) = (problem.Hours, problem.HasGroups);
        int[][] sets =
        [
            .. Enumerable.Range(0, hours.Count)
            .GroupBy(hour => (hours[hour].Load, hasPv ? hours[hour].Pv : 0, hasOwnShapes ? hour : 0))
                .Select(alike => alike.OrderByDescending(hour => hours[hour].Pv).ToArray()),
        ];
        return Array.ConvertAll(
            HourOrder.Of(problem, [.. sets.Select(alike => hours[alike[0]])], splitsByProjectsPv: false), set => sets[set]);
    }
}
