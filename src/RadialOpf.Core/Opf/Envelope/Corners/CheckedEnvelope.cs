using System.Numerics;
using RadialOpf.Core.Network;
using RadialOpf.Core.Opf.Local.Models;
using RadialOpf.Core.Opf.Model;

namespace RadialOpf.Core.Opf.Envelope.Corners;

/// <summary>
/// Finds or checks a joint capacity, the power that several sites may use together, with the feeder's own power flows. It first
/// makes sure that the feeder passes with every site off, then runs a <see cref="CornerSearch"/>, and describes what was tried.
/// The result is checked in many combinations of outputs and hours, and not proven.
/// </summary>
internal sealed class CheckedEnvelope
{
    // The linear program is dense in the sites.
    private const int MostSites = 1000;
    private const double FirstKw = 10;

    private readonly EnvelopeOptions options;
    private readonly CornerFlows flows;
    private readonly bool isThreePhase, hasPaperModel;

    public CheckedEnvelope(Feeder feeder, EnvelopeOptions options, CancellationToken cancellation)
    {
        if (options.Sites.Count > MostSites)
        {
            throw new InputException(
                $"There are {options.Sites.Count:N0} sites. On three phases, or with a profile or judge, the " +
                $"limit is {MostSites:N0}.");
        }
        int[] buses = options.FindBuses(feeder.Layout);
        Sites = [.. options.Sites.Zip(buses, (site, bus) => site with { Bus = feeder.Layout.Buses[bus].Name })];
        (this.options, flows) = (options, new CornerFlows(feeder, options, buses, cancellation));
        (isThreePhase, hasPaperModel) = (feeder.IsThreePhase, feeder.HasPaperModel);
    }

    /// <summary>With their buses as the feeder spells them.</summary>
    public Site[] Sites { get; }

    private Gauges Gauges => flows.Model.Gauges;

    public EnvelopeResult Find()
    {
        double[] mostKw =
            Array.ConvertAll(Sites, site => Math.Min(site.MaxKw ?? double.PositiveInfinity, CornerSearch.UnboundedKw));
        if (options.Sharing == Sharing.Equal)
            Array.Fill(mostKw, mostKw.Min());
        return Run(Array.ConvertAll(Sites, _ => (Complex)FirstKw), mostKw, isProposed: false);
    }

    /// <summary>Scales an allocation down until it passes.</summary>
    public EnvelopeResult Check(Complex[] proposed) => Run(proposed, [.. proposed.Select(kva => kva.Real)], isProposed: true);

    private EnvelopeResult Run(Complex[] shape, double[] mostKw, bool isProposed)
    {
        int[] hours = [.. Enumerable.Range(0, flows.Hours.Length)];
        Verdict[] before = [.. flows.Judge(shape, hours.Select(hour => flows.Uniform(hour, 0)))];
        Verdict worst = before.MaxBy(verdict => verdict.Miss);
        if (worst.Fails)
            return AlreadyFailing(shape, worst.Combination, before.Count(verdict => verdict.Fails));
        var search = new CornerSearch(flows, options);
        Fitted fitted = search.Run(
            shape, mostKw,
            [worst.Combination.Hour, hours.MinBy(hour => flows.Hours[hour]?.Load),
                hours.MinBy(hour => flows.Hours[hour]?.Load - flows.Hours[hour]?.Pv)],
            mayReshape: !isProposed && (options.Absorption > 0 || (options.Sharing == Sharing.Total && Sites.Length > 1)));
        return fitted.Allocation.Any(kva => kva.Real >= CornerSearch.UnboundedKw)
            ? new EnvelopeResult(EnvelopeStatus.Unbounded, ProvenEnvelope.NoLimit)
            : Describe(fitted, search, isProposed && mostKw.Sum() > 0 ? fitted.TotalKw / mostKw.Sum() : 1);
    }

    private EnvelopeResult AlreadyFailing(Complex[] shape, Combination worst, int hours)
    {
        FlowState? state = flows.Solve(shape, worst);
        string? hour = flows.Hours[worst.Hour]?.Label;
        EnvelopeResult result = ProvenEnvelope.AlreadyFailing(Gauges.Report(state));
        return result with
        {
            Summary =
                result.Summary + (hour is null ? "" : $" That is on {hour}, the worst of {hours:N0} different hours that fail.")
                + (state is null ? "" : Gauges.Remedy(state.Readings)),
            Hour = hour,
        };
    }

    private EnvelopeResult Describe(Fitted fitted, CornerSearch search, double safeShare)
    {
        Combination? limiting = fitted.Failure?.Combination;
        FlowState? nearest = limiting is null ? null : flows.Solve(fitted.Allocation, limiting);
        (string limit, string? at) = fitted.Failure switch
        {
            null => ("max-kw", Sites.MinBy(site => site.MaxKw ?? double.PositiveInfinity)!.Bus),
            { Gauge: >= 0 and var gauge } when nearest is not null
                && Gauges.Describe(gauge, nearest.Readings[gauge]) is var missed =>
                (missed.Limit, missed.At),
            _ => (Limits.Collapse, (string?)null),
        };
        string[] limits =
            [Limits.Overvoltage, Limits.Undervoltage, .. Gauges.HasRatings ? [Limits.Thermal] : Array.Empty<string>()];
        string corners = search.ChecksEveryCorner ? "every combination of sites on and off" : "each limit's worst corner";
        string year = options.Hours is not { } hours ? ""
            : search.ChecksEveryCornerInEveryHour ? $" Every corner was checked in all {hours.Count:N0} hours."
            : $" The worst corners were checked in all {hours.Count:N0} hours, and the others in some.";
        return new EnvelopeResult(
            EnvelopeStatus.Reduced,
            $"The sites can use {Math.Floor(fitted.TotalKw):N0} kW together. That is checked, not proven: {search.Checked:N0} " +
            $"{(isThreePhase ? "three-phase" : "AC")} power flows, with {corners}, showed no " +
            $"{string.Join(", ", limits[..^1])} or {limits[^1]} violation.{year}")
        {
            TotalKw = fitted.TotalKw,
            Limit = limit,
            At = at,
            Hour = limiting is null ? null : flows.Hours[limiting.Hour]?.Label,
            Sites = [.. Sites.Select(
                (site, k) => SiteAllocation.Of(site, fitted.Allocation[k]) with { LimitingShare = limiting?.Shares[k] })],
            Certificate = new EnvelopeCertificate
            {
                Proven = [],
                Sampled = limits,
                NotAssessed = [.. new[] { Limits.Thermal }.Except(limits), .. EnvelopeCertificate.NeverAssessed],
                Samples = search.Checked,
                EveryCorner = flows.Hours.Length == 1 ? search.ChecksEveryCorner : search.ChecksEveryCornerInEveryHour,
                SafeShare = safeShare,
                BoundKw = null,
                FailedAssumptions = isThreePhase ? [OpfCertificate.Unbalance] : hasPaperModel ? [] : [OpfCertificate.NoTree],
                C1Violation = null,
                ConeGapKw = null,
                Replay = Gauges.Report(flows.Solve(fitted.Allocation, flows.Uniform(limiting?.Hour ?? 0, 1))),
            },
        };
    }
}
