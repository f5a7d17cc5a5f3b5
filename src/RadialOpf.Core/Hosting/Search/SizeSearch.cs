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
internal sealed class SizeSearch(double firstKw, double enoughKw)
{
    private const double Tolerance = 4e-5;

    // Aiming a little beyond the line brackets the limit, where aiming at it would only creep up.
    private const double Overshoot = 1.02;
    private const double FirstGrowth = 1000;
    private const double LaterGrowth = 4;
    private const int SecantStepsPerHalving = 3;

    // With room for the tolerance, so that going on could not have ended below the size that is enough.
    private double giveUpKw = Math.Min(
        enoughKw * (1 + 2 * Tolerance) + Capacity.StepKw, double.IsFinite(enoughKw) ? Capacity.MostKw : enoughKw);
    private (double Kw, double Used) last;
    private double passingKw, failingKw = double.PositiveInfinity, halvedWidthKw = double.PositiveInfinity;
    private double postponedKw;
    private Strain failure;
    private int slowSteps;

    public double NextKw { get; private set; } = firstKw;

    /// <summary>Null if the search gave up.</summary>
    public Capacity? Result { get; private set; }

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
        double slope = (strain.Used - last.Used) / (kw - last.Kw),
            slack = Tolerance * (slope * kw < 1 ? Math.Max(slope * kw, 0.01) : 1);
        if (strain.Passes && (strain.Used >= 1 - slack || kw >= Capacity.MostKw))
            Result = Capacity.RoundedDown(kw, strain.Limit, strain.Element);
        else if (failingKw <= Capacity.StepKw || failingKw - passingKw <= Math.Max(Capacity.StepKw / 5, Tolerance * passingKw))
            Result = Capacity.RoundedDown(passingKw, failure.Limit, failure.Element);
        else
            NextKw = double.IsFinite(failingKw) ? Narrow(kw + (1 - slack / 2 - strain.Used) / slope) : Climb(kw, strain);
        last = (kw, strain.Used);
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
        if (width <= halvedWidthKw / 2)
            (halvedWidthKw, slowSteps) = (width, 0);
        secant = Math.Max(secant, secant >= 0 && failure.Limit != Limit.Collapse ? Capacity.StepKw : 0);
        return secant > passingKw && secant < failingKw && slowSteps++ < SecantStepsPerHalving ? secant : passingKw + width / 2;
    }
}
