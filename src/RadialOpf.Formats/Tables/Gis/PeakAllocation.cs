using MathNet.Numerics.LinearAlgebra;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.Tables.Gis;

/// <summary>
/// Scales loads until the flow at the source, losses and capacitors included, is the measured peak. The unknowns are the kW for
/// each connected kVA, one for the feeder or for each phase, and the kvar for each kW. Newton's method finds them.
/// </summary>
internal sealed class PeakAllocation
{
    private const int MostSteps = 20;
    private const double Tolerance = 1e-6, MostQuietMiss = 0.002, MostMiss = 0.05, Nudge = 1e-3, UsualPf = 0.95;
    private static readonly double UsualKvarPerKw = Math.Tan(Math.Acos(UsualPf));

    private readonly ThreePhaseDescription feeder;
    private readonly MeasuredPeak peak;
    private readonly GisRow source;
    private readonly GisLoad[] loads;
    private readonly int factors;
    private readonly bool fitsReactive;

    private PeakAllocation(ThreePhaseDescription feeder, IEnumerable<GisLoad> all, MeasuredPeak peak, GisRow source)
    {
        (this.feeder, this.peak, this.source, factors) = (feeder, peak, source, peak.Sizes.Length);
        loads = [.. all];

        // Three-phase loads stay balanced as long as others can make up each phase's share.
        bool Serves(int phase) => loads.Any(load => load is { Weight: > 0, Device.Across: [var leg] } && leg[0] == phase);
        if (factors > 1 && !Enumerable.Range(1, 3).All(Serves))
            loads = [.. loads.SelectMany(ByLeg)];
        fitsReactive = peak.HasReactive && loads.Any(load => load is { Weight: > 0, KvarPerKw: null });
    }

    public static ThreePhaseDescription Apply(
        ThreePhaseDescription feeder, List<GisLoad> loads, MeasuredPeak peak, GisRow source, GisTables tables)
    {
        bool hasConnected = loads.Exists(load => load.Weight > 0);
        var allocation = new PeakAllocation(feeder, hasConnected ? loads : loads.Select(AsWeight), peak, source);
        var (unknowns, miss) = allocation.Solve();
        string found = string.Join(", ", unknowns[..allocation.factors].Select(factor => $"{factor:0.####}"));
        void Warn(bool applies, string text)
        {
            if (applies)
                tables.Assume(source.Label, text);
        }
        Warn(!hasConnected,
            $"no load is given by connected kVA, so all are scaled to its peak, by {found}. Clear the peak to keep them.");
        Warn(hasConnected && unknowns[..allocation.factors].Max() > 1.2,
            $"its peak takes {found} kW for each connected kVA. Check its unit, and that no load is missing.");
        Warn(miss > MostQuietMiss, $"the loads meet its peak within {100 * miss:0.#}% only, as a control switches just there.");
        Warn(peak.HasReactive && !allocation.fitsReactive, "its peak's reactive power is not met, as every load has its own.");
        Warn(!peak.HasReactive && allocation.loads.Any(load => load is { Weight: > 0, KvarPerKw: null }),
            $"with no peak_kvar or peak_pf, allocated loads are taken at a power factor of {UsualPf}. Add one.");
        Warn(feeder.Pv.Count > 0 && !source.Has("peak_pv_pu"),
            "its peak is taken as measured with no PV output. Add peak_pv_pu.");
        return allocation.With(unknowns) with
        {
            Notes = $"Loads are allocated to a peak of {string.Join(", ", peak.Sizes)} {peak.Quantity}, at {found} kW for each " +
                $"{(hasConnected ? "connected kVA" : "kW given")}.",
        };
    }

    private static GisLoad AsWeight(GisLoad load) => load.Device is { Kw: > 0 } device
        ? new GisLoad(device, device.Kw, device.Kvar == 0 ? null : device.Kvar / device.Kw) : load;

    private static IEnumerable<GisLoad> ByLeg(GisLoad load) =>
        load is not { Weight: > 0, Device.Across: { Length: > 1 } legs } ? [load]
        : legs.Select(leg => load with
        {
            Device = load.Device with { Name = $"{load.Device.Name}/{"ABC"[leg[0] - 1]}", Across = [leg] },
            Weight = load.Weight / legs.Length,
        });

    private (double[] Unknowns, double Miss) Solve()
    {
        double weight = loads.Sum(load => load.Weight), peakKw = peak.RoughKw(feeder.Source.Kv).Sum();
        if (weight == 0)
        {
            throw source.Error(
                "There is a measured peak, and no load to allocate it to. Add loads with connected_kva, or clear it.");
        }
        double givenKw = loads.Where(load => load.Weight == 0).Sum(load => load.Device.Kw);
        double start = Math.Max(peakKw - givenKw, 0.1 * peakKw) / weight;
        double[] unknowns = [.. Enumerable.Repeat(start, factors), .. fitsReactive ? new[] { UsualKvarPerKw } : []];
        (double[] Unknowns, double Miss) best = (unknowns, double.PositiveInfinity);
        Matrix<double>? slopes = null;
        for (int step = 0; step < MostSteps; step++)
        {
            Vector<double> misses = Misses(unknowns, controls: true);
            double miss = misses.AbsoluteMaximum();
            bool isSlow = miss > 0.2 * best.Miss;
            best = miss < best.Miss ? (unknowns, miss) : best;
            if (miss < Tolerance)
                break;
            slopes = slopes is null || (isSlow && step < 6) ? Slopes(unknowns, start) : slopes;
            unknowns = [.. Vector<double>.Build.Dense(unknowns) - slopes.Solve(misses)];
            if (!unknowns.All(each => Math.Abs(each) < 1e9) || unknowns[..factors].Max() < 0)
                break;
        }
        return best.Miss <= MostMiss && best.Unknowns[..factors].Min() >= 0 ? best : throw source.Error(
            "The loads cannot be scaled to the measured peak: those given in kW exceed it, or a phase has no load that can be " +
            "scaled. Check the peak and its unit, or give a total in place of the phases.");
    }

    // With the controls at rest, so that no step of a tap is taken for a slope.
    private Matrix<double> Slopes(double[] unknowns, double typicalFactor)
    {
        Vector<double> here = Misses(unknowns, controls: false);
        return Matrix<double>.Build.DenseOfColumnVectors(unknowns.Select((_, moved) =>
        {
            double by = Nudge * (moved < factors ? typicalFactor : 1);
            double[] nudged = [.. unknowns.Select((each, place) => place == moved ? each + by : each)];
            return (Misses(nudged, controls: false) - here) / by;
        }).ToArray());
    }

    private Vector<double> Misses(double[] unknowns, bool controls)
    {
        FlowResult flow = FlowSolver.Solve(new ThreePhaseFeeder(With(unknowns)), new Scales { Pv = peak.PvPu }, controls);
        return flow.Converged ? Vector<double>.Build.Dense(peak.Misses(feeder.Source, flow)[..unknowns.Length])
            : throw source.Error($"The loads cannot be scaled to the measured peak. {string.Join(' ', flow.Warnings)}");
    }

    private ThreePhaseDescription With(double[] unknowns) => feeder with
    {
        Loads = [.. loads.Select(load =>
        {
            if (load.Weight == 0)
                return load.Device;
            double kw = load.Weight * load.Device.Across.Average(leg => unknowns[factors == 1 ? 0 : leg[0] - 1]);
            double kvarPerKw = load.KvarPerKw ?? (fitsReactive ? unknowns[^1] : UsualKvarPerKw);

            // Rounding keeps the last bits of a solver out of the feeder, whose content names a study's results.
            return load.Device with { Kw = Math.Round(kw, 6), Kvar = Math.Round(kw * kvarPerKw, 6) };
        })],
    };
}
