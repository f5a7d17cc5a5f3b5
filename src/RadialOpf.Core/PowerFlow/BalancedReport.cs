namespace RadialOpf.Core.PowerFlow;

/// <summary>The report of a balanced feeder's flow, whichever solver found it.</summary>
internal static class BalancedReport
{
    public static FlowResult Failure(LaneResult result, string moreAdvice = "") => new()
    {
        Converged = false,
        Iterations = result.Iterations,
        Warnings =
        [
            $"The power flow did not converge in {result.Iterations} iterations. The feeder probably cannot carry " +
            $"this much load or generation: check the units of impedances and powers, or lower the scales.{moreAdvice}",
        ],
    };

    public static FlowResult Of(
        LaneResult result, FlowLayout layout, BusVoltage[] buses, IReadOnlyList<BranchFlow> branches, ControlState[] controls)
    {
        double[] realPu = [.. buses.Where((_, bus) => layout.Buses[bus] is not { IsInternal: true, Parent: >= 0 })
            .Select(bus => bus.VPu)];
        return result.ToReport() with
        {
            VMinPu = realPu.Min(),
            VMaxPu = realPu.Max(),
            Buses = buses,
            Branches = branches,
            Controls = controls,
            Warnings =
            [
                .. controls.Where(state => state.AtLimit).Select(
                    state => $"The {state.Name} is at its reactive limit and does not hold its voltage."),
            ],
        };
    }
}
