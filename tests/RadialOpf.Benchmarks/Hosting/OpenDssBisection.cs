using System.Diagnostics;
using RadialOpf.Benchmarks.Peers;
using RadialOpf.Core.Hosting;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.Profiles;
using RadialOpf.Testing;

namespace RadialOpf.Benchmarks.Hosting;

/// <summary>
/// Bisection with OpenDSS on a sample of primary buses and night hours, scaled up to all of them. It is timed at its best: it
/// judges voltages only, starts each flow from the last, and pays nothing to read the feeder or settle the controls.
/// </summary>
internal static class OpenDssBisection
{
    private const double VMaxPu = 1.07, MostChangePu = 0.03, FirstKw = 1000;

    public static Task RunAsync(Settings settings)
    {
        var peer =
            new OpenDssLibrary(settings["--dss"] ?? throw new ArgumentException("Give --dss and the path of libdss_capi.so."));
        HostingOptions options =
            ZoneBenchmark.Minimum with { Criteria = [Limit.Overvoltage, Limit.VoltageChange], VMaxPu = VMaxPu };
        ProfileHour[] hours = ZoneBenchmark.Spread([.. options.Hours!.Where(hour => hour.Pv == 0)], 3);
        foreach (string master in ZoneBenchmark.Chosen(settings))
        {
            Feeder feeder = settings.ReadFeeder(master);
            var (ourSeconds, all) = ZoneBenchmark.Search(feeder, options);
            FlowBus[] buses = ZoneBenchmark.Spread([.. all.Select(tally => feeder.Layout.Buses[tally.Bus])], 6);
            using var folder = new TempFolder();
            string script = CopyWithoutSolves(settings.FeederPath(master), folder);
            var clock = new Stopwatch();
            var differences = new List<double>();
            foreach (var (hour, bus) in hours.SelectMany(hour => buses.Select(bus => (hour, bus))))
            {
                if (Capacity(peer, script, feeder.Layout, bus, hour, clock) is not { } kw)
                    continue;
                double ours =
                    HostingCapacity.Solve(feeder, options with { Hours = [hour], Buses = [bus.Name] }).Buses[0].Minimum.Kw;
                differences.Add(Math.Abs(kw - ours) / Math.Max(1000, ours));
            }
            // A load model's jump gives a few buses two answers, and bisection may find either.
            double median = differences.Order().ElementAt(differences.Count / 2);
            Timing.RequireAgreement("Our capacities and those of OpenDSS", median, 0.002);
            double theirSeconds = clock.Elapsed.TotalSeconds / differences.Count * all.Length * options.Hours!.Count;
            Console.WriteLine(
                $"{master}: ours {ourSeconds:0.0} s, OpenDSS {theirSeconds:N0} s: " +
                $"{theirSeconds / ourSeconds:N0} times as fast; " +
                $"{differences.Count} capacities differ by {median:0.00%} at the median and {differences.Max():0.00%} at most");
        }
        return Task.CompletedTask;
    }

    /// <summary>Null in an hour in which OpenDSS does not converge even without a unit.</summary>
    private static double? Capacity(
        OpenDssLibrary peer, string script, FlowLayout layout, FlowBus bus, ProfileHour hour, Stopwatch clock)
    {
        int[] nodes = [.. bus.Phases.Letters().Select(letter => char.ToUpperInvariant(letter) - 'A' + 1)];
        peer.Run("clear");
        peer.Run($"redirect \"{script}\"");
        peer.Run("batchedit pvsystem..* enabled=no");
        peer.Run("set mode=snapshot maxiterations=200 maxcontroliter=200 tolerance=1e-6");
        peer.Solve(hour.Load);
        peer.Run("set controlmode=off");
        foreach (int node in nodes)
        {
            peer.Run(FormattableString.Invariant(
                $"new generator.unit{node} bus1={bus.Name}.{node} phases=1 kv={bus.BaseKv / Math.Sqrt(3)} ") +
                FormattableString.Invariant($"kw={1.0 / nodes.Length} pf=1 vminpu=0.5 vmaxpu=1.5"));
        }
        peer.SolveWithGenerator(0);
        if (!peer.Converged)
            return null;
        HashSet<string> primary = new(
            layout.Buses.Where(each => each.Level == BusLevel.Primary).Select(each => each.Name),
            StringComparer.OrdinalIgnoreCase);
        int[] judged = [.. peer.VoltagesPu().Keys.Index()
            .Where(node => primary.Contains(node.Item[..node.Item.LastIndexOf('.')])).Select(node => node.Index)];
        double[] before = peer.MagnitudesPu();
        bool Passes(double kw)
        {
            peer.SolveWithGenerator(kw);
            double[] now = peer.MagnitudesPu();
            return peer.Converged && Array.TrueForAll(
                judged, at => now[at] <= Math.Max(VMaxPu, before[at]) && Math.Abs(now[at] - before[at]) <= MostChangePu);
        }

        clock.Start();
        (double low, double high) = (0, FirstKw);
        while (Passes(high))
            (low, high) = (high, 2 * high);
        while (high - low > Math.Max(1, 0.001 * low))
            (low, high) = (low + high) / 2 is var middle && Passes(middle) ? (middle, high) : (low, middle);
        clock.Stop();
        return low;
    }

    /// <summary>
    /// A solve in the script would move the taps from where the file has them, and ours start. A trace would write a file.
    /// </summary>
    private static string CopyWithoutSolves(string master, TempFolder folder)
    {
        string root = Path.GetDirectoryName(master)!;
        foreach (string file in Directory.EnumerateFiles(root, "*", SearchOption.AllDirectories))
        {
            folder.Write(Path.GetRelativePath(root, file), string.Join('\n', File.ReadLines(file).Where(
                line => !line.TrimStart().StartsWith("solve", StringComparison.OrdinalIgnoreCase)))
                .Replace("debugtrace=yes", "debugtrace=no", StringComparison.OrdinalIgnoreCase));
        }
        return folder.PathOf(Path.GetFileName(master));
    }
}
