using System.Numerics;
using System.Runtime.CompilerServices;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Simd;

namespace RadialOpf.Core.ThreePhase;

/// <summary>
/// The devices' half of a power flow iteration, for one block of lanes: it turns voltages into injected currents. A leg is the
/// part of a device between two nodes. The matrix holds a fixed admittance for it, so the leg injects only the difference from
/// what it really draws:
/// <code>
///   I = (Ys − s·(G·f_kw + jB·f_kvar))·u
///   u              legVolts                the voltage across the leg, in volts
///   Ys             StampedG, StampedB      its admittance in the matrix, in siemens
///   G + jB         G, B                    its admittance at rated power and voltage, in siemens
///   s              Scales                  its multiplier in the lane
///   f_kw, f_kvar   kw, kvar                the factors that its ResponseLaw gives at |u|
/// </code>
/// A project's leg injects the constant-power current conj(S / u). Legs are sorted by law, and the loop is compiled once for
/// each form of law, so it does not test the form for each leg.
/// </summary>
internal static unsafe class LegCurrents<T> where T : struct, ILanes<T>
{
    // Lets the compiler build one loop per form of law.
    private interface IForm
    {
        static abstract LawForm Form { get; }
    }

    [MethodImpl(Kernel.Options)]
    public static void Start(FlowPlan plan, LaneState state, int firstLane, double* legVolts)
    {
        Complex[] start = plan.StartVolts, byRow = plan.Network.StartVolts;
        for (int leg = 0; leg < start.Length; leg++)
            new Phasor<T>(T.Broadcast(start[leg].Real), T.Broadcast(start[leg].Imaginary)).Store(legVolts, leg);
        ReadOnlySpan<Probe> projects = state.Projects.Legs;
        for (int leg = 0; leg < projects.Length; leg++)
        {
            Complex volts = byRow[projects[leg].Row] - byRow[projects[leg].OtherRow];
            ref double values = ref state.Projects.Values[leg * ProjectLegs.Stride + firstLane];
            StoreProjectVolts(ref values, new(T.Broadcast(volts.Real), T.Broadcast(volts.Imaginary)));
        }
    }

    /// <summary>
    /// Takes the new voltages across the legs in the moving lanes, and returns each lane's largest squared step in pu.
    /// </summary>
    [MethodImpl(Kernel.Options)]
    public static T Measure(FlowPlan plan, LaneState state, int firstLane, double* x, double* legVolts, T moving)
    {
        T largest = default;
        fixed (PlannedLeg* legs = plan.Legs)
        {
            for (nint k = 0, count = plan.Legs.Length; k < count; k++)
            {
                Phasor<T> before = Phasor<T>.Load(legVolts, k),
                    now = Phasor<T>.Load(x, legs[k].From) - Phasor<T>.Load(x, legs[k].To);
                largest = T.Max(largest, (now - before).SquaredMagnitude * T.Broadcast(legs[k].PerVoltSquared));
                Phasor<T>.Select(moving, now, before).Store(legVolts, k);
            }
        }
        ReadOnlySpan<Probe> projects = state.Projects.Legs;
        for (int k = 0; k < projects.Length; k++)
        {
            ref double values = ref state.Projects.Values[k * ProjectLegs.Stride + firstLane];
            Phasor<T> before = ProjectRows(ref values, 2),
                now = Phasor<T>.Load(x, projects[k].Row) - Phasor<T>.Load(x, projects[k].OtherRow);
            T connected = T.LessThan(default, ProjectRows(ref values, 0).SquaredMagnitude);
            largest = T.Max(
                largest, connected & (now - before).SquaredMagnitude * T.Broadcast(projects[k].PerVolt * projects[k].PerVolt));
            StoreProjectVolts(ref values, Phasor<T>.Select(moving & connected, now, before));
        }
        return largest;
    }

    /// <summary>
    /// Adds the legs' currents to x, and returns the watts that devices draw: not finite in a lane that has blown up.
    /// </summary>
    [MethodImpl(Kernel.Options)]
    public static T Inject(FlowPlan plan, LaneState state, int firstLane, double* x, double* legVolts)
    {
        T watts = default;
        int first = 0;
        fixed (PlannedLeg* legs = plan.Legs)
        fixed (double* scales = &state.Scales.Span[firstLane], deciding = state.DecidingVolts.Span,
            latched = &state.Latched[firstLane])
        {
            foreach (var (law, end) in plan.LegGroups)
            {
                var run = new Run
                {
                    Legs = legs + first,
                    Count = end - first,
                    Volts = legVolts + first * 2L * T.Count,
                    Deciding = deciding + (long)first * T.Count,
                    Latched = latched,
                    Scales = scales,
                    X = x,
                    Ground = plan.Pattern.Ground,
                };
                watts += law.Form switch
                {
                    LawForm.Impedance => Inject<ImpedanceForm>(law, run),
                    LawForm.Power => Inject<PowerForm>(law, run),
                    LawForm.Polynomial => Inject<PolynomialForm>(law, run),
                    _ => Inject<SeriesForm>(law, run),
                };
                first = end;
            }
        }
        ReadOnlySpan<Probe> projects = state.Projects.Legs;
        for (int k = 0; k < projects.Length; k++)
        {
            ref double values = ref state.Projects.Values[k * ProjectLegs.Stride + firstLane];
            Phasor<T> power = ProjectRows(ref values, 0), volts = ProjectRows(ref values, 2);
            T squared = volts.SquaredMagnitude + T.Broadcast(1e-30);
            Add(new Phasor<T>(power.Re, -power.Im) * volts * (T.Broadcast(1) / squared), x, projects[k].Row, projects[k].OtherRow,
                plan.Pattern.Ground);
            watts += squared - squared;
        }
        return watts;
    }

    [MethodImpl(Kernel.Options)]
    private static T Inject<TForm>(ResponseLaw law, in Run run) where TForm : struct, IForm
    {
        T watts = default, one = T.Broadcast(1), maxSquared = T.Broadcast(law.MaxSquared);
        T sagSquared = T.Broadcast(law.SagSquared);
        T kwAbove = T.Broadcast(law.Kw.Above), kvarAbove = T.Broadcast(law.Kvar.Above);
        double* x = run.X, legVolts = run.Volts, scales = run.Scales;
        PlannedLeg* leg = run.Legs;
        for (nint k = 0, count = run.Count, ground = run.Ground; k < count; k++, leg++)
        {
            Phasor<T> volts = Phasor<T>.Load(legVolts, k);
            T squaredVolts = volts.SquaredMagnitude, scale = T.Load(ref scales[leg->ScaleRow * Batch.Lanes]);
            T kwScale = scale, kvarScale = scale;
            if (TForm.Form != LawForm.Impedance)
            {
                T squared = squaredVolts * T.Broadcast(leg->PerVoltSquared), kw, kvar;
                if (TForm.Form == LawForm.Power)
                {
                    kw = kvar = one / squared;
                }
                else if (TForm.Form == LawForm.Polynomial)
                {
                    T inverse = one / T.Sqrt(squared);
                    kw = LawFactors<T>.Polynomial(law.Kw, inverse);
                    kvar = LawFactors<T>.Polynomial(law.Kvar, inverse);
                }
                else
                {
                    T offset = LawFactors<T>.SeriesOffset(law.Series!, squared, T.Broadcast(law.Series!.LeastSquared));
                    kw = LawFactors<T>.Series(law.Series.Kw, offset);
                    kvar = LawFactors<T>.Series(law.Series.Kvar, offset);
                }
                T deciding = squared;
                if (TForm.Form != LawForm.Power)
                {
                    deciding = T.Select(T.Load(ref *run.Latched), T.Load(ref run.Deciding[k * T.Count]), squared);
                    T.Store(deciding, ref run.Deciding[k * T.Count]);
                }
                T above = T.LessThan(maxSquared, deciding);
                kw = T.Select(above, kwAbove, kw);
                kvar = TForm.Form == LawForm.Power ? kw : T.Select(above, kvarAbove, kvar);
                if (T.Bits(T.LessOrEqual(deciding, sagSquared)) != 0)
                {
                    T inverse = one / T.Sqrt(squared);
                    kw = LawFactors<T>.Sag(law, law.Kw, deciding, inverse, kw);
                    kvar = TForm.Form == LawForm.Power ? kw : LawFactors<T>.Sag(law, law.Kvar, deciding, inverse, kvar);
                }
                kwScale = scale * kw;
                kvarScale = TForm.Form == LawForm.Polynomial && !law.ScalesKvar ? kvar : scale * kvar;
            }
            T conductance = kwScale * T.Broadcast(leg->G);
            watts = T.Fma(conductance, squaredVolts, watts);
            var difference = new Phasor<T>(
                T.Broadcast(leg->StampedG) - conductance, T.Fnma(kvarScale, T.Broadcast(leg->B), T.Broadcast(leg->StampedB)));
            Add(difference * volts, x, leg->From, leg->To, ground);
        }
        return watts;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Add(Phasor<T> current, double* x, nint into, nint outOf, nint ground)
    {
        (Phasor<T>.Load(x, into) + current).Store(x, into);
        if (outOf != ground)
            (Phasor<T>.Load(x, outOf) - current).Store(x, outOf);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Phasor<T> ProjectRows(ref double values, int row) =>
        new(T.Load(ref Unsafe.Add(ref values, row * Batch.Lanes)), T.Load(ref Unsafe.Add(ref values, (row + 1) * Batch.Lanes)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void StoreProjectVolts(ref double values, Phasor<T> volts)
    {
        T.Store(volts.Re, ref Unsafe.Add(ref values, 2 * Batch.Lanes));
        T.Store(volts.Im, ref Unsafe.Add(ref values, 3 * Batch.Lanes));
    }

    private struct Run
    {
        public PlannedLeg* Legs;
        public double* Volts, Deciding, Latched, Scales, X;
        public int Count, Ground;
    }

    private readonly struct ImpedanceForm : IForm
    {
        public static LawForm Form => LawForm.Impedance;
    }

    private readonly struct PowerForm : IForm
    {
        public static LawForm Form => LawForm.Power;
    }

    private readonly struct PolynomialForm : IForm
    {
        public static LawForm Form => LawForm.Polynomial;
    }

    private readonly struct SeriesForm : IForm
    {
        public static LawForm Form => LawForm.Series;
    }
}
