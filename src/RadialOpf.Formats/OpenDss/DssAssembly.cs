using System.Numerics;
using RadialOpf.Core;
using RadialOpf.Core.Network;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.OpenDss;

/// <summary>Collects what a circuit's elements make of themselves into one feeder, sharing what they have in common.</summary>
internal sealed class DssAssembly
{
    // Keeps the feeder's own file, which a cluster is sent, within the limit on files.
    private const int MostShapePoints = 2_000_000;

    private readonly OrderedDictionary<string, string> buses = new(StringComparer.OrdinalIgnoreCase);
    private readonly SharedList<LineCode> codes = new(code => [.. code.ROhm, .. code.XOhm, .. code.BUs ?? []]);
    private readonly SharedList<VoltageResponse> responses =
        new(each => [(int)each.Kind, each.VLowPu, each.VMinPu, each.VMaxPu, .. each.Coefficients ?? []]);

    private readonly Dictionary<(DssGeometry, EarthModel, double), LineConstants> geometries = [];
    private readonly Dictionary<DssLoadShape, int?> shapePlaces = [];
    private readonly List<LoadShape> shapes = [];
    private readonly List<ThreePhaseShunt> shunts = [];
    private readonly SharedList<Curve> curves = new(curve => [.. curve.X, .. curve.Y]);
    private readonly OrderedDictionary<(string Predicate, string Remedy), List<string>> notes = [];
    private readonly Refusals refusals = new();
    private int shapePoints;

    private DssAssembly(DssCircuit circuit) => Circuit = circuit;

    public DssCircuit Circuit { get; }

    public double FrequencyHz => Circuit.FrequencyHz;

    public List<ThreePhaseSource> Sources { get; } = [];

    public List<CurrentSource> CurrentSources { get; } = [];

    public List<ThreePhaseLine> Lines { get; } = [];

    public List<ThreePhaseTransformer> Transformers { get; } = [];

    public List<ThreePhaseDevice> Loads { get; } = [];

    public List<ThreePhaseDevice> Pv { get; } = [];

    public List<ThreePhaseDevice> Generators { get; } = [];

    public List<ThreePhaseDevice> Storage { get; } = [];

    public List<StorageControl> StorageControls { get; } = [];

    public List<Protection> Protection { get; } = [];

    /// <summary>The inverter controls that act, and what each acts on.</summary>
    public List<(DssInverterControl Control, HashSet<DssInverter> Inverters)> InverterOrders { get; } = [];

    /// <summary>The batteries of the storage controllers that act.</summary>
    public HashSet<DssInverter> Fleets { get; } = [];

    /// <summary>Those of them that discharge only when their controller says so.</summary>
    public HashSet<DssInverter> PeakShavers { get; } = [];

    public List<ThreePhaseCapacitor> Capacitors { get; } = [];

    public List<RegulatorControl> Regulators { get; } = [];

    public List<CapacitorControl> CapacitorControls { get; } = [];

    public List<CapacitorClock> CapacitorClocks { get; } = [];

    public static ThreePhaseDescription Describe(DssCircuit circuit) => new DssAssembly(circuit).Describe();

    /// <summary>A bus's name as it was first spelt.</summary>
    public string Bus(string name) => buses.TryAdd(name, name) ? name : buses[name];

    public bool IsSteered(DssInverter inverter) =>
        Fleets.Contains(inverter) || InverterOrders.Any(order => order.Inverters.Contains(inverter));

    /// <summary>Warns once of all the elements that the same is true of, in words that follow "3 element(s)".</summary>
    public void Note(DssObject item, string predicate, string remedy = "")
    {
        notes.TryAdd((predicate, remedy), []);
        notes[(predicate, remedy)].Add(item.FullName);
    }

    /// <summary>With seasonal ratings in use, the lowest serves every hour.</summary>
    public double? Rating(DssElement element, double? normal, double? leastOfSeasons)
    {
        if (!Circuit.SeasonalRatings || leastOfSeasons is not > 0)
            return normal;
        Note(element, "have a rating for each season, of which the lowest is used all year");
        return leastOfSeasons;
    }

    public int IndexOf(Curve curve) => curves.PlaceOf(curve);

    public void AddShunt(string name, string bus, int[][] across, Complex siemens) =>
        shunts.Add(new() { Name = name, Bus = bus, Across = across, GSiemens = siemens.Real, BSiemens = siemens.Imaginary });

    public int CodeOf(LineConstants constants) => codes.PlaceOf(new LineCode
    {
        ROhm = constants.R,
        XOhm = constants.X,
        BUs = constants.C.All(nanofarads => nanofarads == 0)
            ? null
            : Array.ConvertAll(constants.C, c => c * Math.Tau * FrequencyHz / 1000),
    });

    public int IndexOf(VoltageResponse response) => responses.PlaceOf(response);

    public int? IndexOf(DssLoadShape? shape)
    {
        if (shape is null)
            return null;
        if (shapePlaces.TryGetValue(shape, out int? place))
            return place;
        bool isFull = shapePoints > MostShapePoints;
        if (isFull)
        {
            Circuit.Warn(
                $"Load shapes beyond the first {MostShapePoints:N0} points are not kept. No power flow depends on them.");
        }

        string tooMany = $"a feeder keeps only {MostShapePoints:N0} points of shapes. Use hourly shapes, or give a profile";
        if ((isFull ? shape.Lacking(tooMany) : shape.Describe(this)) is { } described)
        {
            shapePoints += described.Kw.Length + (described.Kvar?.Length ?? 0);
            place = shapes.Count;
            shapes.Add(described);
        }
        return shapePlaces[shape] = place;
    }

    public LineConstants ConstantsPerMetre(DssGeometry geometry, EarthModel model, double earthOhmMetres)
    {
        if (!geometries.TryGetValue((geometry, model, earthOhmMetres), out LineConstants? constants))
        {
            geometries[(geometry, model, earthOhmMetres)] = constants = geometry.ConstantsPerMetre(
                model, earthOhmMetres, Circuit);
        }
        return constants;
    }

    private ThreePhaseDescription Describe()
    {
        if (Circuit.Name is null)
            throw new InputException("The script defines no circuit. Give the master file, which has the line 'New Circuit'.");
        DescribeElements();
        Dictionary<string, Bus> details = Circuit.BusDetails;
        RegulatorControl[] acting = [.. Regulators.Where(control => control.MostStepsAtOnce > 0)];
        var held = Regulators.ExceptBy(acting.Select(control => control.Transformer), control => control.Transformer);
        return new ThreePhaseDescription
        {
            Name = Circuit.Name,
            Source =
                Sources.FirstOrDefault() ?? throw new InputException("The circuit's source is disabled. Enable Vsource.source."),
            OtherSources = Sources[1..],
            CurrentSources = CurrentSources,
            Limits = Circuit.Limits,
            VoltageBasesKv = Circuit.VoltageBasesKv,
            Geographic = Circuit.Geographic,
            Buses = [.. buses.Values.Where(details.ContainsKey).Select(name => details[name] with { Name = name })],
            LineCodes = codes.Items,
            Lines = Lines,
            OpenTies = [.. Circuit.Objects.OfType<DssLine>().Select(line => line.AsOpenTie(buses.ContainsKey)).OfType<OpenTie>()],
            Transformers = Transformers,
            Responses = responses.Items,
            Loads = Loads,
            Pv = Pv,
            Generators = Generators,
            Storage = Storage,
            StorageControls = StorageControls,
            Protection = Protection,
            Curves = curves.Items,
            Capacitors = Capacitors,
            Shunts = shunts,
            Regulators = [.. acting, .. held],
            CapacitorControls = Circuit.ControlsOff ? [] : CapacitorControls,
            CapacitorClocks = Circuit.ControlsOff ? [] : CapacitorClocks,
            Shapes = shapes,
            TimeSeries = Circuit.Clock.Describe(),
            Warnings = [.. Circuit.Warnings, .. FindWarnings()],
        };
    }

    private void DescribeElements()
    {
        foreach (var (name, cause, file, line) in Circuit.Refused)
            refusals.Add(name, cause, line, file);
        DssElement[] elements = [.. Circuit.Objects.OfType<DssElement>().Where(element => element.IsDescribed)];

        // Switchgear opens its element for this description only, as the script may go on and close it.
        var opened = Array.ConvertAll(elements, element => element.OpenConductors);
        foreach (DssElement element in elements)
            At(element, () => element.Prepare(this));
        foreach (DssElement element in elements.OrderBy(element => element.IsControl))
        {
            foreach (var (cause, file, line) in element.Refused.Values)
                refusals.Add(element.FullName, cause, line, file);
            At(element, () => element.Describe(this));
        }
        foreach (var (element, conductors) in elements.Zip(opened))
            element.OpenConductors = conductors;
        refusals.ThrowIfAny();
    }

    private IEnumerable<string> FindWarnings()
    {
        if (Circuit.Redefined.Count > 0)
        {
            yield return $"{Circuit.Redefined.Count} element(s) are defined again, which changes the first and adds none, " +
                "as in " +
                $"OpenDSS: {ThreePhaseFeeder.Some(Circuit.Redefined)}. Rename those that are meant to be new.";
        }
        foreach (var ((predicate, remedy), names) in notes)
            yield return $"{names.Count} element(s) {predicate}: {ThreePhaseFeeder.Some(names)}. {remedy}".TrimEnd();
        if (Circuit.VoltageBasesKv.Length == 0)
            yield return "The script sets no VoltageBases, so nominal voltages are those of the source and the transformers.";
        if (Circuit.ControlsOff && Circuit.Objects.OfType<DssElement>().Any(element => element.Acts))
            yield return "The script sets ControlMode=off, so taps, capacitors and inverters stay as it leaves them.";
    }

    private void At(DssObject item, Action describe)
    {
        try
        {
            describe();
        }
        catch (DssRefusal refusal)
        {
            refusals.Add(item.FullName, refusal.Message, item.Origin.Line, item.Origin.File);
        }
        catch (InputException error) when (error.File is null)
        {
            throw new InputException($"{item.FullName}: {error.Problem}", item.Origin.Line, item.Origin.File);
        }
    }

    /// <summary>A list that holds each item once, where items are alike if their numbers are.</summary>
    private sealed class SharedList<T>(Func<T, double[]> numbers) : IEqualityComparer<double[]>
    {
        private Dictionary<double[], int>? places;

        public List<T> Items { get; } = [];

        public int PlaceOf(T item)
        {
            double[] key = numbers(item);
            if ((places ??= new(this)).TryAdd(key, Items.Count))
                Items.Add(item);
            return places[key];
        }

        public bool Equals(double[]? x, double[]? y) => x.AsSpan().SequenceEqual(y);

        public int GetHashCode(double[] key) => key.Aggregate(key.Length, HashCode.Combine);
    }
}
