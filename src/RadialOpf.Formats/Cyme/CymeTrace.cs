namespace RadialOpf.Formats.Cyme;

/// <summary>
/// One feeder: what its source reaches through closed sections, whichever network lists them. So it takes in the secondary
/// networks that it supplies, and what was switched over to it.
/// </summary>
internal sealed class CymeTrace
{
    private readonly CymeGraph graph;
    private readonly CymeTables tables;
    private readonly HashSet<CymeSection> taken = [];
    private readonly HashSet<string> reached = [];

    public CymeTrace(CymeNetwork network, CymeGraph graph, CymeTables tables, ILookup<string?, CymeNetwork> heads)
    {
        (Network, this.graph, this.tables) = (network, graph, tables);
        Root = HasSource(network.Head)
            ? network.Head
            : network.Sections.SelectMany(section => new[] { section.From, section.To }).FirstOrDefault(HasRealSource) ?? Climb();
        string? sourceId = tables.Find("SOURCE", "NodeID", Root ?? "").FirstOrDefault()?.Text("SourceID");
        Supplier = graph.At(network.Head).Select(section => section.Network).Concat(heads[network.Head])
            .FirstOrDefault(other => other.IsSubstation);
        Substation = Supplier?.Name ?? (CymeTables.IsDefault(sourceId) ? null : sourceId) ?? Root;
        if (Root is not null)
            Walk(Root, heads);
    }

    public CymeNetwork Network { get; }

    /// <summary>The node of its source, or null if it has none.</summary>
    public string? Root { get; }

    /// <summary>The substation's network at its head, if the export has it.</summary>
    public CymeNetwork? Supplier { get; }

    public string? Substation { get; }

    /// <summary>The networks between it and its source, where it has no source of its own.</summary>
    public HashSet<CymeNetwork> Upstream { get; } = [];

    /// <summary>Each with the end that is nearer the source, and after the section that leads there.</summary>
    public List<(CymeSection Section, string Near)> Sections { get; } = [];

    /// <summary>The nodes of further sources in its own network.</summary>
    public List<string> OtherRoots { get; } = [];

    /// <summary>Where it meets another network's source, and the section by which it leaves its own.</summary>
    public (string Node, CymeSection Section)? SecondSource { get; private set; }

    /// <summary>Its own sections that no feeder supplies, in the same order.</summary>
    public List<(CymeSection Section, string Near)> Dead(IReadOnlySet<CymeSection> supplied)
    {
        var dead = new List<(CymeSection Section, string Near)>();
        HashSet<CymeSection> left = [.. Network.Sections.Where(section => !supplied.Contains(section))];
        var seen = new HashSet<string>();
        foreach (string start in Sections.Select(each => each.Section.Other(each.Near))
            .Concat(Network.Sections.Select(s => s.From)))
        {
            for (Queue<string> next = new([start]); left.Count > 0 && next.TryDequeue(out string? node);)
            {
                foreach (CymeSection section in seen.Add(node) ? graph.At(node).Where(left.Remove) : [])
                {
                    dead.Add((section, node));
                    next.Enqueue(section.Other(node));
                }
            }
        }
        return dead;
    }

    private bool HasRealSource(string node) => tables.Find("SOURCE", "NodeID", node).Any();

    private bool HasSource(string? node) => node is not null && (HasRealSource(node)
        || tables.Find("SOURCEEQUIVALENT", "NodeID", node).Any(row => row.Code("Voltage").Trim('0', '.', ',') is not ""));

    /// <summary>The nearest source through substations and transmission lines.</summary>
    private string? Climb()
    {
        var cameBy = new Dictionary<string, CymeSection?>();
        var next = new Queue<string>();
        if (Network.Head is { } head && cameBy.TryAdd(head, null))
            next.Enqueue(head);
        while (next.TryDequeue(out string? node))
        {
            if (HasSource(node))
            {
                for (string at = node; cameBy[at] is { } section; at = section.Other(at))
                    Upstream.Add(section.Network);
                return node;
            }
            foreach (CymeSection section in graph.At(node).Where(section => section is { Network.Supplies: true, IsOpen: false }))
            {
                if (cameBy.TryAdd(section.Other(node), section))
                    next.Enqueue(section.Other(node));
            }
        }
        return null;
    }

    private void Walk(string root, ILookup<string?, CymeNetwork> heads)
    {
        var open = new List<(CymeSection, string)>();
        var next = new Queue<(string Node, CymeSection? Border)>([(root, null)]);
        reached.Add(root);
        while (SecondSource is null && next.TryDequeue(out var at))
        {
            // Other feeders that leave the same bus are not this one's.
            bool isShared = at.Node == root || at.Node == Network.Head
                || graph.At(at.Node).Any(section => Upstream.Contains(section.Network));
            foreach (CymeSection section in graph.At(at.Node))
            {
                bool isOwn = section.Network == Network || Upstream.Contains(section.Network);
                bool isBareTie = section.IsOpen && section.Devices.All(device => device.Role == DeviceRole.Switch);
                if ((!isOwn && (isShared || isBareTie)) || !taken.Add(section))
                    continue;
                (section.IsOpen ? open : Sections).Add((section, at.Node));
                string far = section.Other(at.Node);
                if (section.IsOpen || !reached.Add(far))
                    continue;
                CymeSection? border = at.Border ?? (isOwn ? null : section);
                if (HasRealSource(far) && border is null && heads[far].All(other => other == Network))
                    OtherRoots.Add(far);
                else if (HasRealSource(far) || (!isOwn && heads[far].Contains(section.Network) && HasSource(far)))
                    SecondSource ??= (far, border ?? section);
                next.Enqueue((far, border));
            }
        }
        Sections.AddRange(open);
    }
}
