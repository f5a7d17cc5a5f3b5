using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Hosting.Search;

/// <summary>
/// Chooses the project sizes to try at one bus in one hour, to find the first violation on the way up from zero. The caller
/// solves a flow at <c>NextKw</c>, passes the outcome to <c>Observe</c>, and repeats until that returns true.
/// <para>
/// The search seeks the size s, in kW, at which the strain u(s) reaches 1. The strain (<c>Strain.Used</c>) is the share of the
/// room to the nearest limit that the project uses. A voltage can rise past its ceiling and come back, so a size that passes
/// proves nothing about smaller ones, and plain bisection could step over a violation. But the rise is concave, so beyond a
/// size that has been tried it stays below the straight line through zero and that size.
/// <code>
///   climb    while every size passes, go on to about s / u(s), where that line meets the limit
///   narrow   once a size fails, take secant steps between passingKw and failingKw, and bisect where those are slow
/// </code>
/// The result is a size that passed, rounded down.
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

    // The search goes a little beyond enoughKw before it gives up, so that going on could not have given a result below it.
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

    /// <summary>
    /// The elasticity s·du/ds of the strain, from the last two trials. Near the limit, where u is 1, it is the percentage by
    /// which the strain grows for one percent of size.
    /// </summary>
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
        // Near a voltage's peak the slope is small, so a little spare strain is much size. The slack shrinks with the slope.
        double slope = last.Kw == 0 && expectedElasticity is { } elasticity ? elasticity * strain.Used / kw
            : (strain.Used - last.Used) / (kw - last.Kw);
        double slack = tolerance * (slope * kw < 1 ? Math.Max(slope * kw, 0.01) : 1);

        // After a collapse the slope is infinite, and says nothing of how near the limit is.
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
