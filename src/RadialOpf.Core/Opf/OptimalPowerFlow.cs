using RadialOpf.Core.Network;
using RadialOpf.Core.Opf.Evidence;
using RadialOpf.Core.Opf.Model;
using RadialOpf.Core.Opf.Search;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Opf;

/// <summary>Globally optimal set points with the evidence that they are, or a plain statement that they are not.</summary>
public static class OptimalPowerFlow
{
    /// <summary>Solves an optimal power flow. A three-phase feeder is solved through its balanced equivalent.</summary>
    /// <param name="feeder">The feeder.</param>
    /// <param name="options">By default SOCP-m for the least loss, with continuous capacitors.</param>
    /// <exception cref="InputException">A cost is not convex, or a lower limit is above its upper one.</exception>
    public static OpfResult Solve(Feeder feeder, OpfOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(feeder);
        var problem = new OpfProblem(feeder.ToBalanced(), options ?? new OpfOptions());
        var engine = new OpfEngine(problem, isSweep: false);
        OpfResult result = new ResultWriter(problem, engine, engine.Solve([problem.Typical])[0]).Write();
        return feeder is ThreePhaseFeeder phases ? ThreePhaseReplay.AddTo(result, phases, problem.Options) : result;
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
