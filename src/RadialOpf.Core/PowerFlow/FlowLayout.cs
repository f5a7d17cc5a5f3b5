using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.PowerFlow;

/// <summary>Names the rows of a batch flow's arrays. Only what is supplied appears.</summary>
/// <param name="Buses">Parents come before their children.</param>
/// <param name="Nodes">The voltages: one per bus on a balanced feeder, one per phase on a three-phase one.</param>
/// <param name="Branches">Closed lines, transformers and switches.</param>
/// <param name="Devices">What multipliers apply to.</param>
/// <param name="IsGeographic">Whether coordinates are longitude and latitude.</param>
internal sealed record FlowLayout(
    FlowBus[] Buses, FlowNode[] Nodes, FlowBranch[] Branches, FlowDevice[] Devices, bool IsGeographic)
{
    private HashSet<string>? sources;
    private ILookup<string, int>? places;

    /// <summary>The series of multipliers that the file gives its devices.</summary>
    public IReadOnlyList<LoadShape> Shapes { get; init; } = [];

    /// <summary>
    /// How users' names of buses and branches are matched. OpenDSS ignores case, so three-phase feeders do too.
    /// </summary>
    public StringComparison NameComparison { get; init; } = StringComparison.Ordinal;

    /// <summary>"bus", or "bus.phase" on a three-phase feeder.</summary>
    public string NodeName(int node) =>
        Nodes[node].Phase is { } phase ? $"{Buses[Nodes[node].Bus].Name}.{phase}" : Buses[Nodes[node].Bus].Name;

    /// <summary>As people read it: "675 phase B".</summary>
    public string SpokenName(int node) => PlaceNames.Of(this).Node(NodeName(node));

    /// <summary>The multiplier on each device.</summary>
    public double[] MultipliersAt(Scales scales) => Array.ConvertAll(Devices, device => scales.Of(device.Kind));

    public bool IsSource(string bus) =>
        (sources ??= [.. Buses.Where(each => each.Parent < 0).Select(each => each.Name)]).Contains(bus);

    /// <summary>The index of the bus with this name, or of the only one that differs from it in case alone; else -1.</summary>
    public int PlaceOf(string name)
    {
        places ??= Buses.Index().ToLookup(bus => bus.Item.Name, bus => bus.Index, StringComparer.OrdinalIgnoreCase);
        int[] alike = [.. places[name]];
        return alike is [var only] ? only : alike.FirstOrDefault(bus => Buses[bus].Name == name, -1);
    }

    /// <summary>The index of a bus that the user named.</summary>
    public int FindBus(string name)
    {
        int bus = Array.FindIndex(Buses, candidate => candidate.Name == name);
        return bus >= 0 ? bus : throw new InputException(
            $"The feeder has no supplied bus '{name}'.{Spelling.Suggest(name, Buses.Select(candidate => candidate.Name))}");
    }
}

/// <param name="Name">As in the file.</param>
/// <param name="Parent">The next bus towards the source; -1 at a source.</param>
/// <param name="BaseKv">Nominal voltage, line to line.</param>
/// <param name="DistanceKm">Length of the path from the source; null when the file lacks lengths.</param>
/// <param name="DistanceOhm">Summed impedance magnitudes of the lines on that path.</param>
/// <param name="X">Position towards the east.</param>
/// <param name="Y">Position towards the north.</param>
internal sealed record FlowBus(
    string Name, int Parent, double BaseKv, double? DistanceKm, double DistanceOhm, double? X, double? Y)
{
    public Phases Phases { get; init; } = Phases.All;

    /// <inheritdoc cref="Network.Bus.Internal"/>
    public bool IsInternal { get; init; }

    public bool IsPrimary => BaseKv > 1;

    public BusLevel Level => IsPrimary ? BusLevel.Primary : BusLevel.Secondary;

    public bool IsAt(BusLevel level) => !IsInternal && (level == BusLevel.All || level == Level);
}

/// <summary>A voltage and its limits, which are 0 and infinity where it is not judged, as at a source.</summary>
internal readonly record struct FlowNode(int Bus, int? Phase, double VMinPu, double VMaxPu)
{
    public bool IsJudged => double.IsFinite(VMaxPu);

    public static FlowNode Unjudged(int bus) => new(bus, null, 0, double.PositiveInfinity);
}

/// <summary>A branch, from the bus nearer the source to the one further away.</summary>
internal sealed record FlowBranch(string Name, int UpstreamBus, int DownstreamBus, bool IsTransformer, bool IsRated)
{
    public bool IsSwitch { get; init; }

    /// <summary>The buses of a transformer's further windings, where they are neither of its two ends.</summary>
    public IReadOnlyList<int> OtherBuses { get; init; } = [];

    public IEnumerable<int> Buses => [UpstreamBus, DownstreamBus, .. OtherBuses];
}
