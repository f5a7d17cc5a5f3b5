using RadialOpf.Core.Hosting;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.Profiles;
using RadialOpf.Core.Synthetic;
using RadialOpf.Core.ThreePhase;
using RadialOpf.Formats.Profiles;

namespace RadialOpf.Benchmarks.Time;

/// <summary>Hosting capacity at every primary bus, on one thread, in years of different kinds.</summary>
internal static class ShapesBenchmark
{
    private const string Ckt5 = "opendss/epri-ckt5/Master_ckt5.dss";

    /// <summary>A shape for each device or class, against one for all.</summary>
    public static Task RunAsync(Settings settings)
    {
        ThreePhaseDescription ckt5 = ((ThreePhaseFeeder)settings.ReadFeeder(Ckt5)).Description;
        FeederDescription plain = SyntheticFeeder.Generate(2000, 1).Description;
        FeederDescription balanced =
            plain with { Loads = [.. plain.Loads.Select((load, k) => load with { Class = $"{k % 3}" })] };
        Profile mean = ProfileFile.Read(settings.FeederPath(Ckt5));
        Profile classes = mean with
        {
            Classes =
            ckt5.Shapes.Index().ToDictionary(shape => $"{shape.Index}", IReadOnlyList<double> (shape) => shape.Item.Kw)
        };
        foreach (HourChoice hours in new[] { HourChoice.Extremes, HourChoice.All })
        {
            Compare("ckt5, its own shapes", () => new ThreePhaseFeeder(ckt5), null);
            Compare("2,000 balanced buses, three classes", () => new BalancedFeeder(balanced), classes);

            // Each run has a fresh feeder, which remembers no year and no taps.
            void Compare(string name, Func<Feeder> create, Profile? many)
            {
                double[] seconds = Timing.BestSeconds(0, () => Solve(create(), mean, hours), () => Solve(create(), many, hours));
                Console.WriteLine(
                    $"{name}, {hours}: {seconds[1]:0.00} s, and {seconds[0]:0.00} s with one shape: " +
                    $"{seconds[1] / seconds[0]:0.0} times");
            }
        }
        return Task.CompletedTask;
    }

    /// <summary>How far the short years overstate the whole year's capacities.</summary>
    public static Task RunBindingAsync(Settings settings)
    {
        Profile synthetic = SyntheticProfile.Year;
        (Feeder, Profile?)[] cases =
        [
            (SyntheticFeeder.Generate(2000, 1), synthetic), (settings.ReadFeeder(Ckt5), null),
            (settings.ReadFeeder("opendss/epri-j1-pv/Master_withPV.dss"), synthetic),
            (settings.ReadFeeder("opendss/epri-ckt24/master_ckt24.dss"), synthetic),
        ];
        foreach (var (feeder, profile) in cases)
        {
            double[] Kw(HourChoice hours) =>
                [.. Solve(feeder, profile, hours).Buses.SelectMany(bus => new[] { bus.Minimum.Kw, bus.PvShaped!.Value.Kw })];
            double[] whole = Kw(HourChoice.All);
            foreach (HourChoice hours in new[] { HourChoice.Extremes, HourChoice.Binding }.Take(feeder.Settled is null ? 2 : 1))
            {
                double[] over = [.. Kw(hours).Zip(whole, (some, all) => some - all > 1 ? some / Math.Max(all, 1) - 1 : 0)];
                Console.WriteLine(
                    $"{feeder.Name}, {profile?.Name ?? "own"}, {FeederYear.Of(feeder, profile, hours).Hours.Count} hours: " +
                    $"{(double)over.Count(share => share > 0.01) / over.Length:P1} of the figures are over 1% too high, " +
                    $"at worst by {over.Max():P1}");
            }
        }
        return Task.CompletedTask;
    }

    private static HostingResult Solve(Feeder feeder, Profile? profile, HourChoice hours)
    {
        FeederYear year = FeederYear.Of(feeder, profile, hours);
        return HostingCapacity.Solve(feeder, new() { Judge = JudgedPart.Primary, Year = year, Hours = year.Hours });
    }
}
