using RadialOpf.Core.Network;
using RadialOpf.Core.Opf.Local.Models;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Opf;

/// <summary>How the voltage ceiling is stated.</summary>
public enum OpfModel
{
    /// <summary>On the linear DistFlow voltage, which is never below the real one. Exact whenever C1 holds.</summary>
    SocpM,

    /// <summary>On the real voltage. Its optimum bounds every dispatch, but may be inexact where the ceiling binds.</summary>
    Socp,

    /// <summary>On the real voltage, with the squared ceiling lowered by <see cref="OpfOptions.Epsilon"/>.</summary>
    OpfEpsilon,
}

/// <summary>What is minimised.</summary>
public enum OpfObjective
{
    /// <summary>Loss in lines and transformers.</summary>
    Loss,

    /// <summary>Real power drawn at the sources, without the devices at source buses.</summary>
    Import,

    /// <summary>The costs of sources and devices.</summary>
    Cost,
}

/// <summary>What a capacitor may inject.</summary>
public enum CapacitorMode
{
    /// <summary>Anything from zero to its nameplate.</summary>
    Continuous,

    /// <summary>Zero or its nameplate.</summary>
    Switched,
}

/// <summary>Which model of a feeder is solved.</summary>
public enum NetworkModel
{
    /// <summary>Every conductor of a three-phase feeder.</summary>
    ThreePhase,

    /// <summary>The paper's model: a balanced feeder itself, or the balanced equivalent of a three-phase one.</summary>
    Balanced,
}

/// <summary>The optimal power flow to solve.</summary>
public sealed record OpfOptions
{
    private readonly OpfModel? model;

    /// <summary>How the balanced model states the voltage ceiling. Setting it makes that model the default.</summary>
    public OpfModel Model
    {
        get => model ?? OpfModel.SocpM;
        init => model = value;
    }

    /// <summary>By default the feeder's own model, unless <see cref="Model"/> is set.</summary>
    public NetworkModel? Network { get; init; }

    /// <summary>Whether a three-phase feeder's regulators and controlled capacitors settle around the set points.</summary>
    public bool Controls { get; init; } = true;

    /// <summary>
    /// Whose limits count on the three-phase model. A low-voltage network with a dispatched project always does.
    /// </summary>
    public JudgedPart Judge { get; init; }

    /// <summary>Whether to bound a three-phase dispatch from below. By default that is done up to a size of feeder.</summary>
    public bool? Bound { get; init; }

    /// <summary>What is minimised.</summary>
    public OpfObjective Objective { get; init; }

    /// <summary>What capacitors may inject.</summary>
    public CapacitorMode Capacitors { get; init; }

    /// <summary>Factors on the loads and on the nameplates of PV and capacitors.</summary>
    public Scales Scales { get; init; } = new();

    /// <summary>A voltage floor for every bus, in place of the feeder's own.</summary>
    public double? VMinPu { get; init; }

    /// <summary>A voltage ceiling for every bus, in place of the feeder's own.</summary>
    public double? VMaxPu { get; init; }

    /// <summary>Whether lines and transformers must stay within their ratings.</summary>
    public bool Ratings { get; init; } = true;

    /// <summary>For <see cref="OpfModel.OpfEpsilon"/>, in pu². By default the modification gap, estimated by sampling.</summary>
    public double? Epsilon { get; init; }

    /// <summary>The most relaxations that the search over switched capacitors may solve.</summary>
    public int NodeLimit { get; init; } = 2000;

    internal string ObjectiveUnit => Objective == OpfObjective.Cost ? "cost/h" : "kW";

    internal double LossWeight => Objective == OpfObjective.Loss ? 1 : 0;

    internal OperatingRules Rules => new(VMinPu, VMaxPu, Ratings, Judge, Controls);

    internal IEnumerable<string> Warnings =>
        Ratings ? [] : ["Ratings are switched off, so lines and transformers may be overloaded."];

    /// <summary>Whether a form of the paper's relaxation is asked for by name.</summary>
    internal bool NamesModel => model is not null;

    /// <summary>Whether a feeder of this kind is solved on its three-phase model.</summary>
    internal bool UsesThreePhases(bool isThreePhase) =>
        UsesThreePhases(isThreePhase, Network ?? (model is null ? null : NetworkModel.Balanced));

    internal bool UsesEquivalentOf(Feeder feeder) => feeder.IsThreePhase && !UsesThreePhases(isThreePhase: true);

    internal static bool UsesThreePhases(bool isThreePhase, NetworkModel? network) =>
        isThreePhase || network != NetworkModel.ThreePhase
        ? isThreePhase && network != NetworkModel.Balanced
        : throw new InputException("The network three-phase is asked for, but this feeder is balanced. Leave network out.");

    internal void Validate()
    {
        Scales.Validate();
        if (Network == NetworkModel.ThreePhase && model is not null)
            throw new InputException("A model states the ceiling of the balanced network only. Leave out model, or network.");
        foreach (var (name, value) in new[] { ("floor", VMinPu), ("ceiling", VMaxPu) })
        {
            if (value is { } limit && !(limit is > 0 and < 100))
            {
                throw new InputException(
                    $"The voltage {name} is {limit}. Give it per unit and above zero, such as 0.95 or 1.05.");
            }
        }
        if (VMinPu > VMaxPu)
            throw new InputException($"The voltage floor ({VMinPu}) is above the ceiling ({VMaxPu}). Correct one of them.");
        if (Epsilon is not null && Model != OpfModel.OpfEpsilon)
            throw new InputException("Epsilon applies to the model opf-epsilon only. Choose that model, or leave epsilon out.");
        if (Epsilon is { } epsilon && !(epsilon is >= 0 and < 1))
            throw new InputException($"Epsilon is {epsilon}. Give it in squared per unit, from 0 to below 1, such as 0.01.");
        if (NodeLimit < 2)
            throw new InputException($"The node limit is {NodeLimit}. Give 2 or more.");
    }
}
