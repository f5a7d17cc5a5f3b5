using System.Runtime.CompilerServices;
using RadialOpf.Core.Hosting.Search;
using RadialOpf.Core.ThreePhase;
using RadialOpf.Simd;

namespace RadialOpf.Core.Hosting.Zones;

/// <summary>
/// The volt-var and volt-watt curves of <see cref="InverterCurves"/>, evaluated for a vector of voltages at once.
/// </summary>
internal static class ProjectCurves<T> where T : unmanaged, ILanes<T>
{
    /// <summary>The kW and kvar that one kW of capacity injects, as a real and an imaginary part.</summary>
    [MethodImpl(Kernel.Options)]
    public static Phasor<T> Output(HostingProblem problem, T vPu)
    {
        T share = T.Broadcast(1);
        if (problem.Options.HasVoltWatt)
            share = T.Fnma(T.Broadcast(InverterCurves.MostCurtailed), Ramp(vPu, InverterCurves.Curtails), share);
        T kvar = problem.Options.HasVoltVar
            ? T.Broadcast(InverterCurves.MostKvarPerKw) * (Ramp(vPu, InverterCurves.Injects) - Ramp(vPu, InverterCurves.Absorbs))
            : share * T.Broadcast(problem.ProjectKvar);
        return new(share * T.Broadcast(problem.ProjectKw), kvar);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Ramp(T vPu, (double ZeroAt, double OneAt) ramp) =>
        T.Min(T.Max((vPu - T.Broadcast(ramp.ZeroAt)) * T.Broadcast(1 / (ramp.OneAt - ramp.ZeroAt)), default), T.Broadcast(1));
}
