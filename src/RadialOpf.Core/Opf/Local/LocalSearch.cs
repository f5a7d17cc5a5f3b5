using System.Numerics;
using RadialOpf.Core.Opf.Local.Models;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Opf.Local;

/// <summary>The end of a local search.</summary>
/// <param name="State">
/// The best settings found, or the closest to the limits, with the controls settled around them from the file's state. Null if no
/// settings gave a power flow.
/// </param>
/// <param name="Steps">The convex steps of all its rounds.</param>
/// <param name="Last">The step that found the state to be a local optimum at its taps, if one did.</param>
/// <param name="Leaves">Ranges of the injectors that together hold every setting.</param>
/// <param name="Nodes">The searches made for switched capacitors.</param>
internal sealed record LocalOutcome(FlowState? State, int Steps, Proposal? Last, List<Injector[]> Leaves, int Nodes);

/// <summary>
/// Finds good settings for the injectors of a feeder whose regulators and capacitor controls answer those settings. It is a
/// heuristic, and proves no optimum. Each round has two halves:
/// <code>
///   optimise   hold the controls, and find the best settings for them (CapacitorSearch, around SequentialSearch)
///   settle     run the power flow at those settings with the controls free
/// </code>
/// The search ends when the controls stay where they were. They may instead cycle, or undo a round's gain. Later rounds then
/// also keep each regulator's measured voltage within its band, so that its tap stays. Last, points are tried on the lines from
/// the best settings to those that the rounds aimed for. Only settings that were judged with settled controls are ever kept.
/// </summary>
internal sealed class LocalSearch(DispatchProblem problem, int nodeLimit)
{
    private const int MostRounds = 12, MostFreeRounds = 7;
    private const int LinesSearched = 2, LinePasses = 2;

    // Settings that are optimal at their own taps are preferred to others that are better by less than this share.
    private const double NegligibleGain = 1e-3;

    private LocalOutcome outcome = new(null, 0, null, [problem.Injectors], 0);
    private FlowState? best;

    /// <summary>Searches from some settings, or if their flow has no solution, from the best of a spread of others.</summary>
    public static LocalOutcome Run(DispatchProblem problem, IEnumerable<Complex> start, int nodeLimit) =>
        new LocalSearch(problem, nodeLimit).Run([.. start]);

    private LocalOutcome Run(Complex[] start)
    {
        best = problem.Solve(OnSteps(start));
        if (Lever.Of(problem.Injectors).Length == 0)
            return outcome with { State = best };
        if (best is not null)
            Alternate(FirmLoadsOptimum(best));
        if ((best is null || (problem.Model.HasActiveControls && !problem.MeetsLimits(best)))
            && BestOf(Spread()) is { } other && !ReferenceEquals(problem.Better(best, other), best))
        {
            Alternate(best = other);
        }
        return outcome.State is { } optimum && problem.MeetsLimits(optimum)
            && problem.Objective(optimum) - problem.Objective(best!) <= NegligibleGain * Math.Abs(problem.Objective(optimum))
            ? outcome
            : outcome with { State = best, Last = null };
    }

    /// <summary>
    /// With taps held, absorbing reactive power lowers the voltage and with it the load. Regulators then undo that, and only the
    /// loss remains. So where import has a price, settings that do not count on lower voltages are found first.
    /// </summary>
    private FlowState FirmLoadsOptimum(FlowState start)
    {
        double price = problem.SourceCosts[0]?.SlopeAt(start.SourceKva[0].Real) ?? 0;
        if (!problem.Model.HasActiveControls || start.Controls.Regulators.IsEmpty || price <= 0)
            return start;
        LocalOutcome firm = Run(problem.WithFirmLoads(price), start.Settings, nodeLimit);
        outcome = outcome with { Steps = firm.Steps, Nodes = firm.Nodes };
        return best = problem.Better(start, firm.State)!;
    }

    private void Alternate(FlowState state)
    {
        Gauges aimed = problem.Gauges.Copy();
        var (seen, aims) = (new List<ControlSnapshot>(), new List<Complex[]>());
        bool keepsTaps = false;
        for (int round = 0; round < MostRounds; round++)
        {
            var capacitors = new CapacitorSearch(
                problem with { Gauges = keepsTaps ? problem.Model.KeepingTaps(aimed, state) : aimed }, nodeLimit);
            Searched held = capacitors.Run(state);
            outcome = outcome with { Steps = outcome.Steps + held.Steps, Nodes = outcome.Nodes + capacitors.Nodes };
            aims.Add(held.State.Settings);
            seen.Add(state.Controls);
            if ((problem.Model.HasActiveControls ? problem.Solve(held.State.Settings) : held.State) is not { } settled)
                break;
            best = problem.Better(best, settled)!;
            bool isBest = ReferenceEquals(best, settled),
                spoilt = problem.MeetsLimits(held.State) && !problem.MeetsLimits(settled);
            if (StandAlike(settled.Controls, state.Controls) && !spoilt)
            {
                // An optimum that the relays' windows hold back is no optimum at its taps.
                if (!keepsTaps)
                    outcome = outcome with { State = settled, Last = held.Last, Leaves = capacitors.Leaves };
                if (!keepsTaps && (isBest || !problem.MeetsLimits(best)))
                    return;
            }
            bool isRepeated = seen.Exists(earlier => StandAlike(earlier, settled.Controls));
            if (keepsTaps && !spoilt && (isRepeated || (!isBest && problem.MeetsLimits(best))))
                break;
            if (keepsTaps && spoilt && isRepeated)
                MakeRoom(aimed, settled);

            // Once the taps' answer has undone a round's gain, later rounds start from the best and keep the taps where they are.
            bool turns =
                !keepsTaps && (isRepeated || (!isBest && round > 0 && problem.MeetsLimits(best)) || round >= MostFreeRounds);
            (state, keepsTaps) = (turns && problem.MeetsLimits(best) ? best : settled, keepsTaps || turns);
        }
        foreach (Complex[] aim in aims.Take(1).Union(aims.TakeLast(LinesSearched)))
            SearchLine(aim);
    }

    /// <summary>
    /// Tightens each limit that settling broke by twice its miss, since another round would otherwise end the same way.
    /// </summary>
    private void MakeRoom(Gauges aimed, FlowState settled)
    {
        foreach (int gauge in problem.Gauges.Missed(settled.Readings))
        {
            double reading = settled.Readings[gauge];
            aimed.Tighten(gauge, problem.Gauges.Side(gauge, reading), 2 * problem.Gauges.Miss(gauge, reading));
        }
    }

    private static bool StandAlike(ControlSnapshot a, ControlSnapshot b) =>
        a.Regulators.SequenceEqual(b.Regulators) && a.Banks.Zip(b.Banks).All(pair => pair.First.StepsOn == pair.Second.StepsOn);

    /// <summary>Tries points from the best towards some settings, and then again within the first gap between those.</summary>
    private void SearchLine(Complex[] aim)
    {
        double length = 1;
        for (int pass = 0; pass < LinePasses; pass++, length /= Batch.Lanes)
        {
            best = problem.Better(best, BestOf(Enumerable.Range(1, Batch.Lanes).Select(
                k => best!.Settings.Zip(aim, (from, to) => from + (to - from) * (length * k / (Batch.Lanes + 1))))));
        }
    }

    /// <summary>Sixteen settings, in which all injectors give the same shares of their ranges.</summary>
    private IEnumerable<IEnumerable<Complex>> Spread() =>
        from kw in (double[])[1, 2.0 / 3, 1.0 / 3, 0]
        from kvar in (double[])[0, 0.5, -0.5, 1]
        select problem.Injectors.Select(each =>
            new Complex(double.Lerp(each.Least.Real, each.Most.Real, kw), kvar * each.SizeKva));

    private FlowState? BestOf(IEnumerable<IEnumerable<Complex>> settings)
    {
        problem.Cancellation.ThrowIfCancellationRequested();
        Trial[] trials = [.. settings.Select(each => problem.TrialAt(OnSteps([.. each])))];
        problem.Model.Solve(problem.Injectors, trials);
        return Enumerable.Range(0, trials.Length).Select(problem.Model.Read).Aggregate(problem.Better);
    }

    private IEnumerable<Complex> OnSteps(Complex[] settings) =>
        CapacitorSearch.Rounded(problem.Injectors, settings).Zip(settings, (injector, setting) => injector.Confine(setting));
}
