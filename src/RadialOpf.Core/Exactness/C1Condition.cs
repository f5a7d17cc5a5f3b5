using System.Numerics;
using RadialOpf.Core.Linear;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Exactness;

/// <summary>
/// Checks condition C1 of Gan, Li, Topcu and Low, or its weak form, on one network, and finds its margin. C1 is the part of
/// their exactness theorem that can be checked from the data alone. For the line from bus i to its parent, in per unit:
/// <code>
///   uᵢ = (rᵢ, xᵢ)ᵀ                              the line's impedance
///   Aᵢ = I − (2 / vminᵢ) uᵢ (P̂ᵢ⁺, Q̂ᵢ⁺)          vmin is the floor on the squared voltage, SquaredFloors
/// </code>
/// P̂⁺ and Q̂⁺ are the positive parts of the <see cref="LinearDistFlow"/> flows towards the source, with every injection at its
/// upper bound. C1 holds if each u has two positive entries, and keeps them as it is multiplied by the A of each line above it
/// in turn. In words, less loss on a line must raise the flow towards the source on every line above. <see cref="C1Cone"/>
/// carries those products up the tree.
/// </summary>
internal sealed class C1Condition
{
    private const double UnboundedMargin = 1e12;
    private const double MarginPrecision = 1e-10;

    private readonly C1Form form;

    /// <param name="network">The network.</param>
    /// <param name="vMinPu">A voltage floor for every bus, in place of the feeder's own.</param>
    /// <param name="form">Which test the products must pass.</param>
    public C1Condition(RadialNetwork network, double? vMinPu = null, C1Form form = C1Form.Strict)
    {
        if (vMinPu is { } floor && !(floor is > 0 and < 2))
            throw new InputException($"The voltage floor is {floor}. Give it per unit and above zero, such as 0.95.");
        this.form = form;
        Network = network;
        Injections = new BusInjections(network);
        SquaredFloors = new double[network.Count];
        for (int bus = network.Count - 1; bus >= 0; bus--)
        {
            SquaredFloors[bus] = Math.Max(SquaredFloors[bus], network.ToSquared(bus, vMinPu ?? network.VMinPu[bus]));
            if (network.Parent[bus] is >= 0 and var parent && network.IsZeroImpedance(bus))
                SquaredFloors[parent] = Math.Max(SquaredFloors[parent], SquaredFloors[bus]);
        }
    }

    public RadialNetwork Network { get; }

    public BusInjections Injections { get; }

    /// <summary>The paper's lower limits on v. Buses joined without impedance share the tightest.</summary>
    public double[] SquaredFloors { get; }

    /// <summary>Null when C1 holds.</summary>
    public C1Breach? FindBreach(Scales scales, double growth = 1) => FindBreach(Injections.UpperBounds(scales, growth));

    /// <summary>Null when C1 holds for these upper bounds on each bus's injection.</summary>
    public C1Breach? FindBreach(ReadOnlySpan<Complex> upperBounds)
    {
        Complex[] flows = LinearDistFlow.Flows(Network, upperBounds);
        var cones = new C1Cone[Network.Count];
        for (int bus = Network.Count - 1; bus >= 0; bus--)
        {
            if (Network.Parent[bus] is not (>= 0 and var parent))
                continue;
            C1Cone crossed = cones[bus].Cross(Network, bus, flows[bus], SquaredFloors[bus], out C1Breach? breach, form);
            if (breach is not null)
                return breach;
            cones[parent] = cones[parent].Union(crossed);
        }
        return null;
    }

    /// <summary>
    /// The factor on generation and capacitors at which C1 stops holding, and what breaks just beyond it.
    /// Bisection is sound because C1 only gets harder as injections grow (Proposition 1).
    /// </summary>
    public (double Margin, C1Breach? Limit) FindMargin(Scales scales)
    {
        if (FindBreach(scales, 0) is { } always)
            return (0, always);
        if (FindBreach(scales, UnboundedMargin) is not { } limit)
            return (double.PositiveInfinity, null);
        double holds = 0, fails = UnboundedMargin;
        while (fails - holds > MarginPrecision * fails && fails > MarginPrecision)
        {
            double trial = holds == 0 ? Math.Min(1, fails / 2) : Math.Min(2 * holds, (holds + fails) / 2);
            if (FindBreach(scales, trial) is { } breach)
                (fails, limit) = (trial, breach);
            else
                holds = trial;
        }
        return (holds, limit);
    }

    /// <summary>A breach in the user's names.</summary>
    public C1Violation Describe(C1Breach breach)
    {
        var path = new List<string>();
        for (int bus = breach.Origin; bus != Network.Parent[breach.At]; bus = Network.Parent[bus])
            path.Add(Network.BusNames[bus]);
        path.Add(Network.BusNames[Network.Parent[breach.At]]);
        string line = Network.Branches[breach.At]!.Label, origin = Network.Branches[breach.Origin]!.Label;
        string reason = (form, breach.Origin == breach.At) switch
        {
            (C1Form.Strict, true) => $"Line {line} lacks a positive resistance or reactance, which the theorem assumes.",
            (C1Form.Strict, false) =>
                $"With the largest possible reverse flow, less loss on line {origin} need not raise the flow out of line {line}.",
            (_, true) => $"Line {line} has a negative resistance or reactance, which weak C1 does not allow.",
            (_, false) =>
                $"With the largest possible reverse flow, less loss on line {origin} may lower the flow out of line {line}.",
        };
        return new C1Violation(line, origin, path, reason);
    }
}
