namespace RadialOpf.Core.ThreePhase;

/// <summary>
/// A regulator's control, its transformer, and the pairs of nodes that it measures at the winding and remotely.
/// </summary>
internal sealed record WiredRegulator(RegulatorControl Control, Primitive Transformer, (int, int)[] Coils, (int, int)[]? Remote)
{
    public ThreePhaseWinding[] Windings => ((ThreePhaseTransformer)Transformer.Element).Windings;

    public double FileTap => Windings[Control.TapWinding - 1].Tap;

    public double StepPu => (Control.MaxTap - Control.MinTap) / Control.Steps;

    /// <summary>Whether the tap scales this conductor's voltage and current.</summary>
    public bool Taps(int conductor) =>
        conductor >= Transformer.Terminals[Control.TapWinding - 1].First
            && conductor < Transformer.Terminals[Control.TapWinding - 1].End;
}

/// <summary>
/// A capacitor's control, the bank's place among the devices, and the branch and pairs of nodes that it measures.
/// </summary>
internal sealed record WiredCapacitor(
    CapacitorControl Control, int Device, ThreePhaseCapacitor Bank, Primitive? Branch, int Regulator, (int, int)[] Pairs);

/// <summary>Connects the controls to the network. A control whose equipment has no supply is left out.</summary>
internal sealed class ControlWiring
{
    private readonly NodeTable table;
    private readonly Dictionary<string, Primitive> primitives;
    private readonly Dictionary<string, int> devices, regulators;

    public ControlWiring(ThreePhaseNetwork network)
    {
        table = network.Table;
        primitives = network.Primitives.ToDictionary(primitive => primitive.Element.Name, StringComparer.Ordinal);
        devices = network.Devices.Index()
            .ToDictionary(each => each.Item.Element.Name, each => each.Index, StringComparer.Ordinal);
        Regulators = [.. network.Description.Regulators.Select(Wire).OfType<WiredRegulator>()];
        regulators = Regulators.Index()
            .ToDictionary(each => each.Item.Control.Transformer, each => each.Index, StringComparer.Ordinal);
        Capacitors =
            [.. network.Description.CapacitorControls.Select(control => Wire(control, network.Devices)).OfType<WiredCapacitor>()];
    }

    public WiredRegulator[] Regulators { get; }

    public WiredCapacitor[] Capacitors { get; }

    public int Count => Regulators.Length + Capacitors.Length;

    /// <summary>The nodes, beyond the regulators' own, whose voltages the controls need between iterations.</summary>
    public IEnumerable<int> WatchedNodes => Regulators.SelectMany(each => each.Remote ?? [])
        .Concat(Capacitors.SelectMany(each => each.Pairs))
        .SelectMany(pair => new[] { pair.Item1, pair.Item2 })
        .Concat(Capacitors.SelectMany(each => each.Branch?.Nodes ?? []));

    /// <summary>Null if it has no supply.</summary>
    public Primitive? BranchNamed(string name) => primitives.GetValueOrDefault(name);

    /// <summary>A branch's place among the regulators, or −1.</summary>
    public int PlaceOf(Primitive? branch) => branch is null ? -1 : regulators.GetValueOrDefault(branch.Element.Name, -1);

    private static (int, int)[] Pairs(int[] nodes, bool lineToLine) =>
        [.. nodes.Select((node, k) => (node, lineToLine && nodes.Length > 1 ? nodes[(k + 1) % nodes.Length] : NodeTable.Ground))];

    private WiredRegulator? Wire(RegulatorControl control)
    {
        if (!primitives.TryGetValue(control.Transformer, out Primitive? transformer))
            return null;
        ThreePhaseWinding winding = ((ThreePhaseTransformer)transformer.Element).Windings[control.Winding - 1];
        int Node(int number) => table.Node(control.Transformer, control.Winding - 1, winding.Bus, number);
        (int, int)[]? remote = control.RemoteBus is { } bus
            ? Pairs(Find(control, bus, control.RemoteNodes!), winding.Delta)
            : null;
        return new WiredRegulator(
            control, transformer, [.. winding.Across.Select(coil => (Node(coil[0]), Node(coil[1])))], remote);
    }

    private WiredCapacitor? Wire(CapacitorControl control, List<NetworkElement> elements)
    {
        Primitive? branch = primitives.GetValueOrDefault(control.Element);
        ShuntElement? shunt = devices.TryGetValue(control.Element, out int watched) ? elements[watched].Element : null;
        if (!devices.TryGetValue(control.Capacitor, out int device) || (branch is null && shunt is null))
            return null;
        int[] nodes = branch is null
            ? [.. shunt!.Across.Select(leg => table.Node(shunt.Name, 0, shunt.Bus, leg[0]))]
            : [.. branch.Terminals[control.Terminal - 1].Phases.Select(conductor => branch.Nodes[conductor])];
        if (control is { OverrideBus: { } bus, OverrideVolts: not null, Sensing: not CapacitorSensing.Voltage })
            nodes = Find(control, bus, [.. Enumerable.Range(1, nodes.Length)]);
        bool lineToLine = control.LineToLine && control.VoltagePhase <= PhaseChoice.Third;
        var bank = (ThreePhaseCapacitor)elements[device].Element;
        return new WiredCapacitor(control, device, bank, branch, PlaceOf(branch), Pairs(nodes, lineToLine));
    }

    private int[] Find(NamedElement control, string bus, int[] numbers) => Array.ConvertAll(numbers, number =>
        table.Find(bus, number) ?? throw new InputException(
            $"{control.Name}: it measures node {number} of bus '{bus}', which is not in the feeder.", control.FileLine));
}
