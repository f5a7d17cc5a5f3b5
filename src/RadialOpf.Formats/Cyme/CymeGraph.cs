using RadialOpf.Core;

namespace RadialOpf.Formats.Cyme;

/// <summary>An export's sections with their devices, by network and by node.</summary>
internal sealed class CymeGraph
{
    private const int MostNetworks = 5_000, MostDevicesOnSection = 20_000;
    private readonly Dictionary<string, string> spellings = new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<string, CymeSection> sections = new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<string, List<CymeSection>> touching = [];

    public CymeGraph(CymeText file, CymeTables tables)
    {
        var byName = new Dictionary<string, CymeNetwork>(StringComparer.OrdinalIgnoreCase);
        CymeNetwork? network = null;
        CymeNetwork Begin(string kind, string name, string? head)
        {
            head ??= tables.Find("HEADNODES", "NetworkID", name).Concat(tables.Find("SOURCE", "NetworkID", name))
                .FirstOrDefault()?.Text("NodeID");
            if (byName.TryAdd($"{kind}={name}", new CymeNetwork(kind, name, head is null ? null : Node(head))))
                Networks.Add(byName[$"{kind}={name}"]);
            return Networks.Count <= MostNetworks
                ? byName[$"{kind}={name}"]
                : throw new InputException(
                    $"The export holds more than {MostNetworks:N0} networks, which is the limit. Split it.");
        }
        foreach (CymeRow row in file.Rows)
        {
            if (row.Table.EndsWith('='))
                network = Begin(row.Table[..^1], row.Text("NetworkID") ?? $"line {row.Line}", row.Text("HeadNodeID"));
            else if (row.Table == "SECTION")
                Add(row, network ??= Begin("FEEDER", tables["HEADNODES"].FirstOrDefault()?.Text("NetworkID") ?? "feeder", null));
        }
        foreach (IGrouping<string, CymeRow> table in tables.All)
        {
            if (CymeSection.RoleOf(table.First()) is not { } role)
                continue;
            foreach (CymeRow row in table)
                Attach(row, role);
        }
    }

    public List<CymeNetwork> Networks { get; } = [];

    /// <summary>Devices whose section is not in the network file.</summary>
    public List<CymeRow> Strays { get; } = [];

    public CymeSection? Section(string? id) => sections.GetValueOrDefault(id ?? "");

    /// <summary>A node's name as the sections spell it, or null if none has it.</summary>
    public string? FindNode(string? name) => spellings.GetValueOrDefault(name ?? "");

    public IReadOnlyList<CymeSection> At(string? node) => touching.GetValueOrDefault(node ?? "") ?? [];

    private string Node(string name) => spellings.TryAdd(name, name) ? name : spellings[name];

    private void Add(CymeRow row, CymeNetwork network)
    {
        string End(string column) => Node(row.Text(column) ?? throw row.Error($"{row.Label} has no {column}. Enter one."));
        var section = new CymeSection(row, End("FromNodeID"), End("ToNodeID"), network);
        if (!sections.TryAdd(section.Id, section))
            (section.Namesake, sections[section.Id].Namesake) = (sections[section.Id], section);
        Link(section);
    }

    private void Link(CymeSection section)
    {
        section.Network.Sections.Add(section);
        foreach (string node in new[] { section.From, section.To }.Distinct())
        {
            touching.TryAdd(node, []);
            touching[node].Add(section);
        }
    }

    private void Attach(CymeRow row, DeviceRole role)
    {
        if (Section(row.Text("SectionID")) is not { } section)
        {
            Strays.Add(row);
            return;
        }
        if (section.Devices.Count == MostDevicesOnSection)
            throw row.Error($"Section {section.Id} has more than {MostDevicesOnSection:N0} rows, which is the limit. Split it.");
        section.Devices.Add((row, role));
        if (row.Table == CymeThreeWinding.Table && row.Text("TertiaryNodeID") is { } third)
            Link(new CymeSection(row, section.From, Node(third), section.Network));
    }
}
