using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.ThreePhase;

/// <summary>
/// A phase voltage as limits judge it and as an added project sees it: the difference of two rows. That is phase to neutral wire
/// where the bus has one, line to line where the section is ungrounded, and otherwise phase to ground.
/// </summary>
internal readonly record struct Probe(int Row, int OtherRow, double PerVolt, bool IsLineToLine);

/// <summary>Gives each supplied bus its nominal voltage, and names the rows of a batch flow.</summary>
internal sealed class ThreePhaseLayout
{
    // Scripts land open ties and second circuits on nodes 4 to 6. With this much of the phases' voltage, such a node is no
    // neutral.
    private const double LiveShare = 0.4;

    private readonly ThreePhaseNetwork network;
    private readonly double[] candidateKv;

    public ThreePhaseLayout(ThreePhaseNetwork network)
    {
        this.network = network;
        ThreePhaseDescription description = network.Description;
        NodeTable table = network.Table;
        Tree = new BusTree(network);
        candidateKv = [.. description.VoltageBasesKv.Count > 0 ? description.VoltageBasesKv : RatedVoltages(description)];
        var details = new Dictionary<string, Bus>(StringComparer.Ordinal);
        if (description.Buses.FirstOrDefault(bus => !details.TryAdd(bus.Name, bus)) is { } twice)
            throw new InputException($"Bus '{twice.Name}' is listed twice. Keep one entry.", twice.FileLine);
        ILookup<int, int> nodesOfBus = Enumerable.Range(0, table.Nodes.Count).ToLookup(node => table.Nodes[node].Bus);
        VoltageLimits limits = description.Limits ?? new();

        // Scripts give connectors a length of 0.001 and no unit, which is under two metres in any. In a large feeder, a stray
        // line with no unit counts as of no length.
        bool hasLengths =
            description.Lines.Count(line => line.LengthKm is null && line.Length > 0.001) <= description.Lines.Count / 200;
        var buses = new FlowBus[Tree.Buses.Count];
        var nodes = new List<FlowNode>(table.Nodes.Count);
        var probes = new List<Probe>(table.Nodes.Count);
        FirstProbe = new int[buses.Length + 1];
        foreach (var (place, (bus, parent, feeding)) in Tree.Buses.Index())
        {
            Bus? own = details.GetValueOrDefault(table.BusNames[bus]);
            int[] phases = LivePhases(nodesOfBus[bus]);
            Probe[] unscaled = Probes(phases, FindNeutral(nodesOfBus[bus], phases));
            double baseKv = own?.BaseKv
                ?? (phases.Length > 0 ? NearestKv(unscaled[0]) : buses[Math.Max(parent, 0)]?.BaseKv ?? description.Source.Kv);
            foreach (Probe probe in unscaled)
                probes.Add(probe with { PerVolt = probe.PerVolt / baseKv });
            FirstProbe[place + 1] = probes.Count;
            (double vMin, double vMax) = parent < 0
                ? (0, double.PositiveInfinity)
                : (own?.VMinPu ?? limits.VMinPu, own?.VMaxPu ?? limits.VMaxPu);
            Phases present = Phases.None;
            foreach (int node in phases)
            {
                nodes.Add(new FlowNode(place, table.Nodes[node].Number, vMin, vMax));
                present |= PhaseNames.OfNumber(table.Nodes[node].Number);
            }
            var line = feeding?.Element as ThreePhaseLine;
            double km = parent < 0 ? 0 : buses[parent].DistanceKm.GetValueOrDefault() + (line?.LengthKm ?? 0);
            double ohm = parent < 0 ? 0 : buses[parent].DistanceOhm + (line is null ? 0 : description.SelfOhm(line).Magnitude);
            buses[place] = new FlowBus(table.BusNames[bus], parent, baseKv, hasLengths ? km : null, ohm, own?.X, own?.Y)
            {
                Phases = present,
            };
        }
        NodeProbes = [.. probes];
        Flow = new FlowLayout(buses, [.. nodes], [.. Tree.Branches.Select(Branch)], [.. network.Devices.Select(Device)],
            description.Geographic ?? false)
        {
            Shapes = description.Shapes,
            NameComparison = StringComparison.OrdinalIgnoreCase,
        };
    }

    public BusTree Tree { get; }

    public FlowLayout Flow { get; }

    /// <summary>Nodes above 3 that carry a phase's voltage. No limit judges them.</summary>
    public HashSet<int> LiveBeyondPhases { get; } = [];

    /// <summary>One for each of the layout's nodes.</summary>
    public Probe[] NodeProbes { get; }

    /// <summary>Where each bus's probes start, and at the end their count.</summary>
    public int[] FirstProbe { get; }

    /// <summary>The pairs of rows over which a project at this bus spreads its power.</summary>
    public ReadOnlySpan<Probe> ProjectLegs(int bus)
    {
        ReadOnlySpan<Probe> probes = NodeProbes.AsSpan(FirstProbe[bus]..FirstProbe[bus + 1]);
        return probes is [{ IsLineToLine: true }, _] ? probes[..1] : probes;
    }

    /// <summary>
    /// The same for a project on some of the bus's phases. On an ungrounded section a leg needs both of the phases that it joins.
    /// </summary>
    public Probe[] ProjectLegs(int bus, Phases phases)
    {
        ReadOnlySpan<Probe> legs = ProjectLegs(bus);
        int first = FirstProbe[bus], count = FirstProbe[bus + 1] - first;
        bool Has(int place) => phases.HasNumber(Flow.Nodes[first + place % count].Phase.GetValueOrDefault());
        return [.. legs.ToArray().Where((leg, place) => Has(place) && (!leg.IsLineToLine || Has(place + 1)))];
    }

    public double UnloadedPu(Probe probe) =>
        (network.NominalVolts[probe.Row] - network.NominalVolts[probe.OtherRow]).Magnitude * probe.PerVolt;

    /// <summary>Line-to-line ratings of the source and the windings.</summary>
    private static IEnumerable<double> RatedVoltages(ThreePhaseDescription description) => description.Transformers
        .SelectMany(transformer => transformer.Windings)
        .Select(winding => winding.LineKv)
        .Concat(description.OtherSources.Select(source => source.Kv))
        .Prepend(description.Source.Kv)
        .DistinctBy(kv => Math.Round(200 * Math.Log(kv)));

    private double UnloadedVolts(int node) => network.NominalVolts[network.Pattern.RowOf(node)].Magnitude;

    /// <summary>In the order of their numbers.</summary>
    private int[] LivePhases(IEnumerable<int> nodes)
    {
        Span<int> byNumber = stackalloc int[NodeTable.LastPhase];
        byNumber.Fill(-1);
        foreach (int node in nodes)
        {
            int number = network.Table.Nodes[node].Number;
            if (number is > 0 and <= NodeTable.LastPhase && network.Table.IsSupplied(node))
                byNumber[number - 1] = node;
        }
        int count = 0;
        foreach (int node in byNumber)
        {
            if (node >= 0)
                byNumber[count++] = node;
        }
        return [.. byNumber[..count]];
    }

    /// <summary>A bus's first neutral wire, or ground. Those that turn out to be live are noted.</summary>
    private int FindNeutral(IEnumerable<int> nodes, int[] phases)
    {
        int neutral = NodeTable.Ground;
        foreach (int node in nodes)
        {
            if (!network.Table.IsNeutralWire(node))
                continue;
            if (phases.Length > 0 && UnloadedVolts(node) > LiveShare * phases.Max(UnloadedVolts))
                LiveBeyondPhases.Add(node);
            else if (neutral == NodeTable.Ground)
                neutral = node;
        }
        return neutral;
    }

    /// <summary>Probes for a nominal voltage of 1 kV.</summary>
    private Probe[] Probes(int[] phases, int neutral)
    {
        bool lineToLine = phases.Length > 1 && !phases.Any(network.Table.IsGrounded);
        return [.. phases.Select((node, k) => new Probe(
            network.Pattern.RowOf(node),
            network.Pattern.RowOf(lineToLine ? phases[(k + 1) % phases.Length] : neutral),
            (lineToLine ? 1 : Math.Sqrt(3)) / 1000,
            lineToLine))];
    }

    private double NearestKv(Probe probe)
    {
        double kv = UnloadedPu(probe);
        return candidateKv.MinBy(candidate => Math.Abs(1 - kv / candidate));
    }

    private FlowBranch Branch((Primitive Primitive, Terminal[] Ends) branch)
    {
        int[] buses = branch.Ends is [var near, var far]
            ? [Tree.PlaceOf[near.Bus], Tree.PlaceOf[far.Bus]]
            : [.. branch.Ends.Select(end => Tree.PlaceOf[end.Bus]).Distinct()];
        bool isTransformer = branch.Primitive.Element is ThreePhaseTransformer;
        return new FlowBranch(
            branch.Primitive.Element.Name, buses[0], buses[1], isTransformer, branch.Ends[0].RatedAmps is not null)
        {
            IsSwitch = branch.Primitive.Element is ThreePhaseLine { Switch: true },
            OtherBuses = buses.Length > 2 ? buses[2..] : [],
        };
    }

    private FlowDevice Device(NetworkElement device)
    {
        var kva = device.InjectedKva * (device.Element is ThreePhaseCapacitor bank ? bank.ShareOn : 1);
        var own = device.Element as ThreePhaseDevice;
        return new FlowDevice(
            device.Element.Name, device.Kind, Tree.PlaceOf[network.Table.BusOf(device.Element.Bus)], kva.Real, kva.Imaginary)
        {
            Terminals = device.Element.Across,
            NameplateKva = own?.Kva,
            Response = own is null ? VoltageResponse.ConstantImpedance : network.Description.Responses[own.Response],
            Shape = own?.Shape,
            Class = own?.Class,
        };
    }
}
