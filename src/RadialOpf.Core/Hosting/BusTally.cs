namespace RadialOpf.Core.Hosting;

/// <summary>The least capacities found so far at one bus. Of equal hours, the first to be added stays.</summary>
/// <param name="problem">The question.</param>
/// <param name="bus">Its place in the layout.</param>
/// <param name="cap">A limit that holds in every hour.</param>
internal sealed class BusTally(HostingProblem problem, int bus, Capacity cap)
{
    public int Bus => bus;

    /// <summary>The limit that holds in every hour.</summary>
    public Capacity Cap => cap;

    public (Capacity Capacity, int Hour) Minimum { get; private set; } = (cap, 0);

    /// <summary>The nameplate of a project that follows the profile's PV.</summary>
    public (Capacity Capacity, int Hour) PvShaped { get; private set; } = (cap, 0);

    /// <summary>In the problem's order of hours; null unless asked for.</summary>
    public Capacity[]? Hourly { get; } = problem.Options.Hourly ? new Capacity[problem.Hours.Count] : null;

    /// <summary>
    /// An hour with up to this much PV changes nothing here if it takes the returned size. Zero means any hour.
    /// </summary>
    public double EnoughKw(double pv)
    {
        double forPv = pv > 0 && PvShaped.Capacity.Kw > 0 ? PvShaped.Capacity.Kw * pv + Capacity.StepKw : 0;
        return Hourly is null ? Math.Min(Math.Max(Minimum.Capacity.Kw, forPv), Capacity.MostKw) : double.PositiveInfinity;
    }

    /// <summary>Keeps an hour's estimate, which sets no minimum.</summary>
    public void Note(int hour, Capacity capacity) => Hourly?[hour] = capacity.Kw < cap.Kw ? capacity : cap;

    /// <summary>
    /// Gives each set of alike hours the figure of its first. An estimate that is below a minimum, by less than the search's
    /// tolerance, is raised to it, so that the minima are those of the hours.
    /// </summary>
    public void CompleteHours(int[][] alike)
    {
        foreach (int[] hours in Hourly is null ? [] : alike)
        {
            Capacity first = Hourly![hours[0]];
            foreach (int hour in hours)
                Hourly[hour] = first with { Kw = Math.Max(first.Kw, Minimum.Capacity.Kw) };
        }
    }

    public void Add(int hour, double pv, Capacity capacity)
    {
        Note(hour, capacity);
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
