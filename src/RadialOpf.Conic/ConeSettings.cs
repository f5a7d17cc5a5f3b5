namespace RadialOpf.Conic;

/// <summary>When a solve stops.</summary>
internal sealed record ConeSettings
{
    /// <summary>On the relative residuals, on the gap, and on the residuals of a certificate.</summary>
    public double Tolerance { get; init; } = 1e-8;

    /// <summary>What counts as "almost" once progress has ended.</summary>
    public double ReducedTolerance { get; init; } = 1e-5;

    /// <summary>For each of a scenario's attempts, the quick one and the careful one.</summary>
    public int MaxIterations { get; init; } = 100;
}
