using RadialOpf.Core.Network;

namespace RadialOpf.Testing;

/// <summary>Seeded random feeders for property tests. They are rougher than the product's synthetic ones on purpose.</summary>
public static class RandomFeeders
{
    public static double Between(this Random random, double low, double high) => low + (high - low) * random.NextDouble();

    /// <summary>A tree in the paper's model: positive r and x, some lines without impedance, loads, PV and capacitors.</summary>
    public static FeederDescription Paper(int seed, int maxBuses = 40)
    {
        var random = new Random(seed);
        int buses = random.Next(3, maxBuses + 1);
        double chainShare = random.NextDouble(), kw = 6000.0 / buses, ohm = 6 / Math.Pow(buses, 0.5 + chainShare / 2);
        var lines = new List<Line>();
        for (int bus = 1; bus < buses; bus++)
        {
            int parent = random.NextDouble() < chainShare ? bus - 1 : random.Next(bus);
            double size = random.NextDouble() < 0.1 ? 0 : ohm;
            var (from, to) = random.Next(2) == 0 ? (parent, bus) : (bus, parent);
            lines.Add(new Line
            {
                From = $"n{from}",
                To = $"n{to}",
                ROhm = size * random.Between(0.05, 1),
                XOhm = size * random.Between(0.05, 1),
            });
        }
        IEnumerable<string> Some(double share) =>
            Enumerable.Range(0, buses).Where(_ => random.NextDouble() < share).Select(bus => $"n{bus}");
        return new FeederDescription
        {
            Name = $"random-{seed}",
            BaseKv = 12.47,
            Source = new Source { Bus = "n0", VPu = random.Between(0.98, 1.04) },
            Limits = new VoltageLimits { VMinPu = 0.9, VMaxPu = 1.1 },
            Lines = lines,
            Loads =
            [
                .. Some(0.8).Select(bus => new Load { Bus = bus, Kw = random.Between(0, kw), Kvar = random.Between(0, kw / 2) }),
            ],
            Pv = [.. Some(0.3).Select(bus => new PvInverter { Bus = bus, Kva = random.Between(0, 4 * kw) })],
            Capacitors = [.. Some(0.1).Select(bus => new Capacitor { Bus = bus, Kvar = random.Between(0, 2 * kw) })],
        };
    }

    /// <summary>The same with what lies outside the paper: transformers either way round, charging, shunts and ratings.</summary>
    public static FeederDescription Equipped(int seed, int maxBuses = 40)
    {
        FeederDescription plain = Paper(seed, maxBuses);
        var random = new Random(~seed);
        Line[] lines = [.. plain.Lines.Select(line => line with { ROhm = line.ROhm + 0.01, XOhm = line.XOhm + 0.01 })];
        Line[] replaced = [.. lines.Where(_ => random.NextDouble() < 0.15)];
        return plain with
        {
            Lines =
            [
                .. lines.Except(replaced).Select(
                    line => line with { BUs = random.Between(0, 200), GUs = random.Between(0, 5), RatingA = 200 }),
            ],
            Transformers =
            [
                .. replaced.Select(line => new Transformer
                {
                    From = line.From,
                    To = line.To,
                    Kva = 8000,
                    RPct = random.Between(0.2, 1),
                    XPct = random.Between(1, 4),
                    Tap = random.Between(0.96, 1.04),
                    ShiftDeg = 30 * random.Next(-1, 2),
                    NoLoadKw = random.Between(0, 10),
                    MagnetizingKvar = random.Between(0, 30),
                }),
            ],
            Shunts = [new Shunt { Bus = lines[^1].To, Kw = random.Between(0, 50), Kvar = random.Between(-200, 400) }],
        };
    }
}
