using RadialOpf.Core.Opf.Local.Models;

namespace RadialOpf.Core.Opf.Local;

/// <summary>
/// Runs a <see cref="SequentialSearch"/> after setting aside the limits that no device can mend.
/// <para>
/// All limits share one slack in that search, so it minimises only the worst miss. A single overloaded service transformer
/// would then excuse every smaller miss, and a planner would be sent after limits that can be met. So a limit that the levers
/// cannot reach, to first order, is widened to where the flow has it.
/// </para>
/// </summary>
internal static class ClosestPoint
{
    private const double Margin = 1e-3;
    private const int GradientsAtOnce = 256;

    /// <summary>
    /// The problem with those limits widened to where a flow has them. A limit counts if it is missed by more than a multiple of
    /// what all levers can do for it, to first order.
    /// </summary>
    public static DispatchProblem WithoutHopelessLimits(DispatchProblem problem, FlowState state, double multiple)
    {
        Gauges gauges = problem.Gauges;
        Lever[] levers = Lever.Of(problem.Injectors);
        int[] missed = gauges.Missed(state.Readings);
        if (levers.Length == 0 || missed.Length == 0)
            return problem;
        var sensitivities = new Sensitivities(problem.Model, problem.Injectors, levers, state);
        Gauges? widened = null;
        IEnumerable<double[]> gradients =
            missed.Chunk(GradientsAtOnce).SelectMany(some => sensitivities.Gradients(some.Select(sensitivities.Along)));
        foreach (var (gauge, gradient) in missed.Zip(gradients))
        {
            (int side, double miss) = (gauges.Side(gauge, state.Readings[gauge]), gauges.Miss(gauge, state.Readings[gauge]));
            double help = 0;
            foreach (var (lever, slope) in levers.Zip(gradient))
            {
                Injector injector = problem.Injectors[lever.Injector];
                double edge = lever.PartOf(side * slope > 0 ? injector.Least : injector.Most);
                help += slope == 0 ? 0 : Math.Abs(slope * (edge - lever.PartOf(state.Settings[lever.Injector])) / lever.UnitKva);
            }

            // A current also follows the voltage, which other limits may have to move.
            if (miss > multiple * help)
                (widened ??= gauges.Copy()).Tighten(gauge, side, -(miss + Margin + (gauges.IsCurrent(gauge) ? help : 0)));
        }
        return widened is null ? problem : problem with { Gauges = widened };
    }

    /// <summary>Searches with the controls held, for the best point within the limits or else the closest to them.</summary>
    public static Searched Search(DispatchProblem problem, FlowState start)
    {
        DispatchProblem clearly = WithoutHopelessLimits(problem, start, multiple: 2);
        Searched found = SequentialSearch.Run(clearly, start);
        if (clearly.MeetsLimits(found.State)
            || WithoutHopelessLimits(clearly, start, multiple: 1) is var wider && wider == clearly)
        {
            return found;
        }

        Searched again = SequentialSearch.Run(wider, start);
        return again with { Steps = found.Steps + again.Steps };
    }
}
