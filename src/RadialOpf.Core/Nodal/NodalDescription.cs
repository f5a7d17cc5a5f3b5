using RadialOpf.Core.Network;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Nodal;

/// <summary>
/// Rewrites the supplied part of a balanced feeder as a circuit for the three-phase solver, which can take loops. The circuit
/// has one conductor, which stands for the three phases in parallel. It has their voltage to ground and their total power, and
/// so three times their current and a third of their impedance. Phase shifts are left out, and <see cref="PhaseShifts"/> puts
/// them back.
/// </summary>
internal sealed class NodalDescription
{
    public const int Phases = 3;

    // The fault level that stands for no impedance.
    private const double StiffKva = ThreePhaseNetwork.MostFaultVoltAmps / 1000;

    // A switch is stiffer in a large network, so that all of its load would drop under 1e-7 pu across it.
    private const double StiffPerLoad = 5e7;

    // The band in which a load follows its law, which is any voltage at all.
    private const double HighestPu = 1e6;

    private static readonly int[][] ToGround = [[1, 0]];
    private readonly Dictionary<string, int> places;
    private readonly RadialNetwork trees;
    private readonly Dictionary<(double, double, double, double), int> responses = [];
    private readonly List<LineCode> codes = [];

    public NodalDescription(FeederDescription feeder, RadialNetwork trees)
    {
        this.trees = trees;
        places = trees.BusNames.Index().ToDictionary(bus => bus.Item, bus => bus.Index, StringComparer.Ordinal);
        Branch[] live = [.. feeder.AllBranches().Where(branch => !branch.Open && places.ContainsKey(ClosedEnd(branch)))];
        Shifts = new PhaseShifts(feeder.AllSources(), live.Where(branch => branch.IsClosed));
        var details = feeder.Buses.ToDictionary(bus => bus.Name, StringComparer.Ordinal);
        ThreePhaseLine[] lines = [.. live.Where(branch => branch is not Transformer).Select(ToLine)];
        ILookup<DeviceKind, ThreePhaseDevice> devices = trees.Devices.ToLookup(KindInCircuit, ToDevice);
        ThreePhaseSource[] sources = SourcesBehind(StiffKva, Math.PI / 2);
        double loadKva = trees.Devices.Sum(device => double.Hypot(device.P, device.Q)) * RadialNetwork.BaseKva;
        Circuit = new ThreePhaseDescription
        {
            Name = feeder.Name,
            Source = sources[0],
            OtherSources = sources[1..],
            SwitchFaultVoltAmps = 1000 * Math.Max(StiffKva, StiffPerLoad * loadKva),
            Geographic = feeder.Geographic,
            Buses = [.. trees.BusNames.Select(
                (name, bus) => ToBus(details.GetValueOrDefault(name) ?? new() { Name = name }, bus))],
            LineCodes = codes,
            Lines = lines,
            Transformers = [.. live.OfType<Transformer>().Select(ToTransformer)],
            Responses = [.. responses.OrderBy(response => response.Value).Select(response => ToResponse(response.Key))],
            Loads = [.. devices[DeviceKind.Load]],
            Pv = [.. devices[DeviceKind.Pv]],
            Generators = [.. devices[DeviceKind.Generator]],
            Shunts = [.. feeder.Shunts.Where(shunt => places.ContainsKey(shunt.Bus)).Select(ToShunt)],
        };
    }

    public ThreePhaseDescription Circuit { get; }

    public PhaseShifts Shifts { get; }

    /// <summary>What each line and transformer of the circuit stands for, by its name there.</summary>
    public Dictionary<string, Branch> Branches { get; } = new(StringComparer.Ordinal);

    /// <summary>The same for its loads, PV and generators.</summary>
    public Dictionary<string, NetworkDevice> Devices { get; } = new(StringComparer.Ordinal);

    /// <summary>The circuit behind sources of a fault level, whose impedance has an angle.</summary>
    public ThreePhaseDescription Behind(double faultKva, double angleRad)
    {
        ThreePhaseSource[] sources = SourcesBehind(faultKva, angleRad);
        return Circuit with { Source = sources[0], OtherSources = sources[1..] };
    }

    private static string ClosedEnd(Branch branch) => branch.OpenAt == BranchEnd.From ? branch.To : branch.From;

    // The paper's capacitor gives its kvar whatever the voltage, as a generator does.
    private static DeviceKind KindInCircuit(NetworkDevice device) => device.Kind switch
    {
        DeviceKind.ControllableLoad => DeviceKind.Load,
        DeviceKind.Capacitor => DeviceKind.Generator,
        var kind => kind,
    };

    private static VoltageResponse ToResponse((double KwZ, double KwI, double KvarZ, double KvarI) pct)
    {
        static double[] Shares(double z, double i) => [z / 100, i / 100, 1 - (z + i) / 100];
        return new VoltageResponse
        {
            Kind = pct == default ? ResponseKind.ConstantPower : ResponseKind.Zip,
            VMinPu = 0,
            VMaxPu = HighestPu,
            Coefficients = pct == default ? null : [.. Shares(pct.KwZ, pct.KwI), .. Shares(pct.KvarZ, pct.KvarI), 0],
        };
    }

    /// <summary>Registers an element under a name that no other has, and that still suits a message.</summary>
    private static string Register<T>(Dictionary<string, T> known, string description, T element)
    {
        string name = known.ContainsKey(description) ? $"{description} #{known.Count}" : description;
        known[name] = element;
        return name;
    }

    private double KvOf(string bus) => trees.BaseKv[places[bus]];

    private ThreePhaseSource[] SourcesBehind(double faultKva, double angleRad) =>
    [
        .. from source in trees.Sources.Select(source => source.Description)
           let kv = KvOf(source.Bus)
           let ohm = 1000 * kv * kv / faultKva / Phases
           select new ThreePhaseSource
           {
               Bus = source.Bus,
               Nodes = [1],
               Kv = kv,
               VPu = source.VPu,
               AngleDeg = (source.AngleDeg ?? 0) - Shifts.OffsetDeg(source.Bus),
               R1Ohm = ohm * Math.Cos(angleRad),
               X1Ohm = ohm * Math.Sin(angleRad),
               R0Ohm = ohm * Math.Cos(angleRad),
               X0Ohm = ohm * Math.Sin(angleRad),
               Dispatch = NodalDispatch.Of(source),
               FileLine = source.FileLine,
           },
    ];

    private Bus ToBus(Bus bus, int place) => trees.Parent[place] < 0
        ? bus with { BaseKv = trees.BaseKv[place], VMinPu = null, VMaxPu = null }
        : bus with { BaseKv = trees.BaseKv[place], VMinPu = trees.VMinPu[place], VMaxPu = trees.VMaxPu[place] };

    /// <summary>
    /// An open end is a loose conductor, which is put at the closed end's bus since its own may have no supply.
    /// </summary>
    private static (string Bus, int Node) End(Branch branch, BranchEnd end) =>
        branch.OpenAt == end ? (ClosedEnd(branch), -1) : (end == BranchEnd.From ? branch.From : branch.To, 1);

    private ThreePhaseLine ToLine(Branch branch)
    {
        var line = branch as Line;
        var (from, to) = (End(branch, BranchEnd.From), End(branch, BranchEnd.To));
        codes.Add(new LineCode
        {
            ROhm = [line?.ROhm / Phases ?? 0],
            XOhm = [line?.XOhm / Phases ?? 0],
            BUs = [line?.BUs * Phases ?? 0],
            GUs = [line?.GUs * Phases ?? 0],
        });
        return new ThreePhaseLine
        {
            Name = Register(Branches, DescriptionValidator.Describe(branch), branch),
            From = from.Bus,
            FromNodes = [from.Node],
            To = to.Bus,
            ToNodes = [to.Node],
            Code = codes.Count - 1,
            LengthKm = line is null || !branch.IsClosed ? 0 : line.LengthKm,
            RatingA = (line?.RatingA ?? (branch as Switch)?.RatingA) * Phases,
            Switch = branch is Switch,
            FileLine = branch.FileLine,
        };
    }

    private ThreePhaseTransformer ToTransformer(Transformer unit)
    {
        ThreePhaseWinding Winding(BranchEnd end, double? kv, double tap)
        {
            var (bus, node) = End(unit, end);
            return new()
            {
                Bus = bus,
                Across = [[node, 0]],
                Kv = (kv ?? KvOf(bus)) / Math.Sqrt(3),
                RPct = unit.RPct / 2,
                Tap = tap
            };
        }
        double leastPct = 100 * unit.Kva / StiffKva, ratingKva = unit.RatingKva ?? unit.Kva;
        return new ThreePhaseTransformer
        {
            Name = Register(Branches, DescriptionValidator.Describe(unit), unit),
            Kva = unit.Kva,
            RatingKva = ratingKva > 0 ? ratingKva : null,
            XPct = [double.Hypot(unit.RPct, unit.XPct) < leastPct ? leastPct : unit.XPct],
            NoLoadLossPct = 100 * (unit.NoLoadKw ?? 0) / unit.Kva,
            MagnetizingPct = 100 * (unit.MagnetizingKvar ?? 0) / unit.Kva,
            SplitCore = true,
            Windings = [Winding(BranchEnd.From, unit.FromKv, unit.Tap ?? 1), Winding(BranchEnd.To, unit.ToKv, 1)],
            FileLine = unit.FileLine,
        };
    }

    private ThreePhaseDevice ToDevice(NetworkDevice device)
    {
        var shares = (device.Description as Load)?.SharesPct ?? default;
        responses.TryAdd(shares, responses.Count);
        double perUnitKva = KindInCircuit(device) == DeviceKind.Load ? -RadialNetwork.BaseKva : RadialNetwork.BaseKva;
        return new ThreePhaseDevice
        {
            Name = Register(Devices, $"Device '{device.Name}'", device),
            Bus = trees.BusNames[device.Bus],
            Across = ToGround,
            Kv = trees.BaseKv[device.Bus] / Math.Sqrt(3),
            Kw = device.P * perUnitKva,
            Kvar = device.Q * perUnitKva,
            Kva = (device.Description as PvInverter)?.Kva is > 0 and var kva ? kva : null,
            Response = responses[shares],
            Dispatch = NodalDispatch.Of(device),
            FileLine = device.Description.FileLine,
        };
    }

    private ThreePhaseShunt ToShunt(Shunt shunt, int place)
    {
        double siemensPerKva = Phases / (1000 * KvOf(shunt.Bus) * KvOf(shunt.Bus));
        return new ThreePhaseShunt
        {
            Name = $"Shunt {place + 1}",
            Bus = shunt.Bus,
            Across = ToGround,
            GSiemens = (shunt.Kw ?? 0) * siemensPerKva,
            BSiemens = (shunt.Kvar ?? 0) * siemensPerKva,
            FileLine = shunt.FileLine,
        };
    }
}
