using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Network;

/// <summary>What puts a balanced feeder outside the paper's model: loops, or loads that depend on voltage.</summary>
/// <param name="Causes">Each with its remedy, in whole sentences.</param>
/// <param name="FileLine">Where the first is.</param>
internal sealed record ModelDeparture(string Causes, int? FileLine)
{
    public static ModelDeparture? Find(Topology topology, RadialNetwork trees)
    {
        var causes = new List<(string Text, int? Line)>();
        if (topology.LoopClosers is [var closer, ..])
        {
            var (loop, remedy) = topology.DescribeFirstLoop();
            string more =
                topology.LoopClosers.Count > 1 ? $" The same goes for {topology.LoopClosers.Count - 1} more loop(s)." : "";
            causes.Add(($"The network is not radial: {loop}. {remedy}{more}", closer.FileLine));
        }
        NetworkDevice[] loads = [.. trees.Devices.Where(device => device.Description is Load { DependsOnVoltage: true })];
        if (loads.Length > 0)
        {
            string names = ThreePhaseFeeder.Some([.. loads.Select(load => load.Name)]);
            causes.Add(
                ($"{loads.Length} load(s) depend on voltage: {names}. Give them constant power.", loads[0].Description.FileLine));
        }
        return causes.Count == 0 ? null : new(string.Join(' ', causes.Select(cause => cause.Text)), causes[0].Line);
    }

    /// <summary>A loop in a feeder is as often a switch left closed by mistake as it is meant.</summary>
    public static string? WarnOfLoops(Topology topology) => topology.LoopClosers.Count == 0 ? null
        : $"The feeder has {topology.LoopClosers.Count} loop(s) or parallel branch(es), which are solved as they stand, " +
            "closed by: " +
            $"{ThreePhaseFeeder.Some([.. topology.LoopClosers.Select(branch => branch.Label)])}. Open any that is not meant.";

    public InputException Refusal() => new(
        "The exactness theorem, and the relaxation that rests on it, need a tree with loads of constant power. " +
        $"{Causes} Power flow, hosting capacity and opf without a model work on the feeder as it is.", FileLine);
}
