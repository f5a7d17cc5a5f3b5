using RadialOpf.Core.Opf;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Testing;

/// <summary>Builds three-phase dispatch problems, and checks answers by editing the feeder as a user would.</summary>
internal static class ThreePhaseCases
{
    /// <summary>A feeder with inverters at some of its loads, whose panels add up to about a share of the load.</summary>
    public static ThreePhaseFeeder WithInverters(ThreePhaseFeeder feeder, int count, double shareOfLoad, int seed)
    {
        const double MostTimesOwnLoad = 3, KvaPerKw = 1.1;
        ThreePhaseDescription file = feeder.Description;
        ThreePhaseDevice[] hosts = [.. file.Loads.Where(load => load.Kw > 0)];
        new Random(seed).Shuffle(hosts);
        hosts = [.. hosts.Take(count)];
        double factor = Math.Min(MostTimesOwnLoad, shareOfLoad * file.Loads.Sum(load => load.Kw) / hosts.Sum(load => load.Kw));
        return new ThreePhaseFeeder(file with
        {
            Responses = [.. file.Responses, new VoltageResponse { Kind = ResponseKind.Generator, VMinPu = 0.8, VMaxPu = 1.2 }],
            Pv = [.. file.Pv, .. hosts.Select((load, k) => new ThreePhaseDevice
            {
                Name = $"PVSystem.added{k}",
                Bus = load.Bus,
                Across = load.Across,
                Kv = load.Kv,
                Kw = factor * load.Kw,
                Kva = KvaPerKw * factor * load.Kw,
                Response = file.Responses.Count,
            })],
        });
    }

    /// <summary>The power flow of the feeder with the set points written into its devices.</summary>
    public static FlowResult FlowAt(ThreePhaseFeeder feeder, OpfOptions options, IEnumerable<SetPoint> setPoints)
    {
        ThreePhaseDescription file = feeder.Description;
        var points = setPoints.ToDictionary(point => point.Name);
        ThreePhaseDevice Set(ThreePhaseDevice device, double sign) => points.TryGetValue(device.Name, out SetPoint? point)
            ? device with { Kw = sign * point.Kw, Kvar = sign * point.Kvar, Dispatch = null }
            : device;
        var edited = new ThreePhaseFeeder(file with
        {
            Loads = [.. file.Loads.Select(load => Set(load, -1 / options.Scales.Load))],
            Pv = [.. file.Pv.Select(pv => Set(pv, 1))],
            Generators = [.. file.Generators.Select(generator => Set(generator, 1))],
            Capacitors = [.. file.Capacitors.Select(bank =>
                points.TryGetValue(bank.Name, out SetPoint? point) ? bank with { Kvar = point.Kvar, StepsOff = 0 } : bank)],
        });
        return FlowSolver.Solve(edited, new Scales { Load = options.Scales.Load }, options.Controls);
    }

    /// <summary>Whether every node but the source's is within a band, and every branch within its rating.</summary>
    public static bool MeetsLimits(FlowResult flow, double vMinPu, double vMaxPu, double tolerance) => flow.Converged
        && flow.Buses.Where(node => node.Bus != flow.Buses[0].Bus).Select(node => node.VJudgedPu ?? node.VPu)
            .All(pu => pu >= vMinPu - tolerance && pu <= vMaxPu + tolerance)
        && flow.Branches.All(branch => !(branch.LoadingPct > 100 + 1000 * tolerance));
}
