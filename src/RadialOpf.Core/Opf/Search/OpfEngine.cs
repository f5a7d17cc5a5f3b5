using RadialOpf.Conic;
using RadialOpf.Core.Network;
using RadialOpf.Core.Opf.Evidence;
using RadialOpf.Core.Opf.Model;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Opf.Search;

/// <summary>What is known of one scenario.</summary>
/// <param name="Status">The verdict.</param>
/// <param name="Relaxed">The chosen model's relaxation.</param>
/// <param name="Plain">Plain SOCP, which may be the same.</param>
/// <param name="Dispatch">The set points that were replayed.</param>
/// <param name="Replayed">Their replay.</param>
internal sealed record OpfOutcome(OpfStatus Status, Relaxed Relaxed, Relaxed Plain, Dispatch? Dispatch, Replayed? Replayed)
{
    /// <summary>The relaxation that the set points come from, if it is not the one that gives the bound.</summary>
    public Relaxed? TieBroken { get; init; }

    /// <summary>The convex steps of the local search that followed an inexact relaxation.</summary>
    public int? Steps { get; init; }

    /// <summary>
    /// The bound that the set points are measured against. A local search keeps to the real limits, not to a stricter model's.
    /// </summary>
    public double? Bound => IsBelowBound ? null : Status == OpfStatus.Feasible ? Plain.FiniteBound : Relaxed.FiniteBound;

    /// <summary>The set points use a limit's tolerance, and so beat the bound, which holds for the exact limits.</summary>
    public bool IsBelowBound { get; init; }

    /// <summary>Whether the set points may be shown: they meet every limit, and are optimal or within a known gap.</summary>
    public bool HasDispatch =>
        Status is OpfStatus.Optimal or OpfStatus.Feasible or OpfStatus.NodeLimit && Replayed is { Report.MeetsLimits: true };
}

/// <summary>
/// Solves and certifies the scenarios of one balanced optimal power flow, on one thread.
/// <code>
///   1. Solve plain SOCP, whose optimum bounds every dispatch within the real limits.
///   2. Solve the chosen model too, unless step 1 answers it. Where condition C2 holds, plain SOCP's answer is SOCP-m's.
///   3. Replay the set points in a power flow. They are optimal if that meets every limit and reaches the model's bound.
///   4. If not, and the objective is not the loss, solve again with a little loss added to it, which breaks ties.
///   5. If that fails too, look for set points within the limits by a local search (LocalRecovery).
/// </code>
/// So a verdict of optimal rests on the replay, and not on how tight the cones look.
/// </summary>
internal sealed class OpfEngine(OpfProblem problem, bool isSweep)
{
    private readonly Dictionary<(OpfModel, Aim), Relaxation> relaxations = [];
    private LocalRecovery? recovery;

    public DispatchReplay Replay { get; } = new(problem);

    public CancellationToken Cancellation { get; init; }

    /// <summary>Each scenario is a multiplier for every device. Its outcome does not depend on the others.</summary>
    public OpfOutcome[] Solve(IReadOnlyList<double[]> scenarios)
    {
        OpfModel model = problem.Options.Model;
        Relaxed[] plain = Relax(OpfModel.Socp, Aim.Objective, scenarios), chosen = [.. plain];
        int[] stricter = [.. Enumerable.Range(0, plain.Length).Where(i => !Answers(plain[i], model))];
        foreach (var (i, relaxed) in stricter.Zip(Relax(model, Aim.Objective, [.. stricter.Select(i => scenarios[i])])))
            chosen[i] = relaxed;
        OpfOutcome[] outcomes =
            Certify([.. chosen.Select((relaxed, i) => new OpfOutcome(default, relaxed, plain[i], relaxed.Dispatch, null))]);
        if (problem.Options.Objective != OpfObjective.Loss)
            BreakTies(scenarios, outcomes);
        return problem.Controls.Length > LocalRecovery.MostDevices
            ? outcomes
            : Array.ConvertAll(outcomes, outcome => outcome.Status == OpfStatus.Inexact ? Recover(outcome) : outcome);
    }

    public Relaxed[] Relax(OpfModel model, Aim aim, IReadOnlyList<double[]> scenarios)
    {
        if (scenarios.Count == 0)
            return [];
        if (!relaxations.TryGetValue((model, aim), out Relaxation? relaxation))
            relaxations[(model, aim)] = relaxation = new Relaxation(problem, model, aim, isSweep);
        return relaxation.Solve(scenarios);
    }

    /// <summary>Replays the outcomes' dispatches, and gives each its status.</summary>
    public OpfOutcome[] Certify(OpfOutcome[] outcomes)
    {
        var replayed = new Replayed?[outcomes.Length];
        foreach (int[] batch in Enumerable.Range(0, outcomes.Length).Where(i => outcomes[i].Dispatch is not null)
            .Chunk(Batch.Lanes))
        {
            foreach (var (i, replay) in batch.Zip(Replay.Run([.. batch.Select(i => outcomes[i].Dispatch!)])))
                replayed[i] = replay;
        }
        return
        [
            .. outcomes.Select(
                (outcome, i) => outcome with { Status = Verdict(outcome.Relaxed, replayed[i]), Replayed = replayed[i] }),
        ];
    }

    /// <summary>PV output that a dispatch leaves unused.</summary>
    public double CurtailedKw(Dispatch dispatch) => RadialNetwork.BaseKva * Enumerable.Range(0, problem.Controls.Length)
        .Where(control => problem.DeviceOf(control).Kind == DeviceKind.Pv)
        .Sum(control =>
            problem.DeviceOf(control).MaxP * dispatch.Multipliers[problem.Controls[control]] - dispatch.SetPoints[control].Real);

    /// <summary>
    /// Where wasting power in a slack cone is as good as curtailing it, the solver mixes the two. A small weight on the loss
    /// settles that, and the new set points are still held to the bound of the true objective.
    /// </summary>
    private void BreakTies(IReadOnlyList<double[]> scenarios, OpfOutcome[] outcomes)
    {
        int[] inexact = [.. Enumerable.Range(0, outcomes.Length).Where(i => outcomes[i].Status == OpfStatus.Inexact)];
        Relaxed[] settled = Relax(problem.Options.Model, Aim.ObjectiveThenLoss, [.. inexact.Select(i => scenarios[i])]);
        OpfOutcome[] again = Certify([.. inexact.Zip(settled, (i, relaxed) => outcomes[i] with
        {
            Dispatch = relaxed.Dispatch,
            TieBroken = relaxed,
        })]);
        foreach (var (i, outcome) in inexact.Zip(again).Where(pair => pair.Second.Status == OpfStatus.Optimal))
            outcomes[i] = outcome;
    }

    /// <summary>The same outcome with set points that a local search finds, if their replay meets every limit.</summary>
    private OpfOutcome Recover(OpfOutcome inexact)
    {
        var (dispatch, steps) = (recovery ??= new LocalRecovery(problem)).Run(inexact.Dispatch!, Cancellation);
        if (dispatch is null || Replay.Run([dispatch]) is not [{ Report.MeetsLimits: true } replayed])
            return inexact with { Steps = steps };
        bool reachesBound = problem.Options.Model == OpfModel.Socp && Verdict(inexact.Relaxed, replayed) == OpfStatus.Optimal;
        return inexact with
        {
            Status = reachesBound ? OpfStatus.Optimal : OpfStatus.Feasible,
            Dispatch = dispatch,
            Replayed = replayed,
            Steps = steps,
            IsBelowBound = !reachesBound
                && replayed.Report.Objective < inexact.Plain.FiniteBound - problem.ObjectiveTolerance(inexact.Plain.Bound),
        };
    }

    /// <summary>Whether plain SOCP's answer is also a model's. The stricter models allow only what plain SOCP allows.</summary>
    private bool Answers(Relaxed plain, OpfModel model) => model == OpfModel.Socp || plain.IsInfeasible
        || (model == OpfModel.SocpM && plain.Dispatch is { } dispatch
            && LinearVoltages.C2Violation(problem, dispatch.Multipliers, dispatch.SetPoints) is null);

    private OpfStatus Verdict(Relaxed relaxed, Replayed? replayed)
    {
        if (relaxed.HitNodeLimit)
            return OpfStatus.NodeLimit;
        if (relaxed.IsInfeasible)
            return OpfStatus.Infeasible;
        if (relaxed.Dispatch is null)
            return relaxed.Status is ConeStatus.Unbounded or ConeStatus.AlmostUnbounded ? OpfStatus.Unbounded : OpfStatus.Stalled;
        return replayed?.Report is { MeetsLimits: true, Objective: { } objective }
            && Math.Abs(objective - relaxed.Bound) <= problem.ObjectiveTolerance(relaxed.Bound)
                ? OpfStatus.Optimal
                : OpfStatus.Inexact;
    }
}
