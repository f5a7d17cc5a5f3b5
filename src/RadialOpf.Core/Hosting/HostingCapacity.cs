using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Hosting;

/// <summary>How much generation or load each bus of a feeder can take.</summary>
public static class HostingCapacity
{
    /// <summary>A criterion's own limit is sought until some voltage has moved this far.</summary>
    internal const double CriterionReachPu = 0.08;

    /// <summary>Raises a unit at one bus at a time, in every hour, up to the first violation.</summary>
    /// <param name="feeder">The feeder.</param>
    /// <param name="options">By default generation, in one snapshot at nameplate, under the four usual criteria.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InputException">An option is impossible, or names a bus or branch that the feeder lacks.</exception>
    public static HostingResult Solve(Feeder feeder, HostingOptions? options = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(feeder);
        var problem = new HostingProblem(feeder, options ?? new HostingOptions());
        int[] buses = problem.FindBuses();
        BusTally[] tallies = CapacityScan.Run(problem, buses, cancellation: cancellation);
        CriterionLimit[][] criteria = problem.Options.EachCriterion
            ? [.. problem.Criteria.Select(criterion => OwnLimits(problem, criterion, tallies, cancellation))]
            : [];
        ExistingViolation[] existing = BaseCase.FindViolations(problem, tallies);
        bool converged = existing.All(violation => violation.Criterion != Limit.Collapse);
        BusCapacity[] capacities =
            [.. tallies.Select((tally, i) => Describe(problem, tally, [.. criteria.Select(limits => limits[i])]))];
        return new HostingResult(capacities, converged, existing, problem.NotAssessed, [.. BaseCase.Warnings(problem)]);
    }

    private static BusCapacity Describe(HostingProblem problem, BusTally tally, CriterionLimit[] criteria) => new(
        problem.Layout.Buses[tally.Bus].Name,
        problem.Describe(tally.Bus, tally.Minimum.Capacity, tally.Minimum.Hour),
        problem.SizesPv && problem.Hours.Any(hour => hour.Pv > 0) ? problem.Describe(
            tally.Bus, tally.PvShaped.Capacity, tally.PvShaped.Hour) : null,
        tally.Hourly?.Select(
            (capacity, hour) => problem.Describe(tally.Bus, capacity, hour) with { Hour = problem.Options.Hours?[hour] }) ?? [],
        criteria);

    private static CriterionLimit[] OwnLimits(
        HostingProblem problem, Limit criterion, BusTally[] overall, CancellationToken cancellation)
    {
        HostingOptions options = problem.Options;
        HostingProblem alone = problem.With(options with
        {
            Criteria = [criterion, Limit.VoltageChange],
            MaxVoltageChangePu = criterion == Limit.VoltageChange ? options.MaxVoltageChangePu : CriterionReachPu,
            ReverseFlowAt = criterion == Limit.ReverseFlow ? options.ReverseFlowAt : [],
            Relays = criterion == Limit.Protection ? options.Relays : [],
            PvShaped = false,
            Hourly = false,
        });
        int[] buses = Array.ConvertAll(overall, tally => tally.Bus);
        (Capacity Capacity, int Hour)[] limits = criterion == Limit.Protection
            ? Array.ConvertAll(ProtectionReach.Of(alone, buses, cancellation), capacity => (capacity, 0))
            : Array.ConvertAll(CapacityScan.Run(alone, buses, cancellation: cancellation), tally => tally.Minimum);
        return [.. overall.Zip(limits, (tally, own) =>
        {
            var (capacity, hour) = tally.Minimum.Capacity.Limit == criterion ? tally.Minimum : own;
            Headroom limit = problem.Describe(tally.Bus, capacity, hour);
            double kw = Math.Max(limit.Kw, tally.Minimum.Capacity.Kw);
            return limit.Limit == criterion
                ? new CriterionLimit(criterion, true, kw, limit.At, limit.Hour)
                : new CriterionLimit(criterion, false, kw, null, null);
        })];
    }
}
