using RadialOpf.Core.Connections;
using RadialOpf.Core.Hosting;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Studies.Analyses.Hosting;

/// <summary>A bus's least capacity, and the nameplate of a PV-shaped project. Earlier results lack those from Kv on.</summary>
internal sealed record HostingRow(
    string Bus, double HostingKw, Limit Limit, string? At, string? Hour, double? PvKw, Limit? PvLimit, string? PvAt,
    string? PvHour, double? Kv = null, string? Phases = null, BusLevel? Level = null, bool? AlreadyViolated = null,
    double? WithoutSubstationKw = null, double? PvWithoutSubstationKw = null)
{
    public static HostingRow Of(BusCapacity bus) => new(
        bus.Bus, bus.Minimum.Kw, bus.Minimum.Limit, bus.Minimum.At, bus.Minimum.Hour?.Label,
        bus.PvShaped?.Kw, bus.PvShaped?.Limit, bus.PvShaped?.At, bus.PvShaped?.Hour?.Label, bus.Kv, bus.Phases, bus.Level,
        bus.Minimum.IsAlreadyViolated, bus.WithoutSubstation?.Kw, bus.WithoutSubstation?.PvKw);

    /// <summary>The row for this one's hours and the other's together.</summary>
    public HostingRow Least(HostingRow other)
    {
        HostingRow flat = other.HostingKw < HostingKw ? other : this, pv = PvKw is null || other.PvKw < PvKw ? other : this;
        return flat with
        {
            PvKw = pv.PvKw,
            PvLimit = pv.PvLimit,
            PvAt = pv.PvAt,
            PvHour = pv.PvHour,
            WithoutSubstationKw = new[] { WithoutSubstationKw, other.WithoutSubstationKw }.Min(),
            PvWithoutSubstationKw = new[] { PvWithoutSubstationKw, other.PvWithoutSubstationKw }.Min(),
        };
    }

    /// <summary>The row under a substation, which may have lowered either figure.</summary>
    public HostingRow Capped(Headroom? minimum, Headroom? pvShaped)
    {
        HostingRow row = this with { WithoutSubstationKw = HostingKw, PvWithoutSubstationKw = PvKw };
        row = minimum is not { } flat ? row
            : row with
            {
                HostingKw = flat.Kw,
                Limit = flat.Limit,
                At = flat.At,
                Hour = flat.Hour?.Label,
                AlreadyViolated = false
            };
        return pvShaped is not { } pv ? row
            : row with { PvKw = pv.Kw, PvLimit = pv.Limit, PvAt = pv.At, PvHour = pv.Hour?.Label };
    }
}

/// <summary>See <see cref="FlexibleSizes"/>.</summary>
internal sealed record HostingFlexibleRow(string Bus, double OnePctKw, double FivePctKw, double? PvOnePctKw, double? PvFivePctKw)
{
    public static HostingFlexibleRow Of(BusCapacity bus) =>
        new(bus.Bus, bus.Flexible!.OnePctKw, bus.Flexible.FivePctKw, bus.Flexible.PvOnePctKw, bus.Flexible.PvFivePctKw);
}

/// <summary>A feeder's substation. See <see cref="SubstationState"/>.</summary>
internal sealed record SubstationRow(
    string Substation, double? RatingKva, double? MaxReverseKw, int Hours, double PeakKva, string? PeakHour, double LeastKw,
    string? LeastHour, double HeadroomKw, string? HeadroomHour)
{
    public static SubstationRow Of(SubstationState state) => new(
        state.Name, state.RatingKva, state.MaxReverseKw, state.Hours, state.PeakKva, state.PeakHour, state.LeastKw,
        state.LeastHour, state.HeadroomKw, state.HeadroomHour);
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
    public static IEnumerable<HostingCriterionRow> Of(BusCapacity bus, IEnumerable<UnassessedCriterion> notAssessed) =>
        Of(bus.Bus, bus.Criteria, notAssessed);

    public static IEnumerable<HostingCriterionRow> Of(
        string bus, IEnumerable<CriterionLimit> limits, IEnumerable<UnassessedCriterion> notAssessed) =>
    [
        .. limits.Select(own => new HostingCriterionRow(
            bus, own.Criterion, own.Reached ? CriterionStatus.Limits : CriterionStatus.Beyond, own.Kw, own.At,
            own.Hour?.Label)),
        .. notAssessed.Select(
            lacking => new HostingCriterionRow(bus, lacking.Criterion, CriterionStatus.NotAssessed, null, null, null)),
    ];
}

/// <summary>
/// One feeder. Its figures are over the buses with a finite capacity, and infinite when there is none. A median over some kind of
/// bus is null when none was studied. Earlier results lack everything from <c>Judged</c> on.
/// </summary>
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
    string Warnings,
    JudgedPart? Judged,
    double? PrimaryMedianKw,
    double? ThreePhaseMedianKw,
    double? LateralMedianKw,
    double? PvMedianKw,
    int? SecondaryBuses,
    int? SecondariesOutsideLimits,
    int? SecondariesOverloaded,
    int? BusesHeldDown,
    string? Explanation)
{
    /// <summary>What feeders are ranked by: the primary's median, where any primary bus was studied.</summary>
    public double HeadlineKw => PrimaryMedianKw ?? MedianKw;

    /// <summary>What was judged, and how the secondaries stand; null in earlier results.</summary>
    public string? Basis => Judged is { } judged
        ? new SecondaryCount(SecondaryBuses ?? 0, SecondariesOutsideLimits ?? 0, SecondariesOverloaded ?? 0).Describe(judged)
        : null;
}

/// <summary>The medians that a planner compares feeders by, without the source. Each is null without such a bus.</summary>
/// <param name="PrimaryKw">Of the primary buses.</param>
/// <param name="ThreePhaseKw">Of those with three phases.</param>
/// <param name="LateralKw">Of those with one or two.</param>
/// <param name="PvKw">Of the PV-shaped capacity of the primary buses, or of all buses if none is primary.</param>
internal sealed record HostingMedians(double? PrimaryKw, double? ThreePhaseKw, double? LateralKw, double? PvKw)
{
    public static HostingMedians Of(IEnumerable<HostingRow> rows, FlowLayout layout)
    {
        static double? Median(IEnumerable<double> kw) =>
            kw.Order().ToArray() is [_, ..] sorted ? sorted[(sorted.Length - 1) / 2] : null;
        HostingRow[] finite = [.. rows.Where(row => double.IsFinite(row.HostingKw) && !layout.IsSource(row.Bus))];
        HostingRow[] primary = Array.FindAll(finite, row => row.Level == BusLevel.Primary);
        return new(
            Median(primary.Select(row => row.HostingKw)),
            Median(primary.Where(row => row.Phases?.Length == 3).Select(row => row.HostingKw)),
            Median(primary.Where(row => row.Phases?.Length < 3).Select(row => row.HostingKw)),
            Median((primary.Length > 0 ? primary : finite).Select(row => row.PvKw).OfType<double>()));
    }
}

/// <summary>How many of a feeder's buses one criterion limits.</summary>
internal sealed record HostingLimitRow(Limit Limit, int Buses);
