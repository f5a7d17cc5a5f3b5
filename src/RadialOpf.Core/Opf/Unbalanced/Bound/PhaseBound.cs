using RadialOpf.Conic;
using RadialOpf.Conic.Blocks;
using RadialOpf.Core.Opf.Local;
using RadialOpf.Core.Opf.Local.Models;

namespace RadialOpf.Core.Opf.Unbalanced.Bound;

/// <summary>What the relaxation showed.</summary>
/// <param name="Objective">
/// No dispatch within the limits is lower, at these taps. It is infinite if there is none, and null if nothing is known.
/// </param>
/// <param name="WhyNone">The reason for that, as the end of a sentence.</param>
/// <param name="Solution">How the solver ended, if it ran.</param>
internal sealed record Bounded(double? Objective, string? WhyNone = null, BlockSolution? Solution = null);

/// <summary>
/// Bounds the objective of every dispatch of a three-phase feeder from below, at given taps, or shows that none meets the
/// limits.
/// <para>
/// It narrows each leg's range of voltage (<see cref="LegRanges"/>), reduces the network to a <see cref="CliqueTree"/>, states
/// the <see cref="PhaseRelaxation"/>, and solves that with <see cref="BlockConeSolver"/>. The solver's bound holds at every
/// iterate, so the solve stops as soon as the bound is good enough. For a feeder that is too large, or has what the relaxation
/// cannot model, it gives the reason instead.
/// </para>
/// </summary>
/// <param name="model">The feeder.</param>
/// <param name="isAskedFor">Whether to go on above the size at which the bound takes more than seconds.</param>
internal sealed class PhaseBound(ThreePhaseDispatchModel model, bool isAskedFor)
{
    public const int MostLegsByDefault = 5000;

    private const int MostLegs = 8000;
    private const int LargestOrder = 48;

    // The solve stops once the bound is within this share of the dispatch's objective.
    private const double CloseEnough = 1e-7;

    // The solver's multipliers start at one, and its rounding is a billion times smaller than this.
    private const double ClearlyAboveZero = 1e-4;

    private static readonly ConeSettings Settings = new() { Tolerance = 1e-10, MaxIterations = 100 };

    /// <summary>Finds the bound at the taps of a flow that meets the limits.</summary>
    public Bounded Find(DispatchProblem problem, FlowState state)
    {
        if (Relax(problem, state, out Bounded without) is not { } relaxation)
            return without;
        double objective = problem.Objective(state), enough = relaxation.ToValue(objective - CloseEnough * Math.Abs(objective));
        BlockSolution solution = BlockConeSolver.Solve(relaxation.Program, Settings, enough, problem.Cancellation);
        return double.IsFinite(solution.Bound)
            ? new(relaxation.ToObjective(solution.Bound), Solution: solution)
            : new(null, "the semidefinite solver reached no answer", solution);
    }

    /// <summary>
    /// Looks for evidence that no dispatch meets the limits, at the taps of the closest flow. With no objective every dispatch
    /// has the value zero, so a bound above zero rules them all out.
    /// </summary>
    public Bounded RuleOut(DispatchProblem problem, FlowState closest)
    {
        problem = problem with
        {
            LossWeight = 0,
            SourceCosts = [null],
            Injectors = Array.ConvertAll(problem.Injectors, injector => injector with { Cost = null }),
        };
        if (Relax(problem, closest, out Bounded without) is not { } relaxation)
            return without;
        BlockSolution solution = BlockConeSolver.Solve(relaxation.Program, Settings, ClearlyAboveZero, problem.Cancellation);
        return solution.Bound > ClearlyAboveZero
            ? new(double.PositiveInfinity, Solution: solution with { Status = ConeStatus.Infeasible, Precision = 0 })
            : new(null, "the relaxation does not rule the limits out", solution);
    }

    /// <summary>The relaxation, or else null and what is known without one.</summary>
    public PhaseRelaxation? Relax(DispatchProblem problem, FlowState state, out Bounded without)
    {
        without = new Bounded(null, WhatItLacks(problem));
        if (without.WhyNone is not null)
            return null;
        RelaxedLeg[] legs = LegRanges.ListLegs(model, problem.Injectors, state);
        without = new Bounded(null, WhyNot(legs, state));
        if (without.WhyNone is not null)
            return null;
        if (!LegRanges.Narrow(model, problem, legs, model.CircuitAt(state.Controls)))
        {
            without = new Bounded(double.PositiveInfinity);
            return null;
        }
        var tree = new CliqueTree(model, legs, state.Controls);
        without = new Bounded(null, "too many conductors meet at one bus, or within one loop");
        return tree.LargestOrder > LargestOrder ? null : new PhaseRelaxation(model, problem, state, tree);
    }

    private string? WhatItLacks(DispatchProblem problem) =>
        !model.Feeder.Network.HasOnePlainSource ? "the relaxation holds only one grounded source"
        : model.Feeder.Plan.Responders.All.Select(responder => (int?)responder.Device)
            .Except(problem.Injectors.Select(injector => injector.Device)).Any()
            ? "the relaxation holds no device that follows its voltage by a control, and no held source or Z2 of its own"
        : null;

    private string? WhyNot(RelaxedLeg[] legs, FlowState state)
    {
        int count = legs.Count(leg => !leg.IsFixed);
        bool IsFarOff(RelaxedLeg leg) =>
            (state.Volts[leg.From] - state.Volts[leg.To])
                .Magnitude / leg.RatedVolts is < LegRanges.LeastShare or > LegRanges.MostShare;
        return count > MostLegs ? $"its loads and devices have {count:N0} legs, and the limit is {MostLegs:N0}"
            : count > MostLegsByDefault && !isAskedFor
                ? $"its loads and devices have {count:N0} legs, and above {MostLegsByDefault:N0} it is found only with bound on"
            : legs.Any(leg => !leg.IsFixed && IsFarOff(leg)) ? "a device is more than half off its rated voltage; check its kv"
            : null;
    }
}
