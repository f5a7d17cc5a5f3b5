using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Hosting.Zones;

/// <summary>
/// Cuts a three-phase feeder into zones, each so small that its loads see nearly the same change of voltage.
/// <para>
/// A few buses are <i>kept</i>: the source, the ends of regulators, large transformers and loops, one bus wherever the voltage
/// drop since the last has grown too large, and the junctions between all those. Each kept bus has a zone, which holds itself,
/// the path up to the next kept bus, and the laterals that leave either. Zones are numbered with parents first.
/// </para>
/// <para>
/// A <i>service</i> is a small low-voltage network with its transformer. Nothing in it is kept, and it belongs to the zone that
/// feeds it.
/// </para>
/// </summary>
internal sealed class ZonePartition
{
    public const int NoService = -1;

    // With every device at its nameplate. The model's relative error is about this drop, times the share of it that is in use.
    private const double MostDropPu = 0.003;
    private const int MostServiceLegs = 24;

    private readonly ThreePhaseFeeder feeder;
    private readonly FlowBus[] buses;
    private readonly bool[] isKept;

    public ZonePartition(HostingProblem problem, ThreePhaseFeeder feeder)
    {
        (this.feeder, buses) = (feeder, problem.Layout.Buses);
        isKept = new bool[buses.Length];
        FlowBranch[] loops = [.. problem.Layout.Branches.Where(ClosesLoop)];
        foreach (int bus in ControlBuses(problem).Concat(loops.SelectMany(branch => branch.Buses)).Append(0))
            isKept[bus] = true;
        ServiceOfBus = FindServices(problem.Scope);
        foreach (FlowBranch branch in problem.Layout.Branches.Where(IsMainTransformer))
            isKept[branch.UpstreamBus] = isKept[branch.DownstreamBus] = true;
        KeepByDrop();
        ZoneOfBus = new int[buses.Length];
        NumberZones();
        Carrier = [.. Enumerable.Range(0, KeptBuses.Count)];
        foreach (FlowBranch loop in loops)
            ShareCurrents([.. loop.Buses.Select(bus => ZoneOfBus[bus])]);
    }

    /// <summary>The kept bus of each zone.</summary>
    public List<int> KeptBuses { get; } = [];

    /// <summary>The zone above each; -1 at the source.</summary>
    public List<int> Parents { get; } = [];

    /// <summary>
    /// For each zone, the one under which lie all the currents that can pass through it: itself, or the top of its loop.
    /// </summary>
    public int[] Carrier { get; }

    public int[] ZoneOfBus { get; }

    /// <summary>The same number for all buses of one service, and <see cref="NoService"/> elsewhere.</summary>
    public int[] ServiceOfBus { get; }

    public bool IsKept(int bus) => isKept[bus];

    public bool IsMainTransformer(FlowBranch branch) => branch.IsTransformer && ServiceOfBus[branch.DownstreamBus] == NoService;

    private bool ClosesLoop(FlowBranch branch) =>
        buses[branch.DownstreamBus].Parent != branch.UpstreamBus || branch.OtherBuses.Count > 0;

    /// <summary>
    /// Where the model must know the voltages themselves: at taps, at meters, and where reverse flow is judged.
    /// </summary>
    private IEnumerable<int> ControlBuses(HostingProblem problem)
    {
        ControlWiring wiring = feeder.Network.Controls;
        return wiring.Regulators.SelectMany(regulator => regulator.Transformer.Nodes)
            .Concat(problem.RegulatorsFloat ? wiring.WatchedNodes : [])
            .Where(node => node != NodeTable.Ground)
            .Select(node => feeder.Buses.Tree.PlaceOf[feeder.Network.Table.Nodes[node].Bus])
            .Where(bus => bus >= 0)
            .Concat(problem.ReverseBranches.SelectMany(branch => problem.Layout.Branches[branch].Buses));
    }

    private int[] FindServices(Scope scope)
    {
        var legs = new int[buses.Length];
        foreach (FlowDevice device in feeder.Layout.Devices.Where(device => !buses[device.Bus].IsPrimary))
            legs[scope.NetworkOfBus(device.Bus)] += device.Terminals.Count;
        var isMain = new bool[buses.Length];
        for (int bus = 0; bus < buses.Length; bus++)
        {
            if (!buses[bus].IsPrimary && isKept[bus])
                isMain[scope.NetworkOfBus(bus)] = true;

            // A transformer that steps up again makes this network part of the way to a primary.
            if (bus > 0 && buses[bus].IsPrimary && !buses[buses[bus].Parent].IsPrimary)
                isMain[scope.NetworkOfBus(buses[bus].Parent)] = true;
        }
        return
        [
            .. Enumerable.Range(0, buses.Length).Select(scope.NetworkOfBus)
                .Select(network => network < 0 || isMain[network] || legs[network] > MostServiceLegs ? NoService : network),
        ];
    }

    /// <summary>Works in from the leaves, and keeps a bus when the drop in its zone would otherwise grow too large.</summary>
    private void KeepByDrop()
    {
        double[] voltAmps = new double[buses.Length], dropPu = new double[buses.Length];
        foreach (FlowDevice device in feeder.Layout.Devices.Where(device => device.Kind != Network.DeviceKind.Capacitor))
            voltAmps[device.Bus] += 1000 * Math.Sqrt(device.Kw * device.Kw + device.Kvar * device.Kvar);
        var keptBelow = new int[buses.Length];
        for (int bus = buses.Length - 1; bus > 0; bus--)
        {
            int parent = buses[bus].Parent;
            double reached = ServiceOfBus[bus] == NoService ? dropPu[bus] + voltAmps[bus] * PuPerVoltAmp(bus) : 0;
            isKept[bus] |= keptBelow[bus] > 1 || reached > MostDropPu;
            keptBelow[parent] += isKept[bus] || keptBelow[bus] > 0 ? 1 : 0;
            if (isKept[bus])
                continue;
            voltAmps[parent] += voltAmps[bus];
            dropPu[parent] = Math.Max(dropPu[parent], reached);
        }
    }

    /// <summary>Roughly, the drop over the branch that feeds a bus, for a power that is shared among the bus's phases.</summary>
    private double PuPerVoltAmp(int bus)
    {
        var (place, _, feeding) = feeder.Buses.Tree.Buses[bus];
        int conductor = feeding!.Terminals.First(terminal => terminal.Bus == place).Phases[0];
        int phases = Math.Max(1, feeder.Buses.FirstProbe[bus + 1] - feeder.Buses.FirstProbe[bus]);
        return 3e-6 / (feeding.Y[conductor, conductor].Modulus() * buses[bus].BaseKv * buses[bus].BaseKv * phases);
    }

    private void NumberZones()
    {
        Array.Fill(ZoneOfBus, -1);
        for (int bus = 0; bus < buses.Length; bus++)
        {
            if (!isKept[bus])
                continue;
            int above = bus;
            do
                (ZoneOfBus[above], above) = (KeptBuses.Count, buses[above].Parent);
            while (above >= 0 && !isKept[above]);
            Parents.Add(above < 0 ? -1 : ZoneOfBus[above]);
            KeptBuses.Add(bus);
        }
        for (int bus = 1; bus < buses.Length; bus++)
            ZoneOfBus[bus] = ZoneOfBus[bus] < 0 ? ZoneOfBus[buses[bus].Parent] : ZoneOfBus[bus];
    }

    private void ShareCurrents(SortedSet<int> ends)
    {
        var onLoop = new HashSet<int>();
        while (ends.Count > 1)
        {
            int lowest = ends.Max;
            onLoop.Add(Carrier[lowest]);
            ends.Remove(lowest);
            ends.Add(Parents[lowest]);
        }
        int top = onLoop.Append(Carrier[ends.Min]).Min();
        for (int zone = 0; zone < Carrier.Length; zone++)
            Carrier[zone] = onLoop.Contains(Carrier[zone]) ? top : Carrier[zone];
    }
}
