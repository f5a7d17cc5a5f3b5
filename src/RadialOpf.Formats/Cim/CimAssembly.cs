using System.Numerics;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.Cim;

/// <summary>Where a control can measure: an element, its terminal from 1, and the node of each of its phases.</summary>
internal sealed record CimTap(string Element, int Terminal, int[] Nodes, bool IsBranch);

/// <summary>Collects what one feeder's equipment becomes, with all that was assumed or refused on the way.</summary>
internal sealed class CimAssembly
{
    private const int NamesShown = 3;

    private readonly CimFeeder feeder;
    private readonly Refusals refusals = new();
    private readonly CimNames names = new();
    private readonly OrderedDictionary<string, List<CimObject>> assumptions = [];
    private readonly Dictionary<string, int> codePlaces = [], responsePlaces = [];
    private readonly List<LineCode> codes = [];
    private readonly List<VoltageResponse> responses = [];
    private readonly List<ThreePhaseShunt> shunts = [];

    private CimAssembly(CimFeeder feeder)
    {
        this.feeder = feeder;
        Buses = new CimBuses(feeder, this);
        Limits = new CimLimits(Dialect);
    }

    public CimTopology Model => feeder.Model;

    public CimDialect Dialect => Model.Dialect;

    public CimBuses Buses { get; }

    public CimLimits Limits { get; }

    public List<ThreePhaseLine> Lines { get; } = [];

    public List<ThreePhaseTransformer> Transformers { get; } = [];

    public List<ThreePhaseDevice> Loads { get; } = [];

    public List<ThreePhaseDevice> Pv { get; } = [];

    public List<ThreePhaseDevice> Generators { get; } = [];

    public List<ThreePhaseDevice> Storage { get; } = [];

    public List<ThreePhaseCapacitor> Capacitors { get; } = [];

    public List<RegulatorControl> Regulators { get; } = [];

    public List<CapacitorControl> CapacitorControls { get; } = [];

    /// <summary>What each terminal became. The tanks of a bank may share one.</summary>
    public Dictionary<CimObject, List<CimTap>> Taps { get; } = [];

    /// <summary>The terminals of what was refused, so that a control that watches one is not blamed too.</summary>
    public HashSet<CimObject> Failed { get; } = [];

    /// <summary>Controls, which wait until all that they may watch is there.</summary>
    public List<(CimEquipment Owner, Action Add)> Later { get; } = [];

    public static ThreePhaseFeeder Build(CimFeeder feeder)
    {
        ThreePhaseDescription description = new CimAssembly(feeder).Describe();
        var built = new ThreePhaseFeeder(description);
        NodeTable table = built.Network.Table;
        string[] floating = [.. description.Loads.Where(load => load.Across.Any(leg =>
                leg[1] == 0 && table.Find(load.Bus, leg[0]) is { } node && table.IsSupplied(node) && !table.IsGrounded(node)))
            .Select(load => load.Name)];
        return floating.Length == 0 ? built : new ThreePhaseFeeder(description with
        {
            Warnings =
            [
                .. description.Warnings,
                $"{floating.Length} load(s) return through the ground where no winding is grounded, so their voltages shift: " +
                $"{ThreePhaseFeeder.Some(floating)}. Check TransformerEnd.grounded and the loads' phaseConnection.",
            ],
        });
    }

    public string Name(string kind, string name) => names.Unique($"{kind}.{name}");

    /// <summary>A line number alone would mislead in a model of several documents.</summary>
    public int? LineOf(CimObject item) => Model.Graph.Documents is [{ } only] && only.Name == only.File ? item.Line : null;

    /// <param name="item">Objects with the same assumption are listed together.</param>
    /// <param name="assumption">What was assumed, in whole sentences.</param>
    public void Warn(CimObject item, string assumption)
    {
        assumptions.TryAdd(assumption, []);
        assumptions[assumption].Add(item);
    }

    public void AddTap(CimObject terminal, CimTap tap)
    {
        Taps.TryAdd(terminal, []);
        Taps[terminal].Add(tap);
    }

    public void AddShunt(string name, string bus, int[][] across, Complex siemens) =>
        shunts.Add(new() { Name = name, Bus = bus, Across = across, GSiemens = siemens.Real, BSiemens = siemens.Imaginary });

    public int PlaceOf(LineCode code) => Shared(codePlaces, codes, code, [.. code.ROhm, .. code.XOhm, .. code.BUs ?? []]);

    public int PlaceOf(VoltageResponse response) =>
        Shared(responsePlaces, responses, response, [(int)response.Kind, response.VMinPu, .. response.Coefficients ?? []]);

    /// <summary>Runs one step for some equipment, and notes its fault to be reported with all the others.</summary>
    public void Try(CimEquipment equipment, Action step)
    {
        try
        {
            step();
        }
        catch (CimFault fault)
        {
            if (!equipment.IsLive)
                return;
            Failed.UnionWith(equipment.Terminals);
            refusals.Add(fault.At.Label, fault.Message, fault.At.Line, fault.At.Document);
        }
    }

    private static int Shared<T>(Dictionary<string, int> places, List<T> items, T item, double[] numbers)
    {
        string key = Convert.ToBase64String(System.Runtime.InteropServices.MemoryMarshal.AsBytes(numbers.AsSpan()));
        if (places.TryAdd(key, items.Count))
            items.Add(item);
        return places[key];
    }

    private ThreePhaseDescription Describe()
    {
        ThreePhaseSource? source = null;
        var transformers = new CimTransformers(this);
        var lines = new CimLines(this);
        var generation = new CimGeneration(this);
        Try(feeder.Source, () => source = CimSources.Describe(Checked(feeder.Source), this));

        // Windings come first, since the nominal voltages of everything else follow from them.
        foreach (CimEquipment each in feeder.Equipment.Where(each => each.Kind == CimKind.Transformer))
            Try(each, () => transformers.Add(Checked(each)));
        Buses.SetLevels(source);
        foreach (CimEquipment each in feeder.Equipment.Where(each => each.Kind != CimKind.Transformer && each != feeder.Source))
        {
            Action<CimEquipment> add = each.Kind switch
            {
                CimKind.Line => lines.Add,
                CimKind.Switch => equipment => CimSwitches.Add(equipment, this),
                CimKind.Load => equipment => CimLoads.Add(equipment, this),
                CimKind.Capacitor => equipment => CimCapacitors.Add(equipment, this),
                CimKind.Inverter => generation.AddInverter,
                CimKind.Machine => generation.AddMachine,
                _ => RefuseOther,
            };
            Try(each, () => add(Checked(each)));
        }
        foreach (var (owner, add) in Later)
            Try(owner, add);
        var places = new CimPlaces(feeder, this);
        var buses = Buses.Describe(places);
        refusals.ThrowIfAny();
        return new ThreePhaseDescription
        {
            Name = feeder.Name,
            Source = source!,
            Geographic = places.Geographic,
            Buses = buses,
            LineCodes = codes,
            Lines = Lines,
            Transformers = Transformers,
            Responses = responses,
            Loads = Loads,
            Pv = Pv,
            Generators = Generators,
            Storage = Storage,
            Capacitors = Capacitors,
            Shunts = shunts,
            Regulators = Regulators,
            CapacitorControls = CapacitorControls,
            Warnings = [.. Model.Graph.Warnings, .. Dialect.Warnings, .. Assumptions()],
        };
    }

    private static CimEquipment Checked(CimEquipment equipment)
    {
        equipment.Item.Whole();
        int wanted = equipment.Kind is CimKind.Line or CimKind.Switch ? 2 : 1;
        if (equipment.Kind is not (CimKind.Unknown or CimKind.Busbar or CimKind.Transformer)
            && equipment.Terminals.Length != wanted)
        {
            throw equipment.Item.Fault($"it needs {wanted} Terminal(s), and has another number. Correct that.");
        }

        foreach (CimObject terminal in equipment.Terminals)
            terminal.Whole().RefuseWith("Remove it, or give coupled circuits their own impedances.", "MutualCoupling");
        return equipment;
    }

    private static void RefuseOther(CimEquipment equipment)
    {
        if (equipment.Kind == CimKind.Busbar)
            return;
        throw equipment.Item.Is("Terminal") ? equipment.Item.Lacks("ConductingEquipment") : equipment.Item.Fault(
            equipment.Kind == CimKind.Source
                ? "closed switches join it to another EnergySource, which is not modelled. Open the tie, or keep one source."
                : $"the class {equipment.Item.Class} is not modelled. Set Equipment.inService to false, or replace it with a " +
                    "line, load, LinearShuntCompensator or machine of the same effect.");
    }

    private IEnumerable<string> Assumptions()
    {
        static string Some(string[] labels) => string.Join(", ", labels.Take(NamesShown))
            + (labels.Length > NamesShown ? $" and {labels.Length - NamesShown:N0} more" : "");
        foreach (var (assumption, items) in assumptions)
            yield return $"{Some([.. items.Distinct().Select(item => item.Label)])}: {assumption}";
        if (Model.Strays.Length > 0)
            yield return $"{Some(Model.Strays)}: it is joined to no feeder, and was left out. Check its terminals.";
    }
}
