using System.Numerics;
using RadialOpf.Conic.Blocks;
using RadialOpf.Core.Opf.Local.Models;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Opf.Local;

/// <summary>What a convex step expects.</summary>
/// <param name="Settings">Where it leads.</param>
/// <param name="Length">The largest change of any lever.</param>
/// <param name="SwingPu">The largest change of any voltage phasor.</param>
/// <param name="Objective">The objective there.</param>
/// <param name="Readings">Every gauge there.</param>
/// <param name="Prices">The limits that it watched, with how much the objective would fall were each one unit wider.</param>
/// <param name="Solution">How the cone solver ended.</param>
internal sealed record Proposal(
    Complex[] Settings, double Length, double SwingPu, double Objective, double[] Readings,
    (int Gauge, int Side, double Price)[] Prices, BlockSolution Solution);

/// <summary>
/// The convex model of a <c>DispatchProblem</c> about one solved flow, which proposes the next step. A voltage limit is a
/// tangent in the levers, and a rating is a circle that must hold the linearised current phasor.
/// <para>
/// A feeder has thousands of limits and few of them bind, so they are added as they are needed. The cone program
/// (<see cref="StepProgram"/>) is solved with the limits watched so far, one sparse solve predicts every gauge after that step,
/// and the worst of those that fail are added. That repeats until no other limit is missed by more than the watched ones.
/// </para>
/// </summary>
internal sealed class ConvexStep
{
    private const int MostRounds = 12;
    private const int FewLimits = 24;

    // A limit this near to binding stays in the program of the next step.
    private const double NearMiss = 1e-3;

    private readonly DispatchProblem problem;
    private readonly StepObjective objective;
    private readonly List<LinearLimit> limits = [];
    private readonly HashSet<(int Gauge, int Side)> watched = [];

    /// <param name="problem">The problem.</param>
    /// <param name="levers">At least one.</param>
    /// <param name="state">The flow.</param>
    /// <param name="last">The step that led here, whose binding limits will mostly bind again.</param>
    public ConvexStep(DispatchProblem problem, Lever[] levers, FlowState state, Proposal? last)
    {
        this.problem = problem;
        Sensitivities = new Sensitivities(problem.Model, problem.Injectors, levers, state);
        objective = new StepObjective(problem, Sensitivities);
        double worst = Gauges.WorstMiss(last?.Readings ?? []);
        Watch(
            (last?.Prices ?? []).Select(each => each.Gauge)
                .Where(gauge => Gauges.Miss(gauge, last!.Readings[gauge]) > worst - NearMiss),
            state.Readings);
        WatchPeaks(state.Readings, threshold: Gauges.Tolerance);
    }

    public Sensitivities Sensitivities { get; }

    /// <inheritdoc cref="StepObjective.Range"/>
    public double Range => objective.Range;

    private Gauges Gauges => problem.Gauges;

    /// <param name="readings">The gauges at no step: the flow's own, or those corrected for what a first try showed.</param>
    /// <param name="trust">The most that any lever may change.</param>
    /// <param name="penalty">The objective's rise for a miss of one.</param>
    public Proposal Propose(double[] readings, double trust, double penalty)
    {
        (double, double) Room(LinearLimit limit) =>
            (readings[limit.Gauge], limit.Side > 0 ? Gauges.Ceilings[limit.Gauge] : Gauges.Floors[limit.Gauge]);
        for (int round = 1; ; round++)
        {
            var (step, prices, solution) = new StepProgram(objective, limits, Room, trust, penalty).Solve(problem.Cancellation);
            Complex[] changes = Sensitivities.Changes(step);
            double[] after = new double[readings.Length];
            for (int gauge = 0; gauge < after.Length; gauge++)
            {
                (double along, double across) = (readings[gauge] + changes[gauge].Real, changes[gauge].Imaginary);
                after[gauge] = Gauges.IsCurrent(gauge) ? Math.Sqrt(along * along + across * across) : along;
            }
            double slack = limits.Select(limit => Gauges.Miss(limit.Gauge, after[limit.Gauge])).Append(0).Max();
            if (round == MostRounds || Gauges.WorstMiss(after) <= slack + Gauges.Tolerance / 10)
            {
                return new Proposal(
                    objective.SettingsAfter(step), step.Max(Math.Abs), changes.Take(Gauges.FirstCurrent).Max(SmallMatrix.Modulus),
                    objective.Predict(step), after,
                    [.. limits.Zip(prices, (limit, price) => (limit.Gauge, limit.Side, price))], solution);
            }
            WatchPeaks(after, slack - NearMiss);
        }
    }

    private void WatchPeaks(double[] readings, double threshold) => Watch(
        Gauges.Peaks(gauge => Gauges.Miss(gauge, readings[gauge]), threshold)
            .Where(gauge => !watched.Contains((gauge, Gauges.Side(gauge, readings[gauge]))))
            .Take(Math.Max(FewLimits, limits.Count)),
        readings);

    private void Watch(IEnumerable<int> gauges, double[] readings)
    {
        (int Gauge, int Side)[] added =
            [.. gauges.ToArray().Select(gauge => (gauge, Gauges.Side(gauge, readings[gauge]))).Where(watched.Add)];
        var rows = new Queue<double[]>(Sensitivities.Gradients(added.SelectMany(limit => Gauges.IsCurrent(limit.Gauge)
            ? [Sensitivities.Along(limit.Gauge), Sensitivities.Across(limit.Gauge)]
            : new[] { Sensitivities.Along(limit.Gauge) })));
        foreach (var (gauge, side) in added)
            limits.Add(new LinearLimit(gauge, side, rows.Dequeue(), Gauges.IsCurrent(gauge) ? rows.Dequeue() : null));
    }
}
