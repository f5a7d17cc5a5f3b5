using RadialOpf.Core.Hosting;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Studies.Analyses.Hosting;

/// <summary>A bus's least capacity, and the nameplate of a PV-shaped unit.</summary>
internal sealed record HostingRow(
    string Bus, double HostingKw, Limit Limit, string? At, string? Hour, double? PvKw, Limit? PvLimit, string? PvAt,
    string? PvHour)
{
    public static HostingRow Of(BusCapacity bus) => new(
        bus.Bus, bus.Minimum.Kw, bus.Minimum.Limit, bus.Minimum.At, bus.Minimum.Hour?.Label,
        bus.PvShaped?.Kw, bus.PvShaped?.Limit, bus.PvShaped?.At, bus.PvShaped?.Hour?.Label);

    /// <summary>The row for this one's hours and the other's together.</summary>
    public HostingRow Least(HostingRow other)
    {
        HostingRow flat = other.HostingKw < HostingKw ? other : this, pv = PvKw is null || other.PvKw < PvKw ? other : this;
        return flat with { PvKw = pv.PvKw, PvLimit = pv.PvLimit, PvAt = pv.PvAt, PvHour = pv.PvHour };
    }
}

internal sealed record HostingHourRow(
    string Bus, int HourIndex, int Month, int Day, int HourOfDay, double HostingKw, Limit Limit, string? At)
{
    /// <summary>None for a snapshot.</summary>
    public static IEnumerable<HostingHourRow> Of(BusCapacity bus) =>
        from capacity in bus.Hourly
        where capacity.Hour is not null
        let hour = capacity.Hour.GetValueOrDefault()
        select new HostingHourRow(bus.Bus, hour.Index, hour.Month, hour.Day, hour.Hour, capacity.Kw, capacity.Limit, capacity.At);
}

internal enum CriterionStatus
{
    Limits,

    /// <summary>The criterion holds at least up to the size given.</summary>
    Beyond,

    NotAssessed,
}

internal sealed record HostingCriterionRow(
    string Bus, Limit Criterion, CriterionStatus Status, double? HostingKw, string? At, string? Hour)
{
    public static IEnumerable<HostingCriterionRow> Of(BusCapacity bus, HostingResult result) =>
    [
        .. bus.Criteria.Select(own => new HostingCriterionRow(
            bus.Bus, own.Criterion, own.Reached ? CriterionStatus.Limits : CriterionStatus.Beyond, own.Kw, own.At,
            own.Hour?.Label)),
        .. result.NotAssessed.Select(
            lacking => new HostingCriterionRow(bus.Bus, lacking.Criterion, CriterionStatus.NotAssessed, null, null, null)),
    ];
}

/// <summary>One feeder. Its figures are over the buses with a finite capacity, and infinite when there is none.</summary>
internal sealed record HostingSummaryRow(
    HostingDirection Direction,
    int Hours,
    string? Profile,
    int Buses,
    double MinKw,
    double MedianKw,
    double MaxKw,
    string? MinBus,
    int BusesWithoutCapacity,
    Limit MainLimit,
    string ExistingViolations,
    string NotAssessed,
    string Warnings);

/// <summary>How many of a feeder's buses one criterion limits.</summary>
internal sealed record HostingLimitRow(Limit Limit, int Buses);
