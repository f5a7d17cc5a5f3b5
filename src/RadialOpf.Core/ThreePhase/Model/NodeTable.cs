using RadialOpf.Core.Network;

namespace RadialOpf.Core.ThreePhase;

/// <summary>
/// Numbers the buses and nodes of a three-phase feeder. A node is one conductor's point at a bus: in a file, number 0 is
/// ground, 1 to 3 are the phases, and higher numbers are neutrals and star points.
/// <para>
/// It also keeps two partitions of the nodes. <c>energy</c> joins those that pass power to each other, through transformer
/// cores too, and tells which nodes a source supplies. <c>metal</c> joins only those with a conducting path, and tells which
/// are grounded.
/// </para>
/// </summary>
internal sealed class NodeTable
{
    public const int Ground = -1;
    public const int LastPhase = 3;

    private readonly Dictionary<string, int> busIds = new(StringComparer.Ordinal);
    private readonly Dictionary<(int Bus, int Number), int> nodeIds = [];
    private readonly Dictionary<(string Element, int Terminal, int Number), int> openEnds = [];
    private readonly HashSet<int> neutralWires = [];
    private readonly Partition energy = new(), metal = new();

    public NodeTable(ThreePhaseDescription feeder)
    {
        var sourceNodes = new List<int>();
        foreach (ThreePhaseSource source in feeder.AllSources)
        {
            foreach (var (phase, number) in source.Nodes.Index())
            {
                int node = Node("", 0, source.Bus, number), back = Node("", 0, source.Bus, source.ReturnNodes?[phase] ?? 0);
                sourceNodes.AddRange(back == Ground ? [node] : [node, back]);
                JoinMetal(node, back);
            }
        }
        SourceNodes = [.. sourceNodes.Distinct()];
        foreach (int node in SourceNodes)
            energy.Join(node, SourceNodes[0]);
        foreach (ThreePhaseLine line in feeder.Lines)
            AddLine(line);
        foreach (ThreePhaseTransformer transformer in feeder.Transformers)
            AddTransformer(transformer);
        foreach (ShuntElement element in feeder.ShuntElements)
            AddShuntElement(element);
    }

    public List<string> BusNames { get; } = [];

    /// <summary>The bus and number of each node. The loose end of an open conductor has a negative number.</summary>
    public List<(int Bus, int Number)> Nodes { get; } = [];

    /// <summary>Of all voltage sources.</summary>
    public int[] SourceNodes { get; }

    public int BusOf(string name) => busIds[name];

    /// <summary>The node at a terminal of an element.</summary>
    public int Node(string element, int terminal, string bus, int number)
    {
        if (!busIds.TryGetValue(bus, out int busId))
        {
            if (BusNames.Count == Feeder.MaxBuses)
                throw new InputException($"The feeder has more than {Feeder.MaxBuses:N0} buses, which is the limit. Split it.");
            busId = busIds[bus] = BusNames.Count;
            BusNames.Add(bus);
        }
        if (number == 0)
            return Ground;
        bool isNew = number > 0
            ? nodeIds.TryAdd((busId, number), Nodes.Count)
            : openEnds.TryAdd((element, terminal, number), Nodes.Count);
        if (isNew)
            Nodes.Add((busId, number));
        return number > 0 ? nodeIds[(busId, number)] : openEnds[(element, terminal, number)];
    }

    /// <summary>A node that some element touches, or null.</summary>
    public int? Find(string bus, int number) =>
        number == 0 ? Ground : nodeIds.TryGetValue((busIds.GetValueOrDefault(bus, -1), number), out int node) ? node : null;

    public bool IsSupplied(int node) => node != Ground && energy.AreJoined(node, SourceNodes[0]);

    /// <summary>Whether conductors, coils or a grounding impedance lead to ground. Loads and capacitors do not count.</summary>
    public bool IsGrounded(int node) => metal.AreJoined(node, Ground);

    /// <summary>Whether this is a grounded conductor beyond the phases that a line or a winding brings to the bus.</summary>
    public bool IsNeutralWire(int node) => neutralWires.Contains(node) && IsGrounded(node);

    private void AddLine(ThreePhaseLine line)
    {
        foreach (var (fromNumber, toNumber) in line.FromNodes.Zip(line.ToNodes))
        {
            int from = Node(line.Name, 0, line.From, fromNumber), to = Node(line.Name, 1, line.To, toNumber);
            JoinMetal(from, to);
            if (from != Ground && to != Ground)
                energy.Join(from, to);
        }
    }

    private void AddTransformer(ThreePhaseTransformer transformer)
    {
        for (int phase = 0; phase < transformer.Windings[0].Across.Length; phase++)
        {
            int core = Ground;
            foreach (var (terminal, winding) in transformer.Windings.Index())
            {
                int[] ends = Array.ConvertAll(
                    winding.Across[phase], number => Node(transformer.Name, terminal, winding.Bus, number));
                JoinMetal(ends[0], ends[1]);
                if (winding.NeutralOhm is not null)
                    metal.Join(ends[1], Ground);
                foreach (int end in ends.Where(end => end != Ground))
                    energy.Join(end, core = core == Ground ? end : core);
            }
        }
    }

    private void AddShuntElement(ShuntElement element)
    {
        foreach (int[] leg in element.Across)
        {
            int a = Node(element.Name, 0, element.Bus, leg[0]), b = Node(element.Name, 0, element.Bus, leg[1]);
            if (element is ThreePhaseShunt && leg.Max() > LastPhase)
                metal.Join(a, b);

            // The star point of an ungrounded wye is supplied through the device itself.
            if (leg[1] > LastPhase && IsSupplied(a))
                energy.Join(a, b);
        }
    }

    private void JoinMetal(int a, int b)
    {
        metal.Join(a, b);
        foreach (int node in (ReadOnlySpan<int>)[a, b])
        {
            if (node != Ground && Nodes[node].Number > LastPhase)
                neutralWires.Add(node);
        }
    }
}
