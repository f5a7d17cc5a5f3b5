using RadialOpf.Core.Hosting;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Studies.Planning;

namespace RadialOpf.Studies.Analyses.Hosting;

/// <summary>
/// Cuts a hosting job into slices, from its settings and the feeder's size alone. A slice is a run of buses, and where even a few
/// buses take too long, a run of hours too. The first slice also surveys the feeder, and in a large job does nothing else.
/// </summary>
/// <param name="Buses">How many are expected. Where a level chooses them, only the feeder itself can tell.</param>
/// <param name="Hours">How many are expected.</param>
/// <param name="BusRuns">The real buses are shared evenly among this many runs.</param>
/// <param name="HoursPerSlice">The real hours are shared evenly among runs of about this length.</param>
internal sealed record HostingTiling(int Buses, int Hours, int BusRuns, int HoursPerSlice)
{
    // On the EPRI feeders, a third of the buses are primary.
    private const double PrimaryShare = 0.35;
    private const double SecondsPerRow = 1.5e-6;

    // Curtailment needs a bus's whole year in one slice, and this many buses make that year's flows worth solving.
    private const int FlexibleBuses = 64;

    public int Slices => Tiles == 1 ? 1 : Tiles + 1;

    private int HourRuns => (Hours + HoursPerSlice - 1) / HoursPerSlice;

    private int Tiles => BusRuns * HourRuns;

    public static HostingTiling Of(HostingAnalysis settings, FeederFacts feeder)
    {
        bool isPrimary = feeder.ThreePhase
            && (settings.Level ?? (settings.Judge == JudgedPart.Primary ? BusLevel.Primary : null)) == BusLevel.Primary;
        int buses = settings.Buses?.Count ?? (int)Math.Ceiling(feeder.Buses * (isPrimary ? PrimaryShare : 1));
        int hours =
            settings.Profile is null && !feeder.HasProfile ? 1 : HoursSetting.Expected(settings.HourChoice, feeder.ThreePhase);
        if (settings.Flexible)
            return new HostingTiling(buses, hours, (buses + FlexibleBuses - 1) / FlexibleBuses, hours);
        bool usesZones = feeder.ThreePhase && settings.Search == SearchMethod.Fast
            && !(settings.Hourly && settings.Regulators == RegulatorMode.Float);
        var (busesPerSlice, hoursPerSlice) =
            usesZones ? InZones(settings, feeder, hours) : ByBusHours(settings, feeder, buses, hours);
        return new HostingTiling(buses, hours, (buses + busesPerSlice - 1) / busesPerSlice, hoursPerSlice);
    }

    /// <summary>A slice's share of the real buses and of the hours; null for a slice that only surveys.</summary>
    public (Range Buses, Range Hours)? TileOf(int slice, int buses, int hours)
    {
        if (Tiles > 1 && slice-- == 0)
            return null;
        var (busRun, hourRun) = Math.DivRem(slice, HourRuns);
        return (
            (int)((long)busRun * buses / BusRuns)..(int)((busRun + 1L) * buses / BusRuns),
            (hourRun * hours / HourRuns)..((hourRun + 1) * hours / HourRuns));
    }

    /// <summary>
    /// Each slice pays for its hours' flows, and each of its buses for the full flows that confirm its minima. So slices are as
    /// large as they may be, with all hours in one unless their flows alone would fill it.
    /// </summary>
    private static (int Buses, int Hours) InZones(HostingAnalysis settings, FeederFacts feeder, int hours)
    {
        const double SliceSeconds = 1.5, SecondsPerNodeHour = 90e-9, ConfirmingFlows = 2.5, FewestHours = 576;
        bool floats = settings.Regulators == RegulatorMode.Float;
        double nodes = feeder.Nodes + 300,
            effort = (settings.Inverter == InverterMode.FixedPf ? 1 : 2.5) * (settings.EachCriterion ? 5 : 1);
        double perBusHour =
            effort * nodes * (floats ? 1e-6 : settings.Hourly ? 5e-9 : 0.4e-9) + (settings.Hourly ? SecondsPerRow : 0);
        double mostHours = floats ? Math.Max(4 * Batch.Lanes, SliceSeconds / perBusHour)
            : Math.Max(FewestHours, SliceSeconds / 2 / (nodes * SecondsPerNodeHour));
        int runs = (int)Math.Ceiling(hours / mostHours), hoursPerSlice = (hours + runs - 1) / runs;
        double perBus =
            hoursPerSlice * perBusHour + effort * ConfirmingFlows * settings.SecondsPerTrial(feeder) * (floats ? 30 : 0.7);
        return ((int)Math.Clamp(SliceSeconds / perBus, floats ? 1 : Batch.Lanes, int.MaxValue / 2), hoursPerSlice);
    }

    private static (int Buses, int Hours) ByBusHours(HostingAnalysis settings, FeederFacts feeder, int buses, int hours)
    {
        const double SecondsPerPathBus = 10e-9;
        bool followsPaths = !feeder.ThreePhase
            && settings is { Inverter: InverterMode.FixedPf, ReverseFlowAt.Count: 0, Search: SearchMethod.Fast };
        double trials = (feeder.ThreePhase && settings.Regulators == RegulatorMode.Float ? 30 : 5)
            * (settings.Inverter == InverterMode.FixedPf ? 1 : 4);
        double search = !followsPaths ? trials * settings.SecondsPerTrial(feeder)
            : 2 * Math.Sqrt(feeder.Buses) * SecondsPerPathBus * (hours == 1 ? Batch.Lanes : settings.Hourly ? 1 : 0.15);
        double busHours =
            CriteriaAnalysis.SecondsPerSlice / (search * (settings.EachCriterion ? 5 : 1)
                + (settings.Hourly ? SecondsPerRow : 0));
        int busesPerSlice = (int)Math.Clamp(busHours / hours, Math.Min(Batch.Lanes, buses), buses);
        return (busesPerSlice, (int)Math.Clamp(Math.Ceiling(busHours / busesPerSlice / Batch.Lanes) * Batch.Lanes, 1, hours));
    }
}
