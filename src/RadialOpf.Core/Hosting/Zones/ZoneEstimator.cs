using RadialOpf.Core.Hosting.Search;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Hosting.Zones;

/// <summary>
/// Searches a <see cref="ZoneModel"/> for the capacity of one site in each hour of a batch, and gives each as an
/// <see cref="Estimate"/>.
/// <para>
/// The caller names a size that is enough in each hour: a capacity above it is of no interest. One trial at that size settles
/// most hours. Each of the others runs a <see cref="SizeSearch"/> in its lane. Near the limit, the last trial's strain u at
/// size s is extrapolated to the capacity s·(1 + (1 − u) / elasticity). The same formula with the doubts added to u, and taken
/// from it, gives the least and the most that the capacity may be.
/// </para>
/// </summary>
internal sealed class ZoneEstimator(HostingProblem problem, ZoneKernels kernels)
{
    // The search ends this close to the limit, and its last slope takes it the rest of the way.
    private const double Tolerance = 2e-3;

    // A floor on the elasticity, which tends to zero at a voltage's peak and would turn a little doubt into any size.
    private const double LeastElasticity = 0.02;

    private readonly double[] sizesKw = new double[kernels.Width];
    private readonly ZoneOutcome[] outcomes = new ZoneOutcome[kernels.Width];
    private readonly Estimate?[] open = new Estimate?[Batch.Lanes];
    private readonly Lane[] lanes = new Lane[kernels.Width];

    /// <summary>
    /// Estimates each lane whose capacity may be below the size that is enough there, and gives null for the others. A size of
    /// zero leaves a lane out. Where no size is enough, the search starts at the likely one, if that is not zero.
    /// </summary>
    public void Run(Site site, ReadOnlySpan<double> enoughKw, double likelyKw, Span<Estimate?> found)
    {
        found.Clear();
        Run(site, enoughKw, likelyKw, found, stopsAtDoubt: false);
    }

    /// <summary>Returns a bit for each lane in which the size that is enough may fail, once doubts are counted.</summary>
    public uint FindOpen(Site site, ReadOnlySpan<double> enoughKw)
    {
        Array.Clear(open);
        Run(site, enoughKw, likelyKw: 0, open, stopsAtDoubt: true);
        uint bits = 0;
        for (int lane = 0; lane < open.Length; lane++)
            bits |= open[lane] is null ? 0 : 1u << lane;
        return bits;
    }

    private void Run(Site site, ReadOnlySpan<double> enoughKw, double likelyKw, Span<Estimate?> found, bool stopsAtDoubt)
    {
        for (int first = 0; first < Batch.Lanes; first += kernels.Width)
        {
            ReadOnlySpan<double> enough = enoughKw.Slice(first, kernels.Width);
            if (!enough.ContainsAnyExcept(0))
                continue;
            kernels.Start(site, first);
            Screen(site, enough, likelyKw);
            Search(found.Slice(first, kernels.Width), stopsAtDoubt);
        }
    }

    /// <summary>
    /// One trial at the size that is enough settles most hours, unless something may come and go on the way there.
    /// </summary>
    private void Screen(Site site, ReadOnlySpan<double> enoughKw, double likelyKw)
    {
        bool screens = !problem.RegulatorsFloat;
        for (int lane = 0; lane < lanes.Length; lane++)
            sizesKw[lane] = screens && enoughKw[lane] < Capacity.MostKw ? enoughKw[lane] : 0;
        if (sizesKw.AsSpan().ContainsAnyExcept(0))
            kernels.Try(sizesKw, isScreen: true, outcomes);
        double firstKw = SizeSearch.FirstKw(problem.Layout.Buses[site.Bus]);
        for (int lane = 0; lane < lanes.Length; lane++)
        {
            bool isScreened = sizesKw[lane] > 0 && (!outcomes[lane].MayPeak || sizesKw[lane] <= firstKw);
            bool takesIt = enoughKw[lane] == 0 || (isScreened && outcomes[lane].AtWorst <= 1);

            // A start at a larger size saves the climb, and is given up if a voltage may have peaked below it.
            double startKw = isScreened ? sizesKw[lane] / Math.Clamp(outcomes[lane].Strain.Used, 1, 4)
                : sizesKw[lane] == 0 && screens ? likelyKw
                : 0;
            lanes[lane] = new Lane
            {
                Search = takesIt ? null : new SizeSearch(Math.Max(startKw, firstKw), enoughKw[lane], Tolerance),
                SmallKw = startKw > firstKw ? firstKw : 0,
                EnoughKw = enoughKw[lane],
                LeastKw = double.PositiveInfinity,
            };
        }
    }

    private void Search(Span<Estimate?> found, bool stopsAtDoubt)
    {
        while (true)
        {
            for (int lane = 0; lane < lanes.Length; lane++)
            {
                if (stopsAtDoubt && sizesKw[lane] > 0 && outcomes[lane].AtWorst > 1)
                    (found[lane], lanes[lane].Search) = (default(Estimate), null);
                sizesKw[lane] = lanes[lane].Search?.NextKw ?? 0;
            }
            if (!sizesKw.AsSpan().ContainsAnyExcept(0))
                return;
            kernels.Try(sizesKw, isScreen: false, outcomes);
            for (int lane = 0; lane < lanes.Length; lane++)
            {
                if (lanes[lane].Search is not null)
                    found[lane] = Observe(ref lanes[lane], sizesKw[lane], outcomes[lane]);
            }
        }
    }

    private Estimate? Observe(ref Lane lane, double kw, ZoneOutcome outcome)
    {
        if (lane.SmallKw > 0 && (outcome.MayPeak || outcome.Strain.Used is < 0.25 or > 4))
        {
            lane = new Lane
            {
                Search = new(lane.SmallKw, lane.EnoughKw, Tolerance),
                EnoughKw = lane.EnoughKw,
                LeastKw = double.PositiveInfinity
            };
            return null;
        }
        SizeSearch search = lane.Search!;
        bool hasEnded = search.Observe(outcome.Strain);
        double used = outcome.Strain.Used, elasticity = Math.Max(search.Elasticity, LeastElasticity);

        // Across a tap's move the last slope means nothing, and between moves a strain is nearly in proportion to the size.
        elasticity = problem.RegulatorsFloat ? Math.Clamp(elasticity, 0.7, 1) : elasticity;
        if (!outcome.Strain.Passes)
        {
            lane.Failure = (kw, outcome);
        }
        else if (outcome.AtWorst > 1)
        {
            lane.LeastKw = Math.Min(lane.LeastKw,
                outcome.AtWorst - used < 0.05 ? kw * Math.Max(0, 1 - (outcome.AtWorst - 1) / elasticity) : lane.SafeKw);
        }
        else if (double.IsInfinity(lane.LeastKw))
        {
            lane.SafeKw = kw;
        }

        if (!hasEnded)
            return null;
        lane.Search = null;
        if (search.Result is not { } result)
        {
            // It takes enough, unless a doubt goes against it.
            return lane.LeastKw >= lane.EnoughKw ? null : new Estimate(
                kw * (1 + (1 - used) / elasticity), lane.LeastKw, double.PositiveInfinity, outcome.Strain.Limit,
                outcome.Strain.Element, elasticity, outcome.TerminalPu);
        }
        if (double.IsInfinity(result.Kw))
            return new Estimate(result.Kw, Math.Min(lane.LeastKw, result.Kw), result.Kw, result.Limit, result.Element, 1, 1);
        if (Math.Abs(used - 1) < 0.02 && double.IsFinite(elasticity))
        {
            double At(double strain) => kw * Math.Max(0, 1 + (1 - strain) / elasticity);
            return new Estimate(
                At(used), Math.Min(lane.LeastKw, At(outcome.AtWorst)), At(outcome.AtBest), outcome.Strain.Limit,
                outcome.Strain.Element, elasticity, outcome.TerminalPu);
        }

        // The strain jumps across its limit, or the smallest size fails already.
        var (failingKw, failure) = lane.Failure;
        bool isTiny = failingKw <= 10 * Capacity.StepKw;
        return new Estimate(
            isTiny ? Math.Max(result.Kw, failingKw / failure.Strain.Used) : result.Kw,
            isTiny ? 0 : Math.Min(lane.LeastKw, 0.98 * result.Kw),
            failure.AtBest <= 1 ? double.PositiveInfinity : failingKw * (isTiny ? 0.999 : 1.02), result.Limit, result.Element, 1,
            outcome.TerminalPu);
    }

    private struct Lane
    {
        public SizeSearch? Search;
        public double EnoughKw;

        /// <summary>The size to start again from; zero if the search began there.</summary>
        public double SmallKw;

        /// <summary>
        /// The largest size so far that passes beyond doubt, and the least at which a doubt could make it fail.
        /// </summary>
        public double SafeKw, LeastKw;

        public (double Kw, ZoneOutcome Outcome) Failure;
    }
}
