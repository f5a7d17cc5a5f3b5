using System.Numerics;
using RadialOpf.Conic;
using RadialOpf.Conic.Blocks;
using RadialOpf.Core.Opf.Local;
using RadialOpf.Core.Opf.Local.Models;

namespace RadialOpf.Core.Opf.Envelope.Corners;

/// <summary>
/// Proposes a larger allocation by shifting power between sites and choosing their power factors. It solves a linear program
/// that maximises the total kW, subject to the limits as linearised in the tightest combinations, and to a trust region. The
/// variables are the changes of each site's kW, or of the one kW that all share, and then of their kvar, all over
/// <c>unitKw</c>. Limits are added a few at a time, until a solution breaks no new one.
/// </summary>
internal sealed class Reshaping
{
    private const int MostRounds = 6;
    private const int LimitsPerRound = 6;

    // Absorbing costs this much of the total, so that a site absorbs only where that makes room.
    private const double AbsorptionCost = 1e-3;

    private static readonly ConeSettings Settings = new() { MaxIterations = 60 };

    private readonly EnvelopeOptions options;
    private readonly Gauges gauges;
    private readonly Complex[] allocation;
    private readonly (Combination Combination, Sensitivities Tangents, HashSet<int> Stated)[] corners;
    private readonly List<(double[] Row, double Room)> limits = [];
    private readonly int sites, kwCount, count;
    private readonly double unitKw;

    public Reshaping(CornerFlows flows, EnvelopeOptions options, Complex[] allocation, IEnumerable<Combination> tightest)
    {
        (this.options, gauges, this.allocation, sites) = (options, flows.Model.Gauges, allocation, allocation.Length);
        corners = [.. from each in tightest
                      let tangents = flows.Linearise(allocation, each)
                      where tangents is not null
                      select (each, tangents, new HashSet<int>())];
        kwCount = options.Sharing == Sharing.Equal ? 1 : sites;
        count = kwCount + (options.Absorption > 0 ? sites : 0);
        unitKw = Math.Max(1, allocation.Max(kva => kva.Real));
    }

    /// <summary>The best allocation in which no site changes by more than a share of the largest.</summary>
    public Complex[] Propose(double trust)
    {
        Complex[] change = new Complex[sites];
        for (int round = 0; round < MostRounds && (StateLimits(change) || round == 0); round++)
        {
            double[] x = BlockConeSolver.Solve(Program(trust), Settings).X;
            change =
                [.. allocation.Select((_, site) => unitKw * new Complex(x[KwOf(site)], count > kwCount ? x[kwCount + site] : 0))];
        }

        // An interior-point solver leaves a little of a variable that is zero.
        double Tidy(double kw) => kw > 1e-5 * unitKw ? kw : 0;
        return [.. allocation.Zip(change, (now, step) => now + step).Select(
            kva => new Complex(Tidy(kva.Real), -Math.Min(Tidy(-kva.Imaginary), options.Absorption * Tidy(kva.Real))))];
    }

    private int KwOf(int site) => Math.Min(site, kwCount - 1);

    /// <summary>Adds the limits that a change comes nearest to, and returns whether it breaks any of those.</summary>
    private bool StateLimits(Complex[] change)
    {
        bool breaks = false;
        foreach (var (combination, tangents, stated) in corners)
        {
            double[] now = tangents.State.Readings;
            Complex[] moves = tangents.Changes([.. change.Zip(combination.Shares, (kva, share) => kva * share)
                .SelectMany(kva => new[] { kva.Real, kva.Imaginary })]);
            double After(int gauge) => now[gauge] + moves[gauge].Real;
            int[] added = [.. gauges.Peaks(gauge => gauges.Miss(gauge, After(gauge)), double.NegativeInfinity)
                .Take(LimitsPerRound).Where(stated.Add)];
            foreach (var (gauge, slopes) in added.Zip(tangents.Gradients(added.Select(tangents.Along))))
            {
                int side = gauges.Side(gauge, After(gauge));
                double[] row = new double[count];
                foreach (var (site, share) in combination.Shares.Index())
                {
                    row[KwOf(site)] += side * share * unitKw * slopes[2 * site];
                    if (count > kwCount)
                        row[kwCount + site] = side * share * unitKw * slopes[2 * site + 1];
                }
                limits.Add(
                    (row, Math.Max(0, side > 0 ? gauges.Ceilings[gauge] - now[gauge] : now[gauge] - gauges.Floors[gauge])));
                breaks |= gauges.Miss(gauge, After(gauge)) > Gauges.Tolerance;
            }
        }
        return breaks;
    }

    private BlockProgram Program(double trust)
    {
        var tangents = new ConeBlock([.. Enumerable.Range(0, count)], new NonNegativeCone(limits.Count));
        foreach (var (place, (row, room)) in limits.Index())
        {
            double scale = 1 / Math.Max(Math.Max(row.Max(Math.Abs), room), 1e-9);
            DenseMatrix.AddMultiple(tangents.Rows.Row(place)[..count], scale, row);
            tangents.Constants[place] = room * scale;
        }
        double[] costs = [.. Enumerable.Range(0, count).Select(k => k < kwCount ? -(double)sites / kwCount : -AbsorptionCost)];
        return new BlockProgram(costs, [tangents, .. Enumerable.Range(0, sites).Select(site => Ranges(site, trust))], [count]);
    }

    private ConeBlock Ranges(int site, double trust)
    {
        (double kw, double kvar) = (allocation[site].Real / unitKw, allocation[site].Imaginary / unitKw);
        double mostKw = (options.Sites[site].MaxKw ?? double.PositiveInfinity) / unitKw;
        (double PerKw, double PerKvar, double Room)[] rows =
        [
            (1, 0, Math.Min(trust, mostKw - kw)), (-1, 0, Math.Min(trust, kw)),
            .. count == kwCount ? [] : new[]
            {
                (0.0, 1.0, Math.Min(trust, -kvar)), (0, -1, trust), (-options.Absorption, -1, options.Absorption * kw + kvar),
            },
        ];
        var block =
            new ConeBlock(count == kwCount ? [KwOf(site)] : [KwOf(site), kwCount + site], new NonNegativeCone(rows.Length));
        foreach (var (place, row) in rows.Index())
            (block.Rows[place, 0], block.Rows[place, 1], block.Constants[place]) = row;
        return block;
    }
}
