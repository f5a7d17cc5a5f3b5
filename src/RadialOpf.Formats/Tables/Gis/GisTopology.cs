using RadialOpf.Core;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Formats.Tables.Gis;

/// <summary>A bus, with what it inherits from the branches on the way from the source.</summary>
internal sealed class GisBus(string name)
{
    public string Name => name;

    public List<GisBranch> Branches { get; } = [];

    /// <summary>Line to line; 0 until the walk reaches it.</summary>
    public double Kv { get; set; }

    public Phases Phases { get; set; }

    public bool IsGrounded { get; set; } = true;

    /// <summary>False without supply, or beyond a branch that was refused. Nothing is then checked against its voltage.</summary>
    public bool IsKnown { get; set; }

    public bool IsBehindSinglePhaseUnit { get; set; }

    public GisBranch? Feeding { get; set; }

    /// <summary>Whether a lone single-phase transformer feeds it, so that all on it has that one phase.</summary>
    public bool IsService => IsBehindSinglePhaseUnit && Nodes(Phases).Length == 1;

    public static int[] Nodes(Phases phases) => [.. Enumerable.Range(1, 3).Where(node => phases.HasNumber(node))];

    public Phases PhasesOf(GisRow row) => row.ReadPhases() is { } given && !IsService ? given : Phases;
}

/// <summary>A section, switch, transformer or regulator. Once walked, <see cref="Up"/> is its end nearer the source.</summary>
internal sealed class GisBranch(GisRow row, GisBus from, GisBus to, bool isClosed)
{
    public GisRow Row => row;

    public GisBus From => from;

    public GisBus To => to;

    public bool IsClosed => isClosed;

    public GisBus? Up { get; set; }

    public GisBus Down => Up == to ? from : to;

    public Phases Phases { get; set; }

    public string Name { get; set; } = "";
}

/// <summary>Walks the branches outwards from the source, which tells each bus its voltage, phases and grounding.</summary>
internal sealed class GisTopology
{
    private readonly GisTables tables;
    private readonly OrderedDictionary<string, GisBus> buses = new(StringComparer.Ordinal);
    private readonly List<GisBranch> branches = [];
    private ILookup<string?, GisBranch>? sections;
    private int suggestionsLeft = 20;

    public GisTopology(GisTables tables)
    {
        this.tables = tables;
        foreach (GisKind kind in new[] { GisKind.Sections, GisKind.Switches, GisKind.Transformers, GisKind.Regulators })
            tables.Each(kind, Add);
    }

    public IEnumerable<GisBus> Buses => buses.Values;

    public IReadOnlyList<GisBranch> Branches => branches;

    /// <summary>The bus that a row names, or the far end of the section that it names.</summary>
    public GisBus BusOf(GisRow row)
    {
        if (!row.Has("bus") && row.Text("section") is { } section)
        {
            sections ??= branches.Where(branch => branch.Row.Kind == GisKind.Sections)
                .SelectMany(branch => new[] { branch.Row.OwnName, branch.Row.Text("section_id") }.Distinct(),
                    (each, id) => (each, id))
                .ToLookup(pair => pair.id, pair => pair.each);
            return sections[section].Select(branch => branch.Down).Distinct().ToArray() is [var only] ? only
                : throw row.Unknown("section", "the name of one section");
        }
        string name = row.Required("bus");
        return buses.GetValueOrDefault(name) ?? throw row.Error($"no branch has the bus '{name}'." +
            $"{(suggestionsLeft-- > 0 ? Spelling.Suggest(name, buses.Keys) : "")} Correct it, or add its section.");
    }

    /// <param name="source">Where to start.</param>
    /// <param name="kv">Its voltage.</param>
    /// <param name="cross">Describes a closed branch. It returns what a transformer gives its far end, or null.</param>
    public void Walk(GisBus source, double kv, Func<GisBranch, Secondary?> cross)
    {
        foreach (GisBus root in buses.Values.Prepend(source).Where(bus => bus.Kv == 0))
        {
            (root.Kv, root.Phases, root.IsKnown) = (kv, Phases.All, root == source);
            for (var queue = new Queue<GisBus>([root]); queue.TryDequeue(out GisBus? bus);)
            {
                foreach (GisBranch branch in bus.Branches.Where(branch => branch is { IsClosed: true, Up: null }))
                {
                    (branch.Up, branch.Phases) = (bus, bus.Phases);
                    if (Cross(branch, cross))
                        queue.Enqueue(branch.Down);
                }
            }
        }
    }

    /// <summary>Returns whether the far end is new.</summary>
    private bool Cross(GisBranch branch, Func<GisBranch, Secondary?> cross)
    {
        var (up, down, row) = (branch.Up!, branch.Down, branch.Row);
        Secondary? secondary = null;
        bool isRead = tables.Try(row.Label, () =>
        {
            if (row.Kind == GisKind.Sections && row.HasColumn("phases"))
                row.Required("phases");
            branch.Phases = up.PhasesOf(row);
            branch.Name = tables.NameOf(row, branch.Phases.Letters());
            secondary = cross(branch);
        });
        Phases phases = secondary?.Phases ?? branch.Phases;
        if ((down.Phases & phases) != 0 && up.IsKnown)
        {
            tables.Assume(row.Label,
                "it closes a loop or doubles another branch. Check for a copied row, or a switch that is open.");
        }
        down.Phases |= phases;
        if (down.Kv > 0)
            return false;
        (down.Kv, down.IsGrounded) = (secondary?.Kv ?? up.Kv, secondary?.IsGrounded ?? up.IsGrounded);
        (down.IsKnown, down.Feeding) = (up.IsKnown && isRead, branch);
        down.IsBehindSinglePhaseUnit = secondary is null ? up.IsService : GisBus.Nodes(phases).Length == 1 && secondary.Kv <= 1;
        return true;
    }

    private void Add(GisRow row)
    {
        var (from, to) = (Named(row.Required("from"), row), Named(row.Required("to"), row));
        if (from == to)
            throw row.Error("both its ends are the same bus. Correct one, or remove the row.");
        var branch = new GisBranch(row, from, to, row.IsOn);
        branches.Add(branch);
        from.Branches.Add(branch);
        to.Branches.Add(branch);
    }

    private GisBus Named(string name, GisRow row)
    {
        if (buses.TryGetValue(name, out GisBus? bus))
            return bus;
        return buses.Count < Feeder.MaxBuses ? buses[name] = new GisBus(name)
            : throw row.Error($"the feeder has more than {Feeder.MaxBuses:N0} buses, which is the limit. Split it.");
    }
}

/// <summary>What a transformer gives its far end. The voltage is line to line.</summary>
internal sealed record Secondary(double Kv, Phases Phases, bool IsGrounded);
