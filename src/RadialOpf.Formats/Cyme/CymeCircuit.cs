using System.Numerics;
using RadialOpf.Core;
using RadialOpf.Core.Network;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.Cyme;

/// <summary>The system that a bus is a part of. CYME's loads state no voltage, and take it from here.</summary>
/// <param name="Kv">Nominal, line to line.</param>
/// <param name="Grounded">Whether the winding that supplies it is.</param>
/// <param name="CentreTap">Whether one phase stands for both halves of a centre-tapped secondary.</param>
internal sealed record Level(double Kv, bool Grounded = true, bool CentreTap = false)
{
    public double PhaseKv => Kv / Math.Sqrt(3);

    /// <summary>Whether a rating is meant for a voltage, and not for one √3 times as high or as low.</summary>
    public static bool Fits(double ratedKv, double kv) => Math.Abs(Math.Log(ratedKv / kv)) < 0.25;
}

/// <summary>The place of a series device: between two buses, the first of them nearer the source.</summary>
internal sealed record Span(CymeSection Section, string NearNode, string From, string To)
{
    /// <summary>Whether a device's own source side, which it names by a node, faces away from the source.</summary>
    public bool Opposes(CymeRow device) =>
        Section.Other(NearNode).Equals(device.Text("FromNodeID"), StringComparison.OrdinalIgnoreCase);
}

/// <summary>One feeder as it is being built, with what was assumed and what is refused.</summary>
internal sealed class CymeCircuit(CymeTables tables, CymeGraph graph)
{
    private const int NamesShown = 3;
    private readonly Refusals refusals = new();
    private readonly OrderedDictionary<string, List<CymeRow>> notes = [];
    private readonly OrderedDictionary<string, Level> levels = [];
    private readonly Dictionary<string, int> names = new(StringComparer.OrdinalIgnoreCase), starPoints = [];
    private readonly OrderedDictionary<string, LineCode> codes = [];
    private readonly OrderedDictionary<string, VoltageResponse> responses = [];
    private readonly List<(CymeRow Row, Action Add)> deferred = [];

    public CymeTables Tables => tables;

    public CymeGraph Graph => graph;

    /// <summary>Where there is no supply, a device changes nothing, and one that cannot be read is left out.</summary>
    public bool IsSupplied { get; set; } = true;

    public List<ThreePhaseSource> Sources { get; } = [];

    public List<ThreePhaseLine> Lines { get; } = [];

    public List<ThreePhaseTransformer> Transformers { get; } = [];

    public List<ThreePhaseDevice> Loads { get; } = [];

    public List<ThreePhaseDevice> Pv { get; } = [];

    public List<ThreePhaseDevice> Generators { get; } = [];

    public List<ThreePhaseDevice> Storage { get; } = [];

    public List<ThreePhaseCapacitor> Capacitors { get; } = [];

    public List<ThreePhaseShunt> Shunts { get; } = [];

    public List<RegulatorControl> Regulators { get; } = [];

    public List<CapacitorControl> CapacitorControls { get; } = [];

    /// <summary>The line or switch by which the source first reaches each bus.</summary>
    public Dictionary<string, ThreePhaseLine> Feeding { get; } = [];

    public static char Letter(int phase) => (char)('A' + phase - 1);

    public static int Next(int phase) => phase % 3 + 1;

    /// <summary>Of two phases, the one that the other follows: C of A and C.</summary>
    public static int Leading(int[] pair) => Next(pair[0]) == pair[1] ? pair[0] : pair[1];

    /// <summary>A bus of an island has no level of its own, and takes the source's.</summary>
    public Level LevelOf(string bus) => levels.GetValueOrDefault(bus) ?? Reach(bus, levels.GetAt(0).Value);

    public bool Has(string bus) => levels.ContainsKey(bus);

    /// <summary>Gives a bus its level, unless another path has done so.</summary>
    public Level Reach(string bus, Level level)
    {
        if (!levels.TryGetValue(bus, out Level? reached))
        {
            double? own = NodeRow(bus) is { Overflows: false } node ? Optional(node, "UserDefinedBaseVoltage") : null;
            levels[bus] = reached = own is { } kv && Level.Fits(kv, level.Kv) ? level with { Kv = kv } : level;
        }
        return reached;
    }

    /// <summary>A name that no other element has. CYME's are unique only within a kind.</summary>
    public string Name(string kind, string id, string suffix = "")
    {
        string name = $"{kind}.{id}{suffix}";
        return names.TryAdd(name, 1) ? name : Name(kind, id, $"{suffix}~{++names[name]}");
    }

    /// <summary>A node of a bus that nothing else uses.</summary>
    public int StarPoint(string bus) => starPoints[bus] = starPoints.GetValueOrDefault(bus, NodeTable.LastPhase) + 1;

    /// <summary>The place of a line code, which is made once for each key.</summary>
    public int Code(string key, Func<LineCode> make) => Place(codes, key, make);

    public int Response(string key, Func<VoltageResponse> make) => Place(responses, key, make);

    /// <summary>Adds a branch whose conductors are not coupled. Without impedance it is a switch.</summary>
    public void AddLink(string name, Span span, int[] phases, double? ratingA = null, Complex ohm = default, bool open = false)
    {
        int code = Code($"link {phases.Length} {ohm}", () => new LineCode
        {
            ROhm = Triangle.FromSequences(phases.Length, ohm.Real, ohm.Real),
            XOhm = Triangle.FromSequences(phases.Length, ohm.Imaginary, ohm.Imaginary),
        });
        AddLine(new ThreePhaseLine
        {
            Name = name,
            From = span.From,
            FromNodes = phases,
            To = span.To,
            ToNodes = open ? Array.ConvertAll(phases, phase => -phase) : phases,
            Code = code,
            LengthKm = 0,
            RatingA = ratingA,
            Switch = ohm == 0,
        });
    }

    public void AddLine(ThreePhaseLine line)
    {
        Lines.Add(line);
        if (!Has(line.To))
            Feeding[line.To] = line;
    }

    /// <summary>Runs what reads a row. Its fault is kept, so that all of them are reported together.</summary>
    public void Try(CymeRow row, Action add)
    {
        try
        {
            row.Checked();
            add();
        }
        catch (InputException error)
        {
            if (IsSupplied)
                refusals.Add(row.Label, error.Problem, error.Line ?? row.Line, error.File ?? row.Format.File);
        }
    }

    /// <summary>The same once every bus is there, for a control that measures somewhere else.</summary>
    public void Later(CymeRow row, Action add)
    {
        if (IsSupplied)
            deferred.Add((row, add));
    }

    /// <summary>Each text becomes one warning, after the names of its rows.</summary>
    public void Warn(CymeRow row, string text)
    {
        if (!IsSupplied)
            return;
        notes.TryAdd(text, []);
        notes[text].Add(row);
    }

    /// <summary>Warns of something that is read from descriptions of the format alone.</summary>
    public void Unconfirmed(CymeRow row, string what, string reading) =>
        Warn(row, $"no sample confirms how to read {what}. {reading} Compare the results with CYME's.");

    public void ThrowIfRefused() => refusals.ThrowIfAny();

    /// <exception cref="InputException">Anything was refused.</exception>
    public ThreePhaseDescription Describe()
    {
        foreach (var (row, add) in deferred)
            Try(row, add);
        Bus[] buses = [.. levels.Select(bus => DescribeBus(bus.Key, bus.Value))];
        refusals.ThrowIfAny();
        return new ThreePhaseDescription
        {
            Source = Sources[0],
            OtherSources = Sources[1..],
            Buses = buses,
            LineCodes = [.. codes.Values],
            Lines = Lines,
            Transformers = Transformers,
            Responses = [.. responses.Values],
            Loads = Loads,
            Pv = Pv,
            Generators = Generators,
            Storage = Storage,
            Capacitors = Capacitors,
            Shunts = Shunts,
            Regulators = Regulators,
            CapacitorControls = CapacitorControls,
            Warnings = [.. notes.Select(note => $"{Some([.. note.Value.Select(row => row.Label).Distinct()])}: {note.Key}")],
        };
    }

    private static string Some(string[] labels) => labels.Length <= NamesShown
        ? string.Join(", ", labels)
        : $"{labels[0]} and {labels.Length - 1:N0} more";

    private static int Place<T>(OrderedDictionary<string, T> made, string key, Func<T> make)
    {
        if (!made.ContainsKey(key))
            made[key] = make();
        return made.IndexOf(key);
    }

    private CymeRow? NodeRow(string bus) => tables.Find("NODE", "NodeID", bus).FirstOrDefault();

    private double? Optional(CymeRow node, string column)
    {
        try
        {
            return node.Number(column);
        }
        catch (InputException error)
        {
            refusals.Add(node.Label, error.Problem, error.Line, error.File);
            return null;
        }
    }

    private Bus DescribeBus(string name, Level level)
    {
        var bus = new Bus { Name = name, BaseKv = Decimals.Tidy(level.Kv) };

        // A bus inside a section is drawn at the node before it.
        CymeRow? node = NodeRow(name);
        CymeRow? drawn =
            node ?? (name.LastIndexOf('~') is > 0 and var mark ? NodeRow(graph.Section(name[..mark])?.From ?? "") : null);
        if (drawn is null)
            return bus;
        double? Middle(string axis) => Optional(drawn, axis) ?? (Optional(drawn, axis + "1") + Optional(drawn, axis + "2")) / 2;
        if ((Middle("CoordX"), Middle("CoordY")) is ({ } x, { } y))
            bus = bus with { X = Decimals.Tidy(x), Y = Decimals.Tidy(y) };
        if (node is not { Overflows: false } || node.Code("OverrideLFVoltageLimit") != "1")
            return bus;
        double? Limit(string column) => Optional(node, column) is > 0 and var pct ? pct / 100 : null;
        Unconfirmed(node, "a node's own voltage limits", "They are taken as percentages.");
        return bus with { VMinPu = Limit("LowVoltageLimit"), VMaxPu = Limit("HighVoltageLimit") };
    }
}
