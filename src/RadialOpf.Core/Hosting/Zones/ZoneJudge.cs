using System.Runtime.CompilerServices;
using RadialOpf.Core.Hosting.Search;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;
using RadialOpf.Simd;

namespace RadialOpf.Core.Hosting.Zones;

/// <summary>
/// Judges a solved trial in a <c>ZoneModel</c> by the rules of <see cref="CriteriaJudge"/>, and reads only the watches (judged
/// voltages and currents) that can matter. The result, <c>Found</c>, is each lane's largest strain, change / room. It comes
/// with the strains (change ± doubt) / room, where the doubt is the error that the model may have made (<see cref="Doubts"/>).
/// <para>
/// The voltage changes at a zone's two kept buses bracket the changes inside it, give or take a slack for the angles along its
/// path, for its own loads and for a project within it. <see cref="ZoneBounds{T}"/> gives such bounds for voltages and
/// currents. A group's watches are read from the least room upwards (<c>WatchOrder</c>), until the bound over the room can no
/// longer beat the worst strain found so far. The project's own zone comes first, since it usually holds the worst.
/// </para>
/// </summary>
internal sealed unsafe class ZoneJudge<T> where T : unmanaged, ILanes<T>
{
    // The angle of the impedance varies along a path, so a voltage between two kept buses can leave their bracket by this share
    // of the difference between them.
    private const double TurnShare = 0.3;

    // Voltages in a zone differ by a few percent, and in a service by more, and a load's jump can move them further.
    private const double ZoneGain = 0.06, ServiceGain = 0.2;

    // A trial that fails by this much need not be judged further.
    private const double FarBeyond = 50;

    private readonly ZoneModel model;
    private readonly HostingProblem problem;
    private readonly ZoneSolver<T> solver;
    private readonly WatchOrder order;
    private readonly ZoneBounds<T> bounds;
    private readonly int[] firstGroups;
    private readonly long[] servicesSolvedIn;
    private readonly bool over, under, steps, floats;
    private readonly double mostChange, allowancePu, loadingAllowance;
    private readonly AlignedBuffer memory = new(Unsafe.SizeOf<Worst>() / sizeof(double));
    private readonly Worst* found;
    private readonly AlignedBuffer serviceJumps;
    private long trial;

    public ZoneJudge(ZoneModel model, ZoneSolver<T> solver, WatchOrder order)
    {
        (this.model, problem, this.solver, this.order) = (model, model.Problem, solver, order);
        found = (Worst*)memory.Address;
        serviceJumps = new AlignedBuffer(model.Services.Count * T.Count);
        floats = problem.RegulatorsFloat;
        bounds = new ZoneBounds<T>(model, solver);
        firstGroups = [.. Enumerable.Range(0, model.ReadingsOfZone.Length + 1)
            .Select(zone => model.Groups.Count(group => group.Zone < zone))];
        servicesSolvedIn = new long[model.Services.Count];
        (over, under, steps) =
            (problem.Judges(Limit.Overvoltage), problem.Judges(Limit.Undervoltage), problem.Judges(Limit.VoltageChange));
        (mostChange, allowancePu, loadingAllowance) =
            (problem.Options.MaxVoltageChangePu, problem.VoltageAllowancePu, problem.LoadingAllowance);
    }

    public ref Worst Found => ref *found;

    /// <summary>The tap ratios of the trial, in rows of all lanes from the block's first.</summary>
    public double* TapRatios { get; set; }

    /// <summary>Starts on a solved trial. Strains up to <paramref name="least"/> are of no interest.</summary>
    public void Begin(T lanes, double least)
    {
        NewState();
        T drop = T.Load(ref solver.Block.ZoneDrops[solver.Site.Zone * T.Count]);
        Phasor<T> spreads = Phasor<T>.Load(solver.Block.Spreads, 0);
        T projectWatts = T.Fma(solver.LegWatts, T.Broadcast(solver.Site.Legs.Length), T.Broadcast(1e-30));
        T unfinished = lanes & solver.LastMoveVa / projectWatts * T.Broadcast(Doubts.OfLastMove);
        Found = new Worst
        {
            Used = T.Broadcast(least),
            Open = lanes,
            DoubtShare = T.Fma(drop, T.Broadcast(Doubts.OfLocalDrop), T.Broadcast(Doubts.OfRounding)) + spreads.Re + unfinished,
        };

        // A project on a curve answers a box's spread of voltages with a spread of power.
        if (problem.Options.Inverter != InverterMode.FixedPf)
        {
            T slope = T.Broadcast(SteepestCurvePerPu(problem.Options));
            Found.CurveShare = spreads.Im * slope;
            Found.CurveBend = T.Abs(solver.TerminalPu - solver.BaseTerminalPu) * slope;
        }
    }

    private static double SteepestCurvePerPu(HostingOptions options) => options.HasVoltWatt
        ? InverterCurves.MostCurtailed / (InverterCurves.Curtails.OneAt - InverterCurves.Curtails.ZeroAt)
        : InverterCurves.MostKvarPerKw / (InverterCurves.Absorbs.OneAt - InverterCurves.Absorbs.ZeroAt);

    /// <summary>Notes that the solver's state has changed.</summary>
    public void NewState()
    {
        trial++;
        bounds.Update();
    }

    public bool Counts(WatchGroup group) => group.Owner == Scope.Everyone || group.Owner == solver.Site.Owner;

    /// <summary>Judges a trial with the controls held.</summary>
    [MethodImpl(Kernel.Options)]
    public void JudgeHeld()
    {
        Site site = solver.Site;
        T legVa = default;
        for (int leg = 0; leg < site.Legs.Length; leg++)
            legVa = T.Max(legVa, Phasor<T>.Load(solver.X, model.FirstProjectRow + leg).SquaredMagnitude);
        Found.LegVa = T.Sqrt(legVa);
        T localPu = Found.LegVa * T.Broadcast(site.Reach[model.Readings[site.Legs[0]].PlaceInZone]);
        bounds.DoubtBy(T.Fma(T.Load(ref *solver.Block.Spreads), T.Broadcast(0.25), Found.CurveShare), localPu);
        if (steps)
        {
            foreach (int watch in site.Steepest)
                JudgeVoltage(watch, site.Zone, Found.Open);
        }
        JudgeZone(site.Zone, localPu);
        for (int zone = firstGroups.Length - 2; zone >= 0 && T.Bits(Found.Open) != 0; zone--)
        {
            if (zone != site.Zone)
                JudgeZone(zone, default);
        }
    }

    /// <summary>A watch with the project.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Phasor<T> Read(in Watch watch, int zone)
    {
        if (watch.Service >= 0 && servicesSolvedIn[watch.Service] != trial)
            SolveService(watch.Service);
        return solver.Read(watch.Reading, zone == solver.Site.Zone);
    }

    /// <summary>Offers a voltage to its limits, and its step at a trip to the limit on that.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void OfferVoltage(int place, int zone, T after, T tripped, T lanes)
    {
        T before = T.Load(ref solver.Block.Sizes[place * T.Count]), rise = after - before, step = T.Abs(after - tripped);
        T allowance = T.Broadcast(allowancePu), doubt = T.Fma(step, Found.DoubtShare, bounds.Zones[zone].DoubtPu);
        int node = model.Watches[place].Element;
        if (model.Watches[place].Service is >= 0 and var service)
        {
            // A small step is unlikely to carry a leg across a jump of its law, so this doubt is held to half the step.
            T jumpPu = T.Load(ref serviceJumps.Address[service * T.Count]) * T.Broadcast(model.Services[service].PuPerVa);
            doubt += T.Min(jumpPu, step * T.Broadcast(0.5));
        }
        if (steps)
        {
            T stepDoubt = T.Fma(bounds.Zones[zone].DoubtPu, T.Broadcast(Doubts.OfCascade), doubt);
            Found.Offer(
                step, T.Broadcast(mostChange), floats ? T.Fma(step, T.Broadcast(Doubts.OfStepAtTap), stepDoubt) : stepDoubt,
                lanes,
                Limit.VoltageChange, node);
        }
        if (floats)
            doubt += T.Min(T.Abs(rise) * T.Broadcast(Doubts.OfRiseAtTap), T.Broadcast(RegulatorMarch.UnseenPu));
        if (over)
        {
            Found.Offer(rise, T.Max(T.Load(ref solver.Block.RoomsAbove[place * T.Count]), allowance), doubt, lanes,
                Limit.Overvoltage, node);
        }

        if (under)
        {
            Found.Offer(-rise, T.Max(T.Load(ref solver.Block.RoomsBelow[place * T.Count]), allowance), doubt, lanes,
                Limit.Undervoltage, node);
        }
    }

    [MethodImpl(Kernel.Options)]
    public void JudgeCurrent(int place, WatchGroup group, T lanes)
    {
        ref Watch watch = ref model.Watches[place];
        Phasor<T> amps = watch.Regulator < 0 ? Read(watch, group.Zone) : TappedCurrent(watch);
        T before = T.Load(ref solver.Block.Sizes[place * T.Count]), after = T.Sqrt(amps.SquaredMagnitude), one = T.Broadcast(1);
        ZoneBounds<T>.Zone* zone = bounds.Zones + group.Zone;

        // A lateral carries a part of its zone's load, and a service's own legs are exact.
        T doubt = group.Kind == WatchKind.TrunkCurrent ? zone->BelowDoubtVa * T.Broadcast(1 / watch.RatedVa)
            : group.InServices ? T.Min(
                T.Load(ref serviceJumps.Address[watch.Service * T.Count]) * T.Broadcast(1 / watch.RatedVa), T.Abs(after - before))
            : T.Min(zone->OwnDoubtVa * T.Broadcast(1 / watch.RatedVa), before * zone->Growth);
        T moved = (amps - solver.Block.ValueOf(watch)).Size, spread = T.Load(ref solver.Block.RoomsBelow[place * T.Count]);
        doubt = T.Fma(T.Abs(after - before), Found.DoubtShare, doubt);

        // In a box's other hours the current starts elsewhere, so the same step ends elsewhere.
        doubt += T.Min(moved * spread / (before + T.Broadcast(1e-30)), spread) * T.Broadcast(2)
            + moved * Found.CurveShare * T.Broadcast(0.5);
        T room = T.Max(T.Load(ref solver.Block.RoomsAbove[place * T.Count]), T.Broadcast(loadingAllowance));
        Found.Offer(after - before, room, doubt, lanes, Limit.Thermal, watch.Element);

        // An overload counts anew once the whole branch's power has turned round, which only the full flow can tell.
        T overloaded = lanes & T.LessThan(one, T.Min(before, after) + spread);
        if (T.Bits(overloaded) != 0 && problem.ProjectKw > 0 && solver.Site.Carried[group.Zone] != 0
            && (group.Kind == WatchKind.TrunkCurrent || (group.Zone == solver.Site.Zone && ReachOf(watch) * watch.RatedVa > 0.1)))
        {
            T projectWatts = solver.LegWatts * T.Broadcast(solver.Site.Legs.Length);
            T couldTurn = overloaded & T.LessThan(before * T.Broadcast(0.5 * watch.RatedVa), projectWatts)
                & T.LessThan(T.Load(ref solver.Block.RoomsAbove[place * T.Count]), default);
            Found.AtWorst = T.Max(Found.AtWorst, couldTurn & T.Broadcast(FarBeyond));
        }
    }

    private void SolveService(int service)
    {
        servicesSolvedIn[service] = trial;
        if (service != solver.Site.Service)
            solver.SolveService(service);
        T.Store(solver.JumpsNear(service), ref serviceJumps.Address[service * T.Count]);
    }

    public T DoubtKw => bounds.Zones[0].BelowDoubtVa * T.Broadcast(1e-3);

    [MethodImpl(Kernel.Options)]
    private Phasor<T> TappedCurrent(in Watch watch) => ZoneBlock<T>.Tapped(
        watch, Phasor<T>.Load(solver.Block.Readings, watch.Reading) + solver.Change(watch.Reading, inSitesZone: false),
        Phasor<T>.Load(solver.Block.Readings, watch.TappedReading) + solver.Change(watch.TappedReading, inSitesZone: false),
        TapRatios);

    [MethodImpl(Kernel.Options)]
    private void JudgeZone(int place, T localPu)
    {
        ZoneBounds<T>.Zone* zone = bounds.Zones + place;
        Site site = solver.Site;
        for (int k = firstGroups[place]; k < firstGroups[place + 1]; k++)
        {
            WatchGroup group = model.Groups[k];
            if (!Counts(group))
                continue;
            if (group.Kind == WatchKind.Voltage)
            {
                JudgeVoltages(k, zone, localPu);
                continue;
            }
            bool carries =
                (site.Carried[place] >> group.Phase & 1) != 0 && (group.Kind == WatchKind.TrunkCurrent || place == site.Zone);
            T most =
                group.InServices ? T.Fma(zone->Growth + T.Sqrt(zone->SquaredChange), T.Broadcast(2), T.Broadcast(Doubts.OfJump))
                : group.Kind == WatchKind.TrunkCurrent ? bounds.Zones[model.Zones.Carrier[place]].BelowVa
                : zone->OwnVa;
            most *= T.Broadcast(1) + Found.DoubtShare;
            T withProject = group.InServices && place == site.Zone && site.Service >= 0 ? T.Broadcast(double.MaxValue)
                : carries && !group.InServices ? T.Fma(Found.LegVa, T.Broadcast(site.Concentration), most)
                : most;
            for (int at = group.First;
                at < group.End && Found.Reached(withProject, order.RoomAbove[at]) is var lanes && T.Bits(lanes) != 0; at++)
            {
                int watch = order.ByRoomAbove[at];

                // Only the laterals on the project's own path carry its current.
                if (place == site.Zone && group.Kind == WatchKind.LateralCurrent
                    && ReachOf(model.Watches[watch]) * model.Watches[watch].RatedVa < 0.01)
                {
                    lanes = Found.Reached(
                        T.Fma(Found.LegVa, T.Broadcast(group.InServices ? 0 : 0.01), most), order.RoomAbove[at]);
                }

                if (T.Bits(lanes) != 0)
                    JudgeCurrent(watch, group, lanes);
            }
        }
        Found.Open &= T.LessThan(Found.AtBest, T.Broadcast(FarBeyond));
    }

    [MethodImpl(Kernel.Options)]
    private void JudgeVoltages(int place, ZoneBounds<T>.Zone* zone, T localPu)
    {
        WatchGroup group = model.Groups[place];
        T rise = T.Broadcast(1), fall = rise;
        if (group.Anchors.Top >= 0)
        {
            T top = bounds.Anchors[group.Anchors.Top].Rise, bottom = bounds.Anchors[group.Anchors.Bottom].Rise;
            T growth = group.InServices ? zone->Growth + T.Broadcast(Doubts.OfJump) : zone->Growth + zone->Growth;
            T slack = T.Fma(T.Load(ref solver.Block.GroupDrops[place * T.Count]), growth, zone->DoubtPu);
            slack = T.Fma(zone->Spread, T.Broadcast(TurnShare), slack);
            slack = T.Fma(T.Max(T.Abs(top), T.Abs(bottom)),
                T.Broadcast(group.InServices ? ServiceGain : ZoneGain) + Found.DoubtShare, slack);
            rise = T.Max(top, bottom) + slack;
            fall = slack - T.Min(top, bottom);
        }

        // A voltage departs from a straight line in the size by about the square of its change (the bend), and by more under an
        // inverter curve. If both its room and its net change are less than the bend, it may have peaked at a smaller size.
        T bend = T.Broadcast(2) * T.Fma(localPu, localPu, zone->SquaredChange) + T.Broadcast(allowancePu);
        bend = T.Fma(T.Sqrt(zone->SquaredChange) + localPu, Found.CurveBend, bend);
        T isFlat = T.LessThan(-bend, rise + localPu) & T.LessThan(-bend, fall + localPu);
        if (over)
        {
            Found.MayPeak |= isFlat & T.LessThan(T.Broadcast(order.RoomAbove[group.First]), bend);
            JudgeInOrder(group, order.RoomAbove, order.ByRoomAbove, order.CoveredAbove, rise, localPu);
        }
        if (under)
        {
            Found.MayPeak |= isFlat & T.LessThan(T.Broadcast(order.RoomBelow[group.First]), bend);
            JudgeInOrder(group, order.RoomBelow, order.ByRoomBelow, order.CoveredBelow, fall, localPu);
        }
        if (steps && Found.Reached(T.Max(rise, fall) + localPu, mostChange) is var stepping && T.Bits(stepping) != 0)
        {
            Found.MayPeak |= T.LessThan(T.Broadcast(mostChange), bend);
            if (group.InServices || group.Zone != solver.Site.Zone)
            {
                foreach (int watch in group.Steepest)
                    JudgeVoltage(watch, group.Zone, stepping);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void JudgeInOrder(WatchGroup group, double[] rooms, int[] watches, int[] covered, T change, T localPu)
    {
        T most = T.Fma(localPu, T.Broadcast(1.3), change), perReach = Found.LegVa * T.Broadcast(1.1);
        bool isOwnZone = group.Zone == solver.Site.Zone, isOnPath = solver.Site.Carried[group.Zone] != 0;
        for (int at = group.First; at < group.End && Found.Reached(most, rooms[at]) is var lanes && T.Bits(lanes) != 0; at++)
        {
            if (covered[watches[at]] is >= 0 and var lower && !(isOnPath && model.Watches[lower].IsOnTrunk)
                && !(isOwnZone && CarriesProject(model.Watches[lower])))
            {
                continue;
            }
            if (isOwnZone)
                lanes = Found.Reached(T.Fma(perReach, T.Broadcast(ReachOf(model.Watches[watches[at]])), change), rooms[at]);
            if (T.Bits(lanes) != 0)
                JudgeVoltage(watches[at], group.Zone, lanes);
        }
    }

    /// <summary>Whether the project's current flows in the line above a voltage of its own zone.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool CarriesProject(in Watch lower) => model.Watches[lower.Above].Zone != lower.Zone
        ? ReachOf(lower) > 0
        : Math.Abs(ReachOf(lower) - ReachOf(model.Watches[lower.Above])) > 1e-5 * ReachOf(lower);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double ReachOf(in Watch watch) => solver.Site.Reach[model.Readings[watch.Reading].PlaceInZone];

    [MethodImpl(Kernel.Options)]
    private void JudgeVoltage(int place, int zone, T lanes) => OfferVoltage(
        place, zone, T.Sqrt(Read(model.Watches[place], zone).SquaredMagnitude), T.Load(ref solver.Block.Sizes[place * T.Count]),
        lanes);

    /// <summary>The worst strain so far in each lane, as in <see cref="Strain"/>.</summary>
    internal struct Worst
    {
        public T Used, Cause;

        /// <summary>The strain if every doubt goes against the project, and if the worst limit's goes for it.</summary>
        public T AtWorst, AtBest;

        /// <summary>A mask of the lanes that are still judged.</summary>
        public T Open;

        /// <summary>The largest of the project's currents.</summary>
        public T LegVa;

        /// <summary>A mask of the lanes in which a smaller project may strain a voltage more.</summary>
        public T MayPeak;

        /// <summary>The shares of any change, and of the project's whole effect, that are in doubt.</summary>
        public T DoubtShare, CurveShare;

        /// <summary>The share by which a project on a curve has changed its power on the way to this size.</summary>
        public T CurveBend;

        /// <summary>The lanes in which this change, over this room, would exceed the worst strain so far.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly T Reached(T change, double room) => Open & T.LessThan(Used * T.Broadcast(room), change);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Offer(T change, T room, T doubt, T lanes, Limit limit, int element)
        {
            lanes &= T.LessThan(Used * room, change + doubt);
            if (T.Bits(lanes) == 0)
                return;
            T perRoom = T.Broadcast(1) / room, worse = lanes & T.LessThan(Used, change * perRoom);
            AtWorst = T.Max(AtWorst, lanes & (change + doubt) * perRoom);
            AtBest = T.Select(worse, (change - doubt) * perRoom, AtBest);
            Used = T.Select(worse, change * perRoom, Used);
            Cause = T.Select(worse, T.Broadcast(Hosting.Cause.Of(limit, element)), Cause);
        }
    }
}
