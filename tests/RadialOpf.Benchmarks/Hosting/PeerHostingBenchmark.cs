using RadialOpf.Benchmarks.Peers;
using RadialOpf.Core.Hosting;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.Profiles;

namespace RadialOpf.Benchmarks.Hosting;

/// <summary>
/// The 576-hour minimum at every bus, beside bisection with power-grid-model on a sample of bus-hours. The peer gives voltages
/// only, so both judge the three voltage criteria, and our time is that for the dearer of three and all four. The peer solves
/// the sample's hours as one batch per step, to 0.1% or 1 kW, and its time is that of its solves alone.
/// </summary>
internal static class PeerHostingBenchmark
{
    private const int SampledBuses = 6;
    private const int HoursApart = 18;
    private const double HighestKw = 20_000;

    public static Task RunAsync(Settings settings)
    {
        if (settings["--pgm"] is not { } library)
        {
            Console.WriteLine("Skipped: give --pgm and the path of libpower_grid_model_c.so.");
            return Task.CompletedTask;
        }
        HostingOptions options =
            HostingBenchmark.Minimum with { Criteria = [Limit.Overvoltage, Limit.Undervoltage, Limit.VoltageChange] };
        ProfileHour[] hours = [.. options.Hours!.Where((_, i) => i % HoursApart == 11)];
        foreach (BalancedFeeder feeder in HostingBenchmark.Feeders.Select(file => settings.ReadFeeder(file).ToBalanced()))
        {
            // The bracket is a fixed one, so the sample is of buses that lie within it.
            var within = HostingCapacity.Solve(feeder, options with { Hours = hours, Hourly = true }).Buses.Index()
                .Where(bus => bus.Item.Hourly.All(hour => hour.Kw < HighestKw)).ToArray();
            var sample = within.Where((_, i) => i % (within.Length / SampledBuses) == 0).Take(SampledBuses).ToArray();
            var bisections = sample.Select(bus => new Bisection(library, feeder.Network, bus.Index, hours, options)).ToArray();
            double[] seconds = Timing.BestSeconds(
                2, () => Array.ForEach(bisections, bisection => bisection.Run()), () => HostingCapacity.Solve(feeder, options),
                () => HostingCapacity.Solve(feeder, HostingBenchmark.Minimum));
            double worst = sample.SelectMany((bus, i) => bus.Item.Hourly.Zip(bisections[i].PassingKw))
                .Max(pair => Math.Abs(pair.First.Kw - pair.Second) / Bisection.ToleranceKw(pair.First.Kw));
            Timing.RequireAgreement("Our capacities and the peer's, in steps of its bisection,", worst, 1.2);
            double perBusHour = bisections.Sum(bisection => bisection.BestSeconds) / sample.Length / hours.Length;
            double ours = Math.Max(seconds[1], seconds[2]), theirs = perBusHour * feeder.Network.Count * options.Hours!.Count;
            Console.WriteLine(
                $"{feeder.Name}: ours {ours * 1e3:0.0} ms; power-grid-model {perBusHour * 1e3:0.00} ms for each of " +
                $"{sample.Length * hours.Length} " +
                $"bus-hours, so {theirs:N0} s in all: {theirs / ours:N0} times as fast; capacities agree within its tolerance");
        }
        return Task.CompletedTask;
    }

    private sealed class Bisection
    {
        private readonly PowerGridModel.ScenarioBatch batch;
        private readonly HostingOptions options;
        private readonly int loads, buses;
        private readonly double[] before;

        public Bisection(string library, RadialNetwork network, int bus, ProfileHour[] hours, HostingOptions options)
        {
            var model = new PowerGridModel(library, network, PowerGridModel.Method.IterativeCurrent, bus);
            (batch, loads, buses, this.options) = (model.CreateBatch(hours.Length), model.Loads, network.Count, options);
            PassingKw = new double[hours.Length];
            foreach (var (hour, (load, device)) in hours.Index().SelectMany(
                hour => network.Devices.Index().Select(device => (hour.Index, device))))
            {
                double factor = new Scales { Load = hours[hour].Load, Pv = hours[hour].Pv }.Of(device.Kind);
                batch.Watts[hour * loads + load] *= factor;
                batch.Vars[hour * loads + load] *= factor;
            }
            batch.Solve();
            before = [.. batch.VoltagesPu];
            // A size far beyond collapse would make the whole batch fail, so the bracket ends where linear DistFlow rises by 8%.
            double resistance = 0;
            for (int on = bus; on >= 0; on = network.Parent[on])
                resistance += network.R[on];
            TopKw = Math.Min(HighestKw, 0.08 / resistance * RadialNetwork.BaseKva);
        }

        public double[] PassingKw { get; }

        public double BestSeconds { get; private set; } = double.PositiveInfinity;

        private double TopKw { get; }

        public static double ToleranceKw(double kw) => Math.Max(1, 1e-3 * kw);

        public void Run()
        {
            Array.Clear(PassingKw);
            var clock = new System.Diagnostics.Stopwatch();
            for (double width = TopKw; width > ToleranceKw(PassingKw.Min()); width /= 2)
            {
                for (int hour = 0; hour < PassingKw.Length; hour++)
                    batch.Watts[(hour + 1) * loads - 1] = -1000 * (PassingKw[hour] + width / 2);
                clock.Start();
                batch.Solve();
                clock.Stop();
                for (int hour = 0; hour < PassingKw.Length; hour++)
                    PassingKw[hour] += Enumerable.Range(hour * buses + 1, buses - 1).All(Passes) ? width / 2 : 0;
            }
            BestSeconds = Math.Min(BestSeconds, clock.Elapsed.TotalSeconds);
        }

        private bool Passes(int node)
        {
            const double Noise = 1e-7;
            double old = before[node], now = batch.VoltagesPu[node];
            return now <= Math.Max(options.VMaxPu, old + Noise) && now >= Math.Min(options.VMinPu, old - Noise)
                && Math.Abs(now - old) <= options.MaxVoltageChangePu;
        }
    }
}
