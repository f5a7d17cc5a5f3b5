using System.Numerics;

namespace RadialOpf.Core.ThreePhase;

/// <summary>
/// Finds the devices and sources of a network whose power must be iterated around the flow, and makes a <see cref="Responder"/>
/// for each. Their legs are numbered in one run, which <see cref="LaneResponses"/> solves for. Most feeders have none.
/// </summary>
internal sealed class ResponderSet
{
    private readonly ThreePhaseNetwork network;
    private readonly Lazy<Complex[]> unloaded;

    public ResponderSet(ThreePhaseNetwork network)
    {
        this.network = network;
        unloaded = new(() => network.FactoriseUnloaded(network.Primitives));
        ThreePhaseDescription description = network.Description;
        HashSet<string> steered = [.. description.StorageControls.SelectMany(control => control.Storage)];
        bool Responds(int device) => device >= 0 && network.Devices[device].Element is ThreePhaseDevice own
            && (own is not { Inverter: null, Holds: null, Machine: null, BalancedCurrents: false } || steered.Contains(own.Name));
        foreach (IGrouping<int, int> legs in Enumerable.Range(0, network.Legs.Count)
            .Where(leg => Responds(network.Legs[leg].Device)).GroupBy(leg => network.Legs[leg].Device))
        {
            Add((ThreePhaseDevice)network.Devices[legs.Key].Element, legs.Key, [.. legs]);
        }
        foreach (var (source, firstLeg) in network.UnevenSources)
        {
            double kva = 1 + network.Devices.Sum(device => device.InjectedKva.Magnitude);
            All.Add(
                source.Held == true ? new HeldSequence(source, Legs.Count, kva) : new NegativeSequence(source, Legs.Count, kva));
            Legs.AddRange(Enumerable.Range(firstLeg, 3));
        }
        foreach (StorageControl control in description.StorageControls)
            AddFleet(control);
    }

    public List<Responder> All { get; } = [];

    /// <summary>The place of each responding leg among the network's legs.</summary>
    public List<int> Legs { get; } = [];

    public int Fleets { get; private set; }

    private void Add(ThreePhaseDevice own, int device, int[] legs)
    {
        if (own.Machine is not null && legs.Length < 3)
        {
            throw new InputException(
                $"{own.Name}: a machine that has lost a phase is not modelled. Supply it, or remove it.", own.FileLine);
        }

        int Node(MonitoredVoltage monitor, int end) => network.Table.Find(monitor.Bus, monitor.Nodes[end])
            ?? throw new InputException(
                $"{own.Name} follows node {monitor.Nodes[end]} of '{monitor.Bus}', and there is none. Check the name.",
                own.FileLine);
        All.Add(own.Machine is not null
            ? new InductionMotor(own, device, Legs.Count)
            : new Supplier(own, device, Legs.Count, legs.Length, network.Description.Curves)
            {
                Monitors = own.Inverter?.Monitors?.Select(each => (Node(each, 0), Node(each, 1), 1000 * each.Kv)).ToArray(),
                KvarPerPu = own.Holds is null ? 0 : FaultKva(legs),
            });
        Legs.AddRange(legs);
    }

    private void AddFleet(StorageControl control)
    {
        Dictionary<string, Supplier> suppliers = All.OfType<Supplier>().ToDictionary(supplier => supplier.Own.Name);
        var members = control.Storage.Select((name, k) => (Name: name, Weight: control.Weights?[k] ?? 1))
            .Where(member => suppliers.ContainsKey(member.Name)).ToArray();
        if (members.Length == 0 || StorageWatch.Of(control, network.Controls) is not { } watch)
            return;
        double total = members.Sum(member => member.Weight);
        var fleet = new StorageFleet(
            control, Fleets++, watch,
            [.. members.Select(member => (suppliers[member.Name], member.Weight / total))]);
        foreach (var (name, _) in members)
            suppliers[name].Fleet = fleet;
    }

    /// <summary>The power of a short circuit across these legs, for currents in step with their voltages.</summary>
    private double FaultKva(int[] legs)
    {
        SparseLdl pattern = network.Pattern;
        Complex Across(Complex[] volts, Leg leg) => volts[pattern.RowOf(leg.From)] - volts[pattern.RowOf(leg.To)];
        var response = new Complex[pattern.Count + 1];
        Leg[] all = Array.ConvertAll(legs, leg => network.Legs[leg]);
        foreach (Leg leg in all)
        {
            var amps = Complex.FromPolarCoordinates(1, Across(network.NominalVolts, leg).Phase);
            response[pattern.RowOf(leg.From)] += amps;
            response[pattern.RowOf(leg.To)] -= amps;
        }
        pattern.Solve(unloaded.Value, response);
        response[pattern.Ground] = 0;
        return all.Length * all[0].RatedVolts * all[0].RatedVolts / 1000 / all.Average(leg => Across(response, leg).Magnitude);
    }
}
