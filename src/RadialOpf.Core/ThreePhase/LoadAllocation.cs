using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.ThreePhase;

/// <summary>The peak current of each phase at a terminal (from 0) of a line or transformer.</summary>
internal sealed record MeteredCurrents(string Element, int Terminal, double[] Amps);

/// <summary>
/// One step of fitting loads to metered currents: it solves the flow, and finds the factor by which each load should be scaled.
/// The caller applies the factors and repeats.
/// </summary>
internal static class LoadAllocation
{
    /// <summary>
    /// For each load below a meter, the nearest meter's current over the solved one: that of its own phase for a single-phase
    /// load, and the mean of the phases for the others.
    /// </summary>
    public static Dictionary<string, double> Factors(ThreePhaseFeeder feeder, IEnumerable<MeteredCurrents> meters)
    {
        ThreePhaseBatchFlow flow = feeder.CreateBatchFlow(new BatchFlowOptions());
        flow.Solve();
        if (!flow.Results[0].Converged)
        {
            throw new InputException(
                "Loads cannot be allocated, as the power flow does not converge. Check the allocation factors.");
        }
        FlowLayout layout = feeder.Layout;
        var branches = layout.Branches.Index().ToDictionary(each => each.Item.Name, each => each.Index, StringComparer.Ordinal);
        var ratios = new double[]?[layout.Buses.Length];
        foreach (MeteredCurrents meter in meters)
        {
            if (!branches.TryGetValue(meter.Element, out int branch))
                throw new InputException($"A meter is on {meter.Element}, which is not a line or transformer in service.");
            Primitive primitive = feeder.Buses.Tree.Branches[branch].Primitive;
            double[] solved = meter.Terminal < primitive.Terminals.Length ? flow.PhaseAmps(0, primitive, meter.Terminal) : [];
            if (solved.Length == 0 || meter.Amps.Length < solved.Length)
            {
                throw new InputException(
                    $"The meter on {meter.Element} needs a terminal of it, and a peak current for each phase.");
            }
            ratios[layout.Branches[branch].DownstreamBus] =
                [.. solved.Select((amps, phase) => amps > 0 ? meter.Amps[phase] / amps : 1)];
        }
        for (int bus = 0; bus < ratios.Length; bus++)
            ratios[bus] ??= layout.Buses[bus].Parent is >= 0 and var parent ? ratios[parent] : null;

        var factors = new Dictionary<string, double>(StringComparer.Ordinal);
        foreach (var (device, load) in feeder.Network.Devices.Zip(layout.Devices))
        {
            if (ratios[load.Bus] is not { } phases)
                continue;
            int phase = device.Element.Across is [[int node, _]] && phases.Length > 1 ? node - 1 : -1;
            factors[load.Name] = phase >= 0 && phase < phases.Length ? phases[phase] : phases.Average();
        }
        return factors;
    }
}
