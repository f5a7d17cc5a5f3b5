using RadialOpf.Core.Network;
using RadialOpf.Core.Opf.Evidence;
using RadialOpf.Core.Opf.Model;
using RadialOpf.Core.Opf.Search;
using RadialOpf.Core.Opf.Unbalanced;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Opf;

/// <summary>Globally optimal set points with the evidence that they are, or a plain statement that they are not.</summary>
public static class OptimalPowerFlow
{
    /// <summary>Solves an optimal power flow. It uses the feeder's own model, unless the options ask otherwise.</summary>
    /// <param name="feeder">The feeder.</param>
    /// <param name="options">By default the least loss, with continuous capacitors.</param>
    /// <exception cref="InputException">A cost is not convex, or a lower limit is above its upper one.</exception>
    public static OpfResult Solve(Feeder feeder, OpfOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(feeder);
        return Solve(feeder, options ?? new OpfOptions(), CancellationToken.None);
    }

    internal static OpfResult Solve(Feeder feeder, OpfOptions options, CancellationToken cancellation)
    {
        var phases = feeder as ThreePhaseFeeder;
        if (PhaseOpf.CircuitOf(feeder, options) is { } circuit)
        {
            var opf = new PhaseOpf(circuit, options);
            PhaseOutcome outcome = opf.Solve(feeder.Layout.MultipliersAt(options.Scales), cancellation);
            return new PhaseResultWriter(opf.Model, options, outcome, feeder.IsThreePhase).Write();
        }
        var problem = new OpfProblem(feeder.ToBalanced(), options);
        var engine = new OpfEngine(problem, isSweep: false) { Cancellation = cancellation };
        OpfResult result = new ResultWriter(problem, engine, engine.Solve([problem.Typical])[0]).Write();
        return phases is null ? result : new ThreePhaseReplay(phases, problem).AddTo(result);
    }

    /// <summary>
    /// One step of the paper's Algorithm 1. Under C1 and C2 it turns a point of the relaxation with a slack cone into another
    /// with the same injections and less import. A point whose cones are all tight comes back unchanged.
    /// </summary>
    /// <param name="feeder">A feeder without shunts.</param>
    /// <param name="point">A state for each bus, in the order of <see cref="OpfResult.RelaxedPoint"/>.</param>
    public static IReadOnlyList<BranchFlowState> RemoveSlack(BalancedFeeder feeder, IReadOnlyList<BranchFlowState> point)
    {
        ArgumentNullException.ThrowIfNull(feeder);
        ArgumentNullException.ThrowIfNull(point);
        return SlackRemoval.Apply(feeder.Network, point);
    }
}
