using RadialOpf.Core.Hosting;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.Profiles;
using RadialOpf.Formats;
using RadialOpf.Testing;

namespace RadialOpf.Core.Tests.Hosting;

public sealed class ThreePhaseHostingTests
{
    private const string Line = """
        new circuit.c basekv=10 bus1=s r1=1 x1=0.0001 r0=1 x0=0.0001
        new linecode.w nphases=3 r1=2 x1=0 r0=2 x0=0 c1=0 c0=0 units=km normamps=100
        new line.first bus1=s bus2=a linecode=w length=1 units=km

        """;

    [SharedTheory]
    [InlineData("ieee13/IEEE13Nodeckt.dss", RegulatorMode.Frozen, HostingDirection.Generation)]
    [InlineData("ieee13/IEEE13Nodeckt.dss", RegulatorMode.Float, HostingDirection.Generation)]
    [InlineData("ieee13/IEEE13Nodeckt.dss", RegulatorMode.Float, HostingDirection.Load)]
    [InlineData("ieee34/ieee34Mod1.dss", RegulatorMode.Frozen, HostingDirection.Load)]
    [InlineData("ieee34/ieee34Mod1.dss", RegulatorMode.Float, HostingDirection.Generation)]
    [InlineData("ieee37/ieee37.dss", RegulatorMode.Frozen, HostingDirection.Generation)]
    [InlineData("ieee123/IEEE123Master.dss", RegulatorMode.Float, HostingDirection.Generation)]
    public void A_fine_scan_passes_up_to_each_capacity_and_fails_just_above(
        string file, RegulatorMode regulators, HostingDirection direction)
    {
        const int Steps = 6 * Batch.Lanes;
        Feeder feeder = FeederFile.Read(Repository.SharedFeeder($"opendss/{file}"));
        var options = new HostingOptions
        {
            Regulators = regulators,
            Direction = direction,
            Scales = new Scales { Load = 0.4 },
            VMaxPu = 1.06,
        };
        var scan = new Scan(feeder, options);
        (int Index, BusCapacity Item)[] buses =
            [.. HostingCapacity.Solve(feeder, options).Buses.Index().Where(bus => bus.Item.Minimum.Kw < 1e5)];
        Assert.Contains(buses, bus => bus.Item.Minimum.Kw > 100);
        foreach (var (bus, (name, room, _, _, _)) in buses.Where((_, i) => i % (buses.Length / 12) == 0))
        {
            double[] below = [.. Enumerable.Range(1, Steps).Select(step => room.Kw * step / Steps)];
            // A tap's step can hide a violation this small.
            double worst = below.Chunk(Batch.Lanes).SelectMany(sizes => scan.Excess(bus, sizes)).Max();
            Assert.True(worst <= (regulators == RegulatorMode.Float ? 3.5e-4 : 1e-6), $"{name}: {room} is exceeded by {worst}");
            double[] above =
                [.. Enumerable.Range(1, Batch.Lanes).Select(step => room.Kw + (0.2 + 3e-4 * room.Kw) * step / Batch.Lanes)];
            Assert.True(scan.Excess(bus, above).Max() > 0, $"{name}: more than {room} passes");
        }
    }

    [SharedTheory]
    [InlineData(RegulatorMode.Frozen, InverterMode.FixedPf)]
    [InlineData(RegulatorMode.Frozen, InverterMode.VoltVar)]
    [InlineData(RegulatorMode.Float, InverterMode.FixedPf)]
    public void The_minimum_is_that_of_the_full_profile_and_of_its_hour_alone(RegulatorMode regulators, InverterMode inverter)
    {
        Feeder feeder = FeederFile.Read(Repository.SharedFeeder("opendss/ieee13/IEEE13Nodeckt.dss"));
        ProfileHour[] hours = [.. SyntheticProfile.Year.ExtremeDays().Where((_, i) => i % 13 == 0)];
        var options = new HostingOptions
        {
            Hours = hours,
            Regulators = regulators,
            Inverter = inverter,
            VMaxPu = 1.07,
            Buses = ["633", "646", "675", "611"],
        };
        foreach (var (least, full) in HostingCapacity.Solve(feeder, options).Buses.Zip(
            HostingCapacity.Solve(feeder, options with { Hourly = true }).Buses))
        {
            Assert.Equal((full.Minimum, full.PvShaped), (least.Minimum, least.PvShaped));
            Assert.Equal(least.Minimum, HostingCapacity.Solve(
                feeder, options with { Hours = [least.Minimum.Hour!.Value], Buses = [least.Bus] }).Buses[0].Minimum);
        }
    }

    // With its many controls, the step at a trip exceeds 3% from about 800 to 825 kW, and then falls back.
    [SharedFact]
    public void A_violation_that_comes_and_goes_with_the_taps_ends_the_search()
    {
        Feeder feeder = FeederFile.Read(Repository.SharedFeeder("opendss/epri-j1-pv/Master_withPV.dss"));
        var options = new HostingOptions { Regulators = RegulatorMode.Float, Scales = new Scales { Load = 0.4 }, VMaxPu = 1.06 };
        double[] excess = new Scan(feeder, options).Excess(feeder.Layout.FindBus("B4814"), [810, 850]);
        Assert.True(excess[0] > 0 && excess[1] < 0);
        Assert.InRange(HostingCapacity.Solve(feeder, options with { Buses = ["B4814"] }).Buses[0].Minimum.Kw, 700, 810);
    }

    [Fact]
    public void An_overloaded_phase_does_not_hide_the_overload_of_another()
    {
        Feeder feeder = Read(Line + """
            new load.heavy bus1=a.1 phases=1 kv=5.7735 kw=900 pf=1 vminpu=0.5
            new line.spur bus1=a.2 bus2=b.2 phases=1 r1=0.001 x1=0 r0=0.001 x0=0 c1=0 c0=0
            """);
        Headroom room = HostingCapacity.Solve(feeder, new() { Criteria = [Limit.Thermal], Buses = ["b"] }).Buses[0].Minimum;
        // 100 A through 3 ohms.
        Assert.Equal(100 * (5773.5 + 300) / 1000, room.Kw, tolerance: 0.2);
        Assert.Equal("Line.first", room.At);
    }

    [Fact]
    public void Protection_agrees_with_the_closed_form()
    {
        Feeder feeder = Read(Line + "new line.second bus1=a bus2=b linecode=w length=1 units=km");
        var options = new HostingOptions { Criteria = [Limit.Protection], Relays = [new("line.FIRST", 450)], Buses = ["a"] };
        double expectedKw = (10_000 / Math.Sqrt(3) / 5 - 2.3 * 450) / 0.4 / 1.2 * Math.Sqrt(3) * 10;
        Assert.Equal(expectedKw, HostingCapacity.Solve(feeder, options).Buses[0].Minimum.Kw, tolerance: 0.5);
    }

    private static Feeder Read(string script)
    {
        using var folder = new TempFolder();
        return FeederFile.Read(folder.Write("feeder.dss", script));
    }

    /// <summary>Applies the default criteria to plain flows, in scalar code of its own.</summary>
    private sealed class Scan
    {
        private readonly IBatchFlow flow;
        private readonly HostingOptions options;
        private readonly double[] before, loadingBefore;

        public Scan(Feeder feeder, HostingOptions options)
        {
            (flow, this.options) = (feeder.CreateBatchFlow(new BatchFlowOptions { TolerancePu = 1e-10 }), options);
            flow.Set(new OperatingPoint(options.Scales));
            flow.Solve();
            (before, loadingBefore) = (flow.VoltagesPu.ToArray(), Loading());
        }

        /// <summary>How far each size goes beyond its worst limit, per unit.</summary>
        public double[] Excess(int bus, double[] sizesKw)
        {
            foreach (var (lane, kw) in sizesKw.Index())
                flow.ConnectProject(lane, bus, options.Direction == HostingDirection.Load ? -kw : kw, 0);
            (options.Regulators == RegulatorMode.Float ? flow.Solve : (Action)flow.SolveWithControlsHeld)();
            double[] excess = [.. flow.Results.ToArray().Select(result => result.Converged ? -1.0 : 1)];
            double[] now = flow.VoltagesPu.ToArray(), loading = Loading();
            flow.DisconnectProjects();
            flow.SolveWithControlsHeld();
            for (int at = 0; at < now.Length; at++)
            {
                double worst = Math.Max(
                    now[at] - Math.Max(options.VMaxPu, before[at]), Math.Min(options.VMinPu, before[at]) - now[at]);
                worst = Math.Max(worst, Math.Abs(now[at] - flow.VoltagesPu[at]) - options.MaxVoltageChangePu);
                excess[at % Batch.Lanes] = Math.Max(
                    excess[at % Batch.Lanes], flow.Layout.Nodes[at / Batch.Lanes].IsJudged ? worst : -1);
            }
            for (int at = 0; at < loading.Length; at++)
                excess[at % Batch.Lanes] = Math.Max(excess[at % Batch.Lanes], loading[at] - Math.Max(1, loadingBefore[at]));
            return excess;
        }

        private double[] Loading()
        {
            var loading = new double[flow.Layout.Branches.Length * Batch.Lanes];
            flow.ReadLoading(loading);
            return loading;
        }
    }
}
