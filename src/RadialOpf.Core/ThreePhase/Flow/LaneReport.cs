using System.Numerics;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.ThreePhase;

/// <summary>
/// Turns one solved lane into a <c>FlowResult</c>: named bus voltages, branch flows, control positions and warnings.
/// </summary>
internal sealed class LaneReport(FlowPlan plan, LaneState state, int lane)
{
    public static FlowResult Failure(LaneResult result, bool hunting, bool isUnsettled) => new()
    {
        Converged = false,
        Iterations = result.Iterations,
        Warnings =
        [
            hunting
                ? "The regulators and capacitor controls keep undoing each other. Widen their bands, or turn the controls off."
                : isUnsettled
                ? "The inverters, batteries and machines find no powers that suit their voltages. Check their curves."
                : $"The power flow did not converge in {result.Iterations} iterations. The feeder probably cannot carry " +
                    "this much load or generation: check the units of lengths and powers, or lower the scales.",
        ],
    };

    public FlowResult Describe(LaneResult result, ReadOnlySpan<double> judgedPu, ControlState[] controls)
    {
        FlowLayout layout = plan.Layout.Flow;
        var buses = new BusVoltage[layout.Nodes.Length];
        (double least, double most) = (double.PositiveInfinity, 0);
        for (int node = 0; node < buses.Length; node++)
        {
            FlowBus bus = layout.Buses[layout.Nodes[node].Bus];
            int phase = layout.Nodes[node].Phase!.Value;
            Complex volts = state.Volts(lane, plan.Network.Table.Find(bus.Name, phase)!.Value);
            double judged = judgedPu[node * Batch.Lanes + lane];
            buses[node] = new BusVoltage(
                bus.Name, volts.Magnitude * Math.Sqrt(3) / (1000 * bus.BaseKv), double.RadiansToDegrees(volts.Phase), phase)
            {
                VJudgedPu = plan.Layout.NodeProbes[node].OtherRow == plan.Pattern.Ground ? null : judged,
            };
            (least, most) = (Math.Min(least, judged), Math.Max(most, judged));
        }
        return result.ToReport() with
        {
            VMinPu = least,
            VMaxPu = most,
            Buses = buses,
            Branches = [.. plan.Layout.Tree.Branches.Select(branch => Describe(branch.Primitive))],
            Controls = controls,
            Warnings =
            [
                .. controls.Where(control => control.AtLimit).Select(control => control.Quantity == "kvar"
                    ? $"{control.Name} is at its kvar limit, and cannot hold its voltage."
                    : $"{control.Name} is at its last tap and outside its band."),
                .. WarnOfProtection(),
            ],
        };
    }

    private IEnumerable<string> WarnOfProtection()
    {
        ControlWiring wiring = plan.Network.Controls;
        string[] opening =
        [
            .. from device in plan.Network.Description.Protection
               let branch = wiring.BranchNamed(device.Element)
               let amps = branch?.Terminals[device.Terminal - 1].Phases
                   .Max(conductor => state.Amps(lane, branch, conductor, wiring.PlaceOf(branch)).Magnitude)
               where amps > device.OpensAtA
               select $"{device.Name} ({amps:N0} A, and it opens at {device.OpensAtA:N0} A)",
        ];
        if (opening.Length > 0)
        {
            yield return $"{opening.Length} fuse(s), recloser(s) or relay(s) would open at these currents, and are kept closed " +
                $"here: {ThreePhaseFeeder.Some(opening)}. Check their ratings, or open their elements.";
        }
    }

    public BranchFlow Describe(Primitive branch)
    {
        int regulator = plan.Network.Controls.PlaceOf(branch);
        Terminal[] ends = branch.Terminals;
        Complex[] kva = Array.ConvertAll(ends, end => state.Kva(lane, branch, end, regulator));
        double[] amps = Array.ConvertAll(
            ends, end => end.Phases.Max(conductor => state.Amps(lane, branch, conductor, regulator).Magnitude));
        List<string> names = plan.Network.Table.BusNames;
        return new BranchFlow(
            branch.Element.Name, names[ends[0].Bus], names[ends.First(end => end.Bus != ends[0].Bus).Bus], kva[0].Real,
            kva[0].Imaginary,
            amps[0], kva.Sum(each => each.Real), ends.Select((end, k) => 100 * amps[k] / end.RatedAmps).Max());
    }
}
