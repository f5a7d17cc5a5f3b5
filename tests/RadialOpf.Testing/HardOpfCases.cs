using RadialOpf.Core.Network;
using RadialOpf.Core.Opf;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Testing;

/// <summary>
/// Seeded problems meant to trouble a solver: impedances across six orders of magnitude, and limits near infeasibility.
/// </summary>
public static class HardOpfCases
{
    public static (FeederDescription Feeder, OpfOptions Options) Create(int seed, int maxBuses)
    {
        var random = new Random(seed);
        FeederDescription feeder =
            Tree(random, (int)Math.Round(5 * Math.Pow(maxBuses / 5.0, random.NextDouble()))) with { Name = $"hard-{seed}" };
        var options = new OpfOptions { Model = (OpfModel)random.Next(2), Objective = (OpfObjective)random.Next(3) };

        // Each limit is put a hair to either side of the best that the devices can reach, or close to that.
        double hair = (2 * random.Next(2) - 1) * Math.Pow(10, random.Between(-6, -2));
        switch (seed % 5)
        {
            case 1:
                feeder = feeder with { Pv = [], ControllableLoads = [] };
                return (feeder, options with { VMinPu = Flow(feeder, new Scales()).Buses.Skip(1).Min(bus => bus.VPu) + hair });
            case 2:
                OpfResult closest = OptimalPowerFlow.Solve(new BalancedFeeder(feeder), new OpfOptions { VMinPu = 1.09 });
                return (feeder,
                    options with { VMinPu = closest.UnmetLimits.Select(limit => limit.Value).Append(1.08).Min() + hair });
            case 3:
                double ceiling = Flow(feeder, new Scales { Pv = 0, Capacitor = 0, Load = 0.2 }).Buses.Skip(1).Max(bus => bus.VPu);
                return (feeder, options with { VMaxPu = ceiling + hair, Scales = new Scales { Load = 0.2 } });
            case 4:
                var amps = Flow(feeder, new Scales { Pv = 0.5, Capacitor = 0.5 }).Branches.ToDictionary(
                    line => line.To, line => line.CurrentA);
                Line Rated(Line line) =>
                    line with { RatingA = amps[line.To] > 0.01 && random.Next(4) == 0 ? amps[line.To] * (1 + hair) : 600 };
                return (feeder with { Lines = [.. feeder.Lines.Select(Rated)] }, options);
            default:
                return (feeder, options);
        }
    }

    /// <summary>
    /// Why a result must not be called exact, found by writing its set points into the feeder as loads; null if it may.
    /// </summary>
    public static string? Refute(FeederDescription feeder, OpfOptions options, OpfResult result)
    {
        FlowResult flow = FlowAt(feeder, options, result.Devices);
        if (!MeetsLimits(feeder, options, flow, tolerance: 1.01e-6))
            return "its set points miss a limit";
        double objective = Objective(feeder, options, flow, result.Devices), tolerance = 0.005 + 2e-6 * Math.Abs(objective);
        if (Math.Abs(objective - result.ObjectiveKw!.Value) > tolerance
            || Math.Abs(objective - result.Certificate.Bound!.Value) > tolerance)
        {
            return $"its set points give {objective}, not {result.ObjectiveKw}";
        }

        // Every device's set is convex and holds zero, so shrinking a set point gives a rival dispatch.
        var random = new Random(result.Devices.Count);
        for (int trial = 0; trial < 3; trial++)
        {
            SetPoint Shrunk(SetPoint point, double share) => point with { Kw = point.Kw * share, Kvar = point.Kvar * share };
            SetPoint[] rival = [.. result.Devices.Select(point => Shrunk(point, 1 - random.NextDouble() * Math.Pow(0.1, trial)))];
            flow = FlowAt(feeder, options, rival);
            if (MeetsLimits(feeder, options, flow, tolerance: 0)
                && Objective(feeder, options, flow, rival) < result.Certificate.SocpBound - tolerance)
            {
                return "other set points beat its bound";
            }
        }
        return null;
    }

    /// <summary>The power flow with each dispatched device replaced by a plain load.</summary>
    public static FlowResult FlowAt(FeederDescription feeder, OpfOptions options, IEnumerable<SetPoint> setPoints)
    {
        double scale = options.Scales.Load;
        IEnumerable<Load> devices =
            setPoints.Select(point => new Load { Bus = point.Bus, Kw = -point.Kw / scale, Kvar = -point.Kvar / scale });
        return Flow(
            feeder with
            {
                Loads = [.. feeder.Loads, .. devices],
                Pv = [],
                Capacitors = [],
                ControllableLoads = [],
                Generators = []
            }, options.Scales);
    }

    public static bool MeetsLimits(FeederDescription feeder, OpfOptions options, FlowResult flow, double tolerance) =>
        flow.Converged
        && flow.Buses.Skip(1).All(bus =>
            bus.VPu >= (options.VMinPu ?? feeder.Limits.VMinPu) - tolerance
                && bus.VPu <= (options.VMaxPu ?? feeder.Limits.VMaxPu) + tolerance)
        && flow.Branches.All(branch => !(branch.LoadingPct > 100 + 1000 * tolerance));

    private static double Objective(
        FeederDescription feeder, OpfOptions options, FlowResult flow, IEnumerable<SetPoint> setPoints)
    {
        static double At(Cost? cost, double kw) => (cost?.PerKw ?? 0) * kw + (cost?.PerKwSquared ?? 0) * kw * kw;
        var costs =
            feeder.Pv.Select(pv => (pv.Name, pv.Cost)).Concat(feeder.ControllableLoads.Select(load => (load.Name, load.Cost)));
        return options.Objective switch
        {
            OpfObjective.Loss => flow.LossKw,
            OpfObjective.Import => flow.SourceKw,
            _ => At(feeder.Source!.Cost, flow.SourceKw)
                + setPoints.Join(costs, point =>
                    point.Name, device => device.Name, (point, device) => At(device.Cost, Math.Abs(point.Kw))).Sum(),
        };
    }

    private static FlowResult Flow(FeederDescription feeder, Scales scales) =>
        FlowSolver.Solve(new BalancedFeeder(feeder), scales);

    private static FeederDescription Tree(Random random, int buses)
    {
        double chainShare = random.NextDouble(), kw = random.Between(1000, 8000) / buses;
        int[] parent = [.. Enumerable.Range(0, buses)
            .Select(bus => random.NextDouble() < chainShare || bus == 0 ? bus - 1 : random.Next(bus))];
        double[] ohm = [.. parent.Select(_ => Math.Pow(10, random.Between(-6, 0)))];

        // Impedances are scaled until average loads drop the voltage by 2 to 10%.
        int[] served = [.. parent.Select(_ => 1)];
        double[] drop = new double[buses];
        for (int bus = buses - 1; bus > 0; bus--)
            served[parent[bus]] += served[bus];
        for (int bus = 1; bus < buses; bus++)
            drop[bus] = drop[parent[bus]] + ohm[bus] * served[bus] * kw / (12.47 * 12.47 * 1000);
        double factor = random.Between(0.02, 0.1) / drop.Max();
        IEnumerable<string> Some(double share) =>
            Enumerable.Range(1, buses - 1).Where(_ => random.NextDouble() < share).Select(bus => $"n{bus}");
        return new FeederDescription
        {
            BaseKv = 12.47,
            Source =
                new Source { Bus = "n0", VPu = random.Between(1, 1.03), Cost = new Cost { PerKw = 0.1, PerKwSquared = 1e-6 } },
            Limits = new VoltageLimits { VMinPu = 0.85, VMaxPu = 1.1 },
            Lines = [.. Enumerable.Range(1, buses - 1).Select(bus => new Line
            {
                From = $"n{parent[bus]}",
                To = $"n{bus}",
                ROhm = factor * ohm[bus] * random.Between(0.3, 1),
                XOhm = factor * ohm[bus] * random.Between(0.3, 1.5),
            })],
            Loads =
            [
                .. Some(0.8).Select(bus => new Load { Bus = bus, Kw = random.Between(0, 2 * kw), Pf = random.Between(0.85, 1) }),
            ],
            ControllableLoads = [.. Some(0.05).Select(bus => new ControllableLoad
            {
                Name = $"flexible-{bus}",
                Bus = bus,
                MaxKw = random.Between(0, kw),
                Pf = 0.95,
                Cost = new Cost { PerKw = -random.Between(0.05, 0.15) },
            })],
            Pv = [.. Some(0.2).Select(bus => new PvInverter
            {
                Name = $"pv-{bus}",
                Bus = bus,
                Kva = random.Between(0, 8 * kw),
                Kw = random.Between(0, 12 * kw),
                Cost = new Cost { PerKw = random.Between(0, 0.1), PerKwSquared = random.Next(2) * 0.02 / kw },
            })],
            Capacitors = [.. Some(0.05).Select(bus => new Capacitor { Bus = bus, Kvar = random.Between(0, 6 * kw) })],
        };
    }
}
