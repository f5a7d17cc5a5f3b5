using RadialOpf.Core;
using RadialOpf.Core.Hosting;
using RadialOpf.Core.Network;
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
/// How much generation or load each bus can take. See <see cref="HostingOptions"/> for the settings. <see cref="HostingTiling"/>
/// cuts the work into units.
/// </summary>
internal sealed record HostingAnalysis : CriteriaAnalysis
{
    public static readonly ResultTable<HostingRow> Table = new("hosting");
    public static readonly ResultTable<HostingSummaryRow> Summary = new("hosting_summary");
    public static readonly ResultTable<HostingLimitRow> Limits = new("hosting_limits");
    public static readonly ResultTable<HostingHourRow> HourlyTable = new("hosting_hourly");
    public static readonly ResultTable<HostingCriterionRow> ByCriterion = new("hosting_criteria");
    public HostingDirection Direction { get; init; }

    public ProfileSource? Profile { get; init; }

    /// <summary>576, which is the default with a profile; binding, which adds the hours that can set a limit; or 8760.</summary>
    public HoursSetting? Hours { get; init; }

    public InverterMode Inverter { get; init; }

    public SearchMethod Search { get; init; }

    public IReadOnlyList<string>? Buses { get; init; }

    public IReadOnlyList<RelayEntry> Relays { get; init; } = [];

    public double FaultCurrentMultiple { get; init; } = new HostingOptions().FaultCurrentMultiple;

    public double? SourceFaultMva { get; init; }

    public bool Hourly { get; init; }

    public bool EachCriterion { get; init; }

    public override IReadOnlyList<ResultTable> Tables => [Table, Summary, Limits, HourlyTable, ByCriterion];

    internal HourChoice HourChoice => Hours?.Choice ?? HourChoice.Extremes;

    internal override bool NeedsFeedersProfile => Profile is null && (Hourly || Hours is not null);

    public override bool ComputesToMerge(FeederFacts feeder) =>
        feeder.HasProfile || Profile is { IsOwn: true } or { Year.Measured: not null };

    public override Analysis InlineFiles(string studyFolder) => this with { Profile = Profile?.Inline(studyFolder) };

    public override void Validate()
    {
        _ = HourChoice;
        Profile?.Year?.AllHours();
        WithoutHours(null).Validate();
    }

    /// <summary>The settings for one feeder, in its year.</summary>
    /// <param name="feeder">The feeder.</param>
    /// <param name="feederName">Its name in its study; by default that in its file.</param>
    /// <param name="cancellation">Stops the fitting of its loads to a measurement.</param>
    public HostingOptions ToOptions(Feeder feeder, string? feederName = null, CancellationToken cancellation = default)
    {
        FeederYear? year = ProfileSource.YearOf(feeder, Profile, HourChoice, cancellation);
        return year is null && NeedsFeedersProfile
            ? throw new InputException(ProfileSource.Missing)
            : WithoutHours(feederName ?? feeder.Name) with { Year = year, Hours = year?.Hours };
    }

    /// <summary>One bus's capacity in every hour, for a study that kept only the minimum. Empty for a snapshot.</summary>
    public IReadOnlyList<HostingHourRow> HoursOf(
        Feeder feeder, string bus, string? feederName = null, CancellationToken cancellation = default)
    {
        HostingOptions options =
            ToOptions(feeder, feederName, cancellation) with { Buses = [bus], Hourly = true, EachCriterion = false };
        var problem = new HostingProblem(feeder, options);
        return [.. HostingHourRow.Of(BusSearch.Run(problem, problem.FindBuses(), cancellation).Buses[0])];
    }

    // The search by zones also keeps tables that stop growing with the feeder.
    public override long MemoryBytes(FeederFacts feeder) => feeder.MemoryBytes
        + 6000L * feeder.Nodes + (feeder.ThreePhase ? Math.Min(80 << 20, 25_000L * feeder.Nodes) : 0);

    public override JobSize Size(FeederFacts feeder)
    {
        var tiling = HostingTiling.Of(this, feeder);
        return new JobSize(tiling.Units, (long)tiling.Buses * tiling.Hours);
    }

    public override UnitOutput Run(JobContext job, int unit)
    {
        var tiling = HostingTiling.Of(this, FeederFacts.Of(job.Feeder));
        var whole = new HostingProblem(job.Feeder, ToOptions(job.Feeder, job.FeederName, job.Cancellation));
        int[] all = whole.FindBuses();
        SearchedBuses? found = null;
        if (tiling.TileOf(unit, all.Length, whole.Hours.Count) is var (buses, hours) && all[buses] is [_, ..] own)
        {
            found = BusSearch.Run(
                whole.With(whole.Options with { Hours = whole.Options.Hours?.Take(hours).ToArray() }), own, job.Cancellation);
        }

        return new UnitOutput(
            [HourlyTable.ToChunk([.. found?.Buses.SelectMany(HostingHourRow.Of) ?? []])],
            HostingMerger.StateOf(whole, found, unit == 0 ? Diagnose(whole, all, job.Cancellation) : null));
    }

    public override IUnitMerger CreateMerger(JobContext job) =>
        new HostingMerger(new HostingProblem(job.Feeder, ToOptions(job.Feeder, job.FeederName, job.Cancellation)));

    public override Task<IReadOnlyList<SummarySection>> SummariseAsync(AnalysisResults results) =>
        HostingSummary.WriteAsync(this, results);

    /// <summary>
    /// Whether the remedies are wanted shows only when all units are merged, so a sample decides whether to try them.
    /// </summary>
    private static HostingMerger.Findings Diagnose(HostingProblem problem, int[] buses, CancellationToken cancellation)
    {
        Survey survey = BaseSurvey.Run(problem, buses, cancellation);
        return new(
            survey,
            Diagnosis.MayBeHeldDown(problem, buses, survey, cancellation)
                ? Diagnosis.TryRemedies(problem, buses, survey, cancellation)
                : []);
    }

    private HostingOptions WithoutHours(string? feederName)
    {
        HostingOptions options = CriteriaOptions(defaultLoadScale: 1) with
        {
            Direction = Direction,
            Inverter = Inverter,
            Search = Search,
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
}
