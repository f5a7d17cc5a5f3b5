using System.Numerics;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Hosting;

/// <summary>
/// The largest unit at which every relay still sees 2.3 times its pickup for a bolted fault at each end of its zone. A zone is
/// what lies below the relay at its voltage level, up to the next relays. The unit feeds the fault with a fixed current, at the
/// angle that takes most from the relay, so the loss of current is linear in its size and the same in every hour.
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
        FaultStudy? study = problem.Feeder is ThreePhaseFeeder threePhase ? new FaultStudy(threePhase) : null;
        HostingOptions options = problem.Options;
        double faultKvaPerKw = options.FaultCurrentMultiple * double.Hypot(
            1, options.HasVoltVar ? Search.InverterCurves.MostKvarPerKw : problem.UnitKvar);
        foreach (var (branch, pickupA) in problem.Relays)
        {
            IEnumerable<Fault> faults = ZoneEnds(problem, branch)
                .SelectMany(end => study is null ? [Balanced(problem, branch, end)] : Unbalanced(problem, study, branch, end));
            foreach (Fault fault in faults)
            {
                cancellation.ThrowIfCancellationRequested();
                for (int i = 0; i < buses.Length; i++)
                {
                    double lost = fault.AmpsLostPerKva(buses[i]);
                    var capacity = Capacity.RoundedDown(
                        (fault.Amps - Reach * pickupA) / (lost * faultKvaPerKw), Limit.Protection, branch);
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

    /// <summary>A fault of all phases, and where the bus is grounded, one of each phase to ground.</summary>
    private static IEnumerable<Fault> Unbalanced(HostingProblem problem, FaultStudy study, int branch, int bus)
    {
        ThreePhaseLayout layout = ((ThreePhaseFeeder)problem.Feeder).Buses;
        Probe[] probes = layout.NodeProbes[layout.FirstProbe[bus]..layout.FirstProbe[bus + 1]];
        int singlePhases = probes.Length > 1 && !probes[0].IsLineToLine ? probes.Length : 0;
        for (int phase = probes.Length == 0 ? 0 : -1; phase < singlePhases; phase++)
        {
            FaultAtRelay seen = study.See(branch, bus, phase < 0 ? null : phase);
            yield return new Fault(seen.Amps, seen.AmpsLostPerKva);
        }
    }

    /// <summary>
    /// A three-phase fault. The unit's current divides where its path meets the fault's. The source's impedance is given the
    /// angle of the path's, which makes the fault current least.
    /// </summary>
    private static Fault Balanced(HostingProblem problem, int branch, int faulted)
    {
        RadialNetwork network = problem.Feeder.ToBalanced().Network;
        var (relayFrom, relayTo) = (problem.Layout.Branches[branch].UpstreamBus, problem.Layout.Branches[branch].DownstreamBus);
        var toFault = new Dictionary<int, Complex>();
        Complex path = 0;
        int root = faulted;
        for (int bus = faulted; bus >= 0; bus = network.Parent[bus])
        {
            (toFault[bus], root) = (path, bus);
            path += new Complex(network.R[bus], network.X[bus]);
        }
        double source = RadialNetwork.BaseKva / (1000 * problem.Options.SourceFaultMva.GetValueOrDefault());
        double total = path.Magnitude + source;
        double ampsPerUnit = PiSection.BaseAmps(network.BaseKv[relayFrom]) / network.VoltageScale[relayFrom];
        var meets = new int[network.Count];
        for (int bus = 0; bus < meets.Length; bus++)
            meets[bus] = toFault.ContainsKey(bus) ? bus : network.Parent[bus] < 0 ? -1 : meets[network.Parent[bus]];
        double Share(int meet) =>
            meet < 0 ? 0 : (meet >= relayTo ? toFault[meet].Magnitude : (path - toFault[meet]).Magnitude + source) / total;
        double volts = network.Sources.Find(candidate => candidate.Bus == root)!.Description.VPu;
        return new Fault(volts / total * ampsPerUnit, bus =>
            Share(meets[bus]) * network.VoltageScale[bus] / RadialNetwork.BaseKva * ampsPerUnit);
    }

    private sealed record Fault(double Amps, Func<int, double> AmpsLostPerKva);
}
