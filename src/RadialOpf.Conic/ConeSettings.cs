namespace RadialOpf.Conic;

/// <summary>The tolerances and the iteration limit at which a cone solver stops.</summary>
internal sealed record ConeSettings
{
    /// <summary>On the relative residuals and the gap.</summary>
    public double Tolerance { get; init; } = 1e-8;

    /// <summary>What counts as "almost" once progress has ended.</summary>
    public double ReducedTolerance { get; init; } = 1e-5;

    /// <summary>On a certificate's residual, which then rules out every scaled point of 1-norm below one over this.</summary>
    public double CertificateTolerance { get; init; } = 1e-7;

    /// <summary>What counts as "almost" for a certificate.</summary>
    public double ReducedCertificateTolerance { get; init; } = 1e-5;

    /// <summary>For each of a scenario's attempts, the quick one and the careful one.</summary>
    public int MaxIterations { get; init; } = 200;
}
