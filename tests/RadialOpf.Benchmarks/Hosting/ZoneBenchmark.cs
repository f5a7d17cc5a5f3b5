using System.Diagnostics;
using RadialOpf.Core.Hosting;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.Profiles;

namespace RadialOpf.Benchmarks.Hosting;

/// <summary>
/// The fast search of every primary bus on one thread, beside the full search. That is scaled up from a sample of buses, and its
/// base flows are counted once.
/// </summary>
internal static class ZoneBenchmark
{
    // A run as short as this is timed again, as the compiler is still optimising it.
    private const double StillCompilingSeconds = 5;

    private static readonly string[] Masters =
        ["epri-ckt5/Master_ckt5.dss", "epri-j1-pv/Master_withPV.dss", "epri-ckt24/master_ckt24.dss", "ieee8500/Master.dss"];

    public static HostingOptions Minimum { get; } =
        new() { Hours = SyntheticProfile.Year.ExtremeDays(), Judge = JudgedPart.Primary };

    /// <summary>Those that <c>--feeder</c> names a part of, or else all.</summary>
    public static IEnumerable<string> Chosen(Settings settings) => Masters
        .Where(master => master.Contains(settings["--feeder"] ?? "", StringComparison.Ordinal))
        .Select(master => $"opendss/{master}");

    public static Task RunAsync(Settings settings)
    {
        (string Name, HostingOptions Options, int Sample)[] works =
        [
            ("minimum", Minimum, 32),
            ("volt-var", Minimum with { Inverter = InverterMode.VoltVar }, 12),
            ("hourly", Minimum with { Hourly = true }, 16),
            ("floating", Minimum with { Regulators = RegulatorMode.Float }, 6),
        ];
        foreach (var (name, options, sample) in works.Where(work => (settings["--work"] ?? work.Name) == work.Name))
        {
            foreach (string master in Chosen(settings))
            {
                if (options.Regulators == RegulatorMode.Frozen || master.Contains("j1") || master.Contains("8500"))
                    Console.WriteLine($"{name}, {master}: {Compare(() => settings.ReadFeeder(master), options, sample)}");
            }
        }
        return Task.CompletedTask;
    }

    /// <summary>What 8,760 hours cost over 576, beside their base flows.</summary>
    public static Task RunYearAsync(Settings settings)
    {
        foreach (string master in Chosen(settings))
        {
            (double All, double Base) Cost(HostingOptions options)
            {
                double baseSeconds = BaseFlowSeconds(settings.ReadFeeder(master), options);
                return (Search(settings.ReadFeeder(master), options).Seconds, baseSeconds);
            }
            var (days, year) = (Cost(Minimum), Cost(Minimum with { Hours = SyntheticProfile.Year.AllHours() }));
            Console.WriteLine(
                $"{master}: 576 hours {days.All:0.0} s (base flows {days.Base:0.0}), " +
                $"8,760 hours {year.All:0.0} s ({year.Base:0.0}): " +
                (year.All < year.Base ? "less than all its base flows, as every bus soon has nothing"
                    : $"{(year.All - year.Base) / (days.All - days.Base):0.0} times beside the base flows"));
        }
        return Task.CompletedTask;
    }

    /// <summary>Every primary bus unless some are named. A feeder keeps its settled controls, so give a fresh one.</summary>
    public static (double Seconds, BusTally[] Buses) Search(Feeder feeder, HostingOptions options, int[]? buses = null)
    {
        var clock = Stopwatch.StartNew();
        var problem = new HostingProblem(feeder, options);
        BusTally[] tallies = BusSearch.Tally(problem, buses ?? problem.FindBuses());
        return (clock.Elapsed.TotalSeconds, tallies);
    }

    public static T[] Spread<T>(T[] all, int count) =>
        [.. Enumerable.Range(0, count).Select(i => all[(2 * i + 1) * all.Length / (2 * count)])];

    private static string Compare(Func<Feeder> read, HostingOptions options, int sampled)
    {
        HostingOptions full = options with { Search = SearchMethod.Full };
        // Lets the compiler optimise both searches first.
        foreach (HostingOptions warm in new[] { options, options, full })
        {
            Feeder feeder = read();
            Search(feeder, warm with { Hours = [.. options.Hours!.Take(32)] },
                Spread(new HostingProblem(feeder, warm).FindBuses(), sampled));
        }

        // With floating regulators even the fast search of every bus takes many minutes, so both are timed on the same few.
        int[] buses = new HostingProblem(read(), options).FindBuses();
        var (fastSeconds, all) =
            Search(read(), options, options.Regulators == RegulatorMode.Float ? Spread(buses, sampled) : buses);
        if (fastSeconds < StillCompilingSeconds)
            fastSeconds = Search(read(), options, [.. all.Select(tally => tally.Bus)]).Seconds;
        double baseSeconds = BaseFlowSeconds(read(), options);

        // The sample grows until its buses cost more than what every run pays, so that the difference is no noise.
        double oneSeconds = Search(read(), full, [Spread(all, 1)[0].Bus]).Seconds, sampleSeconds = 0;
        BusTally[] sample = [], exact = [];
        for (int count = sampled; sample.Length < all.Length && sampleSeconds < 2.5 * oneSeconds; count *= 4)
        {
            sample = Spread(all, Math.Min(count, all.Length));
            (sampleSeconds, exact) = Search(read(), full, [.. sample.Select(tally => tally.Bus)]);
        }
        double fullSeconds = oneSeconds + (sampleSeconds - oneSeconds) * (all.Length - 1) / (sample.Length - 1);

        static double Error(Capacity found, Capacity right) => found.Kw == right.Kw ? 0 : Math.Abs(found.Kw - right.Kw);
        foreach (var (found, right) in sample.Zip(exact).SelectMany(
            bus => new[] { (bus.First.Minimum, bus.Second.Minimum), (bus.First.PvShaped, bus.Second.PvShaped) }))
        {
            Timing.RequireAgreement("Two minima", Error(found.Capacity, right.Capacity), Math.Max(1, 0.001 * right.Capacity.Kw));
        }
        double[] hourly = [.. sample.Zip(exact).SelectMany(bus => (bus.First.Hourly ?? []).Zip(
            bus.Second.Hourly ?? [], (found, right) => Error(found, right) / Math.Max(200, right.Kw)))];
        return $"{all.Length:N0} buses, fast {fastSeconds:0.00} s (base flows {baseSeconds:0.00}), " +
            $"full {fullSeconds:0} s (from {sample.Length} buses): " +
            $"{fullSeconds / fastSeconds:0} times as fast" + (hourly is [] ? "" :
            $"; {hourly.Count(error => error > 0.005)} of {hourly.Length:N0} bus-hours are off by 0.5% and 1 kW, " +
            $"the worst by {hourly.Max():0.00%}");
    }

    private static double BaseFlowSeconds(Feeder feeder, HostingOptions options)
    {
        var clock = Stopwatch.StartNew();
        var problem = new HostingProblem(feeder, options);
        IBatchFlow flow = feeder.CreateBatchFlow(problem.FlowOptions);
        foreach (int[] hours in HourOrder.Of(problem).Chunk(Batch.Lanes))
            problem.SolveWithoutProject(flow, Array.ConvertAll(hours, problem.PointAt));
        return clock.Elapsed.TotalSeconds;
    }
}
