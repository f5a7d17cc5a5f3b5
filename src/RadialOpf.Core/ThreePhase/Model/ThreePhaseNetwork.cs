using System.Numerics;
using RadialOpf.Core.Network;
using RadialOpf.Simd;

namespace RadialOpf.Core.ThreePhase;

/// <summary>
/// A supplied load, PV system, generator or capacitor, with the power that its supplied legs inject at rated voltage.
/// </summary>
internal sealed record NetworkElement(ShuntElement Element, DeviceKind Kind, Complex InjectedKva);

/// <summary>One phase of a device or shunt, between two nodes.</summary>
/// <param name="From">Never ground.</param>
/// <param name="To">The other node.</param>
/// <param name="Device">Its place among the devices; −1 for a shunt.</param>
/// <param name="Rated">The admittance that draws its power at rated voltage.</param>
/// <param name="Stamped">The admittance that stands for it in the matrix. Iterations inject the difference.</param>
/// <param name="RatedVolts">Infinite for a shunt.</param>
/// <param name="Law">How the admittance follows the voltage.</param>
internal readonly record struct Leg(
    int From, int To, int Device, Complex Rated, Complex Stamped, double RatedVolts, ResponseLaw Law)
{
    /// <summary>What it draws per volt, at a multiplier. A second voltage decides which piece of its law holds.</summary>
    public Complex AdmittanceAt(double scale, double squaredVolts, double decidingSquaredVolts)
    {
        double perVoltSquared = 1 / (RatedVolts * RatedVolts);
        Lanes1 PerUnit(double squared) => Lanes1.Broadcast(squared * perVoltSquared);
        Phasor<Lanes1> factors =
            LawFactors<Lanes1>.Scaled(Law, PerUnit(squaredVolts), PerUnit(decidingSquaredVolts), Lanes1.Broadcast(scale));
        return new Complex(Rated.Real * factors.Re.V, Rated.Imaginary * factors.Im.V);
    }
}

/// <summary>
/// The supplied part of a feeder as a nodal admittance matrix, in volts, amps and siemens. Sources are Norton equivalents.
/// Every device is in the matrix at its rated admittance, as in OpenDSS: load models that jump at the edge of their band can have
/// two solutions, and the same start and the same steps lead to the same one.
/// </summary>
internal sealed class ThreePhaseNetwork
{
    // Rounding leaves 1e-16 of a line's admittance behind as a false shunt. With at most this fault level across it, a line
    // gains a tenth of a watt that way, and drops 1e-8 pu at 10 MVA.
    public const double MostFaultVoltAmps = 1e15;

    // The floor until the voltages are known.
    private const double FirstLeastOhm = 1e-8;

    private readonly Dictionary<int, Complex[,]?> unitAdmittances = [];

    public ThreePhaseNetwork(ThreePhaseDescription description)
    {
        Description = description;
        Table = new NodeTable(description);
        Predicate<int> isSupplied = Table.IsSupplied;
        IEnumerable<Primitive> all = description.Lines.Select(line => Build(line, FirstLeastOhm))
            .Concat(description.Transformers.Select(transformer => Primitive.Of(transformer, Table)));
        Primitives = [.. all.Where(primitive => Array.Exists(primitive.Nodes, isSupplied))];
        AddDevices();
        Sources = [.. description.AllSources.GroupBy(source => source.Bus).Select(atBus => WiredSource.Of(atBus, Table))];
        AddFixedCurrents();
        AddSourceLegs();

        Controls = new ControlWiring(this);
        Pattern = Order(
            Legs.SelectMany(leg => new[] { leg.From, leg.To }).Concat(Controls.WatchedNodes)
                .Concat(description.StorageControls.SelectMany(control => Controls.BranchNamed(control.Element)?.Nodes ?? [])),
            eliminatesAllPassive: false);
        NominalVolts = Array.ConvertAll(
            SolveFromSource(Pattern, FactoriseUnloaded(Primitives.Select(AtNeutral))), volts => volts / description.Source.VPu);

        // A control may watch one of the lines that this replaces.
        Primitives = Array.ConvertAll(Primitives, Conditioned);
        Controls = new ControlWiring(this);

        Complex[] whole = Assemble(Pattern, Primitives, Legs);
        PivotFloors = Pattern.PivotFloors(whole);
        Pattern.Factorise(whole, 0, Pattern.Count, PivotFloors);
        StartVolts = SolveFromSource(Pattern, whole, withFixedCurrents: true);
        SharedFactors = Assemble(Pattern, Primitives.Where(primitive => Controls.PlaceOf(primitive) < 0), Legs);
        Pattern.Factorise(SharedFactors, 0, Pattern.FirstTapped, PivotFloors);
    }

    public ThreePhaseDescription Description { get; }

    public NodeTable Table { get; }

    public Primitive[] Primitives { get; }

    public List<NetworkElement> Devices { get; } = [];

    public List<Leg> Legs { get; } = [];

    /// <summary>Loads, PV, generators and capacitors with a leg that no source reaches.</summary>
    public List<ShuntElement> CutOff { get; } = [];

    /// <summary>One for each bus that has voltage sources, the main one first.</summary>
    public WiredSource[] Sources { get; }

    /// <summary>What current sources feed into nodes.</summary>
    public List<(int Node, Complex Amps)> FixedCurrents { get; } = [];

    /// <summary>The first of three empty legs across each source whose negative sequence is not in the matrix.</summary>
    public List<(ThreePhaseSource Source, int FirstLeg)> UnevenSources { get; } = [];

    /// <summary>Whether one grounded source is all that drives it, as the zones and the bound assume.</summary>
    public bool HasOnePlainSource =>
        Sources is [var only] && FixedCurrents.Count == 0 && Description.AllSources.All(source => source.ReturnNodes is null)
        && only.Nodes.Length == Table.SourceNodes.Length;

    public ControlWiring Controls { get; }

    public SparseLdl Pattern { get; }

    public double[] PivotFloors { get; }

    /// <summary>Factors up to the tapped rows, and from there what is left of the matrix without the regulators.</summary>
    public Complex[] SharedFactors { get; }

    /// <summary>
    /// By row, with no device connected, the source at 1 pu and regulators at neutral: what nominal voltages follow from.
    /// </summary>
    public Complex[] NominalVolts { get; }

    /// <summary>By row, with every device at its stamped admittance. Each solve starts here.</summary>
    public Complex[] StartVolts { get; }

    public IEnumerable<(int Node, Complex Amps)> SourceCurrents => Sources.SelectMany(source => source.Nodes.Zip(source.Amps));

    /// <summary>The factors of these branches with no load, generator or capacitor connected.</summary>
    public Complex[] FactoriseUnloaded(IEnumerable<Primitive> primitives)
    {
        Complex[] values = Assemble(Pattern, primitives, Legs.Where(leg => leg.Device < 0));
        Pattern.Factorise(values, 0, Pattern.Count, Pattern.PivotFloors(values));
        return values;
    }

    public Complex[] SolveFromSource(SparseLdl pattern, Complex[] factors, bool withFixedCurrents = false)
    {
        var volts = new Complex[pattern.Count + 1];
        foreach (var (node, amps) in SourceCurrents.Concat(withFixedCurrents ? FixedCurrents : []))
            volts[pattern.RowOf(node)] += amps;
        pattern.Solve(factors, volts);
        return volts.All(each => each.Magnitude < 1e100)
            ? volts
            : throw new InputException("The network's admittance matrix cannot be solved. Check the impedances and their units.");
    }

    /// <summary>An order of elimination in which some active nodes come late, and the regulators' come last.</summary>
    public SparseLdl Order(IEnumerable<int> activeNodes, bool eliminatesAllPassive)
    {
        var stages = new NodeStage[Table.Nodes.Count];
        void Mark(IEnumerable<int> nodes, NodeStage stage)
        {
            foreach (int node in nodes.Where(node => node != NodeTable.Ground))
                stages[node] = stage;
        }
        Mark(activeNodes.Concat(Table.SourceNodes).Concat(FixedCurrents.Select(current => current.Node)), NodeStage.Active);
        Mark(Controls.Regulators.SelectMany(regulator => regulator.Transformer.Nodes), NodeStage.Tapped);
        IEnumerable<int[]> cliques = Primitives.Select(primitive => primitive.Nodes)
            .Concat(Legs.Select(leg => new[] { leg.From, leg.To })).Concat(Sources.Select(source => source.Nodes));
        return new EliminationOrder(stages, cliques, eliminatesAllPassive).ToPattern();
    }

    public Complex[] Assemble(SparseLdl pattern, IEnumerable<Primitive> primitives, IEnumerable<Leg> legs)
    {
        var values = new Complex[pattern.Rows.Length];
        void Add(int a, int b, Complex y) => pattern.Add(values, pattern.RowOf(a), pattern.RowOf(b), y);
        void AddMatrix(int[] nodes, Complex[,] y)
        {
            for (int i = 0; i < nodes.Length; i++)
            {
                for (int j = 0; j < nodes.Length; j++)
                    Add(nodes[i], nodes[j], y[i, j]);
            }
        }
        foreach (WiredSource source in Sources)
            AddMatrix(source.Nodes, source.Admittance);
        foreach (Primitive primitive in primitives)
            AddMatrix(primitive.Nodes, primitive.Y);
        foreach (var (node, y) in Primitives.SelectMany(primitive => primitive.Groundings))
            Add(node, node, y);
        foreach (Leg leg in legs)
        {
            Add(leg.From, leg.From, leg.Stamped);
            Add(leg.From, leg.To, -leg.Stamped);
            Add(leg.To, leg.From, -leg.Stamped);
            Add(leg.To, leg.To, leg.Stamped);
        }
        return values;
    }

    /// <summary>
    /// A regulator, with a control or with windings of one voltage, at its neutral tap. Anything else as it is.
    /// </summary>
    private Primitive AtNeutral(Primitive primitive) =>
        primitive.Element is ThreePhaseTransformer unit
            && (Controls.PlaceOf(primitive) >= 0 || unit.Windings[0].Kv == unit.Windings[1].Kv)
            ? Primitive.Of(unit with { Windings = Array.ConvertAll(unit.Windings, winding => winding with { Tap = 1 }) }, Table)
            : primitive;

    private Primitive Build(ThreePhaseLine line, double leastOhm)
    {
        LineCode code = Description.LineCodes[line.Code];
        if (!unitAdmittances.TryGetValue(line.Code, out Complex[,]? inverse))
            unitAdmittances[line.Code] = inverse = Primitive.Invert(code, line.Name);
        return Primitive.Of(line, code, inverse, Table, leastOhm);
    }

    /// <summary>Gives a line of next to no impedance the least that suits its voltage.</summary>
    private Primitive Conditioned(Primitive primitive)
    {
        double volts = 0;
        foreach (int node in primitive.Nodes)
            volts = Math.Max(volts, NominalVolts[Pattern.RowOf(node)].Magnitude);
        double leastOhm = 3 * volts * volts / (Description.SwitchFaultVoltAmps ?? MostFaultVoltAmps);
        return primitive.Element is ThreePhaseLine line && primitive.Y[0, 0].Magnitude * leastOhm > 1
            ? Build(line, leastOhm)
            : primitive;
    }

    private void AddFixedCurrents()
    {
        foreach (CurrentSource source in Description.CurrentSources)
        {
            foreach (var (phase, leg) in source.Across.Index())
            {
                var amps =
                    Complex.FromPolarCoordinates(source.Amps, double.DegreesToRadians(source.AngleDeg - source.ShiftDeg * phase));
                int[] nodes = Array.ConvertAll(leg, number => Table.Node(source.Name, 0, source.Bus, number));
                if (nodes.All(node => node == NodeTable.Ground || Table.IsSupplied(node)))
                    FixedCurrents.AddRange(nodes.Zip([amps, -amps]).Where(end => end.First != NodeTable.Ground));
                else if (!CutOff.Contains(source))
                    CutOff.Add(source);
            }
        }
    }

    private void AddSourceLegs()
    {
        foreach (ThreePhaseSource source in Description.AllSources.Where(
            source => source.Z2Ohm is not null || source.Held == true))
        {
            UnevenSources.Add((source, Legs.Count));
            Legs.AddRange(source.Nodes.Select((number, phase) => new Leg(
                Table.Node("", 0, source.Bus, number), Table.Node("", 0, source.Bus, source.ReturnNodes?[phase] ?? 0), -1, 0, 0,
                1000 * source.Kv / Math.Sqrt(3), ResponseLaw.Impedance)));
        }
    }

    private void AddDevices()
    {
        ResponseLaw[] laws = [.. Description.Responses.Select(response => new ResponseLaw(response))];
        void AddAll(IEnumerable<ThreePhaseDevice> devices, DeviceKind kind, int sign)
        {
            foreach (ThreePhaseDevice device in devices)
                AddDevice(device, kind, new Complex(device.Kw, device.Kvar) * sign, device.Kv, laws[device.Response], 1);
        }
        AddAll(Description.Loads, DeviceKind.Load, -1);
        AddAll(Description.Pv, DeviceKind.Pv, 1);
        AddAll(Description.Generators.Concat(Description.Storage), DeviceKind.Generator, 1);
        foreach (ThreePhaseCapacitor bank in Description.Capacitors)
        {
            // A floating star point needs the admittance in the matrix even while the bank is off.
            double stamped = bank.Across.Any(leg => leg[1] > NodeTable.LastPhase) ? 1 : bank.ShareOn;
            AddDevice(bank, DeviceKind.Capacitor, new Complex(-bank.Kw, bank.Kvar), bank.Kv, ResponseLaw.Impedance, stamped);
        }
        foreach (ThreePhaseShunt shunt in Description.Shunts)
        {
            var y = new Complex(shunt.GSiemens, shunt.BSiemens);
            Legs.AddRange(SuppliedLegs(shunt)
                .Select(leg => new Leg(leg.From, leg.To, -1, y, y, double.PositiveInfinity, ResponseLaw.Impedance)));
        }
    }

    private void AddDevice(
        ShuntElement element, DeviceKind kind, Complex injectedKva, double kv, ResponseLaw law, double stampedShare)
    {
        List<(int From, int To)> legs = SuppliedLegs(element);
        if (legs.Count < element.Across.Length)
            CutOff.Add(element);
        if (legs.Count == 0)
            return;
        Complex rated = -Complex.Conjugate(injectedKva) / (1000 * kv * kv * element.Across.Length);
        foreach (var (from, to) in legs)
            Legs.Add(new Leg(from, to, Devices.Count, rated, rated * stampedShare, 1000 * kv, law));
        Devices.Add(new NetworkElement(element, kind, injectedKva * ((double)legs.Count / element.Across.Length)));
    }

    private List<(int From, int To)> SuppliedLegs(ShuntElement element)
    {
        var legs = new List<(int, int)>(element.Across.Length);
        foreach (int[] leg in element.Across)
        {
            int a = Table.Node(element.Name, 0, element.Bus, leg[0]), b = Table.Node(element.Name, 0, element.Bus, leg[1]);
            bool Conducts(int node, int number) => Table.IsSupplied(node) || number == 0 || number > NodeTable.LastPhase;
            if (Conducts(a, leg[0]) && Conducts(b, leg[1])
                && (Table.IsSupplied(a) || Table.IsSupplied(b) || element is ThreePhaseShunt))
            {
                legs.Add(a == NodeTable.Ground ? (b, a) : (a, b));
            }
        }
        return legs;
    }
}
