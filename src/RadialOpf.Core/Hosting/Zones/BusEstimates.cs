using RadialOpf.Core.Hosting.Search;

namespace RadialOpf.Core.Hosting.Zones;

/// <summary>
/// Collects, for one bus, the hours that may set its minima according to the zone model, until <see cref="Confirmation"/> has
/// checked them.
/// <para>
/// There are two minima: the least capacity in kW, and the least PV nameplate, which is an hour's capacity over its PV factor.
/// Each estimate's upper end lowers the <c>Ceilings</c> on them, and an hour stays in <c>Open</c> only if its range reaches
/// below a ceiling. If the full flow later finds a minimum above its ceiling, the estimates misled the scan, and the bus is
/// scanned again.
/// </para>
/// </summary>
internal sealed class BusEstimates(HostingProblem problem, BusTally tally, Site site)
{
    /// <summary>An hour is passed over if it cannot be lower than a minimum by more than this share, or by one step.</summary>
    public const double Tolerance = 7e-4;

    private bool trustsEstimates = true;

    public BusTally Tally => tally;

    public Site Site => site;

    /// <summary>The estimate of the last hour, which is like the next.</summary>
    public double LastKw { get; set; }

    public List<(int Hour, Estimate Estimate)> Open { get; } = [];

    /// <summary>The most that the minimum and the PV-shaped nameplate are expected to be, from the hours so far.</summary>
    public (double Kw, double PvKw) Ceilings { get; private set; } = (tally.Minimum.Capacity.Kw, tally.PvShaped.Capacity.Kw);

    /// <summary>
    /// Whether the full flow has given more than the ceilings, so that hours were passed over on a false premise.
    /// </summary>
    public bool WasTooLow => tally.Minimum.Capacity.Kw > Ceilings.Kw * (1 + Tolerance / 3) + Capacity.StepKw
        || (problem.SizesPv && tally.PvShaped.Capacity.Kw > Ceilings.PvKw * (1 + Tolerance / 3) + Capacity.StepKw);

    public double PvOf(int hour) => problem.SizesPv ? problem.Hours[hour].Pv : 0;

    /// <summary>An hour that is expected to take this much is not kept.</summary>
    public double EnoughKw(int hour) => Enough(Ceilings.Kw, Ceilings.PvKw, PvOf(hour));

    /// <summary>The same by what the full flow has confirmed.</summary>
    public double ConfirmedEnoughKw(int hour) => Enough(tally.Minimum.Capacity.Kw, tally.PvShaped.Capacity.Kw, PvOf(hour));

    public void Add(int hour, Estimate estimate)
    {
        double pv = PvOf(hour);
        if (estimate.LeastKw >= EnoughKw(hour) && estimate.MostKw >= Ceilings.Kw
            && !(pv > 0 && estimate.MostKw < Ceilings.PvKw * pv))
        {
            return;
        }

        if (estimate.MostKw < Capacity.StepKw)
            AddConfirmed(hour, new Capacity(0, estimate.Limit, estimate.Element));
        else
            Open.Add((hour, estimate));
        if (trustsEstimates)
            Lower(estimate.MostKw * (1 + Tolerance) + (estimate.MostKw < Capacity.StepKw ? 0 : Capacity.StepKw), pv);
    }

    public void AddConfirmed(int hour, Capacity capacity)
    {
        tally.Add(hour, PvOf(hour), capacity);
        if (capacity.Kw == 0)
            Lower(0, PvOf(hour));
    }

    /// <summary>Starts again from what is confirmed, which no estimate lowers from now on.</summary>
    public void TrustOnlyConfirmed() =>
        (Ceilings, trustsEstimates) = ((tally.Minimum.Capacity.Kw, tally.PvShaped.Capacity.Kw), false);

    private static double Enough(double kw, double pvKw, double pv)
    {
        static double Below(double least) => least <= 0 ? 0 : Math.Max(least * (1 - Tolerance), Capacity.StepKw);
        return Math.Max(Below(kw), pv > 0 && pvKw > 0 ? Math.Max(Below(pvKw) * pv, Capacity.StepKw) : 0);
    }

    private void Lower(double kw, double pv) =>
        Ceilings = (Math.Min(Ceilings.Kw, kw), pv > 0 ? Math.Min(Ceilings.PvKw, kw / pv) : Ceilings.PvKw);
}
