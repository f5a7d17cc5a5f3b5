using System.Text.Json.Serialization;
using RadialOpf.Core.Opf.Model;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Opf;

/// <summary>What an optimal power flow established.</summary>
public enum OpfStatus
{
    /// <summary>
    /// The set points meet every limit in the AC power flow, and reach the relaxation's bound: on three phases, to within 0.1%.
    /// </summary>
    Optimal,

    /// <summary>No set points were found that meet the limits, and nothing shows that there are none.</summary>
    Inexact,

    /// <summary>No set points meet the model's limits.</summary>
    Infeasible,

    /// <summary>The search over switched capacitors stopped before it closed its gap.</summary>
    NodeLimit,

    /// <summary>The objective can fall without end.</summary>
    Unbounded,

    /// <summary>The solver reached no answer.</summary>
    Stalled,

    /// <summary>The set points meet every limit in the AC power flow, and no bound shows them to be the best.</summary>
    Feasible,
}

/// <summary>The answer to an optimal power flow.</summary>
public sealed record OpfResult
{
    /// <summary>What was established.</summary>
    public required OpfStatus Status { get; init; }

    /// <summary>Whether the set points are shown to be globally optimal for the model.</summary>
    public bool Exact => Status == OpfStatus.Optimal;

    /// <summary>The same in plain words.</summary>
    public required string Summary { get; init; }

    /// <summary>The objective, in <see cref="ObjectiveUnit"/>: that of the dispatch if there is one, or else a bound.</summary>
    public double? ObjectiveKw { get; init; }

    /// <summary>"kW", or "cost/h".</summary>
    public required string ObjectiveUnit { get; init; }

    /// <summary>True when the objective is only a lower bound, which no known dispatch reaches.</summary>
    public bool ObjectiveIsBound { get; init; }

    /// <summary>No dispatch within the limits has a lower objective. On three phases that holds at the taps found.</summary>
    public double? BoundKw { get; init; }

    /// <summary>How far the dispatch's objective is above <see cref="BoundKw"/>, as a share of its own size.</summary>
    public double? GapPct => ObjectiveIsBound ? null : GapPctOf(ObjectiveKw, BoundKw);

    /// <summary>The dispatch's loss in lines and transformers.</summary>
    public double? LossKw { get; init; }

    /// <summary>The dispatch's real power drawn at the sources, without the devices at source buses.</summary>
    public double? ImportKw { get; init; }

    /// <summary>PV output that was available and is not used.</summary>
    public double? CurtailedKw { get; init; }

    /// <summary>The dispatch. Empty unless it meets every limit in the AC power flow.</summary>
    public IReadOnlyList<SetPoint> Devices { get; init; } = [];

    /// <summary>Voltages and nodal prices. Empty unless the answer is exact, or a local optimum on three phases.</summary>
    public IReadOnlyList<BusPrice> Buses { get; init; } = [];

    /// <summary>Without a dispatch, what the set points that come closest still miss, worst first.</summary>
    public IReadOnlyList<LimitViolation> UnmetLimits { get; init; } = [];

    /// <summary>Where a three-phase feeder's regulators and controlled capacitors stand.</summary>
    public IReadOnlyList<ControlState> Controls { get; init; } = [];

    /// <summary>The evidence.</summary>
    public required OpfCertificate Certificate { get; init; }

    /// <summary>What a user should know before acting on the answer.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>The relaxation's own point, which obeys the power flow equations only if its cones are tight.</summary>
    [JsonIgnore]
    public IReadOnlyList<BranchFlowState> RelaxedPoint { get; init; } = [];

    internal static double? GapPctOf(double? objective, double? bound) =>
        objective <= bound ? 0 : 100 * (objective - bound) / Math.Abs(objective ?? 0);
}

/// <summary>What one device injects. A load's figures are negative.</summary>
/// <param name="Name">The device.</param>
/// <param name="Kind">"pv", "capacitor", "controllable-load" or "generator".</param>
/// <param name="Bus">Its bus.</param>
/// <param name="Kw">Real injection.</param>
/// <param name="Kvar">Reactive injection.</param>
public sealed record SetPoint(string Name, string Kind, string Bus, double Kw, double Kvar);

/// <summary>A bus at the optimum.</summary>
/// <param name="Bus">Its name.</param>
/// <param name="VPu">Its voltage magnitude in the AC power flow.</param>
/// <param name="PricePerKw">How much the objective rises with one more kW of load there.</param>
/// <param name="PricePerKvar">The same for one more kvar.</param>
public sealed record BusPrice(string Bus, double VPu, double PricePerKw, double PricePerKvar);

/// <summary>A limit that is not met.</summary>
/// <param name="Limit">"undervoltage", "overvoltage", "linear-overvoltage", "thermal", "source-kw" or "source-kvar".</param>
/// <param name="At">The bus or branch.</param>
/// <param name="Value">What is reached: a voltage in pu, a loading in percent, or a power.</param>
/// <param name="Bound">What is allowed.</param>
public sealed record LimitViolation(string Limit, string At, double Value, double Bound)
{
    /// <summary>Whether a voltage's place ends in the number of its phase.</summary>
    internal bool HasPhases { get; init; }

    /// <summary>The violation in a few words.</summary>
    public override string ToString() => Limit switch
    {
        Limits.Thermal => $"{At} is loaded to {Value:0.###}% of its rating",
        Limits.SourceKw or Limits.SourceKvar =>
            $"source {At} supplies {Value:0.###} {(Limit == Limits.SourceKw ? "kW" : "kvar")}, against a limit of {Bound:0.###}",
        _ => $"bus {new PowerFlow.PlaceNames(HasPhases).Node(At)} " +
            $"{(Limit == Limits.LinearOvervoltage ? "has a linear voltage of" : "is at")} {Value:0.######} pu, " +
            $"{(Value < Bound ? "below its floor" : "above its ceiling")} of {Bound:0.######}",
    };
}

/// <summary>The paper's variables at one bus and on the line to its parent: per unit of 1 MVA, with taps scaled away.</summary>
/// <param name="Bus">The bus.</param>
/// <param name="SquaredVoltage">v.</param>
/// <param name="P">Real power sent towards the source; at a source, the export.</param>
/// <param name="Q">Reactive power, likewise.</param>
/// <param name="SquaredCurrent">ℓ, which the relaxation lets exceed (P² + Q²) / v.</param>
public sealed record BranchFlowState(string Bus, double SquaredVoltage, double P, double Q, double SquaredCurrent);
