using System.Diagnostics;
using System.Globalization;
using RadialOpf.Benchmarks.Peers;
using RadialOpf.Core.ThreePhase;
using RadialOpf.Core.TimeSeries;
using RadialOpf.Formats;
using RadialOpf.Testing;

namespace RadialOpf.Benchmarks.Time;

/// <summary>
/// Time series beside OpenDSS, on one thread and at one tolerance. OpenDSS is timed for one Solve of all steps, with no meter or
/// monitor, and so reports nothing. Our time includes every step's voltages, loading and tallies. Neither includes reading.
/// </summary>
internal static class TimeSeriesBenchmark
{
    private const int DaySeconds = 86_400, Rounds = 2;

    public static Task RunAsync(Settings settings)
    {
        OpenDssLibrary? peer = settings["--dss"] is { } library ? new OpenDssLibrary(library) : null;
        using var folder = new TempFolder();
        (string Name, string Script)[] runs =
        [
            ("ckt5, its own year", folder.Write("year.dss",
                $"Redirect \"{settings.FeederPath("opendss/epri-ckt5/Master_ckt5.dss")}\"\nSet mode=yearly stepsize=1h " +
                "number=8760 controlmode=static")),
            ("IEEE 123, a day of seconds, loads by the minute", CloudyDay(settings, folder, loadSeconds: 60)),
            ("IEEE 123, a day of seconds, loads by the second", CloudyDay(settings, folder, loadSeconds: 1)),
        ];
        foreach (var (name, script) in runs)
        {
            var feeder = (ThreePhaseFeeder)FeederFile.Read(script);
            var (ours, theirs) = (double.PositiveInfinity, double.PositiveInfinity);
            TimeSeriesResult? result = null;
            for (int round = 0; round < Rounds; round++)
            {
                ours = Math.Min(
                    ours, Timing.BestSeconds(0, () => result = TimeSeriesRun.Solve(new TimeSeriesProblem(feeder, new())))[0]);
                theirs = peer is null || (round > 0 && theirs > 10) ? theirs : Math.Min(theirs, Solve(peer, script));
            }
            string compared = peer is null ? "" : $", OpenDSS {theirs:0.0} s: {theirs / ours:0.0} times as fast";
            if (peer is not null)
                RequireSameEnd(peer, feeder, result!);
            Console.WriteLine($"{name}: {result!.Totals.TapOperations:N0} taps, ours {ours:0.00} s{compared}");
        }
        return Task.CompletedTask;
    }

    /// <summary>How much of a long run is left for its joiner, which bounds what any cluster can gain, and its memory.</summary>
    public static Task RunPiecesAsync(Settings settings)
    {
        using var folder = new TempFolder();
        var feeder = FeederFile.Read(CloudyDay(settings, folder, loadSeconds: 60));
        foreach (int days in new[] { 36, 365 })
        {
            var problem = new TimeSeriesProblem(feeder, new() { Steps = (long)days * DaySeconds });
            int pieces = Pieces.CountFor(problem.Clock.Steps, problem.Nodes.Length, threePhase: true);
            var (joiner, clock) = (new PieceJoiner(problem, default), Stopwatch.StartNew());
            foreach (int[] some in Enumerable.Range(0, pieces).Chunk(Environment.ProcessorCount))
            {
                foreach (Stretch[] piece in some.AsParallel().AsOrdered()
                    .Select(piece => Pieces.Run(problem, piece, pieces, null, default)))
                {
                    joiner.Add(piece);
                }
            }
            using var self = Process.GetCurrentProcess();
            Console.WriteLine(
                $"{days} days of seconds: {pieces} pieces, {(double)joiner.StepsRedone / problem.Clock.Steps:P2} run again, " +
                $"{clock.Elapsed.TotalSeconds:0.0} s on all cores, peak memory {self.PeakWorkingSet64 >> 20} MB");
        }
        return Task.CompletedTask;
    }

    /// <summary>IEEE 123 with 2.4 MW of PV in four plants under passing clouds, and its regulators' own delays.</summary>
    private static string CloudyDay(Settings settings, TempFolder folder, int loadSeconds)
    {
        var random = new Random(1);
        double cover = 1, target = 1, noise = 0;
        IEnumerable<double> sun = Enumerable.Range(0, DaySeconds).Select(second =>
        {
            target = random.Next(150) == 0 ? (random.Next(2) == 0 ? 1 : random.Between(0.2, 0.7)) : target;
            cover += (target - cover) / 20;
            return cover * Math.Max(0, Math.Sin(Math.PI * (second / 3600.0 - 6) / 13));
        });
        IEnumerable<double> load = Enumerable.Range(0, DaySeconds / loadSeconds).Select(point =>
            0.62 - 0.25 * Math.Cos(Math.Tau * (point * loadSeconds / 3600.0 - 4) / 24)
                + (noise = 0.95 * noise + random.Between(-0.003, 0.003)));
        folder.Write("sun.csv", string.Join('\n', sun.Select(value => $"{value:0.00000}")));
        folder.Write($"load{loadSeconds}.csv", string.Join('\n', load.Select(value => $"{value:0.00000}")));
        IEnumerable<string> plants = "48 65 76 105".Split(' ').Select(bus =>
            $"New PVSystem.at{bus} bus1={bus} phases=3 kv=4.16 pmpp=600 kva=620 irradiance=1 %cutin=0 %cutout=0 duty=sun");
        return folder.Write($"day{loadSeconds}.dss", $"""
            Redirect "{settings.FeederPath("opendss/ieee123/IEEE123Master.dss")}"
            New LoadShape.sun npts={DaySeconds} sinterval=1 mult=(file=sun.csv)
            New LoadShape.demand npts={DaySeconds / loadSeconds} sinterval={loadSeconds} mult=(file=load{loadSeconds}.csv)
            BatchEdit Load..* duty=demand
            {string.Join('\n', plants)}
            Set mode=duty stepsize=1s number={DaySeconds} controlmode=time
            """);
    }

    private static double Solve(OpenDssLibrary peer, string script)
    {
        peer.Run("clear");
        peer.Run($"redirect \"{script}\"");
        peer.Run("batchedit energymeter..* enabled=no");
        peer.Run("batchedit monitor..* enabled=no");
        peer.Run("set tolerance=1e-8 maxiterations=200 maxcontroliter=100");
        var clock = Stopwatch.StartNew();
        peer.Run("solve");
        return clock.Elapsed.TotalSeconds;
    }

    private static void RequireSameEnd(OpenDssLibrary peer, ThreePhaseFeeder feeder, TimeSeriesResult result)
    {
        foreach (var (regulator, history) in feeder.Description.Regulators.Zip(result.Controls))
        {
            peer.Run($"? {regulator.Name}.tapnum");
            Timing.RequireAgreement(
                $"The last taps of {regulator.Name}", history.Position - int.Parse(peer.Result, CultureInfo.InvariantCulture), 0);
        }
        Dictionary<string, double> theirs = peer.VoltagesPu();
        double lowest =
            feeder.Layout.Nodes.Index().Where(node => node.Item.IsJudged).Min(node => theirs[feeder.Layout.NodeName(node.Index)]);
        Timing.RequireAgreement("The last step's lowest voltages", lowest - result.Series[^1].VMinPu!.Value, 1e-5);
    }
}
