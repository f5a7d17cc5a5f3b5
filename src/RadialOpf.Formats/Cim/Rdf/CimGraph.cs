using RadialOpf.Core;

namespace RadialOpf.Formats.Cim;

/// <summary>The objects of one model, from one document or several. Once read, it does not change.</summary>
internal sealed class CimGraph
{
    public const int MostObjects = 5_000_000;

    // A document may add to an object under the name of one of its ancestors. Later ones here are more specific.
    private static readonly string[] Ancestors =
    [
        "Description", "IdentifiedObject", "PowerSystemResource", "Equipment", "ConductingEquipment", "Conductor",
        "EnergyConnection", "RegulatingCondEq", "RotatingMachine", "ShuntCompensator", "ShuntCompensatorPhase", "ACDCTerminal",
        "TapChanger", "TransformerEnd", "PowerElectronicsUnit", "WireInfo", "CableInfo", "Switch", "ProtectedSwitch",
        "EnergyConsumer", "RegulatingControl",
    ];

    private readonly Dictionary<string, CimObject> objects = new(StringComparer.Ordinal);
    private readonly ILookup<string, CimObject> byClass;

    public CimGraph(IReadOnlyList<CimDocument> documents)
    {
        Documents = documents;
        foreach (CimDocument document in documents)
            document.Parse(this);
        foreach (CimObject item in objects.Values)
        {
            foreach (var (name, target) in item.References.Where(reference => reference.Target.IsDefined))
            {
                item.Link(target);
                target.Link(item);
                if (name == RdfParser.OwnTerminals)
                    target.Add("ConductingEquipment", item);
            }
        }
        foreach (CimObject item in objects.Values)
            item.Seal();
        byClass = Objects.ToLookup(item => item.Class, StringComparer.OrdinalIgnoreCase);
    }

    public IReadOnlyList<CimDocument> Documents { get; }

    /// <summary>The namespaces that the documents declare, which tell their version.</summary>
    public HashSet<string> Namespaces { get; } = [];

    public List<string> Warnings { get; } = [];

    public IEnumerable<CimObject> Objects => objects.Values.Where(item => item.IsDefined);

    public IEnumerable<CimObject> All(string className) => byClass[className];

    /// <summary>One UUID is written as urn:uuid:X, #_X or _X, in either case.</summary>
    public CimObject At(string reference)
    {
        ReadOnlySpan<char> id = reference.AsSpan(reference.LastIndexOf('#') + 1).Trim();
        id = id.StartsWith("urn:uuid:", StringComparison.OrdinalIgnoreCase) ? id["urn:uuid:".Length..] : id;
        Span<char> uuid = stackalloc char[36];
        scoped ReadOnlySpan<char> key = id;
        if (id.Length >= 32 && Guid.TryParse(id.TrimStart('_'), out Guid parsed) && parsed.TryFormat(uuid, out _))
            key = uuid;
        if (objects.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(key, out CimObject? known))
            return known;
        if (objects.Count == MostObjects)
            throw new InputException($"The model has more than {MostObjects:N0} objects, which is the limit. Split it.");
        var added = new CimObject(key.ToString());
        return objects[added.Id] = added;
    }

    public static void Define(CimObject item, string className, string document, int line)
    {
        static int Depth(string name) => name.Length == 0 ? -1 : Array.IndexOf(Ancestors, name) is >= 0 and var at ? at : 99;
        if (item.Is(className))
            return;
        if (Depth(className) > Depth(item.Class))
        {
            (item.Class, item.Document, item.Line) = (className, document, line);
        }
        else if (Depth(className) == Depth(item.Class))
        {
            throw new InputException(
                $"This {className} has the identifier of the {item.Class} at {item.Document}, line {item.Line}. " +
                "Give each object its own.", line);
        }
    }
}
