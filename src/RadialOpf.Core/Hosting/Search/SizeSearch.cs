using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Hosting.Search;

/// <summary>
/// Chooses the sizes to try at one bus in one hour, to find the first violation on the way up from zero.
/// <para>
/// A voltage can rise past its ceiling and come back, so a size that passes proves nothing about smaller ones. But the rise is
/// concave, and so stays below the straight line through zero and the last size tried. The search starts small, and climbs no
/// further than that line allows. Once a size fails, secant steps close in, and bisection takes over where they are slow.
/// </para>
/// </summary>
/// <param name="firstKw">Small enough to lie before any peak.</param>
/// <param name="enoughKw">The search gives up once this much is known to pass. That changes no answer below it.</param>
/// <param name="tolerance">The share by which the answer may lie below the limit.</param>
internal sealed class SizeSearch(double firstKw, double enoughKw, double tolerance = SizeSearch.Tolerance)
{
    public const double Tolerance = 4e-5;

    // Aiming a little beyond the line brackets the limit, where aiming at it would only creep up.
    private const double Overshoot = 1.02;
    private const double FirstGrowth = 1000;
    private const double LaterGrowth = 4;
    private const int SecantStepsPerHalving = 3;

    // With room for the tolerance, so that going on could not have ended below the size that is enough.
    private double giveUpKw = Math.Min(
        enoughKw * (1 + 2 * tolerance) + Capacity.StepKw, double.IsFinite(enoughKw) ? Capacity.MostKw : enoughKw);
    private (double Kw, double Used) last;
    private double passingKw, failingKw = double.PositiveInfinity, halvedWidthKw = double.PositiveInfinity;
    private double postponedKw;
    private Strain failure;
    private double? expectedElasticity;
    private int slowSteps;

    public double NextKw { get; private set; } = firstKw;

    /// <summary>Null if the search gave up.</summary>
    public Capacity? Result { get; private set; }

    /// <summary>How fast the strain grew with the size between the last two trials, each as a share of itself.</summary>
    public double Elasticity { get; private set; }

    /// <summary>A size that is small enough to lie before any peak.</summary>
    public static double FirstKw(FlowBus bus) => bus.BaseKv < 1 ? 1 : 10;

    /// <summary>
    /// A search that starts just below an estimate of the first violation, and so trusts that smaller sizes pass. A good estimate
    /// takes one trial.
    /// </summary>
    public static SizeSearch From(Estimate estimate, double enoughKw, double closeness)
    {
        double firstKw = Math.Max(Capacity.RoundDown(estimate.Kw * (1 - closeness / 2)), Capacity.StepKw);
        var search = new SizeSearch(firstKw, enoughKw, closeness) { expectedElasticity = estimate.Elasticity };
        if (firstKw > enoughKw)
            (search.NextKw, search.giveUpKw) = (enoughKw, enoughKw);
        return search;
    }

    /// <summary>Takes the outcome at <see cref="NextKw"/>, and says whether the search has ended.</summary>
    public bool Observe(Strain strain)
    {
        double kw = NextKw;
        if (postponedKw > 0)
        {
            (NextKw, postponedKw, giveUpKw) = (postponedKw, 0, double.PositiveInfinity);
            return strain.Passes;
        }
        if (strain.Passes)
            passingKw = kw;
        else
            (failingKw, failure) = (kw, strain);
        // Near a peak, a little room is much size.
        double slope = last.Kw == 0 && expectedElasticity is { } elasticity ? elasticity * strain.Used / kw
            : (strain.Used - last.Used) / (kw - last.Kw);
        double slack = tolerance * (slope * kw < 1 ? Math.Max(slope * kw, 0.01) : 1);

        // The slope from a size without a solution is infinite, and says nothing of the next step.
        bool endsWithinStep = expectedElasticity is not null && double.IsFinite(slope)
            && slope * (Capacity.RoundDown(kw) + Capacity.StepKw - kw) > 1 - strain.Used;
        if (strain.Passes && (strain.Used >= 1 - slack || endsWithinStep || kw >= Capacity.MostKw))
            Result = Capacity.RoundedDown(kw, strain.Limit, strain.Element);
        else if (failingKw <= Capacity.StepKw || failingKw - passingKw <= Math.Max(Capacity.StepKw / 5, tolerance * passingKw))
            Result = Capacity.RoundedDown(passingKw, failure.Limit, failure.Element);
        else if (double.IsFinite(failingKw) || (expectedElasticity is not null && strain.Used > 0.9 && slope > 0))
            NextKw = Narrow(kw + (1 - slack / 2 - strain.Used) / slope);
        else
            NextKw = Climb(kw, strain);
        (last, Elasticity) = ((kw, strain.Used), slope * kw);
        return Result is not null || passingKw >= giveUpKw;
    }

    private double Climb(double kw, Strain strain)
    {
        double growth = Math.Min(
            Math.Min(last.Kw == 0 ? FirstGrowth : LaterGrowth, 1 + strain.SafeGrowth), Overshoot / strain.Used);
        double next = Math.Min(kw * growth, Capacity.MostKw);
        postponedKw = next > giveUpKw ? next : 0;
        return Math.Min(next, giveUpKw);
    }

    private double Narrow(double secant)
    {
        double width = failingKw - passingKw;
        if (double.IsInfinity(width))
            return Math.Min(secant, LaterGrowth * passingKw);
        if (width <= halvedWidthKw / 2)
            (halvedWidthKw, slowSteps) = (width, 0);
        secant = Math.Max(secant, secant >= 0 && failure.Limit != Limit.Collapse ? Capacity.StepKw : 0);
        return secant > passingKw && secant < failingKw && slowSteps++ < SecantStepsPerHalving ? secant : passingKw + width / 2;
    }
}
