using System.Numerics;
using System.Runtime.CompilerServices;
using RadialOpf.Core.ThreePhase;
using RadialOpf.Simd;

namespace RadialOpf.Core.Hosting.Zones;

/// <summary>
/// Solves a <c>ZoneModel</c> for the changes that one project causes, with an hour in each lane. The unknowns are the rows of
/// the model's state, <c>X</c>: changes of voltage at the kept nodes, in volts, and changes of current, in volt-amperes. It is
/// a fixed-point iteration:
/// <code>
///   MoveProject    the project's currents for its power, solved against the Thevenin impedance of its bus
///   SolveNetwork   the kept voltages for all the currents, from the factors of the reduced matrix
///   MoveLumps      each lump's current for its voltage, from its table; MoveSingleLegs and MoveService do the same for
///                  lumps of one leg and for the legs of the project's own service, from their laws
/// </code>
/// The project is the only large nonlinearity, and its own step takes care of it. The loads respond weakly, so the remaining
/// error falls by a factor of ten or more in each round. A lane that has converged keeps its currents, so its result does not
/// depend on how long its neighbours take.
/// </summary>
internal sealed unsafe class ZoneSolver<T> where T : unmanaged, ILanes<T>
{
    private const int MostRounds = 60;

    // A large load at a jump of its law may have no solution on either side. After this many rounds it stays on one.
    private const int Patience = 10;

    private readonly ZoneModel model;
    private readonly ZoneTables tables;
    private readonly Lump[] lumps;
    private readonly AlignedBuffer state, lumpDoubts, lumpChanges, decidingVolts, project = new(5 * T.Count), tapCurrents;
    private readonly Entry* terms;
    private readonly Reading[] readings;
    private readonly int firstLumpRow;
    private readonly int[] zoneOfLump, tabledLumps;
    private readonly (int Lump, LumpLeg Leg)[] singleLegs;
    private readonly bool hasCurves;

    public ZoneSolver(ZoneModel model, ZoneTables tables)
    {
        (this.model, this.tables, lumps, readings, firstLumpRow) =
            (model, tables, [.. model.Lumps], model.Readings, model.FirstLumpRow);
        terms = (Entry*)Unsafe.AsPointer(ref model.Terms[0]);
        state = new AlignedBuffer(2 * (model.EndRow - model.FirstRow) * T.Count);
        X = state.Address - 2L * T.Count * model.FirstRow;
        lumpDoubts = new AlignedBuffer(lumps.Length * T.Count);
        lumpChanges = new AlignedBuffer(2 * lumps.Length * T.Count);
        decidingVolts = new AlignedBuffer(lumps.Length * T.Count);
        zoneOfLump = Array.ConvertAll(lumps, lump => lump.Zone);
        tabledLumps = [.. Enumerable.Range(0, lumps.Length).Where(lump => tables.PlaceOf[lump] >= 0)];
        singleLegs =
            [.. lumps.Index().Where(each => tables.PlaceOf[each.Index] < 0).Select(each => (each.Index, each.Item.Legs[0]))];
        tapCurrents = new AlignedBuffer(2 * (model.Kron.Pattern.Count - model.Kron.Pattern.FirstTapped) * T.Count);
        hasCurves = model.Problem.Options.Inverter != InverterMode.FixedPf;
    }

    public ZoneBlock<T> Block { get; private set; } = null!;

    public Site Site { get; private set; } = null!;

    /// <summary>
    /// The model's state, as a <see cref="Phasor{T}"/> for each row. The pointer is offset so that the model's row numbers
    /// index it.
    /// </summary>
    public double* X { get; }

    /// <summary>How far each lump's current may be off, in volt-amperes. It is vast beyond the range of its table.</summary>
    public double* LumpDoubts => lumpDoubts.Address;

    /// <summary>What moved taps draw from the tapped rows at the voltages without a project.</summary>
    public double* TapCurrents => tapCurrents.Address;

    /// <summary>The size on trial, in watts on each leg.</summary>
    public T LegWatts => T.Load(ref project.First);

    /// <summary>The mean voltage for which the project's curves are set.</summary>
    public T TerminalPu => T.Load(ref project.Address[T.Count]);

    /// <summary>The same without the project.</summary>
    public T BaseTerminalPu => T.Load(ref project.Address[4 * T.Count]);

    /// <summary>How far the currents moved in the last round, summed.</summary>
    public T LastMoveVa => T.Load(ref project.Address[3 * T.Count]);

    /// <summary>Begins a search at a site, with no project.</summary>
    public void Start(ZoneBlock<T> block, Site site)
    {
        (Block, Site) = (block, site);
        new Span<double>(state.Address, 2 * (model.FirstProjectRow + ZoneModel.MostProjectLegs - model.FirstRow) * T.Count)
            .Clear();
        if (site.Service >= 0)
            ClearService(model.Services[site.Service]);
        T sum = default;
        foreach (int leg in site.Legs)
            sum += T.Sqrt(Phasor<T>.Load(block.Readings, leg).SquaredMagnitude);
        T.Store(default, ref project.First);
        T.Store(sum * T.Broadcast(1.0 / site.Legs.Length), ref project.Address[T.Count]);
        T.Store(TerminalPu, ref project.Address[4 * T.Count]);
    }

    /// <summary>
    /// Changes the project's size. Scaling the state in proportion gives a close start, unless taps have moved.
    /// </summary>
    [MethodImpl(Kernel.Options)]
    public void Resize(T kw, bool scalesState)
    {
        T watts = kw * T.Broadcast(1000.0 / Site.Legs.Length), known = T.LessThan(default, LegWatts);
        if (scalesState && T.Bits(known) != 0)
        {
            T ratio = known & watts / T.Select(known, LegWatts, T.Broadcast(1));
            Scale(model.FirstRow, model.FirstProjectRow + Site.Legs.Length, ratio);
            if (Site.Service >= 0 && model.Services[Site.Service] is var service)
                Scale(service.FirstRow, service.FirstRow + service.Legs.Length, ratio);
        }
        T.Store(watts, ref project.First);
    }

    /// <summary>
    /// Iterates the lanes of a mask until their currents move by less than some volt-amperes, and returns those that fail.
    /// </summary>
    [MethodImpl(Kernel.Options)]
    public T Converge(T moving, T toleranceVa)
    {
        MoveProject(moving);
        SolveNetwork();
        for (int round = 0; round < MostRounds && T.Bits(moving) != 0; round++)
        {
            T movedVa = MoveLumps(moving) + MoveSingleLegs(moving, keepsPieces: round >= Patience);
            if (Site.Service >= 0)
                movedVa += MoveService(Site.Service, moving);
            movedVa += MoveProject(moving);
            SolveNetwork();
            T.Store(T.Select(moving, movedVa, LastMoveVa), ref project.Address[3 * T.Count]);
            moving = T.Select(T.LessOrEqual(movedVa, toleranceVa), default, moving);
        }
        return moving;
    }

    /// <summary>Takes the project out of some lanes whose state has blown up, so that their next trial starts afresh.</summary>
    public void Forget(T lanes)
    {
        for (int row = model.FirstRow; row < model.EndRow; row++)
            Phasor<T>.Select(lanes, default, Phasor<T>.Load(X, row)).Store(X, row);
        T.Store(T.Select(lanes, default, LegWatts), ref project.First);
        T.Store(T.Select(lanes, T.Broadcast(1), TerminalPu), ref project.Address[T.Count]);
    }

    /// <summary>
    /// The change of a reading, summed over its terms. <c>Read</c> adds a correction for what the lumped terms miss.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Phasor<T> Change(int place, bool inSitesZone)
    {
        ref Reading reading = ref readings[place];
        Phasor<T> change = default(Phasor<T>).PlusProducts(terms + reading.First, terms + reading.End, X);
        if (!inSitesZone)
            return change;
        int legs = Site.Legs.Length;
        Entry* own = Site.TermsAddress + reading.PlaceInZone * legs;
        return change.PlusProducts(own, own + legs, X);
    }

    /// <summary>A watch or a service's leg, with the project.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Phasor<T> Read(int place, bool inSitesZone)
    {
        Phasor<T> change = Change(place, inSitesZone);
        if (readings[place].OwnLump is >= 0 and var lump)
            change = Phasor<T>.Fma(Phasor<T>.Load(Block.Rests, place), Growth(lump), change);
        return Phasor<T>.Load(Block.Readings, place) + change;
    }

    /// <summary>The change of a lump's current, as a share of that current.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Phasor<T> Growth(int lump) => Phasor<T>.Load(X, firstLumpRow + lump) * Phasor<T>.Load(Block.PerLumpCurrent, lump);

    /// <summary>
    /// Works out the legs of a service other than the project's, whose small excess the rest of the feeder does not feel.
    /// </summary>
    public void SolveService(int place)
    {
        const int Rounds = 3;
        ClearService(model.Services[place]);
        for (int round = 0; round < Rounds; round++)
            MoveService(place, T.LessOrEqual(default, default));
    }

    /// <summary>
    /// The volt-amperes by which a solved service's legs may be off because they are near a voltage at which their law jumps,
    /// or have crossed one.
    /// </summary>
    [MethodImpl(Kernel.Options)]
    public T JumpsNear(int place)
    {
        Service service = model.Services[place];
        T jumpVa = default,
            window = T.Load(ref Block.ServiceVa[place * T.Count]) * T.Broadcast(3 * Doubts.OfJump * service.PuPerVa);
        for (int k = 0; k < service.Legs.Length; k++)
        {
            var (leg, reading, lump, _) = service.Legs[k];
            if (!leg.Law.Jumps)
                continue;
            T squared = Read(reading, zoneOfLump[lump] == Site.Zone).SquaredMagnitude * T.Broadcast(leg.RatedSquared);
            T toEdge = ToEdge(leg.Law, squared);
            T before = Phasor<T>.Load(Block.Readings, reading).SquaredMagnitude * T.Broadcast(leg.RatedSquared);
            T Crosses(double edge) => T.LessThan((squared - T.Broadcast(edge)) * (before - T.Broadcast(edge)), default);
            T share = T.Select(
                T.LessThan(toEdge, window), T.Broadcast(1),
                (Crosses(leg.Law.MaxSquared) | Crosses(leg.Law.SagSquared)) & T.Broadcast(Doubts.OfJumpPassed));
            jumpVa = T.Fma(share, Phasor<T>.Load(Block.Rows, service.FirstRow + k).Size, jumpVa);
        }
        return jumpVa * T.Broadcast(Doubts.OfJump);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T ToEdge(ResponseLaw law, T squared) =>
        T.Min(T.Abs(squared - T.Broadcast(law.MaxSquared)), T.Abs(squared - T.Broadcast(law.SagSquared)));

    private void ClearService(Service service) =>
        new Span<double>(X + 2L * T.Count * service.FirstRow, 2 * T.Count * service.Legs.Length).Clear();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Scale(int first, int end, T ratio)
    {
        for (int row = first; row < end; row++)
            (Phasor<T>.Load(X, row) * ratio).Store(X, row);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private T Move(int row, Phasor<T> current, T moving)
    {
        Phasor<T> before = Phasor<T>.Load(X, row);
        Phasor<T>.Select(moving, current, before).Store(X, row);
        return (current - before).Size;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Scatter(Entry[] toBorder, int row)
    {
        double* x = X;
        Phasor<T> current = Phasor<T>.Load(x, row);
        fixed (Entry* first = toBorder)
        {
            for (Entry* entry = first, end = first + toBorder.Length; entry < end; entry++)
                Phasor<T>.Fma(Phasor<T>.Broadcast(entry), current, Phasor<T>.Load(x, entry->Row)).Store(x, entry->Row);
        }
    }

    [MethodImpl(Kernel.Options)]
    private void SolveNetwork()
    {
        int plain = 2 * T.Count * (model.Kron.Pattern.FirstTapped - model.FirstRow), firstLump = model.FirstLumpRow;
        new Span<double>(state.Address, plain).Clear();
        tapCurrents.Span.CopyTo(new Span<double>(state.Address + plain, tapCurrents.Length));
        for (int lump = 0; lump < lumps.Length; lump++)
            Scatter(lumps[lump].ToBorder, firstLump + lump);
        for (int leg = 0; leg < Site.Legs.Length; leg++)
            Scatter(Site.ToBorder[leg], model.FirstProjectRow + leg);
        if (Site.Service >= 0 && model.Services[Site.Service] is var service)
        {
            for (int leg = 0; leg < service.Legs.Length; leg++)
                Scatter(service.Legs[leg].ToBorder, service.FirstRow + leg);
        }
        NodalSolve<T>.Solve(model.Kron.Factors, [], X, Block.TappedFactors);
    }

    [MethodImpl(Kernel.Options)]
    private T MoveLumps(T moving)
    {
        // All voltages first and then all currents, so that no lump waits for the one before it.
        ZoneBlock<T> block = Block;
        double* changes = lumpChanges.Address, doubts = LumpDoubts;
        T movedVa = default, one = T.Broadcast(1);
        int[] tableOf = tables.PlaceOf;
        for (int place = 0, zone = Site.Zone; place < tableOf.Length; place++)
        {
            Phasor<T> change = Change(place, zoneOfLump[place] == zone);
            (tableOf[place] < 0 ? change : change * Phasor<T>.Load(block.Rests, place)).Store(changes, place);
        }
        foreach (int place in tabledLumps)
        {
            Phasor<T> ratio = Phasor<T>.Load(changes, place);
            ratio = new Phasor<T>(ratio.Re + one, ratio.Im);
            Phasor<T> current = LookUp(tableOf[place], ratio.SquaredMagnitude - one, out T doubt) * ratio;
            T.Store(T.Select(moving, doubt, T.Load(ref doubts[place * T.Count])), ref doubts[place * T.Count]);
            movedVa += Move(firstLumpRow + place, current - Phasor<T>.Load(block.Rows, firstLumpRow + place), moving);
        }
        return movedVa;
    }

    [MethodImpl(Kernel.Options)]
    private T MoveSingleLegs(T moving, bool keepsPieces)
    {
        ZoneBlock<T> block = Block;
        T movedVa = default;
        double* changes = lumpChanges.Address, deciding = decidingVolts.Address;
        foreach (var (place, leg) in singleLegs)
        {
            Phasor<T> volts = Phasor<T>.Load(block.Readings, place) + Phasor<T>.Load(changes, place);
            T squared = volts.SquaredMagnitude * T.Broadcast(leg.RatedSquared);
            if (!keepsPieces || !leg.Law.Jumps)
                T.Store(squared, ref deciding[place * T.Count]);
            Phasor<T> current = ZoneBlock<T>.Current(
                leg, volts, T.Load(ref deciding[place * T.Count]), T.Load(ref block.LumpScales[place * T.Count]));
            if (leg.Law.Jumps)
            {
                T isNear =
                    T.LessThan(ToEdge(leg.Law, squared), T.Broadcast(keepsPieces ? 10 * Doubts.NearEdge : Doubts.NearEdge));
                T doubt = isNear & T.Min(current.Size * T.Broadcast(Doubts.OfJump), LegWatts);
                T.Store(T.Select(moving, doubt, T.Load(ref LumpDoubts[place * T.Count])), ref LumpDoubts[place * T.Count]);
            }
            movedVa += Move(firstLumpRow + place, current - Phasor<T>.Load(block.Rows, firstLumpRow + place), moving);
        }
        return movedVa;
    }

    /// <summary>
    /// Interpolates in a lump's table. The lanes hold similar hours and mostly fall in one or two cells, so it loops over the
    /// cells in use instead of gathering.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Phasor<T> LookUp(int table, T squaredChange, out T doubt)
    {
        const double Beyond = 1e12;
        int stride = ZoneBlock<T>.KnotVectors * T.Count, cells = 2 * tables.Centre;
        double* knots = Block.Knots + (long)table * (cells + 1) * stride, spill = project.Address + 2 * T.Count;
        T fromCentre = squaredChange * T.Broadcast(1 / ZoneTables.Spacing), along = fromCentre + T.Broadcast(tables.Centre);
        T inside = T.Min(T.Max(along, default), T.Broadcast(cells - 0.5));
        T.Store(inside, ref *spill);
        Phasor<T> value = default;
        doubt = default;
        for (uint left = (1u << T.Count) - 1; left != 0;)
        {
            int lane = BitOperations.TrailingZeroCount(left),
            cell = (int)Math.Min((uint)double.ConvertToIntegerNative<int>(spill[lane]), (uint)cells - 1);
            T here = T.LessOrEqual(T.Broadcast(cell), inside) & T.LessThan(inside, T.Broadcast(cell + 1));
            double* knot = knots + cell * stride;
            Phasor<T> low = Phasor<T>.Load(knot, 0), step = Phasor<T>.Load(knot + stride, 0) - low;
            T share = along - T.Broadcast(cell), far = T.Abs(fromCentre);
            value = Phasor<T>.Select(here, new(T.Fma(step.Re, share, low.Re), T.Fma(step.Im, share, low.Im)), value);
            T rough = T.Load(ref knot[2 * T.Count]) * T.Min(far, T.Broadcast(1));
            doubt = T.Select(here, rough, doubt);
            left &= ~(T.Bits(here) | 1u << lane);
        }
        doubt += T.LessThan(T.Broadcast(tables.Centre + 1), T.Abs(fromCentre)) & T.Broadcast(Beyond);
        return value;
    }

    [MethodImpl(Kernel.Options)]
    private T MoveService(int place, T moving)
    {
        Service service = model.Services[place];
        T movedVa = default;
        for (int k = 0; k < service.Legs.Length; k++)
        {
            var (leg, reading, lump, _) = service.Legs[k];
            Phasor<T> before = Phasor<T>.Load(Block.Rows, service.FirstRow + k);
            Phasor<T> now = ZoneBlock<T>.Current(leg, Read(reading, lumps[lump].Zone == Site.Zone), Block.ScaleOf(leg));
            movedVa += Move(service.FirstRow + k, now - before - before * Growth(lump), moving);
        }
        return movedVa;
    }

    [MethodImpl(Kernel.Options)]
    private T MoveProject(T moving)
    {
        int legs = Site.Legs.Length, first = model.FirstProjectRow;
        double* scratch = stackalloc double[4 * ZoneModel.MostProjectLegs * T.Count];
        double* open = scratch, currents = scratch + (2 * ZoneModel.MostProjectLegs - 2L * first) * T.Count;
        T terminalPu = TerminalPu, movedVa = default;
        fixed (Entry* thevenin = Site.Thevenin)
        {
            // The voltages that the bus would have without the project's currents, if the loads' stayed as they are.
            for (int leg = 0; leg < legs; leg++)
            {
                Phasor<T> volts = Site.Bus == 0
                    ? Phasor<T>.Load(Block.Readings, Site.Legs[leg]) + Change(Site.Legs[leg], inSitesZone: true)
                    : Read(Site.Legs[leg], inSitesZone: true);
                (volts - default(Phasor<T>).PlusProducts(thevenin + leg * legs, thevenin + (leg + 1) * legs, X)).Store(open, leg);
                Phasor<T>.Load(X, first + leg).Store(currents, first + leg);
            }
            Phasor<T> power = ProjectCurves<T>.Output(model.Problem, terminalPu);
            for (int round = hasCurves ? 5 : 3; round > 0; round--)
            {
                T sum = default;
                Phasor<T> conjugate = new Phasor<T>(power.Re, -power.Im) * LegWatts;
                for (int leg = 0; leg < legs; leg++)
                {
                    Phasor<T> volts =
                        Phasor<T>.Load(open, leg).PlusProducts(thevenin + leg * legs, thevenin + (leg + 1) * legs, currents);
                    (conjugate * volts * (T.Broadcast(1) / volts.SquaredMagnitude)).Store(currents, first + leg);
                }
                if (!hasCurves)
                    continue;
                for (int leg = 0; leg < legs; leg++)
                {
                    sum += T.Sqrt(Phasor<T>.Load(open, leg)
                        .PlusProducts(thevenin + leg * legs, thevenin + (leg + 1) * legs, currents).SquaredMagnitude);
                }
                movedVa = FollowCurves(sum * T.Broadcast(1.0 / legs), ref terminalPu, ref power);
            }
        }
        T.Store(T.Select(moving, terminalPu, TerminalPu), ref project.Address[T.Count]);
        for (int leg = 0; leg < legs; leg++)
            movedVa += Move(first + leg, Phasor<T>.Load(currents, first + leg), moving);
        return movedVa;
    }

    /// <summary>
    /// Moves the voltage that the curves are set for towards the real one, by a secant step that allows for the curves' own
    /// effect on it. Returns the power that was still amiss.
    /// </summary>
    [MethodImpl(Kernel.Options)]
    private T FollowCurves(T realPu, ref T assumedPu, ref Phasor<T> power)
    {
        Phasor<T> amiss = ProjectCurves<T>.Output(model.Problem, realPu) - power;
        T gap = realPu - assumedPu;
        T effect =
            LegWatts * T.Abs(T.Fma(amiss.Re, T.Broadcast(Site.PuPerVa.Real), amiss.Im * T.Broadcast(Site.PuPerVa.Imaginary)));
        assumedPu += gap * T.Abs(gap) / (T.Abs(gap) + effect + T.Broadcast(1e-30));
        power = ProjectCurves<T>.Output(model.Problem, assumedPu);
        return amiss.Size * LegWatts;
    }
}
