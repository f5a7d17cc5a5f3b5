using System.Numerics;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Hosting.Zones;

/// <summary>
/// A three-phase feeder reduced to a small model of how it changes when one project is added. Nothing here depends on the hour:
/// <see cref="ZoneBlock{T}"/> holds what does. The classes of this folder share these terms:
/// <code>
///   zone      a kept bus with the buses around it that are eliminated (ZonePartition, KronReduction)
///   leg       the part of a device that lies between two nodes
///   lump      similar legs on one phase of one zone, as one current that follows their mean voltage
///   service   a small low-voltage network, whose legs are worked out one by one when its limits are in question
///   reading   any voltage or current, whose change is a short sum of Terms times rows of the state
///   watch     a reading that a limit applies to
///   anchor    the voltage of a kept bus, which bounds the changes in the zones beside it
///   doubt     the error that a result may have (Doubts)
/// </code>
/// The state is a column of phasors in four runs:
/// <code>
///   from FirstRow           the change of voltage at each kept node
///   from FirstLumpRow       the change of each lump's current
///   from FirstProjectRow    the project's currents
///   from Service.FirstRow   the excess current of each leg of a service, beyond its share of its lump's
/// </code>
/// The network between the devices is linear, so its reduction is exact, whatever its transformers, neutrals and loops. The
/// approximation is the lumping, and it touches only how much the loads respond, which is a small part of any change. Currents
/// are in volt-amperes: amperes times a reference voltage.
/// </summary>
internal sealed class ZoneModel
{
    public const int MostProjectLegs = 3;

    /// <summary>
    /// Phases are told apart by their angle on the unloaded feeder, in steps of 30 degrees, and without its sign.
    /// </summary>
    public const int PhaseClasses = 6;

    // A term that moves its reading by less than this, when its row changes by its whole size, is dropped.
    private const double LeastVoltageTerm = 1e-9, LeastCurrentTerm = 2e-5;

    // A leg with this share of all the feeder's power is not lumped with others.
    private const double LargeLegShare = 0.02;

    // So few legs cost little, and are all kept apart.
    private const int MostUnlumpedLegs = 128;

    private readonly List<(int Zone, int Service, int Phase, double Least)> facts = [];
    private readonly Dictionary<int, int> placeOfService = [];

    private ZoneModel(HostingProblem problem, ThreePhaseFeeder feeder, ZonePartition zones, KronReduction kron, bool withServices)
    {
        (Problem, Feeder, Zones, Kron) = (problem, feeder, zones, kron);
        ReadingsOfZone = [.. zones.KeptBuses.Select(_ => new List<int>())];
        var members = AddLumps();
        (FirstRow, FirstLumpRow) = (kron.Pattern.FirstActive, kron.Pattern.Ground + 1);
        FirstProjectRow = FirstLumpRow + Lumps.Count;
        AddAnchors();
        if (withServices)
            AddServices(members);
        (Watches, Groups) = new WatchList(this, withServices).Build();
        Readings = new Reading[Quantities.Count];
        IsUsable = Enumerable.Range(0, Readings.Length)
            .All(reading => Quantities[reading].All(term => kron.Reaches(facts[reading].Zone, term.Node)));
        Terms = FindTerms();
    }

    /// <summary>What is being asked. <see cref="IdleModels"/> says which problems can share a model.</summary>
    public HostingProblem Problem { get; set; }

    public ThreePhaseFeeder Feeder { get; }

    public ZonePartition Zones { get; }

    public KronReduction Kron { get; }

    /// <summary>What each reading is, as a sum over the feeder's node voltages.</summary>
    public List<NodeWeight[]> Quantities { get; } = [];

    public Reading[] Readings { get; }

    public List<int>[] ReadingsOfZone { get; }

    /// <summary>Pinned, so that kernels can keep its address.</summary>
    public Entry[] Terms { get; }

    /// <summary>In the order of their zones. Lump k has reading k.</summary>
    public List<Lump> Lumps { get; } = [];

    /// <summary>Each with its zone, phase and reading, and the anchor on the same phase in the zone above, or -1.</summary>
    public List<(int Zone, int Phase, int Reading, int Above)> Anchors { get; } = [];

    public List<Service> Services { get; } = [];

    public Watch[] Watches { get; }

    /// <summary>In the order of their zones.</summary>
    public WatchGroup[] Groups { get; }

    public int FirstRow { get; }

    public int FirstLumpRow { get; }

    public int FirstProjectRow { get; }

    public int EndRow => Services is [.., var last] ? last.FirstRow + last.Legs.Length : FirstProjectRow + MostProjectLegs;

    private bool IsUsable { get; }

    /// <summary>Null if the feeder does not fall into zones.</summary>
    /// <param name="problem">The question.</param>
    /// <param name="feeder">Its feeder.</param>
    /// <param name="withServices">Whether any limit in a service is judged, which needs them in detail.</param>
    public static ZoneModel? TryCreate(HostingProblem problem, ThreePhaseFeeder feeder, bool withServices)
    {
        if (!feeder.Network.HasOnePlainSource || feeder.Plan.Responders.All.Count > 0)
            return null;
        var zones = new ZonePartition(problem, feeder);
        var kron = new KronReduction(feeder, zones);
        return kron.ZonesAreApart && new ZoneModel(problem, feeder, zones, kron, withServices) is { IsUsable: true } model
            ? model
            : null;
    }

    /// <summary>The class of a voltage's angle. It has its edges half way between the angles that windings give.</summary>
    public static int PhaseOf(Complex volts)
    {
        const double Cos30 = 0.8660254037844386;
        ReadOnlySpan<double> cosines = [1, Cos30, 0.5, 0, -0.5, -Cos30], sines = [0, 0.5, Cos30, 1, Cos30, 0.5];
        (int best, double most) = (0, 0);
        for (int phase = 0; phase < PhaseClasses; phase++)
        {
            double along = Math.Abs(volts.Real * cosines[phase] + volts.Imaginary * sines[phase]);
            (best, most) = along > most ? (phase, along) : (best, most);
        }
        return best;
    }

    /// <summary>The voltage that limits judge, in per unit.</summary>
    public NodeWeight[] VoltageOf(Probe probe) =>
        Across(Feeder.Network.Pattern.NodeOf(probe.Row), Feeder.Network.Pattern.NodeOf(probe.OtherRow), probe.PerVolt);

    public Complex AtNoLoad(NodeWeight[] quantity) =>
        quantity.Aggregate(Complex.Zero, (sum, term) => sum + term.Weight * Kron.NoLoadVolts(term.Node));

    /// <summary>The place among <see cref="Services"/> of the one that holds a bus, or -1.</summary>
    public int ServiceAt(int bus) => placeOfService.GetValueOrDefault(Zones.ServiceOfBus[bus], -1);

    public int AddReading(NodeWeight[] quantity, int zone, int service, int phase, bool isCurrent = false)
    {
        ReadingsOfZone[zone].Add(Quantities.Count);
        Quantities.Add(quantity);
        facts.Add((zone, service, phase, isCurrent ? LeastCurrentTerm : LeastVoltageTerm));
        return Quantities.Count - 1;
    }

    /// <summary>Legs whose currents go opposite ways with the voltage would not keep their proportions in one lump.</summary>
    private static int SlopeOf(ResponseLaw law) =>
        (int)Math.Round(law.Series is { } series ? series.KwExponent : -law.Kw.I - 2 * law.Kw.P);

    private static NodeWeight[] Across(int from, int to, Complex weight) =>
        to == NodeTable.Ground ? [new(from, weight)] : [new(from, weight), new(to, -weight)];

    /// <summary>
    /// The nodal currents of an injection across the nodes of a voltage reading. Its weights are the conjugates of the
    /// reading's, so that the power is the same on both sides of the scaling.
    /// </summary>
    private static IEnumerable<NodeWeight> AsCurrent(NodeWeight[] voltage) =>
        voltage.Select(term => term with { Weight = Complex.Conjugate(term.Weight) });

    private List<(Leg Leg, LumpLeg Scaled, int Bus, int Lump)> AddLumps()
    {
        ThreePhaseNetwork network = Feeder.Network;
        FlowDevice[] devices = Problem.Layout.Devices;
        HashSet<int> switched = [.. network.Controls.Capacitors.Select(control => control.Device)];
        bool IsInMatrix(Leg leg) => leg.Device < 0 || (devices[leg.Device].Kind == DeviceKind.Capacitor
            && !switched.Contains(leg.Device) && Problem.Options.Scales.Capacitor == 1
            && ((ThreePhaseCapacitor)network.Devices[leg.Device].Element).StepsOff == 0);
        var legs =
            network.Legs.Where(leg => !IsInMatrix(leg) && leg.Rated != 0).Select(leg => (Leg: leg, Scaled: Scale(leg))).ToArray();
        double largeVa = legs.Length <= MostUnlumpedLegs ? 0 : LargeLegShare * legs.Sum(each => each.Scaled.RatedVa.Modulus());
        var groups = legs.Index().GroupBy(each => (
            Zone: Zones.ZoneOfBus[devices[each.Item.Leg.Device].Bus],
            Alone: each.Item.Scaled.StampedVa != 0 || devices[each.Item.Leg.Device].Kind == DeviceKind.Capacitor
                || each.Item.Scaled.RatedVa.Modulus() > largeVa ? each.Index : -1,
            Generates: devices[each.Item.Leg.Device].Kw > 0,
            Slope: SlopeOf(each.Item.Leg.Law),
            Phase: PhaseOf(1 / each.Item.Scaled.PerNoLoadVolts)), each => each.Item);
        var members = new List<(Leg, LumpLeg, int, int)>();
        foreach (var group in groups.OrderBy(group => group.Key))
        {
            double totalVa = group.Sum(each => each.Scaled.RatedVa.Modulus());
            NodeWeight[] mean = [.. group.SelectMany(each => Across(
                each.Leg.From, each.Leg.To, each.Scaled.PerNoLoadVolts * (each.Scaled.RatedVa.Modulus() / totalVa)))];
            members.AddRange(group.Select(each => (each.Leg, each.Scaled, devices[each.Leg.Device].Bus, Lumps.Count)));
            Lumps.Add(new Lump(
                group.Key.Zone, AddReading(mean, group.Key.Zone, -1, group.Key.Phase), [.. group.Select(each => each.Scaled)],
                Array.IndexOf(Feeder.Plan.Banks, group.First().Leg.Device)));
        }
        return members;
    }

    private LumpLeg Scale(Leg leg)
    {
        Complex volts = Kron.NoLoadVolts(leg.From) - Kron.NoLoadVolts(leg.To);
        volts = volts.Modulus() < 0.01 * leg.RatedVolts ? leg.RatedVolts : volts;
        double squared = volts.Real * volts.Real + volts.Imaginary * volts.Imaginary;
        return new LumpLeg(
            leg.Law, Feeder.Plan.Plan(leg), 1 / volts, squared / (leg.RatedVolts * leg.RatedVolts), leg.Rated * squared,
            Kron.StampOf(leg) * squared);
    }

    private void AddAnchors()
    {
        ThreePhaseLayout layout = Feeder.Buses;
        var places = new Dictionary<(int Zone, int Phase), int>();
        foreach (var (zone, bus) in Zones.KeptBuses.Index())
        {
            foreach (Probe probe in layout.NodeProbes[layout.FirstProbe[bus]..layout.FirstProbe[bus + 1]])
            {
                NodeWeight[] voltage = VoltageOf(probe);
                int phase = PhaseOf(AtNoLoad(voltage));

                // The two halves of a centre tap share a class and move apart, so neither is an anchor.
                places[(zone, phase)] = places.ContainsKey((zone, phase)) ? -1 : Anchors.Count;
                Anchors.Add((zone, phase, AddReading(voltage, zone, -1, phase),
                    places.GetValueOrDefault((Zones.Parents[zone], phase), -1)));
            }
        }
    }

    private void AddServices(List<(Leg Leg, LumpLeg Scaled, int Bus, int Lump)> members)
    {
        var inServices = members.Where(each => Lumps[each.Lump].Legs.Length > 1).ToLookup(each => Zones.ServiceOfBus[each.Bus]);
        foreach (int service in Zones.ServiceOfBus.Distinct().Where(service => service != ZonePartition.NoService))
        {
            placeOfService[service] = Services.Count;
            Services.Add(new Service(EndRow,
            [
                .. inServices[service].Select(each => (each.Scaled, AddReading(
                    Across(each.Leg.From, each.Leg.To, each.Scaled.PerNoLoadVolts), Zones.ZoneOfBus[each.Bus], Services.Count,
                    facts[each.Lump].Phase), each.Lump, Array.Empty<Entry>())),
            ]));
        }
    }

    /// <summary>
    /// Finds the terms by superposition: it excites one row of the state at a time, and reads every quantity which that row can
    /// move.
    /// </summary>
    private Entry[] FindTerms()
    {
        List<Entry>[] found = [.. Quantities.Select(_ => new List<Entry>(capacity: 16))];
        void ReadAll(IEnumerable<int> readings, int row, double size)
        {
            foreach (int reading in readings)
            {
                Complex term = Kron.Read(Quantities[reading]);
                if (term.Modulus() * size > facts[reading].Least)
                    found[reading].Add(new Entry(term, row));
            }
        }
        foreach (var (zone, readings) in ReadingsOfZone.Index())
        {
            foreach (int row in Kron.Border(zone, readings.SelectMany(reading => Quantities[reading]).Select(term => term.Node)))
            {
                Kron.RaiseBorder(zone, row);
                ReadAll(readings, row, Math.Max(Kron.NoLoadVoltsOfRow(row), 100));
            }
        }
        foreach (var (place, lump) in Lumps.Index())
        {
            lump.ToBorder = Kron.Inject(lump.Zone, AsCurrent(Quantities[lump.Reading]));
            ReadAll(ReadingsOfZone[lump.Zone], FirstLumpRow + place, lump.Legs.Sum(leg => leg.RatedVa.Modulus()));
        }
        ILookup<int, int> ofService = Enumerable.Range(0, facts.Count).ToLookup(reading => facts[reading].Service);
        foreach (var (place, service) in Services.Index())
        {
            foreach (var (k, (leg, reading, _, _)) in service.Legs.Index())
            {
                service.Legs[k].ToBorder = Kron.Inject(facts[reading].Zone, AsCurrent(Quantities[reading]));
                service.PuPerVa = Math.Max(service.PuPerVa, Kron.Read(Quantities[reading]).Modulus());
                ReadAll(ofService[place], service.FirstRow + k, leg.RatedVa.Modulus());
            }
        }
        return Pack(found);
    }

    private Entry[] Pack(List<Entry>[] found)
    {
        // Lumps of several loads come first in their zone, before those of generation and of single legs.
        var ownLumps = new Dictionary<(int Zone, int Phase), int>();
        foreach (var (place, lump) in Lumps.Index().Where(each => each.Item.Legs.Length > 1))
            ownLumps.TryAdd((lump.Zone, facts[lump.Reading].Phase), place);
        Entry[] terms = GC.AllocateUninitializedArray<Entry>(found.Sum(own => own.Count) + 1, pinned: true);
        int first = 0;
        foreach (var (zone, readings) in ReadingsOfZone.Index())
        {
            foreach (var (place, reading) in readings.Index())
            {
                Readings[reading] = new Reading
                {
                    First = first,
                    FirstOfLumps = first + found[reading].Count(term => term.Row < FirstLumpRow),
                    FirstOfService = first + found[reading].Count(term => term.Row < FirstProjectRow),
                    End = first + found[reading].Count,
                    PlaceInZone = place,
                    OwnLump = ownLumps.GetValueOrDefault((zone, facts[reading].Phase), -1),
                };
                found[reading].CopyTo(terms, first);
                first += found[reading].Count;
            }
        }
        return terms;
    }
}
