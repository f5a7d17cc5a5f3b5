using RadialOpf.Core.Opf.Local.Models;

namespace RadialOpf.Core.Opf.Local;

/// <summary>Where a search ended.</summary>
/// <param name="State">The best flow that it passed. It may miss limits.</param>
/// <param name="Steps">The convex steps that it took.</param>
/// <param name="Last">The last of them, if there was anything to choose.</param>
internal sealed record Searched(FlowState State, int Steps, Proposal? Last);

/// <summary>
/// Finds a local optimum by convex steps, with the controls held. Each step is tried in the power flow, and judged by its merit:
/// the objective plus a weight times the worst miss of a limit. A step that gains too little of what it promised is corrected
/// once for the curvature that it met, and otherwise halves the box that steps are trusted in.
/// </summary>
internal static class SequentialSearch
{
    private const int MostSteps = 40;
    private const double FirstTrust = 2;
    private const double LeastTrust = 1e-7;
    private const double LeastShareOfPromise = 0.1;
    private const double GoodShareOfPromise = 0.75;

    // Gains below this share of the objective end the search. After a step has failed, the coarser share does.
    private const double FineGain = 1e-7, CoarseGain = 1e-5;

    // The price of a miss of one, in ranges of the objective. The higher is tried when the lower leaves a miss.
    private const double LowPenalty = 100, HighPenalty = 1e5;

    public static Searched Run(DispatchProblem problem, FlowState state)
    {
        Lever[] levers = Lever.Of(problem.Injectors);
        Gauges gauges = problem.Gauges;
        (double trust, double penalty, double weight, double leastGain) = (FirstTrust, LowPenalty, 0, FineGain);
        var found = new Searched(state, 0, null);
        for (ConvexStep? model = null; levers.Length > 0 && found.Steps < MostSteps && trust > LeastTrust;)
        {
            model ??= new ConvexStep(problem, levers, state, found.Last);
            Proposal proposal = model.Propose(state.Readings, trust, penalty * model.Range);
            found = found with { Steps = found.Steps + 1, Last = proposal };

            // Any weight above the limits' prices makes an optimum a minimum of the merit. A larger one only rejects good steps.
            weight = Math.Min(penalty * model.Range, Math.Max(2 * proposal.Prices.Sum(each => each.Price), weight / 4));
            double Merit(FlowState? at) =>
                at is null ? double.PositiveInfinity : problem.Objective(at) + weight * gauges.WorstMiss(at.Readings);
            (double merit, double left) = (Merit(state), gauges.WorstMiss(proposal.Readings));
            double promise = merit - proposal.Objective - weight * left, miss = gauges.WorstMiss(state.Readings);
            double scale = Math.Max(Math.Abs(problem.Objective(state)), 1e-3 * model.Range);
            if (left > Gauges.Tolerance && left > 0.99 * miss && penalty == LowPenalty)
            {
                penalty = HighPenalty;
                continue;
            }
            if (miss <= Gauges.Tolerance ? promise <= leastGain * scale : left > 0.999 * miss && promise <= CoarseGain * Math.Abs(merit))
                break;

            FlowState? next = problem.Solve(proposal.Settings, state.Controls);
            if (next is not null && merit - Merit(next) < LeastShareOfPromise * promise)
            {
                found = found with { State = problem.Better(found.State, next)! };
                double[] corrected = [.. state.Readings.Select((now, k) => now + next.Readings[k] - proposal.Readings[k])];
                next = problem.Solve(model.Propose(corrected, trust, penalty * model.Range).Settings, state.Controls);
            }
            found = found with { State = problem.Better(found.State, next)! };
            double share = (merit - Merit(next)) / promise;
            if (Environment.GetEnvironmentVariable("TRACE") is not null) Console.Error.WriteLine($"  step {found.Steps} obj {problem.Objective(state):F5} miss {miss:E1} left {left:E1} promise {promise:E1} share {share:F2} len {proposal.Length:E1} w {weight:E1} rows {proposal.Prices.Length} it {proposal.Solution.Iterations} {proposal.Solution.Precision:E0}");
            if (share >= LeastShareOfPromise)
                (state, model, trust) = (next!, null, Math.Min(share > GoodShareOfPromise ? 2 * trust : trust, FirstTrust));
            else
                (trust, leastGain) = (proposal.Length / 2, CoarseGain);
        }
        return problem.MeetsLimits(found.State) ? found : found with { State = state };
    }
}
