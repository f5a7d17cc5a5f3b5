using System.Runtime.CompilerServices;
using RadialOpf.Core.ThreePhase;
using RadialOpf.Simd;

namespace RadialOpf.Core.Hosting.Zones;

/// <summary>
/// Bounds how much a solved trial has changed each zone, and how much of that is in doubt, so that <see cref="ZoneJudge{T}"/>
/// can skip most watches. <c>Update</c> makes three passes:
/// <code>
///   1. Read the change of voltage at each anchor, and sum the changes of current of each zone's lumps, in volt-amperes.
///   2. From the leaves up, sum those currents and their doubts over the zones below (BelowVa, BelowDoubtVa).
///   3. From the source down, turn the doubtful currents into a doubt on the voltage, in per unit (DoubtPu), through the
///      impedance between each kept bus and the one above it (puPerVa).
/// </code>
/// </summary>
internal sealed unsafe class ZoneBounds<T> where T : unmanaged, ILanes<T>
{
    private readonly ZoneModel model;
    private readonly ZoneSolver<T> solver;
    private readonly AlignedBuffer zones, anchors;
    private readonly int[] parents, zoneOfLump;
    private readonly (int Zone, int Phase, int Reading, int Above)[] anchorList;
    private readonly double[] puPerVa, shuntVa;

    public ZoneBounds(ZoneModel model, ZoneSolver<T> solver)
    {
        (this.model, this.solver, parents, anchorList) = (model, solver, [.. model.Zones.Parents], [.. model.Anchors]);
        zoneOfLump = [.. model.Lumps.Select(lump => lump.Zone)];
        zones = new AlignedBuffer(parents.Length * Unsafe.SizeOf<Zone>() / sizeof(double));
        anchors = new AlignedBuffer(anchorList.Length * Unsafe.SizeOf<Anchor>() / sizeof(double));
        Zones = (Zone*)zones.Address;
        Anchors = (Anchor*)anchors.Address;
        var fromSource = new double[parents.Length];
        foreach (var (zone, _, reading, _) in anchorList)
        {
            Entry[] current = model.Kron.Inject(zone, model.Quantities[reading]);
            fromSource[zone] = Math.Max(fromSource[zone], model.Kron.Impedance(current, current).Modulus());
        }
        puPerVa = [.. fromSource.Select((own, zone) => Math.Max(0, own - (zone == 0 ? 0 : fromSource[parents[zone]])))];
        shuntVa = new double[parents.Length];
        foreach (var device in model.Problem.Layout.Devices.Where(device => device.Kind == Network.DeviceKind.Capacitor))
            shuntVa[model.Zones.ZoneOfBus[device.Bus]] += 1000 * Math.Abs(device.Kvar) / device.Terminals.Count;
    }

    public Zone* Zones { get; }

    public Anchor* Anchors { get; }

    [MethodImpl(Kernel.Options)]
    public void Update()
    {
        zones.Span.Clear();
        Zone* all = Zones;
        for (int place = 0; place < anchorList.Length; place++)
        {
            var (zone, _, reading, above) = anchorList[place];
            Phasor<T> ratio = solver.Change(reading, inSitesZone: false) * Phasor<T>.Load(solver.Block.Rests, reading);
            T squared = ratio.SquaredMagnitude;

            // Near one per unit, this is the magnitude without a square root.
            T half = T.Broadcast(0.5),
                beforePu = T.Fma(Phasor<T>.Load(solver.Block.Readings, reading).SquaredMagnitude, half, half);
            Anchors[place] = new Anchor { Ratio = ratio, Rise = T.Fma(ratio.Im * ratio.Im, half, ratio.Re) * beforePu };
            all[zone].SquaredChange = T.Max(all[zone].SquaredChange, squared);
            if (above >= 0)
                all[zone].Spread = T.Max(all[zone].Spread, (ratio - Anchors[above].Ratio).Size);
        }
        for (int lump = 0; lump < zoneOfLump.Length; lump++)
        {
            Zone* zone = all + zoneOfLump[lump];
            T movedVa = Phasor<T>.Load(solver.X, model.FirstLumpRow + lump).Size;
            zone->OwnVa += movedVa;
            zone->OwnDoubtVa += T.Fma(movedVa, T.Broadcast(Doubts.OfLumping), T.Load(ref solver.LumpDoubts[lump * T.Count]));
            zone->Growth = T.Max(zone->Growth, solver.Growth(lump).Size);
        }
        for (int zone = parents.Length - 1; zone >= 0; zone--)
        {
            if (shuntVa[zone] > 0)
                all[zone].OwnVa += T.Sqrt(all[zone].SquaredChange) * T.Broadcast(2 * shuntVa[zone]);
            all[zone].BelowVa += all[zone].OwnVa;
            all[zone].BelowDoubtVa += all[zone].OwnDoubtVa;
            if (zone == 0)
                continue;
            all[parents[zone]].BelowVa += all[zone].BelowVa;
            all[parents[zone]].BelowDoubtVa += all[zone].BelowDoubtVa;
        }
        for (int zone = 0; zone < parents.Length; zone++)
        {
            all[zone].DoubtPu =
                T.Fma(all[zone].BelowDoubtVa, T.Broadcast(puPerVa[zone]), zone == 0 ? default : all[parents[zone]].DoubtPu);
        }
    }

    /// <summary>Puts a share of each zone's whole change in doubt, its angle and the project's local part included.</summary>
    [MethodImpl(Kernel.Options)]
    public void DoubtBy(T share, T localPu)
    {
        for (int zone = 0; zone < parents.Length && T.Bits(T.LessThan(default, share)) != 0; zone++)
        {
            T change = T.Sqrt(T.Max(Zones[zone].SquaredChange, Zones[Math.Max(parents[zone], 0)].SquaredChange));
            Zones[zone].DoubtPu = T.Fma(share, zone == solver.Site.Zone ? change + localPu : change, Zones[zone].DoubtPu);
        }
    }

    internal struct Zone
    {
        /// <summary>The summed changes of its own currents, and of those with all below it.</summary>
        public T OwnVa, BelowVa;

        /// <summary>How far those may be off.</summary>
        public T OwnDoubtVa, BelowDoubtVa;

        /// <summary>How far its voltages may be off through that.</summary>
        public T DoubtPu;

        /// <summary>The largest share by which one of its lumps has changed.</summary>
        public T Growth;

        /// <summary>The largest difference between the changes at its two kept buses, angle included.</summary>
        public T Spread;

        /// <summary>The square of the largest change at its kept bus, angle included.</summary>
        public T SquaredChange;
    }

    internal struct Anchor
    {
        /// <summary>The change over the voltage without the project.</summary>
        public Phasor<T> Ratio;

        /// <summary>How far the magnitude has risen, per unit.</summary>
        public T Rise;
    }
}
