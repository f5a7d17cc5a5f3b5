using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Hosting.Zones;

/// <summary>
/// The fast capacity search on a three-phase feeder. Trials run in a small <see cref="ZoneModel"/>, whose header defines the
/// terms of this folder, and the full power flow checks only the hours that set a result.
/// <code>
///   for each batch of hours   solve the full flow without a project, and load it into the model (ZoneScan)
///     for each bus            skip the hours that take the least capacity so far, and estimate the others (ZoneEstimator)
///   then                      search each minimum with the full flow, and every hour that could be lower (Confirmation)
/// </code>
/// A bus whose confirmed minimum is higher than its estimates allowed is scanned again. Every hour is solved with its own taps
/// and its own devices' powers, so nothing rests on how the hours relate. A feeder that has no zone model is searched by full
/// flows.
/// </summary>
internal sealed class ZoneSearch(HostingProblem problem, ThreePhaseFeeder feeder) : ICapacitySolver
{
    // Sites are made this many terms at a time, which bounds the memory on any feeder.
    private const long MostTerms = 4_000_000;

    private readonly Confirmation confirmation = new(problem);

    public SearchMethod Run(BusTally[] tallies, CancellationToken cancellation)
    {
        bool withServices =
            problem.Scope.Part == JudgedPart.All || tallies.Any(tally => !problem.Layout.Buses[tally.Bus].IsPrimary);

        // With floating regulators no single hour's estimate is sure enough to report.
        if ((problem.Options.Hourly && problem.RegulatorsFloat)
            || IdleModels.Take(problem, feeder, withServices) is not { } model)
        {
            return new CapacityScan(problem, paths: null).Run(tallies, cancellation);
        }

        var (builder, kernels) = (new SiteBuilder(model), ZoneKernels.Create(model));
        var scan = new ZoneScan(problem, feeder, kernels, confirmation);
        var buses = new List<BusEstimates>();
        long terms = 0;
        foreach (var (place, tally) in tallies.Index())
        {
            cancellation.ThrowIfCancellationRequested();
            if (builder.Build(tally.Bus) is { } site)
            {
                buses.Add(new BusEstimates(problem, tally, site));
                terms += site.Terms.Length;
            }
            else
            {
                tally.Hourly?.AsSpan().Fill(tally.Minimum.Capacity);
            }
            if (terms < MostTerms && place < tallies.Length - 1)
                continue;
            Run([.. buses], scan, cancellation);
            buses.Clear();
            terms = 0;
        }
        IdleModels.Keep(model, withServices);
        return SearchMethod.Fast;
    }

    private void Run(BusEstimates[] all, ZoneScan scan, CancellationToken cancellation)
    {
        bool isRepeat = false;
        for (BusEstimates[] buses = all; buses.Length > 0; isRepeat = true)
        {
            scan.Run(buses, isRepeat, cancellation);
            confirmation.Run(buses, cancellation);
            buses = Array.FindAll(buses, bus => bus.WasTooLow);
            Array.ForEach(buses, bus => bus.TrustOnlyConfirmed());
        }
        foreach (BusEstimates bus in all)
            bus.Tally.CompleteHours(scan.AlikeHours);
    }
}
