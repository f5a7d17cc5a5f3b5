using RadialOpf.Core.Network;
using RadialOpf.Core.Opf.Model;
using RadialOpf.Core.Opf.Unbalanced;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Opf.Scenarios;

/// <summary>A scenario without optimal power flow.</summary>
/// <param name="IsSafe">Whether its power flow meets every limit.</param>
/// <param name="LossKw">Null if that has no solution.</param>
/// <param name="PvKw">What the panels can give.</param>
internal readonly record struct Uncontrolled(bool IsSafe, double? LossKw, double PvKw);

/// <summary>A scenario under optimal power flow, in brief.</summary>
/// <param name="Status">What was established.</param>
/// <param name="Dispatch">The flow of its set points, if they meet every limit.</param>
/// <param name="CurtailedKw">The PV output that they leave unused.</param>
/// <param name="Bound">What they are measured against.</param>
/// <param name="SocpBound">Plain SOCP's bound, on the balanced model.</param>
internal sealed record Controlled(
    OpfStatus Status, ReplayReport? Dispatch, double? CurtailedKw, double? Bound, double? SocpBound);

/// <summary>
/// Solves many scenarios of one feeder, with control and without, for one thread. A scenario is a multiplier for each device
/// of <see cref="Layout"/>, and its outcome does not depend on the others.
/// </summary>
internal abstract class ScenarioSolver
{
    /// <summary>That of the model which is solved.</summary>
    public abstract FlowLayout Layout { get; }

    /// <param name="feeder">The feeder.</param>
    /// <param name="options">Its scales are those of a typical scenario.</param>
    /// <param name="pvMultiplier">What multipliers on PV stand for.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static ScenarioSolver For(
        Feeder feeder, OpfOptions options, PvMultiplier pvMultiplier, CancellationToken cancellation) =>
        PhaseOpf.CircuitOf(feeder, options) is { } circuit
            ? new PhaseScenarios(circuit, options, pvMultiplier, cancellation)
            : new BalancedScenarios(feeder, options, pvMultiplier, cancellation);

    /// <summary>With every device at its own set point.</summary>
    public abstract List<Uncontrolled> WithoutControl(IEnumerable<double[]> scenarios);

    public abstract IEnumerable<Controlled> Solve(double[][] scenarios);
}
