using RadialOpf.Core;

namespace RadialOpf.Formats.Cim;

/// <summary>A piece of equipment that is in service, with its terminals in order.</summary>
internal sealed record CimEquipment(CimObject Item, CimKind Kind, CimObject[] Terminals)
{
    /// <summary>Whether a source reaches it. What none reaches cannot change a result, so it is never refused.</summary>
    public bool IsLive { get; set; }

    /// <summary>The nodes that it touches.</summary>
    public IEnumerable<CimObject> Nodes =>
        Terminals.Where(CimTopology.IsConnected).Select(terminal => CimTopology.NodeOf(terminal)!);
}

/// <summary>A source, all that it supplies, and what lies dead beyond its open switches.</summary>
internal sealed record CimFeeder(CimTopology Model, CimEquipment Source, List<CimEquipment> Equipment)
{
    public string Name { get; init; } = "";

    public string? Substation { get; init; }
}

/// <summary>Divides a model into feeders by what is connected. Containers only name them.</summary>
internal sealed class CimTopology
{
    private readonly List<CimFeeder> feeders = [];
    private readonly Dictionary<CimObject, CimFeeder> feederOfNode = [];
    private readonly ILookup<CimObject, CimEquipment> atNode;

    private CimTopology(CimGraph graph)
    {
        (Graph, Dialect) = (graph, new CimDialect(graph));
        CimEquipment[] all = [.. graph.All("Terminal").GroupBy(OwnerOf).Where(owner => IsInService(owner.Key))
            .Select(owner => new CimEquipment(owner.Key, CimClasses.KindOf(owner.Key), [.. owner
                .OrderBy(terminal => terminal.Whole("sequenceNumber"))
                .ThenBy(terminal => terminal.Name, StringComparer.Ordinal)]))
            .OrderBy(each => each.Item.Name, StringComparer.Ordinal).ThenBy(each => each.Item.Id, StringComparer.Ordinal)];
        atNode = all.SelectMany(each => each.Nodes.Distinct(), (each, node) => (each, node))
            .ToLookup(pair => pair.node, pair => pair.each);
        foreach (CimEquipment source in all.Where(each => each.Kind == CimKind.Source && each.Nodes.Any()))
        {
            if (feederOfNode.ContainsKey(source.Nodes.First()))
                continue;
            feeders.Add(new CimFeeder(this, source, []));
            Spread(feeders[^1], [source.Nodes.First()], live: true);
        }
        foreach (var reached in feederOfNode.GroupBy(pair => pair.Value, pair => pair.Key, ReferenceEqualityComparer.Instance))
            Spread((CimFeeder)reached.Key!, [.. reached], live: false);

        HashSet<CimObject> placed = [];
        foreach (CimEquipment each in all)
        {
            CimFeeder?[] reaching = [.. each.Nodes.Select(feederOfNode.GetValueOrDefault).Distinct<CimFeeder?>(ByReference)];
            if (reaching is [var only] && (only ?? (feeders.Count == 1 ? feeders[0] : null)) is { } feeder)
                feeder.Equipment.Add(each);

            // An open tie between two feeders belongs to neither.
            if (reaching is not ([] or [null]) || (reaching is [null] && feeders.Count == 1)
                || each.Terminals.Any(terminal => terminal.Flag("connected") == false))
            {
                placed.Add(each.Item);
            }
        }
        Strays = [.. graph.Objects
            .Where(item => CimClasses.KindOf(item) is not (CimKind.Unknown or CimKind.Busbar) && !placed.Contains(item))
            .Where(IsInService).Select(item => item.Label).Order(StringComparer.Ordinal)];
    }

    public CimGraph Graph { get; }

    public CimDialect Dialect { get; }

    /// <summary>Equipment in service that is joined to no feeder.</summary>
    public string[] Strays { get; }

    private static IEqualityComparer<CimFeeder?> ByReference => ReferenceEqualityComparer.Instance;

    /// <exception cref="InputException">There is none.</exception>
    public static CimFeeder[] FeedersOf(IEnumerable<CimGraph> graphs)
    {
        CimFeeder[] named = [.. graphs.SelectMany(graph => new CimTopology(graph).feeders).Select(Named)];
        if (named.Length == 0)
        {
            throw new InputException(
                "The model has no EnergySource that is in service and connected. Add one at the head of each feeder, with its " +
                "voltage and impedance (an ExternalNetworkInjection or a machine does not serve), or give all its documents.");
        }
        var sharing = named.ToLookup(feeder => feeder.Name, StringComparer.OrdinalIgnoreCase);
        string Detail(CimFeeder feeder) => sharing[feeder.Name].First().Model == sharing[feeder.Name].Last().Model
            ? $"-{feeder.Source.Item.Name}"
            : $"-{Path.GetFileNameWithoutExtension(feeder.Source.Item.Document)}";
        var names = new CimNames();
        return [.. named
            .Select(each => each with { Name = names.Unique(each.Name + (sharing[each.Name].Count() > 1 ? Detail(each) : "")) })
            .OrderBy(feeder => feeder.Name, StringComparer.Ordinal)];
    }

    /// <summary>A bus-branch model has topological nodes only.</summary>
    public static CimObject? NodeOf(CimObject terminal) => terminal.One("ConnectivityNode", "TopologicalNode");

    public static bool IsConnected(CimObject terminal) => NodeOf(terminal) is not null && terminal.Flag("connected") != false;

    public static bool IsInService(CimObject item) =>
        item.Flag("inService") ?? item.One("SvStatus")?.Flag("inService") ?? item.Flag("normallyInService") ?? true;

    public IEnumerable<CimEquipment> At(CimObject node) => atNode[node];

    /// <summary>A terminal that has lost its equipment stands for it, and is refused where it is live.</summary>
    private static CimObject OwnerOf(CimObject terminal) => terminal.Target("ConductingEquipment") switch
    {
        { IsDefined: true } tank when tank.Is("TransformerTank") => tank.One("PowerTransformer") ?? tank,
        { IsDefined: true } owner => owner,
        _ => terminal,
    };

    private static CimFeeder Named(CimFeeder feeder)
    {
        CimObject source = feeder.Source.Item;
        CimObject[] containers = [.. feeder.Equipment.Where(each => each.IsLive)
            .SelectMany(each => each.Item.All("Feeder").Concat(each.Item.All("Line"))).Distinct()];
        CimObject[] declared = Array.FindAll(containers, container => container.Is("Feeder"));
        CimObject? substation = source.One("Substation") ?? source.One("VoltageLevel")?.One("Substation")
            ?? declared.Select(each => each.Target("NormalEnergizingSubstation") ?? each.One("Substation"))
                .FirstOrDefault(each => each is { IsDefined: true });
        CimObject namesake = declared is [var one] ? one
            : source.One("Feeder") ?? (containers is [var line] ? line : substation ?? source);
        return feeder with { Name = namesake.Name, Substation = substation?.Name };
    }

    /// <summary>A switch that cannot be read counts as closed, so that its fault is reported with its feeder.</summary>
    private static bool Conducts(CimEquipment equipment)
    {
        try
        {
            return equipment.Kind != CimKind.Switch || CimSwitches.Poles(equipment).Any(pole => pole.Closed);
        }
        catch (CimFault)
        {
            return true;
        }
    }

    private void Spread(CimFeeder feeder, CimObject[] start, bool live)
    {
        var waiting = new Queue<CimObject>(start);
        var crossed = new HashSet<CimObject>();
        feederOfNode[start[0]] = feeder;
        while (waiting.TryDequeue(out CimObject? node))
        {
            foreach (CimEquipment equipment in atNode[node].Where(each => crossed.Add(each.Item)))
            {
                equipment.IsLive |= live;
                if (live && !Conducts(equipment))
                    continue;
                foreach (CimObject next in equipment.Nodes.Where(next => feederOfNode.TryAdd(next, feeder)))
                    waiting.Enqueue(next);
            }
        }
    }
}
