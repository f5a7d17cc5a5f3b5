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

/// <summary>The optimal power flow to solve.</summary>
public sealed record OpfOptions
{
    /// <summary>How the voltage ceiling is stated.</summary>
    public OpfModel Model { get; init; }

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

    internal void Validate()
    {
        Scales.Validate();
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
