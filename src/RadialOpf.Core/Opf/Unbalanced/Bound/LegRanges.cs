using System.Numerics;
using RadialOpf.Core.Opf.Local;
using RadialOpf.Core.Opf.Local.Models;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Opf.Unbalanced.Bound;

/// <summary>
/// Finds a range for the magnitude of the voltage across each leg. The narrower the ranges, the tighter are the cuts of
/// <see cref="LegRows"/>. A range starts as the limits of the leg's own node where it has one. Every operating point then has
/// <code>
///   |U - U⁰| ≤ Σ |Z| · Imax      summed over all legs
///   U⁰     centre   the leg's voltage when no leg draws an extra current, in volts
///   Z      ohms     the transfer impedance from the other leg
///   Imax   amps     the largest extra current of that leg within its own range
/// </code>
/// Narrower ranges allow smaller currents, so this is repeated a few times.
/// </summary>
internal static class LegRanges
{
    /// <summary>
    /// A leg that no limit judges starts between these shares of its rated voltage. The bound says nothing of flows beyond them.
    /// </summary>
    public const double LeastShare = 0.5, MostShare = 1.5;

    private const int Passes = 8;

    // Ranges are kept this wide, as a share of the voltage, so that the relaxation has an inside.
    private const double LeastRadius = 5e-4;

    /// <summary>Every leg of the feeder. Loads are stamped as they are in a solved flow.</summary>
    public static RelaxedLeg[] ListLegs(ThreePhaseDispatchModel model, Injector[] injectors, FlowState state)
    {
        SparseLdl pattern = model.Feeder.Network.Pattern;
        return
        [
            .. from load in model.Loads(injectors, state)
               let ends = (From: pattern.RowOf(load.Leg.From), To: pattern.RowOf(load.Leg.To))
               let volts = (state.Volts[ends.From] - state.Volts[ends.To]).Modulus()
               select new LoadLeg(ends.From, ends.To, load.Leg, load.Scale, volts * volts),
            .. from each in injectors.Index()
               let own = model.LegsOf(each.Item)
               from leg in own
               select each.Item.IsAdmittance
                   ? (RelaxedLeg)new CapacitorLeg(leg, each.Index, each.Item, own.Length)
                   : new PowerLeg(leg, each.Index, each.Item, own.Length),
        ];
    }

    /// <summary>Sets the ranges. It returns false if one is empty, so that no operating point meets the limits.</summary>
    public static bool Narrow(ThreePhaseDispatchModel model, DispatchProblem problem, RelaxedLeg[] all, Circuit circuit)
    {
        RelaxedLeg[] legs = Array.FindAll(all, leg => !leg.IsFixed);
        Start(legs, model.Feeder.Buses.NodeProbes, problem.Gauges);
        ThreePhaseNetwork network = model.Feeder.Network;
        SparseLdl pattern = network.Pattern;
        Complex[] factors = [.. circuit.Admittance];
        foreach (RelaxedLeg leg in all)
        {
            pattern.Add(factors, leg.From, leg.From, leg.Stamp);
            pattern.Add(factors, leg.To, leg.To, leg.Stamp);
            pattern.Add(factors, Math.Max(leg.From, leg.To), Math.Min(leg.From, leg.To), -leg.Stamp);
        }
        pattern.Factorise(factors, 0, pattern.Count, pattern.PivotFloors(factors));
        Complex[] centre = network.SolveFromSource(pattern, factors), volts = new Complex[pattern.Count + 1];
        float[][] ohms = Array.ConvertAll(legs, leg =>
        {
            problem.Cancellation.ThrowIfCancellationRequested();
            Array.Clear(volts);
            (volts[leg.From], volts[leg.To]) = (1, -1);
            pattern.Solve(factors, volts, pattern.FirstActive);
            return Array.ConvertAll(legs, other => float.BitIncrement((float)(volts[other.From] - volts[other.To]).Modulus()));
        });

        for (int pass = 0; pass < Passes; pass++)
        {
            double[] amps = Array.ConvertAll(legs, leg => leg.LargestAmps());
            foreach (var (leg, row) in legs.Zip(ohms))
            {
                double middle = (centre[leg.From] - centre[leg.To]).Modulus(), radius = LeastRadius * middle;
                for (int k = 0; k < row.Length; k++)
                    radius += row[k] * amps[k];
                (leg.LeastVolts, leg.MostVolts) =
                    (Math.Max(leg.LeastVolts, middle - radius), Math.Min(leg.MostVolts, middle + radius));
                if (leg.LeastVolts >= leg.MostVolts)
                    return false;
            }
        }
        return true;
    }

    private static void Start(RelaxedLeg[] legs, Probe[] probes, Gauges gauges)
    {
        var judged = new Dictionary<(int, int), (double, double)>();
        foreach (var (node, probe) in probes.Index().Where(each => double.IsFinite(gauges.Ceilings[each.Index])))
        {
            judged[(probe.Row, probe.OtherRow)] = judged[(probe.OtherRow, probe.Row)] =
                ((gauges.Floors[node] - 1e-12) / probe.PerVolt, (gauges.Ceilings[node] + 1e-12) / probe.PerVolt);
        }
        foreach (RelaxedLeg leg in legs)
        {
            (leg.LeastVolts, leg.MostVolts) =
                judged.GetValueOrDefault((leg.From, leg.To), (LeastShare * leg.RatedVolts, MostShare * leg.RatedVolts));
        }
    }
}
