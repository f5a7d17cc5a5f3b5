using RadialOpf.Core.Faults;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Hosting;

/// <summary>
/// Finds the largest project at which every relay still sees 2.3 times its pickup current for a bolted fault at each end of its
/// zone. A zone is what lies below the relay at its voltage level, up to the next relays.
/// <para>
/// The project feeds the fault with a fixed current, at the angle that takes most from the relay. So the relay's loss of
/// current is linear in the project's size and the same in every hour, and no search is needed:
/// <code>
///   kW = (amps - Reach·pickupA) / (lost·faultKvaPerKw)
///   amps            the relay's current in the fault, less what queued generation takes from it
///   lost            the amperes that the relay loses for each kVA fed in at the project's bus
///   faultKvaPerKw   the kVA that the project feeds into a fault for each kW of its size
/// </code>
/// A bus's limit is the least over all relays and faults.
/// </para>
/// </summary>
internal static class ProtectionReach
{
    public const double Reach = 2.3;

    // Less than this is rounding.
    private const double LeastAmpsPerKva = 1e-12;

    public static Capacity[] Of(HostingProblem problem, int[] buses, CancellationToken cancellation)
    {
        Capacity[] capacities = Array.ConvertAll(buses, _ => Capacity.Unbounded);
        if (!problem.Judges(Limit.Protection))
            return capacities;
        HostingOptions options = problem.Options;
        double faultKvaPerKw = options.FaultCurrentMultiple * double.Hypot(
            1, options.HasVoltVar ? Search.InverterCurves.MostKvarPerKw : problem.ProjectKvar);

        // On fewer phases the same power is more current in each.
        double Lost(Fault fault, int bus, Phases? phases) => fault.AmpsLostPerKva(bus)
            * (phases is { } some ? (double)problem.Layout.Buses[bus].Phases.Letters().Length / some.Letters().Length : 1);
        foreach (var (branch, pickupA) in problem.Relays)
        {
            foreach (Fault fault in ZoneEnds(problem, branch).SelectMany(end => problem.Faults!.At(end, branch)))
            {
                cancellation.ThrowIfCancellationRequested();
                double amps = fault.Amps - options.FaultCurrentMultiple * problem.Queued.Select(device => device.Power)
                    .Where(power => power.Kw > 0)
                    .Sum(power => double.Hypot(power.Kw, power.Kvar) * Lost(fault, power.Bus, power.Phases));
                for (int i = 0; i < buses.Length; i++)
                {
                    double lost = Lost(fault, buses[i], options.ProjectPhases);
                    var capacity = Capacity.RoundedDown(
                        (amps - Reach * pickupA) / (lost * faultKvaPerKw), Limit.Protection, branch);
                    if (lost > LeastAmpsPerKva && capacity.Kw < capacities[i].Kw)
                        capacities[i] = capacity;
                }
            }
        }
        return capacities;
    }

    /// <summary>The buses of the zone at which a phase ends.</summary>
    private static IEnumerable<int> ZoneEnds(HostingProblem problem, int branch)
    {
        FlowBus[] buses = problem.Layout.Buses;
        int first = problem.Layout.Branches[branch].DownstreamBus;
        HashSet<int> nextZones = [.. problem.Relays.Select(relay => problem.Layout.Branches[relay.Branch].DownstreamBus)];
        ILookup<int, FlowNode> nodes = problem.Layout.Nodes.ToLookup(node => node.Bus);
        var zone = new SortedSet<int> { first };
        var continued = new HashSet<int>();
        for (int bus = first + 1; bus < buses.Length; bus++)
        {
            int parent = buses[bus].Parent;
            if (!zone.Contains(parent) || nextZones.Contains(bus) || Math.Abs(buses[bus].BaseKv / buses[first].BaseKv - 1) > 0.05)
                continue;
            zone.Add(bus);
            if (nodes[bus].Count() >= nodes[parent].Count())
                continued.Add(parent);
        }
        return zone.Except(continued);
    }
}
