using RadialOpf.Core;
using RadialOpf.Core.Hosting;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.Profiles;
using RadialOpf.Storage.Tables;
using RadialOpf.Studies.Planning;
using RadialOpf.Studies.Results;

namespace RadialOpf.Studies.Analyses.Hosting;

/// <summary>A relay. With a feeder's name it is on that feeder only.</summary>
internal sealed record RelayEntry
{
    public required string Branch { get; init; }

    public required double PickupA { get; init; }

    public string? Feeder { get; init; }
}

/// <summary>
/// How much generation or load each bus can take. See <see cref="HostingOptions"/> for the settings. A unit is a run of buses,
/// and on feeders where even a few buses take too long, a run of hours too.
/// </summary>
internal sealed record HostingAnalysis : CriteriaAnalysis
{
    public static readonly ResultTable<HostingRow> Table = new("hosting");
    public static readonly ResultTable<HostingSummaryRow> Summary = new("hosting_summary");
    public static readonly ResultTable<HostingLimitRow> Limits = new("hosting_limits");
    public static readonly ResultTable<HostingHourRow> HourlyTable = new("hosting_hourly");
    public static readonly ResultTable<HostingCriterionRow> ByCriterion = new("hosting_criteria");
    private const int ExtremeHours = 576;
    private const int YearHours = 8760;

    public HostingDirection Direction { get; init; }

    public ProfileSource? Profile { get; init; }

    /// <summary>576, which is the default with a profile, or 8760 for all of its hours.</summary>
    public int? Hours { get; init; }

    public InverterMode Inverter { get; init; }

    public IReadOnlyList<string>? Buses { get; init; }

    public IReadOnlyList<RelayEntry> Relays { get; init; } = [];

    public double FaultCurrentMultiple { get; init; } = new HostingOptions().FaultCurrentMultiple;

    public double? SourceFaultMva { get; init; }

    public bool Hourly { get; init; }

    public bool EachCriterion { get; init; }

    public override IReadOnlyList<ResultTable> Tables => [Table, Summary, Limits, HourlyTable, ByCriterion];

    private IReadOnlyList<ProfileHour>? ChosenHours => Hours is null or ExtremeHours ? Profile?.ExtremeDays : Profile?.AllHours;

    public override Analysis InlineFiles(string studyFolder) => this with { Profile = Profile?.Inline(studyFolder) };

    public override void Validate()
    {
        if (Hours is not (null or ExtremeHours or YearHours or Core.Profiles.Profile.LeapYearHours))
        {
            throw new InputException(
                $"hours is {Hours}. Give 576 for each month's lightest and heaviest day, or 8760 for the whole year.");
        }
        if (Profile is null && (Hours is not null || Hourly))
        {
            throw new InputException(
                "Hours need a profile. Give a file with a year of load and PV, or builtin:synthetic to try things out.");
        }
        ToOptions(null).Validate();
    }

    /// <summary>The settings for the feeder with this name in its study, or with null, for any feeder.</summary>
    public HostingOptions ToOptions(string? feederName)
    {
        HostingOptions options = CriteriaOptions(defaultLoadScale: 1) with
        {
            Direction = Direction,
            Hours = ChosenHours,
            Inverter = Inverter,
            Buses = Buses,
            Relays = [.. Relays.Select(relay => new Relay(relay.Branch, relay.PickupA))],
            FaultCurrentMultiple = FaultCurrentMultiple,
            SourceFaultMva = SourceFaultMva,
            Hourly = Hourly,
            EachCriterion = EachCriterion,
        };
        // A feeder that has none of the relays keeps the criterion, and reports it as not assessed.
        return options with
        {
            Criteria = options.ChosenCriteria,
            Relays = [.. options.Relays.Where((_, i) => feederName is null || (Relays[i].Feeder ?? feederName) == feederName)],
        };
    }

    /// <summary>One bus's capacity in every hour, for a study that kept only the minimum. Empty for a snapshot.</summary>
    public IReadOnlyList<HostingHourRow> HoursOf(
        Feeder feeder, string bus, string? feederName = null, CancellationToken cancellation = default)
    {
        HostingOptions options =
            ToOptions(feederName ?? feeder.Name) with { Buses = [bus], Hourly = true, EachCriterion = false };
        return [.. HostingHourRow.Of(HostingCapacity.Solve(feeder, options, cancellation).Buses[0])];
    }

    public override JobSize Size(FeederFacts feeder)
    {
        Tiling tiling = Tile(feeder);
        return new JobSize(tiling.BusRuns * tiling.HourRuns, (long)tiling.Buses * tiling.Hours);
    }

    public override UnitOutput Run(JobContext job, int unit)
    {
        Tiling tiling = Tile(FeederFacts.Of(job.Feeder));
        var (busRun, hourRun) = Math.DivRem(unit, tiling.HourRuns);
        HostingOptions whole = ToOptions(job.FeederName);
        IEnumerable<int> buses = new HostingProblem(job.Feeder, whole).FindBuses().Skip(busRun * tiling.BusesPerUnit)
            .Take(tiling.BusesPerUnit);
        HostingOptions part = whole with
        {
            Buses = [.. buses.Select(bus => job.Feeder.Layout.Buses[bus].Name)],
            Hours = whole.Hours?.Skip(hourRun * tiling.HoursPerUnit).Take(tiling.HoursPerUnit).ToArray(),
        };
        // A list that repeats a bus can leave the last unit without any.
        if (part.Buses.Count == 0)
            return new UnitOutput();
        HostingResult result = HostingCapacity.Solve(job.Feeder, part, job.Cancellation);
        return new UnitOutput(
            [HourlyTable.ToChunk([.. result.Buses.SelectMany(HostingHourRow.Of)])], HostingMerger.StateOf(result, EachCriterion));
    }

    public override IUnitMerger CreateMerger(JobContext job) =>
        new HostingMerger(new HostingProblem(job.Feeder, ToOptions(job.FeederName)), Profile?.Year);

    public override Task<IReadOnlyList<SummarySection>> SummariseAsync(AnalysisResults results) =>
        HostingSummary.WriteAsync(this, results);

    private Tiling Tile(FeederFacts feeder)
    {
        int buses = Buses?.Count ?? feeder.Buses, hours = ChosenHours?.Count ?? 1;
        double busHours = SecondsPerUnit / SecondsPerBusHour(feeder, hours);
        int busesPerUnit = (int)Math.Clamp(busHours / hours, Math.Min(Batch.Lanes, buses), buses);
        int hoursPerUnit = (int)Math.Clamp(Math.Ceiling(busHours / busesPerUnit / Batch.Lanes) * Batch.Lanes, 1, hours);
        return new Tiling(buses, hours, busesPerUnit, hoursPerUnit);
    }

    private double SecondsPerBusHour(FeederFacts feeder, int hours)
    {
        const double SecondsPerRow = 1.5e-6, SecondsPerPathBus = 10e-9;
        bool followsPaths = !feeder.ThreePhase && Inverter == InverterMode.FixedPf && ReverseFlowAt.Count == 0;
        double trials =
            (feeder.ThreePhase && Regulators == RegulatorMode.Float ? 30 : 5) * (Inverter == InverterMode.FixedPf ? 1 : 4);
        double search = !followsPaths ? trials * SecondsPerTrial(feeder)
            : 2 * Math.Sqrt(feeder.Buses) * SecondsPerPathBus * (hours == 1 ? Batch.Lanes : Hourly ? 1 : 0.15);
        return search * (EachCriterion ? 5 : 1) + (Hourly ? SecondsPerRow : 0);
    }

    private sealed record Tiling(int Buses, int Hours, int BusesPerUnit, int HoursPerUnit)
    {
        public int BusRuns => (Buses + BusesPerUnit - 1) / BusesPerUnit;

        public int HourRuns => (Hours + HoursPerUnit - 1) / HoursPerUnit;
    }
}
