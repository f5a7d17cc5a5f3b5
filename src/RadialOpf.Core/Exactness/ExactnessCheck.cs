using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Exactness;

/// <summary>
/// Tells, before any optimisation, whether the theorem of Gan, Li, Topcu and Low promises that the cone relaxation of optimal
/// power flow is exact on a feeder. It checks their condition C1, which depends on the feeder's data alone, and lists the
/// features that the theorem does not cover.
/// </summary>
public static class ExactnessCheck
{
    /// <summary>The one feature outside the paper's theorem that weak C1 can cover.</summary>
    internal const string ImpedanceNotPositive = "resistance or reactance not above zero";

    /// <summary>Checks condition C1 and its weak form with every device at its nameplate, and finds their margins.</summary>
    /// <param name="feeder">The feeder.</param>
    /// <param name="vMinPu">A voltage floor for every bus, in place of the feeder's own.</param>
    /// <param name="scales">Factors on the nameplates; by default all 1.</param>
    public static ExactnessReport Run(BalancedFeeder feeder, double? vMinPu = null, Scales? scales = null)
    {
        ArgumentNullException.ThrowIfNull(feeder);
        scales ??= new Scales();
        scales.Validate();
        var condition = new C1Condition(feeder.Network, vMinPu);
        var strict = Assess(condition, scales);
        var weak = Assess(new C1Condition(feeder.Network, vMinPu, C1Form.Weak), scales);
        return new ExactnessReport
        {
            C1Holds = strict.Holds,
            C1Margin = strict.Margin,
            C1Limit = strict.Limit,
            WeakC1Holds = weak.Holds,
            WeakC1Margin = weak.Margin,
            WeakC1Limit = weak.Limit,
            SufficientConditions = SufficientConditions.Holding(condition, condition.Injections.UpperBounds(scales)),
            OutsideTheorem = [.. OutsideTheorem(feeder.Network)],
        };
    }

    /// <summary>Features of a network that the theorem does not cover, each with a first example.</summary>
    internal static IEnumerable<string> OutsideTheorem(RadialNetwork network)
    {
        string? Find(string feature, Func<int, bool> has, Func<int, string> name)
        {
            int[] buses = [.. Enumerable.Range(0, network.Count).Where(bus => network.Parent[bus] >= 0 && has(bus))];
            string others = buses.Length > 1 ? $" and {buses.Length - 1} more" : "";
            return buses.Length == 0 ? null : $"{feature}: {name(buses[0])}{others}";
        }

        string Line(int bus) => $"line {network.Branches[bus]!.Label}";
        string?[] found =
        [
            Find(ImpedanceNotPositive, bus =>
                !network.IsZeroImpedance(bus) && !(network.R[bus] > 0 && network.X[bus] > 0), Line),
            Find("ratings", bus => double.IsFinite(network.MaxCurrent[bus]), Line),
            Find("shunt admittance", bus =>
                network.ShuntG[bus] != 0 || network.ShuntB[bus] != 0, bus => $"bus {network.BusNames[bus]}"),
        ];
        return found.OfType<string>();
    }

    private static (bool Holds, double Margin, C1Violation? Limit) Assess(C1Condition condition, Scales scales)
    {
        C1Breach? breach = condition.FindBreach(scales);
        var (margin, limit) = condition.FindMargin(scales);
        return (breach is null, margin, (breach ?? limit) is { } first ? condition.Describe(first) : null);
    }
}

/// <summary>What the paper's theorem says about a feeder.</summary>
public sealed record ExactnessReport
{
    /// <summary>Whether condition C1 holds.</summary>
    public required bool C1Holds { get; init; }

    /// <summary>The factor by which generation and capacitors can grow before C1 fails. It may be infinite.</summary>
    public required double C1Margin { get; init; }

    /// <summary>Where C1 fails, or where it will fail first beyond the margin; null when it never does.</summary>
    public required C1Violation? C1Limit { get; init; }

    /// <summary>
    /// Whether weak C1 holds, which allows a line's resistance or its reactance to be zero. With C2 and the theorem's other
    /// assumptions, it proves that some optimum of the relaxation is exact; C1 proves that of every optimum.
    /// </summary>
    public bool WeakC1Holds { get; init; }

    /// <summary>The factor by which generation and capacitors can grow before weak C1 fails. It may be infinite.</summary>
    public double WeakC1Margin { get; init; }

    /// <summary>Where weak C1 fails, or where it will fail first beyond its margin; null when it never does.</summary>
    public C1Violation? WeakC1Limit { get; init; }

    /// <summary>Those of the paper's conditions "i" to "v" that hold. Each implies C1.</summary>
    public required IReadOnlyList<string> SufficientConditions { get; init; }

    /// <summary>
    /// Features that the paper's theorem does not cover. Weak C1 can cover a zero resistance or reactance. With the others,
    /// only a replay can show an answer to be exact.
    /// </summary>
    public required IReadOnlyList<string> OutsideTheorem { get; init; }
}

/// <summary>A product that fails condition C1 or its weak form.</summary>
/// <param name="Line">The line at which the product first fails.</param>
/// <param name="FromLine">The line further out at which the product starts.</param>
/// <param name="Path">
/// The buses from the far end of <paramref name="FromLine"/> to the near end of <paramref name="Line"/>.
/// </param>
/// <param name="Reason">The same in a sentence.</param>
public sealed record C1Violation(string Line, string FromLine, IReadOnlyList<string> Path, string Reason);
