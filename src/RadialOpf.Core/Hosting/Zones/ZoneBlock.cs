using System.Numerics;
using System.Runtime.CompilerServices;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;
using RadialOpf.Simd;

namespace RadialOpf.Core.Hosting.Zones;

/// <summary>
/// The part of a <c>ZoneModel</c> that depends on the hour, for one vector of hours: what the full flow gave without a project,
/// in the form that trials need. Trials solve for changes from these values, so at size zero the model is the full flow
/// exactly. Each pointer leads to aligned rows of one vector, or of two for a <see cref="Phasor{T}"/>.
/// <para>
/// A lump's current, in volt-amperes, comes from a table in <c>Knots</c>:
/// <code>
///   I = K(x)·ρ      ρ is the lump's complex voltage over that without the project, and x = |ρ|² - 1
/// </code>
/// K is summed at evenly spaced values of x, the knots, from each leg's own law at each leg's own voltage. So the table has the
/// bends and jumps of loads that cross the edge of their voltage band, which a linearisation would miss.
/// </para>
/// </summary>
internal sealed unsafe class ZoneBlock<T> where T : unmanaged, ILanes<T>
{
    /// <summary>A knot of a table holds K's two parts, and how far K may be from a straight line up to the next knot.</summary>
    public const int KnotVectors = 3;

    private readonly ZoneModel model;
    private readonly ZoneTables tables;
    private readonly List<AlignedBuffer> buffers = [];

    public ZoneBlock(ZoneModel model, ZoneTables tables, int firstLane)
    {
        (this.model, this.tables, FirstLane) = (model, tables, firstLane);
        SparseLdl pattern = model.Kron.Pattern;
        Readings = Allocate(2 * model.Readings.Length);
        Rests = Allocate(2 * model.Readings.Length);
        Sizes = Allocate(model.Watches.Length);
        RoomsAbove = Allocate(model.Watches.Length);
        RoomsBelow = Allocate(model.Watches.Length);
        Spreads = Allocate(2);
        Rows = Allocate(2 * (model.EndRow - model.FirstRow)) - 2L * T.Count * model.FirstRow;
        PerLumpCurrent = Allocate(2 * model.Lumps.Count);
        LumpScales = Allocate(model.Lumps.Count);
        Knots = Allocate(KnotVectors * tables.Knots * tables.Count);
        GroupDrops = Allocate(model.Groups.Length);
        ZoneDrops = Allocate(model.ReadingsOfZone.Length);
        ServiceVa = Allocate(model.Services.Count);
        TappedFactors = Allocate(2 * (pattern.Rows.Length - pattern.Starts[pattern.FirstTapped]));
    }

    public int FirstLane { get; }

    /// <summary>Each reading without the project.</summary>
    public double* Readings { get; }

    /// <summary>
    /// The part of each reading without the project that its terms do not explain. For a lump or an anchor it holds one over
    /// the reading instead.
    /// </summary>
    public double* Rests { get; }

    /// <summary>The magnitude of each watch.</summary>
    public double* Sizes { get; }

    /// <summary>From each watch up to its ceiling or rating, which is negative in a violation.</summary>
    public double* RoomsAbove { get; }

    /// <summary>
    /// From each voltage down to its floor. For a current, the farthest that it lies from this value in any hour of the lane's
    /// box.
    /// </summary>
    public double* RoomsBelow { get; }

    /// <summary>
    /// Where a lane stands for a box of hours: the share by which a change may differ among them, and then how far their voltages
    /// differ. Zero for a single hour.
    /// </summary>
    public double* Spreads { get; }

    /// <summary>By row of the state: the voltages and currents themselves, of which the state holds the changes.</summary>
    public double* Rows { get; }

    public double* PerLumpCurrent { get; }

    /// <summary>The multiplier of each lump that is a single leg.</summary>
    public double* LumpScales { get; }

    public double* Knots { get; }

    /// <summary>For each group of voltages, the largest part of one that is due to the zone's own currents.</summary>
    public double* GroupDrops { get; }

    /// <summary>The same for each zone, without its services.</summary>
    public double* ZoneDrops { get; }

    /// <summary>The summed sizes of each service's currents.</summary>
    public double* ServiceVa { get; }

    public double* TappedFactors { get; }

    /// <summary>The full flow's multipliers and tap ratios, in rows of all lanes, from this block's first.</summary>
    public double* Scales { get; private set; }

    /// <inheritdoc cref="Scales"/>
    public double* TapRatios { get; private set; }

    /// <summary>The current that a leg injects at a voltage, less what its admittance in the matrix accounts for.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Phasor<T> Current(LumpLeg leg, Phasor<T> volts, T scale) =>
        Current(leg, volts, volts.SquaredMagnitude * T.Broadcast(leg.RatedSquared), scale);

    /// <summary>The same on the piece of its law that holds at another squared voltage.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Phasor<T> Current(LumpLeg leg, Phasor<T> volts, T deciding, T scale)
    {
        Phasor<T> factors =
            LawFactors<T>.Scaled(leg.Law, volts.SquaredMagnitude * T.Broadcast(leg.RatedSquared), deciding, scale);
        return new Phasor<T>(
            T.Fnma(factors.Re, T.Broadcast(leg.RatedVa.Real), T.Broadcast(leg.StampedVa.Real)),
            T.Fnma(factors.Im, T.Broadcast(leg.RatedVa.Imaginary), T.Broadcast(leg.StampedVa.Imaginary))) * volts;
    }

    /// <summary>A regulator's current from its two parts.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Phasor<T> Tapped(in Watch watch, Phasor<T> plain, Phasor<T> scaled, double* tapRatios)
    {
        T ratio = T.Load(ref tapRatios[watch.Regulator * Batch.Lanes]);
        Phasor<T> amps = plain + scaled * ratio;
        return watch.IsTapped ? amps * ratio : amps;
    }

    public T ScaleOf(LumpLeg leg) => T.Load(ref Scales[leg.Flow.ScaleRow * Batch.Lanes]);

    /// <summary>Takes only the readings and their rooms from a flow.</summary>
    public void LoadRooms(LaneState flow)
    {
        Scales = flow.Scales.Address + FirstLane;
        TapRatios = flow.TapRatios.Address + FirstLane;
        fixed (double* volts = flow.BlockVolts(FirstLane))
            ReadFlow(volts);
        FindRooms();
        default(Phasor<T>).Store(Spreads, 0);
    }

    /// <summary>Takes the last solve of a flow, which must stay as it is while this block is in use.</summary>
    public void Load(LaneState flow)
    {
        LoadRooms(flow);
        fixed (double* volts = flow.BlockVolts(FirstLane))
        {
            for (int lump = 0; lump < model.Lumps.Count; lump++)
                LoadLump(lump, volts);
        }
        foreach (var (_, _, reading, _) in model.Anchors)
            Phasor<T>.Load(Readings, reading).Inverse.Store(Rests, reading);
        LoadWatches();
        for (int service = 0; service < model.Services.Count; service++)
            LoadService(service);
    }

    /// <summary>A watch without the project.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Phasor<T> ValueOf(in Watch watch) => watch.Regulator < 0
        ? Phasor<T>.Load(Readings, watch.Reading)
        : Tapped(watch, Phasor<T>.Load(Readings, watch.Reading), Phasor<T>.Load(Readings, watch.TappedReading), TapRatios);

    /// <summary>In another hour of a box, any jump that is passed or nearly reached may fall on the other side.</summary>
    [MethodImpl(Kernel.Options)]
    public void DoubtEveryJump()
    {
        const int CellsAhead = 1;
        int stride = KnotVectors * T.Count, cells = tables.Knots - 1;
        for (int table = 0; table < tables.Count; table++)
        {
            double* rough = Knots + (long)table * tables.Knots * stride + 2 * T.Count;
            T atCentre = T.Max(T.Load(ref rough[(tables.Centre - 1) * stride]), T.Load(ref rough[tables.Centre * stride]));
            T upwards = atCentre, downwards = atCentre;
            for (int up = tables.Centre, down = up - 1; up < cells; up++, down--)
            {
                upwards = T.Max(upwards, T.Load(ref rough[Math.Min(up + CellsAhead, cells - 1) * stride]));
                downwards = T.Max(downwards, T.Load(ref rough[Math.Max(down - CellsAhead, 0) * stride]));
                T.Store(upwards + upwards, ref rough[up * stride]);
                T.Store(downwards + downwards, ref rough[down * stride]);
            }
        }
    }

    private double* Allocate(int vectors)
    {
        buffers.Add(new AlignedBuffer(vectors * T.Count, model.Problem.FlowOptions.Lease));
        return buffers[^1].Address;
    }

    [MethodImpl(Kernel.Options)]
    private void ReadFlow(double* volts)
    {
        int[] kept = tables.FlowRows, starts = tables.FlowStarts;
        for (int k = 0; k < kept.Length; k++)
            Phasor<T>.Load(volts, kept[k]).Store(Rows, model.FirstRow + k);
        fixed (Entry* terms = tables.FlowTerms)
        {
            for (int reading = 0; reading < starts.Length - 1; reading++)
            {
                default(Phasor<T>).PlusProducts(terms + starts[reading], terms + starts[reading + 1], volts)
                    .Store(Readings, reading);
            }
        }
    }

    [MethodImpl(Kernel.Options)]
    private void FindRooms()
    {
        T ceiling = T.Broadcast(model.Problem.Options.VMaxPu), floor = T.Broadcast(model.Problem.Options.VMinPu);
        foreach (WatchGroup group in model.Groups)
        {
            bool isVoltage = group.Kind == WatchKind.Voltage;
            for (int k = group.First; k < group.End; k++)
            {
                T size = T.Sqrt(ValueOf(model.Watches[k]).SquaredMagnitude);
                T.Store(size, ref Sizes[k * T.Count]);
                T.Store((isVoltage ? ceiling : T.Broadcast(1)) - size, ref RoomsAbove[k * T.Count]);
                T.Store(isVoltage ? size - floor : default, ref RoomsBelow[k * T.Count]);
            }
        }
    }

    [MethodImpl(Kernel.Options)]
    private void LoadLump(int place, double* volts)
    {
        LumpLeg[] legs = model.Lumps[place].Legs;
        Phasor<T> mean = Phasor<T>.Load(Readings, place), current;
        if (legs.Length == 1)
        {
            T.Store(ScaleOf(legs[0]), ref LumpScales[place * T.Count]);
            current = Current(legs[0], mean, ScaleOf(legs[0]));
        }
        else
        {
            double* knots = Knots + (long)tables.PlaceOf[place] * tables.Knots * KnotVectors * T.Count;
            new Span<double>(knots, tables.Knots * KnotVectors * T.Count).Clear();
            foreach (LumpLeg leg in legs)
                AddToTable(leg, knots, volts);
            MeasureRoughness(knots);
            current = Phasor<T>.Load(knots + tables.Centre * KnotVectors * T.Count, 0);
        }
        mean.Inverse.Store(Rests, place);
        current.Store(Rows, model.FirstLumpRow + place);
        current.Inverse.Store(PerLumpCurrent, place);
    }

    [MethodImpl(Kernel.Options)]
    private void AddToTable(LumpLeg leg, double* knot, double* volts)
    {
        static Phasor<T> Constant(Complex value) => new(T.Broadcast(value.Real), T.Broadcast(value.Imaginary));
        Phasor<T> own =
            (Phasor<T>.Load(volts, leg.Flow.From) - Phasor<T>.Load(volts, leg.Flow.To)) * Constant(leg.PerNoLoadVolts);
        Phasor<T> perKw = own * T.Broadcast(-leg.RatedVa.Real),
            perKvar = new Phasor<T>(own.Im, -own.Re) * T.Broadcast(leg.RatedVa.Imaginary);
        T squared = own.SquaredMagnitude * T.Broadcast(leg.RatedSquared), scale = ScaleOf(leg);
        ResponseLaw law = leg.Law;
        perKw *= scale;
        perKvar = law.ScalesKvar ? perKvar * scale : perKvar;

        // Each term of a law is a power of the voltage, so it is its value here times a number that belongs to the knot.
        T inverse = T.Broadcast(1) / T.Sqrt(squared), kwTerm = T.Broadcast(law.Kw.P) * inverse * inverse;
        T kvarTerm = T.Broadcast(law.Kvar.P) * inverse * inverse, kwLevel = T.Broadcast(law.Kw.Z),
            kvarLevel = T.Broadcast(law.Kvar.Z);
        T kwCurrent = T.Broadcast(law.Kw.I), kvarCurrent = T.Broadcast(law.Kvar.I);
        if (law.Series is { } series)
        {
            T offset = LawFactors<T>.SeriesOffset(series, squared, least: default);
            kwTerm = LawFactors<T>.Series(series.Kw, offset);
            kvarTerm = LawFactors<T>.Series(series.Kvar, offset);
        }
        T maxSquared = T.Broadcast(law.MaxSquared), sagSquared = T.Broadcast(law.SagSquared);
        T kwAbove = T.Broadcast(law.Kw.Above), kvarAbove = T.Broadcast(law.Kvar.Above);
        foreach (ref readonly ZoneTables.Knot at in tables.KnotsOf(law).AsSpan())
        {
            T moved = squared * T.Broadcast(at.Squared), perVolt = inverse * T.Broadcast(at.Inverse),
            above = T.LessThan(maxSquared, moved);
            T kw = T.Select(above, kwAbove, T.Fma(kwTerm, T.Broadcast(at.Kw), T.Fma(kwCurrent, perVolt, kwLevel)));
            T kvar = T.Select(above, kvarAbove, T.Fma(kvarTerm, T.Broadcast(at.Kvar), T.Fma(kvarCurrent, perVolt, kvarLevel)));
            if (T.Bits(T.LessOrEqual(moved, sagSquared)) != 0)
            {
                kw = LawFactors<T>.Sag(law, law.Kw, moved, perVolt, kw);
                kvar = LawFactors<T>.Sag(law, law.Kvar, moved, perVolt, kvar);
            }
            Phasor<T> sum = Phasor<T>.Load(knot, 0);
            new Phasor<T>(
                T.Fma(kw, perKw.Re, T.Fma(kvar, perKvar.Re, sum.Re)), T.Fma(kw, perKw.Im, T.Fma(kvar, perKvar.Im, sum.Im)))
                .Store(knot, 0);
            knot += KnotVectors * T.Count;
        }
    }

    /// <summary>
    /// A jump shows in the second differences on both sides of it. A leg's own voltage is not quite its lump's, so a jump in the
    /// next cell is in doubt too.
    /// </summary>
    [MethodImpl(Kernel.Options)]
    private void MeasureRoughness(double* knots)
    {
        int stride = KnotVectors * T.Count;
        T before = default;
        for (int cell = 0; cell < tables.Knots - 1; cell++, knots += stride)
        {
            T after = default;
            if (cell < tables.Knots - 2)
            {
                Phasor<T> middle = Phasor<T>.Load(knots + stride, 0);
                after = (Phasor<T>.Load(knots, 0) - middle + (Phasor<T>.Load(knots + 2 * stride, 0) - middle)).Size;
            }
            T.Store(T.Max(before, after) * T.Broadcast(Doubts.OfRoughness), ref knots[2 * T.Count]);
            before = after;
        }

        // Beside a jump a leg has two solutions. The full flow mostly finds the lower, so on the way down a leg may jump early.
        knots -= (tables.Knots - 1) * stride - 2 * T.Count;
        for (int cell = tables.Centre - 1; cell > 0; cell--)
        {
            T ahead = default;
            for (int other = Math.Max(0, cell - Doubts.EarlyCells); other < cell; other++)
                ahead += T.Load(ref knots[other * stride]);
            T.Store(T.Fma(ahead, T.Broadcast(Doubts.OfEarlyJump), T.Load(ref knots[cell * stride])), ref knots[cell * stride]);
        }
    }

    [MethodImpl(Kernel.Options)]
    private void LoadWatches()
    {
        new Span<double>(ZoneDrops, model.ReadingsOfZone.Length * T.Count).Clear();
        for (int place = 0; place < model.Groups.Length; place++)
        {
            WatchGroup group = model.Groups[place];
            T squaredDrop = default;
            for (int k = group.First; k < group.End; k++)
            {
                if (model.Watches[k].Regulator < 0)
                    squaredDrop = T.Max(squaredDrop, LoadRest(model.Watches[k].Reading));
            }
            T drop = T.Sqrt(squaredDrop);
            T.Store(drop, ref GroupDrops[place * T.Count]);
            if (group is { Kind: WatchKind.Voltage, InServices: false })
                T.Store(T.Max(drop, T.Load(ref ZoneDrops[group.Zone * T.Count])), ref ZoneDrops[group.Zone * T.Count]);
        }
    }

    [MethodImpl(Kernel.Options)]
    private void LoadService(int place)
    {
        Service service = model.Services[place];
        T size = default;
        for (int k = 0; k < service.Legs.Length; k++)
        {
            var (leg, reading, _, _) = service.Legs[k];
            Phasor<T> current = Current(leg, Phasor<T>.Load(Readings, reading), ScaleOf(leg));
            current.Store(Rows, service.FirstRow + k);
            size += current.Size;
            LoadRest(reading);
        }
        T.Store(size, ref ServiceVa[place * T.Count]);
    }

    /// <summary>Returns the squared part of the reading that the kept voltages do not give.</summary>
    [MethodImpl(Kernel.Options)]
    private T LoadRest(int place)
    {
        ref Reading reading = ref model.Readings[place];
        fixed (Entry* terms = model.Terms)
        {
            Phasor<T> local = Phasor<T>.Load(Readings, place)
                - default(Phasor<T>).PlusProducts(terms + reading.First, terms + reading.FirstOfLumps, Rows);
            (local - default(Phasor<T>).PlusProducts(terms + reading.FirstOfLumps, terms + reading.FirstOfService, Rows))
                .Store(Rests, place);
            return local.SquaredMagnitude;
        }
    }
}
