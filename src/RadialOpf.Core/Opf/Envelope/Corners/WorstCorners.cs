using System.Numerics;
using RadialOpf.Core.Opf.Local.Models;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Opf.Envelope.Corners;

/// <summary>
/// Predicts the corners (each site fully on or off) that are worst for the limits most at risk. A site on one phase moves the
/// other two in opposite ways, so "all on" need not be among them.
/// <para>
/// It linearises one flow, and sums the sites' effects to find the highest and the lowest that each gauge can be. For each
/// gauge that comes nearest to a limit, the worst corner has just those sites on whose derivative pushes it towards that limit.
/// </para>
/// </summary>
internal static class WorstCorners
{
    private const int MostLimits = 32;

    /// <summary>The corners that the sensitivities of one combination's flow point to, in its hour.</summary>
    public static IEnumerable<Combination> Near(CornerFlows flows, Complex[] allocation, Combination reference)
    {
        if (flows.Linearise(allocation, reference) is not { } sensitivities)
            return [];
        Gauges gauges = flows.Model.Gauges;
        double[] readings = sensitivities.State.Readings, highest = [.. readings], lowest = [.. readings];
        Complex[] allOn = Array.ConvertAll(readings, reading => (Complex)reading);
        for (int site = 0; site < allocation.Length; site++)
        {
            double[] step = new double[flows.Levers.Length];
            (step[2 * site], step[2 * site + 1]) = (allocation[site].Real, allocation[site].Imaginary);
            double share = reference.Shares[site];
            foreach (var (gauge, change) in sensitivities.Changes(step).Index())
            {
                highest[gauge] += Math.Max((1 - share) * change.Real, -share * change.Real);
                lowest[gauge] += Math.Min((1 - share) * change.Real, -share * change.Real);
                allOn[gauge] += (1 - share) * change;
            }
        }

        // A current that turns round is as large as its lowest value is negative.
        double Risk(int gauge, int side) => gauges.IsCurrent(gauge)
            ? Math.Max(side > 0 ? highest[gauge] : -lowest[gauge], side > 0 ? 0 : allOn[gauge].Modulus()) - gauges.Ceilings[gauge]
            : side > 0 ? highest[gauge] - gauges.Ceilings[gauge] : gauges.Floors[gauge] - lowest[gauge];
        IEnumerable<Combination> Corners(int side)
        {
            int[] atRisk = [.. gauges.Peaks(gauge => Risk(gauge, side), double.NegativeInfinity).Take(MostLimits)];
            double[][] rows = sensitivities.Gradients(
                atRisk.SelectMany(gauge => new[] { sensitivities.Along(gauge), sensitivities.Across(gauge) }));
            return atRisk.Select((gauge, k) =>
            {
                Complex towards = gauges.IsCurrent(gauge) && side < 0 ? allOn[gauge] : side;
                double Slope(int lever) => towards.Real * rows[2 * k][lever] + towards.Imaginary * rows[2 * k + 1][lever];
                return new Combination(reference.Hour, [.. allocation.Select(
                    (kva, site) => kva.Real * Slope(2 * site) + kva.Imaginary * Slope(2 * site + 1) > 0 ? 1.0 : 0)]);
            });
        }
        return Corners(1).Concat(Corners(-1)).Distinct();
    }
}
