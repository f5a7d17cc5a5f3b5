using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Synthetic;

/// <summary>
/// Makes up plausible 12.47 kV feeders: a trunk with laterals and their spurs, conductors sized to the load that they
/// carry, rooftop PV and sometimes a solar farm. Lengths are scaled until peak load alone drops the voltage by 3 to 7%.
/// </summary>
internal sealed class SyntheticFeeder
{
    public const int MinBuses = 5;
    private const double BaseKv = 12.47;
    private const double RatingOverPeak = 1.5;

    // Typical overhead aluminium conductors, from a small lateral's to a heavy trunk's.
    private static readonly (double OhmPerKm, double ReactancePerKm, double RatingA)[] Conductors =
        [(1.05, 0.48, 180), (0.70, 0.47, 230), (0.37, 0.44, 340), (0.19, 0.39, 530), (0.12, 0.37, 730)];

    private readonly CounterRandom random;
    private readonly int[] parent;
    private readonly int trunkBuses;
    private long draws;

    private SyntheticFeeder(int buses, CounterRandom random)
    {
        this.random = random;
        parent = new int[buses];
        trunkBuses = Math.Clamp((int)(Math.Sqrt(buses) * Between(1.5, 2.5)), 3, buses);
    }

    /// <summary>Feeder number <paramref name="index"/> of the fleet with this seed and size.</summary>
    public static BalancedFeeder Generate(int buses, long seed, int index = 0) => buses is >= MinBuses and <= Feeder.MaxBuses
        ? new SyntheticFeeder(buses, CounterRandom.For(seed, $"synthetic/{buses}").Child(index)).Build(NameOf(buses, seed, index))
        : throw new InputException($"A synthetic feeder has {MinBuses} to {Feeder.MaxBuses:N0} buses, not {buses}.");

    public static string NameOf(int buses, long seed, int index) =>
        FormattableString.Invariant($"synthetic-{buses}-s{seed}-{index + 1:000}");

    private static string BusName(int bus) => bus == 0 ? "sub" : FormattableString.Invariant($"b{bus}");

    private double Between(double low, double high) => low + (high - low) * random.Uniform(draws++);

    private int Pick(int first, int end) => first + (int)Between(0, end - first);

    private BalancedFeeder Build(string name)
    {
        GrowTree();
        double peakKw = Between(3000, 7500), targetDrop = Between(0.032, 0.068);
        double[] loadKw = ShareOut(peakKw, shareOfBuses: 0.8);
        double[] pvKva = ShareOut(peakKw * Between(0.15, 0.6), shareOfBuses: 0.2);
        if (Between(0, 1) < 0.4)
            pvKva[Pick(trunkBuses / 2, trunkBuses)] += Math.Round(peakKw * Between(0.1, 0.4));
        IEnumerable<int> Where(double[] sizes) => Enumerable.Range(0, sizes.Length).Where(bus => sizes[bus] > 0);
        var description = new FeederDescription
        {
            Name = name,
            Notes = "Synthetic: made up by RadialOpf's generator, not a real network.",
            BaseKv = BaseKv,
            Source = new Source { Bus = BusName(0), VPu = Math.Round(Math.Clamp(0.97 + targetDrop, 1.01, 1.03), 2) },
            Loads =
            [
                .. Where(loadKw).Select(
                    bus => new Load { Bus = BusName(bus), Kw = loadKw[bus], Pf = Math.Round(Between(0.92, 0.98), 2) }),
            ],
            Pv = [.. Where(pvKva).Select(bus => new PvInverter { Bus = BusName(bus), Kva = pvKva[bus] })],
            Capacitors =
            [
                .. Enumerable.Range(0, Pick(0, 3)).Select(_ => new Capacitor { Bus = BusName(Pick(1, trunkBuses)), Kvar = 300 }),
            ],
        };
        return FitLengths(description, loadKw, targetDrop);
    }

    private void GrowTree()
    {
        int lateralLeft = 0;
        for (int bus = 1; bus < parent.Length; bus++)
        {
            if (bus < trunkBuses || lateralLeft-- > 0)
            {
                parent[bus] = bus - 1;
                continue;
            }
            bool isSpur = bus > trunkBuses && Between(0, 1) < 0.55;
            parent[bus] = isSpur ? Pick(trunkBuses, bus) : Pick(1, trunkBuses);
            lateralLeft = Pick(0, isSpur ? 5 : 12);
        }
    }

    private double[] ShareOut(double total, double shareOfBuses)
    {
        var weights = new double[parent.Length];
        for (int bus = 1; bus < weights.Length; bus++)
            weights[bus] = Between(0, 1) < shareOfBuses || bus == weights.Length - 1 ? Between(0.3, 1) * Between(0.3, 3) : 0;
        double sum = weights.Sum();
        return [.. weights.Select(weight => Math.Round(total * weight / sum, 4))];
    }

    private BalancedFeeder FitLengths(FeederDescription description, double[] loadKw, double targetDrop)
    {
        double[] carriedKw = [.. loadKw];
        for (int bus = parent.Length - 1; bus > 0; bus--)
            carriedKw[parent[bus]] += carriedKw[bus];
        double[] spans = [.. parent.Select(_ => Between(0.4, 1.6))];
        double kmPerSpan = 2.0 / trunkBuses;
        while (true)
        {
            Line[] lines =
                [.. Enumerable.Range(1, parent.Length - 1).Select(bus => Span(bus, spans[bus] * kmPerSpan, carriedKw[bus]))];
            var feeder = new BalancedFeeder(description with { Lines = lines });
            double drop = description.Source!.VPu - FlowSolver.Solve(feeder, new Scales { Pv = 0, Capacitor = 0 }).VMinPu;
            if (Math.Abs(drop - targetDrop) < 0.0019)
                return feeder;
            kmPerSpan *= double.IsNaN(drop) ? 0.1 : targetDrop / drop;
        }
    }

    private Line Span(int bus, double lengthKm, double carriedKw)
    {
        double neededA = RatingOverPeak * carriedKw / (0.9 * Math.Sqrt(3) * BaseKv);
        var conductor = Conductors.Skip(bus < trunkBuses ? 2 : 0).FirstOrDefault(type => type.RatingA >= neededA, Conductors[^1]);
        lengthKm = Math.Round(lengthKm, 5);
        return new Line
        {
            From = BusName(parent[bus]),
            To = BusName(bus),
            ROhm = Math.Round(conductor.OhmPerKm * lengthKm, 8),
            XOhm = Math.Round(conductor.ReactancePerKm * lengthKm, 8),
            RatingA = conductor.RatingA,
            LengthKm = lengthKm,
        };
    }
}
