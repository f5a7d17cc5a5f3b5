using System.Numerics;
using System.Runtime.CompilerServices;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Hosting.Zones;

/// <summary>
/// Makes the <see cref="Site"/> of each bus: it injects a current on each of the project's legs into the
/// <see cref="KronReduction"/>, and records the effect on the kept rows and on every reading of the bus's zone.
/// <para>
/// It also picks the few voltages of each group that can hold the group's largest change, so that the limit on voltage change
/// need not read them all. Beyond the project's path, a change grows or shrinks with the drop that the loads cause, so it is
/// largest where the path ends or where that drop is greatest or least.
/// </para>
/// </summary>
internal sealed class SiteBuilder
{
    private const byte EveryPhase = (1 << ZoneModel.PhaseClasses) - 1;

    // Voltages that the project moves by this share of the most in their group count as beyond the end of its path.
    private const double NearlyAll = 0.99;

    private readonly ZoneModel model;
    private readonly FlowLayout layout;
    private readonly ILookup<int, WatchGroup> voltageGroups;
    private readonly Dictionary<int, int> readingOfNode = [];
    private readonly double[] loadedPu;
    private readonly bool[] mixesPhases;
    private readonly bool hasGroundingBank, hasOpenBank;

    public SiteBuilder(ZoneModel model)
    {
        (this.model, layout) = (model, model.Problem.Layout);
        ThreePhaseFeeder feeder = model.Feeder;
        voltageGroups = model.Groups.Where(group => group.Kind == WatchKind.Voltage).ToLookup(group => group.Zone);
        loadedPu = new double[model.Watches.Length];
        foreach (WatchGroup group in voltageGroups.SelectMany(groups => groups))
        {
            for (int watch = group.First; watch < group.End; watch++)
            {
                readingOfNode[model.Watches[watch].Element] = model.Watches[watch].Reading;
                Probe probe = feeder.Buses.NodeProbes[model.Watches[watch].Element];
                loadedPu[watch] = (feeder.Network.StartVolts[probe.Row] - feeder.Network.StartVolts[probe.OtherRow]).Modulus()
                    * probe.PerVolt;
            }
            group.Steepest = Steepest(group);
        }
        mixesPhases = new bool[model.Zones.KeptBuses.Count];
        foreach (var (branch, (primitive, ends)) in layout.Branches.Zip(feeder.Buses.Tree.Branches))
        {
            if (primitive.Element is not ThreePhaseTransformer { Windings: var windings })
                continue;
            bool Joins(ThreePhaseWinding winding) =>
                winding.Across.Any(coil => coil.All(node => node is > 0 and <= NodeTable.LastPhase));
            bool isMain = model.Zones.IsMainTransformer(branch), hasDelta = windings.Any(Joins);
            mixesPhases[model.Zones.ZoneOfBus[branch.DownstreamBus]] |= isMain && (hasDelta || windings.Length > 2);
            hasOpenBank |= isMain && windings[0].Across.Length < 3 && (hasDelta || windings.Length > 2);
            hasGroundingBank |= hasDelta && !Joins(windings[Array.IndexOf(primitive.Terminals, ends[0])]);
        }
    }

    /// <summary>Null at a bus without a phase.</summary>
    public Site? Build(int bus)
    {
        ThreePhaseLayout buses = model.Feeder.Buses;
        int zone = model.Zones.ZoneOfBus[bus], count = buses.ProjectLegs(bus).Length;
        if (count == 0)
            return null;
        int[] legs = [.. Enumerable.Range(0, count).Select(
            leg => bus == 0 ? model.Anchors[leg].Reading : readingOfNode[buses.FirstProbe[bus] + leg])];
        Complex[] angles = Array.ConvertAll(legs, leg => model.AtNoLoad(model.Quantities[leg]));
        var (terms, toBorder) = FindTerms(zone, legs);
        float[] reach = Reach(terms, angles);
        Complex Local(int reading, int leg) => terms[model.Readings[reading].PlaceInZone * count + leg].Value;
        Entry Mutual(int to, int from) =>
            new(Local(legs[to], from) + model.Kron.Impedance(toBorder[from], toBorder[to]), model.FirstProjectRow + from);
        Entry[] thevenin = [.. Enumerable.Range(0, count * count).Select(at => Mutual(at / count, at % count))];
        bool isPlain = layout.Buses[bus].IsPrimary && !buses.ProjectLegs(bus)[0].IsLineToLine;
        return new Site
        {
            Bus = bus,
            Zone = zone,
            Service = model.ServiceAt(bus),
            Owner = model.Problem.Scope.OwnerOfBus(bus),
            Legs = legs,
            ToBorder = toBorder,
            Terms = terms,
            Reach = reach,
            Thevenin = thevenin,
            PuPerVa = thevenin.Select((term, at) => term.Value * angles[at % count] / angles[at / count])
                .Aggregate(Complex.Add) / count,
            Carried = Carried(
                zone, isPlain ? (byte)angles.Aggregate(0, (bits, volts) => bits | 1 << ZoneModel.PhaseOf(volts)) : EveryPhase),
            Concentration = isPlain && !hasOpenBank ? 1.2 : 1.2 * count,
            Steepest = [.. voltageGroups[zone].Where(group => !group.InServices).SelectMany(group => Steepest(group, reach))],
        };
    }

    /// <summary>
    /// Bounds each reading's change for one volt-ampere on every leg. The legs' currents have nearly the angles of their
    /// voltages, and a little is added for their unbalance.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static float[] Reach(Entry[] terms, Complex[] angles)
    {
        const double Unbalance = 0.05;
        var reach = new float[terms.Length / angles.Length];
        for (int place = 0, at = 0; place < reach.Length; place++)
        {
            (Complex sum, double size) = (0, 0);
            foreach (Complex angle in angles)
            {
                sum += terms[at].Value * angle;
                size += Math.Abs(terms[at].Re) + Math.Abs(terms[at++].Im);
            }
            reach[place] = (float)(sum.Modulus() / angles[0].Modulus() + Unbalance * size);
        }
        return reach;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (Entry[] Terms, Entry[][] ToBorder) FindTerms(int zone, int[] legs)
    {
        List<int> readings = model.ReadingsOfZone[zone];
        Entry[] terms = GC.AllocateUninitializedArray<Entry>(readings.Count * legs.Length, pinned: true);
        var toBorder = new Entry[legs.Length][];
        for (int leg = 0; leg < legs.Length; leg++)
        {
            toBorder[leg] = model.Kron.Inject(zone, model.Quantities[legs[leg]]);
            for (int place = 0; place < readings.Count; place++)
            {
                terms[place * legs.Length + leg] =
                    new Entry(model.Kron.Read(model.Quantities[readings[place]]), model.FirstProjectRow + leg);
            }
        }
        return (terms, toBorder);
    }

    private int[] Steepest(WatchGroup group)
    {
        IEnumerable<int> all = Enumerable.Range(group.First, group.End - group.First);
        if (group.InServices)
            return [.. all];
        double Pull(int watch, nint lumpRow)
        {
            Reading reading = model.Readings[model.Watches[watch].Reading];
            return Array.Find(model.Terms[reading.FirstOfLumps..reading.FirstOfService], term => term.Row == lumpRow)
                .Value.Modulus();
        }
        int FromKept(int watch) => layout.Nodes[model.Watches[watch].Element].Bus == model.Zones.KeptBuses[group.Zone] ? 0 : 1;
        IEnumerable<int> pulled = model.Lumps.Index()
            .Where(lump => lump.Item.Zone == group.Zone && ZoneModel.PhaseOf(1 / lump.Item.Legs[0].PerNoLoadVolts) == group.Phase)
            .Select(lump => all.MaxBy(watch => Pull(watch, model.FirstLumpRow + lump.Index)));
        return [.. pulled.Union([all.MinBy(FromKept), all.MinBy(watch => loadedPu[watch]), all.MaxBy(watch => loadedPu[watch])])];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private IEnumerable<int> Steepest(WatchGroup group, float[] reach)
    {
        float ReachOf(int watch) => reach[model.Readings[model.Watches[watch].Reading].PlaceInZone];
        int most = group.First;
        for (int watch = group.First; watch < group.End; watch++)
            most = ReachOf(watch) > ReachOf(most) ? watch : most;
        (int lowest, int highest) = (most, most);
        for (int watch = group.First; watch < group.End; watch++)
        {
            if (ReachOf(watch) < NearlyAll * ReachOf(most))
                continue;
            lowest = loadedPu[watch] < loadedPu[lowest] ? watch : lowest;
            highest = loadedPu[watch] > loadedPu[highest] ? watch : highest;
        }
        return group.Steepest.Union([most, lowest, highest]);
    }

    private byte[] Carried(int zone, byte phases)
    {
        ZonePartition zones = model.Zones;
        var carried = new byte[zones.KeptBuses.Count];
        for (int above = zone; above >= 0; above = zones.Parents[above])
            carried[above] = phases = mixesPhases[above] ? EveryPhase : phases;

        // A loop shares the current among its sides, and a grounding bank draws unbalance from wherever it is.
        for (int other = 0; other < carried.Length; other++)
        {
            if (hasGroundingBank || (zones.Carrier[other] != other && carried[zones.Carrier[other]] != 0))
                carried[other] = EveryPhase;
        }
        return carried;
    }
}
