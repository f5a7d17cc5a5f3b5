namespace RadialOpf.Core.Profiles;

/// <summary>
/// Chooses the hours of a year that can set a limit, so that a study need not solve them all. It starts from two extreme days
/// of each month, which make 576 hours.
/// <para>
/// More sun and less load push a feeder the same way, so an hour can bind only if no other has both; and likewise for more load
/// and less sun. The hours on those two Pareto fronts are added, for the whole load and for each large group of devices. Shapes
/// that move apart bend that rule, so one hour from each cell of a grid over load and PV is added too. Controls break the rule,
/// since any load may leave a tap at the edge of its band: where they move, all hours are kept.
/// </para>
/// </summary>
internal static class BindingHours
{
    /// <summary>For sizing work. The true number depends on the year.</summary>
    public const int Usual = 1000;

    private const int MostGroups = 8, LoadBands = 48, PvBands = 8;

    public static ProfileHour[] Of(FeederYear year)
    {
        IReadOnlyList<ProfileHour> all = year.Hours;
        if (year.Feeder.Settled is not null)
            return [.. all];
        var chosen = new HashSet<ProfileHour>(Profile.ExtremeDaysOf(all));
        List<Func<ProfileHour, double>> loads = [hour => hour.Load];
        foreach (var (group, _) in year.LargestGroups(MostGroups))
            loads.Add(hour => year.Groups![hour.Index]!.Factors[group]);
        foreach (Func<ProfileHour, double> load in loads)
        {
            chosen.UnionWith(Front(all, hour => -load(hour), hour => hour.Pv));
            chosen.UnionWith(Front(all, load, hour => -hour.Pv));
        }
        double least = all.Min(hour => hour.Load), span = all.Max(hour => hour.Load) - least + 1e-12;
        double mostPv = all.Max(hour => hour.Pv) + 1e-12;
        chosen.UnionWith(all
            .GroupBy(hour => ((int)(LoadBands * (hour.Load - least) / span), Math.Ceiling(PvBands * hour.Pv / mostPv)))
            .Select(cell => cell.MaxBy(hour => (hour.Pv, -hour.Load))));
        return [.. chosen.OrderBy(hour => hour.Index)];
    }

    /// <summary>The hours that no other exceeds in both measures.</summary>
    private static IEnumerable<ProfileHour> Front(
        IEnumerable<ProfileHour> hours, Func<ProfileHour, double> first, Func<ProfileHour, double> second)
    {
        double best = double.NegativeInfinity;
        foreach (ProfileHour hour in hours.OrderByDescending(hour => (first(hour), second(hour)))
            .Where(hour => second(hour) > best))
        {
            best = second(hour);
            yield return hour;
        }
    }
}
