namespace RadialOpf.Core.Hosting.Search;

/// <summary>
/// The default curves of IEEE 1547 category B. The inverter is large enough to give full power and its vars at once.
/// </summary>
internal static class InverterCurves
{
    public const double MostKvarPerKw = 0.44;

    /// <summary>What one kW of capacity injects at a terminal voltage.</summary>
    public static (double Kw, double Kvar) Output(HostingProblem problem, double vPu)
    {
        double share = problem.Options.HasVoltWatt ? 1 - 0.8 * Ramp(vPu, 1.06, 1.10) : 1;
        double kvar = problem.Options.HasVoltVar
            ? MostKvarPerKw * (Ramp(vPu, 0.98, 0.92) - Ramp(vPu, 1.02, 1.08))
            : share * problem.UnitKvar;
        return (share * problem.UnitKw, kvar);
    }

    private static double Ramp(double vPu, double zeroAt, double oneAt) => Math.Clamp((vPu - zeroAt) / (oneAt - zeroAt), 0, 1);
}
