using RadialOpf.Core.Network;
using RadialOpf.Core.Opf.Local;
using RadialOpf.Core.Opf.Local.Models;
using RadialOpf.Core.Opf.Model;
using RadialOpf.Core.Opf.Unbalanced.Bound;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Opf.Unbalanced;

/// <summary>What is known of one scenario on a three-phase feeder.</summary>
internal sealed record PhaseOutcome(OpfStatus Status, DispatchProblem Problem, LocalOutcome Search, Bounded Bound)
{
    /// <summary>The flow of the set points, if they meet every limit.</summary>
    public FlowState? Dispatch => Status is OpfStatus.Optimal or OpfStatus.Feasible ? Search.State : null;

    public double? Objective => Dispatch is { } state ? Problem.Objective(state) : null;

    public double? FiniteBound => Bound.Objective is { } bound && double.IsFinite(bound) ? bound : null;

    public double? CurtailedKw => Dispatch?.Settings.Zip(Problem.Injectors)
        .Where(each => each.Second.Kind == DeviceKind.Pv).Sum(each => each.Second.Most.Real - each.First.Real);
}

/// <summary>Solves the scenarios of a three-phase feeder, for one thread: a local search, and then a bound beside it.</summary>
internal sealed class PhaseOpf
{
    /// <summary>Set points within this share of a bound are optimal.</summary>
    public const double OptimalGap = 1e-3;

    // Set points may miss a limit by the tolerance, so they may lie below the bound by this share of the feeder's load.
    private const double Rounding = 1e-5;

    // With more ranges of switched capacitors than this, one relaxation with continuous capacitors bounds them all.
    private const int MostLeaves = 16;

    // The convex step is dense in the devices. So many take minutes, and more than a gigabyte.
    private const int MostDevices = 3000;

    private readonly OpfOptions options;
    private readonly PhaseInjectors injectors;
    private readonly PhaseBound bound;
    private readonly CostCurve?[] sourceCosts;

    public PhaseOpf(ThreePhaseFeeder feeder, OpfOptions options, PvMultiplier pvMultiplier = PvMultiplier.Nameplate)
    {
        options.Validate();
        (this.options, injectors) = (options, new PhaseInjectors(feeder, options, pvMultiplier));
        if (injectors.Count > MostDevices)
        {
            throw new InputException(
                $"The feeder has {injectors.Count:N0} devices to dispatch, and on three phases the limit is {MostDevices:N0}. " +
                "Merge neighbouring inverters, or use the network balanced.");
        }
        Model = new ThreePhaseDispatchModel(feeder, options.Rules with { ProjectBuses = injectors.ProjectBuses });
        bound = new PhaseBound(Model, isAskedFor: options.Bound == true);
        sourceCosts = [.. Model.Sources.Select(source => CostCurve.OfSource(source, options.Objective))];
        if (options.Objective == OpfObjective.Cost && sourceCosts.All(cost => cost is null) && !injectors.HasCosts)
        {
            throw new InputException(
                "The objective is cost, but nothing in the feeder has one. Convert it to JSON and give its source a " +
                "dispatch.cost, or minimise loss or import.");
        }
    }

    public ThreePhaseDispatchModel Model { get; }

    /// <summary>
    /// What this search runs on: three phases, or a balanced feeder outside the paper's model. Null for any other.
    /// </summary>
    public static ThreePhaseFeeder? CircuitOf(Feeder feeder, OpfOptions options) => options.UsesThreePhases(feeder.IsThreePhase)
        ? (ThreePhaseFeeder)feeder
        : (feeder as BalancedFeeder)?.CircuitToDispatch(options);

    /// <summary>A scenario is a multiplier for every device.</summary>
    public DispatchProblem Pose(double[] multipliers, CancellationToken cancellation = default) =>
        new(Model, injectors.At(multipliers), multipliers, options.LossWeight, sourceCosts)
        {
            Cancellation = cancellation,
        };

    public PhaseOutcome Solve(double[] multipliers, CancellationToken cancellation = default)
    {
        DispatchProblem problem = Pose(multipliers, cancellation);
        LocalOutcome search = LocalSearch.Run(problem, problem.Injectors.Select(injector => injector.Start), options.NodeLimit);
        if (search.State is not { } state)
            return new PhaseOutcome(OpfStatus.Stalled, problem, search, new Bounded(null, "there is no power flow"));

        // With nothing to choose there is one operating point, which is its own bound.
        bool meetsLimits = problem.MeetsLimits(state);
        double objective = problem.Objective(state);
        Bounded bounded = Lever.Of(problem.Injectors).Length == 0 ? new(meetsLimits ? objective : double.PositiveInfinity)
            : options.Bound == false ? new(null, "it is switched off")
            : !meetsLimits && Model.HasActiveControls ? new(null, "regulators or capacitors might stand elsewhere")
            : FindBound(problem, search, state);
        if (!meetsLimits)
        {
            OpfStatus status = bounded.Objective is double.PositiveInfinity ? OpfStatus.Infeasible : OpfStatus.Inexact;
            return new PhaseOutcome(status, problem, search, bounded);
        }
        double price = Math.Max(problem.LossWeight, problem.Injectors.Select(each => each.Cost).Concat(sourceCosts)
            .Max(cost => cost?.SteepestWithin(Model.Gauges.PowerUnitKva) ?? 0));
        bounded = bounded.Objective > objective + Rounding * price * Model.Gauges.PowerUnitKva
            ? bounded with { Objective = null, WhyNone = "the relaxation does not hold this flow, as when a load is at a jump" }
            : bounded with { Objective = bounded.Objective > objective ? objective : bounded.Objective };
        bool isOptimal = objective - bounded.Objective <= OptimalGap * Math.Abs(objective);
        return new PhaseOutcome(isOptimal ? OpfStatus.Optimal : OpfStatus.Feasible, problem, search, bounded);
    }

    private Bounded FindBound(DispatchProblem problem, LocalOutcome search, FlowState state)
    {
        Bounded? lowest = null;
        foreach (Injector[] leaf in search.Leaves.Count <= MostLeaves ? search.Leaves : [problem.Injectors])
        {
            DispatchProblem part = problem with { Injectors = leaf };
            Bounded found = problem.MeetsLimits(state) ? bound.Find(part, state) : bound.RuleOut(part, state);
            if (found.Objective is null)
                return found;
            lowest = lowest?.Objective <= found.Objective ? lowest : found;
        }
        return lowest!;
    }
}
