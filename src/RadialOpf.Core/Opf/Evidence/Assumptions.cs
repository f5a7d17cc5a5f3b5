using RadialOpf.Core.Exactness;
using RadialOpf.Core.Linear;
using RadialOpf.Core.Network;
using RadialOpf.Core.Opf.Model;

namespace RadialOpf.Core.Opf.Evidence;

/// <summary>What the paper's theorem assumes of a problem, checked before it is solved.</summary>
internal static class Assumptions
{
    /// <summary>The assumptions that fail, each with a place.</summary>
    public static IEnumerable<string> Failed(OpfProblem problem)
    {
        RadialNetwork network = problem.Network;
        foreach (string feature in OfNetwork(network))
            yield return feature;
        if (network.Devices.Find(device => double.IsPositiveInfinity(device.MaxQ)) is { } unbounded)
            yield return $"an injection without an upper bound: {unbounded.Name}";
        if (problem.Options.Objective == OpfObjective.Loss)
            yield break;

        var flows = LinearDistFlow.Flows(network, new BusInjections(network).UpperBounds(problem.Options.Scales));
        foreach (var (source, cost) in network.Sources.Zip(problem.SourceCosts))
        {
            // A convex cost rises everywhere if it rises at the least import.
            if (!(cost?.SlopeAt(-flows[source.Bus].Real * RadialNetwork.BaseKva) > 0))
                yield return $"a source cost that does not strictly increase: bus {network.BusNames[source.Bus]}";
        }
    }

    public static IEnumerable<string> OfNetwork(RadialNetwork network) => ExactnessCheck.OutsideTheorem(network).Concat(
        network.Sources.Where(source => source.HasLimits())
            .Select(source => $"limits on a source's power: bus {source.Description.Bus}"));
}
