using RadialOpf.Core;
using RadialOpf.Core.Network;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.OpenDss;

/// <summary>The objects and options that a script has made so far.</summary>
internal sealed class DssCircuit(DssFiles files, double frequencyHz)
{
    private const int MostObjects = 1_000_000;
    private const string AsGenerator = "disable it, or replace it with a Generator or Load at its set point";
    private const string Disable = "disable it to study the feeder without it";

    private static readonly Dictionary<string, Func<DssCircuit, DssObject>> Classes = ListClasses();

    private readonly OrderedDictionary<string, DssObject> objects = new(StringComparer.OrdinalIgnoreCase);

    public DssArrays Arrays { get; } = new(files);

    /// <summary>Null until <c>New Circuit</c>.</summary>
    public string? Name { get; set; }

    public double FrequencyHz { get; set; } = frequencyHz;

    public EarthModel EarthModel { get; set; } = EarthModel.Deri;

    public double LoadMultiplier { get; set; } = 1;

    public double GeneratorMultiplier { get; set; } = 1;

    public bool ControlsOff { get; set; }

    public bool DevicesAreAdmittances { get; set; }

    public bool SeasonalRatings { get; set; }

    public bool AllowsDuplicates { get; set; }

    public double Price { get; set; } = 25;

    /// <summary>The year of load growth, or 0 for none.</summary>
    public int Year { get; set; }

    public double GrowthPercent { get; set; } = 2.5;

    public double Growth => Math.Pow(1 + GrowthPercent / 100, Math.Max(0, Year - 1));

    /// <summary>A base frequency that was set after the circuit was made.</summary>
    public double? LateFrequencyHz { get; set; }

    /// <summary>The commands and options that are not modelled.</summary>
    public List<(string Name, string Cause, string File, int Line)> Refused { get; } = [];

    public List<string> Redefined { get; } = [];

    public DssClock Clock { get; } = new();

    public DssSolves Solves { get; } = new();

    public int AllocationRounds { get; set; } = 2;

    public double[] VoltageBasesKv { get; set; } = [];

    public VoltageLimits? Limits { get; set; }

    public bool? Geographic { get; set; }

    /// <summary>Coordinates and nominal voltages, which may name buses that the circuit does not have.</summary>
    public Dictionary<string, Bus> BusDetails { get; } = new(StringComparer.OrdinalIgnoreCase);

    public List<string> Warnings { get; } = [];

    public IEnumerable<DssObject> Objects => objects.Values;

    public int Count => objects.Count;

    /// <summary>The class's own spelling.</summary>
    public static string ClassNamed(string name) =>
        Classes.Keys.FirstOrDefault(known => known.Equals(name, StringComparison.OrdinalIgnoreCase))
        ?? throw new InputException(
            $"'{new DssValue(name, Quoted: false).Excerpt}' is not a class of OpenDSS object." +
            Spelling.Suggest(name, Classes.Keys));

    public DssObject? Find(string className, string name)
    {
        if (objects.TryGetValue($"{className}.{name}", out DssObject? found)
            || DssBuiltIns.Find($"{className}.{name}") is not { } values)
        {
            return found;
        }

        found = Create(className, name, ("", 0));
        foreach (var (property, value) in values)
            found.Set(property, new DssValue(value, Quoted: true), this);
        return found;
    }

    /// <summary>What generators and batteries compare their triggers with.</summary>
    public double DispatchLevel(string mode) => mode == "price" ? Price : LoadMultiplier * Growth;

    public T Get<T>(string className, DssValue name) where T : DssObject
    {
        if (Find(className, name.Text) is T found)
            return found;
        var known = Objects.Where(other => other.ClassName == className).Take(10_000).Select(other => other.Name);
        throw new InputException(
            $"{className}.{name.Excerpt} is not defined before its use.{Spelling.Suggest(name.Text, known)}");
    }

    /// <summary>The circuit element that is named as <c>class.name</c>.</summary>
    public DssElement Element(DssValue fullName) => fullName.Text.Split('.', 2) is [var className, var name]
        ? Get<DssElement>(ClassNamed(className), new DssValue(name, Quoted: false))
        : throw DssValue.Error($"'{fullName.Excerpt}' must be written as class.name");

    public DssObject Create(string className, string name, (string File, int Line) origin)
    {
        if (objects.Count == MostObjects)
            throw DssValue.Error($"the model has more than {MostObjects:N0} objects; split it");
        DssObject created = Classes[className](this);
        created.Identify(className, name, origin);
        return Put(created);
    }

    /// <summary>Adds an object, or puts it in the place of its namesake.</summary>
    public DssObject Put(DssObject item) => objects[item.FullName] = item;

    public void RequireFrequency(DssValue hertz)
    {
        if (hertz.Number() != FrequencyHz)
            throw new DssRefusal($"{hertz.Excerpt} Hz in a circuit of {FrequencyHz} Hz", "start with Set DefaultBaseFrequency");
    }

    public void Warn(string warning)
    {
        if (Warnings.Count < 50 && !Warnings.Contains(warning))
            Warnings.Add(warning);
    }

    private static Dictionary<string, Func<DssCircuit, DssObject>> ListClasses()
    {
        var classes = new Dictionary<string, Func<DssCircuit, DssObject>>(StringComparer.Ordinal)
        {
            ["Line"] = circuit => new DssLine(circuit.EarthModel),
            ["Load"] = _ => new DssLoad(),
            ["Transformer"] = _ => new DssTransformer(isCode: false),
            ["Vsource"] = _ => new DssSource(),
            ["Generator"] = _ => new DssGenerator(),
            ["PVSystem"] = _ => new DssPvSystem(),
            ["Storage"] = _ => new DssStorage(),
            ["IndMach012"] = _ => new DssMachine(),
            ["Isource"] = _ => new DssCurrentSource(),
            ["Fault"] = _ => new DssFault(),
            ["AutoTrans"] = _ => new DssTransformer(isCode: false, isAuto: true),
            ["InvControl"] = _ => new DssInvControl(),
            ["ExpControl"] = _ => new DssExpControl(),
            ["StorageController"] = circuit => new DssStorageController(circuit),
            ["TCC_Curve"] = _ => new DssTimeCurve(),
            ["GrowthShape"] = _ => new DssGrowthShape(),
            ["Capacitor"] = _ => new DssCapacitor(),
            ["Reactor"] = _ => new DssReactor(),
            ["RegControl"] = _ => new DssRegControl(),
            ["CapControl"] = _ => new DssCapControl(),
            ["LineCode"] = _ => new DssLineCode(),
            ["XfmrCode"] = _ => new DssTransformer(isCode: true),
            ["LineGeometry"] = _ => new DssGeometry(),
            ["LineSpacing"] = _ => new DssSpacing(),
            ["WireData"] = _ => new DssConductor(DssConductor.Kind.Wire),
            ["CNData"] = _ => new DssConductor(DssConductor.Kind.ConcentricNeutral),
            ["TSData"] = _ => new DssConductor(DssConductor.Kind.TapeShield),
            ["LoadShape"] = _ => new DssLoadShape(),
            ["TShape"] = _ => new DssLoadShape(isTemperature: true),
            ["XYCurve"] = _ => new DssCurve(),
            ["EnergyMeter"] = _ => new DssMeter(),
            ["SwtControl"] = _ => new DssSwitchgear(DssSwitchgear.SwitchControl),
            ["Fuse"] = _ => new DssSwitchgear(DssSwitchgear.Fuse),
            ["Recloser"] = _ => new DssSwitchgear(DssSwitchgear.Recloser),
            ["Relay"] = _ => new DssSwitchgear(DssSwitchgear.Relay),
        };
        foreach (var (names, remedy) in new (string, string?)[]
        {
            ("Monitor Sensor FMonitor Spectrum PriceShape DynamicExp", null),
            ("WindGen Generic5 VCCS", AsGenerator),
            ("GenDispatcher ESPVLControl UPFC UPFCControl VSConverter GICLine GICTransformer GICsource", Disable),
        })
        {
            foreach (string name in names.Split(' '))
                classes[name] = _ => new DssUnmodelled(remedy);
        }
        return classes;
    }
}
