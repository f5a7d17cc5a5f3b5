using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.Profiles;

namespace RadialOpf.Core.Hosting;

/// <summary>
/// Orders the hours so that a search for minima can skip most of them. Each hour is a point in the plane of load and PV, both
/// in kW. The first 16 are the outermost in 16 directions, since the minimum nearly always lies among those. The rest follow in
/// the order of a k-d tree, split at the median of the widest side, so that each half, and each half of that, fills a small
/// box. The order affects speed, and which of two equal hours is named, but no capacity.
/// </summary>
internal static class HourOrder
{
    // Where a project's PV changes only the size on trial, and no voltage, hours need be less alike in it.
    private const double ProjectsPvWeight = 0.1;

    private const int MostGroups = 8;

    // Light load with much sun, heavy load with none, and then the other sides.
    private static readonly (int Load, int Pv)[] Directions =
    [
        (-1, 1), (1, -1), (0, 1), (-1, 0), (1, 0), (-1, 3), (3, -1), (-3, 1),
        (1, -3), (1, 1), (-1, -1), (-1, 2), (2, -1), (-2, 1), (1, -1), (-1, 1),
    ];

    public static int[] Of(HostingProblem problem) => Of(problem, problem.Hours, splitsByProjectsPv: true);

    /// <param name="problem">The question.</param>
    /// <param name="hours">Some of its hours, whose places are returned.</param>
    /// <param name="splitsByProjectsPv">
    /// Whether a PV-shaped project's output counts fully in the boxes, beside the feeder's own PV.
    /// </param>
    public static int[] Of(HostingProblem problem, IReadOnlyList<ProfileHour> hours, bool splitsByProjectsPv)
    {
        int[] order = [.. Enumerable.Range(0, hours.Count)];
        if (order.Length <= Batch.Lanes)
            return order;
        double SizeKw(DeviceKind kind) =>
            problem.Options.Scales.Of(kind) * problem.Layout.Devices.Sum(device => device.Kind == kind ? Math.Abs(device.Kw) : 0);
        double loadKw = SizeKw(DeviceKind.Load) + SizeKw(DeviceKind.ControllableLoad) + 1;
        double pvKw = SizeKw(DeviceKind.Pv) + (problem.SizesPv ? loadKw : 0);
        (double Load, double Pv)[] points = [.. hours.Select(hour => (hour.Load * loadKw, hour.Pv * pvKw))];
        for (int place = 0; place < Batch.Lanes; place++)
        {
            double Reach(int at) => points[order[at]].Load * Directions[place].Load + points[order[at]].Pv * Directions[place].Pv;
            int best = place;
            for (int other = place + 1; other < order.Length; other++)
                best = Reach(other) > Reach(best) ? other : best;
            (order[place], order[best]) = (order[best], order[place]);
        }
        if (!splitsByProjectsPv && SizeKw(DeviceKind.Pv) is var ownKw)
            points = [.. hours.Select(hour => (hour.Load * loadKw, hour.Pv * (ownKw + ProjectsPvWeight * (pvKw - ownKw))))];

        // With groups, hours of the same mean load still differ, so each large group is a further side of the boxes.
        List<double[]> sides = [Array.ConvertAll(points, point => point.Load), Array.ConvertAll(points, point => point.Pv)];
        if (problem.Year?.LargestGroups(MostGroups) is [_, ..] groups)
        {
            sides.AddRange(groups.Select(group =>
                hours.Select(hour => problem.PointIn(hour).Groups!.Factors[group.Group] * (group.Kva + loadKw) / 2).ToArray()));
        }
        Split(order.AsSpan(Batch.Lanes), sides);
        return order;
    }

    private static void Split(Span<int> hours, List<double[]> sides)
    {
        if (hours.Length <= 4)
            return;
        var (widest, mostWidth) = (sides[0], -1.0);
        foreach (double[] side in sides)
        {
            double least = side[hours[0]], most = least;
            foreach (int hour in hours)
                (least, most) = (Math.Min(least, side[hour]), Math.Max(most, side[hour]));
            (widest, mostWidth) = most - least > mostWidth ? (side, most - least) : (widest, mostWidth);
        }

        // A rough place along the side, then the hour: no two keys are equal, so any sorting method gives the same order.
        var keys = new long[hours.Length];
        for (int i = 0; i < keys.Length; i++)
        {
            float along = (float)widest[hours[i]];
            keys[i] = (long)BitConverter.SingleToInt32Bits(along) << 32 | (uint)hours[i];
        }
        Array.Sort(keys);
        for (int i = 0; i < keys.Length; i++)
            hours[i] = (int)keys[i];
        int half = hours.Length / 2;
        Split(hours[..half], sides);
        Split(hours[half..], sides);
    }
}
