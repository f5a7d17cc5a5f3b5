namespace RadialOpf.Core.Hosting;

/// <summary>The least capacities found so far at one bus. Of equal hours, the first to be added stays.</summary>
/// <param name="problem">The question.</param>
/// <param name="bus">Its place in the layout.</param>
/// <param name="cap">A limit that holds in every hour.</param>
internal sealed class BusTally(HostingProblem problem, int bus, Capacity cap)
{
    // Covers the tolerance of either search, so that an hour which is proven to take this much would also be found to.
    private const double Margin = 1.0002;

    public int Bus => bus;

    public (Capacity Capacity, int Hour) Minimum { get; private set; } = (cap, 0);

    /// <summary>The nameplate of a unit that follows the profile's PV.</summary>
    public (Capacity Capacity, int Hour) PvShaped { get; private set; } = (cap, 0);

    /// <summary>In the problem's order of hours; null unless asked for.</summary>
    public Capacity[]? Hourly { get; } = problem.Options.Hourly ? new Capacity[problem.Hours.Count] : null;

    /// <summary>An hour with up to this much PV changes nothing here if it takes the returned size. Zero means any hour.</summary>
    public double EnoughKw(double pv)
    {
        static double Above(double kw) => kw > 0 ? Math.Min((kw + 2 * Capacity.StepKw) * Margin, Capacity.MostKw) : 0;

        return Hourly is not null ? double.PositiveInfinity
            : problem.SizesPv && pv > 0 ? Math.Max(Above(Minimum.Capacity.Kw), Above(PvShaped.Capacity.Kw * pv))
            : Above(Minimum.Capacity.Kw);
    }

    public void Add(int hour, double pv, Capacity capacity)
    {
        Hourly?[hour] = capacity.Kw < cap.Kw ? capacity : cap;
        if (capacity.Kw < Minimum.Capacity.Kw)
            Minimum = (capacity, hour);
        if (pv > 0 && capacity.Kw < PvShaped.Capacity.Kw * pv)
        {
            var nameplate = Capacity.RoundedDown(capacity.Kw / pv, capacity.Limit, capacity.Element);
            if (nameplate.Kw < PvShaped.Capacity.Kw)
                PvShaped = (nameplate, hour);
        }
    }
}
