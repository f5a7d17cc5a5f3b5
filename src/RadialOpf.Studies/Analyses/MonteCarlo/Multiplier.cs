using RadialOpf.Core;
using RadialOpf.Core.Network;

namespace RadialOpf.Studies.Analyses.MonteCarlo;

/// <summary>
/// The distribution of the factor on each load, or on each PV plant. Exactly one of the first four keys is set.
/// </summary>
internal sealed record Multiplier : Located
{
    private const double Largest = 1e6;

    public double? Fixed { get; init; }

    /// <summary>[low, high].</summary>
    public IReadOnlyList<double>? Uniform { get; init; }

    /// <summary>[mean, standard deviation], clipped to <see cref="Min"/> and <see cref="Max"/>.</summary>
    public IReadOnlyList<double>? Normal { get; init; }

    /// <summary>[alpha, beta], stretched from <see cref="Min"/> to <see cref="Max"/>.</summary>
    public IReadOnlyList<double>? Beta { get; init; }

    /// <summary>By default 0.</summary>
    public double? Min { get; init; }

    /// <summary>By default 1 for beta, and none for normal.</summary>
    public double? Max { get; init; }

    /// <summary>Between any two devices of a feeder, in a Gaussian copula: 0 is independent, 1 is one draw for all.</summary>
    public double Correlation { get; init; }

    public void Validate(string key)
    {
        string? problem =
            new object?[] { Fixed, Uniform, Normal, Beta }.Count(choice => choice is not null) != 1
                ? "give exactly one of fixed, uniform, normal and beta"
            : Fixed is < 0 or > Largest ? "fixed must be zero or more"
            : Uniform is not (null or [>= 0, <= Largest])
            || Uniform?[0] > Uniform?[1] ? "write uniform: [low, high], with 0 <= low <= high"
            : Normal is not (null or [>= 0 and <= Largest, >= 0 and <= Largest])
                ? "write normal: [mean, standard deviation], neither negative"
            : Beta is not (null or [>= 0.05 and <= 200, >= 0.05 and <= 200]) ? "write beta: [alpha, beta], each from 0.05 to 200"
            : (Min ?? Max) is not null && (Normal ?? Beta) is null ? "min and max go with normal or beta only"
            : Min is < 0 or > Largest || Max > Largest
            || (Min ?? 0) > (Max ?? (Beta is null ? Largest : 1)) ? "min and max need 0 <= min <= max"
            : Correlation is < 0 or > 1 ? "correlation must be from 0 to 1"
            : null;
        if (problem is not null)
            throw new InputException($"{key}: {problem}.", FileLine);
    }
}
