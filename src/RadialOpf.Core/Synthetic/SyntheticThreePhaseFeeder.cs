using RadialOpf.Core.Network;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Synthetic;

/// <summary>
/// Makes up three-phase feeders in the proportions of EPRI's ckt5 and J1. A tenth of the buses are three-phase primary and a
/// quarter single-phase primary. The rest are service transformers and their customers, about two to each. A substation with a
/// tap changer feeds a 12.47 kV trunk with switched capacitors, and on the longer feeders a bank of line regulators.
/// </summary>
internal sealed class SyntheticThreePhaseFeeder
{
    public const int MinBuses = 40;
    private const double LineKv = 12.47, PhaseKv = 7.2, PowerFactorTangent = 0.33;
    private const double TrunkShare = 0.1, LateralShare = 0.25, TransformerShare = 0.21;

    // A large feeder gets smaller customers, as no real one carries more than this.
    private const double HomeKw = 5, MostHomesKw = 7000;

    // Ohms per km in the positive and zero sequences, and amperes. Laterals have the last.
    private static readonly (double R1, double X1, double R0, double X0, double RatingA)[] Conductors =
        [(0.12, 0.37, 0.36, 1.15, 730), (0.19, 0.39, 0.45, 1.2, 530), (0.37, 0.44, 0.65, 1.25, 340), (0.9, 0.75, 0.9, 0.75, 180)];

    private static readonly double[] ServiceKva = [15, 25, 37.5, 50, 75, 100, 167, 250];
    private static readonly int[] ThreePhases = [1, 2, 3], TwoHalves = [1, 2];
    private static readonly int[][] Wye = [[1, 0], [2, 0], [3, 0]], Halves = [[1, 0], [2, 0]];

    private readonly CounterRandom random;
    private readonly int trunkBuses;
    private readonly int[] parents, phases;
    private readonly double[] loadKw;
    private readonly List<ThreePhaseLine> lines = [];
    private readonly List<ThreePhaseTransformer> transformers = [];
    private readonly List<ThreePhaseDevice> loads = [], pv = [];
    private readonly List<RegulatorControl> regulators = [];
    private long draws;

    private SyntheticThreePhaseFeeder(int buses, CounterRandom random)
    {
        this.random = random;
        trunkBuses = Math.Max(6, (int)(TrunkShare * buses));
        int primaryBuses = trunkBuses + (int)(LateralShare * buses);
        (parents, phases, loadKw) = (new int[primaryBuses], new int[primaryBuses], new double[primaryBuses]);
    }

    /// <summary>Feeder number <paramref name="index"/> of the fleet with this seed and size.</summary>
    public static ThreePhaseFeeder Generate(int buses, long seed, int index = 0) => buses is >= MinBuses and <= Feeder.MaxBuses
        ? new SyntheticThreePhaseFeeder(buses, CounterRandom.For(seed, $"synthetic-three-phase/{buses}").Child(index))
            .Build(NameOf(buses, seed, index), buses)
        : throw new InputException($"A synthetic three-phase feeder has {MinBuses} to {Feeder.MaxBuses:N0} buses, not {buses}.");

    public static string NameOf(int buses, long seed, int index) =>
        FormattableString.Invariant($"three-phase-{buses}-s{seed}-{index + 1:000}");

    private static string Primary(int bus) => bus == 0 ? "sub" : FormattableString.Invariant($"p{bus}");

    private static ThreePhaseWinding Winding(string bus, int[][] across, double kv, double rPct) =>
        new() { Bus = bus, Across = across, Kv = kv, RPct = rPct };

    private double Between(double low, double high) => low + (high - low) * random.Uniform(draws++);

    private int Pick(int first, int end) => first + (int)Between(0, end - first);

    private ThreePhaseFeeder Build(string name, int buses)
    {
        int backbone = Math.Clamp((int)(4 * Math.Sqrt(trunkBuses)), 4, trunkBuses);
        GrowPrimary(backbone);
        AddCustomers(buses - 1 - parents.Length);
        double[] carriedKw = [.. loadKw];
        for (int bus = parents.Length - 1; bus > 0; bus--)
            carriedKw[parents[bus]] += carriedKw[bus];
        int regulated = Between(0, 1) < 0.5 ? backbone / 2 : -1;
        AddPrimary(carriedKw, regulated, targetDrop: regulated < 0 ? Between(0.025, 0.04) : Between(0.045, 0.06));
        AddSubstation(carriedKw[0]);
        int[] banks =
            [.. Enumerable.Range(0, Pick(1, 4)).Select(_ => Pick(1, backbone)).Distinct().Where(bus => bus != regulated)];
        double Kvar(int bus) => Math.Max(30, Math.Round(0.7 * PowerFactorTangent * carriedKw[bus] / banks.Length / 30) * 30);
        return new ThreePhaseFeeder(new ThreePhaseDescription
        {
            Name = name,
            Notes = "Synthetic: made up by RadialOpf's generator, not a real network.",
            Source = new() { Bus = "grid", Kv = 69, VPu = 1.02, R1Ohm = 1, X1Ohm = 6, R0Ohm = 2, X0Ohm = 9 },
            VoltageBasesKv = [69, LineKv, 0.48, 0.208],
            LineCodes = [.. Conductors.Select(CodeOf), new() { ROhm = [0.9, 0.25, 0.9], XOhm = [0.35, 0.2, 0.35] }],
            Lines = lines,
            Transformers = transformers,
            Responses =
            [
                new() { Kind = ResponseKind.Exponential, VLowPu = 0.5, VMinPu = 0.85, VMaxPu = 1.15, Coefficients = [0.8, 3] },
                new() { Kind = ResponseKind.Generator, VMinPu = 0.85, VMaxPu = 1.15 },
            ],
            Loads = loads,
            Pv = pv,
            Regulators = regulators,
            Capacitors = [.. banks.Select(bus => new ThreePhaseCapacitor
            {
                Name = $"capacitor-{Primary(bus)}", Bus = Primary(bus), Across = Wye, Kv = PhaseKv, Kvar = Kvar(bus),
            })],
            CapacitorControls = [.. banks.Select(bus => new CapacitorControl
            {
                Name = $"control-{Primary(bus)}", Capacitor = $"capacitor-{Primary(bus)}", Element = $"line-{Primary(bus)}",
                Sensing = CapacitorSensing.Kvar, On = 0.7 * Kvar(bus), Off = -0.5 * Kvar(bus), OnDelaySeconds = 60 + bus,
                OffDelaySeconds = 60 + bus,
            })],
        });
    }

    private static LineCode CodeOf((double R1, double X1, double R0, double X0, double RatingA) type, int place)
    {
        int order = place < Conductors.Length - 1 ? 3 : 1;
        return new()
        {
            ROhm = Triangle.FromSequences(order, type.R1, type.R0),
            XOhm = Triangle.FromSequences(order, type.X1, type.X0)
        };
    }

    /// <summary>
    /// A backbone, three-phase branches off it, and single-phase laterals with spurs, which take the phases in turn.
    /// </summary>
    private void GrowPrimary(int backbone)
    {
        var busesOnPhase = new int[3];
        for (int bus = 1, left = 0; bus < parents.Length; bus++)
        {
            if (bus < backbone || (left-- > 0 && bus != trunkBuses))
            {
                (parents[bus], phases[bus]) = (bus - 1, phases[bus - 1]);
            }
            else
            {
                bool isSpur = bus > trunkBuses && Between(0, 1) < 0.3;
                parents[bus] = isSpur ? Pick(trunkBuses, bus) : Pick(1, Math.Min(bus, trunkBuses));
                phases[bus] =
                    bus < trunkBuses ? 0 : isSpur ? phases[parents[bus]] : 1 + Array.IndexOf(busesOnPhase, busesOnPhase.Min());
                left = Pick(0, isSpur ? 3 : Math.Min(10, trunkBuses / 3));
            }
            if (phases[bus] > 0)
                busesOnPhase[phases[bus] - 1]++;
        }
    }

    /// <summary>Shops on three-phase transformers, and homes on centre-tapped ones, until the buses are used up.</summary>
    private void AddCustomers(int buses)
    {
        int shops = Math.Max(1, trunkBuses / 12);
        int services = (int)((buses - shops) * TransformerShare / (1 - TrunkShare - LateralShare)),
            homes = buses - shops - services;
        double homeKw = Math.Min(HomeKw, MostHomesKw / homes), shopsKw = Between(800, 2500), pvShare = Between(0.03, 0.15);
        for (int shop = 0; shop < shops; shop++)
        {
            (int at, string bus, double kw) =
                (Pick(1, trunkBuses), $"shop{shop + 1}", Math.Round(shopsKw / shops * Between(0.5, 1.5), 1));
            double kva = Math.Ceiling(1.3 * kw / 75) * 75;
            AddTransformer($"service-{bus}", kva, [4.5], Winding(Primary(at), Wye, PhaseKv, 0.5), Winding(bus, Wye, 0.2772, 0.5));
            loads.Add(Device($"load-{bus}", bus, Wye, 0.277, kw, PowerFactorTangent));
            loadKw[at] += kw;
        }
        var homesOf = new int[services];
        for (int home = 0; home < homes; home++)
            homesOf[home < services ? home : Pick(0, services)]++;
        for (int service = 0; service < services; service++)
        {
            int at = trunkBuses + (int)((service + 0.5) * (parents.Length - trunkBuses) / services);
            double kw = Enumerable.Range(1, homesOf[service]).Sum(home => AddHome($"s{service + 1}", home, homeKw, pvShare));
            AddTransformer(
                $"service-s{service + 1}", ServiceKva.FirstOrDefault(kva => kva >= 1.2 * kw, ServiceKva[^1]), [2.04, 2.04, 1.36],
                Winding(Primary(at), [[phases[at], 0]], PhaseKv, 0.6), Winding($"s{service + 1}", [[1, 0]], 0.12, 1.2),
                Winding($"s{service + 1}", [[0, 2]], 0.12, 1.2));
            loadKw[at] += kw;
        }
    }

    private double AddHome(string service, int home, double meanKw, double pvShare)
    {
        (string bus, double kw) = ($"{service}-{home}", Math.Round(meanKw * Between(0.4, 1.6), 3));
        AddLine(service, bus, TwoHalves, Conductors.Length, Between(0.01, 0.05), 195);
        loads.Add(Device($"load-{bus}", bus, Halves, 0.12, kw, PowerFactorTangent));
        if (Between(0, 1) < pvShare && Math.Round(meanKw * Between(0.8, 2), 3) is var pvKw)
            pv.Add(Device($"pv-{bus}", bus, [[1, 2]], 0.24, pvKw, 0) with { Kva = pvKw, Response = 1 });
        return kw;
    }

    private static ThreePhaseDevice Device(string name, string bus, int[][] across, double kv, double kw, double kvarPerKw) =>
        new() { Name = name, Bus = bus, Across = across, Kv = kv, Kw = kw, Kvar = Math.Round(kw * kvarPerKw, 4), Response = 0 };

    /// <summary>Sizes each conductor to its load, and scales the spans until peak load gives the wanted drop.</summary>
    private void AddPrimary(double[] carriedKw, int regulated, double targetDrop)
    {
        var (codes, spans, drops) = (new int[parents.Length], new double[parents.Length], new double[parents.Length]);
        for (int bus = 1; bus < parents.Length; bus++)
        {
            double amps = carriedKw[bus] / (phases[bus] == 0 ? 3 : 1) / PhaseKv;
            codes[bus] =
                phases[bus] > 0 ? 3 : 1.6 * amps < Conductors[2].RatingA ? 2 : 1.6 * amps < Conductors[1].RatingA ? 1 : 0;
            spans[bus] = Between(0.4, 1.6);
            double ohm = Conductors[codes[bus]].R1 + PowerFactorTangent * Conductors[codes[bus]].X1;
            drops[bus] = drops[parents[bus]] + amps * ohm * spans[bus] / (1000 * PhaseKv);
        }
        double kmPerSpan = targetDrop / drops.Max();
        for (int bus = 1; bus < parents.Length; bus++)
        {
            if (bus == regulated)
            {
                AddLineRegulators(bus, carriedKw[bus]);
                continue;
            }
            AddLine(
                Primary(parents[bus]), Primary(bus), phases[bus] == 0 ? ThreePhases : [phases[bus]], codes[bus],
                spans[bus] * kmPerSpan,
                Conductors[codes[bus]].RatingA);
        }
    }

    private void AddLineRegulators(int bus, double carriedKw)
    {
        foreach (int phase in ThreePhases)
        {
            AddTransformer(
                $"regulator-{phase}", Math.Max(1500, Math.Round(0.6 * carriedKw)), [0.1],
                Winding(Primary(parents[bus]), [[phase, 0]], PhaseKv, 0.01),
                Winding(Primary(bus), [[phase, 0]], PhaseKv, 0.01));
            AddControl($"regulator-{phase}", delaySeconds: 45);
        }
    }

    private void AddSubstation(double peakKw)
    {
        AddTransformer(
            "substation", Math.Ceiling(1.4 * peakKw / 2500 + 1) * 2500, [7],
            Winding("grid", [[1, 3], [2, 1], [3, 2]], 69, 0.3) with { Delta = true }, Winding(Primary(0), Wye, PhaseKv, 0.3));
        AddControl("substation", delaySeconds: 30);
    }

    private void AddControl(string transformer, double delaySeconds) => regulators.Add(new RegulatorControl
    {
        Name = $"control-{transformer}",
        Transformer = transformer,
        Winding = 2,
        TapWinding = 2,
        Setting = new() { Volts = 122.5, BandVolts = 2 },
        DelaySeconds = delaySeconds,
    });

    private void AddTransformer(string name, double kva, double[] xPct, params ThreePhaseWinding[] windings) =>
        transformers.Add(
            new() { Name = name, Kva = kva, RatingKva = 1.1 * kva, XPct = xPct, AntiFloatPpm = 1, Windings = windings });

    private void AddLine(string from, string to, int[] nodes, int code, double km, double ratingA) => lines.Add(new ThreePhaseLine
    {
        Name = $"line-{to}",
        From = from,
        FromNodes = nodes,
        To = to,
        ToNodes = nodes,
        Code = code,
        Length = Math.Round(km, 5),
        LengthKm = Math.Round(km, 5),
        RatingA = ratingA,
    });
}
