using RadialOpf.Core;
using RadialOpf.Core.Network;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.Cyme;

/// <summary>A CYME text export, and the feeders in it.</summary>
internal sealed class CymeExport : IFeederSet
{
    private readonly string path;
    private readonly IReadOnlyList<string> warnings;
    private readonly CymeTables tables;
    private readonly CymeGraph graph;
    private readonly Dictionary<string, CymeTrace> feeders = new(StringComparer.OrdinalIgnoreCase);
    private readonly HashSet<CymeSection> supplied;

    /// <param name="files">The network file first.</param>
    /// <param name="warnings">What was assumed in reading them.</param>
    public CymeExport(IReadOnlyList<CymeText> files, IReadOnlyList<string> warnings)
    {
        (path, this.warnings) = (files[0].Path, warnings);
        tables = new CymeTables(files);
        graph = new CymeGraph(files[0], tables);
        ILookup<string?, CymeNetwork> heads = graph.Networks.ToLookup(network => network.Head);
        CymeNetwork[] filled = [.. graph.Networks.Where(network => network.Sections.Count > 0)];
        bool hasFeeders = filled.Any(network => !network.Supplies);
        CymeTrace[] traces = [.. filled.Where(network => !network.Supplies || !hasFeeders)
            .Select(network => new CymeTrace(network, graph, tables, heads))];
        supplied = [.. traces.SelectMany(trace => trace.Sections.Select(each => each.Section))];

        // A network that another supplies is a part of that one, unless it is a feeder that can also stand alone.
        HashSet<CymeNetwork> fed = [.. traces.SelectMany(trace => trace.Sections
            .Where(each => each.Section.Network != trace.Network && !each.Section.IsOpen).Select(each => each.Section.Network))];
        bool StandsAlone(CymeTrace trace) => !fed.Contains(trace.Network) || trace is { Root: not null, Network.IsFeeder: true };
        var parts = new List<FeederPart>();
        foreach (CymeTrace trace in traces.Where(StandsAlone))
        {
            if (!feeders.TryAdd(trace.Network.Name, trace))
                throw new InputException($"Two networks are named '{trace.Network.Name}'. Rename one.");
            parts.Add(new FeederPart(trace.Network.Name, trace.Substation));
        }
        Parts = parts.Count > 0 ? parts : throw new InputException("The export has no sections with a source. Export a feeder.");
    }

    public IReadOnlyList<FeederPart> Parts { get; }

    /// <summary>The export that a network file belongs to, or null if the file is not CYME's.</summary>
    public static CymeExport? Open(string path)
    {
        List<string> warnings = [];
        string text = TextFile.Read(path, warnings);
        if (CymeText.HoldsNetwork(text))
            return InputException.InFile(path, () => new CymeExport(CymeFiles.Read(path, text, warnings), warnings));
        return !CymeText.Recognises(text) ? null : throw new InputException(
            "This is a part of a CYME export, with no [SECTION] table. Name the network file, or the export's folder.",
            file: path);
    }

    public Feeder Read(FeederPart part) => InputException.InFile(path, () =>
    {
        CymeTrace trace = feeders[part.Name];
        var circuit = new CymeCircuit(tables, graph);
        CymeSource.Add(circuit, trace);
        foreach (var (section, near) in trace.Sections)
            new CymeChain(circuit, section, near).Add();
        circuit.IsSupplied = false;
        foreach (var (section, near) in trace.Dead(supplied))
            new CymeChain(circuit, section, near).Add();
        circuit.IsSupplied = true;
        foreach (CymeRow row in graph.Strays)
            circuit.Warn(row, "left out, as the network file lacks the section. Check that the files are of one export.");
        ThreePhaseDescription description = circuit.Describe();
        return new ThreePhaseFeeder(description with
        {
            Name = part.Name,
            Warnings = [.. warnings, .. LoadWarnings(), .. description.Warnings],
        });
    });

    private IEnumerable<string> LoadWarnings()
    {
        if (!tables["CUSTOMERLOADS"].Any())
            yield return "The export has no loads. If the feeder has some, export them too, into the same folder.";
        if (tables.LoadModels is [var first, _, ..])
        {
            yield return $"The loads are those of load model {first}, and not of " +
                $"{ThreePhaseFeeder.Some(tables.LoadModels[1..])}. For another, export it alone.";
        }
    }
}
