namespace RadialOpf.Core.Hosting.Search;

/// <summary>
/// The default volt-var and volt-watt curves of IEEE 1547 category B, which give a project's output as a piecewise linear
/// function of its terminal voltage. The inverter is taken to be large enough to give full power and its vars at once.
/// </summary>
internal static class InverterCurves
{
    public const double MostKvarPerKw = 0.44;
    public const double MostCurtailed = 0.8;

    /// <summary>The voltages, per unit, between which each action grows from nothing to its most.</summary>
    public static readonly (double ZeroAt, double OneAt) Injects = (0.98, 0.92), Absorbs = (1.02, 1.08), Curtails = (1.06, 1.10);

    /// <summary>What one kW of capacity injects at a terminal voltage.</summary>
    public static (double Kw, double Kvar) Output(HostingProblem problem, double vPu)
    {
        double share = problem.Options.HasVoltWatt ? VoltWatt(vPu) : 1;
        double kvar = problem.Options.HasVoltVar ? VoltVar(vPu) : share * problem.ProjectKvar;
        return (share * problem.ProjectKw, kvar);
    }

    /// <summary>The most kW, as a share of the project's size.</summary>
    public static double VoltWatt(double vPu) => 1 - MostCurtailed * Ramp(vPu, Curtails);

    /// <summary>The kvar that it injects, as a share of the project's size.</summary>
    public static double VoltVar(double vPu) => MostKvarPerKw * (Ramp(vPu, Injects) - Ramp(vPu, Absorbs));

    private static double Ramp(double vPu, (double ZeroAt, double OneAt) ramp) =>
        Math.Clamp((vPu - ramp.ZeroAt) / (ramp.OneAt - ramp.ZeroAt), 0, 1);
}
