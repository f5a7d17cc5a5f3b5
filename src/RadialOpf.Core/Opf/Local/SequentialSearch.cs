using RadialOpf.Core.Opf.Local.Models;

namespace RadialOpf.Core.Opf.Local;

/// <summary>Where a search ended.</summary>
/// <param name="State">The best flow that it passed. It may miss limits.</param>
/// <param name="Steps">The convex steps that it took.</param>
/// <param name="Last">The last of them, if there was anything to choose.</param>
internal sealed record Searched(FlowState State, int Steps, Proposal? Last);

/// <summary>
/// Finds a local optimum of a <c>DispatchProblem</c> with the controls held, by sequential convex programming in a trust
/// region. Each <see cref="ConvexStep"/> proposes settings, and the true power flow judges them:
/// <code>
///   merit     objective + weight · (the worst miss of a limit)
///   promise   the fall in merit that the convex model predicts
///   share     the true fall in merit, over the promise
///   trust     the most that a step may change any setting, as a multiple of its injector's size
/// </code>
/// A step with a share of at least 0.1 is taken, and one above 0.75 also doubles the trust. A poorer step is tried once more,
/// with the readings corrected for the curvature that it met. If that fails too, the trust becomes half the step's length. The
/// search ends when the promise is negligible, or when no step comes nearer to limits that are missed.
/// </summary>
internal sealed class SequentialSearch
{
    private const int MostSteps = 30;
    private const double FirstTrust = 2;
    private const double LeastTrust = 1e-7;
    private const double LeastShareOfPromise = 0.1;
    private const double GoodShareOfPromise = 0.75;

    // Gains below a share of the objective end the search. It grows with each step that disappoints, as at a load's jump.
    private const double FinestGain = 1e-7, CoarsestGain = 1e-3, Coarsening = 10;

    // The price of missing a limit by one, as a multiple of the objective's range. The higher is tried when the lower leaves a
    // miss.
    private const double LowPenalty = 100, HighPenalty = 1e4;

    // A step that leaves this share of a miss has found no way to the limits.
    private const double StuckShare = 0.99;

    // A smooth flow departs from its tangent by less than this times the square of the change.
    private const double MostCurvature = 10;

    private readonly DispatchProblem problem;

    // The limits that steps aim for, which keep clear of the jumps that have been met.
    private readonly Gauges aim;
    private double trust = FirstTrust, penalty = LowPenalty, weight, leastGain = FinestGain;
    private FlowState best;

    private SequentialSearch(DispatchProblem problem, FlowState start) =>
        (this.problem, best, aim) = (problem, start, problem.Gauges.Copy());

    public static Searched Run(DispatchProblem problem, FlowState start) => new SequentialSearch(problem, start).Run(start);

    private Searched Run(FlowState state)
    {
        Lever[] levers = Lever.Of(problem.Injectors);
        (int steps, Proposal? proposal) = (0, null);
        for (ConvexStep? model = null; levers.Length > 0 && steps < MostSteps && trust > LeastTrust; steps++)
        {
            model ??= new ConvexStep(problem with { Gauges = aim }, levers, state, proposal);
            proposal = model.Propose(state.Readings, trust, penalty * model.Range);
            (double miss, double left) = (aim.WorstMiss(state.Readings), aim.WorstMiss(proposal.Readings));
            if (left > Gauges.Tolerance && left > StuckShare * miss && penalty == LowPenalty)
            {
                penalty = HighPenalty;
                proposal = model.Propose(state.Readings, trust, penalty * model.Range);
                left = aim.WorstMiss(proposal.Readings);
            }

            // Any weight above the limits' prices makes an optimum a minimum of the merit. A larger one only rejects good steps.
            weight = Math.Min(penalty * model.Range, Math.Max(2 * proposal.Prices.Sum(each => each.Price), weight / 4));
            double promise = Merit(state) - proposal.Objective - weight * left;
            double enough = leastGain * Math.Max(Math.Abs(proposal.Objective), 1e-3 * model.Range);
            if (problem.MeetsLimits(best)
                ? promise <= enough || (leastGain > FinestGain && problem.Objective(best) - proposal.Objective <= enough)
                : left > Gauges.Tolerance && left > StuckShare * miss)
            {
                return new Searched(problem.MeetsLimits(best) ? best : state, steps + 1, proposal);
            }

            FlowState? next = Try(proposal, state);
            bool metJump = next is not null && left <= Gauges.Tolerance && KeepClearOfJumps(proposal, next);
            if (next is not null && !metJump && Merit(state) - Merit(next) < LeastShareOfPromise * promise)
            {
                double[] corrected = [.. state.Readings.Select((now, k) => now + next.Readings[k] - proposal.Readings[k])];
                next = Try(model.Propose(corrected, trust, penalty * model.Range), state);
            }
            double share = (Merit(state) - Merit(next)) / promise;
            if (metJump || !(share > GoodShareOfPromise))
                leastGain = Math.Min(leastGain * Coarsening, CoarsestGain);
            if (share >= LeastShareOfPromise)
                (state, model, trust) = (next!, null, Math.Min(share > GoodShareOfPromise ? 2 * trust : trust, FirstTrust));
            else if (!metJump)
                trust = proposal.Length / 2;
        }
        return new Searched(problem.MeetsLimits(best) ? best : state, steps, proposal);
    }

    private double Merit(FlowState? state) =>
        state is null ? double.PositiveInfinity : problem.Objective(state) + weight * aim.WorstMiss(state.Readings);

    private FlowState? Try(Proposal proposal, FlowState from)
    {
        FlowState? next = problem.Solve(proposal.Settings, from.Controls);
        best = problem.Better(best, next)!;
        return next;
    }

    /// <summary>
    /// Many load models jump at 0.95 or 1.05 pu, just where a limit lies, so the flow may land beyond a limit however short the
    /// step. Such a limit is aimed at from as far inside as the jump was long.
    /// </summary>
    private bool KeepClearOfJumps(Proposal proposal, FlowState landed)
    {
        bool found = false;
        foreach (int gauge in problem.Model.HasJumps ? problem.Gauges.Missed(landed.Readings) : [])
        {
            (double reading, double expected) = (landed.Readings[gauge], proposal.Readings[gauge]);
            int side = aim.Side(gauge, reading);
            double change = aim.IsCurrent(gauge) ? Math.Max(proposal.SwingPu, proposal.Length) : proposal.SwingPu;
            double jump = Math.Min(side * (reading - expected), 2 * aim.Miss(gauge, reading));
            if (jump > MostCurvature * change * change)
            {
                aim.Tighten(gauge, side, jump);
                found = true;
            }
        }
        return found;
    }
}
