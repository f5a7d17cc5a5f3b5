using RadialOpf.Core.Connections;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Hosting;

/// <summary>The capacities of some buses, and the method that found them.</summary>
internal sealed record SearchedBuses(BusCapacity[] Buses, SearchMethod Method);

/// <summary>
/// Finds and describes the hosting capacities of some buses. No bus's answer depends on the others.
/// <para>
/// It caps each bus by <see cref="ProtectionReach"/>, and has the feeder's <see cref="ICapacitySolver"/> search the hours. On
/// request it repeats the search for each criterion alone. Last, it lowers the results to what the substation allows.
/// </para>
/// </summary>
internal static class BusSearch
{
    /// <summary>A criterion's own limit is sought until some voltage has moved this far.</summary>
    public const double CriterionReachPu = 0.08;

    public static BusTally[] Tally(HostingProblem problem, int[] buses, CancellationToken cancellation = default) =>
        Tally(problem, buses, out _, cancellation);

    public static SearchedBuses Run(HostingProblem problem, int[] buses, CancellationToken cancellation)
    {
        BusTally[] tallies = Tally(problem, buses, out SearchMethod method, cancellation);
        CriterionLimit[][] criteria = problem.Options.EachCriterion
            ? [.. problem.Criteria.Select(criterion => OwnLimits(problem, criterion, tallies, cancellation))]
            : [];
        HashSet<(int Hour, Limit Limit, int Element)> violated = BaseCase.FindViolated(
            problem, tallies.SelectMany(tally => new[] { tally.Minimum, tally.PvShaped }.Take(problem.SizesPv ? 2 : 1)));
        Headroom Least(BusTally tally, (Capacity Capacity, int Hour) least) =>
            problem.Describe(tally.Bus, least.Capacity, least.Hour)
            with
            { IsAlreadyViolated = violated.Contains((least.Hour, least.Capacity.Limit, least.Capacity.Element)) };
        bool hasPv = problem.SizesPv && problem.Hours.Any(hour => hour.Pv > 0);
        BusCapacity Describe(BusTally tally, int place) => new(
            problem.Layout.Buses[tally.Bus].Name, Least(tally, tally.Minimum), hasPv ? Least(tally, tally.PvShaped) : null,
            tally.Hourly?.Select(
                (capacity, hour) => problem.Describe(tally.Bus, capacity, hour) with { Hour = problem.Options.Hours?[hour] })
                    ?? [],
            [.. criteria.Select(limits => limits[place])])
        {
            Kv = problem.Layout.Buses[tally.Bus].BaseKv,
            Phases = problem.Layout.Buses[tally.Bus].Phases.Letters(),
            Level = problem.Layout.Buses[tally.Bus].Level,
            Flexible = problem.Options.Flexible ? FlexibleSizes.Of(problem, tally.Hourly!, tally.Cap.Kw) : null,
        };
        if (problem.Options.Substation is null)
            return new SearchedBuses([.. tallies.Select(Describe)], method);
        var cap = new SubstationCap(problem, cancellation);
        if (problem.Options.Hourly)
            cap.LowerHours(tallies);
        BusCapacity[] own = [.. tallies.Select(Describe)];
        var lower = cap.Lower([.. own.Select((bus, place) => (buses[place], bus.Minimum.Kw, bus.PvShaped?.Kw))]);
        return new SearchedBuses([.. own.Zip(lower, (bus, capped) => bus with
        {
            Minimum = capped.Minimum ?? bus.Minimum,
            PvShaped = capped.PvShaped ?? bus.PvShaped,
            WithoutSubstation = (bus.Minimum.Kw, bus.PvShaped?.Kw),
        })], method);
    }

    /// <summary>
    /// The options that judge one criterion alone. A wide limit on voltage change stays on, to end the search where that
    /// criterion never binds.
    /// </summary>
    public static HostingOptions Alone(HostingOptions options, Limit criterion) => options with
    {
        Criteria = [criterion, Limit.VoltageChange],
        MaxVoltageChangePu = criterion == Limit.VoltageChange ? options.MaxVoltageChangePu : CriterionReachPu,
        ReverseFlowAt = criterion == Limit.ReverseFlow ? options.ReverseFlowAt : [],
        Relays = criterion == Limit.Protection ? options.Relays : [],
        Substation = null,
        Hourly = false,
        Flexible = false,
        EachCriterion = false,
    };

    private static BusTally[] Tally(HostingProblem problem, int[] buses, out SearchMethod method, CancellationToken cancellation)
    {
        using IDisposable lease = problem.Borrow(out problem);
        Capacity[] caps = ProtectionReach.Of(problem, buses, cancellation);
        BusTally[] tallies = [.. buses.Select((bus, i) => new BusTally(problem, bus, caps[i]))];
        ICapacitySolver solver = problem.Options.Search == SearchMethod.Full || problem.Options.ProjectPhases is not null
            ? new CapacityScan(problem, paths: null)
            : problem.Feeder.CreateCapacitySolver(problem);
        method = solver.Run(tallies, cancellation);
        return tallies;
    }

    private static CriterionLimit[] OwnLimits(
        HostingProblem problem, Limit criterion, BusTally[] overall, CancellationToken cancellation)
    {
        HostingProblem alone = problem.With(Alone(problem.Options, criterion) with { PvShaped = false });
        int[] buses = Array.ConvertAll(overall, tally => tally.Bus);
        (Capacity Capacity, int Hour)[] limits = criterion == Limit.Protection
            ? Array.ConvertAll(ProtectionReach.Of(alone, buses, cancellation), capacity => (capacity, 0))
            : Array.ConvertAll(Tally(alone, buses, cancellation), tally => tally.Minimum);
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
